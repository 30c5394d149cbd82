//! The graph of the roots: a node for each individual and literal, with interned labels on nodes and edges.

use std::hash::Hash;

use arbory_automata::{Set, State, Step};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Node(u32);

impl Node {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set in an [`Interner`]. Few sets are shared by many nodes and edges, so work on a set is done once.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SetId(u32);

impl SetId {
    pub const EMPTY: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub struct Interner<T> {
    sets: IndexSet<Set<T>, FxBuildHasher>,
    extensions: FxHashMap<(SetId, T), SetId>,
}

impl<T: Copy + Ord + Hash> Default for Interner<T> {
    fn default() -> Self {
        Self { sets: IndexSet::from_iter([Set::default()]), extensions: FxHashMap::default() }
    }
}

impl<T: Copy + Ord + Hash> Interner<T> {
    pub fn intern(&mut self, set: Set<T>) -> SetId {
        SetId(self.sets.insert_full(set).0 as u32)
    }

    pub fn with(&mut self, id: SetId, member: T) -> SetId {
        self.extensions.get(&(id, member)).copied().unwrap_or_else(|| {
            let extended = self.intern(self[id].with([member]));
            self.extensions.insert((id, member), extended);
            extended
        })
    }

    pub fn ids(&self) -> impl Iterator<Item = SetId> + use<T> {
        (0..self.sets.len() as u32).map(SetId)
    }

    pub fn sets(&self) -> impl Iterator<Item = &Set<T>> {
        self.sets.iter()
    }
}

impl<T> std::ops::Index<SetId> for Interner<T> {
    type Output = Set<T>;

    fn index(&self, id: SetId) -> &Set<T> {
        &self.sets[id.index()]
    }
}

/// An edge as one of its ends sees it: the other end, and the steps that lead there.
pub type Link = (Node, SetId);

#[derive(Clone, Default)]
pub struct Graph {
    pub labels: Interner<State>,
    pub edges: Interner<Step>,
    pub profiles: Interner<(SetId, u32)>,
    label_ids: Vec<SetId>,
    /// By node, unless its row has changed since it was asked for.
    profile_ids: Vec<Option<SetId>>,
    /// For each node its links, by neighbour. A loop is one link, whose steps are closed under inverses.
    rows: Vec<Vec<Link>>,
    inverses: FxHashMap<SetId, SetId>,
}

impl Graph {
    pub fn add_node(&mut self) -> Node {
        self.label_ids.push(SetId::EMPTY);
        self.profile_ids.push(None);
        self.rows.push(Vec::new());
        Node(self.rows.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.len() as u32).map(Node)
    }

    pub fn label_id(&self, node: Node) -> SetId {
        self.label_ids[node.index()]
    }

    pub fn label(&self, node: Node) -> &Set<State> {
        &self.labels[self.label_id(node)]
    }

    /// Gives the old label.
    pub fn set_label(&mut self, node: Node, label: SetId) -> SetId {
        std::mem::replace(&mut self.label_ids[node.index()], label)
    }

    pub fn add_state(&mut self, node: Node, state: State) {
        self.label_ids[node.index()] = self.labels.with(self.label_id(node), state);
    }

    pub fn row(&self, node: Node) -> &[Link] {
        &self.rows[node.index()]
    }

    /// The *profile* of a node tells how many links it has with each edge. Large data has few profiles.
    pub fn profile_id(&mut self, node: Node) -> SetId {
        self.profile_ids[node.index()].unwrap_or_else(|| {
            let profile = self.profiles.intern(profile(self.row(node).iter().map(|&(_, edge)| edge)));
            *self.profile_ids[node.index()].insert(profile)
        })
    }

    /// Replaces each edge that is no loop. One stays as it is unless its two ends agree on the replacement.
    pub fn replace_edges(&mut self, proposed: &[SetId]) {
        let agreed = |(edge, &new)| {
            if proposed.get(self.inverse(edge).index()) == Some(&self.inverse(new)) { new } else { edge }
        };
        let replacements: Vec<SetId> = (0..).map(SetId).zip(proposed).map(agreed).collect();
        self.profile_ids.fill(None);
        for (node, row) in self.nodes().zip(&mut self.rows) {
            row.iter_mut().filter(|link| link.0 != node).for_each(|(_, edge)| *edge = replacements[edge.index()]);
        }
    }

    pub fn edge_id(&self, from: Node, to: Node) -> SetId {
        let row = self.row(from);
        row.binary_search_by_key(&to, |&(to, _)| to).map_or(SetId::EMPTY, |index| row[index].1)
    }

    pub fn edge(&self, from: Node, to: Node) -> &Set<Step> {
        &self.edges[self.edge_id(from, to)]
    }

    pub fn neighbours(&self, node: Node, along: Step) -> impl Iterator<Item = Node> {
        self.row(node).iter().filter(move |&&(_, edge)| self.edges[edge].has(along)).map(|&(to, _)| to)
    }

    pub fn set_edge(&mut self, from: Node, to: Node, mut edge: SetId) {
        if from == to {
            edge = self.edges.intern(self.edges[edge].with(self.edges[edge].members().map(Step::inverse)));
        }
        for (node, link) in [(from, (to, edge)), (to, (from, self.inverse(edge)))] {
            self.profile_ids[node.index()] = None;
            let row = &mut self.rows[node.index()];
            match row.binary_search_by_key(&link.0, |&(to, _)| to) {
                Ok(index) => row[index] = link,
                Err(index) => row.insert(index, link),
            }
        }
    }

    /// Adds many steps at once, which costs one sort of each row.
    pub fn add_steps(&mut self, steps: impl Iterator<Item = (Node, Step, Node)> + Clone) {
        self.profile_ids.fill(None);
        let mut degrees = vec![0; self.len()];
        steps.clone().flat_map(|(from, _, to)| [from, to]).for_each(|node| degrees[node.index()] += 1);
        self.rows.iter_mut().zip(degrees).for_each(|(row, degree)| row.reserve_exact(degree));
        for (from, step, to) in steps {
            self.rows[from.index()].push((to, self.edges.with(SetId::EMPTY, step)));
            self.rows[to.index()].push((from, self.edges.with(SetId::EMPTY, step.inverse())));
        }
        for row in &mut self.rows {
            row.sort_unstable();
            row.dedup_by(|next, kept| {
                if next.0 == kept.0 {
                    let more = self.edges[next.1].clone();
                    kept.1 = more.members().fold(kept.1, |edge, step| self.edges.with(edge, step));
                }
                next.0 == kept.0
            });
        }
    }

    /// Takes a node's label and edges away, and gives its links.
    pub fn clear(&mut self, node: Node) -> Vec<Link> {
        self.set_label(node, SetId::EMPTY);
        let row = std::mem::take(&mut self.rows[node.index()]);
        self.profile_ids[node.index()] = None;
        for &(neighbour, _) in &row {
            self.profile_ids[neighbour.index()] = None;
            let back = &mut self.rows[neighbour.index()];
            if let Ok(index) = back.binary_search_by_key(&node, |&(to, _)| to) {
                back.remove(index);
            }
        }
        row
    }

    pub fn inverse(&mut self, edge: SetId) -> SetId {
        *self
            .inverses
            .entry(edge)
            .or_insert_with(|| self.edges.intern(self.edges[edge].members().map(Step::inverse).collect()))
    }
}

pub fn profile(edges: impl Iterator<Item = SetId>) -> Set<(SetId, u32)> {
    let mut counts = SmallVec::<[(SetId, u32); 16]>::new();
    for edge in edges {
        match counts.binary_search_by_key(&edge, |&(edge, _)| edge) {
            Ok(index) => counts[index].1 += 1,
            Err(index) => counts.insert(index, (edge, 1)),
        }
    }
    counts.into_iter().collect()
}
