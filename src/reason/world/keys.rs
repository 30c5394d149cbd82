//! OWL's keys: named members of a class that share a named neighbour along each property are equal.

use arbory_automata::{Budget, Clause, Exhausted};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::World;
use crate::compile::{Column, Key};
use crate::reason::atom::Atom;
use crate::reason::graph::Node;

impl World {
    /// Queues the equalities that the keys call for.
    pub(super) fn apply_keys(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let mut equalities = Vec::new();
        for Key { class, columns } in &self.ties.keys {
            let mut bearers = FxHashMap::<Vec<usize>, Vec<Atom>>::default();
            for node in self.graph.nodes().filter(|&node| self.graph.label(node).has(*class) && self.is_named(node)) {
                for row in columns.iter().map(|column| self.entries(node, column)).multi_cartesian_product() {
                    budget.check()?;
                    let (values, atoms): (Vec<_>, Vec<_>) = row.into_iter().unzip();
                    let evidence = [&[Atom::State(node, *class)], &atoms[..]].concat();
                    let first = bearers.entry(values).or_insert_with(|| evidence.clone());
                    if let Atom::State(other, _) = first[0]
                        && !self.holds(Atom::same(node, other))
                    {
                        let body = [&evidence[..], first].concat();
                        equalities.push(Clause { body, heads: vec![Atom::same(node, other)] });
                    }
                }
            }
        }
        self.agenda.implied.extend(equalities);
        Ok(())
    }

    /// A key takes every value to be named.
    fn is_named(&self, node: Node) -> bool {
        self.identities.is_keyed(node) || !self.graph.label(node).has(self.thing)
    }

    /// A number for each value that `node` has in a column, with the atom that says so.
    fn entries(&self, node: Node, column: &Column) -> Vec<(usize, Atom)> {
        match *column {
            Column::Neighbours(step) => {
                let named = self.graph.neighbours(node, step).filter(|&value| self.is_named(value));
                named.map(|value| (value.index(), Atom::step(node, step, value))).collect()
            }
            Column::Reached(ref states) => states
                .iter()
                .map(|&state| Atom::State(node, state))
                .enumerate()
                .filter(|&(_, atom)| self.holds(atom))
                .collect(),
        }
    }
}
