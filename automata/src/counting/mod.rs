//! How many neighbours of each kind? Exact feasibility of bounds on sums of non-negative integers.
//!
//! A greedy pass settles the common cases. The simplex method then solves the rational relaxation or refutes it, and a
//! search after Lenstra, "Integer Programming with a Fixed Number of Variables", looks for an integer point. The number
//! of steps is bounded by which kinds the bounds hold, whatever their limits.
//!
//! ```
//! use arbory_automata::Budget;
//! use arbory_automata::counting::{Bound, Outcome, solve};
//!
//! let three_of_the_first = Bound { kinds: vec![0], least: 3, most: None };
//! let two_in_all = Bound { kinds: vec![0, 1], least: 0, most: Some(2) };
//! let outcome = solve(2, &[three_of_the_first, two_in_all], &Budget::default())?;
//! assert_eq!(outcome, Outcome::Infeasible { weights: Some(vec![1.into(), (-1).into()]) });
//! # Ok::<(), arbory_automata::Exhausted>(())
//! ```

mod branch;
mod cone;
mod greedy;
mod lattice;
mod simplex;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
pub use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

pub use self::cone::{Cone, Ray};
use self::simplex::Tableau;
use crate::{Budget, Exhausted};

/// The sum of the unknowns in `kinds` lies between `least` and `most`. A kind that is listed twice counts once.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Bound {
    pub kinds: Vec<usize>,
    pub least: u64,
    pub most: Option<u64>,
}

/// Whether some numbers meet all the bounds.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Outcome {
    /// A number for each kind. Few of them are other than 0.
    Feasible(Vec<u64>),
    Infeasible {
        /// A Farkas certificate that not even fractions would do: a weight for each bound, positive where its `least`
        /// is used and negative where its `most` is. For every kind the weights of the bounds that hold it sum to at
        /// most 0, while the weighted limits sum to more than 0. No bound with a weight other than 0 can be spared.
        ///
        /// There is none if only integrality fails, or if one bound's `least` is above its own `most`, which a single
        /// weight cannot express.
        weights: Option<Vec<BigInt>>,
    },
}

/// Looks for `kinds` non-negative integers that meet all the `bounds`.
///
/// # Panics
///
/// If a bound holds a kind that is not below `kinds`.
pub fn solve(kinds: usize, bounds: &[Bound], budget: &Budget) -> Result<Outcome, Exhausted> {
    if bounds.iter().any(|bound| bound.most.is_some_and(|most| most < bound.least)) {
        return Ok(Outcome::Infeasible { weights: None });
    }
    if let Some(counts) = greedy::fill(kinds, bounds) {
        return Ok(Outcome::Feasible(counts));
    }
    // A kind under no upper limit settles all its bounds by itself. The rest is often a much smaller problem.
    let mut is_free = vec![true; kinds];
    bounds
        .iter()
        .filter(|bound| bound.most.is_some())
        .flat_map(|bound| &bound.kinds)
        .for_each(|&kind| is_free[kind] = false);
    let free_kind = |bound: &Bound| bound.kinds.iter().copied().find(|&kind| is_free[kind]);
    let is_hard = |bound: &Bound| free_kind(bound).is_none() && (bound.least > 0 || !bound.kinds.is_empty());
    let mut used = IndexSet::new();
    let mut renumbered =
        |bound: &Bound| Bound { kinds: bound.kinds.iter().map(|&kind| used.insert_full(kind).0).collect(), ..*bound };
    let hard: Vec<Bound> = bounds.iter().filter(|bound| is_hard(bound)).map(&mut renumbered).collect();
    Ok(match solve_exactly(used.len(), &hard, budget)? {
        Outcome::Feasible(found) => {
            let mut counts = vec![0; kinds];
            used.into_iter().zip(found).for_each(|(kind, count)| counts[kind] = count);
            for (kind, least) in bounds.iter().filter_map(|bound| Some((free_kind(bound)?, bound.least))) {
                counts[kind] = counts[kind].max(least);
            }
            Outcome::Feasible(counts)
        }
        Outcome::Infeasible { weights } => {
            let spread = |weights: Vec<BigInt>| {
                let mut weights = weights.into_iter();
                bounds
                    .iter()
                    .map(|bound| is_hard(bound).then(|| weights.next()).flatten().unwrap_or_default())
                    .collect()
            };
            Outcome::Infeasible { weights: weights.map(spread) }
        }
    })
}

fn solve_exactly(kinds: usize, bounds: &[Bound], budget: &Budget) -> Result<Outcome, Exhausted> {
    let mut tableau = Tableau::new(kinds, bounds);
    if let Some(weights) = tableau.refute(budget)? {
        return Ok(Outcome::Infeasible { weights: Some(smallest_certificate(kinds, bounds, weights, budget)?) });
    }
    Ok(match branch::integer_point(&mut tableau, budget)? {
        Some(point) => Outcome::Feasible(without_excess(&point, bounds)),
        None => Outcome::Infeasible { weights: None },
    })
}

/// Drops each bound that the others can do without, and brings the weights to lowest terms.
fn smallest_certificate(
    kinds: usize,
    bounds: &[Bound],
    mut weights: Vec<BigInt>,
    budget: &Budget,
) -> Result<Vec<BigInt>, Exhausted> {
    for spared in 0..bounds.len() {
        if weights[spared].is_zero() {
            continue;
        }
        let others: Vec<_> = (0..bounds.len()).filter(|&other| other != spared && !weights[other].is_zero()).collect();
        if let Some(fewer) = Tableau::new(kinds, others.iter().map(|&other| &bounds[other])).refute(budget)? {
            weights[spared].set_zero();
            others.into_iter().zip(fewer).for_each(|(other, weight)| weights[other] = weight);
        }
    }
    let divisor = weights.iter().fold(BigInt::ZERO, |divisor, weight| divisor.gcd(weight));
    Ok(weights.into_iter().map(|weight| weight / &divisor).collect())
}

/// No kind needs more than the largest `least` of the bounds that hold it.
fn without_excess(point: &[BigInt], bounds: &[Bound]) -> Vec<u64> {
    let mut counts = vec![0; point.len()];
    for bound in bounds {
        for &kind in &bound.kinds {
            counts[kind] = point[kind].to_u64().unwrap_or(u64::MAX).min(bound.least).max(counts[kind]);
        }
    }
    counts
}
