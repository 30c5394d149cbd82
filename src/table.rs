//! A table of answers, which owns its terms and so outlives the knowledge base.

use std::fmt;
use std::sync::Arc;

use crate::logic;

/// The certain answers of a query. No row stands twice, and rows are sorted column by column: empty cells, then IRIs,
/// blank nodes and literals, each kind by its text.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Table {
    columns: Vec<String>,
    /// Row after row.
    cells: Vec<Option<Term>>,
    /// A table with no column has one row or none.
    len: usize,
}

impl Table {
    pub(crate) fn new(columns: Vec<String>, cells: Vec<Option<Term>>, len: usize) -> Self {
        debug_assert_eq!(cells.len(), columns.len() * len);
        Self { columns, cells, len }
    }

    /// The names of the variables, without `?`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Each row has a cell for each column. A cell is empty where a branch of a `UNION` does not bind its variable.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Option<Term>]> {
        let width = self.columns.len();
        (0..self.len).map(move |row| &self.cells[row * width..][..width])
    }
}

/// An individual or a literal in an answer, or a class in a taxonomy. It displays in short, as `.kb` text would have it. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Term(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    kind: TermKind,
    text: Box<str>,
    datatype: Option<Box<str>>,
    language: Option<Box<str>>,
    short: Box<str>,
}

/// The kinds of RDF term.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum TermKind {
    /// An IRI. A bare name of `.kb` text is an IRI with no scheme.
    Iri,
    /// A blank node of the data.
    Blank,
    /// A data value.
    Literal,
}

impl Term {
    pub(crate) fn new(term: logic::Term<'_>, short: String) -> Self {
        let (kind, text, datatype, language) = match term {
            logic::Term::Iri(iri) => (TermKind::Iri, iri, None, None),
            logic::Term::Blank(label) => (TermKind::Blank, label, None, None),
            logic::Term::Literal(value) => (TermKind::Literal, value.text, Some(value.datatype), value.language),
        };
        let (datatype, language) = (datatype.map(Box::from), language.map(Box::from));
        Self(Arc::new(Parts { kind, text: text.into(), datatype, language, short: short.into() }))
    }

    /// Whether this is an IRI, a blank node or a literal.
    pub fn kind(&self) -> TermKind {
        self.0.kind
    }

    /// The whole IRI, the label of the blank node, or the lexical form of the literal.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The IRI of a literal's datatype.
    pub fn datatype(&self) -> Option<&str> {
        self.0.datatype.as_deref()
    }

    /// The language tag of a literal, in lower case.
    pub fn language(&self) -> Option<&str> {
        self.0.language.as_deref()
    }

    /// All but the short form, which depends on the knowledge base.
    fn identity(&self) -> (TermKind, &str, Option<&str>, Option<&str>) {
        (self.kind(), self.text(), self.datatype(), self.language())
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Term {}

impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.short)
    }
}
