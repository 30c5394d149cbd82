//! What a user asks, as a rule or in SPARQL.

use super::{Source, kb, sparql};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Question};

/// Reads a query, and gives the warnings. It interns names and expressions in `kb`, but declares no kind.
pub fn question(source: &Source, kb: &mut KnowledgeBase) -> Result<(Question, Vec<Diagnostic>), Diagnostic> {
    if sparql::is_sparql(&source.text) { sparql::read(source, kb) } else { kb::rule::read(source, kb) }
}
