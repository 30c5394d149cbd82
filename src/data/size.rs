//! How many members a set has.

use std::iter::Sum;
use std::ops::Mul;

/// A finite size saturates, so far above `u64::MAX` that taking listed values away cannot bring it back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Size {
    Finite(u128),
    Infinite,
}

impl Size {
    pub const ZERO: Self = Self::Finite(0);

    pub fn infinite_if(condition: bool) -> Self {
        if condition { Self::Infinite } else { Self::ZERO }
    }
}

/// Stops at the first infinite term.
impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(mut sizes: I) -> Self {
        let total = sizes.try_fold(0, |total: u128, size| match size {
            Self::Finite(size) => Some(total.saturating_add(size)),
            Self::Infinite => None,
        });
        total.map_or(Self::Infinite, Self::Finite)
    }
}

impl Mul for Size {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self, other) {
            (Self::Finite(left), Self::Finite(right)) => Self::Finite(left.saturating_mul(right)),
            _ => Self::infinite_if(self != Self::ZERO && other != Self::ZERO),
        }
    }
}
