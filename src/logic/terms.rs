//! The texts of many terms, end to end in one string.

use super::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use super::{Literal, Term};

#[derive(Clone, Default)]
pub struct Terms {
    text: String,
    ends: Vec<usize>,
    shapes: Vec<Shape>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Iri,
    Blank,
    /// A literal of `xsd:string`.
    Plain,
    /// The language, a NUL and the text.
    Tagged,
    /// The datatype, a NUL and the text.
    Typed,
}

/// A term in the pieces that are stored, so that it can be looked up without a copy.
#[derive(Clone, Copy, Hash)]
pub struct Key<'a> {
    shape: Shape,
    qualifier: Option<&'a str>,
    text: &'a str,
}

impl<'a> From<Term<'a>> for Key<'a> {
    #[inline]
    fn from(term: Term<'a>) -> Self {
        let (shape, qualifier, text) = match term {
            Term::Iri(iri) => (Shape::Iri, None, iri),
            Term::Blank(label) => (Shape::Blank, None, label),
            Term::Literal(Literal { text, language: Some(language), .. }) => (Shape::Tagged, Some(language), text),
            Term::Literal(Literal { text, datatype: XSD_STRING, .. }) => (Shape::Plain, None, text),
            Term::Literal(Literal { text, datatype, .. }) => (Shape::Typed, Some(datatype), text),
        };
        Self { shape, qualifier, text }
    }
}

impl Terms {
    pub fn push(&mut self, Key { shape, qualifier, text }: Key<'_>) {
        if let Some(qualifier) = qualifier {
            self.text.extend([qualifier, "\0"]);
        }
        self.text.push_str(text);
        self.ends.push(self.text.len());
        self.shapes.push(shape);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn shape(&self, index: usize) -> Shape {
        self.shapes[index]
    }

    #[inline]
    pub fn get(&self, index: usize) -> Term<'_> {
        let stored = &self.text[self.start(index)..self.ends[index]];
        let parts = || stored.split_once('\0').unwrap_or_default();
        Term::Literal(match self.shapes[index] {
            Shape::Iri => return Term::Iri(stored),
            Shape::Blank => return Term::Blank(stored),
            Shape::Plain => Literal { text: stored, datatype: XSD_STRING, language: None },
            Shape::Tagged => Literal { text: parts().1, datatype: RDF_LANG_STRING, language: Some(parts().0) },
            Shape::Typed => Literal { text: parts().1, datatype: parts().0, language: None },
        })
    }

    #[inline]
    pub fn has_at(&self, index: usize, Key { shape, qualifier, text }: Key<'_>) -> bool {
        let stored = &self.text.as_bytes()[self.start(index)..self.ends[index]];
        let rest = match qualifier {
            Some(qualifier) => stored.strip_prefix(qualifier.as_bytes()).and_then(|rest| rest.strip_prefix(b"\0")),
            None => Some(stored),
        };
        rest == Some(text.as_bytes()) && self.shapes[index] == shape
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before])
    }
}

impl<'a> Extend<Term<'a>> for Terms {
    fn extend<I: IntoIterator<Item = Term<'a>>>(&mut self, terms: I) {
        terms.into_iter().for_each(|term| self.push(term.into()));
    }
}
