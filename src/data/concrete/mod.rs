//! Concrete domains, after Lutz, Areces, Horrocks and Sattler, "Keys, Nominals, and Concrete Domains".

mod comparisons;
mod endless;
mod linear;
mod piece;
mod relation;
mod search;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;

use self::comparisons::Comparisons;
pub use self::relation::{Relation, Sign};
use super::{Value, ValueSet};
use crate::logic::Comparator;

/// A predicate, or its negation, said of some variables.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Constraint {
    pub predicate: Relation,
    /// Indices into [`Conjunction::ranges`].
    pub arguments: Vec<usize>,
    pub holds: bool,
}

impl Constraint {
    /// That two variables have the same value, or that they have not.
    pub fn identity(variables: [usize; 2], holds: bool) -> Self {
        Self { predicate: Relation::binary(Comparator::Equal), arguments: variables.into(), holds }
    }

    pub fn renamed(&self, rename: impl Fn(usize) -> usize) -> Self {
        let arguments = self.arguments.iter().map(|&argument| rename(argument)).collect();
        Self { predicate: self.predicate.clone(), arguments, holds: self.holds }
    }

    pub fn is_met_by(&self, values: &[Value]) -> bool {
        let arguments = self.arguments.iter().map(|&variable| &values[variable]).collect_vec();
        self.predicate.holds_of(&arguments) == self.holds
    }

    fn is_sameness(&self) -> bool {
        self.predicate.identity() == Some(self.holds)
    }

    fn is_difference(&self) -> bool {
        self.predicate.identity() == Some(!self.holds)
    }
}

/// Variables that each take one value of their range, under constraints. A constant is a variable with one value.
#[derive(Clone, Default, Debug)]
pub struct Conjunction {
    pub ranges: Vec<ValueSet>,
    pub constraints: Vec<Constraint>,
}

impl Conjunction {
    pub fn add_variable(&mut self, range: ValueSet) -> usize {
        self.ranges.push(range);
        self.ranges.len() - 1
    }

    /// Only these ranges and constraints. The other variables may take any value.
    pub fn part(&self, ranges: &[usize], constraints: &[usize]) -> Self {
        let mut part = Self {
            ranges: vec![ValueSet::all(); self.ranges.len()],
            constraints: constraints.iter().map(|&index| self.constraints[index].clone()).collect(),
        };
        ranges.iter().for_each(|&variable| part.ranges[variable] = self.ranges[variable].clone());
        part
    }

    /// The same, with some values denied to some variables.
    pub fn without<'v>(&self, variables: &[usize], values: impl Iterator<Item = &'v Value> + Clone) -> Self {
        let mut rest = self.clone();
        variables.iter().for_each(|&it| rest.ranges[it] = self.ranges[it].without(values.clone().cloned()));
        rest
    }
}

/// A part of a conjunction that has no solution even if all other variables may take any value.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Core {
    /// The variables whose ranges matter.
    pub ranges: Vec<usize>,
    pub constraints: Vec<usize>,
}

/// A meaning for the relations, with a decision procedure for conjunctions of them and their negations.
pub trait Theory: Send + Sync {
    /// A value for each variable, or `None` if there is no solution. A long search should poll the budget.
    fn solve(&self, conjunction: &Conjunction, budget: &Budget) -> Result<Option<Vec<Value>>, Exhausted>;

    /// Whether the relation holds of these values.
    fn relates(&self, relation: &Relation, values: &[&Value], budget: &Budget) -> Result<bool, Exhausted> {
        let ranges = values.iter().map(|&value| ValueSet::of_values([value.clone()])).collect();
        let constraint =
            Constraint { predicate: relation.clone(), arguments: (0..values.len()).collect(), holds: true };
        Ok(self.solve(&Conjunction { ranges, constraints: vec![constraint] }, budget)?.is_some())
    }

    /// Variables that can avoid any finite set of values all at once, while the others stay as in `solution` and no two
    /// that differ become the same. It is safe to name too few.
    fn endless(&self, _: &Conjunction, solution: &[Value], _: &Budget) -> Result<Vec<bool>, Exhausted> {
        Ok(vec![false; solution.len()])
    }

    /// Whether there is known to be no solution.
    fn refutes(&self, conjunction: &Conjunction, budget: &Budget) -> Result<bool, Exhausted> {
        match self.solve(conjunction, budget) {
            Err(Exhausted::Undecided) => Ok(false),
            solution => Ok(solution?.is_none()),
        }
    }

    /// For a conjunction with no solution, a core from which nothing can be spared.
    fn core(&self, conjunction: &Conjunction, budget: &Budget) -> Result<Core, Exhausted> {
        let is_refuted = |ranges: &[usize], kept: &[usize]| self.refutes(&conjunction.part(ranges, kept), budget);
        let ranges = (0..conjunction.ranges.len()).collect_vec();
        let constraints = shrink((0..conjunction.constraints.len()).collect(), |kept| is_refuted(&ranges, kept))?;
        Ok(Core { ranges: shrink(ranges, |kept| is_refuted(kept, &constraints))?, constraints })
    }

    /// The values that `variable` takes in solutions, or `limit` of them.
    fn possible_values(
        &self,
        conjunction: &Conjunction,
        variable: usize,
        limit: usize,
        budget: &Budget,
    ) -> Result<Vec<Value>, Exhausted> {
        let mut values = Vec::new();
        while values.len() < limit
            && let Some(mut solution) = self.solve(&conjunction.without(&[variable], values.iter()), budget)?
        {
            values.push(solution.swap_remove(variable));
        }
        Ok(values)
    }
}

/// The theory in use. By default it is the built-in one.
#[derive(Clone)]
pub struct Domain(pub Arc<dyn Theory>);

impl Default for Domain {
    fn default() -> Self {
        Self(Arc::new(Comparisons))
    }
}

impl Deref for Domain {
    type Target = dyn Theory;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Domain").finish_non_exhaustive()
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
