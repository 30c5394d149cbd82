//! The variables of the problem whose solutions are children.

use crate::one_way::Lemma;
use crate::solver::{Literal, Solver};
use crate::{State, Step};

/// A statement about a child, its parent or the edge between them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Fact {
    Here(State),
    Parent(State),
    /// The edge has this step, read from the parent.
    Down(Step),
    /// The parent hands down a debt along this step.
    Debt(Step),
    /// A provisional claim is taken to hold.
    Selector(u32),
}

impl Fact {
    /// The edge has this step, read from the child.
    pub fn up(step: Step) -> Self {
        Self::Down(step.inverse())
    }

    pub fn variable(self) -> u32 {
        match self {
            Self::Here(state) => state.0 << 2,
            Self::Parent(state) => state.0 << 2 | 1,
            Self::Down(step) => step.0 << 2 | 2,
            Self::Debt(step) => step.0 << 3 | 3,
            Self::Selector(number) => number << 3 | 7,
        }
    }

    pub fn of(variable: u32) -> Self {
        match variable & 7 {
            0 | 4 => Self::Here(State(variable >> 2)),
            1 | 5 => Self::Parent(State(variable >> 2)),
            2 | 6 => Self::Down(Step(variable >> 2)),
            3 => Self::Debt(Step(variable >> 3)),
            _ => Self::Selector(variable >> 3),
        }
    }

    pub fn literal(self) -> Literal {
        Literal::of(self.variable())
    }
}

pub(super) fn add(solver: &mut Solver, body: impl IntoIterator<Item = Fact>, heads: impl IntoIterator<Item = Fact>) {
    solver.add(body.into_iter().map(Fact::variable), heads.into_iter().map(Fact::variable));
}

/// Adds a clause whose choice a proxy leaves to the node that it stands for.
pub(super) fn add_for_node(solver: &mut Solver, body: Vec<Fact>, heads: Vec<Fact>) {
    solver.add_waivable(body.into_iter().map(Fact::variable), heads.into_iter().map(Fact::variable));
}

/// The body and the heads of a lemma whose one tallied neighbour is the parent.
pub(super) fn lemma_clause(lemma: &Lemma) -> (Vec<Fact>, Vec<Fact>) {
    let body = lemma.body.members().map(Fact::Here).chain(lemma.crowded.members().map(|(step, _)| Fact::up(step)));
    let heads = lemma.wanted.members().map(Fact::up).chain(lemma.heads.iter().copied().map(Fact::Here));
    (body.collect(), heads.collect())
}
