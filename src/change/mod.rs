//! Updates of databases under constraints: to run them, to verify them, and to plan them.
//!
//! ```text
//!                  ┌─► apply ─► the new database, and what it breaks
//! actions ─────────┤
//!  + constraints   └─► regress ─► a formula about the database before ─► finite ─► verify, plan
//! ```

pub mod apply;
mod example;
pub mod plan;
pub mod precondition;
mod regress;
#[cfg(test)]
mod tests;
pub mod verify;

use arbory_automata::Budget;
use itertools::Itertools;

pub use self::example::Example;
use crate::compile::expect_functional;
use crate::database::{Binding, Fault, Ranges, Semantics, State, Universe};
use crate::diagnostic::Diagnostic;
use crate::finite::{self, Horizon, Outcome, Problem};
use crate::logic::{Axiom, FileId, Kind, KnowledgeBase, Name, Signature, Statement};
use crate::reason::{Settings, Stop};
use crate::write;

/// The constraints and actions, with room for the names and expressions that one command makes.
#[derive(Clone)]
pub struct Schema {
    /// Its only statements are the definitions of datatypes.
    pub kb: KnowledgeBase,
    pub constraints: Vec<Statement>,
    pub settings: Settings,
    pub horizon: Horizon,
    pub warnings: Vec<Diagnostic>,
}

/// A formula that is false, and the elements or pairs that show it.
pub struct Breach {
    pub statement: Statement,
    pub faults: Vec<Vec<Name>>,
}

impl Schema {
    /// All that `loaded` states is a constraint, but for what `database` does.
    pub fn new(loaded: &KnowledgeBase, database: Option<FileId>, settings: &Settings, horizon: Horizon) -> Self {
        let mut kb = loaded.vocabulary();
        kb.actions.clone_from(&loaded.actions);
        let facts = loaded.atoms().filter(|(_, origin)| Some(origin.file) != database);
        let facts = facts.map(|(fact, origin)| Statement { axiom: fact.axiom(&mut kb.expressions), origin });
        let statements = loaded.statements.iter().filter(|it| Some(it.origin.file) != database).cloned();
        let constraints = statements.chain(facts).sorted_by_key(|statement| statement.origin).collect_vec();
        kb.statements
            .extend(constraints.iter().filter(|it| matches!(it.axiom, Axiom::DatatypeDefinition(..))).cloned());
        Self { kb, constraints, settings: settings.clone(), horizon, warnings: Vec::new() }
    }

    /// No database can say which element a blank node of another file is.
    pub fn refuse_blank_nodes(&self) -> Result<(), Diagnostic> {
        let has_blank = |signature: Signature| signature.individuals.iter().any(|&name| self.kb.names.is_blank(name));
        let constraints = self.constraints.iter().map(|it| (Signature::of(&self.kb, [&it.axiom]), it.origin));
        let actions = self
            .kb
            .actions
            .iter()
            .enumerate()
            .map(|(place, it)| (self.with_actions(Signature::default(), [place]), it.origin));
        match constraints.chain(actions).find_map(|(signature, origin)| has_blank(signature).then_some(origin)) {
            Some(origin) => Err(Diagnostic::new("a constraint or an action cannot speak of a blank node")
                .at_origin(&self.kb, origin)
                .note("give the individual a name, or give the file as the database")),
            None => Ok(()),
        }
    }

    /// A smallest finite model, in the sense of OWL: every individual denotes, and `HasKey` binds only those with an IRI.
    pub fn finite_model(&mut self, budget: &Budget) -> Result<Option<Example>, Stop> {
        let individuals = self.kb.names.of_kind(Kind::Individual).collect_vec();
        let keyed = individuals.iter().copied().filter(|&name| !self.kb.names.is_blank(name)).collect_vec();
        let signature = Signature { individuals: individuals.into_iter().collect(), ..Signature::default() };
        let problem = Problem { goals: vec![Axiom::TRUE.into()], keyed: Some(keyed), ..self.problem(&[], &signature) };
        let Some((example, _)) = self.search(&problem, |_| signature, budget)? else { return Ok(None) };
        let ((universe, state), ranges) = (example.contents.open(&self.kb, []), Ranges::new(&self.kb));
        let semantics = Semantics { keyed: problem.keyed.as_deref(), ..self.semantics(&universe, &ranges, budget) };
        confirm(breaches(semantics, &state, &[], &self.constraints)?.is_empty())?;
        Ok(Some(example))
    }

    /// That of the constraints and of some more formulas.
    fn signature<'a>(&'a self, more: impl IntoIterator<Item = &'a Statement>) -> Signature {
        Signature::of(&self.kb, self.constraints.iter().chain(more).map(|statement| &statement.axiom))
    }

    fn with_actions(&self, mut signature: Signature, actions: impl IntoIterator<Item = usize>) -> Signature {
        actions.into_iter().unique().for_each(|action| signature.add_action(&self.kb, &self.kb.actions[action]));
        signature
    }

    /// A problem with no goal yet, about the valid databases that meet `pre` and have the terms of `signature`.
    fn problem(&self, pre: &[Statement], signature: &Signature) -> Problem {
        Problem {
            premises: self.constraints.iter().chain(pre).map(|statement| statement.axiom.clone()).collect(),
            terms: signature.terms().collect(),
            distinct: signature.individuals.iter().copied().filter(|_| self.settings.unique_names).collect(),
            ..Problem::default()
        }
    }

    /// A smallest model, and a database for it with the terms that `signature` gives for the goal that it meets.
    fn search(
        &mut self,
        problem: &Problem,
        signature: impl FnOnce(usize) -> Signature,
        budget: &Budget,
    ) -> Result<Option<(Example, finite::Model)>, Stop> {
        self.expect_functional_paths(problem)?;
        match finite::decide(&mut self.kb, problem, &self.settings, &self.horizon, budget)? {
            Outcome::Found { model, is_smallest } => {
                let example = Example::new(&mut self.kb, &model, &signature(model.goal), is_smallest)?;
                Ok(Some((example, model)))
            }
            Outcome::Refuted => Ok(None),
            Outcome::Open(why) => Err(Stop::Unknown(why)),
        }
    }

    /// As in the open world, the searches compare values only along properties that are declared functional.
    fn expect_functional_paths(&mut self, problem: &Problem) -> Result<(), Stop> {
        let compared = finite::signature(&self.kb, &problem.definitions, problem.formulas()).compared;
        let datatypes = std::mem::replace(&mut self.kb.statements, self.constraints.clone());
        let mut stored = compared.into_iter().filter(|property| !problem.definitions.contains_key(property));
        let outcome = stored.try_for_each(|property| expect_functional(&self.kb, property));
        self.kb.statements = datatypes;
        Ok(outcome?)
    }

    /// What is claimed of all databases is idle if there is none.
    fn warn_if_vacuous(&mut self, pre: &[Statement], budget: &Budget) -> Result<(), Stop> {
        let problem = Problem { goals: vec![Axiom::TRUE.into()], ..self.problem(pre, &self.signature(pre)) };
        if finite::is_quickly_refuted(&mut self.kb, &problem, &self.settings, budget)? {
            let formulas = if pre.is_empty() { "the constraints" } else { "the constraints and the precondition" };
            self.warnings.push(Diagnostic::new(format!("no database meets {formulas}, so nothing can go wrong")));
        }
        Ok(())
    }

    fn semantics<'a>(&'a self, universe: &'a Universe, ranges: &'a Ranges, budget: &'a Budget) -> Semantics<'a> {
        Semantics { kb: &self.kb, universe, ranges, domain: &self.settings.domain, keyed: None, budget }
    }
}

fn breaches(
    semantics: Semantics<'_>,
    state: &State,
    binding: &Binding,
    statements: &[Statement],
) -> Result<Vec<Breach>, Stop> {
    let mut found = Vec::new();
    for statement in statements {
        let faults = semantics.evaluator(state, binding).faults(&statement.axiom);
        let faults = faults.map_err(|stop| located(stop, semantics, statement))?;
        let named = |fault: Fault| fault.into_iter().map(|node| semantics.universe.name(node)).collect_vec();
        if !faults.is_empty() {
            let faults = faults.into_iter().filter(|fault| !fault.is_empty()).map(named).collect();
            found.push(Breach { statement: statement.clone(), faults });
        }
    }
    Ok(found)
}

fn located(stop: Stop, Semantics { kb, budget, .. }: Semantics<'_>, Statement { axiom, origin }: &Statement) -> Stop {
    let text = write::kb::axiom(kb, axiom);
    match stop {
        Stop::Refused(fault) => Stop::Refused(fault.at_origin(kb, *origin).note(format!("in `{text}`"))),
        Stop::Unknown(why) if budget.check().is_ok() => {
            Stop::Unknown(format!("{why}: `{text}` at {}", kb.place(*origin)))
        }
        stop => stop,
    }
}

/// Whatever a search finds is checked by plain evaluation before anyone sees it.
fn confirm(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Unknown("what the search found failed its replay, which is a bug".into())) }
}
