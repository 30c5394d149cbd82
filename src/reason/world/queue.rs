//! A queue that holds each node once at most.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::reason::graph::Node;

#[derive(Default)]
pub(super) struct Queue {
    order: VecDeque<Node>,
    members: FixedBitSet,
}

impl Queue {
    pub fn contains(&self, node: Node) -> bool {
        self.members.contains(node.index())
    }

    pub fn push(&mut self, node: Node) {
        if !self.contains(node) {
            self.members.grow_and_insert(node.index());
            self.order.push_back(node);
        }
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.order.pop_front().inspect(|node| self.members.remove(node.index()))
    }

    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.order.iter().copied()
    }
}

impl Extend<Node> for Queue {
    fn extend<I: IntoIterator<Item = Node>>(&mut self, nodes: I) {
        nodes.into_iter().for_each(|node| self.push(node));
    }
}

impl FromIterator<Node> for Queue {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut queue = Self::default();
        queue.extend(nodes);
        queue
    }
}
