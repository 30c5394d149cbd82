//! Completing a world by guesses, and taking them back.

use std::collections::hash_map::Entry;
use std::mem::swap;
use std::sync::Arc;

use arbory_automata::closure::{Extent, Motive};
use arbory_automata::{Budget, Clause, Exhausted, Grade, State, Verdict};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::World;
use super::closing::Closing;
use super::repair::Dependents;
use crate::reason::atom::Atom;
use crate::reason::graph::{Columns, Node, SetId};
use crate::shortcut::Shortcut;

/// The clause that gave an atom: its body held, and the atom is one of its heads.
pub(super) enum Reason {
    Given,
    Both([Atom; 2]),
    Node(Motive),
    Edge(Node, Motive, Node),
    Ground(Box<Clause<Atom>>),
}

#[derive(Default)]
pub(super) struct Guesses {
    pub reasons: FxHashMap<Atom, Reason>,
    pub dependents: Dependents,
    pub partners: FxHashMap<Node, Vec<Node>>,
    /// The nodes that have a partner with which they have yet to share their edges.
    pub newly_partnered: FxHashSet<Node>,
    pub given: Vec<Atom>,
    /// The bodies of the last round's conflicts.
    pub disputed: Vec<Atom>,
    /// Nodes in a conflict. Work goes on elsewhere, so that one round finds many conflicts.
    pub spoiled: FxHashSet<Node>,
    /// The certain world.
    columns: Columns,
    shown: Vec<SetId>,
}

impl Guesses {
    /// The first reason for an atom stands.
    pub fn record(&mut self, atom: Atom, reason: impl FnOnce() -> Reason) {
        if let Entry::Vacant(entry) = self.reasons.entry(atom) {
            entry.insert(reason());
            self.dependents.unlisted.push(atom);
        }
    }
}

/// The nodes and edges at which the certain world leaves a disjunction open.
#[derive(Default)]
pub(super) struct Open {
    nodes: Vec<Node>,
    edges: Vec<(Node, Node)>,
    undecided: Vec<Node>,
}

impl World {
    /// Adds the `given` atoms to the certain world, and guesses the rest. Gives the conflicts that this runs into.
    ///
    /// Earlier guesses may stay, unless they rest on a `refused` atom or on one that is given no longer.
    pub fn guess(&mut self, given: &[Atom], refused: &[Atom], budget: &Budget) -> Result<Vec<Clause<Atom>>, Exhausted> {
        let given = given.iter().map(|&atom| self.identities.current(atom)).collect_vec();
        if !self.shortcuts.has(Shortcut::Repair) || self.guesses.as_ref().is_some_and(Guesses::is_cluttered) {
            self.retract();
        }
        let open = if self.guesses.is_some() { Arc::default() } else { self.open(budget)? };
        self.repair(&given, refused);
        self.guesses.get_or_insert_with(|| Guesses {
            columns: self.graph.columns.clone(),
            shown: self.post.shown.clone(),
            ..Guesses::default()
        });
        given.iter().for_each(|&atom| self.add(atom, || Reason::Given));
        self.agenda.changed_edges.extend(&open.edges);
        self.agenda.incomplete.extend(open.nodes.iter().copied());
        self.agenda.unplayed.extend(open.undecided.iter().copied());
        self.propagate(budget)?;
        let conflicts = std::mem::take(&mut self.conflicts);
        let guesses = self.guesses.get_or_insert_default();
        guesses.given = given;
        guesses.disputed = conflicts.iter().flat_map(|conflict| conflict.body.iter().copied()).collect();
        Ok(conflicts)
    }

    /// Goes back to the certain world.
    pub fn retract(&mut self) {
        let Some(mut guesses) = self.guesses.take() else { return };
        self.relays.broadcast.clear();
        self.swap_with_certain(&mut guesses);
    }

    /// Lets `job` see the certain world, and then restores the guesses.
    pub fn with_certain<T>(&mut self, job: impl FnOnce(&Self) -> T) -> T {
        let Some(mut guesses) = self.guesses.take() else { return job(self) };
        self.swap_with_certain(&mut guesses);
        let outcome = job(self);
        self.swap_with_certain(&mut guesses);
        self.guesses = Some(guesses);
        outcome
    }

    fn swap_with_certain(&mut self, guesses: &mut Guesses) {
        swap(&mut self.graph.columns, &mut guesses.columns);
        swap(&mut self.post.shown, &mut guesses.shown);
    }

    pub fn is_guessing(&self) -> bool {
        self.guesses.is_some()
    }

    pub fn has_guesses(&self) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| !guesses.reasons.is_empty())
    }

    pub fn is_guessed(&self, atom: Atom) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| guesses.reasons.contains_key(&atom))
    }

    /// The clause behind an atom that is neither certain nor given.
    pub fn reason(&self, atom: Atom) -> Option<Clause<Atom>> {
        let reason = self.guesses.as_ref()?.reasons.get(&atom)?;
        let heads = match (reason, atom) {
            (Reason::Both(_), _) => vec![atom],
            (&Reason::Node(motive), Atom::State(node, _)) => {
                self.node_closer.closure.heads(motive).map(|state| Atom::State(node, state)).collect()
            }
            (&Reason::Edge(from, motive, to), _) => {
                self.edge_closer.closure.heads(motive).map(|step| Atom::step(from, step, to)).collect()
            }
            (Reason::Ground(clause), _) => clause.heads.clone(),
            (Reason::Given | Reason::Node(_), _) => return None,
        };
        Some(Clause { body: self.premises(atom, reason).into_vec(), heads })
    }

    /// The body of the clause that gave `atom`.
    pub(super) fn premises(&self, atom: Atom, reason: &Reason) -> SmallVec<[Atom; 4]> {
        match (reason, atom) {
            (Reason::Both(body), _) => body[..].into(),
            (&Reason::Node(motive), Atom::State(node, _)) => {
                self.node_closer.closure.body(motive).map(|state| Atom::State(node, state)).collect()
            }
            (&Reason::Edge(from, motive, to), _) => {
                self.edge_closer.closure.body(motive).map(|step| Atom::step(from, step, to)).collect()
            }
            (Reason::Ground(clause), _) => clause.body[..].into(),
            (Reason::Given | Reason::Node(_), _) => SmallVec::new(),
        }
    }

    /// Picks the heads of a node's disjunctions, and plays the game before the neighbours hear of them. A bound that
    /// would change the neighbours is picked only if nothing else will do.
    pub(super) fn completion(&mut self, node: Node, budget: &Budget) -> Result<Option<Closing<State>>, Exhausted> {
        let (label, mut avoided, mut best) = (self.graph.label_id(node), SetId::EMPTY, None);
        loop {
            let closing =
                self.node_closer.close_avoiding(label, Extent::Complete, avoided, &mut self.graph.labels, budget)?;
            let Some(Closing::Grown(picked, _)) = closing else { return Ok(best.or(closing)) };
            let Verdict::Lost(ref lemmas) = *self.verdict_on(node, picked, budget)? else { return Ok(closing) };
            if lemmas.iter().any(|lemma| lemma.crowded.is_empty()) {
                continue;
            }
            let is_picked_bound = |&state: &State| {
                let grades = self.game.product().two_way().grades(state);
                !self.graph.label(node).has(state) && grades.iter().any(|grade| matches!(grade, Grade::AtMost(..)))
            };
            let Some(bound) = lemmas[0].body.members().find(is_picked_bound) else { return Ok(closing) };
            (avoided, best) = (self.graph.labels.with(avoided, bound), best.or(closing));
        }
    }

    fn open(&mut self, budget: &Budget) -> Result<Arc<Open>, Exhausted> {
        if let Some(open) = &self.open {
            return Ok(Arc::clone(open));
        }
        let mut open = Open { undecided: self.agenda.undecided.iter().collect(), ..Open::default() };
        for node in self.graph.nodes().filter(|&node| !self.identities.is_merged(node)) {
            let label = self.graph.label_id(node);
            if self.node_closer.close(label, Extent::Complete, &mut self.graph.labels, budget)?.is_some() {
                open.nodes.push(node);
            }
        }
        if self.game.product().two_way().edge_clauses().iter().any(|clause| clause.heads.len() > 1) {
            for node in self.graph.nodes() {
                for (to, edge) in self.graph.row(node).to_vec().into_iter().filter(|&(to, _)| node <= to) {
                    if self.edge_closer.close(edge, Extent::Complete, &mut self.graph.edges, budget)?.is_some() {
                        open.edges.push((node, to));
                    }
                }
            }
        }
        Ok(Arc::clone(self.open.insert(Arc::new(open))))
    }

    pub(super) fn spoil(&mut self, node: Node) {
        if let Some(guesses) = &mut self.guesses {
            guesses.spoiled.insert(node);
        }
    }

    pub(super) fn is_spoiled(&self, node: Node) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| guesses.spoiled.contains(&node))
    }
}
