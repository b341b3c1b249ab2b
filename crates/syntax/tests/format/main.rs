//! The formatter: examples of the style, and what holds for any program.

mod examples;
mod programs;
mod properties;
mod reparse;

fn formatted(text: &str) -> String {
    let tree = dagc_syntax::parse(text);
    dagc_syntax::format(text, &tree).unwrap_or_else(|| panic!("{text}\n{:?}", tree.errors))
}
