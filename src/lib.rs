//! Regular path queries over description-logic knowledge bases, answered with tree automata.

mod diagnostic;
mod logic;
#[cfg(test)]
mod model;
mod read;
mod reason;
mod write;

pub use diagnostic::Diagnostic;
