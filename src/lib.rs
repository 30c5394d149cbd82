//! Regular path queries over description-logic knowledge bases, answered with tree automata.
//!
//! A [`Loader`] merges OWL, RDF and `.kb` inputs into a [`Reasoner`], which checks consistency and gives the *certain
//! answers* of a query: those that hold in every model.
//!
//! ```
//! use std::time::Duration;
//!
//! use arbory::{Answer, Input, Limits, Loader, Verdict};
//!
//! let family = "
//!     Demigod SubClassOf parent some Deity
//!     Demigod(perseus)
//!     parent(alcaeus, perseus)
//! ";
//! let mut reasoner = Loader::new()
//!     .input(Input::text("family.kb", family))
//!     .limits(Limits::new().time(Duration::from_secs(60)))
//!     .load()?;
//! assert_eq!(reasoner.check()?, Verdict::Yes);
//!
//! // The deity has no name, yet every model has one.
//! let descendants = Input::text("query", "q(?x) :- parent+(?x, ?y), Deity(?y)");
//! match reasoner.query(descendants)? {
//!     Answer::Table(table) => {
//!         let names: Vec<_> = table.rows().flatten().flatten().map(|term| term.text()).collect();
//!         assert_eq!(names, ["alcaeus", "perseus"]);
//!     }
//!     other => panic!("no table: {other:?}"),
//! }
//! # Ok::<(), arbory::Error>(())
//! ```
//!
//! Enums and structs with public fields are `non_exhaustive`, so that a later release may add to them. The exceptions
//! are [`Verdict`], [`Entailment`] and [`Finding`]: yes, no and unknown are all that there can be.

#![warn(missing_docs)]

mod algebra;
mod api;
mod change;
mod circuit;
mod compile;
mod data;
mod database;
mod datalog;
mod diagnostic;
mod diagram;
mod ekab;
mod explain;
mod finite;
mod logic;
mod model;
#[cfg(test)]
mod oracle;
mod parallel;
mod read;
mod reason;
mod rewrite;
mod shortcut;
mod show;
mod table;
mod write;

pub use api::{
    Answer, Applied, Breach, Certification, Change, Citation, Claim, ConcreteDomain, Conflict, Constraint,
    Counterexample, Database, Entailment, Error, Explanation, Explanations, Export, Finding, Flaw, GameSolution, Group,
    Input, Limits, Loader, Model, Pddl, Plan, Precondition, Problem, Reason, Reasoner, Solution, StageStats, Stats,
    Summand, Task, Taxonomy, Topic, Value, Verdict, solve_game,
};
pub use diagnostic::Diagnostic;
pub use diagram::{Diagram, Notation};
pub use explain::Case;
pub use logic::Comparator;
pub use shortcut::Shortcut;
pub use show::View;
pub use table::{Table, Term, TermKind};
pub use write::database::RdfSyntax;
pub use write::datalog::Dialect;
pub use write::results::Format;
