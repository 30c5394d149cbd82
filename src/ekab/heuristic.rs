//! The FF heuristic of Hoffmann and Nebel: the length of a plan for the task in which nothing is ever lost.
//!
//! The rules of the rewriting are free steps of that task, so the estimate sees what the ontology entails. An atom's being
//! false is a thing to achieve too: a stored one by a deletion, and a derived one by breaking each of its rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxBuildHasher;

use super::derive::{Deriver, Table};
use super::ground::{GroundRule, Grounded, Id};

const UNREACHED: u32 = u32::MAX;
/// The estimate for a change in an answer that only the pipeline can tell of.
const GUESS: u32 = 3;

/// A thing to achieve.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aim {
    Is(Id, bool),
    /// That this rule does not fire.
    Broken(u32),
}

/// A way to achieve an aim, once some others are.
struct Way {
    aim: u32,
    cost: u32,
    /// The atom that triggers the effect, if it is one.
    trigger: Option<Id>,
}

pub struct Heuristic<'a> {
    grounded: &'a Grounded,
    /// The goal comes first.
    aims: IndexSet<Aim, FxBuildHasher>,
    ways: Vec<Way>,
    /// The aim to break a rule, the rule's head, and an atom of its body that may lean on that head.
    circular: Vec<(u32, Id, Id)>,
    /// For each atom that holds, when it was derived.
    ranks: Vec<u32>,
    needs: Table,
    users: Table,
    /// For each way, how many of its needs are open, and what it costs with the others.
    fresh: Vec<(u32, u32)>,
    progress: Vec<(u32, u32)>,
    free: Vec<u32>,
    /// For each aim, its cost and its best way.
    best: Vec<(u32, u32)>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    /// The operators of the last relaxed plan that apply at once.
    pub preferred: Vec<u32>,
}

impl<'a> Heuristic<'a> {
    /// It does without the effects whose triggers are `fatal`.
    pub fn new(grounded: &'a Grounded, by_head: &Table, fatal: &[bool]) -> Self {
        let effects = || {
            let all =
                grounded.effects.iter().zip(0..).filter_map(|(effect, trigger)| Some((effect.as_ref()?, trigger)));
            all.filter(|&(_, trigger)| !fatal[trigger as usize])
        };
        let size = grounded.atoms.len();
        let deleters =
            Table::new(size, effects().flat_map(|(it, trigger)| it.deletes.iter().map(move |&atom| (atom, trigger))));
        let adders =
            Table::new(size, effects().flat_map(|(it, trigger)| it.adds.iter().map(move |&atom| (atom, trigger))));
        let cycles = cycles(grounded);
        let (mut aims, mut ways, mut needs) =
            (IndexSet::<_, FxBuildHasher>::from_iter([Aim::Is(grounded.goal, true)]), Vec::new(), Vec::new());
        let (mut next, mut circular) = (0, Vec::new());
        while let Some(&aim) = aims.get_index(next) {
            let mut add = |cost, trigger, needed: &mut dyn Iterator<Item = Aim>| {
                needs.extend(needed.map(|aim| (ways.len() as u32, aims.insert_full(aim).0 as u32)));
                ways.push(Way { aim: next as u32, cost, trigger });
            };
            let literals = |rule: u32, truth: bool| {
                let rule = &grounded.rules[rule as usize];
                rule.positive
                    .iter()
                    .map(move |&atom| Aim::Is(atom, truth))
                    .chain(rule.negative.iter().map(move |&atom| Aim::Is(atom, !truth)))
            };
            match aim {
                Aim::Is(atom, truth) if (atom as usize) < grounded.stored.len() => {
                    for &trigger in if truth { &adders } else { &deleters }.get(atom) {
                        add(1, Some(trigger), &mut [Aim::Is(trigger, true)].into_iter());
                    }
                }
                Aim::Is(atom, _) if grounded.told.contains(&grounded.atoms[atom as usize].0) => {
                    add(GUESS, None, &mut std::iter::empty())
                }
                Aim::Is(atom, true) => {
                    by_head.get(atom).iter().for_each(|&rule| add(0, None, &mut literals(rule, true)))
                }
                Aim::Is(atom, false) => add(0, None, &mut by_head.get(atom).iter().copied().map(Aim::Broken)),
                Aim::Broken(rule) => {
                    let GroundRule { head, ref positive, .. } = grounded.rules[rule as usize];
                    let peers = positive.iter().filter(|&&atom| cycles[atom as usize] == cycles[head as usize]);
                    circular.extend(peers.map(|&atom| (next as u32, head, atom)));
                    literals(rule, false).for_each(|literal| add(0, None, &mut [literal].into_iter()));
                }
            }
            next += 1;
        }
        let users = Table::new(aims.len(), needs.iter().map(|&(way, aim)| (aim, way)));
        let needs = Table::new(ways.len(), needs);
        let fresh: Vec<_> =
            ways.iter().zip(0..).map(|(way, place)| (needs.get(place).len() as u32, way.cost)).collect();
        let free = (0..ways.len() as u32).filter(|&way| needs.get(way).is_empty()).collect();
        let (progress, best, queue, preferred) =
            (fresh.clone(), vec![(UNREACHED, UNREACHED); aims.len()], BinaryHeap::new(), Vec::new());
        Self {
            grounded,
            aims,
            ways,
            circular,
            ranks: vec![0; size],
            needs,
            users,
            fresh,
            progress,
            free,
            best,
            queue,
            preferred,
        }
    }

    /// There is none if not even the relaxed task has a plan.
    pub fn estimate(&mut self, Deriver { holds, derived, .. }: &Deriver<'_>) -> Option<u32> {
        derived.iter().zip(0..).for_each(|(&atom, rank)| self.ranks[atom as usize] = rank);
        self.explore(holds)?;
        let (mut operators, mut guesses, mut pending) = (Vec::new(), 0, vec![0]);
        self.preferred.clear();
        while let Some(aim) = pending.pop() {
            let place = std::mem::replace(&mut self.best[aim as usize].1, UNREACHED);
            let Some(way) = self.ways.get(place as usize) else { continue };
            pending.extend(self.needs.get(place));
            match way
                .trigger
                .and_then(|trigger| Some((trigger, self.grounded.effects[trigger as usize].as_ref()?.operator)))
            {
                // One operator may be needed twice, for effects under different conditions.
                Some((trigger, operator)) => {
                    operators.push((operator, self.progress[place as usize].1));
                    self.preferred.extend(holds[trigger as usize].then_some(operator));
                }
                None => guesses += way.cost,
            }
        }
        operators.sort_unstable();
        operators.dedup();
        Some(operators.len() as u32 + guesses)
    }

    /// Dijkstra's algorithm, with the cost of a way the sum of its needs. What holds already costs nothing.
    fn explore(&mut self, holds: &[bool]) -> Option<()> {
        self.progress.copy_from_slice(&self.fresh);
        self.queue.clear();
        let mut settled = Vec::new();
        for (place, (aim, best)) in (0..).zip(self.aims.iter().zip(&mut self.best)) {
            let is_met = matches!(*aim, Aim::Is(atom, truth) if holds[atom as usize] == truth);
            *best = (if is_met { 0 } else { UNREACHED }, UNREACHED);
            settled.extend(is_met.then_some(place));
        }
        // Atoms that support one another may all fall together, so a head need only lose the support that came before it.
        for &(aim, head, atom) in &self.circular {
            if self.ranks[atom as usize] >= self.ranks[head as usize] && self.best[aim as usize].0 > 0 {
                self.best[aim as usize].0 = 0;
                settled.push(aim);
            }
        }
        for place in 0..self.free.len() {
            self.offer(self.free[place], 0, &mut settled);
        }
        let mut cost = 0;
        loop {
            let Some(aim) = settled.pop() else {
                let Reverse((next, aim)) = self.queue.pop()?;
                cost = next;
                settled.extend((self.best[aim as usize].0 == cost).then_some(aim));
                continue;
            };
            if aim == 0 {
                return Some(());
            }
            for place in 0..self.users.get(aim).len() {
                let way = self.users.get(aim)[place];
                let (open, sum) = &mut self.progress[way as usize];
                (*open, *sum) = (*open - 1, sum.saturating_add(cost).min(UNREACHED - 1));
                if *open == 0 {
                    self.offer(way, cost, &mut settled);
                }
            }
        }
    }

    /// An aim that costs no more than `now` need not wait in the queue.
    #[inline]
    fn offer(&mut self, way: u32, now: u32, settled: &mut Vec<u32>) {
        let (aim, cost) = (self.ways[way as usize].aim, self.progress[way as usize].1);
        if cost < self.best[aim as usize].0 {
            self.best[aim as usize] = (cost, way);
            if cost == now { settled.push(aim) } else { self.queue.push(Reverse((cost, aim))) }
        }
    }
}

/// For each atom, a number that it shares with those that it both supports and leans on.
fn cycles(grounded: &Grounded) -> Vec<usize> {
    let edges = grounded.rules.iter().flat_map(|rule| rule.positive.iter().map(|&atom| (rule.head, atom)));
    let size = grounded.atoms.len();
    let mut numbers: Vec<_> = (size..2 * size).collect();
    for (number, component) in kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)).into_iter().enumerate() {
        component.into_iter().for_each(|atom| numbers[atom.index()] = number);
    }
    numbers
}
