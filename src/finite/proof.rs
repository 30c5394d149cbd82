//! Refutes the goals of a problem, one at a time: first from the premises that the search has needed, then from all.

use std::num::NonZeroUsize;

use arbory_automata::Budget;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::polarity::add_definitions;
use super::weaken::weakened;
use super::{Effort, Problem, counting, signature};
use crate::compile::value_of;
use crate::logic::{Axiom, Characteristic, Extent, Kind, KnowledgeBase, Origin, Signature};
use crate::reason::{Engine, Settings, Stop};

const ONLY_INFINITE: &str =
    "there may be an infinite model or a large one, and counting does not rule out the large ones";

/// A goal, and the premises that are used.
type Attempt = (usize, Vec<usize>);

pub struct Prover<'a> {
    /// Holds the statements of one attempt.
    kb: KnowledgeBase,
    datatypes: Vec<Axiom>,
    origin: Origin,
    problem: &'a Problem,
    settings: Settings,
    budget: &'a Budget,
    /// Why the automata do not refute an attempt.
    obstacles: FxHashMap<Attempt, String>,
    /// The attempts whose inequalities have a solution.
    countable: FxHashSet<Attempt>,
}

impl<'a> Prover<'a> {
    pub fn new(kb: &KnowledgeBase, problem: &'a Problem, settings: &Settings, budget: &'a Budget) -> Self {
        let (datatypes, mut kb) = (kb.statements.iter().map(|it| it.axiom.clone()).collect(), kb.vocabulary());
        let origin = Origin { file: kb.add_file("the formula to refute"), line: 0 };
        // Unique names do not hold of variables, and polls are counted alike only on one thread.
        let settings = Settings { unique_names: false, threads: NonZeroUsize::MIN, ..settings.clone() };
        let (obstacles, countable) = Default::default();
        Self { kb, datatypes, origin, problem, settings, budget, obstacles, countable }
    }

    pub fn refutes(&mut self, goal: usize, core: Vec<usize>, effort: Effort) -> Result<bool, Stop> {
        let attempts = [(goal, core), self.with_all_premises(goal)].into_iter().dedup().collect_vec();
        for attempt in &attempts {
            if !self.obstacles.contains_key(attempt) && self.is_empty(attempt, effort.polls)? {
                return Ok(true);
            }
        }
        for attempt in attempts.into_iter().filter(|_| effort.pivots > 0) {
            if !self.countable.contains(&attempt) {
                let (axioms, share) = (self.axioms(&attempt), self.budget.share(effort.pivots));
                match counting::refutes(&mut self.kb, &axioms, &share) {
                    Ok(true) => return Ok(true),
                    Ok(false) => _ = self.countable.insert(attempt),
                    Err(_) => self.budget.check()?,
                }
            }
        }
        Ok(false)
    }

    /// Why a goal stands.
    pub fn obstacle(&self, goal: usize) -> String {
        self.obstacles.get(&self.with_all_premises(goal)).map_or(ONLY_INFINITE, String::as_str).to_owned()
    }

    fn with_all_premises(&self, goal: usize) -> Attempt {
        (goal, (0..self.problem.premises.len()).collect())
    }

    fn axioms(&mut self, (goal, used): &Attempt) -> Vec<Axiom> {
        let Problem { premises, goals, definitions, distinct, .. } = self.problem;
        let mut axioms = used.iter().map(|&premise| premises[premise].clone()).collect_vec();
        axioms.extend(goals[*goal].formula.clone().conjuncts());

        // The search takes a compared property to be functional, so it never blames the premise that says so.
        let signature = signature(&self.kb, definitions, &axioms);
        for property in &signature.compared {
            let Extent::Pairs(role) = property.extent(&mut self.kb.expressions) else { continue };
            let functional = Axiom::Characteristic(Characteristic::Functional, role);
            if premises.contains(&functional) || goals[*goal].given.contains(&functional) {
                axioms.push(functional);
            }
        }
        let is_wanted = |name: &&_| used.len() == premises.len() || signature.individuals.contains(*name);
        axioms.push(
            self.kb.expressions.simplified_axiom(Axiom::Distinct(distinct.iter().filter(is_wanted).copied().collect())),
        );
        add_definitions(&mut self.kb, definitions, &mut axioms);
        axioms
    }

    /// Whether the automata show, within so many polls, that there is no model.
    fn is_empty(&mut self, attempt: &Attempt, polls: u64) -> Result<bool, Stop> {
        let (axioms, share) = (self.axioms(attempt), self.budget.share(polls));
        let obstacle = match self.has_model(&axioms, &share) {
            Ok(false) => return Ok(true),
            Ok(true) => ONLY_INFINITE.to_owned(),
            Err(stop) => {
                let weaker = weakened(&mut self.kb, &axioms);
                if share.check().is_ok() && matches!(self.has_model(&weaker, &share), Ok(false)) {
                    return Ok(true);
                }
                if share.check().is_err() {
                    return Ok(self.budget.check().map(|()| false)?);
                }
                match stop {
                    Stop::Refused(fault) => format!("the automata cannot decide this: {}", fault.message()),
                    Stop::Unknown(why) => why,
                }
            }
        };
        self.obstacles.insert(attempt.clone(), obstacle);
        Ok(false)
    }

    fn has_model(&mut self, axioms: &[Axiom], budget: &Budget) -> Result<bool, Stop> {
        let kb = &mut self.kb;
        kb.statements.clear();
        self.datatypes.iter().chain(axioms).unique().for_each(|axiom| kb.state(axiom.clone(), self.origin));
        let Signature { mut individuals, variables, .. } = Signature::of(kb, axioms);
        // The automata let `HasKey` bind only what has an IRI.
        if self.problem.keyed.is_none() && axioms.iter().any(|axiom| matches!(axiom, Axiom::HasKey(..))) {
            for variable in variables {
                let name = kb.names.fresh("named");
                kb.state(Axiom::Same(vec![variable, name]), self.origin);
                individuals.insert(name);
            }
        }
        let opaque = kb.names.of_kind(Kind::Value).filter(|&literal| value_of(kb, literal).is_none()).collect_vec();
        match &self.problem.keyed {
            Some(keyed) => individuals.extend(keyed),
            None if opaque.len() > 1 => kb.state(Axiom::Distinct(opaque), self.origin),
            None => {}
        }
        kb.names.forget(Kind::Individual);
        individuals.into_iter().for_each(|name| kb.names.declare(name, Kind::Individual));
        Engine::new(kb, &self.settings, budget)?.is_consistent(kb, budget)
    }
}
