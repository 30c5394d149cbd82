//! The tree that functional syntax and OWL/XML both spell out. A reader holds one axiom's tree at a time.

use super::{Document, Result, Span, excerpt};
use crate::diagnostic::Diagnostic;
use crate::logic::{Kind, Name, Term};

pub struct Element<'a> {
    pub content: Content<'a>,
    pub span: Span,
}

pub enum Content<'a> {
    /// An IRI, an anonymous individual or a literal.
    Name(Name),
    Count(u64),
    /// `Keyword(…)` or `<Keyword>…</Keyword>`. The lists of `HasKey` have an empty keyword.
    Form(&'a str, Vec<Element<'a>>),
}

/// The kind of entity that a form with this keyword names.
pub fn entity_kind(keyword: &str) -> Option<Kind> {
    Some(match keyword {
        "Class" => Kind::Class,
        "ObjectProperty" => Kind::ObjectProperty,
        "DataProperty" => Kind::DataProperty,
        "AnnotationProperty" => Kind::AnnotationProperty,
        "Datatype" => Kind::Datatype,
        "NamedIndividual" => Kind::Individual,
        _ => return None,
    })
}

impl Element<'_> {
    /// The keyword of a form, and its arguments.
    pub(super) fn form(&self) -> Option<(&str, Arguments<'_>)> {
        match &self.content {
            Content::Form(keyword, rest) => Some((keyword, Arguments { form: self, keyword, rest })),
            _ => None,
        }
    }

    /// The IRI here, if it is bare or marked as an entity of this kind.
    pub(super) fn entity(&self, kind: Kind, document: &Document<'_>) -> Option<Name> {
        let bare = match &self.content {
            Content::Form(keyword, inside) if inside.len() == 1 && entity_kind(keyword) == Some(kind) => &inside[0],
            _ => self,
        };
        bare.name(document, |term| matches!(term, Term::Iri(_)))
    }

    pub(super) fn name(&self, document: &Document<'_>, accept: impl Fn(Term<'_>) -> bool) -> Option<Name> {
        match self.content {
            Content::Name(name) if accept(document.kb.names.term(name)) => Some(name),
            _ => None,
        }
    }

    /// The error for an element that is not `what`.
    pub(super) fn expected(&self, what: &str, document: &Document<'_>) -> Diagnostic {
        let found = match self.content {
            Content::Form(keyword, _) if !keyword.is_empty() => keyword,
            _ => &document.source.text[self.span.clone()],
        };
        document.source.fault(self.span.clone(), format!("expected {what}, found `{}`", excerpt(found)))
    }
}

/// Reads an element as a `T`.
pub(super) type Reader<T> = fn(&mut Document<'_>, &Element<'_>) -> Result<T>;

/// The arguments of a form that are yet to be read.
pub(super) struct Arguments<'a> {
    form: &'a Element<'a>,
    keyword: &'a str,
    pub rest: &'a [Element<'a>],
}

impl<'a> Arguments<'a> {
    pub fn next(&mut self, document: &Document<'_>) -> Result<&'a Element<'a>> {
        self.rest.split_off_first().ok_or_else(|| {
            document.source.fault(self.form.span.clone(), format!("`{}` needs another argument", self.keyword))
        })
    }

    pub fn one<T>(&mut self, document: &mut Document<'_>, read: Reader<T>) -> Result<T> {
        read(document, self.next(document)?)
    }

    /// All that are left, and at least one. The standard often asks for two, but editors write lists of one.
    pub fn all<T>(&mut self, document: &mut Document<'_>, read: Reader<T>) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(self.rest.len());
        while items.is_empty() || !self.rest.is_empty() {
            items.push(self.one(document, read)?);
        }
        Ok(items)
    }

    pub fn finish(self, document: &Document<'_>) -> Result<()> {
        match self.rest.first() {
            Some(extra) => Err(extra.expected(&format!("the end of `{}`", self.keyword), document)),
            None => Ok(()),
        }
    }
}
