//! Completing a world by guesses, and taking them back.

use std::rc::Rc;

use arbory_automata::closure::Extent;
use arbory_automata::{Budget, Clause, Exhausted, Grade, State, Step, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};

use super::World;
use super::closing::Closing;
use crate::reason::atom::Atom;
use crate::reason::graph::{Node, SetId};

/// The clause that gave an atom: its body held, and the atom is one of its heads.
pub(super) enum Reason {
    Given,
    Both([Atom; 2]),
    Node(Rc<Clause<State>>),
    Edge(Node, Rc<Clause<Step>>, Node),
    Ground(Box<Clause<Atom>>),
}

#[derive(Default)]
pub(super) struct Guesses {
    pub reasons: FxHashMap<Atom, Reason>,
    pub partners: FxHashMap<Node, Vec<Node>>,
    /// Nodes in a conflict. Work goes on elsewhere, so that one round finds many conflicts.
    spoiled: FxHashSet<Node>,
    old_labels: Vec<(Node, SetId)>,
    old_edges: Vec<(Node, Node, SetId)>,
}

/// The nodes and edges at which the certain world leaves a disjunction open.
#[derive(Default)]
pub(super) struct Open {
    nodes: Vec<Node>,
    edges: Vec<(Node, Node)>,
}

impl World {
    /// Adds the `given` atoms to the certain world, and guesses the rest. Gives the conflicts that this runs into.
    pub fn guess(&mut self, given: &[Atom], budget: &Budget) -> Result<Vec<Clause<Atom>>, Exhausted> {
        self.retract();
        let open = self.open(budget)?;
        self.guesses = Some(Guesses::default());
        given.iter().for_each(|&atom| self.add(self.identities.current(atom), || Reason::Given));
        self.changed_edges.extend(&open.edges);
        self.incomplete.extend(open.nodes.iter().copied());
        self.unplayed.extend(self.undecided.iter());
        self.propagate(budget)?;
        Ok(std::mem::take(&mut self.conflicts))
    }

    /// Goes back to the certain world.
    pub fn retract(&mut self) {
        let Some(guesses) = self.guesses.take() else { return };
        self.broadcast.clear();
        for (node, label) in guesses.old_labels.into_iter().rev() {
            self.graph.set_label(node, label);
            self.shown[node.index()] = label;
        }
        guesses.old_edges.into_iter().rev().for_each(|(from, to, edge)| self.graph.set_edge(from, to, edge));
    }

    pub fn has_guesses(&self) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| !guesses.reasons.is_empty())
    }

    pub fn is_guessed(&self, atom: Atom) -> bool {
        self.guesses.as_ref().is_some_and(|guesses| guesses.reasons.contains_key(&atom))
    }

    /// The clause behind an atom that is neither certain nor given.
    pub fn reason(&self, atom: Atom) -> Option<Clause<Atom>> {
        fn ground<T: Copy>(clause: &Clause<T>, atom: impl Fn(T) -> Atom) -> Clause<Atom> {
            let atoms = |members: &[T]| members.iter().copied().map(&atom).collect();
            Clause { body: atoms(&clause.body), heads: atoms(&clause.heads) }
        }
        match (self.guesses.as_ref()?.reasons.get(&atom)?, atom) {
            (Reason::Both(body), _) => Some(Clause { body: body.to_vec(), heads: vec![atom] }),
            (Reason::Node(clause), Atom::State(node, _)) => Some(ground(clause, |state| Atom::State(node, state))),
            (&Reason::Edge(from, ref clause, to), _) => Some(ground(clause, |step| Atom::step(from, step, to))),
            (Reason::Ground(clause), _) => Some(Clause::clone(clause)),
            (Reason::Given | Reason::Node(_), _) => None,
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
            let Verdict::Lost(lemmas) = self.verdict_on(node, picked, budget)? else { return Ok(closing) };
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

    fn open(&mut self, budget: &Budget) -> Result<Rc<Open>, Exhausted> {
        if let Some(open) = &self.open {
            return Ok(Rc::clone(open));
        }
        let mut open = Open::default();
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
        Ok(Rc::clone(self.open.insert(Rc::new(open))))
    }

    pub(super) fn relabel(&mut self, node: Node, label: SetId) {
        if let Some(guesses) = &mut self.guesses {
            guesses.old_labels.push((node, self.graph.label_id(node)));
        }
        self.graph.set_label(node, label);
    }

    pub(super) fn relink(&mut self, from: Node, to: Node, edge: SetId) {
        if let Some(guesses) = &mut self.guesses {
            guesses.old_edges.push((from, to, self.graph.edge_id(from, to)));
        }
        self.graph.set_edge(from, to, edge);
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
