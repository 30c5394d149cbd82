//! Which node each name denotes, and which nodes are known to differ.

use std::sync::Arc;

use arbory_automata::Set;
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::graph::Node;
use crate::compile::Individual;
use crate::data::Value;
use crate::logic::Name;

/// What a node was made for. A representative also has the marks of the nodes merged into it.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub name: Option<Name>,
    /// It differs from all other nodes that have this mark.
    pub is_unique: bool,
    /// A literal of a datatype outside the OWL 2 map. It may equal another such, but no unique node.
    pub is_opaque: bool,
    /// OWL's keys take it to be named.
    pub is_keyed: bool,
}

#[derive(Clone, Default)]
pub struct Identities {
    /// By name.
    named: Vec<Option<Node>>,
    unnamed: FxHashMap<Individual, Node>,
    values: Arc<FxHashMap<Value, Node>>,
    origins: Vec<Origin>,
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
    pub fn add(&mut self, node: Node, individual: Option<Individual>, origin: Origin) {
        match individual {
            Some(Individual::Named(name)) => {
                self.named.resize(self.named.len().max(name.index() + 1), None);
                self.named[name.index()] = Some(node);
            }
            Some(unnamed) => drop(self.unnamed.insert(unnamed, node)),
            None => {}
        }
        self.origins.push(origin);
    }

    /// The node of a value. If it has none yet, that is `node`.
    pub fn node_of_value(&mut self, value: Value, node: Node) -> Node {
        match self.values.get(&value) {
            Some(&known) => self.representative(known),
            None => *Arc::make_mut(&mut self.values).entry(value).or_insert(node),
        }
    }

    /// The values that have a node.
    pub fn values(&self) -> impl Iterator<Item = (&Value, Node)> {
        self.values.iter().map(|(value, &node)| (value, self.representative(node)))
    }

    pub fn find(&self, individual: Individual) -> Option<Node> {
        let node = match individual {
            Individual::Named(name) => (*self.named.get(name.index())?)?,
            unnamed => *self.unnamed.get(&unnamed)?,
        };
        Some(self.representative(node))
    }

    /// The atom with representatives in place of merged nodes.
    pub fn current(&self, atom: Atom) -> Atom {
        let now = |node| self.representative(node);
        match atom {
            Atom::State(node, state) => Atom::State(now(node), state),
            Atom::Step(from, step, to) => Atom::step(now(from), step, now(to)),
            Atom::Same(first, second) => Atom::same(now(first), now(second)),
            Atom::Defined(_) => atom,
        }
    }

    pub fn is_keyed(&self, node: Node) -> bool {
        self.origins[node.index()].is_keyed
    }

    /// Whether keys take it to be named though it has no name, as in the denial of a key.
    pub fn is_keyed_witness(&self, node: Node) -> bool {
        let is_witness = |(individual, &it): (&Individual, _)| {
            matches!(individual, Individual::KeyedWitness(_)) && self.representative(it) == node
        };
        self.unnamed.iter().any(is_witness)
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
        [node].into_iter().chain(absorbed).filter_map(|node| self.origins[node.index()].name)
    }

    pub fn are_distinct(&self, first: Node, second: Node) -> bool {
        let share_group = || Some(self.groups.get(&first)?.has_any(self.groups.get(&second)?));
        let [one, other] = [first, second].map(|node| self.origins[node.index()]);
        let are_marked = one.is_unique && (other.is_unique || other.is_opaque) || one.is_opaque && other.is_unique;
        first != second && (are_marked || share_group() == Some(true))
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
        let Origin { is_unique, is_opaque, is_keyed, .. } = self.origins[gone.index()];
        self.origins[kept.index()].is_unique |= is_unique;
        self.origins[kept.index()].is_opaque |= is_opaque;
        self.origins[kept.index()].is_keyed |= is_keyed;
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
