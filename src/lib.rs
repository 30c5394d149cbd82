//! Regular path queries over description-logic knowledge bases, answered with tree automata.

mod diagnostic;
mod logic;
mod read;
mod reason;

pub use diagnostic::Diagnostic;
