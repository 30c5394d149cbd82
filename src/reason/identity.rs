//! Which node each name denotes, and which nodes are known to differ.

use arbory_automata::Set;
use rustc_hash::FxHashMap;

use super::graph::Node;
use crate::compile::Individual;
use crate::logic::Name;

#[derive(Clone, Default)]
pub struct Identities {
    /// By name.
    named: Vec<Option<Node>>,
    witnesses: FxHashMap<u32, Node>,
    /// By node: the name that it was made for, and whether it differs from all others that have this mark.
    origins: Vec<(Option<Name>, bool)>,
    /// The nodes that were merged into another, each with its representative.
    merged: FxHashMap<Node, Node>,
    /// The reverse of `merged`.
    absorbed: FxHashMap<Node, Vec<Node>>,
    /// The members of a group differ from one another.
    groups: FxHashMap<Node, Set<u32>>,
    group_count: u32,
}

impl Identities {
    /// Registers the graph's newest node.
    pub fn add(&mut self, node: Node, individual: Option<Individual>, unique: bool) {
        let mut name = None;
        match individual {
            Some(Individual::Named(named)) => {
                self.named.resize(self.named.len().max(named.index() + 1), None);
                (self.named[named.index()], name) = (Some(node), Some(named));
            }
            Some(Individual::Witness(number)) => drop(self.witnesses.insert(number, node)),
            None => {}
        }
        self.origins.push((name, unique));
    }

    pub fn find(&self, individual: Individual) -> Option<Node> {
        let node = match individual {
            Individual::Named(name) => (*self.named.get(name.index())?)?,
            Individual::Witness(number) => *self.witnesses.get(&number)?,
        };
        Some(self.representative(node))
    }

    pub fn representative(&self, node: Node) -> Node {
        self.merged.get(&node).copied().unwrap_or(node)
    }

    pub fn is_merged(&self, node: Node) -> bool {
        self.merged.contains_key(&node)
    }

    /// How many nodes have been merged into this one.
    pub fn weight(&self, node: Node) -> usize {
        self.absorbed.get(&node).map_or(0, Vec::len)
    }

    /// All the names of a representative.
    pub fn names(&self, node: Node) -> impl Iterator<Item = Name> + Clone {
        let absorbed = self.absorbed.get(&node).into_iter().flatten().copied();
        [node].into_iter().chain(absorbed).filter_map(|node| self.origins[node.index()].0)
    }

    pub fn are_distinct(&self, first: Node, second: Node) -> bool {
        let share_group = || Some(self.groups.get(&first)?.has_any(self.groups.get(&second)?));
        first != second
            && (self.origins[first.index()].1 && self.origins[second.index()].1 || share_group() == Some(true))
    }

    /// Makes representatives differ. Fails if one of them comes twice.
    pub fn separate(&mut self, nodes: &[Node]) -> bool {
        self.group_count += 1;
        nodes.iter().all(|&node| {
            let groups = self.groups.entry(node).or_default();
            let is_new = !groups.has(self.group_count);
            *groups = groups.with([self.group_count]);
            is_new
        })
    }

    pub fn merge(&mut self, gone: Node, kept: Node) {
        self.origins[kept.index()].1 |= self.origins[gone.index()].1;
        if let Some(more) = self.groups.remove(&gone) {
            let groups = self.groups.entry(kept).or_default();
            *groups = groups.with(more.members());
        }
        let mut moved = self.absorbed.remove(&gone).unwrap_or_default();
        moved.push(gone);
        self.merged.extend(moved.iter().map(|&node| (node, kept)));
        self.absorbed.entry(kept).or_default().append(&mut moved);
    }
}
