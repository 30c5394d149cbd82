//! Positive two-way regular path queries (Calvanese, Eiter and Ortiz, "Answering Regular Path Queries in Expressive
//! Description Logics").

use super::{Concept, Name, Part, Role};

/// An index into [`Query::variables`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Variable(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Argument {
    Variable(Variable),
    /// An individual or a literal.
    Constant(Name),
}

/// `?x = ?y` is a path along the identity role. An `And` of nothing always matches, and an `Or` of nothing never.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Pattern {
    Member(Concept, Argument),
    Path(Role, Argument, Argument),
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
}

/// An answer variable ranges over names. Any other may also match an unnamed element.
#[derive(Clone, Debug)]
pub struct Query {
    /// The name of each variable, without its `?`.
    pub variables: Vec<String>,
    /// Without repeats.
    pub answer: Vec<Variable>,
    pub body: Pattern,
}

/// What a user asks.
#[derive(Clone, Debug)]
pub enum Question {
    /// Yes or no: the query has no answer variable.
    Ask(Query),
    /// A table: the rows of all the parts. A column takes the answer variable of its name, and is empty in a part
    /// that has none. There is one part unless the branches of a SPARQL UNION bind different columns.
    Select { columns: Vec<String>, parts: Vec<Query> },
}

impl Pattern {
    /// The same formula, with what `replace` makes of each atom.
    pub fn with_atoms(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::And(parts) => Self::And(parts.iter().map(|part| part.with_atoms(replace)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| part.with_atoms(replace)).collect()),
            atom => replace(atom),
        }
    }

    /// The concept or the role of each atom.
    pub fn parts(&self) -> Vec<Part> {
        match *self {
            Self::Member(concept, _) => vec![Part::Concept(concept)],
            Self::Path(role, ..) => vec![Part::Role(role)],
            Self::And(ref parts) | Self::Or(ref parts) => parts.iter().flat_map(Self::parts).collect(),
        }
    }
}

impl Query {
    /// The names of the answer variables.
    pub fn columns(&self) -> Vec<&str> {
        self.answer.iter().map(|variable| self.variables[variable.0 as usize].as_str()).collect()
    }
}
