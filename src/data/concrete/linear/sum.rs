//! Linear terms.

use std::collections::BTreeMap;
use std::ops::{Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::data::surd::Surd;

/// What an unknown ranges over. Each group lies within the next, and all but the first are dense.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Group {
    Integers,
    Decimals,
    Rationals,
    Reals,
}

/// Unknowns are ordered by their groups first, so the last one of a sum is among its finest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Unknown {
    pub group: Group,
    pub number: usize,
}

/// An unknown that is left out is 0.
pub type Point = BTreeMap<Unknown, Surd>;

#[derive(Clone, Default, Debug)]
pub struct Sum {
    /// No factor is 0.
    pub terms: BTreeMap<Unknown, BigRational>,
    pub constant: Surd,
}

impl Sum {
    pub fn last(&self) -> Option<(Unknown, &BigRational)> {
        self.terms.last_key_value().map(|(&unknown, factor)| (unknown, factor))
    }

    pub fn has_finer_than(&self, group: Group) -> bool {
        self.last().is_some_and(|(unknown, _)| unknown.group > group)
    }

    pub fn at(&self, point: &Point) -> Surd {
        let mut value = self.constant.clone();
        self.terms.iter().filter_map(|(unknown, factor)| Some(point.get(unknown)? * factor)).for_each(|it| value += it);
        value
    }

    pub fn plus(mut self, other: &Self, factor: &BigRational) -> Self {
        for (&unknown, own) in &other.terms {
            let total = self.terms.remove(&unknown).unwrap_or_default() + own * factor;
            self.terms.extend((!total.is_zero()).then_some((unknown, total)));
        }
        self.constant += &other.constant * factor;
        self
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        Self::default().plus(self, factor)
    }

    pub fn substitute(&mut self, unknown: Unknown, replacement: &Self) {
        if let Some(factor) = self.terms.remove(&unknown) {
            *self = std::mem::take(self).plus(replacement, &factor);
        }
    }

    /// What `unknown` is when the sum is 0.
    pub fn solved_for(&self, unknown: Unknown) -> Self {
        let mut rest = self.times(&-self.terms[&unknown].recip());
        rest.terms.remove(&unknown);
        rest
    }

    /// The least that clears the factors and the rational part of the constant.
    pub fn denominator(&self) -> BigInt {
        self.terms.values().fold(self.constant.rational.denom().clone(), |common, factor| common.lcm(factor.denom()))
    }

    /// The positive multiple whose factors are coprime integers.
    pub fn primitive(&self) -> Self {
        let numerator = self.terms.values().fold(BigInt::one(), |common, factor| common.lcm(factor.denom()));
        let divisor = self.terms.values().map(|factor| factor.numer().clone()).reduce(|left, right| left.gcd(&right));
        self.times(&BigRational::new(numerator, divisor.map_or(BigInt::one(), |it| it.magnitude().clone().into())))
    }
}

impl From<Unknown> for Sum {
    fn from(unknown: Unknown) -> Self {
        Self { terms: BTreeMap::from([(unknown, BigRational::one())]), constant: Surd::default() }
    }
}

impl From<Surd> for Sum {
    fn from(constant: Surd) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }
}

impl From<BigInt> for Sum {
    fn from(constant: BigInt) -> Self {
        Surd::from(constant).into()
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        Self::default() - &self
    }
}

impl Sub<&Sum> for Sum {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self.plus(other, &-BigRational::one())
    }
}

/// The sum is at least 0, or above it.
#[derive(Clone, Debug)]
pub struct Inequality {
    pub sum: Sum,
    pub is_strict: bool,
}

impl Inequality {
    pub fn holds_at(&self, point: &Point) -> bool {
        let sign = self.sum.at(point).sign();
        if self.is_strict { sign.is_gt() } else { sign.is_ge() }
    }

    /// The same with coprime integer factors. Over integers alone, also with an integer constant, and not strict.
    pub fn tightened(&self) -> Self {
        let mut sum = self.sum.primitive();
        if sum.has_finer_than(Group::Integers) {
            return Self { sum, is_strict: self.is_strict };
        }
        sum.constant = if self.is_strict { sum.constant.ceil() - 1 } else { sum.constant.floor() }.into();
        Self { sum, is_strict: false }
    }
}
