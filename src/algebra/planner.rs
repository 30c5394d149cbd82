//! From a goal to its plan.
//!
//! Certain answers can be joined only on names. So atoms that share a *hidden* variable, which may match an unnamed
//! element, go to the engine together, and the plan joins what comes back.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::mem::take;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Atom, Goal, Plan};
use crate::logic::{Pattern, Variable};

/// How many atoms may be copied into the cases of choices that share hidden variables.
const MAX_COPIED: usize = 1 << 16;

pub struct Planner {
    /// Whether a model may choose among the branches of a union.
    is_open: bool,
    copies_left: usize,
}

/// The errors are messages.
impl Planner {
    /// For the certain answers, in which `named` range over names.
    pub fn answers(goal: Goal, named: impl IntoIterator<Item = Variable>) -> Result<Plan, &'static str> {
        Self { is_open: true, copies_left: MAX_COPIED }.plan(vec![goal], named.into_iter().collect())
    }

    /// For the matches among names, as SPARQL finds and counts them in a graph.
    pub fn matches(goal: Goal) -> Result<Plan, &'static str> {
        let typical = goal.typical();
        let named = goal.variables().into_iter().filter(|variable| !typical.contains(variable)).collect();
        Self { is_open: false, copies_left: MAX_COPIED }.plan(vec![goal], named)
    }

    fn plan(&mut self, goals: Vec<Goal>, mut named: BTreeSet<Variable>) -> Result<Plan, &'static str> {
        let mut conjuncts = Vec::new();
        goals.into_iter().for_each(|goal| self.flatten(goal, &mut conjuncts));
        named.extend(conjuncts.iter().flat_map(Goal::named));
        let components = connected(conjuncts, |goal| goal.variables().into_iter().filter(|it| !named.contains(it)));
        let components = with_typical_members(components);

        // The engine's own join is the quicker one.
        let is_fixed = |goal: &Goal| matches!(goal, Goal::Atom(Atom::Fixed(_)));
        let (fixed, others): (Vec<_>, Vec<_>) = components.into_iter().partition(|goals| goals.iter().all(is_fixed));
        let fixed = connected(fixed.into_iter().flatten().collect(), Goal::variables);
        fixed.into_iter().chain(others).map(|goals| self.component(goals, &named)).try_collect().map(Plan::Join)
    }

    fn flatten(&self, goal: Goal, conjuncts: &mut Vec<Goal>) {
        match goal {
            Goal::All(parts) => parts.into_iter().for_each(|part| self.flatten(part, conjuncts)),
            Goal::Any(_) => {
                let (mut plain, mut branches) = (Vec::new(), Vec::new());
                for branch in goal.branches() {
                    match branch.pattern().filter(|_| self.is_open) {
                        Some(pattern) => plain.push(pattern),
                        None => branches.push(branch),
                    }
                }
                let plain = if plain.len() > 1 { Some(Pattern::Or(plain)) } else { plain.pop() };
                branches.extend(plain.map(|pattern| Goal::Atom(Atom::Fixed(pattern))));
                match <[Goal; 1]>::try_from(branches) {
                    Ok([only]) => self.flatten(only, conjuncts),
                    Err(branches) => conjuncts.push(Goal::Any(branches)),
                }
            }
            leaf => conjuncts.push(leaf),
        }
    }

    fn component(&mut self, goals: Vec<Goal>, named: &BTreeSet<Variable>) -> Result<Plan, &'static str> {
        let (mut atoms, mut choices) = (Vec::new(), Vec::new());
        for goal in goals {
            match goal {
                Goal::Atom(atom) => atoms.push(atom),
                Goal::Lookup(lookup) => return Ok(Plan::Lookup(lookup)),
                Goal::All(_) | Goal::Any(_) => choices.push(goal),
            }
        }
        if let Some(choice) = choices.pop() {
            let rest = Goal::All(atoms.into_iter().map(Goal::Atom).chain(choices).collect());
            let size = rest.variables().len();
            let case = |branch| {
                let too_many = "too many unions and variables for properties share variables that are not selected";
                self.copies_left = self.copies_left.checked_sub(size).ok_or(too_many)?;
                self.plan(vec![rest.clone(), branch], named.clone())
            };
            // A typical member has no annotation, and is no class.
            let typical = rest.typical();
            let is_possible = |branch: &Goal| !branch.named().iter().any(|variable| typical.contains(variable));
            return choice.branches().into_iter().filter(is_possible).map(case).try_collect().map(Plan::Union);
        }
        let goal = Goal::All(atoms.iter().cloned().map(Goal::Atom).collect());
        match goal.typical()[..] {
            [member] if named.contains(&member) => {
                Err("a typical member has no name, so it cannot be selected, looked at or annotated")
            }
            [_, _, ..] => Err("a connected pattern may have one typical member, of one class"),
            _ => Ok(Plan::Matches(
                atoms,
                goal.variables().into_iter().filter(|it| named.contains(it)).unique().collect(),
            )),
        }
    }
}

/// That a class has a member may tell more of an individual. So what is linked to a typical member is asked with it.
fn with_typical_members(components: Vec<Vec<Goal>>) -> Vec<Vec<Goal>> {
    let (mut hosts, mut others): (Vec<_>, Vec<_>) =
        components.into_iter().partition(|goals| goals.iter().any(|goal| !goal.typical().is_empty()));
    if hosts.is_empty() {
        return others;
    }
    let elements = |goals: &Vec<Goal>| goals.iter().flat_map(Goal::elements).collect::<FxHashSet<_>>();
    for cluster in connected(take(&mut others), elements) {
        let own = cluster.iter().flat_map(elements).collect();
        match hosts.iter_mut().find(|host| !elements(host).is_disjoint(&own)) {
            Some(host) => host.extend(cluster.into_iter().flatten()),
            None => others.extend(cluster),
        }
    }
    others.extend(hosts);
    others
}

/// Groups the goals that share a link.
pub fn connected<G, L: IntoIterator<Item: Eq + Hash>>(goals: Vec<G>, links: impl Fn(&G) -> L) -> Vec<Vec<G>> {
    let (mut groups, mut firsts) = (UnionFind::new(goals.len()), FxHashMap::default());
    for (index, goal) in goals.iter().enumerate() {
        for link in links(goal) {
            groups.union(*firsts.entry(link).or_insert(index), index);
        }
    }
    let grouped = groups.into_labeling().into_iter().zip(goals).sorted_by_key(|(group, _)| *group);
    grouped.chunk_by(|(group, _)| *group).into_iter().map(|(_, goals)| goals.map(|it| it.1).collect()).collect()
}
