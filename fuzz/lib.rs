//! What the fuzz targets share. No input reaches the disk.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagc_compiler::{Compilation, Options, ReadError, Source, Sources, compile_source};
use dagc_formats::{EdgeCosts, Files, Format, Input};
use dagc_trace::{Trace, Unit};

/// A folder with one file to import and one of samples.
pub struct Folder;

impl Sources for Folder {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        let text = match path.extension().and_then(|ending| ending.to_str()) {
            Some("dag") => "const frame = 10ms\ntask other { period: frame; node a: 1ms }",
            Some("txt") => "3\n1.5\n",
            _ => return Err(ReadError::Io(ErrorKind::NotFound.into())),
        };
        Ok(Arc::new(Source::new(text.to_owned())))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

impl Files for Folder {
    fn resolve(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn folders(&self, _: &Path) -> Vec<PathBuf> {
        Vec::new()
    }
}

pub fn compile(source: Source, options: &Options) -> Compilation {
    compile_source(Path::new("fuzz.dag"), Arc::new(source), &Folder, options)
}

/// Whatever an import accepts must be formatted and well formed.
pub fn import(bytes: &[u8], from: Option<Format>) {
    let Ok(source) = Source::read(bytes) else {
        return;
    };
    let mut options = dagc_formats::Options::default();
    options.from = from;
    if bytes.len().is_multiple_of(2) {
        options.edge_costs = EdgeCosts::Nodes;
    }
    let input = Input {
        path: Path::new("graph"),
        text: source.text(),
    };
    let Ok(imported) = dagc_formats::import(&[input], &options, &Folder) else {
        return;
    };
    let text = imported.text;
    let formatted = dagc_syntax::format(&text, &dagc_syntax::parse(&text));
    assert_eq!(formatted.as_ref(), Some(&text));
    let compiled = compile(Source::new(text.clone()), &Options::default());
    assert!(
        compiled.results().model().is_well_formed,
        "{text}\n{:#?}",
        compiled.diagnostics
    );
}

/// Whatever a trace reader accepts must be consistent, and the same in UTF-16.
pub fn read_trace(bytes: &[u8]) {
    let read = |bytes: &[u8]| Trace::read(bytes, Some(Unit::Microseconds), &|name| name != "other");
    let Ok(trace) = read(bytes) else {
        return;
    };
    assert!(trace.events.iter().all(|event| event.start <= event.end));
    let samples = trace.samples();
    let runs = samples
        .iter()
        .map(|it| it.nanoseconds.len() + it.incomplete);
    assert!(runs.sum::<usize>() <= trace.events.len());
    if let Ok(text) = std::str::from_utf8(bytes)
        && !text.contains(['\0', '\u{feff}'])
    {
        let units = std::iter::once(0xFEFF).chain(text.encode_utf16());
        let wide: Vec<u8> = units.flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(&wide).unwrap().events, trace.events);
    }
}
