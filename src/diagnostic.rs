//! Located messages about the input, for errors and warnings alike.

use std::fmt;
use std::ops::Range;

use crate::logic::{KnowledgeBase, Origin};

/// What is wrong with an input, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    place: Option<Box<Place>>,
    notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: Option<u32>,
    /// The text of that line, and the bytes of it that are at fault.
    excerpt: Option<(String, Range<usize>)>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, notes: Vec::new() }
    }

    /// In `file`, on `line` unless that is 0.
    pub(crate) fn on_line(mut self, file: &str, line: u32) -> Self {
        self.place = Some(Box::new(Place { file: file.to_owned(), line: (line > 0).then_some(line), excerpt: None }));
        self
    }

    pub(crate) fn at_origin(self, kb: &KnowledgeBase, origin: Origin) -> Self {
        self.on_line(kb.file_name(origin.file), origin.line)
    }

    /// At the bytes `span` of `text`, which is the whole of `file`.
    pub(crate) fn at(mut self, file: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        let end = text.ceil_char_boundary(span.end.clamp(start, line_end));
        let line = text[..start].matches('\n').count() as u32 + 1;
        let excerpt = (text[line_start..line_end].to_owned(), start - line_start..end - line_start);
        self.place = Some(Box::new(Place { file: file.to_owned(), line: Some(line), excerpt: Some(excerpt) }));
        self
    }

    /// At the bytes `span` of `text`, which is the line `line` of `file`.
    pub(crate) fn in_line(self, file: &str, line: u32, text: &str, span: Range<usize>) -> Self {
        let mut located = self.at(file, text, span);
        located.place.iter_mut().for_each(|place| place.line = Some(line));
        located
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// What is wrong, in one line and without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the file at fault.
    pub fn file(&self) -> Option<&str> {
        self.place.as_ref().map(|place| place.file.as_str())
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<u32> {
        self.place.as_ref()?.line
    }

    /// The text of that line, and the bytes of it that are at fault.
    pub fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        let (text, span) = self.place.as_ref()?.excerpt.as_ref()?;
        Some((text, span.clone()))
    }

    /// Further remarks, such as how to mend the fault.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file(), self.line()) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            _ => {}
        }
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\n  {note}"))
    }
}

impl std::error::Error for Diagnostic {}
