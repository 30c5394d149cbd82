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

mod api;
mod change;
mod circuit;
mod compile;
mod data;
mod database;
mod datalog;
mod diagnostic;
mod ekab;
mod finite;
mod logic;
#[cfg(test)]
mod model;
mod parallel;
mod read;
mod reason;
mod rewrite;
mod shortcut;
mod table;
mod write;

pub use api::{
    Answer, Applied, Breach, Change, Citation, Claim, ConcreteDomain, Conflict, Constraint, Counterexample, Database,
    Entailment, Error, Export, Finding, Flaw, Group, Input, Limits, Loader, Pddl, Plan, Precondition, Problem, Reason,
    Reasoner, Solution, StageStats, Stats, Summand, Task, Taxonomy, Value, Verdict,
};
pub use diagnostic::Diagnostic;
pub use logic::Comparator;
pub use shortcut::Shortcut;
pub use table::{Table, Term, TermKind};
pub use write::database::RdfSyntax;
pub use write::datalog::Dialect;
pub use write::results::Format;
