//! Floating-point values by rank, so that an interval of them is an interval of integers.

use std::ops::Range;

use super::steps::Steps;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Precision {
    Single,
    Double,
}

/// The rank of +0 is 0 and that of -0 is -1. The one NaN comes after positive infinity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Float {
    pub precision: Precision,
    pub rank: i64,
}

impl Precision {
    pub const BOTH: [Self; 2] = [Self::Single, Self::Double];

    /// The ranks of all values but NaN.
    pub fn ordered(self) -> Range<i64> {
        let infinity = Float::new(self, f64::INFINITY).rank;
        !infinity..infinity + 1
    }

    /// The ranks in the set that some value has.
    pub fn ranks(self, set: &Steps<i64, bool>) -> impl Iterator<Item = Range<i64>> {
        let (start, end) = (self.ordered().start, self.ordered().end + 1);
        let clamp = move |rank: Option<&i64>, default| rank.map_or(default, |&rank| rank.clamp(start, end));
        set.intervals().map(move |(from, to)| clamp(from, start)..clamp(to, end)).filter(|ranks| !ranks.is_empty())
    }
}

impl Float {
    /// Rounds `number` to the precision.
    pub fn new(precision: Precision, number: f64) -> Self {
        let magnitude = match precision {
            _ if number.is_nan() => return Self { precision, rank: precision.ordered().end },
            Precision::Single => (number.abs() as f32).to_bits().into(),
            Precision::Double => number.abs().to_bits() as i64,
        };
        Self { precision, rank: if number.is_sign_negative() { !magnitude } else { magnitude } }
    }

    pub fn is_nan(self) -> bool {
        self.rank == self.precision.ordered().end
    }

    /// The ranks of the values that are neither less nor greater: the two zeros are level.
    pub fn level(self) -> Range<i64> {
        if matches!(self.rank, -1 | 0) { -1..1 } else { self.rank..self.rank + 1 }
    }

    /// The shortest decimal that rounds to this value, or `inf`, `-inf` or `NaN`.
    pub fn digits(self) -> String {
        let (sign, magnitude) = if self.rank < 0 { ("-", !self.rank) } else { ("", self.rank) };
        match self.precision {
            Precision::Single => format!("{sign}{}", f32::from_bits(magnitude as u32)),
            Precision::Double => format!("{sign}{}", f64::from_bits(magnitude as u64)),
        }
    }
}
