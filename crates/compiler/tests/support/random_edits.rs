//! A small project, and random edits to it of the kinds that people make.

use std::ops::Range;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

const MAIN: &str = "import \"lib.dag\"
platform {
  cores: 12
  pool gpu: 1
}
const copies = 3
task wide {
  period: 20ms
  node a: 2ms
  node b[3]: 9ms
  node c: 4ms
  node d: 1ms
  a -> b -> d
  a -> c
  c -> d
  order b[0] -> c
  assert finish(c) <= 19ms
}
task camera {
  period: 30ms
  node a: 2ms
  node b: 6ms on gpu
  a -> b
  a -> b
  node c: 48kHz / 128
}
task scaled {
  const last = 2
  period: 40ms
  node a[copies]: step
  node b: measured(\"t.txt\", ms)
  a[last] -> b
}
assert latency(camera.b -> slow) <= 250ms
";

const LIBRARY: &str = "const step = 2ms
task slow {
  period: 90ms
  node a[2]: 7ms
  node b[2]: 3ms
  node c: 1ms
  a => b
  b[1] -> c
}
";

pub(crate) const FILES: [(&str, &str); 3] =
    [("a.dag", MAIN), ("lib.dag", LIBRARY), ("t.txt", "3\n5\n")];

const LINES: &[&str] = &[
    "// µ\n",
    "\r\n",
    "\r",
    "  node A: 1ms\n",
    "  node e: 5\n",
    "  pool dma: 2\n",
    "  b -> a\n",
    "  order a -> b\n",
    "  cores: 2\n",
    "  releases: pipelined\n",
    "// dagc: allow(duplicate-edge)\n",
];
const TYPOS: &[&str] = &[
    "", "{", "}", "(", "\"", "/*", "//", ";", "->", "MS", "😀", " ",
];

/// The file to edit, the bytes to replace, and their replacement.
pub(crate) fn next(
    random: &mut ChaCha8Rng,
    text_of: impl Fn(&str) -> String,
) -> (&'static str, Range<usize>, String) {
    let is_changed = |file: &&(&str, &str)| text_of(file.0) != file.1;
    // Errors would pile up otherwise.
    if random.random_bool(0.25)
        && let Some((name, original)) = FILES.iter().find(is_changed)
    {
        return (name, 0..text_of(name).len(), (*original).to_owned());
    }
    let name = FILES[*[0, 0, 0, 0, 1, 1, 2].choose(random).unwrap()].0;
    let text = text_of(name);
    let at = text.floor_char_boundary(random.random_range(0..=text.len()));
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let line = line_start..text[at..].find('\n').map_or(text.len(), |end| at + end + 1);
    let digit = text[at..]
        .find(|c: char| c.is_ascii_digit())
        .map(|found| at + found);
    let name_in_edge = text[at..].find(" -> ").map(|found| at + found + 4);
    let (range, new) = match (random.random_range(0..10), digit, name_in_edge) {
        (0..=3, Some(at), _) => (at..at + 1, *["1", "2", "3", "12"].choose(random).unwrap()),
        (4, _, Some(at)) => (
            at..text.ceil_char_boundary(at + 1),
            *["b", "c", "d"].choose(random).unwrap(),
        ),
        (5, ..) => (line, ""),
        (6, ..) => (at..at, *TYPOS.choose(random).unwrap()),
        (7, ..) => (line_start..line_start, "  "),
        _ => (line_start..line_start, *LINES.choose(random).unwrap()),
    };
    (name, range, new.to_owned())
}
