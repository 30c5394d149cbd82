//! Orders in which what a claim needs tends to come early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::justify::Item;
use crate::logic::{Name, Predicate};

/// The assertions by their individuals: as the first one, and as another.
pub struct Index(FxHashMap<Name, [Vec<u32>; 2]>);

impl Index {
    pub fn new(items: &[Item<'_>]) -> Self {
        let mut index = FxHashMap::<_, [Vec<u32>; 2]>::default();
        for (item, number) in items.iter().zip(0..) {
            for (place, &name) in item.individuals().iter().enumerate() {
                index.entry(name).or_default()[place.min(1)].push(number);
            }
        }
        Self(index)
    }

    /// The assertions that are connected to the `seeds`, nearest first. One of many about an individual counts as far.
    pub fn around(&self, items: &[Item<'_>], seeds: &[Name]) -> impl Iterator<Item = usize> {
        let sides = move |name: Name, distance: u32| {
            let lists = self.0.get(&name).into_iter().flatten().enumerate().filter(|(_, list)| !list.is_empty());
            lists.map(move |(side, list)| Reverse((distance + 1 + list.len().ilog2() + side as u32, name, side)))
        };
        let mut pending: BinaryHeap<_> = seeds.iter().flat_map(|&seed| sides(seed, 0)).collect();
        let mut seen: FxHashSet<_> = seeds.iter().copied().collect();
        let lists = std::iter::from_fn(move || {
            let Reverse((distance, name, side)) = pending.pop()?;
            let list = &self.0[&name][side];
            let others = list.iter().flat_map(|&number| items[number as usize].individuals());
            pending.extend(others.filter(|&&other| seen.insert(other)).flat_map(|&other| sides(other, distance)));
            Some(list)
        });
        lists.flatten().map(|&number| number as usize).unique()
    }
}

/// The assertions, and then the axioms in the order in which they could fire, starting from these predicates.
pub fn by_relevance<'a>(items: Vec<Item<'a>>, mut reached: IndexSet<Predicate, FxBuildHasher>) -> Vec<Item<'a>> {
    let (mut ordered, axioms): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| !item.individuals().is_empty());
    reached.extend(ordered.iter().flat_map(Item::predicates));
    let triggers =
        axioms.iter().enumerate().flat_map(|(index, axiom)| axiom.triggers().iter().map(move |&it| (it, index)));
    let (mut waiting, mut next) = (triggers.into_group_map(), 0);
    let mut order: IndexSet<_, FxBuildHasher> = axioms.iter().positions(|axiom| axiom.triggers().is_empty()).collect();
    reached.extend(order.iter().flat_map(|&index| axioms[index].predicates()));
    while let Some(predicate) = reached.get_index(next) {
        let fired = waiting.remove(predicate).unwrap_or_default();
        reached.extend(
            fired.into_iter().filter(|&index| order.insert(index)).flat_map(|index| axioms[index].predicates()),
        );
        next += 1;
    }
    order.extend(0..axioms.len());
    ordered.extend(order.into_iter().map(|index| axioms[index]));
    ordered
}
