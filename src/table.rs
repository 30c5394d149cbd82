//! A table of answers, which owns its terms and so outlives the knowledge base.

use std::fmt;
use std::sync::Arc;

use crate::logic::{self, Terms};
use crate::read::kb::spelling::local_name;
use crate::write::term::qualified;

/// The certain answers of a query. No row stands twice, but for equal groups of GROUP BY. Without ORDER BY, rows are
/// sorted column by column: empty cells, then IRIs, blank nodes and literals, each kind by its text.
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
        assert_eq!(cells.len(), columns.len() * len);
        Self { columns, cells, len }
    }

    /// The names of the variables, without `?`.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// Each row has a cell for each column. A cell is empty where its variable is not bound.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Option<Term>]> {
        let width = self.columns.len();
        (0..self.len).map(move |row| &self.cells[row * width..][..width])
    }
}

/// An individual or a literal in an answer, or a class in a taxonomy. It displays in short, as `.kb` text would have it.
///
/// Clones are cheap. The terms of one result share the memory for their texts, which is freed with the last of them.
#[derive(Clone)]
pub struct Term(Arc<Entry>);

struct Entry {
    pool: Arc<Pool>,
    index: u32,
    /// Whether it displays as its local name.
    is_bare: bool,
}

struct Pool {
    terms: Terms,
    prefixes: Vec<(String, String)>,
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
    /// Each term comes with whether it displays as its local name. The others display with `prefixes`.
    pub(crate) fn pooled<'a>(
        terms: impl Iterator<Item = (logic::Term<'a>, bool)>,
        prefixes: &[(String, String)],
    ) -> Vec<Self> {
        let (terms, are_bare): (Terms, Vec<bool>) = terms.unzip();
        let pool = Arc::new(Pool { terms, prefixes: prefixes.to_vec() });
        let term = |(is_bare, index)| Self(Arc::new(Entry { pool: pool.clone(), index, is_bare }));
        are_bare.into_iter().zip(0..).map(term).collect()
    }

    /// A term that displays as its local name.
    pub(crate) fn bare(term: logic::Term<'_>) -> Self {
        Self::pooled([(term, true)].into_iter(), &[]).remove(0)
    }

    /// Whether this is an IRI, a blank node or a literal.
    pub fn kind(&self) -> TermKind {
        match self.get() {
            logic::Term::Iri(_) => TermKind::Iri,
            logic::Term::Blank(_) => TermKind::Blank,
            logic::Term::Literal(_) => TermKind::Literal,
        }
    }

    /// The whole IRI, the label of the blank node, or the lexical form of the literal.
    pub fn text(&self) -> &str {
        self.get().text()
    }

    /// The IRI of a literal's datatype.
    pub fn datatype(&self) -> Option<&str> {
        self.literal().map(|literal| literal.datatype)
    }

    /// The language tag of a literal, in lower case.
    pub fn language(&self) -> Option<&str> {
        self.literal()?.language
    }

    #[inline]
    pub(crate) fn get(&self) -> logic::Term<'_> {
        self.0.pool.terms.get(self.0.index as usize)
    }

    fn literal(&self) -> Option<logic::Literal<'_>> {
        if let logic::Term::Literal(literal) = self.get() { Some(literal) } else { None }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl Eq for Term {}

impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.get().hash(state);
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_bare {
            f.pad(local_name(self.text()))
        } else {
            f.pad(&qualified(&self.0.pool.prefixes, self.get()))
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
