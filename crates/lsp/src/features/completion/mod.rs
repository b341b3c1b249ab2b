//! Completion of keywords, names, units and paths.

mod site;

use dagc_compiler::{Location, SymbolKind, is_dag_file};
use dagc_syntax::tree::{Block, StatementKind};
use dagc_syntax::{Span, quote_name, quote_string};
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind as ItemKind, CompletionList, CompletionOptions,
    Documentation, TextEdit,
};

use super::hover::{doc_comment, heading};
use crate::context::Context;
use site::{Site, Wanted, Within};

/// With more names than this, only those that contain the typed text are sent, and the editor asks again.
const MAX_NAMES: usize = 500;

/// Words, each with what it means.
type Words = [(&'static str, &'static str)];

const ANYWHERE: &Words = &[("const", "a named value"), ("assert", "an inline check")];
const IN_FILE: &Words = &[
    ("task", "a sporadic task graph"),
    ("platform", "the cores that the tasks run on"),
    ("import", "the tasks and constants of another file"),
];
const IN_TASK: &Words = &[
    ("node", "a sequential piece of work"),
    ("order", "an edge that only steers the schedule"),
];
const TASK_PROPERTIES: &Words = &[
    ("period", "the least time between releases"),
    ("deadline", "the time from release that the task may take"),
    ("cores", "run on exactly this many dedicated cores"),
    (
        "releases",
        "whether a release may start before the last has ended",
    ),
    ("priority", "under fixed priorities; higher is more urgent"),
    ("pin", "run one node at a time on this shared core"),
    (
        "max_period",
        "the longest time between releases, for latency",
    ),
];
const IN_PLATFORM: &Words = &[("pool", "units beside the cores, such as GPUs")];
const RELEASES: &Words = &[
    ("exclusive", "a release ends before the next one starts"),
    (
        "pipelined",
        "releases may overlap, so the deadline may pass the period",
    ),
];
const PLATFORM_PROPERTIES: &Words = &[
    ("cores", "how many there are"),
    ("shared", "how tasks share cores"),
];
const POLICIES: &Words = &[
    ("partitioned_edf", "each light task stays on one core"),
    ("global_edf", "light tasks move among the shared cores"),
    (
        "partitioned_fp",
        "each light task stays on one core, under fixed priorities",
    ),
    (
        "thread_pool",
        "all tasks run their nodes on one pool of threads",
    ),
];
const MEASURES: &Words = &[
    ("cores", "the cores needed"),
    ("utilization", "volume over period"),
];
const SYSTEM_MEASURES: &Words = &[(
    "latency",
    "the time from an input to an output, across tasks",
)];
const TASK_MEASURES: &Words = &[
    ("response", "the bound on the response time"),
    ("finish", "the bound on when a node has finished"),
    ("length", "the longest path"),
    ("volume", "the total work"),
];
const UNITS: &Words = &[
    ("ms", "milliseconds"),
    ("us", "microseconds"),
    ("ns", "nanoseconds"),
    ("s", "seconds"),
    ("Hz", "one cycle at this rate"),
    ("kHz", "one cycle at this rate"),
];

pub(crate) fn options() -> CompletionOptions {
    CompletionOptions {
        trigger_characters: Some(["\"", "/", "(", "."].map(String::from).into()),
        ..Default::default()
    }
}

/// `trigger` is the character that made the editor ask, if the user did not.
pub(crate) fn complete(context: &Context, cursor: u32, trigger: Option<&str>) -> CompletionList {
    let site = Site::at(context, cursor);
    // Elsewhere, `/` divides or starts a comment, and `.` is a decimal point.
    let is_apt = |site: &Site<'_>| match trigger {
        Some("/") => site.is_quoted,
        Some(".") => site.is_quoted || matches!(site.wanted, Wanted::NodeOf(_)),
        _ => true,
    };
    let Some(site) = site.filter(is_apt) else {
        return CompletionList::default();
    };
    let mut completions = Completions {
        context,
        typed: &context.text()[site.word.start as usize..cursor as usize],
        site,
        list: CompletionList::default(),
    };
    completions.gather();
    completions.list
}

struct Completions<'a> {
    context: &'a Context,
    site: Site<'a>,
    /// The word up to the cursor.
    typed: &'a str,
    list: CompletionList,
}

impl Completions<'_> {
    fn gather(&mut self) {
        let (within, keyword) = (self.site.within, ItemKind::KEYWORD);
        let task = match within {
            Within::Task(block) => Some(self.context.file().id.at(block.name.span)),
            _ => None,
        };
        match (self.site.wanted, within) {
            (Wanted::Statement, Within::File) => self.words(&[IN_FILE, ANYWHERE].concat(), keyword),
            (Wanted::Statement, Within::Platform(block)) => {
                self.properties(PLATFORM_PROPERTIES, block);
                self.words(IN_PLATFORM, keyword);
            }
            (Wanted::Statement, Within::Task(block)) => {
                self.words(&[IN_TASK, ANYWHERE].concat(), keyword);
                self.properties(TASK_PROPERTIES, block);
                self.names(SymbolKind::Node, task);
            }
            (Wanted::Node, _) => self.names(SymbolKind::Node, task),
            (Wanted::Value { in_assertion }, _) => {
                self.names(SymbolKind::Constant, task);
                if in_assertion && matches!(within, Within::Task(_)) {
                    self.words(&TASK_PROPERTIES[..2], ItemKind::PROPERTY);
                }
                self.words(
                    &[("measured", "a time from a file of samples or a trace")],
                    keyword,
                );
            }
            (Wanted::Measure, Within::Task(_)) => {
                self.words(&[TASK_MEASURES, MEASURES].concat(), keyword)
            }
            (Wanted::Measure, _) => self.words(&[MEASURES, SYSTEM_MEASURES].concat(), keyword),
            (Wanted::Policy, _) => self.words(POLICIES, ItemKind::ENUM_MEMBER),
            (Wanted::Releases, _) => self.words(RELEASES, ItemKind::ENUM_MEMBER),
            (Wanted::Task, _) => self.names(SymbolKind::Task, None),
            (Wanted::NodeOf(task), _) => {
                let name = self.context.file().name(task);
                let task = self.context.names().find(SymbolKind::Task, &name);
                self.names(SymbolKind::Node, task.map(|task| task.name));
            }
            (Wanted::OnPool, _) => self.words(&[("on", "run on a pool, not on a core")], keyword),
            (Wanted::Pool, _) => self.names(SymbolKind::Pool, None),
            (Wanted::Unit, _) => self.words(UNITS, ItemKind::UNIT),
            (Wanted::On { may_be_unit }, _) => {
                self.words(if may_be_unit { UNITS } else { &[] }, ItemKind::UNIT);
                self.words(&[("on", "on this many dedicated cores")], keyword);
            }
            (Wanted::Cores, _) => self.words(&[("cores", "dedicated cores")], keyword),
            (Wanted::ImportPath | Wanted::SamplesPath, _) => self.paths(),
        }
    }

    fn item(&self, label: &str, kind: ItemKind, span: Span, text: String) -> CompletionItem {
        CompletionItem {
            label: label.to_owned(),
            kind: Some(kind),
            text_edit: Some(TextEdit::new(self.context.range(span), text).into()),
            ..Default::default()
        }
    }

    fn words(&mut self, words: &Words, kind: ItemKind) {
        for &(word, meaning) in words.iter().filter(|_| !self.site.is_quoted) {
            let is_key = kind == ItemKind::PROPERTY && self.site.wanted == Wanted::Statement;
            let rest = &self.context.text()[self.site.word.end as usize..];
            let colon = if is_key && !rest.starts_with(':') {
                ": "
            } else {
                ""
            };
            self.list.items.push(CompletionItem {
                detail: Some(meaning.to_owned()),
                ..self.item(word, kind, self.site.word, format!("{word}{colon}"))
            });
        }
    }

    /// Those that the block does not have yet.
    fn properties(&mut self, properties: &Words, block: &Block) {
        let mut missing = properties.to_vec();
        for statement in &block.statements {
            if let StatementKind::Property(property) = &statement.kind {
                missing.retain(|(key, _)| *key != property.kind.text());
            }
        }
        self.words(&missing, ItemKind::PROPERTY);
    }

    /// The names that can be used in `task`, or at the top level.
    fn names(&mut self, kind: SymbolKind, task: Option<Location>) {
        let mut names = self.context.names().visible(kind, task);
        names.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
        if names.len() > MAX_NAMES {
            let typed = self.typed.trim_start_matches('"').to_lowercase();
            names.retain(|(name, _)| name.to_lowercase().contains(&typed));
            names.truncate(MAX_NAMES);
            self.list.is_incomplete = true;
        }
        let item_kind = match kind {
            SymbolKind::Node => ItemKind::FUNCTION,
            SymbolKind::Task => ItemKind::CLASS,
            SymbolKind::Pool => ItemKind::STRUCT,
            _ => ItemKind::CONSTANT,
        };
        for (name, symbol) in names {
            let file = self.context.compilation.file(symbol.name.file);
            let written = quote_name(&name);
            self.list.items.push(CompletionItem {
                detail: Some(heading(file, symbol)),
                documentation: doc_comment(file, symbol.statement).map(Documentation::String),
                filter_text: Some(match self.site.is_quoted {
                    true => quote_string(&name),
                    false => name.to_string(),
                }),
                ..self.item(&written, item_kind, self.site.word, written.to_string())
            });
        }
    }

    /// The entries of the folder that the path so far names.
    fn paths(&mut self) {
        let typed = self.typed.strip_prefix('"').unwrap_or_default();
        let folder = &typed[..typed.rfind('/').map_or(0, |slash| slash + 1)];
        let own = &self.context.document.path;
        let entries = own
            .parent()
            .and_then(|home| home.join(folder).read_dir().ok());
        let mut paths: Vec<_> = (entries.into_iter().flatten().flatten())
            .map(|entry| entry.path())
            .filter(|path| path != own)
            .collect();
        paths.sort();
        for path in paths {
            let Some(name) = path.file_name().and_then(|name| name.to_str()) else {
                continue;
            };
            let (kind, label) = match path.is_dir() {
                _ if name.starts_with('.') || name.contains(char::is_control) => continue,
                true => (ItemKind::FOLDER, format!("{name}/")),
                _ if is_dag_file(&path) != (self.site.wanted == Wanted::ImportPath) => continue,
                false => (ItemKind::FILE, name.to_owned()),
            };
            let (mut text, mut span) = (quote_string(&format!("{folder}{label}")), self.site.word);
            // After a folder the cursor stays within the quotes.
            if kind == ItemKind::FOLDER {
                text.pop();
                let written = &self.context.text()[span.range()];
                span.end -= u32::from(written.len() > 1 && written.ends_with('"'));
            }
            self.list.items.push(CompletionItem {
                filter_text: self.site.is_quoted.then(|| text.clone()),
                ..self.item(&label, kind, span, text)
            });
        }
    }
}
