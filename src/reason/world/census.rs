//! How many elements of the unravelled model each node of the strategy stands for.

use arbory_automata::{Budget, Exhausted, Win};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::World;

/// Stands for infinitely many, too.
const COUNTLESS: u64 = u64::MAX;

pub(super) struct Census {
    copies: IndexMap<Win, u64, FxBuildHasher>,
    /// The wins of the roots come first.
    roots: usize,
}

impl Census {
    /// The world must have won at every root.
    pub fn new(world: &mut World, budget: &Budget) -> Result<Self, Exhausted> {
        let mut copies = IndexMap::<Win, u64, FxBuildHasher>::default();
        for root in world.nodes().filter(|&node| world.is_leader(node)).collect_vec() {
            *copies.entry(world.win(root, budget)?).or_default() += 1;
        }
        let (strategy, roots) = (world.game.strategy(), copies.len());
        let mut parents = vec![0; roots];
        let mut next = 0;
        while let Some((&win, _)) = copies.get_index(next) {
            for &(child, _) in &strategy[win].children {
                let entry = copies.entry(child);
                parents.resize(parents.len().max(entry.index() + 1), 0);
                parents[entry.index()] += 1;
                entry.or_default();
            }
            next += 1;
        }
        // What this never reaches lies on or below a cycle.
        let mut ready = (0..roots).collect_vec();
        while let Some(index) = ready.pop() {
            let (&win, &many) = copies.get_index(index).expect("an index of the map");
            for &(child, count) in &strategy[win].children {
                let (index, _, below) = copies.get_full_mut(&child).expect("every child was listed");
                *below = below.saturating_add(many.saturating_mul(count));
                parents[index] -= 1;
                ready.extend((parents[index] == 0).then_some(index));
            }
        }
        parents.into_iter().positions(|waiting| waiting > 0).for_each(|index| copies[index] = COUNTLESS);
        Ok(Self { copies, roots })
    }

    pub fn copies(&self, win: Win) -> u64 {
        self.copies.get(&win).copied().unwrap_or(0)
    }

    /// Each node that the model has copies of, their number, and whether they are roots.
    pub fn iter(&self) -> impl Iterator<Item = (Win, u64, bool)> {
        self.copies.iter().enumerate().map(|(index, (&win, &copies))| (win, copies, index < self.roots))
    }
}
