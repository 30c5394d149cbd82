//! Whether a finite cell has enough values for a model.
//!
//! The game gives each node different values, but takes the unnamed values of different nodes to be different elements.
//! That is harmless until something compares them: a key, an opaque datatype, or a query that joins on a value or asks for one.

use arbory_automata::{Budget, Exhausted, Scarcity, Set, State, Win};
use rustc_hash::FxHashMap;

use super::census::Census;
use super::{Doubt, World};
use crate::compile::Comparing;

impl World {
    /// Leaves a doubt if the unnamed values that are compared cannot all be different from one another and from the literals.
    pub fn check_supply(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let anchors = self.game.product().two_way().anchors();
        let capacities: FxHashMap<State, u64> = anchors.scarce_states().collect();
        if self.comparing == Comparing::Nothing && self.ties.concrete.opaque().is_empty() || capacities.is_empty() {
            return Ok(());
        }
        let census = Census::new(self, budget)?;
        let strategy = self.game.strategy();
        let cell_of = |win| strategy[win].node.label.members().find(|state| capacities.contains_key(state));
        let is_fresh = |win| {
            !matches!(self.game.product().two_way().anchors().proxy(&strategy[win].node), Some(Scarcity::Root(_)))
        };
        // An opaque datatype tells apart the values of one cell.
        let is_opaque = |&(win, ..): &(Win, u64, bool)| strategy[win].node.label.has_any(self.ties.concrete.opaque());
        let uneven: Set<State> = census.iter().filter(is_opaque).filter_map(|(win, ..)| cell_of(win)).collect();
        // The values that must all differ, and the most that one more node may need beside them.
        let (mut shared, mut local) = (FxHashMap::<State, u64>::default(), FxHashMap::<State, u64>::default());
        for (win, copies, is_root) in census.iter() {
            if let Some(cell) = cell_of(win).filter(|_| is_root) {
                *shared.entry(cell).or_default() = copies.saturating_add(shared.get(&cell).copied().unwrap_or(0));
            }
            let mut own = FxHashMap::<State, u64>::default();
            for &(child, count) in strategy[win].children.iter().filter(|&&(child, _)| is_fresh(child)) {
                cell_of(child).into_iter().for_each(|cell| *own.entry(cell).or_default() += count);
            }
            let is_compared =
                self.comparing == Comparing::AllValues || is_root && self.comparing == Comparing::ValuesOfRoots;
            for (cell, count) in own {
                let is_compared = is_compared || uneven.has(cell);
                let total = if is_compared { shared.entry(cell) } else { local.entry(cell) }.or_default();
                *total =
                    if is_compared { total.saturating_add(count.saturating_mul(copies)) } else { count.max(*total) };
            }
        }
        let needed = |cell| {
            [&shared, &local].map(|all| all.get(cell).copied().unwrap_or(0)).into_iter().fold(0, u64::saturating_add)
        };
        let matters = |cell| self.comparing != Comparing::Nothing || uneven.has(cell);
        if let Some((&cell, _)) =
            capacities.iter().filter(|&(cell, &capacity)| matters(*cell) && needed(cell) > capacity).min()
        {
            self.doubt = Some(Doubt::Supply(cell));
        }
        Ok(())
    }
}
