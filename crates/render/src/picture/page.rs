//! An HTML page that needs no other file.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::chart::Chart;
use super::markup::{Text, brief, put};
use super::{NARROW, Picture, WIDE, theme};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// A page of text and charts, light or dark as its reader prefers.
///
/// Its Content-Security-Policy lets it load nothing, and run only its own script.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    pub(crate) body: String,
}

impl Page {
    /// A page with nothing but its title.
    pub fn new(title: &str) -> Page {
        let title = brief(title);
        Page {
            body: format!("<h1>{title}</h1>\n"),
            title,
        }
    }

    /// Starts a part.
    pub fn heading(&mut self, text: &str) {
        put!(self.body, "<h2>{}</h2>\n", Text(text));
    }

    /// Adds plain text, in which `backticks` mark code.
    pub fn paragraph(&mut self, text: &str) {
        put!(self.body, "<p>{}</p>\n", prose(text));
    }

    /// Adds a chart. It is drawn at two widths, since text that shrinks with the window cannot be read.
    pub fn chart(&mut self, chart: &Chart) {
        self.figure(&chart.draw(WIDE), "chart wide");
        self.figure(&chart.draw(NARROW), "chart narrow");
    }

    /// Adds a table, whose first row is its header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.body.push_str("<div class=\"table\"><table>\n");
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            self.body.push_str("<tr>");
            for cell in row {
                put!(self.body, "<{tag}>{}</{tag}>", Text(cell));
            }
            self.body.push_str("</tr>\n");
        }
        self.body.push_str("</table></div>\n");
    }

    /// The script gives controls to figures of the classes `graph` and `gantt`.
    pub(crate) fn figure(&mut self, picture: &Picture, class: &str) {
        self.figure_with_badge(picture, class, "");
    }

    /// `badge` is HTML, shown beside the title.
    pub(crate) fn figure_with_badge(&mut self, picture: &Picture, class: &str, badge: &str) {
        put!(
            self.body,
            "<figure class=\"{class}\"><figcaption><h3>{}</h3>{badge}</figcaption>{}\n<div class=\"view\">{}</div>\n",
            brief(&picture.title),
            picture.legend.html(),
            picture.inline()
        );
        picture.notes.iter().for_each(|note| self.note(note));
        self.body.push_str("</figure>\n");
    }

    pub(crate) fn note(&mut self, text: &str) {
        put!(self.body, "<p class=\"note\">{}</p>\n", prose(text));
    }

    /// The whole document.
    pub fn to_html(&self) -> String {
        // A browser hashes the text after it has made all line ends alike.
        let style = (theme::variables() + &theme::rules() + STYLE).replace('\r', "");
        let script = SCRIPT.replace('\r', "");
        let [style_hash, script_hash] =
            [&style, &script].map(|text| BASE64_STANDARD.encode(Sha256::digest(text)));
        let Page { title, body } = self;
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; base-uri 'none'; form-action 'none'"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<main>
{body}</main>
<script>{script}</script>
</body>
</html>
"#
        )
    }
}

/// Escaped text with what stands in backticks as code, unless a backtick in a name leaves one unpaired.
pub(crate) fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return Text(text).to_string();
    }
    let part = |(index, part)| match index % 2 {
        0 => Text(part).to_string(),
        _ => format!("<code>{}</code>", Text(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_policy_admits_the_style_and_script_as_written() {
        let html = Page::new("</title>").to_html();
        for tag in ["style", "script"] {
            let (_, rest) = html.split_once(&format!("<{tag}>")).unwrap();
            let (code, _) = rest.split_once("</").unwrap();
            let hash = BASE64_STANDARD.encode(Sha256::digest(code));
            assert!(html.contains(&format!("{tag}-src 'sha256-{hash}';")));
        }
    }
}
