//! Concrete domains, after Lutz, Areces, Horrocks and Sattler, "Keys, Nominals, and Concrete Domains".

mod comparisons;
mod linear;
mod piece;
mod relation;
mod search;
#[cfg(test)]
mod tests;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;

pub use self::comparisons::Comparisons;
pub use self::relation::{Relation, Sign};
use super::{Value, ValueSet};

/// A predicate, or its negation, said of some variables.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Constraint<P> {
    pub predicate: P,
    /// Indices into [`Conjunction::ranges`].
    pub arguments: Vec<usize>,
    pub holds: bool,
}

/// Variables that each take one value of their range, under constraints. A constant is a variable with one value.
#[derive(Clone, Debug)]
pub struct Conjunction<P> {
    pub ranges: Vec<ValueSet>,
    pub constraints: Vec<Constraint<P>>,
}

/// A part of a conjunction that has no solution even if all other variables may take any value.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Core {
    /// The variables whose ranges matter.
    pub ranges: Vec<usize>,
    pub constraints: Vec<usize>,
}

/// Predicates on data values, with a decision procedure for conjunctions of them and their negations.
pub trait ConcreteDomain {
    type Predicate: Clone;

    /// The binary predicate that holds of identical values. Keys need it.
    fn equality(&self) -> Self::Predicate;

    /// A value for each variable, or `None` if there is no solution. A long search should poll the budget.
    fn solve(
        &self,
        conjunction: &Conjunction<Self::Predicate>,
        budget: &Budget,
    ) -> Result<Option<Vec<Value>>, Exhausted>;

    /// For a conjunction with no solution, a core from which nothing can be spared.
    fn core(&self, conjunction: &Conjunction<Self::Predicate>, budget: &Budget) -> Result<Core, Exhausted> {
        let is_refuted = |ranges: &[usize], constraints: &[usize]| {
            let mut part = Conjunction {
                ranges: vec![ValueSet::all(); conjunction.ranges.len()],
                constraints: constraints.iter().map(|&index| conjunction.constraints[index].clone()).collect(),
            };
            ranges.iter().for_each(|&variable| part.ranges[variable] = conjunction.ranges[variable].clone());
            Ok(self.solve(&part, budget)?.is_none())
        };
        let ranges = (0..conjunction.ranges.len()).collect_vec();
        let constraints = shrink((0..conjunction.constraints.len()).collect(), |kept| is_refuted(&ranges, kept))?;
        Ok(Core { ranges: shrink(ranges, |kept| is_refuted(kept, &constraints))?, constraints })
    }

    /// All the values that `variable` takes in solutions, or `None` if there are more than `limit`.
    fn possible_values(
        &self,
        conjunction: &Conjunction<Self::Predicate>,
        variable: usize,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<Value>>, Exhausted> {
        let (mut rest, mut values) = (conjunction.clone(), Vec::new());
        while let Some(mut solution) = self.solve(&rest, budget)? {
            if values.len() == limit {
                return Ok(None);
            }
            let value = solution.swap_remove(variable);
            rest.ranges[variable] =
                rest.ranges[variable].intersection(&ValueSet::of_values([value.clone()]).complement());
            values.push(value);
        }
        Ok(Some(values))
    }

    /// Whether two variables have the same value in every solution.
    fn are_forced_equal(
        &self,
        conjunction: &Conjunction<Self::Predicate>,
        variables: [usize; 2],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let mut apart = conjunction.clone();
        apart.constraints.push(Constraint { predicate: self.equality(), arguments: variables.into(), holds: false });
        Ok(self.solve(&apart, budget)?.is_none())
    }
}

/// Drops ever shorter runs of items while the rest suffice, so that a small core costs few tests.
fn shrink(
    mut kept: Vec<usize>,
    mut suffices: impl FnMut(&[usize]) -> Result<bool, Exhausted>,
) -> Result<Vec<usize>, Exhausted> {
    let mut run = kept.len();
    loop {
        run = run.div_ceil(2);
        let mut start = 0;
        while start < kept.len() {
            let rest = [&kept[..start], &kept[kept.len().min(start + run)..]].concat();
            if suffices(&rest)? { kept = rest } else { start += run }
        }
        if run <= 1 {
            return Ok(kept);
        }
    }
}
