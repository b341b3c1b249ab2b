//! Small files in each tool's shape, through the public interface.

mod accounting;
mod csv;
mod dependencies;
mod dialects;
mod dot;
mod export;
mod formats;
mod limits;
mod platforms;
mod system;
mod units;

use std::path::Path;

use dagc_formats::{
    Disk, EdgeCosts, Format, ImportError, Imported, Input, Options, detect, import,
};

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn run(text: &str, options: &Options) -> Result<Imported, ImportError> {
    import(
        &[Input {
            path: Path::new("g.in"),
            text,
        }],
        options,
        &Disk,
    )
}

/// The statements of the output on one line. Also checks what holds for every import.
#[track_caller]
fn code_with(text: &str, options: &Options) -> String {
    let imported = run(text, options).unwrap_or_else(|error| panic!("{error}"));
    assert!(
        dagc_syntax::parse(&imported.text).errors.is_empty(),
        "{}",
        imported.text
    );
    let formatted = dagc_syntax::format(&imported.text, &dagc_syntax::parse(&imported.text));
    assert_eq!(formatted.as_ref(), Some(&imported.text));
    assert_eq!(detect(&imported.text), None::<Format>);
    assert_eq!(
        imported.text.matches("// Import: ").count(),
        imported.warnings.len()
    );
    for line_end in ["\r\n", "\r"] {
        let variant = format!("\u{feff}{}", text.replace('\n', line_end));
        let again = run(&variant, options).unwrap();
        assert_eq!(
            (&again.text, &again.warnings),
            (&imported.text, &imported.warnings)
        );
    }
    let lines = imported
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with("//"));
    lines
        .collect::<Vec<_>>()
        .join("; ")
        .replace("{;", "{")
        .replace("; }", " }")
}

#[track_caller]
fn code(text: &str) -> String {
    code_with(text, &Options::default())
}

#[track_caller]
fn warns(text: &str, part: &str) {
    let warnings = run(text, &Options::default()).unwrap().warnings;
    assert!(
        warnings
            .iter()
            .any(|warning| warning.to_string().contains(part)),
        "{warnings:#?}"
    );
}

#[track_caller]
fn refuses_with(text: &str, options: &Options, part: &str) {
    let error = run(text, options).unwrap_err().to_string();
    assert!(error.contains(part), "{error}");
}

#[track_caller]
fn refuses(text: &str, part: &str) {
    refuses_with(text, &Options::default(), part);
}

/// A file from `faults/`.
fn fault(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/import/faults");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn with_time_in(key: &str) -> Options {
    options(|o| o.wcet_attr = Some(key.into()))
}

fn ignoring(key: &str) -> Options {
    options(|o| o.ignored_attrs = key.split(',').map(String::from).collect())
}

fn with_cost_nodes(text: &str) -> String {
    code_with(text, &options(|o| o.edge_costs = EdgeCosts::Nodes))
}

/// The statements of an import that `--strict` accepts.
#[track_caller]
fn strict_code(text: &str) -> String {
    code_with(text, &options(|o| o.strict = true))
}

/// The same two nodes, `a` and `b`, in each format that has free attributes. `graph` and `node` are
/// attributes of the graph and of `b`. With `edge`, there is an edge with those attributes.
fn in_each_format(graph: Pairs, node: Pairs, edge: Option<Pairs>) -> [String; 5] {
    let each = |pairs: Pairs, pattern: &str| -> String {
        let written = pairs
            .iter()
            .map(|(k, v)| pattern.replace('K', k).replace('§', v));
        written.collect()
    };
    let link = |pattern: &str, text: &str| {
        edge.map_or(String::new(), |edge| {
            text.replace('§', &each(edge, pattern))
        })
    };
    let (dot, json, yaml) = ("K=\"§\";", "\"K\": \"§\", ", "K: \"§\", ");
    let (xml, gml) = ("<data key='K'>§</data>", "K \"§\" ");
    let keys = each(
        &[graph, node, edge.unwrap_or_default()].concat(),
        "<key id='K'/>",
    );
    [
        format!(
            "digraph {{ {} a [wcet=2]; b [{} wcet=3]; {} }}",
            each(graph, dot),
            each(node, dot),
            link(dot, "a -> b [§]")
        ),
        format!(
            r#"{{{} "nodes": [{{"id": "a", "wcet": 2}}, {{{} "id": "b", "wcet": 3}}], "edges": [{}]}}"#,
            each(graph, json),
            each(node, json),
            link(json, r#"{§ "source": "a", "target": "b"}"#)
        ),
        format!(
            "graph: {{{}}}\nnodes:\n- {{id: a, wcet: 2}}\n- {{{} id: b, wcet: 3}}\nlinks: [{}]",
            each(graph, yaml),
            each(node, yaml),
            link(yaml, "{§ from: a, to: b}")
        ),
        format!(
            "<graphml><key id='wcet'/>{keys}<graph>{}<node id='a'><data key='wcet'>2</data></node>\
             <node id='b'>{}<data key='wcet'>3</data></node>{}</graph></graphml>",
            each(graph, xml),
            each(node, xml),
            link(xml, "<edge source='a' target='b'>§</edge>")
        ),
        format!(
            "graph [ directed 1 {} node [ id 0 label \"a\" wcet 2 ] node [ id 1 label \"b\" {} wcet 3 ] {} ]",
            each(graph, gml),
            each(node, gml),
            link(gml, "edge [ source 0 target 1 §]")
        ),
    ]
}

type Pairs<'a> = &'a [(&'a str, &'a str)];
