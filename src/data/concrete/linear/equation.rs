//! Solving equations by Euclid's algorithm on the unknowns.

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::Signed;

use super::System;
use super::sum::{Group, Point, Sum, Unknown};
use crate::data::number::split_denominator;

impl System {
    /// Whether the equations have a solution. If so, the unknowns that are left can be chosen freely in their groups.
    pub(super) fn eliminate_equations(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        while let Some(equation) = self.equations.last() {
            budget.check()?;
            if equation.terms.is_empty() && equation.constant.sign().is_eq() {
                self.equations.pop();
                continue;
            }
            let Some((unknown, replacement)) = simplify(equation) else { return Ok(false) };
            let inequalities = self.inequalities.iter_mut().map(|inequality| &mut inequality.sum);
            let exclusions = self.exclusions.iter_mut().map(|(sum, _)| sum);
            for sum in self.equations.iter_mut().chain(inequalities).chain(exclusions) {
                sum.substitute(unknown, &replacement);
            }
            self.definitions.push((unknown, replacement));
        }
        Ok(true)
    }

    /// Undoes the substitutions, to give the values of the unknowns as they first were.
    pub(super) fn extend(&self, mut point: Point) -> Point {
        for (unknown, replacement) in self.definitions.iter().rev() {
            let value = replacement.at(&point);
            point.insert(*unknown, value);
        }
        point
    }
}

/// A substitution that keeps all solutions and brings the equation nearer to `0 = 0`, or `None` if it has none.
fn simplify(equation: &Sum) -> Option<(Unknown, Sum)> {
    let (last, _) = equation.last()?;
    if last.group < Group::Reals && !equation.constant.is_rational() {
        return None;
    }
    if last.group >= Group::Rationals {
        return Some((last, equation.solved_for(last)));
    }
    let peers = equation.terms.iter().filter(|(unknown, _)| unknown.group == last.group).collect_vec();
    let &(&pivot, least) = peers.iter().rev().min_by_key(|(_, factor)| factor.abs())?;
    if peers.len() > 1 {
        // This leaves each of the other peers with its remainder by the least factor.
        let others = peers.iter().filter(|(unknown, _)| **unknown != pivot);
        let shift = |sum: Sum, &(&other, factor): &(&Unknown, &BigRational)| {
            sum.plus(&other.into(), &-(factor / least).floor())
        };
        return Some((pivot, others.fold(pivot.into(), shift)));
    }
    let value = equation.solved_for(pivot);
    if last.group == Group::Integers {
        return value.constant.rational.is_integer().then_some((pivot, value));
    }
    // A decimal that integers determine has a bounded number of digits.
    let denominator = value.denominator();
    let unit = BigRational::new(split_denominator(&denominator).1, denominator);
    Some((pivot, Sum::from(Unknown { group: Group::Integers, ..pivot }).times(&unit)))
}
