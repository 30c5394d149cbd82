//! XML as a stream of tags, with namespaces, `xml:base` and `xml:lang` applied and references replaced.

use std::borrow::Cow;
use std::collections::BTreeSet;

use itertools::Itertools;
use oxiri::IriRef;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::decode::Text;
use super::entities::Entities;
use super::source::{MAX_DATA_NESTING, MAX_NESTING, check_namespace};
use super::structure::{Result, excerpt};
use crate::diagnostic::Diagnostic;

const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// A start tag. Its end comes as a [`Piece::End`] even if it is written `<name/>`.
pub struct Tag {
    /// As written, with any prefix.
    pub name: String,
    /// Without the declarations of namespaces.
    pub attributes: Vec<(String, String)>,
    pub line: u32,
}

pub enum Piece {
    Start(Tag),
    End,
    EndOfFile,
}

pub struct Xml<'a> {
    reader: Reader<Text<'a>>,
    buffer: Vec<u8>,
    entities: Entities,
    /// The text before the latest piece, and the line on which that piece begins.
    text: String,
    line: u32,
    /// While an XML literal is read: its canonical form so far.
    literal: Option<String>,
    /// For each open element, how many bindings, bases and languages were in scope outside it.
    scopes: Vec<[usize; 3]>,
    bindings: Vec<(String, String)>,
    bases: Vec<IriRef<String>>,
    languages: Vec<String>,
}

impl<'a> Xml<'a> {
    pub fn new(text: Text<'a>, base: &str) -> Self {
        let mut reader = Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            buffer: Vec::new(),
            entities: Entities::new(0),
            text: String::new(),
            line: 1,
            literal: None,
            scopes: Vec::new(),
            bindings: Vec::new(),
            bases: vec![IriRef::parse_unchecked(base.to_owned())],
            languages: Vec::new(),
        }
    }

    /// The next tag. After an end tag, the scope of its element is gone.
    pub fn next(&mut self) -> Result<Piece> {
        self.text.clear();
        let mut buffer = std::mem::take(&mut self.buffer);
        let piece = loop {
            buffer.clear();
            self.line = self.reader.get_ref().line();
            let event = self.reader.read_event_into(&mut buffer).map_err(|error| self.malformed(&error))?;
            self.entities.allow_for(event.len());
            match event {
                Event::Start(start) | Event::Empty(start) => break Piece::Start(self.enter(&start)?),
                Event::End(_) => break self.leave(),
                Event::Eof if self.scopes.is_empty() => break Piece::EndOfFile,
                Event::Eof => return Err(self.fault(self.line, "expected an end tag, but the file ends")),
                Event::Text(text) => self.text.push_str(&text),
                Event::CData(text) => self.text.push_str(&text),
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", &*name);
                    let replacement = self.expand(&reference)?;
                    self.text.push_str(&replacement);
                }
                Event::DocType(doctype) => self.entities.declare_all(&doctype),
                Event::Comment(comment) => self.keep_in_literal(["<!--", &comment, "-->"]),
                Event::PI(instruction) => self.keep_in_literal(["<?", &instruction, "?>"]),
                Event::Decl(_) => {}
            }
        };
        self.buffer = buffer;
        Ok(piece)
    }

    /// The text between the latest piece and the one before.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Refuses text before the latest piece.
    pub fn expect_no_text(&self) -> Result<()> {
        match self.text.trim_ascii_start() {
            "" => Ok(()),
            text => {
                let line = self.line.saturating_sub(text.matches('\n').count() as u32);
                Err(self.fault(line, format!("expected an element, found the text `{}`", excerpt(text))))
            }
        }
    }

    /// The prefixes in scope, each with its namespace.
    pub fn bindings(&self) -> &[(String, String)] {
        &self.bindings
    }

    pub fn language(&self) -> &str {
        self.languages.last().map_or("", String::as_str)
    }

    /// The absolute form of an IRI reference.
    pub fn resolve<'t>(&self, reference: &'t str) -> Cow<'t, str> {
        let reference = reference.trim_ascii();
        let parsed = IriRef::parse_unchecked(reference);
        match self.bases.last() {
            Some(base) if !parsed.is_absolute() => base.resolve_unchecked(&parsed).into_inner().into(),
            _ => reference.into(),
        }
    }

    /// The namespace and the local part of a name. With no prefix it is in the default namespace.
    pub fn split<'n>(&self, name: &'n str) -> Result<(&str, &'n str)> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        match self.bindings.iter().rfind(|(bound, _)| bound == prefix) {
            Some((_, namespace)) => Ok((namespace, local)),
            None if prefix == "xml" => Ok((XML, local)),
            None if prefix.is_empty() => Ok(("", local)),
            None => Err(self.fault(self.line, format!("the prefix of `{}` is not declared", excerpt(name)))),
        }
    }

    /// Reads to the end of the open element. Its content comes in the form of "Exclusive XML Canonicalization".
    pub fn literal(&mut self) -> Result<String> {
        self.literal = Some(String::new());
        // The open elements of the literal, each with the number of bindings written outside it.
        let (mut open, mut written) = (Vec::new(), Vec::new());
        loop {
            let markup = match self.next()? {
                Piece::Start(tag) => {
                    open.push((tag.name.clone(), written.len()));
                    self.canonical(&tag, &mut written)?
                }
                _ if let Some((name, outside)) = open.pop() => {
                    written.truncate(outside);
                    format!("</{name}>")
                }
                _ => {
                    self.keep_in_literal([]);
                    return Ok(self.literal.take().unwrap_or_default());
                }
            };
            self.keep_in_literal([&markup]);
        }
    }

    pub fn fault(&self, line: u32, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).on_line(self.reader.get_ref().name(), line)
    }

    fn enter(&mut self, start: &BytesStart<'_>) -> Result<Tag> {
        if self.scopes.len() == MAX_DATA_NESTING {
            return Err(self.fault(self.line, format!("elements may nest at most {MAX_DATA_NESTING} deep")));
        }
        self.scopes.push([self.bindings.len(), self.bases.len(), self.languages.len()]);
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute.map_err(|error| self.fault(self.line, format!("bad XML: {error}")))?;
            let spaced = attribute.value.replace(['\n', '\t'], " ");
            let value = if spaced.contains('&') { self.expand(&spaced)?.into_owned() } else { spaced };
            let name = attribute.key.into_inner();
            match name.split_once(':').unwrap_or((name, "")) {
                ("xmlns", prefix) => {
                    self.check_length(&value)?;
                    self.bindings.push((prefix.to_owned(), value));
                    continue;
                }
                ("xml", "base") if self.bases.len() > MAX_NESTING => {
                    return Err(self.fault(self.line, format!("`xml:base` may nest at most {MAX_NESTING} deep")));
                }
                ("xml", "base") => {
                    let base = self.resolve(&value).into_owned();
                    self.check_length(&base)?;
                    self.bases.push(IriRef::parse_unchecked(base));
                }
                ("xml", "lang") => {
                    self.check_length(&value)?;
                    self.languages.push(value.clone());
                }
                _ => {}
            }
            attributes.push((name.to_owned(), value));
        }
        Ok(Tag { name: start.name().into_inner().to_owned(), attributes, line: self.line })
    }

    fn check_length(&self, inherited: &str) -> Result<()> {
        check_namespace(inherited.len()).map_err(|message| self.fault(self.line, message))
    }

    fn leave(&mut self) -> Piece {
        if let Some([bindings, bases, languages]) = self.scopes.pop() {
            self.bindings.truncate(bindings);
            self.bases.truncate(bases);
            self.languages.truncate(languages);
        }
        Piece::End
    }

    fn expand<'t>(&mut self, text: &'t str) -> Result<Cow<'t, str>> {
        self.entities.expand(text).map_err(|message| self.fault(self.line, message))
    }

    fn malformed(&self, error: &quick_xml::Error) -> Diagnostic {
        match error {
            quick_xml::Error::Io(error) if let Some(known) = error.get_ref().and_then(|inner| inner.downcast_ref()) => {
                Diagnostic::clone(known)
            }
            _ => self.fault(self.line, format!("bad XML: {error}")),
        }
    }

    /// Adds the pending text and then `markup` to the literal, if one is being read.
    fn keep_in_literal<const N: usize>(&mut self, markup: [&str; N]) {
        if let Some(literal) = &mut self.literal {
            literal.push_str(&escape(&self.text, &['&', '<', '>', '\r']));
            literal.extend(markup);
            self.text.clear();
        }
    }

    /// A start tag that declares just the namespaces that it uses and that are not `written` around it.
    fn canonical(&self, tag: &Tag, written: &mut Vec<(String, String)>) -> Result<String> {
        let mut used = BTreeSet::from([(tag.name.split_once(':').map_or("", |name| name.0), self.split(&tag.name)?.0)]);
        let mut attributes = BTreeSet::new();
        for (name, value) in &tag.attributes {
            let mut order = ("", name.as_str());
            if let Some((prefix, _)) = name.split_once(':') {
                order = self.split(name)?;
                used.insert((prefix, order.0));
            }
            attributes.insert((order, name, value));
        }
        let mut pairs = Vec::new();
        for (prefix, namespace) in used {
            let around = written.iter().rfind(|(bound, _)| bound == prefix).map_or("", |(_, namespace)| namespace);
            if prefix != "xml" && around != namespace {
                pairs.push((if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") }, namespace));
                written.push((prefix.to_owned(), namespace.to_owned()));
            }
        }
        pairs.extend(attributes.into_iter().map(|(_, name, value)| (name.clone(), value.as_str())));
        let quoted = |value| escape(value, &['&', '<', '"', '\t', '\n', '\r']);
        let pairs = pairs.into_iter().map(|(name, value)| format!(" {name}=\"{}\"", quoted(value))).join("");
        Ok(format!("<{}{pairs}>", tag.name))
    }
}

fn escape(text: &str, special: &[char]) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            _ if !special.contains(&character) => escaped.push(character),
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            _ => escaped.push_str(&format!("&#x{:X};", character as u32)),
        }
    }
    escaped
}
