//! The branches of a UNION may bind different columns. A query binds all its answer variables, so such a pattern
//! becomes one query for each set of columns.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{Argument, Pattern, Query, Variable};

/// How many atoms and variables may be copied. A join of unions multiplies the branches.
const MAX_COPIED: usize = 1 << 22;

pub const TOO_MANY: &str = "the unions of this query bind the selected variables in too many different ways";

/// The matches of a pattern that bind the same answer variables.
#[derive(Clone)]
struct Branch {
    bound: BTreeSet<Variable>,
    conjuncts: Vec<Pattern>,
    atoms: usize,
}

/// Nothing if the parts would be too large.
pub fn split(body: Pattern, answer: &[Variable], variables: &[String]) -> Option<Vec<Query>> {
    let always = always_bound(&body);
    let optional = answer.iter().copied().filter(|variable| !always.contains(variable)).collect();
    let mut splitter = Splitter { optional, budget: MAX_COPIED };
    let branches = merged(splitter.branches(body)?);
    splitter.spend(branches.len().saturating_sub(1) * variables.len())?;
    let part = |branch: Branch| Query {
        variables: variables.to_vec(),
        answer: answer.iter().copied().filter(|v| always.contains(v) || branch.bound.contains(v)).collect(),
        body: joined(branch.conjuncts, Pattern::And),
    };
    Some(branches.into_iter().map(part).collect())
}

fn always_bound(pattern: &Pattern) -> BTreeSet<Variable> {
    let variable = |argument| if let Argument::Variable(variable) = argument { Some(variable) } else { None };
    match *pattern {
        Pattern::Member(_, member) => variable(member).into_iter().collect(),
        Pattern::Path(_, from, to) => [from, to].into_iter().filter_map(variable).collect(),
        Pattern::And(ref parts) => parts.iter().flat_map(always_bound).collect(),
        Pattern::Or(ref parts) => parts.iter().map(always_bound).reduce(|a, b| &a & &b).unwrap_or_default(),
    }
}

struct Splitter {
    /// The answer variables that some match leaves unbound. Only they tell branches apart.
    optional: BTreeSet<Variable>,
    budget: usize,
}

impl Splitter {
    fn branches(&mut self, pattern: Pattern) -> Option<Vec<Branch>> {
        match pattern {
            Pattern::Or(parts) => {
                let branches = parts.into_iter().map(|part| self.branches(part)).collect::<Option<Vec<_>>>()?;
                Some(merged(branches.into_iter().flatten()))
            }
            Pattern::And(parts) => {
                let empty = Branch { bound: BTreeSet::new(), conjuncts: Vec::new(), atoms: 1 };
                parts.into_iter().try_fold(vec![empty], |before, part| {
                    let next = self.branches(part)?;
                    self.join(before, next)
                })
            }
            atom => {
                Some(vec![Branch { bound: &always_bound(&atom) & &self.optional, conjuncts: vec![atom], atoms: 1 }])
            }
        }
    }

    fn join(&mut self, left: Vec<Branch>, right: Vec<Branch>) -> Option<Vec<Branch>> {
        let atoms = |branches: &[Branch]| branches.iter().map(|branch| branch.atoms).sum::<usize>();
        self.spend(atoms(&left) * (right.len() - 1) + atoms(&right) * (left.len() - 1))?;
        let rights = std::iter::repeat_n(right, left.len());
        let pairs =
            left.into_iter().zip(rights).flat_map(|(first, all)| std::iter::repeat_n(first, all.len()).zip(all));
        let both = |(mut first, second): (Branch, Branch)| {
            first.bound.extend(second.bound);
            first.conjuncts.extend(second.conjuncts);
            Branch { atoms: first.atoms + second.atoms, ..first }
        };
        Some(pairs.map(both).collect())
    }

    fn spend(&mut self, copies: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(copies)?;
        Some(())
    }
}

/// Branches that bind the same variables stay in one disjunction, since a model may choose among them.
fn merged(branches: impl IntoIterator<Item = Branch>) -> Vec<Branch> {
    let mut groups = BTreeMap::<_, (Vec<_>, usize)>::new();
    for Branch { bound, conjuncts, atoms } in branches {
        let group = groups.entry(bound).or_default();
        group.0.push(joined(conjuncts, Pattern::And));
        group.1 += atoms;
    }
    let branch = |(bound, (parts, atoms))| Branch { bound, conjuncts: vec![joined(parts, Pattern::Or)], atoms };
    groups.into_iter().map(branch).collect()
}

fn joined(mut parts: Vec<Pattern>, join: fn(Vec<Pattern>) -> Pattern) -> Pattern {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}
