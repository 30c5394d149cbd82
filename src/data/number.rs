//! Sets of real numbers: for each scale, a union of intervals.

use std::iter::successors;

use itertools::{Either, Itertools};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::size::Size;
use super::steps::Steps;
use super::surd::Surd;
use super::value::Value;

/// How fine a number is. The numbers up to any scale are closed under sums and differences.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Scale {
    /// A decimal with just so many digits after the point.
    Digits(u32),
    /// A rational that is not a decimal.
    Recurring,
    Irrational,
}

impl Scale {
    pub fn of(number: &BigRational) -> Self {
        if number.is_integer() {
            return Self::Digits(0);
        }
        let (digits, rest) = split_denominator(number.denom());
        if rest.is_one() { Self::Digits(digits) } else { Self::Recurring }
    }

    pub fn of_surd(number: &Surd) -> Self {
        if number.is_rational() { Self::of(&number.rational) } else { Self::Irrational }
    }
}

/// The digits that the factors 2 and 5 of a denominator call for, and what is left without those factors.
pub fn split_denominator(denominator: &BigInt) -> (u32, BigInt) {
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let (mut rest, mut fives) = (denominator >> twos, 0);
    while (&rest % 5u8).is_zero() {
        rest /= 5u8;
        fives += 1;
    }
    (twos.max(fives) as u32, rest)
}

/// The place just below or just above a rational.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Cut {
    pub at: BigRational,
    pub is_above: bool,
}

impl Cut {
    pub fn below(at: BigRational) -> Self {
        Self { at, is_above: false }
    }

    pub fn above(at: BigRational) -> Self {
        Self { at, is_above: true }
    }

    pub fn is_below(&self, number: &BigRational) -> bool {
        if self.is_above { self.at < *number } else { self.at <= *number }
    }

    /// The least `n` such that `n / denominator` is past the cut.
    pub fn next_multiple(&self, denominator: &BigInt) -> BigInt {
        let (quotient, remainder) = (self.at.numer() * denominator).div_mod_floor(self.at.denom());
        quotient + u8::from(self.is_above || !remainder.is_zero())
    }
}

pub type Line<L> = Steps<Cut, L>;
pub type Numbers<L> = Steps<Scale, Line<L>>;

pub fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

/// The numbers in an interval whose scale is at least `coarsest` and below `too_fine`.
#[derive(Clone, Copy, Debug)]
pub struct Band<'a> {
    pub from: Option<&'a Cut>,
    pub to: Option<&'a Cut>,
    pub coarsest: Scale,
    pub too_fine: Option<Scale>,
}

impl Numbers<bool> {
    pub fn bands(&self) -> impl Iterator<Item = Band<'_>> {
        self.pieces().flat_map(|piece| {
            let (coarsest, too_fine) = (piece.from.copied().unwrap_or(Scale::Digits(0)), piece.to.copied());
            piece.label.intervals().map(move |(from, to)| Band { from, to, coarsest, too_fine })
        })
    }
}

impl Line<bool> {
    pub fn decimals(&self) -> impl Iterator<Item = Band<'_>> {
        self.intervals().map(|(from, to)| Band::decimals(from, to))
    }
}

impl<'a> Band<'a> {
    fn decimals(from: Option<&'a Cut>, to: Option<&'a Cut>) -> Self {
        Self { from, to, coarsest: Scale::Digits(0), too_fine: Some(Scale::Recurring) }
    }

    fn admits(self, scale: Scale) -> bool {
        self.coarsest <= scale && self.too_fine.is_none_or(|too_fine| scale < too_fine)
    }

    pub fn contains(self, number: &Surd) -> bool {
        let is_past = |cut: &Cut| number.compare(&cut.at).then(false.cmp(&cut.is_above)).is_ge();
        self.from.is_none_or(is_past) && !self.to.is_some_and(is_past) && self.admits(Scale::of_surd(number))
    }

    pub fn point(self) -> Option<&'a BigRational> {
        self.from.zip(self.to).filter(|(from, to)| from.at == to.at).map(|(from, _)| &from.at)
    }

    pub fn size(self) -> Size {
        if let Some(point) = self.point() {
            return Size::Finite(self.admits(Scale::of(point)).into());
        }
        let (Some(from), Some(to), Scale::Digits(coarsest), Some(Scale::Digits(too_fine))) =
            (self.from, self.to, self.coarsest, self.too_fine)
        else {
            return Size::Infinite;
        };
        let coarser_than = |digits: u32| match digits.checked_sub(1).map(power_of_ten) {
            Some(denominator) => to.next_multiple(&denominator) - from.next_multiple(&denominator),
            None => BigInt::ZERO,
        };
        Size::Finite((coarser_than(too_fine) - coarser_than(coarsest)).to_u128().unwrap_or(u128::MAX))
    }

    pub fn values(self) -> impl Iterator<Item = Value> {
        if self.coarsest < Scale::Irrational {
            return Either::Left(self.rationals().map(Value::Number));
        }
        let ends = Self::decimals(self.from, self.to).rationals().next_tuple();
        Either::Right(ends.into_iter().flat_map(|(start, end)| {
            (2u64..).map(move |parts| {
                let roots = (&end - &start) / BigInt::from(parts);
                Value::Irrational(Box::new(Surd { rational: start.clone(), roots }))
            })
        }))
    }

    /// All of them if the band is finite, and endlessly many if not. It must admit a rational scale.
    pub fn rationals(self) -> impl Iterator<Item = BigRational> {
        if let Some(point) = self.point() {
            return Either::Left(self.admits(Scale::of(point)).then(|| point.clone()).into_iter());
        }
        let (digits, factor) = match (self.coarsest, self.too_fine) {
            (Scale::Digits(coarsest), Some(Scale::Digits(too_fine))) => (coarsest..too_fine, 1),
            (Scale::Digits(coarsest), _) => (coarsest..u32::MAX, 1),
            _ => (0..u32::MAX, 3),
        };
        let multiples = digits.flat_map(move |digits| self.multiples(power_of_ten(digits) * factor));
        Either::Right(multiples.filter(move |number| self.admits(Scale::of(number))).unique())
    }

    fn multiples(self, denominator: BigInt) -> impl Iterator<Item = BigRational> {
        let [from, to] = [self.from, self.to].map(|cut| cut.map(|cut| cut.next_multiple(&denominator)));
        let (start, step) = match (from, &to) {
            (None, Some(to)) => (to - 1, -1),
            (from, _) => (from.unwrap_or_default(), 1),
        };
        successors(Some(start), move |numerator| Some(numerator + step))
            .take_while(move |numerator| to.as_ref().is_none_or(|to| numerator < to))
            .map(move |numerator| BigRational::new(numerator, denominator.clone()))
    }
}
