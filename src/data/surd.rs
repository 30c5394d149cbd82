//! The numbers `a + b√2` with rational `a` and `b`. No literal is irrational, so they can stand for all the reals.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{AddAssign, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

/// They are ordered by size.
#[derive(Clone, PartialEq, Eq, Hash, Default, Debug)]
pub struct Surd {
    pub rational: BigRational,
    /// The factor of √2.
    pub roots: BigRational,
}

impl Surd {
    pub fn is_rational(&self) -> bool {
        self.roots.is_zero()
    }

    pub fn compare(&self, number: &BigRational) -> Ordering {
        if self.is_rational() {
            return self.rational.cmp(number);
        }
        let signed_square = |number: &BigRational| number * number.abs();
        (signed_square(&self.roots) * BigInt::from(2)).cmp(&signed_square(&(number - &self.rational)))
    }

    pub fn sign(&self) -> Ordering {
        self.compare(&BigRational::zero())
    }

    pub fn floor(&self) -> BigInt {
        let (numerator, denominator) = (self.rational.numer(), self.rational.denom());
        if self.is_rational() {
            return numerator.div_floor(denominator);
        }
        let root = ((&self.roots * denominator).pow(2) * BigInt::from(2)).to_integer().sqrt();
        (numerator + if self.roots.is_positive() { root } else { -root - 1 }).div_floor(denominator)
    }

    pub fn ceil(&self) -> BigInt {
        -(-self).floor()
    }
}

impl fmt::Display for Surd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} + {}√2", self.rational, self.roots)
    }
}

impl From<BigRational> for Surd {
    fn from(rational: BigRational) -> Self {
        Self { rational, roots: BigRational::zero() }
    }
}

impl From<BigInt> for Surd {
    fn from(integer: BigInt) -> Self {
        BigRational::from(integer).into()
    }
}

impl Ord for Surd {
    fn cmp(&self, other: &Self) -> Ordering {
        if other.is_rational() { self.compare(&other.rational) } else { (self - other).sign() }
    }
}

impl PartialOrd for Surd {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl AddAssign for Surd {
    fn add_assign(&mut self, other: Self) {
        if !other.is_rational() {
            self.roots += other.roots;
        }
        self.rational += other.rational;
    }
}

impl Neg for &Surd {
    type Output = Surd;

    fn neg(self) -> Surd {
        Surd { rational: -&self.rational, roots: -&self.roots }
    }
}

impl Sub for &Surd {
    type Output = Surd;

    fn sub(self, other: Self) -> Surd {
        Surd { rational: &self.rational - &other.rational, roots: &self.roots - &other.roots }
    }
}

impl Mul<&BigRational> for &Surd {
    type Output = Surd;

    fn mul(self, factor: &BigRational) -> Surd {
        let roots = if self.is_rational() { BigRational::zero() } else { &self.roots * factor };
        Surd { rational: &self.rational * factor, roots }
    }
}
