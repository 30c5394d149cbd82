//! SPARQL beyond one pattern of classes and paths.
//!
//! ```text
//! triples ─► goals ─► plan ─► relations (each from the engine) ─► tables ─► FILTER, OPTIONAL, ORDER BY, … (spareval)
//! ```
//!
//! Nothing here reasons. A variable for a class or a property takes each name in turn, a triple of the schema is a
//! subsumption, and a typical member is a new individual. The engine answers what is left.

mod agreement;
mod class;
mod evaluate;
mod goal;
mod matches;
pub mod parts;
mod planner;
mod relation;
mod schema;
mod solve;
mod spellings;
mod tables;
#[cfg(test)]
mod tests;
pub mod tree;

use spargebra::algebra::GraphPattern;

pub use self::class::{Class, Step};
pub use self::evaluate::evaluate;
pub use self::goal::{Atom, Goal, Lookup, Plan, Schema};
pub use self::planner::{Planner, connected};
use crate::logic::{Argument, Variable};

/// A query whose patterns are answered one by one, and then combined.
pub struct Compound {
    pub form: Form,
    /// Selects the columns of the form. Each block stands in it as a [`tree::placeholder`].
    pub pattern: GraphPattern,
    pub base: Option<String>,
    pub blocks: Vec<Block>,
    /// The name of each variable of the blocks, and of the form.
    pub variables: Vec<String>,
}

pub enum Form {
    Ask,
    Select {
        columns: Vec<String>,
        is_ordered: bool,
    },
    /// A variable that is not among the columns is a blank node, which is new for each row.
    Construct {
        columns: Vec<Variable>,
        template: Vec<[Argument; 3]>,
    },
}

/// Triple patterns, paths and unions that no other operator parts.
pub struct Block {
    /// The variables that the rest of the query looks at.
    pub columns: Vec<Variable>,
    pub answers: Plan,
    /// Whether an aggregate reads it.
    pub is_aggregated: bool,
    /// Under an aggregate that counts repeats, the matches among names. An answer counts once for each, and at least once.
    pub matches: Option<Plan>,
}
