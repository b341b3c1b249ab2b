//! Reads XML elements, with a limit on nesting. Entities of a DOCTYPE are never expanded.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::context::{ReadContext, check_depth};
use crate::message::{RawMessage, Result, cite};
use crate::unused::Place;

pub(super) struct Xml<'a> {
    reader: Reader<&'a [u8]>,
    /// Where each open element starts.
    open: Vec<usize>,
}

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    depth: usize,
    pub(super) at: usize,
}

impl<'a> Xml<'a> {
    fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let open = Vec::new();
        Self { reader, open }
    }

    /// Opens the document, whose root must be called `name`.
    pub(super) fn root(text: &'a str, name: &str) -> Result<(Self, Element<'a>)> {
        let mut xml = Self::new(text);
        loop {
            match xml.next()? {
                (Event::Start(tag), at) if local(tag.name().0) == name => {
                    return Ok((xml, Element { tag, depth: 1, at }));
                }
                (Event::Start(_) | Event::Eof, at) => {
                    return Err(RawMessage::new(
                        at,
                        format!("expected the element `<{name}>`"),
                    ));
                }
                _ => {}
            }
        }
    }

    /// Checks that no element follows the root.
    pub(super) fn finish(mut self) -> Result<()> {
        loop {
            match self.next()? {
                (Event::Start(_), at) => return Err(invalid(at, "a second root element")),
                (Event::Eof, _) => return Ok(()),
                _ => {}
            }
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, usize)> {
        let at = self.reader.buffer_position() as usize;
        let event = self
            .reader
            .read_event()
            .map_err(|error| invalid(self.reader.error_position() as usize, error))?;
        match (&event, self.open.last()) {
            (Event::Start(_), _) => {
                self.open.push(at);
                check_depth(self.open.len(), at)?;
            }
            (Event::End(_), _) => drop(self.open.pop()),
            (Event::Eof, Some(&start)) => {
                return Err(invalid(start, "this element is never closed"));
            }
            _ => {}
        }
        Ok((event, at))
    }

    /// The next child of `parent`, skipping what is left of the previous one.
    pub(super) fn child(&mut self, parent: &Element) -> Result<Option<Element<'a>>> {
        while self.open.len() >= parent.depth {
            if let (Event::Start(tag), at) = self.next()?
                && self.open.len() == parent.depth + 1
            {
                return Ok(Some(Element {
                    tag,
                    depth: parent.depth + 1,
                    at,
                }));
            }
        }
        Ok(None)
    }

    /// All text inside `element`, which has just been opened.
    pub(super) fn text(&mut self, element: &Element) -> Result<String> {
        let mut text = String::new();
        while self.open.len() >= element.depth {
            match self.next()? {
                (Event::Text(part), _) => text.push_str(&part),
                // Keeps the numbers in two inner elements from running together.
                (Event::Start(_), _) => text.push(' '),
                (Event::CData(part), _) => text.push_str(&part),
                (Event::GeneralRef(name), at) => {
                    let entity = format!("&{};", &*name);
                    text.push_str(
                        &quick_xml::escape::unescape(&entity)
                            .map_err(|error| invalid(at, error))?,
                    );
                }
                _ => {}
            }
        }
        Ok(text)
    }
}

/// Refuses a document with too many elements of this name, without reading their attributes.
pub(super) fn expect_nodes(text: &str, name: &str, context: &ReadContext) -> Result<()> {
    let tags = text.bytes().filter(|&byte| byte == b'<').count();
    if context.expect(tags, 0, 0).is_ok() {
        return Ok(());
    }
    let (mut xml, mut nodes) = (Xml::new(text), 0);
    loop {
        match xml.next()? {
            (Event::Start(tag), at) if local(tag.name().0) == name => {
                nodes += 1;
                context.expect(nodes, 0, at)?;
            }
            (Event::Eof, _) => return Ok(()),
            _ => {}
        }
    }
}

impl Element<'_> {
    pub(super) fn name(&self) -> &str {
        local(self.tag.name().0)
    }

    pub(super) fn attributes(&self) -> Result<Attributes<'_>> {
        let pairs = self.tag.attributes().map(|attribute| {
            let attribute = attribute.map_err(|error| invalid(self.at, error))?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            Ok((
                attribute.key.0,
                value.map_err(|error| invalid(self.at, error))?,
            ))
        });
        Ok(Attributes {
            pairs: pairs.collect::<Result<_>>()?,
            element: self.name(),
            at: self.at,
        })
    }
}

pub(super) struct Attributes<'e> {
    pairs: Vec<(&'e str, Cow<'e, str>)>,
    element: &'e str,
    at: usize,
}

impl Attributes<'_> {
    /// All but the declarations of namespaces and schemas.
    pub(super) fn content(&self) -> impl Iterator<Item = (&str, &str)> {
        let is_declaration = |key: &str| key.starts_with("xml") || key.starts_with("xsi:");
        let pairs = self.pairs.iter().map(|(key, value)| (*key, &**value));
        pairs.filter(move |pair| !is_declaration(pair.0))
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.pairs
            .iter()
            .find(|pair| pair.0 == key)
            .map(|pair| &*pair.1)
    }

    /// The name that an element such as `<data>` gives its value: `name`, with the element's `unit`
    /// if it has one. Its other attributes are reported, unless they are in `known`.
    pub(super) fn name_with_unit(
        &self,
        name: &str,
        known: &[&str],
        context: &ReadContext,
    ) -> String {
        let mut name = name.to_owned();
        for (key, value) in self.content().filter(|it| !known.contains(&it.0)) {
            match key {
                "unit" | "units" | "attr.unit" => name = format!("{name} ({value})"),
                _ => context.report_unless_harmless(
                    Place::Element,
                    &format!("{}.{key}", self.element),
                    self.at,
                ),
            }
        }
        name
    }

    pub(super) fn require(&self, key: &str) -> Result<&str> {
        self.get(key).ok_or_else(|| {
            RawMessage::new(
                self.at,
                format!("{} needs the attribute `{key}`", cite(self.element)),
            )
        })
    }
}

fn local(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}

fn invalid(at: usize, cause: impl Display) -> RawMessage {
    let cause: String = cause.to_string().chars().take(200).collect();
    RawMessage::new(at, format!("invalid XML: {cause}"))
}
