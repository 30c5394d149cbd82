//! Actual values for a world that is a model. The checks have shown that there are some; here they are chosen.

use std::sync::Arc;

use arbory_automata::{Budget, Exhausted, Set, State, Win};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Values;
use super::roots::{RootValues, Taken};
use super::unnamed::Element;
use crate::compile::Comparing;
use crate::data::{Value, ValueSet};
use crate::reason::graph::Node;
use crate::reason::world::World;
use crate::reason::world::census::Census;

/// The most copies of unnamed elements that are told apart for the sake of their values.
const MOST_COPIES: u64 = 4096;

pub struct Valuation {
    values: Arc<Values>,
    /// By leader. Two have the same value only if nothing can tell.
    pub of_root: FxHashMap<Node, Value>,
    /// The nodes of which each copy needs values of its own, and those above them.
    pub unshared: FxHashSet<Win>,
    elements: FxHashMap<Win, Element>,
    literals: Vec<Value>,
    taken: Taken,
}

impl World {
    pub fn valuation(&mut self, budget: &Budget) -> Result<Valuation, Exhausted> {
        let census = Census::new(self, budget)?;
        let mut roots = RootValues::gather(self, budget)?;
        let comparing = self.comparing_in(&roots, &census);
        roots.lets_values_move = false;
        let solved = roots.assignment(comparing, budget)?.map_err(|_| Exhausted::Unconfirmed)?;
        let known = roots.literals.iter().map(|(value, &root)| (root, value.clone()));
        let mut of_root: FxHashMap<_, _> =
            solved.into_iter().chain(known).map(|(root, it)| (self.leader(root), it)).collect();
        let (values, mut taken) = (Arc::clone(&self.ties.concrete.values), Taken::from_iter(of_root.values().cloned()));

        let leaders = self.nodes().filter(|&node| self.is_leader(node) && self.graph.label(node).has(values.any));
        let (opaque, others): (Vec<_>, Vec<_>) =
            leaders.partition(|&root| roots.is_opaque_literal(roots.spokesman(root)));
        let unused = (0..).map(Value::Other).filter(|value| !taken.contains(value)).take(opaque.len()).collect_vec();
        taken.extend(unused.iter().cloned());
        of_root.extend(opaque.into_iter().zip(unused));
        for root in others.into_iter().filter(|root| !of_root.contains_key(root)).collect_vec() {
            let value = spare(&values, self.graph.label(root), &taken)?;
            taken.insert(value.clone());
            of_root.insert(root, value);
        }

        let (strategy, anchors) = (self.game.strategy(), self.game.product().two_way().anchors());
        let (mut elements, mut distinct, mut room) = (FxHashMap::default(), Vec::new(), MOST_COPIES);
        for (win, mut element) in
            self.inspect_unnamed(&census, budget)?.elements.into_iter().sorted_by_key(|it| it.0.index())
        {
            element
                .variables
                .retain(|&child, _| anchors.proxy(&strategy[strategy[win].children[child].0].node).is_none());
            let is_keyed = |key: &Vec<usize>| key.iter().all(|child| element.variables.contains_key(child));
            if !element.variables.is_empty() && (comparing == Comparing::AllValues || element.keys.iter().any(is_keyed))
            {
                // With too many copies, their values stay unsaid.
                let Some(left) = room.checked_sub(census.copies(win)) else { continue };
                room = left;
                distinct.push(win);
            }
            elements.insert(win, element);
        }
        let literals = roots.literals.into_keys().collect();
        Ok(Valuation { values, of_root, unshared: self.ancestors(&census, distinct), elements, literals, taken })
    }
}

impl Valuation {
    /// The compared values of one more copy of `win`, by their place among its children.
    pub fn compared(&mut self, win: Win, budget: &Budget) -> Result<FxHashMap<usize, Value>, Exhausted> {
        let Some(Element { conjunction, solution, variables, .. }) = self.elements.get(&win) else {
            return Ok(FxHashMap::default());
        };
        let all = variables.values().copied().sorted().collect_vec();
        let mut found = self.values.domain.solve(&conjunction.without(&all, self.taken.iter()), budget)?;
        // Some values may be forced to be taken ones, while the others can still be new.
        if found.is_none() {
            let mut narrowed = conjunction.clone();
            let avoidances = all
                .iter()
                .map(|&it| (it, self.literals.clone()))
                .chain(all.iter().map(|&it| (it, self.taken.iter().cloned().collect())));
            let keyed = |&(variable, _): &(usize, _)| {
                !self.elements[&win].keys.iter().flatten().any(|child| variables.get(child) == Some(&variable))
            };
            for (variable, avoided) in avoidances.sorted_by_key(keyed) {
                let narrower = narrowed.without(&[variable], avoided.iter());
                if let Some(solution) = self.values.domain.solve(&narrower, budget)? {
                    (narrowed, found) = (narrower, Some(solution));
                }
            }
        }
        let solution = found.as_ref().unwrap_or(solution);
        let chosen: FxHashMap<_, _> = variables.iter().map(|(&child, &it)| (child, solution[it].clone())).collect();
        self.taken.extend(chosen.values().cloned());
        Ok(chosen)
    }

    /// A value in the cell of this label, and if possible none that a root has.
    pub fn sample(&self, label: &Set<State>) -> Result<Value, Exhausted> {
        spare(&self.values, label, &self.taken)
    }
}

fn spare(values: &Values, label: &Set<State>, taken: &Taken) -> Result<Value, Exhausted> {
    let members = values.cell_in(label).map_or_else(ValueSet::all, |cell| cell.values.clone());
    let unused = |limit| members.values(limit).into_iter().find(|value| !taken.contains(value));
    unused(8).or_else(|| unused(taken.len() + 1)).or_else(|| members.values(1).pop()).ok_or(Exhausted::Undecided)
}
