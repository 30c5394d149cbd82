//! The search through the states of a grounded task.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use arbory_automata::{Budget, Counter};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::derive::{Deriver, Table, relevant};
use super::ground::{GroundEffect, Grounded, Id};
use super::heuristic::Heuristic;
use super::knowledge::Knowledge;
use crate::datalog::Tuple;
use crate::finite::Horizon;
use crate::reason::Stop;

/// How many turns the preferred operators gain when the estimate improves, as in Richter and Helmert, "Preferred
/// Operators and Deferred Evaluation in Satisficing Planning".
const BOOST: i64 = 1000;
/// How many states are reported to the budget at a time.
const COUNTED: usize = 256;

/// A bit for each stored atom.
type State = SmallVec<[u64; 2]>;

/// The state before, and the operator.
type Link = (u32, u32);

pub struct Space<'a, 'k> {
    grounded: &'a Grounded,
    knowledge: &'a mut Knowledge<'k>,
    budget: &'a Budget,
    by_head: Table,
    /// The atoms that the goal, consistency or some effect on those depends on. No other is stored.
    matters: Vec<bool>,
    /// The triggers of effects whose additions alone contradict the ontology.
    fatal: Vec<bool>,
    visited: IndexMap<State, Link, FxBuildHasher>,
    /// By the part of a state that the ontology sees, the atoms that the pipeline adds.
    told: FxHashMap<Vec<Id>, Rc<[Id]>>,
}

impl<'a, 'k> Space<'a, 'k> {
    pub fn new(grounded: &'a Grounded, knowledge: &'a mut Knowledge<'k>, budget: &'a Budget) -> Result<Self, Stop> {
        let by_head = Table::new(grounded.atoms.len(), grounded.rules.iter().map(|rule| rule.head).zip(0..));
        let seen = grounded.stored.iter().positions(|&predicate| !knowledge.is_exact && knowledge.sees(predicate));
        let mut outputs = seen.map(|atom| atom as Id).chain([grounded.goal, grounded.inconsistent]).collect_vec();
        let matters = loop {
            let matters = relevant(grounded, &by_head, outputs.iter().copied());
            let has_use = |changed: &[Id]| changed.iter().any(|&atom| matters[atom as usize]);
            let useful = grounded
                .effects
                .iter()
                .positions(|effect| effect.as_ref().is_some_and(|it| has_use(&it.adds) || has_use(&it.deletes)));
            let count = outputs.len();
            outputs.extend(useful.filter(|&trigger| !matters[trigger]).map(|trigger| trigger as Id));
            if outputs.len() == count {
                break matters;
            }
        };
        let (fatal, (visited, told)) = (fatal(grounded, &by_head, budget)?, Default::default());
        Ok(Self { grounded, knowledge, budget, by_head, matters, fatal, visited, told })
    }

    pub fn breadth_first(&mut self, horizon: &Horizon) -> Result<Option<Vec<u32>>, Stop> {
        let (grounded, init) = (self.grounded, self.init());
        let mut judge = Deriver::new(grounded, &relevant(grounded, &self.by_head, [grounded.goal]));
        let (mut full, mut triggers) = (Deriver::new(grounded, &self.matters), Vec::new());
        let mut successors = vec![(init, (u32::MAX, 0))];
        let (mut depth, mut end_of_layer) = (0, 0);
        for next in 0.. {
            for (state, link) in successors.drain(..) {
                let Some(place) = self.visit(state, link)? else { continue };
                self.derive(&mut judge, place)?;
                if judge.holds[grounded.goal as usize] && self.is_consistent(&mut full, place)? {
                    return Ok(Some(self.path(place)));
                }
            }
            if next == self.visited.len() {
                break;
            }
            if next == end_of_layer {
                (depth, end_of_layer) = (depth + 1, self.visited.len());
                horizon.raise(depth);
                self.budget.record(Counter::Steps, depth);
            }
            if self.is_consistent(&mut full, next)? {
                self.triggers(&full, &mut triggers);
                for group in triggers.chunk_by(|one, other| one.0 == other.0) {
                    successors.push((self.apply(next, group), (next as u32, group[0].0)));
                }
            }
        }
        Ok(None)
    }

    /// Greedy best-first search. A state is estimated only when its turn comes, and waits under its parent's estimate.
    pub fn greedy(&mut self) -> Result<Option<Vec<u32>>, Stop> {
        let (mut full, mut heuristic) =
            (Deriver::new(self.grounded, &self.matters), Heuristic::new(self.grounded, &self.by_head, &self.fatal));
        // Each waiting successor is a state, and the range of its triggers.
        let (mut triggers, mut all_triggers, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        let (mut queues, mut turns, mut best) = ([BinaryHeap::new(), BinaryHeap::new()], [0, 0], u32::MAX);
        let mut next = Some((self.init(), (u32::MAX, 0)));
        while let Some((state, link)) = next {
            if let Some(place) = self.visit(state, link)?
                && self.is_consistent(&mut full, place)?
                && let Some(estimate) = heuristic.estimate(&full)
            {
                if full.holds[self.grounded.goal as usize] {
                    return Ok(Some(self.path(place)));
                }
                if estimate < best {
                    (best, turns[1]) = (estimate, turns[1] - BOOST);
                }
                self.triggers(&full, &mut triggers);
                for group in triggers.chunk_by(|one, other| one.0 == other.0) {
                    let queues = &mut queues[..1 + usize::from(heuristic.preferred.contains(&group[0].0))];
                    queues.iter_mut().for_each(|queue| queue.push(Reverse((estimate, waiting.len()))));
                    waiting.push((place, all_triggers.len()..all_triggers.len() + group.len()));
                    all_triggers.extend_from_slice(group);
                }
            }
            let turn = (0..2).filter(|&queue| !queues[queue].is_empty()).min_by_key(|&queue| turns[queue]);
            next = turn.and_then(|queue| {
                turns[queue] += 1;
                let Reverse((_, entry)) = queues[queue].pop()?;
                let (parent, group) = (waiting[entry].0, &all_triggers[waiting[entry].1.clone()]);
                Some((self.apply(parent, group), (parent as u32, group[0].0)))
            });
        }
        Ok(None)
    }

    fn init(&self) -> State {
        let mut state = State::from_elem(0, self.grounded.stored.len().div_ceil(64));
        self.add(&mut state, &self.grounded.init);
        state
    }

    fn add(&self, state: &mut State, atoms: &[Id]) {
        atoms
            .iter()
            .filter(|&&atom| self.matters[atom as usize])
            .for_each(|&atom| state[atom as usize / 64] |= 1 << (atom % 64));
    }

    /// The place of a state that is new.
    fn visit(&mut self, state: State, link: Link) -> Result<Option<usize>, Stop> {
        self.budget.check()?;
        let (place, entry) = (self.visited.len(), self.visited.entry(state));
        if entry.index() < place {
            return Ok(None);
        }
        entry.or_insert(link);
        if place % COUNTED == COUNTED - 1 {
            self.budget.count(Counter::Visited, COUNTED);
        }
        Ok(Some(place))
    }

    fn state(&self, place: usize) -> &State {
        self.visited.get_index(place).expect("no state is forgotten").0
    }

    fn derive(&mut self, deriver: &mut Deriver<'_>, place: usize) -> Result<(), Stop> {
        let told = if self.knowledge.is_exact { None } else { Some(self.told(place)?) };
        deriver.derive(atoms(self.state(place)).chain(told.iter().flat_map(|told| told.iter().copied())));
        Ok(())
    }

    fn is_consistent(&mut self, full: &mut Deriver<'_>, place: usize) -> Result<bool, Stop> {
        self.derive(full, place).map(|()| !full.holds[self.grounded.inconsistent as usize])
    }

    fn told(&mut self, place: usize) -> Result<Rc<[Id]>, Stop> {
        let Grounded { atoms: all, stored, rigid, told, inconsistent, .. } = self.grounded;
        let seen = atoms(self.state(place)).filter(|&atom| self.knowledge.sees(stored[atom as usize])).collect_vec();
        if let Some(known) = self.told.get(&seen) {
            return Ok(known.clone());
        }
        let facts = seen
            .iter()
            .map(|&atom| (stored[atom as usize], &all[atom as usize].1))
            .chain(rigid.iter().map(|(it, tuple)| (*it, tuple)));
        let atoms = self.knowledge.ask(facts)?.map_or(Rc::from([*inconsistent]), |answers| {
            let facts = told
                .iter()
                .zip(&answers)
                .flat_map(|(&relation, rows)| rows.iter().map(move |row| (relation, Tuple::from_slice(row))));
            facts.filter_map(|fact| Some(all.get_index_of(&fact)? as Id)).collect()
        });
        Ok(self.told.entry(seen).or_insert(atoms).clone())
    }

    /// The atoms that trigger an effect, each after its operator, in order. Operators with a fatal one are left out.
    fn triggers(&self, full: &Deriver<'_>, triggers: &mut Vec<(u32, Id)>) {
        triggers.clear();
        triggers.extend(
            full.derived
                .iter()
                .filter_map(|&atom| Some((self.grounded.effects[atom as usize].as_ref()?.operator, atom))),
        );
        triggers.sort_unstable();
        let doomed = triggers.iter().filter(|it| self.fatal[it.1 as usize]).map(|it| it.0).collect_vec();
        triggers.retain(|(operator, _)| doomed.binary_search(operator).is_err());
    }

    fn apply(&self, parent: usize, triggers: &[(u32, Id)]) -> State {
        let mut state = State::from_slice(self.state(parent));
        let effects = triggers.iter().flat_map(|&(_, trigger)| &self.grounded.effects[trigger as usize]);
        effects
            .clone()
            .flat_map(|effect| &effect.deletes)
            .for_each(|&atom| state[atom as usize / 64] &= !(1 << (atom % 64)));
        effects.for_each(|effect| self.add(&mut state, &effect.adds));
        state
    }

    fn path(&self, place: usize) -> Vec<u32> {
        self.budget.count(Counter::Visited, self.visited.len() % COUNTED);
        let links = std::iter::successors(Some(self.visited[place]), |&(parent, _)| {
            Some(*self.visited.get_index(parent as usize)?.1)
        });
        let mut operators = links.filter(|&(parent, _)| parent != u32::MAX).map(|(_, operator)| operator).collect_vec();
        operators.reverse();
        operators
    }
}

/// An addition wins over a deletion, and more facts never mend an inconsistency.
fn fatal(grounded: &Grounded, by_head: &Table, budget: &Budget) -> Result<Vec<bool>, Stop> {
    let matters = relevant(grounded, by_head, [grounded.inconsistent]);
    let mut deriver = Deriver::new(grounded, &matters);
    let is_fatal = |effect: &Option<GroundEffect>| {
        let Some(effect) = effect.as_ref().filter(|it| it.adds.iter().any(|&atom| matters[atom as usize])) else {
            return Ok(false);
        };
        budget.check()?;
        deriver.derive(effect.adds.iter().copied());
        Ok(deriver.holds[grounded.inconsistent as usize])
    };
    grounded.effects.iter().map(is_fatal).collect()
}

fn atoms(state: &[u64]) -> impl Iterator<Item = Id> {
    state.iter().zip((0..).step_by(64)).flat_map(|(&word, first): (_, Id)| {
        let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| first + rest.trailing_zeros())
    })
}
