//! The predicates of `holds(…)`, and what they mean.

use std::cmp::Ordering;

use itertools::chain;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use crate::data::Value;
use crate::data::surd::Surd;
use crate::data::time::uncertainty;
use crate::logic::{Comparator, Comparison, Operand};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sign {
    Plus,
    Minus,
}

/// Compares two sums. Its arguments are the terms on the left, and then those on the right.
///
/// With one plain term on each side, `=` and `!=` are about identity, and the order is the one that facets use. Any
/// other relation holds only of real numbers.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Relation {
    pub left: Vec<Sign>,
    pub comparator: Comparator,
    pub right: Vec<Sign>,
}

impl Relation {
    /// Between two plain terms.
    pub fn binary(comparator: Comparator) -> Self {
        Self { left: vec![Sign::Plus], comparator, right: vec![Sign::Plus] }
    }

    pub(crate) fn of(comparison: &Comparison) -> Self {
        let sign = |operand: &Operand| match operand {
            Operand::Path { negated: true, .. } | Operand::Constant { negated: true, .. } => Sign::Minus,
            Operand::Path { .. } | Operand::Constant { .. } => Sign::Plus,
        };
        let [left, right] = [&comparison.left, &comparison.right].map(|side| side.iter().map(sign).collect());
        Self { left, comparator: comparison.comparator, right }
    }

    pub(super) fn is_binary(&self) -> bool {
        self.left == [Sign::Plus] && self.right == [Sign::Plus]
    }

    /// If the relation is about identity, whether it affirms it.
    pub fn identity(&self) -> Option<bool> {
        let is_identity = self.is_binary() && matches!(self.comparator, Comparator::Equal | Comparator::Different);
        is_identity.then_some(self.comparator == Comparator::Equal)
    }

    /// The factor of each argument in the left side less the right.
    pub(super) fn factors(&self) -> impl Iterator<Item = BigRational> {
        let factor = |sign: &Sign| if *sign == Sign::Plus { 1 } else { -1 };
        chain(self.left.iter().map(factor), self.right.iter().map(move |sign| -factor(sign)))
            .map(|factor| BigInt::from(factor).into())
    }

    pub fn holds_of(&self, arguments: &[&Value]) -> bool {
        let order = match (self.identity(), arguments) {
            (Some(is_same), [left, right]) => return (left == right) == is_same,
            (_, [left, right]) if self.is_binary() => order(left, right),
            _ => sign_of_sum(self.factors().zip(arguments.iter().copied())),
        };
        order.is_some_and(|order| match self.comparator {
            Comparator::Less => order.is_lt(),
            Comparator::AtMost => order.is_le(),
            Comparator::Equal => order.is_eq(),
            Comparator::Different => order.is_ne(),
            Comparator::AtLeast => order.is_ge(),
            Comparator::Greater => order.is_gt(),
        })
    }
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Float(left), Value::Float(right)) => {
            let are_ordered = left.precision == right.precision && !left.is_nan() && !right.is_nan();
            are_ordered.then(|| left.level().start.cmp(&right.level().start))
        }
        (Value::DateTime(left), Value::DateTime(right)) => {
            let are_alike = left.offset.is_some() == right.offset.is_some();
            (are_alike || (&left.seconds - &right.seconds).abs() > uncertainty())
                .then(|| left.seconds.cmp(&right.seconds))
        }
        _ => Some(real(left)?.cmp(&real(right)?)),
    }
}

fn real(value: &Value) -> Option<Surd> {
    match value {
        Value::Number(number) => Some(number.clone().into()),
        Value::Irrational(surd) => Some((**surd).clone()),
        _ => None,
    }
}

fn sign_of_sum<'a>(terms: impl Iterator<Item = (BigRational, &'a Value)>) -> Option<Ordering> {
    let mut sum = Surd::default();
    for (factor, value) in terms {
        sum += &real(value)? * &factor;
    }
    Some(sum.sign())
}
