//! What running, verifying and planning come to. All texts are in `.kb` syntax, and read back beside the same files.

use itertools::Itertools;

use super::session::cite;
use super::{Citation, Reason};
use crate::change::{self, Example};
use crate::diagram::Diagram;
use crate::logic::{KnowledgeBase, Name};
use crate::write::database::Edit;
use crate::write::{self, Speller};

/// The outcome of a search for a model, a counterexample or a plan.
#[derive(Clone, PartialEq, Eq, Debug)]
#[must_use]
pub enum Finding<T> {
    /// One exists, and has been checked by running it.
    Found(T),
    /// It is proved that none exists.
    None,
    /// Neither was shown.
    #[non_exhaustive]
    Unknown {
        /// Why the search ended.
        reason: Reason,
        /// None exists of up to so many elements or, for a plan, steps.
        ruled_out: Option<usize>,
    },
}

/// A finite database that a search has found.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Database {
    /// How many elements it has.
    pub elements: usize,
    /// Its facts, its names that are equal, and its elements that have no fact.
    pub statements: Vec<String>,
    /// Whether every smaller size was ruled out.
    pub is_smallest: bool,
}

/// The difference that a run makes.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Change {
    /// The facts that only the new database has.
    pub added: Vec<String>,
    /// The facts that only the old one has.
    pub removed: Vec<String>,
}

/// A constraint that is false.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Breach {
    /// The constraint, and where it was written.
    pub constraint: Citation,
    /// Each element, or pair, at which it fails. A formula with `or` or `not` may fail at none in particular.
    pub faults: Vec<Vec<String>>,
}

/// A database after a run.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Applied {
    /// The whole new file.
    pub text: String,
    /// Whether that is RDF, and not `.kb` text.
    pub is_rdf: bool,
    /// How it differs from the old one.
    pub change: Change,
    /// The constraints that it breaks.
    pub breaches: Vec<Breach>,
}

/// A valid database that a run spoils.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The database before.
    pub database: Database,
    /// Each variable, with its `?`, and the element that it stands for.
    pub values: Vec<(String, String)>,
    /// The calls, with those elements.
    pub run: Vec<String>,
    /// What they do.
    pub change: Change,
    /// What is false afterwards.
    pub breaches: Vec<Breach>,
    /// The database before the run.
    pub before: Diagram,
    /// The database after it, with the change and the elements at fault marked.
    pub after: Diagram,
}

/// What must hold before a run, and suffices, for the claim about it to hold after.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Precondition {
    /// The calls.
    pub run: Vec<String>,
    /// All of these must hold.
    pub formulas: Vec<String>,
    /// These give their meaning to the names that stand for long expressions and for conditions.
    pub definitions: Vec<String>,
}

/// Calls that lead to a goal.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// In order.
    pub steps: Vec<String>,
    /// The database to start from, where the planner chose it.
    pub start: Option<Database>,
    /// Each variable, with its `?`, for which the planner chose an element.
    pub values: Vec<(String, String)>,
    /// The elements that the given database needs to gain.
    pub fresh: Vec<String>,
}

/// Turns results into text.
pub(super) struct Reporter<'a> {
    pub kb: &'a KnowledgeBase,
    pub speller: Speller<'a>,
}

impl Reporter<'_> {
    pub fn database(&self, Example { contents, is_smallest, .. }: &Example) -> Database {
        let speller = &self.speller;
        let pairs =
            contents.aliases.iter().copied().chain(contents.facts.iter().map(|fact| (fact.subject, fact.object)));
        let mentioned: rustc_hash::FxHashSet<_> = pairs.flat_map(|(one, other)| [one, other]).collect();
        let alone =
            contents.individuals.iter().filter(|name| !mentioned.contains(name)).map(|&name| speller.element(name));
        let aliases =
            contents.aliases.iter().map(|&(one, other)| format!("{} = {}", speller.name(one), speller.name(other)));
        let facts = contents.facts.iter().sorted().map(|&fact| speller.fact(fact));
        let statements = alone.chain(aliases).chain(facts).collect();
        Database { elements: contents.individuals.len(), statements, is_smallest: *is_smallest }
    }

    pub fn change(&self, edit: &Edit) -> Change {
        let [added, removed] =
            [&edit.added, &edit.removed].map(|facts| facts.iter().map(|&it| self.speller.fact(it)).collect());
        Change { added, removed }
    }

    pub fn breaches(&self, breaches: &[change::Breach]) -> Vec<Breach> {
        let breach = |breach: &change::Breach| Breach {
            constraint: cite(self.kb, &breach.statement),
            faults: breach.faults.iter().map(|fault| self.names(fault)).collect(),
        };
        breaches.iter().map(breach).collect()
    }

    pub fn counterexample(&self, found: &change::verify::Counterexample) -> Counterexample {
        let at_fault = found.breaches.iter().flat_map(|breach| breach.faults.concat()).collect_vec();
        let [before, after] = write::model::database(&self.speller, &found.example.contents, &found.edit, &at_fault);
        Counterexample {
            before,
            after,
            database: self.database(&found.example),
            values: self.values(&found.example.values),
            run: found.run.iter().map(|call| self.speller.call(call)).collect(),
            change: self.change(&found.edit),
            breaches: self.breaches(&found.breaches),
        }
    }

    pub fn plan(&self, plan: &change::plan::Plan) -> Plan {
        Plan {
            steps: plan.steps.iter().map(|call| self.speller.call(call)).collect(),
            start: plan.start.as_ref().map(|example| self.database(example)),
            values: self.values(&plan.values),
            fresh: self.names(&plan.fresh),
        }
    }

    fn names(&self, names: &[Name]) -> Vec<String> {
        names.iter().map(|&name| self.speller.name(name)).collect()
    }

    fn values(&self, values: &[(Name, Name)]) -> Vec<(String, String)> {
        values.iter().map(|&(variable, element)| (self.speller.name(variable), self.speller.name(element))).collect()
    }
}
