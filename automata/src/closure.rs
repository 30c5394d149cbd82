//! Closing one label or one edge under clauses, for callers that join roots into a graph of their own.

use std::marker::PhantomData;

use itertools::{Either, Itertools};

use crate::solver::{Literal, Solver};
use crate::{Budget, Clause, Exhausted, Set, State, Step};

/// A [`State`] or a [`Step`].
pub trait Proposition: Copy + Ord + std::hash::Hash {
    #[doc(hidden)]
    fn number(self) -> u32;
    #[doc(hidden)]
    fn numbered(number: u32) -> Self;
}

impl Proposition for State {
    fn number(self) -> u32 {
        self.0
    }

    fn numbered(number: u32) -> Self {
        Self(number)
    }
}

impl Proposition for Step {
    fn number(self) -> u32 {
        self.0
    }

    fn numbered(number: u32) -> Self {
        Self(number)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Extent {
    /// Adds only what is forced.
    Forced,
    /// Also picks a head of each disjunction, so that every clause holds.
    Complete,
}

/// The outcome of closing a set.
#[derive(Debug)]
pub enum Closed<T> {
    /// The larger set, and each new member with a clause that has it as a head and whose body came before.
    Extended { set: Set<T>, reasons: Vec<(T, Clause<T>)> },
    /// These members cannot stand together.
    Clash(Vec<T>),
}

pub struct Closure<T> {
    solver: Solver,
    members: PhantomData<T>,
}

impl<T: Proposition> Closure<T> {
    pub fn new(clauses: &[Clause<T>]) -> Self {
        let mut closure = Self { solver: Solver::default(), members: PhantomData };
        clauses.iter().for_each(|clause| closure.add(&clause.body, &clause.heads));
        closure
    }

    pub fn add(&mut self, body: &[T], heads: &[T]) {
        self.solver.add(body.iter().map(|member| member.number()), heads.iter().map(|member| member.number()));
    }

    /// Closes `given` with none of the `avoided`. A clash may name some of those too.
    pub fn close(
        &mut self,
        given: &Set<T>,
        avoided: &[T],
        extent: Extent,
        budget: &Budget,
    ) -> Result<Closed<T>, Exhausted> {
        let literal = |member: &T| Literal::of(member.number());
        let assumptions = given.iter().map(literal).chain(avoided.iter().map(|member| !literal(member))).collect_vec();
        let outcome = match extent {
            Extent::Forced => self.solver.force(&assumptions),
            Extent::Complete => self.solver.solve(&assumptions, budget)?,
        };
        let member = |literal: &Literal| T::numbered(literal.variable());
        if let Err(core) = outcome {
            return Ok(Closed::Clash(core.iter().map(member).collect()));
        }
        let set = self.solver.true_variables().map(T::numbered).collect();
        let reason = |new: T| {
            let side = |l: &Literal| if l.is_positive() { Either::Right(member(l)) } else { Either::Left(member(l)) };
            let (body, heads) = self.solver.motive(new.number())?.iter().partition_map(side);
            Some((new, Clause { body, heads }))
        };
        let new = self.solver.true_variables().map(T::numbered).filter(|&member| !given.has(member));
        Ok(Closed::Extended { set, reasons: new.filter_map(reason).collect() })
    }
}
