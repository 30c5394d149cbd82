//! What all readers take and give.

use std::ops::Range;

use arbory_automata::Budget;

use crate::diagnostic::Diagnostic;
use crate::logic::{FileId, Origin};

/// How deep expressions may nest. Every stage recurses over them.
pub const MAX_NESTING: usize = 2000;

/// How deep the brackets of Turtle and the elements of RDF/XML may nest. A list may be written as deep as it is long.
pub const MAX_DATA_NESTING: usize = 500_000;

/// The most bytes of a text that is written once and becomes part of many names.
const MAX_NAMESPACE: usize = 2000;

/// Checks the length of such a text. The error is a message.
pub fn check_namespace(length: usize) -> Result<(), String> {
    if length > MAX_NAMESPACE {
        return Err(format!("a namespace, a base or a language may be at most {MAX_NAMESPACE} bytes long"));
    }
    Ok(())
}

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
