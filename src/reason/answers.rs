//! Certain answers, between two bounds.
//!
//! The matches in the certain world are answers. If a model needs no guess, they are all. Otherwise the matches in one
//! model are the candidates. Each further model strikes out all the candidates that do not match in it, and a candidate
//! that matches in every model is an answer.

use arbory_automata::matching::Variable;
use arbory_automata::{Budget, Exhausted};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Settings;
use super::atom::Atom;
use super::forbid::{Forbidder, Scene};
use super::ground::Grounding;
use super::join::{Join, Part, Tuple};
use super::walking::Walker;
use super::world::World;
use crate::compile::CompiledQuery;
use crate::parallel;
use crate::shortcut::Shortcut;

/// How many matches are forbidden after one model, at most, if there are fewer candidates than that.
const MATCHES_A_ROUND: usize = 100_000;
/// How many assumptions the SAT solver may be given in vain before it is given fewer at a time.
const WASTED_ASSUMPTIONS: usize = 1 << 16;

/// Fewer roots do not pay for a thread.
const ROOTS_A_THREAD: usize = 1 << 12;

/// If a query without answer variables has no answer, the world is left a model in which it does not match.
pub fn certain_answers(
    world: &mut World,
    grounding: &mut Grounding,
    query: &CompiledQuery,
    settings: &Settings,
    budget: &Budget,
) -> Result<Vec<Tuple>, Exhausted> {
    let (revision, trusts_the_certain) = (world.revision, settings.shortcuts.has(Shortcut::LeastModel));
    let matches = |world: &World| matches(world, query, settings.threads.get(), budget);
    let mut answers = if trusts_the_certain { world.with_certain(matches)? } else { Vec::new() };
    if query.answer.is_empty() && !answers.is_empty() {
        note_match(world, query, budget)?;
        return Ok(answers);
    }
    if grounding.find_model(world, &[], budget)?.is_err() {
        // The knowledge base has a model, so it is the denial of the query that has none.
        return Ok(vec![Tuple::new()]);
    }
    if world.revision != revision {
        // More may be certain now.
        return certain_answers(world, grounding, query, settings, budget);
    }
    if world.has_guesses() || !trusts_the_certain {
        let candidates = matches(world)?.into_iter().filter(|tuple| answers.binary_search(tuple).is_err());
        let open = candidates.map(|tuple| (grounding.fresh(), tuple)).collect();
        let mut sieve = Sieve { world, grounding, query, budget, open, forbidder: Forbidder::default() };
        answers.extend(sieve.run()?);
    }
    Ok(answers)
}

/// Tells the journal, if there is one, of a match of a yes-or-no query.
fn note_match(world: &mut World, query: &CompiledQuery, budget: &Budget) -> Result<(), Exhausted> {
    if world.journal.is_some()
        && query.answer.is_empty()
        && let Some(seating) = Join::new(world, query, budget).matches(&Tuple::new(), 1)?.pop()
    {
        let seats = (0..).map(Variable).zip(seating).filter_map(|(variable, seat)| Some((variable, seat?)));
        world.note_match(seats.map(|(variable, seat)| (variable, seat.node, seat.item.is_some())).collect());
    }
    Ok(())
}

/// The answers in the world as it stands, in order. Each thread starts its matches on a part of the roots.
fn matches(world: &World, query: &CompiledQuery, threads: usize, budget: &Budget) -> Result<Vec<Tuple>, Exhausted> {
    // A search from a constant has few places to start, and would only be repeated.
    let parts = if query.constants.is_empty() { threads.min(world.graph.len() / ROOTS_A_THREAD).max(1) } else { 1 };
    let search = |&index: &usize| Join::new(world, query, budget).answers(Part { index, parts });
    let found: Vec<_> = parallel::beside(|| search(&0), &(1..parts).collect_vec(), search).into_iter().try_collect()?;
    Ok(found.into_iter().reduce(|all, more| all.into_iter().merge(more).dedup().collect()).unwrap_or_default())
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
        note_match(self.world, self.query, self.budget)?;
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
