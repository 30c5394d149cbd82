//! Taking back some guesses and keeping the rest, as in Doyle, "A Truth Maintenance System".
//!
//! An atom goes with all that was derived from it. It may have had a second derivation, which was not recorded, so each
//! place that could supply one is visited again.

use std::mem::take;

use arbory_automata::{Set, State, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::World;
use super::guess::{Guesses, Reason};
use crate::reason::atom::Atom;
use crate::reason::graph::{Node, SetId};

/// For each guessed atom, the atoms whose reasons have had it. It is brought up to date only when it is needed.
#[derive(Default)]
pub(super) struct Dependents {
    of: FxHashMap<Atom, SmallVec<[Atom; 2]>>,
    /// The atoms that have been guessed since.
    pub unlisted: Vec<Atom>,
    /// How many atoms have ever been listed.
    listed: usize,
}

impl Guesses {
    /// Whether the dependents are mostly atoms that are long gone.
    pub(super) fn is_cluttered(&self) -> bool {
        self.dependents.listed > (1 << 16) + 16 * self.reasons.len()
    }
}

impl World {
    /// Takes back the `refused` atoms, those in the last conflicts, and those that were given and no longer are.
    pub(super) fn repair(&mut self, given: &[Atom], refused: &[Atom]) {
        let Some(mut guesses) = self.guesses.take() else { return };
        let still_given: Set<Atom> = given.iter().copied().collect();
        let is_lapsed =
            |atom: &Atom| !still_given.has(*atom) && matches!(guesses.reasons.get(atom), Some(Reason::Given));
        let mut unwanted = take(&mut guesses.given).into_iter().filter(is_lapsed).collect_vec();
        unwanted.extend(refused.iter().map(|&atom| self.identities.current(atom)));
        unwanted.append(&mut guesses.disputed);
        let (mut gone, spoiled) = (self.forget(unwanted, &mut guesses), take(&mut guesses.spoiled));
        self.guesses = Some(guesses);

        gone.sort_unstable();
        let mut bereft = Vec::new();
        let is_same_place = |first: &Atom, second: &Atom| match (first, second) {
            (Atom::State(node, _), Atom::State(other, _)) => node == other,
            _ => false,
        };
        for atoms in gone.chunk_by(is_same_place) {
            match atoms[0] {
                Atom::State(node, _) => {
                    let state = |atom: &Atom| if let Atom::State(_, state) = *atom { Some(state) } else { None };
                    let states: Set<State> = atoms.iter().filter_map(state).collect();
                    self.remove_states(node, &states);
                    bereft.push((node, states));
                }
                Atom::Step(from, step, to) => self.remove_step(from, step, to),
                Atom::Same(first, second) => self.part(first, second),
                Atom::Defined(_) => {}
            }
        }
        for node in spoiled {
            self.post.shown[node.index()] = SetId::EMPTY;
            self.agenda.changed_nodes.push(node);
        }
        self.renew_ties(&bereft);
        for (node, states) in bereft {
            self.receive_again(node, &states);
        }
    }

    /// Forgets the reasons of these atoms and of all that depend on them, and gives the atoms that had one.
    fn forget(&self, mut pending: Vec<Atom>, guesses: &mut Guesses) -> Vec<Atom> {
        let Guesses { reasons, dependents: Dependents { of, unlisted, listed }, .. } = guesses;
        pending.retain(|atom| reasons.contains_key(atom));
        if !pending.is_empty() {
            *listed += unlisted.len();
            for atom in unlisted.drain(..) {
                let premises = self.premises(atom, &reasons[&atom]).into_iter().filter(|it| reasons.contains_key(it));
                premises.for_each(|premise| of.entry(premise).or_default().push(atom));
            }
        }
        let mut gone = Vec::new();
        while let Some(atom) = pending.pop() {
            if reasons.remove(&atom).is_some() {
                pending.extend(of.remove(&atom).into_iter().flatten());
                gone.push(atom);
            }
        }
        gone
    }

    fn remove_states(&mut self, node: Node, states: &Set<State>) {
        let label = self.graph.label(node).members().filter(|&state| !states.has(state)).collect();
        let label = self.graph.labels.intern(label);
        self.graph.set_label(node, label);
        self.post.shown[node.index()] = label;
        self.agenda.changed_nodes.push(node);
        self.agenda.changed_nodes.extend(self.partners(node).to_vec());
    }

    fn remove_step(&mut self, from: Node, step: Step, to: Node) {
        let stays = |&other: &Step| other != step && (from != to || other != step.inverse());
        let edge = self.graph.edge(from, to).members().filter(stays).collect();
        let edge = self.graph.edges.intern(edge);
        self.graph.set_edge(from, to, edge);
        self.agenda.changed_edges.push_back((from, to));
        for (near, far) in [(from, to), (to, from)] {
            self.agenda.changed_edges.extend(self.partners(near).iter().map(|&partner| (partner, far)).collect_vec());
        }
    }

    fn part(&mut self, first: Node, second: Node) {
        let Some(guesses) = &mut self.guesses else { return };
        for (node, other) in [(first, second), (second, first)] {
            let partners = guesses.partners.entry(node).or_default();
            partners.retain(|&partner| partner != other);
            self.agenda.changed_nodes.extend(partners.iter().copied().chain([node]));
            if partners.is_empty() {
                guesses.partners.remove(&node);
            }
            self.agenda.unplayed.extend(self.graph.row(node).iter().map(|&(neighbour, _)| neighbour));
        }
        self.agenda.changed_edges.push_back((first, second));
    }

    /// Lets the neighbours of `node` make their moves again, if it has lost a state that some move sends.
    fn receive_again(&mut self, node: Node, lost: &Set<State>) {
        if lost.members().any(|state| self.game.product().two_way().is_sent(state)) {
            for index in 0..self.graph.row(node).len() {
                let (neighbour, edge) = self.graph.row(node)[index];
                let back = self.graph.inverse(edge);
                self.send(neighbour, node, back);
            }
        }
    }
}
