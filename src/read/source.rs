//! What all readers take and give.

use std::ops::Range;

use arbory_automata::Budget;

use crate::diagnostic::Diagnostic;
use crate::logic::{FileId, Origin};

/// How deep expressions may nest. Every stage recurses over them.
pub const MAX_NESTING: usize = 2000;

/// Ends the reading once the budget is exhausted.
#[inline]
pub fn poll(budget: &Budget) -> Result<(), Diagnostic> {
    budget.check().map_err(|why| Diagnostic::new(format!("reading was stopped: {why}")))
}

/// One decoded input.
pub struct Source {
    pub file: FileId,
    /// As messages show it.
    pub name: String,
    pub text: String,
}

impl Source {
    /// A message about the bytes `span` of the text.
    pub fn fault(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(&self.name, &self.text, span)
    }
}

/// What a document says of itself, and what its reader passed over.
#[derive(Default)]
pub struct Header {
    /// The ontology's IRI and version IRI.
    pub iris: Vec<String>,
    pub imports: Vec<(String, Origin)>,
    /// Axioms outside the logic, such as SWRL rules: warnings, or errors under `--strict`.
    pub skipped: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}
