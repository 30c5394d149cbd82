//! Homogeneous linear inequalities that grow while they are solved.

use num_bigint::BigInt;
use num_integer::Integer;

use super::simplex::{Interval, Tableau, Variable};
use crate::{Budget, Exhausted};

/// Unknowns that are not negative, and weighted sums of them that must not be negative either. Both are numbered in
/// the order of their adding. Any multiple of a solution is one too, so fractions are as good as integers.
pub struct Cone {
    tableau: Tableau,
    unknowns: Vec<Variable>,
    sums: Vec<Variable>,
}

/// Whether all the unknowns that are demanded can be positive at once.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Ray {
    /// They can: a value for each unknown.
    Solution(Vec<BigInt>),
    /// They cannot: a weight for each sum, none negative. In the weighted total, no unknown that is allowed has a
    /// positive factor, and some that is demanded has a negative one.
    Farkas(Vec<BigInt>),
}

impl Default for Cone {
    fn default() -> Self {
        Self { tableau: Tableau::new(0, []), unknowns: Vec::new(), sums: Vec::new() }
    }
}

impl Cone {
    /// With its factor in each sum.
    pub fn add_unknown(&mut self, factors: impl IntoIterator<Item = i128>) {
        self.unknowns.push(self.tableau.add_kind(&sparse(&self.sums, factors)));
    }

    /// With the factor of each unknown.
    pub fn add_sum(&mut self, factors: impl IntoIterator<Item = i128>) {
        self.sums.push(self.tableau.add_sum(&sparse(&self.unknowns, factors)));
    }

    pub fn demand(&mut self, unknown: usize) {
        self.tableau.confine(self.unknowns[unknown], Interval { least: 1.into(), most: None });
    }

    pub fn forbid(&mut self, unknown: usize) {
        self.tableau.confine(self.unknowns[unknown], Interval::point(BigInt::ZERO));
    }

    /// Goes on from where the last call stopped. The numbers are in lowest terms.
    pub fn solve(&mut self, budget: &Budget) -> Result<Ray, Exhausted> {
        Ok(match self.tableau.conflict(budget)? {
            Some(weights) => Ray::Farkas(lowest_terms(&self.sums, &weights)),
            None => Ray::Solution(lowest_terms(&self.unknowns, &self.tableau.scaled_point())),
        })
    }
}

fn sparse(variables: &[Variable], factors: impl IntoIterator<Item = i128>) -> Vec<(Variable, BigInt)> {
    let terms = variables.iter().zip(factors).filter(|&(_, factor)| factor != 0);
    terms.map(|(&variable, factor)| (variable, factor.into())).collect()
}

fn lowest_terms(variables: &[Variable], numbers: &[BigInt]) -> Vec<BigInt> {
    let numbers = variables.iter().map(|variable| &numbers[variable.0]);
    let divisor = numbers.clone().fold(BigInt::ZERO, |divisor, number| divisor.gcd(number)).max(1.into());
    numbers.map(|number| number / &divisor).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_outcome_proves_itself_as_the_system_grows() {
        let (random, mut refuted) = (&mut fastrand::Rng::with_seed(1), 0);
        for _ in 0..300 {
            // Each unknown is free, demanded or forbidden.
            let (mut cone, mut sums, mut wishes) =
                (Cone::default(), Vec::<Vec<i128>>::new(), Vec::<Option<bool>>::new());
            for _ in 0..16 {
                match (random.u8(..6), random.usize(..wishes.len().max(1))) {
                    (0 | 1, _) => {
                        cone.add_sum(sums.push_mut(wishes.iter().map(|_| random.i128(-2..3)).collect()).clone())
                    }
                    (2, unknown) if !wishes.is_empty() => {
                        if *wishes[unknown].insert(random.u8(..4) > 0) {
                            cone.demand(unknown)
                        } else {
                            cone.forbid(unknown)
                        }
                    }
                    _ => {
                        cone.add_unknown(
                            sums.iter_mut().map(|sum| *sum.push_mut(random.i128(-2..3))).collect::<Vec<_>>(),
                        );
                        wishes.push(None);
                    }
                }
                let zero = &BigInt::ZERO;
                match cone.solve(&Budget::default()).unwrap() {
                    Ray::Solution(values) => {
                        assert!(
                            sums.iter().all(|sum| values.iter().zip(sum).map(|(a, b)| a * b).sum::<BigInt>() >= *zero)
                        );
                        assert!(values.iter().zip(&wishes).all(|(it, wish)| it >= zero && *wish != Some(it == zero)));
                    }
                    Ray::Farkas(weights) => {
                        let total =
                            |unknown: usize| weights.iter().zip(&sums).map(|(a, sum)| a * sum[unknown]).sum::<BigInt>();
                        assert!(weights.iter().all(|weight| weight >= zero));
                        assert!((0..wishes.len()).all(|it| wishes[it] == Some(false) || total(it) <= *zero));
                        assert!((0..wishes.len()).any(|it| wishes[it] == Some(true) && total(it) < *zero));
                        refuted += 1;
                    }
                }
            }
        }
        assert!(refuted > 100);
    }
}
