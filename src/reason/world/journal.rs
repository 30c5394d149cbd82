//! The labellings of the roots that the search has tried, for whoever wants to watch.

use arbory_automata::matching::Variable;
use arbory_automata::{Clause, Lemma, Set, State, Tally};

use super::World;
use crate::reason::atom::Atom;
use crate::reason::graph::Node;

const MOST_ATTEMPTS: usize = 1000;
/// How many roots an attempt lists.
const MOST_ROOTS: usize = 8;

#[derive(Default)]
pub struct Journal {
    pub attempts: Vec<Attempt>,
    /// With those for which there was no room.
    pub count: usize,
}

/// A labelling that failed. It may be one that was not finished.
pub struct Attempt {
    /// Some of the roots, those at fault first.
    pub labels: Vec<(Node, Set<State>)>,
    pub ending: Ending,
}

pub enum Ending {
    /// The game below the first root is lost.
    Lost(Tally, Vec<Lemma>),
    /// No model has all of the body and none of the heads.
    Conflict(Clause<Atom>),
    /// The query matches, with each variable on a root or, if `true`, below it.
    Match(Vec<(Variable, Node, bool)>),
}

impl World {
    pub(super) fn note_loss(&mut self, node: Node, label: Set<State>, tally: Tally, lemmas: &[Lemma]) {
        self.note(Some((node, label)), Vec::new(), Ending::Lost(tally, lemmas.to_vec()));
    }

    pub fn note_conflict(&mut self, conflict: &Clause<Atom>) {
        if self.journal.is_some() {
            let nodes = conflict.body.iter().flat_map(|&atom| match atom {
                Atom::State(node, _) => vec![node],
                Atom::Step(first, _, second) | Atom::Same(first, second) => vec![first, second],
                Atom::Defined(_) => Vec::new(),
            });
            self.note(None, nodes.collect(), Ending::Conflict(conflict.clone()));
        }
    }

    pub fn note_match(&mut self, seats: Vec<(Variable, Node, bool)>) {
        self.note(None, seats.iter().map(|seat| seat.1).collect(), Ending::Match(seats));
    }

    fn note(&mut self, first: Option<(Node, Set<State>)>, at_fault: Vec<Node>, ending: Ending) {
        let mut labels = Vec::from_iter(first);
        for node in at_fault.into_iter().chain(self.nodes().filter(|&node| self.graph.label(node).has(self.thing))) {
            if labels.len() == MOST_ROOTS {
                break;
            } else if labels.iter().all(|known| known.0 != node) {
                labels.push((node, self.graph.label(node).clone()));
            }
        }
        if let Some(journal) = &mut self.journal {
            journal.count += 1;
            journal.attempts.extend((journal.count <= MOST_ATTEMPTS).then_some(Attempt { labels, ending }));
        }
    }
}
