//! Gates on whole vectors of bits.

use crate::circuit::{Bit, Circuit};

impl Circuit {
    /// The conjunction at each position.
    pub fn both(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.and([a, b])).collect()
    }

    /// The disjunction at each position.
    pub fn either(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.or([a, b])).collect()
    }

    /// The conjunction of `left` with the negation of `right`, at each position.
    pub fn without(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.and([a, -b])).collect()
    }

    pub fn meet(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let shared = self.both(left, right);
        self.or(shared)
    }

    pub fn subset(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let excess = self.without(left, right);
        -self.or(excess)
    }
}
