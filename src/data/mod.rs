//! Data values and sets of them, after "OWL 2 Structural Specification", section 4, and XML Schema 1.1, part 2.
//!
//! [`value`] reads a literal, a [`ValueSet`] is a data range, and a [`Partition`] reduces the data ranges of a
//! knowledge base to finitely many disjoint cells. A [`Theory`] solves constraints between values.
//! Nothing here knows of individuals.

mod automaton;
mod chart;
mod concrete;
mod datatype;
mod facet;
mod float;
mod language;
mod lexical;
mod number;
mod partition;
mod pattern;
mod set;
mod size;
mod spelling;
mod steps;
mod surd;
#[cfg(test)]
mod tests;
mod time;
mod value;
mod words;
mod xml;

pub use concrete::{Conjunction, Constraint, Domain, Relation, Sign, Theory};
pub use datatype::is_known;
pub use lexical::value;
pub use partition::Partition;
pub use set::ValueSet;
pub use spelling::{OTHER, Spelling, spelling};
pub use surd::Surd;
pub use value::Value;
