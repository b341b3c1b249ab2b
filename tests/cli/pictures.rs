//! `dagc report` and `dagc export --to svg`.

use std::collections::BTreeSet;
use std::fmt::Write;

use roxmltree::{Document, Node, ParsingOptions};

use crate::harness::{Project, files_in};

pub(crate) const PERCEPTION: &str = include_str!("../../examples/perception.dag");
pub(crate) const ODD_NAMES: &str = "task \"</title><img src=x>\" {
  deadline: 9
  node \"</script>\": 4
  node \"a\\\"b&c\"[2]: 3
  node \"]]><!--\": 2
  node \"\u{1b}[31m\u{202E}\u{FFFF}\": 1
  node \"画像の前処理\": 2
  \"</script>\" -> \"]]><!--\"
  \"a\\\"b&c\" -> \"\u{1b}[31m\u{202E}\u{FFFF}\" -> \"画像の前処理\"
}
";

/// Pages are written so that they are well-formed XML too, apart from their script and style.
pub(crate) fn without_code(page: &str) -> String {
    ["style", "script"]
        .iter()
        .fold(page.to_owned(), |page, tag| {
            let (before, rest) = page.split_once(&format!("<{tag}>")).unwrap();
            let (_, after) = rest.split_once(&format!("</{tag}>")).unwrap();
            format!("{before}{after}")
        })
}

pub(crate) fn parse(text: &str) -> Document<'_> {
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).unwrap()
}

pub(crate) fn of_class<'a>(document: &'a Document, class: &str) -> Vec<Node<'a, 'a>> {
    let has_class = |node: &Node| {
        (node.attribute("class")).is_some_and(|all| all.split(' ').any(|one| one == class))
    };
    document.descendants().filter(has_class).collect()
}

fn name_of<'a>(node: Node<'a, 'a>) -> &'a str {
    node.first_child()
        .unwrap()
        .text()
        .unwrap()
        .lines()
        .next()
        .unwrap()
}

/// The edges whose line has this class, as `a>b`.
fn edges(document: &Document, class: &str) -> BTreeSet<String> {
    let nodes = of_class(document, "node");
    let ends = |line: Node| {
        let name = |end| {
            let id = line.parent()?.attribute(end)?;
            let node = nodes
                .iter()
                .find(|node| node.attribute("data-node") == Some(id));
            Some(name_of(*node.unwrap()))
        };
        Some(format!("{}>{}", name("data-from")?, name("data-to")?))
    };
    of_class(document, class)
        .into_iter()
        .filter_map(ends)
        .collect()
}

#[test]
fn a_graph_marks_its_longest_path_and_its_order_edges() {
    let text = "task t {\n node a: 1\n node b: 5\n node c: 2\n node d: 1\n node e: 1\n \
                a -> {b, c, d} -> e\n order c -> d\n}\n";
    let svg = Project::with(text)
        .run("export a.dag --to svg")
        .status(0)
        .stdout;
    let document = parse(&svg);
    assert_eq!(of_class(&document, "node").len(), 5);
    assert_eq!(edges(&document, "edge").len(), 7);
    assert_eq!(Vec::from_iter(edges(&document, "longest")), ["a>b", "b>e"]);
    assert_eq!(Vec::from_iter(edges(&document, "order")), ["c>d"]);
    assert!(svg.contains(">longest path: 7<") && !svg.contains("var("));
}

#[test]
fn a_report_shows_the_verdict_and_every_picture() {
    let project = Project::with(PERCEPTION);
    project.run("report a.dag -o a.html").status(0);
    let page = project.read("a.html");
    for part in [
        "✓ Schedulable",
        "longest path: 41ms",
        "graham bound",
        "long-path bound",
        "multi-path bound",
        "worst schedule found",
        "deadline 60ms",
        "Cores 0–2",
        "default-src 'none'",
    ] {
        assert!(page.contains(part), "{part}");
    }
    let markup = without_code(&page);
    for class in ["graph", "chart", "gantt", "cores"] {
        assert!(!of_class(&parse(&markup), class).is_empty(), "{class}");
    }
    assert!(!page.contains("unsafe-") && !page.contains("://"));
    assert_eq!(project.run("report a.dag").stdout, page);
    project.run("report a.dag -o a.dag").status(2);
    assert_eq!(project.read("a.dag"), PERCEPTION);
}

#[test]
fn only_a_clean_system_is_called_schedulable() {
    let with = |line| PERCEPTION.replace("cores: 3", line);
    for (text, status, verdict) in [
        (with("cores: 1"), 0, "A deadline can be missed"),
        (
            with("assert response <= 42ms"),
            0,
            "The check fails with 1 error",
        ),
        (
            format!("platform {{ cores: 2 }}\n{PERCEPTION}"),
            0,
            "Not proved schedulable",
        ),
        (
            format!("{PERCEPTION}task other {{ node }}\n"),
            1,
            "No verdict",
        ),
        (
            format!("import \"absent.dag\"\n{PERCEPTION}"),
            1,
            "No verdict",
        ),
        (String::new(), 0, "No deadline to prove"),
    ] {
        let run = Project::with(&text)
            .run("report a.dag")
            .status(status)
            .prints(verdict);
        assert!(!run.stdout.contains("Schedulable"), "{text}");
        assert!(status == 0 || !run.stdout.contains("✓"), "{text}");
    }
}

#[test]
fn names_stay_text() {
    let project = Project::with(ODD_NAMES);
    let page = without_code(&project.run("report a.dag").status(0).stdout);
    let svg = project.run("export a.dag --to svg").status(0).stdout;
    for markup in [&page, &svg] {
        let document = parse(markup);
        let names: BTreeSet<_> = of_class(&document, "node")
            .into_iter()
            .map(name_of)
            .collect();
        assert_eq!(
            Vec::from_iter(names),
            [
                "</script>",
                "]]><!--",
                "a\"b&c[0]",
                "a\"b&c[1]",
                "␛[31m��",
                "画像の前処理"
            ]
        );
        assert!(!markup.contains("<img") && !markup.contains("</script"));
    }
}

#[test]
fn every_example_can_be_drawn() {
    for path in files_in("examples", "dag") {
        let run = |args: &[&str]| {
            Project::new()
                .run_args(&[args, &[path.to_str().unwrap()]].concat())
                .status(0)
                .stdout
        };
        parse(&without_code(&run(&["report"])));
        parse(&run(&["export", "--to", "svg"]));
    }
}

#[test]
fn a_large_system_is_drawn_in_part_and_says_so() {
    let wide = "task t {\n cores: 65536\n node a: 1\n node b[20000]: 2\n a -> b\n}\n";
    let dense = "task t {\n cores: 1\n node a[150]: 1\n node b[150]: 1\n a -> b\n}\n";
    let mut many = String::new();
    for index in 0..1000 {
        writeln!(many, "task t{index} {{\n period: 10\n node a: 6\n}}").unwrap();
    }
    many += "task late {\n period: 1\n node a: 6\n}\n";
    for (text, notes) in [
        (
            wide,
            ["Only 150 of 20001 nodes", "Only 160 of the 20000 cores"],
        ),
        (dense, ["Only 1200 of the 22500 edges", "longest path: 2"]),
        (&many, ["Not drawn: 961 more tasks", "data-task=\"late\""]),
    ] {
        let run = Project::with(text).run("report a.dag").status(0);
        let page = run.prints(notes[0]).prints(notes[1]).stdout;
        assert!(page.len() < 1_000_000, "{}", page.len());
    }
}

/// The names and counts of the boxes in a report's overview.
fn overview_of(text: &str) -> Vec<(String, usize)> {
    let page = without_code(&Project::with(text).run("report a.dag").status(0).stdout);
    let document = parse(&page);
    let figures = of_class(&document, "overview");
    let boxes = (figures.iter().flat_map(Node::descendants))
        .filter(|node| node.attribute("class") == Some("node"));
    let members = |node: Node| {
        node.children()
            .filter(|child| child.has_tag_name("desc"))
            .count()
    };
    let mut boxes =
        Vec::from_iter(boxes.map(|node| (name_of(node).to_owned(), members(node).max(1))));
    boxes.sort();
    boxes
}

#[test]
fn a_wide_graph_opens_on_its_roles() {
    // `crop` and `scan` differ only in name, and `scan1` and `scan2` only in their children.
    let text = "task t {\n node start: 1\n node slow: 9\n node crop[300]: 2\n node scan1[40]: 2\n \
                node scan2[40]: 2\n node merge: 1\n start -> {slow, crop, scan1, scan2}\n \
                {slow, crop, scan1} -> merge\n}\n";
    let expected = [
        ("crop[0], crop[1], …", 300),
        ("merge", 1),
        ("scan1[0], scan1[1], …", 40),
        ("scan2[0], scan2[1], …", 40),
        ("slow", 1),
        ("start", 1),
    ];
    assert_eq!(
        overview_of(text),
        expected.map(|(name, size)| (name.to_owned(), size))
    );
    let svg = Project::with(text).run("export a.dag --to svg").stdout;
    let height = parse(&svg)
        .root_element()
        .attribute("height")
        .unwrap()
        .to_owned();
    assert!(height.parse::<f64>().unwrap() < 600.0, "{height}");
    assert_eq!(overview_of(PERCEPTION), []);
}

#[test]
fn a_long_run_of_nodes_shares_a_box() {
    let mut text = "task t {\n node n0: 1\n".to_owned();
    for index in 1..500 {
        writeln!(text, " node n{index}: 1\n n{} -> n{index}", index - 1).unwrap();
    }
    assert_eq!(
        overview_of(&(text + "}\n")),
        [("n0 → … → n499".to_owned(), 500)]
    );
}

#[test]
fn gantt_labels_tell_similar_names_apart() {
    let mut text = "task t {\n cores: 2\n".to_owned();
    for index in 10..34 {
        writeln!(
            text,
            " node \"perception/camera_{index}/rectify_callback\": 1"
        )
        .unwrap();
    }
    let svg = Project::with(text + "}\n")
        .run("simulate a.dag --format svg")
        .stdout;
    let document = parse(&svg);
    let labels = BTreeSet::from_iter(of_class(&document, "name").iter().filter_map(Node::text));
    assert_eq!(labels.len(), 24, "{labels:?}");
}
