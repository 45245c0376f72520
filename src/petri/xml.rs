//! Parses XML into a tree whose elements remember where they stand in the file.
//!
//! Nothing is ever loaded from outside the text, and no entity is expanded but XML's own five.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use encoding_rs::Encoding;
use quick_xml::escape::{EscapeError, resolve_predefined_entity};
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};

use crate::base::input::Input;
use crate::base::words::{counted, grouped};
use crate::base::{Context, Error, Location, Message, Result};
use crate::petri::model::Position;
use crate::petri::source::{Source, shown};

/// A file may have this many bytes after gunzipping.
const LARGEST_FILE: u64 = 256 << 20;

const DEEPEST: usize = 200;
const MOST_ATTRIBUTES: usize = 200;

/// A file may have this many elements and attributes. Each takes far more memory than text.
const MOST_PARTS: u64 = 20_000_000;

/// An element or an attribute takes about this many bytes, with its share of the net that is built.
const BYTES_PER_PART: u64 = 160;

/// Layout is most of what an editor saves, so only its points are kept.
const LAYOUT: [&str; 3] = ["graphics", "arcpath", "breakPoint"];

/// An attribute is a name and its value.
type Attribute<'t> = (&'t str, Cow<'t, str>);

pub(crate) struct Element<'t> {
    /// This is the element's start tag.
    pub(crate) source: Source<'t>,
    /// The name has no namespace prefix.
    pub(crate) name: &'t str,
    pub(super) attributes: Box<[Attribute<'t>]>,
    pub(crate) children: Vec<Self>,
    /// These points give the position of a node, or the bends of an arc.
    pub(super) points: Vec<Position>,
    text: Cow<'t, str>,
}

impl Element<'_> {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| *key == name);
        found.map(|(_, value)| value.as_ref())
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Lists the children that are called `name`.
    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Returns the text directly inside the element, without the blanks around it.
    pub(crate) fn text(&self) -> &str {
        self.text.trim()
    }

    /// Returns an attribute that the element must have.
    pub(super) fn required(&self, attribute: &str) -> Result<&str> {
        let missing = || self.error(format!("this <{}> has no {attribute}", shown(self.name)));
        self.attribute(attribute).map(str::trim).ok_or_else(missing)
    }

    /// Returns the point whose coordinates are the attributes `x` and `y`, if they are sane numbers.
    pub(super) fn point(&self, x: &str, y: &str) -> Option<Position> {
        let coordinate = |name: &str| {
            let value: f32 = self.attribute(name)?.trim().parse().ok()?;
            (value.abs() < 1e7).then_some(value)
        };
        let (x, y) = (coordinate(x)?, coordinate(y)?);
        Some(Position { x, y })
    }

    /// Removes every element and attribute called `name` from this element and all inside it, and
    /// returns how many there were.
    pub(super) fn remove_all(&mut self, name: &str) -> usize {
        let is_kept =
            |other: &str| !without_prefix(other).eq_ignore_ascii_case(without_prefix(name));
        let before = self.attributes.len() + self.children.len();
        let attributes = std::mem::take(&mut self.attributes).into_iter();
        self.attributes = attributes.filter(|it| is_kept(it.0)).collect();
        self.children.retain(|child| is_kept(child.name));
        let removed = before - self.attributes.len() - self.children.len();
        let inside = self.children.iter_mut().map(|it| it.remove_all(name));
        removed + inside.sum::<usize>()
    }

    pub(super) fn error(&self, message: impl Into<Message>) -> Error {
        self.source.error(message)
    }

    /// Returns an error which says that the element passes one of yardnet's limits.
    pub(super) fn too_large(&self, message: impl Into<Message>) -> Error {
        self.source.too_large(message)
    }
}

/// Reads a whole file, in the encoding that it declares.
pub(crate) fn read_text(input: Input<'_>, context: &Context) -> Result<String> {
    let encoding = declared_encoding(input.head())?;
    input.into_text(LARGEST_FILE, encoding, context)
}

/// Returns the encoding that the XML declaration at the start of `head` names.
fn declared_encoding(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let head = String::from_utf8_lossy(head);
    let Ok(Event::Decl(declaration)) = Reader::from_str(head.trim_start()).read_event() else {
        return Ok(None);
    };
    let Some(Ok(name)) = declaration.encoding() else {
        return Ok(None);
    };
    match Encoding::for_label_no_replacement(name.as_bytes()) {
        None => Err(Error::input(format!("unknown encoding {name:?}"))
            .at(Location::in_text(&head, 0..0))
            .with_help("save the file as UTF-8")),
        known => Ok(known),
    }
}

/// Returns the root element of `text`.
pub(crate) fn parse<'t>(text: &'t str, context: &Context) -> Result<Element<'t>> {
    // The reader would skip a byte-order mark without counting it, and so misplace every tag.
    let text = text.trim_start_matches('\u{feff}');
    let mut tree = Tree {
        text,
        span: 0..0,
        open: Vec::new(),
        root: None,
        parts: 0,
    };
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        tree.span = start..reader.buffer_position() as usize;
        match event.map_err(|error| tree.malformed(error))? {
            Event::Start(tag) => tree.open(tag.len(), tag.name().as_ref().len(), context)?,
            Event::Empty(tag) => {
                tree.open(tag.len(), tag.name().as_ref().len(), context)?;
                tree.close();
            }
            Event::End(_) => tree.close(),
            Event::Text(content) => tree.add_text(content.into_inner())?,
            Event::CData(content) => tree.add_text(content.into_inner())?,
            Event::GeneralRef(reference) => tree.add_text(tree.resolve(&reference)?)?,
            Event::DocType(content) if content.contains("<!ATTLIST") => {
                return Err(tree
                    .error("a DOCTYPE that gives attributes their defaults is not supported")
                    .with_help("write the attributes out, and remove the DOCTYPE"));
            }
            Event::DocType(_) | Event::Decl(_) | Event::PI(_) | Event::Comment(_) => {}
            Event::Eof => return tree.finish(),
        }
    }
}

struct Tree<'t> {
    text: &'t str,
    /// These bytes of the text are the event that is being handled.
    span: Range<usize>,
    open: Vec<Element<'t>>,
    root: Option<Element<'t>>,
    parts: u64,
}

impl<'t> Tree<'t> {
    fn location(&self) -> Location {
        Location::in_text(self.text, self.span.clone())
    }

    fn error(&self, message: impl Into<Message>) -> Error {
        Error::input(message).at(self.location())
    }

    fn malformed(&self, cause: impl Display) -> Error {
        self.error(format!(
            "this is not well-formed XML: {}",
            shown(&cause.to_string())
        ))
    }

    fn past_limit(&self, what: String) -> Error {
        Error::limit(format!("{what}, which is past the limit")).at(self.location())
    }

    fn unknown_entity(&self, name: &str) -> Error {
        self.error(format!("the entity &{}; is not expanded", shown(name)))
            .with_help("only &lt; &gt; &amp; &apos; &quot; and &#…; are read: write its text out")
    }

    /// Opens an element. Its tag has `length` bytes between the brackets, and starts with the name.
    fn open(&mut self, length: usize, name_length: usize, context: &Context) -> Result<()> {
        if self.root.is_some() {
            return Err(self.malformed("an element follows the root element"));
        }
        if self.open.len() == DEEPEST {
            return Err(self.past_limit(format!("elements nest more than {DEEPEST} deep")));
        }
        let tag = &self.text[self.span.start + 1..][..length];
        let name = &tag[..name_length];
        let element = Element {
            source: Source::new(self.text, self.span.clone()),
            name: without_prefix(name),
            attributes: self.attributes(tag, name_length)?,
            children: Vec::new(),
            points: Vec::new(),
            text: Cow::Borrowed(""),
        };
        self.parts += 1 + element.attributes.len() as u64;
        if self.parts > MOST_PARTS {
            let most = grouped(MOST_PARTS);
            return Err(self.past_limit(format!("there are over {most} elements and attributes")));
        }
        context.require(self.text.len() as u64 + self.parts * BYTES_PER_PART, || {
            format!("reading past {}", counted(self.span.end as u64, "byte"))
        })?;
        self.open.push(element);
        Ok(())
    }

    fn attributes(&self, tag: &'t str, start: usize) -> Result<Box<[Attribute<'t>]>> {
        let mut attributes = Vec::new();
        for attribute in Attributes::new(tag, start) {
            let attribute = attribute.map_err(|error| self.malformed(error))?;
            if attributes.len() == MOST_ATTRIBUTES {
                return Err(self.past_limit(format!("a tag has over {MOST_ATTRIBUTES} attributes")));
            }
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            let value = value.map_err(|error| match error {
                quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, name)) => {
                    self.unknown_entity(&name)
                }
                other => self.malformed(other),
            })?;
            attributes.push((attribute.key.into_inner(), value));
        }
        Ok(attributes.into())
    }

    fn close(&mut self) {
        let mut element = self.open.pop().expect("the reader matches end tags");
        element.children.shrink_to_fit();
        match self.open.last_mut() {
            None => self.root = Some(element),
            Some(parent) if LAYOUT.contains(&element.name) => {
                let positions = element.children.iter().filter(|it| it.name == "position");
                let points = positions
                    .chain([&element])
                    .filter_map(|it| it.point("x", "y"));
                let before = parent.points.len();
                parent.points.extend(points);
                self.parts -= parts_of(&element) - (parent.points.len() - before) as u64;
            }
            Some(parent) => parent.children.push(element),
        }
    }

    fn add_text(&mut self, text: Cow<'t, str>) -> Result<()> {
        let blank = text.trim().is_empty();
        match self.open.last_mut() {
            Some(element) if element.text.is_empty() && blank => {}
            Some(element) => element.text += text,
            None if blank => {}
            None => return Err(self.malformed("there is text outside the root element")),
        }
        Ok(())
    }

    fn resolve(&self, reference: &BytesRef<'_>) -> Result<Cow<'t, str>> {
        match reference.resolve_char_ref() {
            Ok(Some(character)) => Ok(character.to_string().into()),
            Ok(None) => (resolve_predefined_entity(reference).map(Cow::Borrowed))
                .ok_or_else(|| self.unknown_entity(reference)),
            Err(error) => Err(self.malformed(error)),
        }
    }

    fn finish(self) -> Result<Element<'t>> {
        if let Some(element) = self.open.last() {
            let name = shown(element.name);
            return Err(element.error(format!("the file ends before this <{name}> is closed")));
        }
        self.root.ok_or_else(|| {
            Error::input(
                "the file has no XML element, so it is not PNML, a .cpn file or a property file",
            )
        })
    }
}

/// Removes the namespace prefix from a name such as `pnml:place`.
fn without_prefix(name: &str) -> &str {
    name.rsplit_once(':').map_or(name, |(_, local)| local)
}

fn parts_of(element: &Element<'_>) -> u64 {
    let own = 1 + element.attributes.len() + element.points.len();
    own as u64 + element.children.iter().map(parts_of).sum::<u64>()
}
