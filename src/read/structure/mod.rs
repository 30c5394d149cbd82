//! What the readers of functional syntax, OWL/XML and Manchester syntax share. All three spell out the objects of
//! "OWL 2 Structural Specification and Functional-Style Syntax".

mod axioms;
mod document;
mod element;
mod expressions;
#[cfg(test)]
mod tests;
mod tokens;

pub use document::{Bound, Document, Filler, excerpt, facet};
pub use element::{Content, Element, entity_kind};
pub use tokens::{Dialect, Token, TokenKind, Tokens};

/// Bytes of the source text.
pub type Span = std::ops::Range<usize>;

pub type Result<T> = std::result::Result<T, crate::diagnostic::Diagnostic>;
