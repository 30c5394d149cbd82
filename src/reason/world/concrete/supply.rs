//! Whether each copy of an unnamed value can be a value of its own, where a key or a query would tell.
//!
//! A value that can move through endlessly many avoids all others. The rest are handed out one by one, or counted if no
//! comparison binds them. Those that run short must become nominals.

use arbory_automata::{Budget, Exhausted, State, Win};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Values;
use super::roots::Taken;
use super::unnamed::Element;
use crate::compile::Comparing;
use crate::data::{Conjunction, Value};
use crate::reason::graph::Node;
use crate::reason::world::census::Census;
use crate::reason::world::{Doubt, World};

/// The most copies of one node that get their values one by one.
const MOST_COPIES: u64 = 1024;
/// How many values of a feature become nominals at a time.
const BATCH: usize = 64;

/// What the values that no comparison binds need of a finite cell.
#[derive(Default)]
struct Need {
    /// Those that must differ from all others.
    unique: u64,
    /// The most that one node needs beside them.
    local: u64,
    is_watched: bool,
}

impl World {
    pub(super) fn shortage(
        &self,
        census: &Census,
        mut elements: FxHashMap<Win, Element>,
        comparing: Comparing,
        literals: &FxHashMap<Value, Node>,
        mut taken: Taken,
        budget: &Budget,
    ) -> Result<Option<Doubt>, Exhausted> {
        let (strategy, anchors) = (self.game.strategy(), self.game.product().two_way().anchors());
        let values = &*self.ties.concrete.values;
        let mut needs = FxHashMap::<State, Need>::default();
        for (win, copies, is_root) in census.iter() {
            let own = strategy[win].children.iter().enumerate().filter_map(|(index, &(child, count))| {
                let node = Some(&strategy[child].node).filter(|node| anchors.proxy(node).is_none())?;
                Some((index, (values.cell_in(&node.label)?, count)))
            });
            let (own, mut element) = (FxHashMap::from_iter(own), elements.remove(&win).unwrap_or_default());
            element.variables.retain(|child, _| own.contains_key(child));
            if comparing >= Comparing::Literals
                && let Some(pinned) = element.avoid(literals, values, budget)?
            {
                return Ok(Some(Doubt::Pinned(pinned)));
            }

            let all = comparing == Comparing::AllValues || is_root && comparing == Comparing::ValuesOfRoots;
            let endless = match element.variables.is_empty() || !all && element.keys.is_empty() {
                true => vec![false; element.solution.len()],
                false => values.domain.endless(&element.conjunction, &element.solution, budget)?,
            };
            let is_endless =
                |child| element.variables.get(child).map_or(own[child].0.size.is_none(), |&it| endless[it]);
            let unique: FxHashSet<usize> = match element.keys.iter().all(|key| key.iter().any(is_endless)) {
                _ if all => own.keys().copied().collect(),
                true => FxHashSet::default(),
                false => element.keys.iter().flatten().copied().collect(),
            };

            let mut local = FxHashMap::<State, u64>::default();
            for (child, &(cell, count)) in &own {
                if cell.size.is_some() && !element.variables.contains_key(child) {
                    let need = needs.entry(cell.state).or_default();
                    need.is_watched |= unique.contains(child) || comparing >= Comparing::Literals;
                    if unique.contains(child) {
                        need.unique = need.unique.saturating_add(count.saturating_mul(copies));
                    } else {
                        let sum = local.entry(cell.state).or_default();
                        *sum = sum.saturating_add(count);
                        need.local = need.local.max(*sum);
                    }
                }
            }

            let unique = unique.iter().filter_map(|child| element.variables.get(child).copied()).sorted().collect_vec();
            let stuck = unique.iter().copied().filter(|&variable| !endless[variable]).collect_vec();
            if stuck.is_empty() {
                taken.extend(element.variables.values().map(|&variable| element.solution[variable].clone()));
            } else if copies > MOST_COPIES || !element.hand_out(&unique, copies, &mut taken, values, budget)? {
                return Ok(Some(Doubt::Pinned(first_values(&element.conjunction, &stuck, values, budget)?)));
            }
        }

        let mut used = FxHashMap::<State, u64>::default();
        if needs.values().any(|need| need.is_watched) {
            taken.iter().for_each(|value| *used.entry(values.cells.locate(Some(value)).state).or_default() += 1);
        }
        let is_short = |&(&cell, need): &(&State, &Need)| {
            let needed = need.unique.saturating_add(need.local).saturating_add(used.get(&cell).copied().unwrap_or(0));
            need.is_watched && (needed == u64::MAX || values.cell(cell).and_then(|cell| cell.size) < Some(needed))
        };
        Ok(needs.iter().filter(is_short).map(|(&cell, _)| cell).min().map(Doubt::Supply))
    }
}

impl Element {
    /// Keeps the values off the literals. If that fails, gives values that the node may be left with.
    fn avoid(
        &mut self,
        literals: &FxHashMap<Value, Node>,
        values: &Values,
        budget: &Budget,
    ) -> Result<Option<Vec<Value>>, Exhausted> {
        let variables = self.variables.values().copied().sorted().collect_vec();
        let hit = variables.iter().copied().filter(|&it| literals.contains_key(&self.solution[it])).collect_vec();
        let apart = self.conjunction.without(&variables, literals.keys().filter(|_| !variables.is_empty()));
        if !hit.is_empty() {
            match values.domain.solve(&apart, budget)? {
                Some(solution) => self.solution = solution,
                None => return first_values(&self.conjunction, &hit, values, budget).map(Some),
            }
        }
        self.conjunction = apart;
        Ok(None)
    }

    /// Whether each copy finds a solution in which the `unique` variables have values not yet taken.
    fn hand_out(
        &self,
        unique: &[usize],
        copies: u64,
        taken: &mut Taken,
        values: &Values,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for _ in 0..copies {
            let Some(solution) = values.domain.solve(&self.conjunction.without(unique, taken.iter()), budget)? else {
                return Ok(false);
            };
            taken.extend(self.variables.values().map(|&variable| solution[variable].clone()));
        }
        Ok(true)
    }
}

fn first_values(
    conjunction: &Conjunction,
    variables: &[usize],
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Value>, Exhausted> {
    let each = variables.iter().map(|&variable| values.domain.possible_values(conjunction, variable, BATCH, budget));
    each.flatten_ok().collect()
}
