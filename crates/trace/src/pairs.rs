//! Joins `B` and `E` events, which may come in any order.

use rustc_hash::FxHashMap;

use crate::collector::Collector;
use crate::error::{Error, Result, cite};
use crate::{Event, EventKind};

/// A `B` or an `E` event, or one end of an asynchronous event.
#[derive(Clone, Copy)]
pub(crate) struct Boundary {
    pub(crate) is_begin: bool,
    pub(crate) is_async: bool,
    pub(crate) is_wanted: bool,
    pub(crate) time: i64,
    pub(crate) name: Option<u32>,
    pub(crate) task: Option<u32>,
    pub(crate) release: Option<u64>,
    pub(crate) thread: Option<u32>,
    /// Its place in the file among those of its thread.
    pub(crate) position: u32,
}

/// The events of one thread that have begun and not ended.
#[derive(Default)]
struct Open {
    /// Innermost last. One that ends before an event inside it leaves a gap.
    stack: Vec<Option<Boundary>>,
    by_name: FxHashMap<Option<u32>, Vec<usize>>,
}

impl Open {
    fn push(&mut self, begin: Boundary) {
        let of_name = self.by_name.entry(begin.name).or_default();
        of_name.push(self.stack.len());
        self.stack.push(Some(begin));
    }

    fn innermost(&self) -> Option<Boundary> {
        *self.stack.last()?
    }

    /// Takes the innermost event that has the name of `end`, or any name if that has none.
    fn close(&mut self, end: &Boundary) -> Option<Boundary> {
        let name = match end.name {
            None => self.innermost()?.name,
            name => name,
        };
        let begin = self.stack[self.by_name.get_mut(&name)?.pop()?].take();
        while self.stack.pop_if(|begin| begin.is_none()).is_some() {}
        begin
    }
}

pub(crate) fn join(mut boundaries: Vec<Boundary>, collector: &mut Collector<'_>) -> Result<()> {
    for (position, boundary) in boundaries.iter_mut().enumerate() {
        boundary.position = position as u32;
    }
    boundaries.sort_unstable_by_key(|boundary| (boundary.thread, boundary.position));
    (boundaries.chunk_by_mut(|a, b| a.thread == b.thread))
        .try_for_each(|thread| join_thread(thread, collector))
}

fn join_thread(boundaries: &mut [Boundary], collector: &mut Collector<'_>) -> Result<()> {
    if !boundaries.is_sorted_by_key(|it| it.time) && boundaries.is_sorted_by_key(|it| -it.time) {
        boundaries.reverse();
    }
    let is_in_order = boundaries.is_sorted_by_key(|boundary| boundary.time);
    for (position, boundary) in boundaries.iter_mut().enumerate() {
        boundary.position = position as u32;
    }
    boundaries.sort_unstable_by_key(|boundary| (boundary.time, boundary.position));

    let mut open = Open::default();
    let mut later = Vec::new();
    for moment in boundaries.chunk_by(|a, b| a.time == b.time) {
        // What began earlier ends first, unless only the order of the file says what an end belongs to.
        let follows_file = is_in_order && moment.iter().any(|it| it.name.is_none());
        for boundary in moment {
            if !is_in_order {
                refuse_if_ambiguous(later.last(), boundary, &open, collector)?;
            }
            let may_close = !boundary.is_begin && !follows_file;
            match may_close.then(|| open.close(boundary)).flatten() {
                Some(begin) => add(Some(begin), Some(*boundary), collector)?,
                None => later.push(*boundary),
            }
        }
        if !follows_file {
            later.sort_by_key(|boundary| !boundary.is_begin);
        }
        for boundary in later.drain(..) {
            if boundary.is_begin {
                open.push(boundary);
            } else {
                add(open.close(&boundary), Some(boundary), collector)?;
            }
        }
    }
    (open.stack.into_iter()).try_for_each(|begin| add(begin, None, collector))
}

/// An `E` without a name, written right after a `B` of the same time, may end that or the event before.
fn refuse_if_ambiguous(
    previous: Option<&Boundary>,
    end: &Boundary,
    open: &Open,
    collector: &Collector<'_>,
) -> Result<()> {
    if let (Some(begin), Some(outer)) = (previous, open.innermost())
        && begin.is_begin
        && !end.is_begin
        && end.name.is_none()
        && begin.position + 1 == end.position
        && (begin.is_wanted || outer.is_wanted)
    {
        let name = |it: &Boundary| cite(it.name.map_or("", |name| collector.name(name)));
        return Err(Error::invalid(format!(
            "an `E` event at {}ns could end {} or {}; give it a `name`, or write the events in order",
            end.time,
            name(&outer),
            name(begin)
        )));
    }
    Ok(())
}

fn add(
    begin: Option<Boundary>,
    end: Option<Boundary>,
    collector: &mut Collector<'_>,
) -> Result<()> {
    let (kind, first, last) = match (begin, end) {
        (Some(begin), Some(end)) => (EventKind::Complete, begin, end),
        (Some(begin), None) => (EventKind::StartOnly, begin, begin),
        (None, Some(end)) => (EventKind::EndOnly, end, end),
        (None, None) => return Ok(()),
    };
    if let Some(name) = first.name.filter(|_| first.is_wanted) {
        let label = collector.label(name, first.task.or(last.task))?;
        collector.push(Event {
            kind,
            label,
            release: first.release.or(last.release),
            start: first.time,
            end: last.time,
            thread: first.thread.filter(|_| !first.is_async),
        });
    }
    Ok(())
}
