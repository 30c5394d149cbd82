//! The language: names, concepts, roles, axioms, queries and actions, with no reasoning and no syntax.

mod action;
mod axiom;
mod expression;
mod knowledge_base;
mod name;
mod parts;
mod query;
mod rows;
mod signature;
mod simplify;
mod substitution;
mod terms;
pub mod vocabulary;

pub use action::{Action, Assignment, Atom, Call, Extent, Predicate, Update};
pub use axiom::{Axiom, Characteristic, FeaturePath};
pub use expression::{
    Comparator, Comparison, Concept, ConceptNode, DataRange, DataRangeNode, Expressions, Facet, MAX_COUNT, Operand,
    Role, RoleNode,
};
pub use knowledge_base::{Fact, FileId, KnowledgeBase, Origin, Statement};
pub use name::{Kind, Literal, Name, Names, Term};
pub use parts::Part;
pub use query::{Argument, Pattern, Query, Question, Variable};
pub use rows::Rows;
pub use signature::Signature;
pub use substitution::{Replacements, Substitution};
pub use terms::Terms;
