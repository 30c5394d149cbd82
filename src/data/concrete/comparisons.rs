//! The built-in domain. It breaks a conjunction into parts as small as it can, and searches each.

use std::collections::BTreeMap;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::piece::first_values;
use super::{Conjunction, Constraint, Relation, Theory, endless, search};
use crate::data::{Value, ValueSet};

/// Linear arithmetic over `owl:real` and its subsets, order on floats and times, and identity on all values.
#[derive(Clone, Copy, Default, Debug)]
pub struct Comparisons;

impl Theory for Comparisons {
    fn solve(&self, conjunction: &Conjunction, budget: &Budget) -> Result<Option<Vec<Value>>, Exhausted> {
        budget.check()?;
        let (Conjunction { ranges, mut constraints }, representatives) = merge(conjunction);
        let is_absurd = |it: &Constraint| it.is_difference() && it.arguments[0] == it.arguments[1];
        if ranges.iter().any(ValueSet::is_empty) || constraints.iter().any(is_absurd) {
            return Ok(None);
        }
        let deferred = defer(&ranges, &mut constraints);
        let mut values = vec![None; ranges.len()];
        for part in parts(&ranges, constraints) {
            let variables = part.iter().flat_map(|it| it.arguments.iter().copied()).sorted().dedup().collect_vec();
            let local = Conjunction {
                ranges: variables.iter().map(|&variable| ranges[variable].clone()).collect(),
                constraints: part.iter().map(|it| it.renamed(|old| variables.partition_point(|&v| v < old))).collect(),
            };
            let Some(solution) = search::solve(&local, budget)? else { return Ok(None) };
            variables.into_iter().zip(solution).for_each(|(variable, value)| values[variable] = Some(value));
        }
        for (variable, rivals) in deferred.into_iter().rev() {
            budget.check()?;
            let taken: FxHashSet<_> = rivals.iter().filter_map(|&rival| values[rival].as_ref()).collect();
            let free = first_values(&ranges[variable], taken.len() + 1)?.into_iter().find(|it| !taken.contains(it));
            values[variable] = free;
        }
        let value = |variable: usize| values[variable].clone().expect("a variable is in a part or is deferred");
        Ok(Some(representatives.into_iter().map(value).collect()))
    }

    fn relates(&self, relation: &Relation, values: &[&Value], _: &Budget) -> Result<bool, Exhausted> {
        Ok(relation.holds_of(values))
    }

    fn endless(&self, conjunction: &Conjunction, solution: &[Value], budget: &Budget) -> Result<Vec<bool>, Exhausted> {
        let (merged, representatives) = merge(conjunction);
        let endless = endless::endless(&merged, solution, budget)?;
        Ok(representatives.into_iter().map(|variable| endless[variable]).collect())
    }
}

/// Lets one variable stand for all that are said to be the same, and tells for each which one that is.
fn merge(conjunction: &Conjunction) -> (Conjunction, Vec<usize>) {
    let mut classes = UnionFind::new(conjunction.ranges.len());
    let (same, others): (Vec<_>, Vec<_>) = conjunction.constraints.iter().partition(|it| it.is_sameness());
    for constraint in same {
        classes.union(constraint.arguments[0], constraint.arguments[1]);
    }
    let representatives = classes.into_labeling();
    let mut ranges = conjunction.ranges.clone();
    for (variable, &representative) in representatives.iter().enumerate().filter(|(variable, it)| variable != *it) {
        ranges[representative] = ranges[representative].intersection(&ranges[variable]);
    }
    let constraints = others.into_iter().map(|it| it.renamed(|variable| representatives[variable])).collect();
    (Conjunction { ranges, constraints }, representatives)
}

/// Takes out, one after another, the variables that need only differ from fewer rivals than they have values. Each can
/// be given a value once those taken out after it have theirs.
fn defer(ranges: &[ValueSet], constraints: &mut Vec<Constraint>) -> Vec<(usize, Vec<usize>)> {
    let mut rivals = vec![FxHashSet::default(); ranges.len()];
    let mut is_compared = vec![false; ranges.len()];
    for constraint in constraints.iter() {
        match constraint.arguments[..] {
            [left, right] if constraint.is_difference() => {
                rivals[left].insert(right);
                rivals[right].insert(left);
            }
            _ => constraint.arguments.iter().for_each(|&variable| is_compared[variable] = true),
        }
    }
    let (mut deferred, mut is_deferred) = (Vec::new(), vec![false; ranges.len()]);
    let mut pending = (0..ranges.len()).collect_vec();
    while let Some(variable) = pending.pop() {
        let has_room = ranges[variable].size().is_none_or(|size| size > rivals[variable].len() as u64);
        if has_room && !is_compared[variable] && !std::mem::replace(&mut is_deferred[variable], true) {
            let own = rivals[variable].drain().collect_vec();
            pending.extend(own.iter().filter(|&&rival| rivals[rival].remove(&variable)));
            deferred.push((variable, own));
        }
    }
    constraints.retain(|constraint| !constraint.arguments.iter().any(|&variable| is_deferred[variable]));
    deferred
}

/// Groups of constraints that share no variable but constants.
fn parts(ranges: &[ValueSet], constraints: Vec<Constraint>) -> Vec<Vec<Constraint>> {
    let mut groups = UnionFind::new(constraints.len());
    let mut first_use = vec![None; ranges.len()];
    for (index, constraint) in constraints.iter().enumerate() {
        for &variable in constraint.arguments.iter().filter(|&&variable| ranges[variable].size() != Some(1)) {
            groups.union(*first_use[variable].get_or_insert(index), index);
        }
    }
    let mut parts: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (group, constraint) in groups.into_labeling().into_iter().zip(constraints) {
        parts.entry(group).or_default().push(constraint);
    }
    parts.into_values().sorted_by_key(Vec::len).collect()
}
