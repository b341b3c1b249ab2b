//! Runs each input through its reader and joins the tasks into one system.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::Path;

use dagc_syntax::LineIndex;
use dagc_syntax::limits::FILE_BYTES;

use crate::context::ReadContext;
use crate::lower::{TimeChecker, lower};
use crate::message::{ImportError, Message, RawMessage, Result, cite};
use crate::pool_flag::PoolFlag;
use crate::samples::{Files, Samples};
use crate::system::{Names, Platform, System, Work};
use crate::{Imported, Input, Options, read, write};

/// Converts the inputs into one system.
///
/// # Errors
///
/// Stops at the first input that is malformed, past a limit or ambiguous, or whose graph has a
/// cycle, an undeclared node, or a missing or negative time.
pub fn import(
    inputs: &[Input],
    options: &Options,
    files: &dyn Files,
) -> Result<Imported, ImportError> {
    let refuse = |message: RawMessage, path| ImportError {
        causes: vec![message.about(path)],
    };
    let mut importer = Importer {
        context: ReadContext::new(options).map_err(|message| refuse(message, None))?,
        checker: TimeChecker::new(options).map_err(|message| refuse(message, None))?,
        files,
        system: System::default(),
        task_names: Names::default(),
        platforms: Vec::new(),
        warnings: Warnings::default(),
    };
    for input in inputs {
        if input.text.len() as u64 > FILE_BYTES {
            let text = format!(
                "limit exceeded: the file is larger than {} MiB",
                FILE_BYTES >> 20
            );
            return Err(refuse(RawMessage::unplaced(text), Some(input.path)));
        }
        let text = normalized(input.text);
        let source = Source {
            path: input.path,
            text: &text,
            lines: OnceCell::new(),
        };
        importer.add(&source).map_err(|faults| ImportError {
            causes: faults
                .into_iter()
                .map(|fault| source.error(fault))
                .collect(),
        })?;
    }
    importer.choose_platform();
    importer.apply_flags();
    if options.strict && !importer.warnings.losses.is_empty() {
        let mut causes = importer.warnings.losses;
        let last = RawMessage::unplaced("`--strict` allows nothing to be dropped or guessed");
        causes.push(last.about(None));
        return Err(ImportError { causes });
    }
    Ok(Imported {
        text: write::write(&importer.system).map_err(|message| refuse(message, None))?,
        warnings: importer.warnings.all,
    })
}

/// The text without a byte-order mark and with `\n` for every line end. Places stay the same.
pub(crate) fn normalized(text: &str) -> Cow<'_, str> {
    // DOS tools end a file with Ctrl-Z.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    if !text.contains('\r') {
        return text.into();
    }
    let mut pieces = text.split('\r');
    let mut unix = String::with_capacity(text.len());
    unix.extend(pieces.next());
    for piece in pieces {
        unix.extend(["\n", piece.strip_prefix('\n').unwrap_or(piece)]);
    }
    unix.into()
}

struct Source<'a> {
    path: &'a Path,
    text: &'a str,
    lines: OnceCell<LineIndex>,
}

impl Source<'_> {
    /// A message with its line. A column would cost a scan of the line for each of many warnings.
    fn warning(&self, message: RawMessage) -> Message {
        let lines = self.lines.get_or_init(|| LineIndex::new(self.text));
        let line = message.at.map(|at| lines.line(at as u32) as usize + 1);
        Message {
            line,
            ..message.about(Some(self.path))
        }
    }

    fn error(&self, message: RawMessage) -> Message {
        let column = message.at.map(|at| {
            let before = &self.text[..self.text.floor_char_boundary(at)];
            before.chars().rev().take_while(|&c| c != '\n').count() + 1
        });
        Message {
            column,
            ..self.warning(message)
        }
    }

    fn stem(&self) -> Cow<'_, str> {
        let stem = self
            .path
            .file_stem()
            .filter(|&stem| stem != "-" && stem != "<stdin>");
        stem.map_or("main".into(), |stem| stem.to_string_lossy())
    }
}

struct Importer<'a> {
    context: ReadContext<'a>,
    checker: TimeChecker,
    files: &'a dyn Files,
    system: System,
    task_names: Names,
    platforms: Vec<Platform>,
    warnings: Warnings,
}

impl Importer<'_> {
    fn add(&mut self, source: &Source) -> Result<(), Vec<RawMessage>> {
        self.context.start_file();
        let samples = Samples::new(self.files, source.path, &self.context.options.output_dir);
        let graphs = read::read(source.text, &self.context)?;
        let count = graphs.len();
        let all_settings = self.context.take_system_settings();
        if count == 0 && all_settings.is_empty() {
            return Err(RawMessage::unplaced("the file holds no graph").into());
        }
        let mut has_latency = false;
        for settings in all_settings {
            let platform = (settings.platform != Platform::default()).then_some(settings.platform);
            self.platforms.extend(platform);
            for (name, units) in settings.pools {
                if *self.system.pools.entry(name.clone()).or_insert(units) != units {
                    let text = format!("the pool {} is given two sizes", cite(&name));
                    return Err(RawMessage::unplaced(text).into());
                }
            }
            has_latency |= settings
                .assertions
                .iter()
                .any(|it| it.starts_with("latency"));
            self.system.assertions.extend(settings.assertions);
        }
        let first_task = self.system.tasks.len();
        for (index, graph) in graphs.into_iter().enumerate() {
            let wanted = match &graph.name {
                Some(name) => name.clone(),
                None if count == 1 => source.stem().into_owned(),
                None => format!("{}_{index}", source.stem()),
            };
            let at = graph.at;
            let (mut task, mut notes) = lower(graph, &mut self.checker, &samples)?;
            task.name = self.task_names.fresh(&wanted);
            if task.name != wanted && has_latency {
                let text = format!(
                    "the task {} needs another name, but a latency may refer to it",
                    cite(&wanted)
                );
                return Err(RawMessage::new(at, text)
                    .help("rename it, or import this file alone")
                    .into());
            }
            if task.name != wanted {
                let change = format!("{} is now {}", cite(&wanted), cite(&task.name));
                let text = format!("a task's name must be unique and on one line: {change}");
                notes.push(RawMessage::new(at, text).lossless());
            }
            task.comments = self.warnings.add(notes, Some(source));
            let mut pools = task.nodes.iter().filter_map(|node| node.pool.as_deref());
            let is_from_flag = |name| {
                self.context
                    .pools
                    .iter()
                    .flat_map(PoolFlag::iter)
                    .any(|it| it.name == name)
            };
            if let Some(pool) =
                pools.find(|&it| !self.system.pools.contains_key(it) && !is_from_flag(it))
            {
                return Err(RawMessage::new(
                    at,
                    format!("the pool {} is not declared", cite(pool)),
                )
                .into());
            }
            self.system.tasks.push(task);
        }
        let comments = self.warnings.add(self.context.take_unused(), Some(source));
        match self.system.tasks.get_mut(first_task) {
            Some(task) => task.comments.extend(comments),
            None => self.system.comments.extend(comments),
        }
        Ok(())
    }

    /// Declares the pools of `--pools`, and warns of flags that no node had a use for.
    fn apply_flags(&mut self) {
        let nodes = || self.system.tasks.iter().flat_map(|task| &task.nodes);
        let mut notes = Vec::new();
        if let Some(flag) = &self.context.pools {
            for pool in flag.iter() {
                if nodes().any(|node| node.pool.as_deref() == Some(&pool.name)) {
                    self.system.pools.insert(pool.name.clone(), pool.units);
                } else {
                    let (key, name) = (cite(&flag.key), cite(&pool.name));
                    notes.push(format!("no node's {key} puts it on the pool {name}"));
                }
            }
        }
        let has_samples = nodes().any(|node| matches!(node.work, Work::Measured { .. }));
        if self.context.options.percentile.is_some() && !has_samples {
            notes.push("`--percentile` is not applied: no node names a sample file".to_owned());
        }
        let comments = self
            .warnings
            .add(notes.into_iter().map(RawMessage::unplaced), None);
        self.system.comments.extend(comments);
    }

    fn choose_platform(&mut self) {
        self.platforms.dedup();
        if self.platforms.len() > 1 {
            let note =
                RawMessage::unplaced("the inputs describe different platforms, so none is written");
            let comments = self.warnings.add([note], None);
            self.system.comments.extend(comments);
        } else {
            self.system.platform = self.platforms.pop().unwrap_or_default();
        }
    }
}

#[derive(Default)]
struct Warnings {
    all: Vec<Message>,
    /// Those that `--strict` refuses.
    losses: Vec<Message>,
}

impl Warnings {
    /// Records the warnings, and returns a comment for each.
    fn add(
        &mut self,
        notes: impl IntoIterator<Item = RawMessage>,
        source: Option<&Source>,
    ) -> Vec<String> {
        let mut comments = Vec::new();
        for note in notes {
            comments.push(comment(&note));
            let is_loss = !note.is_lossless;
            let message = match source {
                Some(source) => source.warning(note),
                None => note.about(None),
            };
            self.losses.extend(is_loss.then(|| message.clone()));
            self.all.push(message);
        }
        comments
    }
}

fn comment(note: &RawMessage) -> String {
    match &note.help {
        Some(help) => format!("Import: {}; {help}.", note.text),
        None => format!("Import: {}.", note.text),
    }
}
