//! Equal roots. Certain ones are merged. Guessed ones stay apart as *partners* that copy all from one another, so that
//! every consequence of the guess has a clause for its reason.

use super::World;
use super::guess::Reason;
use crate::reason::atom::Atom;
use crate::reason::graph::Node;

impl World {
    /// The other nodes that are guessed to equal this one.
    pub fn partners(&self, node: Node) -> &[Node] {
        self.guesses.as_ref().and_then(|guesses| guesses.partners.get(&node)).map_or(&[], Vec::as_slice)
    }

    /// Whether this node is the one that is counted for all its partners.
    pub fn is_leader(&self, node: Node) -> bool {
        self.partners(node).iter().all(|&partner| partner > node)
    }

    pub fn leader(&self, node: Node) -> Node {
        self.partners(node).iter().fold(node, |leader, &partner| leader.min(partner))
    }

    pub(super) fn equate(&mut self, first: Node, second: Node) {
        if self.identities.are_distinct(first, second) {
            self.clash(vec![Atom::same(first, second)]);
        }
        let Some(guesses) = &mut self.guesses else { return self.merge(first, second) };
        for (node, partner) in [(first, second), (second, first)] {
            guesses.partners.entry(node).or_default().push(partner);
            guesses.newly_partnered.insert(node);
            self.agenda.changed_nodes.push(node);
            self.agenda.unplayed.extend(self.graph.row(node).iter().map(|&(neighbour, _)| neighbour));
        }
    }

    fn merge(&mut self, first: Node, second: Node) {
        let size = |node| self.graph.row(node).len() + self.identities.weight(node);
        let (gone, kept) = if size(first) < size(second) { (first, second) } else { (second, first) };
        self.identities.merge(gone, kept);
        self.agenda.changed_nodes.push(kept);
        for state in self.graph.label(gone).clone().members() {
            self.assert(Atom::State(kept, state));
        }
        for (neighbour, edge) in self.graph.clear(gone) {
            let neighbour = self.identities.representative(neighbour);
            for step in self.graph.edges[edge].clone().members() {
                self.assert(Atom::step(kept, step, neighbour));
            }
            self.agenda.unplayed.push(neighbour);
        }
    }

    pub(super) fn share_with_partners(&mut self, node: Node) {
        let partners = self.partners(node).to_vec();
        for &partner in &partners {
            let same = Atom::same(node, partner);
            for &other in &partners {
                self.add(Atom::same(partner, other), || Reason::Both([same, Atom::same(node, other)]));
            }
            for state in self.graph.label(node).clone().members() {
                self.add(Atom::State(partner, state), || Reason::Both([same, Atom::State(node, state)]));
            }
        }
        // Later edges are shared as they change.
        if !partners.is_empty() && self.guesses.as_mut().is_some_and(|guesses| guesses.newly_partnered.remove(&node)) {
            for (neighbour, _) in self.graph.row(node).to_vec() {
                self.share_edge_with_partners(node, neighbour);
            }
        }
    }

    pub(super) fn share_edge_with_partners(&mut self, from: Node, to: Node) {
        for index in 0..self.partners(from).len() {
            let partner = self.partners(from)[index];
            let (mine, theirs) = (self.graph.edge_id(from, to), self.graph.edge_id(partner, to));
            if mine == theirs {
                continue;
            }
            let (mine, theirs) = (self.graph.edges[mine].clone(), self.graph.edges[theirs].clone());
            for step in mine.members().filter(|&step| !theirs.has(step)) {
                let reason = || Reason::Both([Atom::same(from, partner), Atom::step(from, step, to)]);
                self.add(Atom::step(partner, step, to), reason);
            }
        }
    }
}
