//! Linear equations over all the integers, by Euclid's algorithm on the columns.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use crate::{Budget, Exhausted};

/// Whether some integers make every equation sum to 0. An equation is its coefficients, and then its constant.
pub fn is_solvable(mut equations: Vec<Vec<BigInt>>, budget: &Budget) -> Result<bool, Exhausted> {
    while let Some(equation) = equations.last() {
        budget.check()?;
        let constant = equation.len() - 1;
        let unknowns = (0..constant).filter(|&unknown| !equation[unknown].is_zero());
        let Some(smallest) = unknowns.clone().min_by_key(|&unknown| equation[unknown].magnitude()) else {
            if !equation[constant].is_zero() {
                return Ok(false);
            }
            equations.pop();
            continue;
        };
        let is_alone = unknowns.count() == 1;
        // A change of unknowns that leaves the other terms with their remainders by the smallest coefficient.
        let others = (0..=constant).filter(|&term| term != smallest && !equation[term].is_zero());
        let quotients: Vec<_> = others.map(|term| (term, equation[term].div_floor(&equation[smallest]))).collect();
        for equation in equations.iter_mut().filter(|equation| !equation[smallest].is_zero()) {
            let factor = std::mem::take(&mut equation[smallest]);
            quotients.iter().for_each(|(term, quotient)| equation[*term] -= quotient * &factor);
            // An unknown that stands alone must now be 0.
            if !is_alone {
                equation[smallest] = factor;
            }
        }
    }
    Ok(true)
}
