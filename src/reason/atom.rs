//! Statements about single roots.

use arbory_automata::{State, Step};

use super::graph::Node;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Atom {
    State(Node, State),
    /// Made by [`Atom::step`], so that an edge has one atom from whichever end it is read.
    Step(Node, Step, Node),
    /// Made by [`Atom::same`].
    Same(Node, Node),
    /// A name for a formula. Only the SAT solver knows of it.
    Defined(u32),
}

impl Atom {
    pub fn step(from: Node, step: Step, to: Node) -> Self {
        Self::Step(from, step, to).min(Self::Step(to, step.inverse(), from))
    }

    pub fn same(first: Node, second: Node) -> Self {
        Self::Same(first.min(second), first.max(second))
    }
}
