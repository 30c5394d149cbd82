//! OWL's keys: named members of a class that share a named neighbour along each property are equal.

use arbory_automata::{Budget, Clause, Exhausted};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::World;
use crate::compile::Key;
use crate::reason::atom::Atom;
use crate::reason::graph::Node;

impl World {
    /// Queues the equalities that the keys call for.
    pub(super) fn apply_keys(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for Key { class, steps } in &self.ties.keys {
            let is_named = |&node: &Node| self.identities.is_keyed(node) || !self.graph.label(node).has(self.thing);
            let mut bearers = FxHashMap::<Vec<Node>, Node>::default();
            for node in self.graph.nodes().filter(|&node| self.graph.label(node).has(*class)).filter(is_named) {
                let values = steps.iter().map(|&step| self.graph.neighbours(node, step).filter(is_named).collect_vec());
                for values in values.multi_cartesian_product() {
                    budget.check()?;
                    let other = *bearers.entry(values.clone()).or_insert(node);
                    if !self.holds(Atom::same(node, other)) {
                        let has = |member| {
                            steps.iter().zip(&values).map(move |(&step, &value)| Atom::step(member, step, value))
                        };
                        let body = [node, other]
                            .into_iter()
                            .flat_map(|member| has(member).chain([Atom::State(member, *class)]));
                        self.implied.push_back(Clause { body: body.collect(), heads: vec![Atom::same(node, other)] });
                    }
                }
            }
        }
        Ok(())
    }
}
