//! After any series of edits, `recompile` gives what a fresh compilation does.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dagc_compiler::{Compilation, Options, ReadError, Source, Sources, compile, recompile};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

#[path = "support/random_edits.rs"]
mod random_edits;

struct Files(HashMap<&'static str, Arc<Source>>);

impl Sources for Files {
    fn read(&self, path: &Path) -> Result<Arc<Source>, ReadError> {
        let found = self.0.get(path.to_str().unwrap()).cloned();
        found.ok_or(ReadError::Io(std::io::ErrorKind::NotFound.into()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

fn describe(compilation: &Compilation) -> String {
    let mut text = format!(
        "{:#?}\n{:?}\n",
        compilation.diagnostics, compilation.constants
    );
    text += &format!("{:?}\n", compilation.dependencies);
    for task in compilation.results().tasks() {
        let (model, graph) = (task.model(), task.model().graph());
        let order: Vec<_> = graph
            .edges()
            .map(|(a, b)| model.is_order_edge(a, b))
            .collect();
        text += &format!("{graph:?}\n{order:?}\n{:?}\n", model.nodes.declarations());
        text += &format!(
            "{:?}\n{:?}\n",
            model.node_pools(),
            (task.response(), task.verdict())
        );
    }
    text
}

#[test]
fn any_series_of_edits_gives_a_fresh_compilation() {
    let (path, options) = (Path::new("a.dag"), Options::default());
    let (mut well_formed, mut all) = (0, 0);
    for seed in 0..30 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let start =
            random_edits::FILES.map(|(name, text)| (name, Arc::new(Source::new(text.into()))));
        let (mut files, mut last) = (Files(start.into()), None);
        for step in 0..25 {
            let (name, range, new) =
                random_edits::next(&mut random, |name| files.0[name].text().to_owned());
            let edited = files.0[name].edited(range.into(), &new);
            let rebuilt = Source::new(edited.text().to_owned());
            assert_eq!(
                format!("{:?}", edited.lines()),
                format!("{:?}", rebuilt.lines())
            );
            files.0.insert(name, Arc::new(edited));

            // A request that is still being answered may share the last compilation.
            let _shared = last.clone().filter(|_| step % 5 == 0);
            let next = recompile(path, files.0["a.dag"].clone(), &files, &options, last);
            let fresh = compile(path, &files, &options);
            assert_eq!(
                describe(&next),
                describe(&fresh),
                "seed {seed}, step {step}"
            );
            assert!(
                next.files
                    .iter()
                    .zip(&fresh.files)
                    .all(|(a, b)| a.tree == b.tree)
            );
            well_formed += usize::from(next.results().model().is_well_formed);
            all += 1;
            last = Some(Arc::new(next));
        }
    }
    // Only tasks without errors are cached, so the edits must leave enough of those.
    assert!(well_formed > all / 4, "{well_formed} of {all}");
}

#[test]
fn an_untouched_task_keeps_its_graph() {
    let (files, options) = (Files(HashMap::new()), Options::default());
    let compile = |time: &str, last| {
        let text =
            format!("task s {{ node a: {time} }}\ntask t {{ node a: 1; node b: 2; a -> b }}");
        let source = Arc::new(Source::new(text));
        Arc::new(recompile(
            Path::new("a.dag"),
            source,
            &files,
            &options,
            last,
        ))
    };
    let first = compile("1", None);
    let second = compile("1000", Some(first.clone()));
    let is_shared = |task: usize| {
        let [old, new] = [&first, &second].map(|it| it.results().model().tasks[task].graph());
        std::ptr::eq(old, new)
    };
    assert_eq!([is_shared(0), is_shared(1)], [false, true]);
}
