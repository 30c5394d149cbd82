//! XML as tags and text, with references replaced and each tag's place in the source.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesStart, Event};
use smallvec::SmallVec;

use crate::diagnostic::Diagnostic;
use crate::read::Source;
use crate::read::entities::Entities;
use crate::read::structure::{Result, Span, excerpt};

/// A start tag.
pub struct Tag<'a> {
    /// Without its namespace prefix.
    pub name: &'a str,
    pub span: Span,
    attributes: SmallVec<[(&'a str, Cow<'a, str>); 2]>,
    /// Written `<name/>`, so that no end tag follows.
    is_empty: bool,
}

impl Tag<'_> {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.trim_ascii())
    }
}

enum Piece<'a> {
    Start(Tag<'a>),
    Text(Cow<'a, str>, Span),
    End,
    EndOfFile,
}

pub struct Markup<'a> {
    source: &'a Source,
    reader: Reader<&'a [u8]>,
    entities: Entities,
}

impl<'a> Markup<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, reader: Reader::from_str(&source.text), entities: Entities::new(source.text.len()) }
    }

    pub fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// The next child of `parent`, or of the document if there is no parent. After the last, the end tag is read.
    pub fn child(&mut self, parent: Option<&Tag<'_>>) -> Result<Option<Tag<'a>>> {
        if parent.is_some_and(|parent| parent.is_empty) {
            return Ok(None);
        }
        loop {
            match (self.piece()?, parent) {
                (Piece::Start(tag), _) => return Ok(Some(tag)),
                (Piece::End, _) | (Piece::EndOfFile, None) => return Ok(None),
                (Piece::EndOfFile, Some(parent)) => return Err(self.cut_short(parent)),
                (Piece::Text(text, _), _) if text.trim_ascii().is_empty() => {}
                (Piece::Text(text, span), _) => {
                    let start = span.end - self.slice(span.clone()).trim_ascii_start().len();
                    let message = format!("expected an element, found the text `{}`", excerpt(&text));
                    return Err(self.source.fault(start..span.end, message));
                }
            }
        }
    }

    /// The content of an element that holds only text. The end tag is read.
    pub fn text(&mut self, element: &Tag<'_>) -> Result<Cow<'a, str>> {
        let mut content = Cow::Borrowed("");
        if element.is_empty {
            return Ok(content);
        }
        loop {
            match self.piece()? {
                Piece::Text(text, _) => content += text,
                Piece::End => return Ok(content),
                Piece::EndOfFile => return Err(self.cut_short(element)),
                Piece::Start(tag) => return Err(self.misplaced(&tag, element)),
            }
        }
    }

    /// Reads to the end of an element that may hold nothing.
    pub fn close(&mut self, element: &Tag<'_>) -> Result<()> {
        self.child(Some(element))?.map_or(Ok(()), |tag| Err(self.misplaced(&tag, element)))
    }

    fn piece(&mut self) -> Result<Piece<'a>> {
        loop {
            let start = self.position();
            let event = self.reader.read_event().map_err(|error| {
                let start = self.reader.error_position() as usize;
                self.source.fault(start..self.position(), format!("bad XML: {error}"))
            })?;
            let span = start..self.position();
            return Ok(match event {
                Event::Start(tag) => Piece::Start(self.tag(&tag, span, false)?),
                Event::Empty(tag) => Piece::Start(self.tag(&tag, span, true)?),
                Event::End(_) => Piece::End,
                Event::Eof => Piece::EndOfFile,
                Event::Text(text) => Piece::Text(text.xml10_content(), span),
                Event::CData(text) => Piece::Text(text.xml10_content(), span),
                Event::GeneralRef(_) => Piece::Text(self.expand(self.slice(span.clone()), &span)?, span),
                Event::DocType(_) => {
                    self.entities.declare_all(self.slice(span));
                    continue;
                }
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => continue,
            });
        }
    }

    fn tag(&mut self, start: &BytesStart<'_>, span: Span, is_empty: bool) -> Result<Tag<'a>> {
        // The same text as `start`, but borrowed from the source, which outlives the event.
        let inside = self.slice(span.start + 1..span.start + 1 + start.len());
        let name = inside.get(..start.name().0.len()).unwrap_or_default();
        let mut attributes = SmallVec::new();
        for attribute in Attributes::new(inside, name.len()) {
            let attribute = attribute.map_err(|error| self.source.fault(span.clone(), format!("bad XML: {error}")))?;
            let value = match attribute.value {
                Cow::Borrowed(value) => self.expand(value, &span)?,
                Cow::Owned(value) => self.expand(&value, &span)?.into_owned().into(),
            };
            attributes.push((attribute.key.0, value));
        }
        Ok(Tag { name: name.split_once(':').map_or(name, |(_, local)| local), span, attributes, is_empty })
    }

    fn slice(&self, span: Span) -> &'a str {
        self.source.text.get(span).unwrap_or_default()
    }

    fn expand<'t>(&mut self, text: &'t str, span: &Span) -> Result<Cow<'t, str>> {
        self.entities.expand(text).map_err(|message| self.source.fault(span.clone(), message))
    }

    fn cut_short(&self, open: &Tag<'_>) -> Diagnostic {
        let end = self.source.text.trim_ascii_end().len();
        self.source.fault(end..end, format!("expected `</{}>`, but the file ends", excerpt(open.name)))
    }

    fn misplaced(&self, tag: &Tag<'_>, parent: &Tag<'_>) -> Diagnostic {
        self.source.fault(tag.span.clone(), format!("expected `</{}>`, found `<{}>`", parent.name, excerpt(tag.name)))
    }
}
