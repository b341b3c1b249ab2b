//! Chrome's trace event format.

use crate::collector::Collector;
use crate::cursor::Cursor;
use crate::error::{Error, ErrorKind, Result, cite};
use crate::json::Json;
use crate::number::{self, Precise};
use crate::pairs::{self, Boundary};
use crate::{Event, EventKind, Unit};

/// The fields of one event as text, each empty if it is absent.
#[derive(Default)]
struct Fields {
    name: String,
    phase: String,
    timestamp: String,
    duration: String,
    process: String,
    thread: String,
    /// Pairs the two ends of an asynchronous event.
    id: String,
    task: String,
    release: String,
}

struct Reader<'a, 'c, 'r, 'w> {
    json: Json<'c, 'r>,
    collector: &'a mut Collector<'w>,
    key: String,
    fields: Fields,
    boundaries: Vec<Boundary>,
    has_event_list: bool,
}

pub(crate) fn read(cursor: &mut Cursor<'_>, collector: &mut Collector<'_>) -> Result<()> {
    let mut reader = Reader {
        json: Json::new(cursor),
        collector,
        key: String::new(),
        fields: Fields::default(),
        boundaries: Vec::new(),
        has_event_list: false,
    };
    match reader.document() {
        // A program that is stopped leaves its trace unclosed.
        Err(error) if error.kind == ErrorKind::UnexpectedEnd && reader.has_event_list => {}
        result => result?,
    }
    pairs::join(reader.boundaries, collector)
}

impl Reader<'_, '_, '_, '_> {
    fn document(&mut self) -> Result<()> {
        if self.json.peek()? == b'[' {
            self.event_list()?;
        } else {
            self.json.cursor.advance();
            let mut is_first = true;
            while self.json.key(&mut self.key, &mut is_first)? {
                match self.key.as_str() {
                    "traceEvents" => self.event_list()?,
                    _ => self.json.skip()?,
                }
            }
        }
        if !self.has_event_list {
            return Err(Error::invalid(
                "it is JSON, but no Chrome trace: it has no `traceEvents`",
            ));
        }
        match self.json.cursor.skip_space()? {
            Some(_) => Err(self.json.expected("the end of the file after the trace")),
            None => Ok(()),
        }
    }

    fn event_list(&mut self) -> Result<()> {
        if self.json.peek()? != b'[' {
            return Err(self.json.expected("a list of events"));
        }
        self.json.cursor.advance();
        self.has_event_list = true;
        let mut is_first = true;
        while self.json.has_item(b']', &mut is_first)? {
            if self.json.peek()? != b'{' {
                return Err(self.json.expected("an event, in `{` and `}`"));
            }
            let place = self.json.cursor.place();
            self.read_fields()
                .inspect_err(|_| self.collector.is_cut_short = true)?;
            self.add_event().map_err(|error| error.at(place))?;
        }
        Ok(())
    }

    fn read_fields(&mut self) -> Result<()> {
        let (json, fields) = (&mut self.json, &mut self.fields);
        fields.clear();
        json.cursor.advance();
        let mut is_first = true;
        while json.key(&mut self.key, &mut is_first)? {
            let field = match self.key.as_str() {
                "name" => &mut fields.name,
                "ph" => &mut fields.phase,
                "ts" => &mut fields.timestamp,
                "dur" => &mut fields.duration,
                "pid" => &mut fields.process,
                "tid" => &mut fields.thread,
                "id" => &mut fields.id,
                "args" if json.peek()? == b'{' => {
                    json.cursor.advance();
                    let mut is_first = true;
                    while json.key(&mut self.key, &mut is_first)? {
                        match self.key.as_str() {
                            "task" => json.text(&mut fields.task)?,
                            "release" => json.text(&mut fields.release)?,
                            _ => json.skip()?,
                        }
                    }
                    continue;
                }
                _ => {
                    json.skip()?;
                    continue;
                }
            };
            if !field.is_empty() {
                let message = format!("this event has `{}` twice", self.key);
                return Err(Error::invalid(message).at(json.cursor.place()));
            }
            json.text(field)?;
        }
        Ok(())
    }

    fn add_event(&mut self) -> Result<()> {
        let (fields, collector) = (&mut self.fields, &mut *self.collector);
        let kind = match fields.phase.as_str() {
            "B" | "E" => return self.add_boundary(false),
            "b" | "e" | "S" | "F" if collector.wants(&fields.name) => {
                return self.add_boundary(true);
            }
            "X" if collector.wants(&fields.name) => EventKind::Complete,
            "i" | "I" if fields.name == "release" => EventKind::Release,
            "" if !fields.duration.is_empty() && collector.wants(&fields.name) => {
                let name = cite(&fields.name);
                return Err(Error::invalid(format!("the event {name} has no `ph`")));
            }
            // The time of metadata means nothing.
            "M" => return Ok(()),
            _ => {
                if let Ok(start) = fields.start() {
                    let duration = (!fields.duration.is_empty()).then_some(&fields.duration);
                    let end =
                        duration.map(|it| start.plus(Precise::parse(it, Unit::Microseconds)?));
                    collector.extend_to(end.and_then(Result::ok).unwrap_or(start).nanoseconds());
                }
                return Ok(());
            }
        };
        let start = fields.start()?;
        let (kind, end) = match (kind, fields.duration.as_str()) {
            (EventKind::Release, _) => (kind, start),
            // Chrome and Perfetto write an event that is still running in these two ways.
            (_, "" | "-1") => (EventKind::StartOnly, start),
            (_, written) => {
                let duration = Precise::parse(written, Unit::Microseconds)?;
                if duration.is_negative() {
                    let name = cite(&fields.name);
                    return Err(Error::invalid(format!("{name} has a negative `dur`")));
                }
                (kind, start.plus(duration)?)
            }
        };
        collector.count()?;
        let name = collector.intern(&fields.name)?;
        let task = collector.intern_unless_empty(&fields.task)?;
        let event = Event {
            kind,
            label: collector.label(name, task)?,
            release: fields.release()?,
            start: start.nanoseconds(),
            end: end.nanoseconds(),
            thread: fields.thread(collector)?,
        };
        collector.push(event);
        Ok(())
    }

    fn add_boundary(&mut self, is_async: bool) -> Result<()> {
        let (fields, collector) = (&mut self.fields, &mut *self.collector);
        collector.count()?;
        let is_wanted = !fields.name.is_empty() && collector.wants(&fields.name);
        let time = fields.start()?.nanoseconds();
        collector.extend_to(time);
        if is_async {
            // It may end on another thread, so its id takes the thread's place.
            fields.thread = format!("\0{}", fields.id);
        }
        self.boundaries.push(Boundary {
            is_begin: matches!(fields.phase.as_str(), "B" | "b" | "S"),
            is_async,
            is_wanted,
            time,
            name: collector.intern_unless_empty(&fields.name)?,
            task: collector.intern_unless_empty(&fields.task)?,
            release: match fields.release() {
                Err(_) if !is_wanted => None,
                release => release?,
            },
            thread: fields.thread(collector)?,
            position: 0,
        });
        Ok(())
    }
}

impl Fields {
    fn clear(&mut self) {
        for field in [
            &mut self.name,
            &mut self.phase,
            &mut self.timestamp,
            &mut self.duration,
            &mut self.process,
            &mut self.thread,
            &mut self.id,
            &mut self.task,
            &mut self.release,
        ] {
            field.clear();
        }
    }

    fn start(&self) -> Result<Precise> {
        if self.timestamp.is_empty() {
            return Err(Error::invalid("this event has no `ts`"));
        }
        Precise::parse(&self.timestamp, Unit::Microseconds)
    }

    fn release(&self) -> Result<Option<u64>> {
        let written = (!self.release.is_empty()).then_some(self.release.as_str());
        written.map(number::release).transpose()
    }

    fn thread(&mut self, collector: &mut Collector<'_>) -> Result<Option<u32>> {
        if !self.process.is_empty() {
            self.thread.push('\0');
            self.thread.push_str(&self.process);
        }
        collector.intern_unless_empty(&self.thread)
    }
}
