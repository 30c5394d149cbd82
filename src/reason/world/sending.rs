//! The moves between roots. Each is worked out once for a label and an edge, and made once along each edge.

use std::sync::Arc;

use arbory_automata::{Budget, Clause, Effect, Exhausted, Move, Set, State};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::World;
use super::guess::Reason;
use crate::reason::atom::Atom;
use crate::reason::graph::{Node, SetId};
use crate::shortcut::Shortcut;

#[derive(Default)]
pub(super) struct Post {
    /// The moves of a label across an edge.
    moves: FxHashMap<(SetId, SetId), Vec<Move>>,
    /// Those of them that would change something, given also the label at the far end.
    unmade: FxHashMap<[SetId; 3], Option<Arc<[Move]>>>,
    /// By node: the label whose moves have been made along all its edges. It is empty before the first visit.
    pub shown: Vec<SetId>,
}

impl World {
    /// Spares the edges a second visit where this world's automaton adds no move to that of `base`, whose roots it copied.
    pub fn inherit(&mut self, base: &Self) {
        let (old, new) = (base.game.product().two_way(), self.game.product().two_way());
        if !base.agenda.changed_edges.is_empty() || old.edge_clauses().len() != new.edge_clauses().len() {
            return;
        }
        let known: FxHashSet<Move> = old.moves().collect();
        let senders: Set<State> = new.moves().filter(|sent| !known.contains(sent)).map(|sent| sent.by).collect();
        let is_quiet: Vec<bool> = base.graph.labels.sets().map(|label| !label.has_any(&senders)).collect();
        for (shown, &label) in self.post.shown.iter_mut().zip(&base.post.shown) {
            *shown = if is_quiet[label.index()] { label } else { SetId::EMPTY };
        }
    }

    /// Makes the moves that the edges of `node` have not been shown. A first visit also closes these edges.
    pub(super) fn show(&mut self, node: Node, budget: &Budget) -> Result<(), Exhausted> {
        let label = self.graph.label_id(node);
        let shown = std::mem::replace(&mut self.post.shown[node.index()], label);
        if shown == label {
            return Ok(());
        }
        let with_news = (shown != SetId::EMPTY && self.shortcuts.has(Shortcut::Profiles)).then(|| {
            let profile = self.graph.profile_id(node);
            let edges = self.graph.profiles[profile].clone();
            let has_news = |&edge: &SetId| self.moves(label, edge).len() > self.moves(shown, edge).len();
            edges.members().map(|(edge, _)| edge).filter(has_news).collect::<SmallVec<[_; 8]>>()
        });
        if with_news.as_ref().is_some_and(SmallVec::is_empty) {
            return Ok(());
        }
        for index in 0..self.graph.row(node).len() {
            let (neighbour, edge) = self.graph.row(node)[index];
            if with_news.as_ref().is_none_or(|edges| edges.contains(&edge)) {
                let edge = self.close_edge(node, neighbour, edge, budget)?;
                self.send(node, neighbour, edge);
            }
        }
        Ok(())
    }

    /// Makes the moves of one end of an edge.
    pub(super) fn send(&mut self, from: Node, to: Node, edge: SetId) {
        if let Some(identity) = self.game.product().two_way().anchors().identity()
            && self.graph.edges[edge].has(identity)
            && !self.holds(Atom::same(from, to))
        {
            let clause = Clause { body: vec![Atom::step(from, identity, to)], heads: vec![Atom::same(from, to)] };
            self.agenda.implied.push_back(clause);
        }
        let key = [self.graph.label_id(from), edge, self.graph.label_id(to)];
        let unmade = self.post.unmade.get(&key).cloned().unwrap_or_else(|| self.unmade(key));
        for &Move { by, along, effect } in unmade.iter().flat_map(|unmade| unmade.iter()) {
            let atom = match effect {
                Effect::Send(state) => Atom::State(to, state),
                Effect::Mark(step) => Atom::step(from, step, to),
            };
            self.add(atom, || Reason::Both([Atom::State(from, by), Atom::step(from, along, to)]));
        }
    }

    fn unmade(&mut self, key @ [label, edge, far_label]: [SetId; 3]) -> Option<Arc<[Move]>> {
        let (steps, states) = (self.graph.edges[edge].clone(), self.graph.labels[far_label].clone());
        let is_unmade = |sent: &Move| match sent.effect {
            Effect::Send(state) => !states.has(state),
            Effect::Mark(step) => !steps.has(step),
        };
        let unmade: SmallVec<[Move; 8]> = self.moves(label, edge).iter().copied().filter(is_unmade).collect();
        let unmade = (!unmade.is_empty()).then(|| Arc::from(&unmade[..]));
        self.post.unmade.insert(key, unmade.clone());
        unmade
    }

    fn moves(&mut self, label: SetId, edge: SetId) -> &[Move] {
        let (graph, two_way) = (&self.graph, self.game.product().two_way());
        let moves = self.post.moves.entry((label, edge));
        moves.or_insert_with(|| two_way.moves_across(&graph.labels[label], graph.edges[edge].members()))
    }
}
