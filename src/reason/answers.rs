//! Certain answers, between two bounds.
//!
//! The matches in the certain world are answers. If a model needs no guess, they are all. Otherwise the matches in one
//! model are the candidates. Each further model strikes out all the candidates that do not match in it, and a candidate
//! that matches in every model is an answer.

use arbory_automata::{Budget, Exhausted};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::atom::Atom;
use super::forbid::{Forbidder, Scene};
use super::ground::Grounding;
use super::join::{Join, Tuple};
use super::walking::Walker;
use super::world::World;
use crate::compile::CompiledQuery;
use crate::shortcut::{Shortcut, Shortcuts};

/// How many matches are forbidden after one model, at most, if there are fewer candidates than that.
const MATCHES_A_ROUND: usize = 100_000;
/// How many assumptions the SAT solver may be given in vain before it is given fewer at a time.
const WASTED_ASSUMPTIONS: usize = 1 << 16;

/// If a query without answer variables has no answer, the world is left a model in which it does not match.
pub fn certain_answers(
    world: &mut World,
    grounding: &mut Grounding,
    query: &CompiledQuery,
    shortcuts: Shortcuts,
    budget: &Budget,
) -> Result<FxHashSet<Tuple>, Exhausted> {
    let revision = world.revision;
    let trusts_the_certain = shortcuts.has(Shortcut::LeastModel);
    let mut answers = if trusts_the_certain {
        world.with_certain(|world| Join::new(world, query, budget).answers())?
    } else {
        FxHashSet::default()
    };
    if query.answer.is_empty() && !answers.is_empty() {
        return Ok(answers);
    }
    if grounding.find_model(world, &[], budget)?.is_err() {
        // The knowledge base has a model, so it is the denial of the query that has none.
        return Ok(FxHashSet::from_iter([Tuple::new()]));
    }
    if world.revision != revision {
        // More may be certain now.
        return certain_answers(world, grounding, query, shortcuts, budget);
    }
    if world.has_guesses() || !trusts_the_certain {
        let matches = Join::new(world, query, budget).answers()?.into_iter().filter(|tuple| !answers.contains(tuple));
        let open = matches.sorted().map(|tuple| (grounding.fresh(), tuple)).collect();
        let mut sieve = Sieve { world, grounding, query, budget, open, forbidder: Forbidder::default() };
        answers.extend(sieve.run()?);
    }
    Ok(answers)
}

struct Sieve<'a> {
    world: &'a mut World,
    grounding: &'a mut Grounding,
    query: &'a CompiledQuery,
    budget: &'a Budget,
    /// The candidates, each under the atom that says it has no match.
    open: IndexMap<Atom, Tuple, FxBuildHasher>,
    forbidder: Forbidder,
}

impl Sieve<'_> {
    /// Asks for models that refute many candidates at once. A core of one is an answer; a larger core thins the batch.
    fn run(&mut self) -> Result<Vec<Tuple>, Exhausted> {
        let mut answers = Vec::new();
        let mut waiting: std::collections::VecDeque<Atom> = self.open.keys().copied().collect();
        let (mut batch, mut width, mut wasted) = (Vec::from(std::mem::take(&mut waiting)), self.open.len(), 0);
        self.examine(&batch)?;
        loop {
            batch.retain(|selector| self.open.contains_key(selector));
            if batch.is_empty() {
                waiting.retain(|selector| self.open.contains_key(selector));
                batch.extend(waiting.drain(..width.min(waiting.len())));
            }
            if batch.is_empty() {
                return Ok(answers);
            }
            match self.grounding.find_model(self.world, &batch, self.budget)?.as_ref().map_err(Vec::as_slice) {
                Ok(()) => {
                    self.examine(&batch)?;
                    (width, wasted) = (width.saturating_mul(2), 0);
                    continue;
                }
                // What the game learns from rejecting a match needs no selector.
                Err([]) if self.query.answer.is_empty() => return Ok(vec![Tuple::new()]),
                Err([]) => return Err(Exhausted::Unconfirmed),
                Err([certain]) => answers.extend(self.open.swap_remove(certain)),
                Err([.., last]) => {
                    batch.retain(|selector| selector != last);
                    waiting.push_back(*last);
                }
            }
            wasted += batch.len();
            if wasted > WASTED_ASSUMPTIONS {
                (width, wasted) = (batch.len().div_ceil(2), 0);
                batch.drain(width..).rev().for_each(|selector| waiting.push_front(selector));
            }
        }
    }

    /// Strikes out the candidates that do not match in the world, and forbids the matches of those in the batch.
    fn examine(&mut self, batch: &[Atom]) -> Result<(), Exhausted> {
        let before = (self.open.len(), self.grounding.clause_count());
        let assumed: FxHashSet<Atom> = batch.iter().copied().collect();
        let most = (MATCHES_A_ROUND / batch.len().max(1)).max(2);
        let mut join = Join::new(self.world, self.query, self.budget);
        let walker = Walker::new(self.world, self.world.game.product().complement().matcher().walks());
        let mut scene =
            Scene { world: self.world, walker, query: self.query, grounding: self.grounding, budget: self.budget };
        self.forbidder.forget_world();
        self.open.sort_unstable_keys();
        for (selector, tuple) in std::mem::take(&mut self.open) {
            let is_assumed = assumed.contains(&selector);
            let matches = join.matches(&tuple, if is_assumed { most } else { 1 })?;
            if is_assumed {
                matches.iter().try_for_each(|seating| self.forbidder.forbid(selector, seating, &mut scene))?;
            }
            if !matches.is_empty() {
                self.open.insert(selector, tuple);
            }
        }
        let is_stuck = !batch.is_empty() && before == (self.open.len(), self.grounding.clause_count());
        if is_stuck { Err(Exhausted::Unconfirmed) } else { Ok(()) }
    }
}
