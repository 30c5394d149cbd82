//! Closing one label or one edge under clauses, for callers that join roots into a graph of their own.

use std::marker::PhantomData;

use itertools::Itertools;

use crate::solver::{Literal, Solver, Span};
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Extent {
    /// Adds only what is forced.
    Forced,
    /// Also picks a head of each disjunction, so that every clause holds.
    Complete,
}

/// The outcome of closing a set.
#[derive(Debug)]
pub enum Closed<T> {
    Extended {
        /// Each new member, with a clause that has it as a head and whose body came before.
        added: Vec<(T, Motive)>,
        /// Whether every clause holds now, so that no extent would add more.
        is_complete: bool,
    },
    /// These members cannot stand together.
    Clash(Vec<T>),
}

/// A clause of a [`Closure`], given or learned.
#[derive(Clone, Copy, Debug)]
pub struct Motive(Span);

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
        let motivated = |variable| Some((T::numbered(variable), Motive(self.solver.motive(variable)?)));
        let added = self.solver.true_variables().filter_map(motivated).filter(|&(member, _)| !given.has(member));
        Ok(Closed::Extended { added: added.collect(), is_complete: !self.solver.has_open_disjunction() })
    }

    pub fn body(&self, motive: Motive) -> impl Iterator<Item = T> {
        self.side(motive, false)
    }

    pub fn heads(&self, motive: Motive) -> impl Iterator<Item = T> {
        self.side(motive, true)
    }

    fn side(&self, Motive(clause): Motive, is_positive: bool) -> impl Iterator<Item = T> {
        let literals = self.solver.literals(clause).iter().filter(move |literal| literal.is_positive() == is_positive);
        literals.map(|literal| T::numbered(literal.variable()))
    }
}
