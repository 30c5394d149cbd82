//! The elements of a database and its data values, with the names that denote them.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::{Datum, State};
use crate::logic::{Atom, Kind, KnowledgeBase, Name};

/// An element, or a data value. The elements come first.
pub type Node = u32;

const NO_NODE: Node = Node::MAX;

/// A database as it is written.
#[derive(Clone, Default)]
pub struct Contents {
    /// Those in the facts and the aliases are elements too.
    pub individuals: Vec<Name>,
    /// Any other two names are different elements.
    pub aliases: Vec<(Name, Name)>,
    pub facts: Vec<Atom>,
}

impl Contents {
    /// By the index of a name.
    pub fn same_names(&self, kb: &KnowledgeBase) -> UnionFind<usize> {
        let mut same = UnionFind::new(kb.names.len());
        self.aliases.iter().for_each(|&(one, other)| _ = same.union(one.index(), other.index()));
        same
    }

    /// All the individuals, with repeats.
    pub fn names(&self, kb: &KnowledgeBase) -> impl Iterator<Item = Name> {
        let pairs = self.aliases.iter().copied().chain(self.facts.iter().map(|fact| (fact.subject, fact.object)));
        let others = pairs.flat_map(|(one, other)| [one, other]).filter(|&name| !kb.names.is_literal(name));
        self.individuals.iter().copied().chain(others)
    }

    /// The database, with an element for each of `more` that it does not name. All the values of `kb` are there too.
    pub fn open(&self, kb: &KnowledgeBase, more: impl IntoIterator<Item = Name>) -> (Universe, State) {
        let (mut same, mut nodes, mut names) = (self.same_names(kb), vec![NO_NODE; kb.names.len()], Vec::new());
        for name in self.names(kb).chain(more) {
            let leader = same.find_mut(name.index());
            if nodes[leader] == NO_NODE {
                nodes[leader] = names.len() as Node;
                names.push(name);
            }
            nodes[name.index()] = nodes[leader];
        }
        let (size, mut values) = (names.len(), IndexSet::default());
        for literal in kb.names.of_kind(Kind::Value) {
            let (index, is_new) = values.insert_full(Datum::of(kb, literal));
            nodes[literal.index()] = (size + index) as Node;
            names.extend(is_new.then_some(literal));
        }
        let state = State::new(size, self.facts.iter().map(|fact| fact.map(|name| nodes[name.index()])));
        (Universe { nodes, names, size, values }, state)
    }
}

pub struct Universe {
    /// By the index of a name.
    nodes: Vec<Node>,
    /// The first name of each node.
    names: Vec<Name>,
    size: usize,
    values: IndexSet<Datum, FxBuildHasher>,
}

impl Universe {
    /// The number of elements.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn elements(&self) -> std::ops::Range<Node> {
        0..self.size as Node
    }

    pub fn find(&self, name: Name) -> Option<Node> {
        self.nodes.get(name.index()).copied().filter(|&node| node != NO_NODE)
    }

    pub fn node(&self, name: Name) -> Node {
        self.find(name).expect("the universe has the name")
    }

    pub fn name(&self, node: Node) -> Name {
        self.names[node as usize]
    }

    pub fn is_value(&self, node: Node) -> bool {
        node as usize >= self.size
    }

    pub fn datum(&self, value: Node) -> &Datum {
        &self.values[value as usize - self.size]
    }
}
