//! From bytes to verdicts, fixes and printed diagnostics.
#![no_main]

use std::io::sink;

use dagc_compiler::{Code, FileId, Level, Options, Severity, Source, Verdict, apply_safe_fixes};
use dagc_fuzz::{Folder, compile};
use dagc_render::{Checked, Palette, Report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::read(bytes) else {
        return;
    };
    let mut options = Options::default();
    for code in [Code::RedundantEdge, Code::TightSlack] {
        options.levels.insert(code, Level::Warn);
    }
    let mut compilation = compile(source, &options);
    let results = compilation.results();
    if (compilation.diagnostics.iter()).all(|found| found.severity != Severity::Error) {
        assert!(results.is_schedulable());
        let in_tasks = results.tasks().flat_map(|task| task.assertions());
        let mut assertions = in_tasks.chain(results.assertions());
        assert!(assertions.all(|assertion| assertion.verdict == Verdict::Met));
    }
    for task in results.tasks() {
        if task.verdict() == Some(Verdict::Met) {
            let response = task.response().unwrap().time;
            assert!(task.model().graph().length() <= response);
            assert!(response <= task.model().limit().unwrap().value);
        }
    }
    let mut has_safe_fix = false;
    for found in &compilation.diagnostics {
        let text = compilation.file(found.location.file).source.text();
        for fix in &found.fixes {
            has_safe_fix |= fix.is_safe;
            assert!(
                fix.edits
                    .iter()
                    .all(|edit| text.get(edit.span.range()).is_some())
            );
        }
    }
    let text = compilation.file(FileId::ROOT).source.text().to_owned();
    let report = Report::new(vec![Checked::take_from(&mut compilation)]);
    report.write_full(&mut sink(), Palette::Plain, 5).unwrap();
    report.write_json(&mut sink()).unwrap();
    if has_safe_fix {
        apply_safe_fixes(compile(Source::new(text), &options), &Folder, &options);
    }
});
