//! The search for an integer point: fix the variable with the fewest values left to each of them, from the smallest up.
//!
//! How many values it tries does not depend on the limits. Where there is an integer point, there is one near every
//! rational point (Cook, Gerards, Schrijver and Tardos, "Sensitivity Theorems in Integer Linear Programming"), so an
//! early value succeeds. Where there is none, either the equations have no integer solution or some variable has few
//! values: were there much room in every direction, the centre could be rounded to a solution of the equations.

use itertools::Itertools;
use num_bigint::BigInt;

use super::lattice;
use super::simplex::{Direction, Interval, Tableau, Variable};
use crate::{Budget, Exhausted};

/// A variable that bears on a fraction is preferred to a narrower one that does not, up to this many values.
const FEW_VALUES: u32 = 4;

/// The numbers of the kinds at an integer point of a feasible tableau.
pub fn integer_point(tableau: &mut Tableau, budget: &Budget) -> Result<Option<Vec<BigInt>>, Exhausted> {
    let mut branches: Vec<Branch> = Vec::new();
    loop {
        if tableau.refute(budget)?.is_none() {
            if let Some(point) = tableau.integer_point() {
                return Ok(Some(point));
            }
            if lattice::is_solvable(tableau.equations(), budget)? {
                let (variable, untried) = narrowest(tableau, budget)?;
                let original = tableau.confine(variable, untried.clone());
                branches.push(Branch { variable, untried, original });
            }
        }
        while let Some(spent) = branches.pop_if(|branch| has_at_most(&branch.untried, 0)) {
            tableau.confine(spent.variable, spent.original);
        }
        let Some(branch) = branches.last_mut() else { return Ok(None) };
        tableau.confine(branch.variable, Interval::point(branch.untried.least.clone()));
        branch.untried.least += 1;
    }
}

struct Branch {
    variable: Variable,
    untried: Interval,
    original: Interval,
}

/// The variable to branch on, and the integers that it can take. The vertex must have a fraction.
fn narrowest(tableau: &mut Tableau, budget: &Budget) -> Result<(Variable, Interval), Exhausted> {
    let (fractions, causes) = tableau.fractions();
    let others = tableau.variables().filter(|other| !fractions.contains(other) && !causes.contains(other)).collect();
    let mut candidates = Vec::new();
    for tier in [fractions, causes, others] {
        for variable in tier {
            if tableau.is_fixed(variable) {
                continue;
            }
            let values = values(tableau, variable, budget)?;
            if has_at_most(&values, 1) {
                return Ok((variable, values));
            }
            candidates.push((variable, values));
        }
        if candidates.iter().any(|(_, values)| has_at_most(values, FEW_VALUES)) {
            break;
        }
    }
    let width = |values: &Interval| (values.most.is_none(), values.most.as_ref().map(|most| most - &values.least));
    let best = candidates.iter().map(|(_, values)| width(values)).position_min();
    Ok(candidates.swap_remove(best.expect("a variable whose value is a fraction is not fixed")))
}

fn values(tableau: &mut Tableau, variable: Variable, budget: &Budget) -> Result<Interval, Exhausted> {
    let most = tableau.extreme(variable, Direction::Up, budget)?.map(|most| most.floor().to_integer());
    let least = tableau.extreme(variable, Direction::Down, budget)?.map(|least| least.ceil().to_integer());
    Ok(Interval { least: least.expect("no variable is negative"), most })
}

fn has_at_most(values: &Interval, count: u32) -> bool {
    values.most.as_ref().is_some_and(|most| *most < &values.least + count)
}
