//! Linear conditions on integers, decimals, rationals and reals at once, decided exactly.
//!
//! Equations are solved by substitutions that keep each unknown in its group. The inequalities are then solved as if
//! every dense unknown were real. Where none of them is tight, the solution can be nudged into the groups; one that is
//! tight is made strict or an equation.

mod equation;
mod resolution;
mod sum;

use std::collections::BTreeSet;

use arbory_automata::{Budget, Exhausted};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

pub use self::sum::Sum;
use self::sum::{Group, Inequality, Point, Unknown};
use crate::data::number::{Band, Scale, power_of_ten, split_denominator};
use crate::data::surd::Surd;

#[derive(Clone, Debug)]
pub enum Condition {
    Zero(Sum),
    NotNegative(Sum),
    Positive(Sum),
}

#[derive(Clone, Default, Debug)]
pub struct System {
    unknowns: usize,
    equations: Vec<Sum>,
    inequalities: Vec<Inequality>,
    /// Sums that must lie outside the decimals or the rationals.
    exclusions: Vec<(Sum, Group)>,
    /// The substitutions made so far, in order.
    definitions: Vec<(Unknown, Sum)>,
}

impl System {
    fn unknown(&mut self, group: Group) -> Sum {
        self.unknowns += 1;
        Unknown { group, number: self.unknowns }.into()
    }

    pub fn integer_between(&mut self, least: BigInt, most: BigInt) -> Sum {
        if least == most {
            return least.into();
        }
        let integer = self.unknown(Group::Integers);
        self.require(Condition::NotNegative(integer.clone() - &least.into()));
        self.require(Condition::NotNegative(Sum::from(most) - &integer));
        integer
    }

    /// A new number that ranges over a band with some member.
    pub fn number_in(&mut self, band: Band<'_>) -> Sum {
        if let Some(point) = band.point() {
            return Surd::from(point.clone()).into();
        }
        let number = match band.too_fine {
            Some(Scale::Digits(digits)) => self.unknown(Group::Integers).times(&unit(digits - 1)),
            Some(Scale::Recurring) => self.unknown(Group::Decimals),
            Some(Scale::Irrational) => self.unknown(Group::Rationals),
            None => self.unknown(Group::Reals),
        };
        for (cut, is_lower) in band.from.zip(Some(true)).into_iter().chain(band.to.zip(Some(false))) {
            let excess = number.clone() - &Surd::from(cut.at.clone()).into();
            let sum = if is_lower { excess } else { -excess };
            self.inequalities.push(Inequality { sum, is_strict: cut.is_above == is_lower });
        }
        match band.coarsest {
            Scale::Digits(0) => {}
            Scale::Digits(digits) => {
                let fraction = number.times(&unit(digits - 1).recip()) - &self.unknown(Group::Integers);
                self.require(Condition::Positive(Sum::from(BigInt::one()) - &fraction));
                self.require(Condition::Positive(fraction));
            }
            Scale::Recurring => self.exclusions.push((number.clone(), Group::Decimals)),
            Scale::Irrational => self.exclusions.push((number.clone(), Group::Rationals)),
        }
        number
    }

    pub fn require(&mut self, condition: Condition) {
        match condition {
            Condition::Zero(sum) => self.equations.push(sum),
            Condition::NotNegative(sum) => self.inequalities.push(Inequality { sum, is_strict: false }),
            Condition::Positive(sum) => self.inequalities.push(Inequality { sum, is_strict: true }),
        }
    }

    pub fn solve(self, budget: &Budget) -> Result<Option<Point>, Exhausted> {
        let mut pending = vec![self];
        while let Some(mut system) = pending.pop() {
            if !system.eliminate_equations(budget)? {
                continue;
            }
            if let Some(index) = system.exclusions.iter().position(|(sum, group)| !sum.has_finer_than(*group)) {
                pending.extend(system.settle_exclusion(index));
                continue;
            }
            let Some(point) = resolution::solve(&system.inequalities, budget)? else { continue };
            if system.is_solved_by(&point) {
                return Ok(Some(system.extend(point)));
            }
            let is_tight = |it: &Inequality| it.sum.has_finer_than(Group::Integers) && it.sum.at(&point).sign().is_eq();
            let Some(tight) = system.inequalities.iter().position(is_tight) else {
                return Ok(Some(system.extend(system.nudge(&point, budget)?)));
            };
            let mut level = system.clone();
            level.equations.push(level.inequalities.swap_remove(tight).sum);
            system.inequalities[tight].is_strict = true;
            pending.extend([level, system]);
        }
        Ok(None)
    }

    /// Does away with an exclusion whose sum has no unknown finer than the group. `None` if it cannot be met.
    fn settle_exclusion(mut self, index: usize) -> Option<Self> {
        let (sum, group) = self.exclusions.swap_remove(index);
        if !sum.constant.is_rational() {
            return Some(self);
        }
        let (_, modulus) = split_denominator(&sum.denominator());
        if group == Group::Rationals || modulus.is_one() {
            return None;
        }
        // The sum is a decimal and some parts in `modulus`, of which there must now be at least one.
        let parts = self.integer_between(BigInt::one(), &modulus - 1).times(&BigRational::from(modulus).recip());
        let decimal = self.unknown(Group::Decimals);
        self.equations.push(sum - &parts - &decimal);
        Some(self)
    }

    fn is_solved_by(&self, point: &Point) -> bool {
        point.iter().all(|(unknown, value)| group_of(value) <= unknown.group)
            && self.exclusions.iter().all(|(sum, group)| group_of(&sum.at(point)) > *group)
            && self.inequalities.iter().all(|inequality| inequality.holds_at(point))
    }

    /// Rounds the dense unknowns ever more finely. Those in exclusions also move by different powers of a third, times
    /// √2 if they are real, which in the end cannot cancel.
    fn nudge(&self, point: &Point, budget: &Budget) -> Result<Point, Exhausted> {
        let unknowns = self.exclusions.iter().flat_map(|(sum, _)| sum.terms.keys().copied());
        let movers: BTreeSet<_> = unknowns.filter(|unknown| unknown.group > Group::Decimals).collect();
        let mut digits = 1;
        loop {
            budget.check()?;
            let unit = unit(digits);
            let round = |value: &Surd| Surd::from(&unit * (value * &unit.recip()).floor());
            let mut near: Point = point.iter().map(|(&unknown, value)| (unknown, round(value))).collect();
            for (&unknown, power) in movers.iter().zip(1..) {
                let value = near.entry(unknown).or_default();
                let part = if unknown.group == Group::Reals { &mut value.roots } else { &mut value.rational };
                *part += BigRational::from(BigInt::from(3).pow(digits * power)).recip();
            }
            if self.is_solved_by(&near) {
                return Ok(near);
            }
            digits += 1;
        }
    }
}

fn unit(digits: u32) -> BigRational {
    BigRational::from(power_of_ten(digits)).recip()
}

fn group_of(value: &Surd) -> Group {
    match Scale::of_surd(value) {
        Scale::Digits(0) => Group::Integers,
        Scale::Digits(_) => Group::Decimals,
        Scale::Recurring => Group::Rationals,
        Scale::Irrational => Group::Reals,
    }
}
