//! Satisfiability in finite models. Three procedures take turns, with more effort each round:
//!
//! ```text
//! search     SAT, one size after another        ─► a smallest model
//! proof      the automata's emptiness check     ─► no model at all
//! counting   linear inequalities on the types   ─► no finite model
//! ```
//!
//! Effort is counted in conflicts, gates and polls, so the outcome does not depend on the speed of the machine.

mod counting;
mod polarity;
mod problem;
mod proof;
pub mod search;
#[cfg(test)]
mod tests;
mod weaken;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arbory_automata::Budget;

pub use self::problem::{Definitions, Goal, Meaning, Model, Problem, signature};
use self::proof::Prover;
use self::search::Search;
use crate::logic::KnowledgeBase;
use crate::reason::{Settings, Stop};

/// What one round may spend.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How many sizes the search may have tried by its end.
    sizes: usize,
    /// It tries no further size once its circuits add up to this.
    gates: usize,
    /// For one goal at one size.
    conflicts: Option<u32>,
    /// For one run of the automata.
    polls: u64,
    /// The polls for one system of inequalities.
    pivots: u64,
}

const ROUNDS: [Effort; 4] = [
    Effort { sizes: 3, gates: 200_000, conflicts: Some(2_000), polls: 50_000, pivots: 0 },
    Effort { sizes: 6, gates: 600_000, conflicts: Some(5_000), polls: 500_000, pivots: 50_000 },
    Effort { sizes: 24, gates: 2_000_000, conflicts: Some(20_000), polls: 5_000_000, pivots: 500_000 },
    Effort { sizes: 256, gates: 6_000_000, conflicts: Some(100_000), polls: 20_000_000, pivots: 4_000_000 },
];

const LAST: Effort = ROUNDS[ROUNDS.len() - 1];
/// Settles every size up to a given bound.
const EXHAUSTIVE: Effort = Effort { sizes: usize::MAX, gates: usize::MAX, conflicts: None, ..LAST };
/// Lets the automata finish.
const PATIENT: Effort = Effort { sizes: 0, polls: u64::MAX, pivots: 0, ..LAST };

pub enum Outcome {
    Found {
        model: Model,
        is_smallest: bool,
    },
    Refuted,
    /// With the reason.
    Open(String),
}

/// How large a thing is looked for, and how far the search has come.
#[derive(Clone, Default)]
pub struct Horizon {
    /// With a bound on the elements, every size up to it is settled, however long that takes.
    pub most: Option<usize>,
    /// Every size below this is ruled out. Another thread may read it when a limit ends the search.
    pub least: Arc<AtomicUsize>,
}

impl Horizon {
    pub fn raise(&self, least: usize) {
        self.least.fetch_max(least, Ordering::Relaxed);
    }

    pub fn ruled_out(&self) -> Option<usize> {
        self.least.load(Ordering::Relaxed).checked_sub(1)
    }
}

/// The only statements of `kb` are the definitions of datatypes.
pub fn decide(
    kb: &mut KnowledgeBase,
    problem: &Problem,
    settings: &Settings,
    horizon: &Horizon,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let rounds = ROUNDS.into_iter().chain(horizon.most.map(|_| EXHAUSTIVE)).chain([PATIENT]);
    in_rounds(kb, problem, settings, horizon, rounds, budget)
}

/// Whether a little effort shows that there is no finite model.
pub fn is_quickly_refuted(
    kb: &mut KnowledgeBase,
    problem: &Problem,
    settings: &Settings,
    budget: &Budget,
) -> Result<bool, Stop> {
    let outcome = in_rounds(kb, problem, settings, &Horizon::default(), [ROUNDS[0]], budget)?;
    Ok(matches!(outcome, Outcome::Refuted))
}

fn in_rounds(
    kb: &mut KnowledgeBase,
    problem: &Problem,
    settings: &Settings,
    horizon: &Horizon,
    rounds: impl IntoIterator<Item = Effort>,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let mut search = Search::new(kb, problem, &settings.domain, horizon, budget);
    let mut prover = Prover::new(kb, problem, settings, budget);
    for effort in rounds {
        if let Some(model) = search.advance(kb, effort)? {
            let (model, is_smallest) =
                search.shrink(kb, model, if horizon.most.is_some() { EXHAUSTIVE } else { LAST })?;
            return Ok(Outcome::Found { model, is_smallest });
        }
        for goal in search.open_goals() {
            if prover.refutes(goal, search.core(goal), effort)? {
                search.close(goal);
            }
        }
        if search.open_goals().is_empty() {
            return Ok(Outcome::Refuted);
        }
    }
    let reason = prover.obstacle(search.open_goals()[0]);
    Ok(Outcome::Open(search.obstacle().map_or(reason.clone(), |other| format!("{reason}; {other}"))))
}
