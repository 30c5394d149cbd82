//! The graph of the roots: a node for each individual and literal, with interned labels on nodes and edges.

use std::hash::Hash;
use std::sync::Arc;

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

/// The links of one node, by neighbour. A loop is one link, whose steps are closed under inverses.
#[derive(Clone, Default)]
struct Row {
    /// Copies of the graph share it until it changes. A row that has grown keeps room to grow further.
    room: Arc<[Link]>,
    len: u32,
}

impl Row {
    fn of(links: &[Link]) -> Self {
        Self { room: links.into(), len: links.len() as u32 }
    }

    fn links(&self) -> &[Link] {
        &self.room[..self.len as usize]
    }

    fn links_mut(&mut self) -> &mut [Link] {
        &mut Arc::make_mut(&mut self.room)[..self.len as usize]
    }

    fn find(&self, neighbour: Node) -> Result<usize, usize> {
        self.links().binary_search_by_key(&neighbour, |&(to, _)| to)
    }

    fn set(&mut self, link: Link) {
        let index = self.find(link.0).unwrap_or_else(|index| {
            let len = self.len as usize;
            if len == self.room.len() {
                self.room = self.room.iter().copied().chain(std::iter::repeat_n(link, len / 4 + 1)).collect();
            }
            self.len += 1;
            self.links_mut().copy_within(index..len, index + 1);
            index
        });
        self.links_mut()[index] = link;
    }

    fn remove(&mut self, neighbour: Node) {
        if let Ok(index) = self.find(neighbour) {
            self.links_mut().copy_within(index + 1.., index);
            self.len -= 1;
        }
    }
}

/// What the graph holds by node.
#[derive(Clone, Default)]
pub struct Columns {
    label_ids: Vec<SetId>,
    rows: Vec<Row>,
    /// None if the row has changed since it was asked for.
    profile_ids: Vec<Option<SetId>>,
}

#[derive(Clone, Default)]
pub struct Graph {
    pub labels: Interner<State>,
    pub edges: Interner<Step>,
    pub profiles: Interner<(SetId, u32)>,
    pub columns: Columns,
    inverses: FxHashMap<SetId, SetId>,
}

impl Graph {
    pub fn add_node(&mut self) -> Node {
        self.columns.label_ids.push(SetId::EMPTY);
        self.columns.profile_ids.push(None);
        self.columns.rows.push(Row::default());
        Node(self.columns.rows.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.columns.rows.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.len() as u32).map(Node)
    }

    pub fn label_id(&self, node: Node) -> SetId {
        self.columns.label_ids[node.index()]
    }

    pub fn label(&self, node: Node) -> &Set<State> {
        &self.labels[self.label_id(node)]
    }

    pub fn set_label(&mut self, node: Node, label: SetId) {
        self.columns.label_ids[node.index()] = label;
    }

    pub fn add_state(&mut self, node: Node, state: State) {
        self.columns.label_ids[node.index()] = self.labels.with(self.label_id(node), state);
    }

    pub fn row(&self, node: Node) -> &[Link] {
        self.columns.rows[node.index()].links()
    }

    /// The *profile* of a node tells how many links it has with each edge. Large data has few profiles.
    pub fn profile_id(&mut self, node: Node) -> SetId {
        self.columns.profile_ids[node.index()].unwrap_or_else(|| {
            let profile = self.profiles.intern(profile(self.row(node).iter().map(|&(_, edge)| edge)));
            *self.columns.profile_ids[node.index()].insert(profile)
        })
    }

    /// Replaces each edge that is no loop. One stays as it is unless its two ends agree on the replacement.
    pub fn replace_edges(&mut self, proposed: &[SetId]) {
        let agreed = |(edge, &new)| {
            if proposed.get(self.inverse(edge).index()) == Some(&self.inverse(new)) { new } else { edge }
        };
        let replacements: Vec<SetId> = (0..).map(SetId).zip(proposed).map(agreed).collect();
        self.columns.profile_ids.fill(None);
        for (node, row) in self.nodes().zip(&mut self.columns.rows) {
            if row.links().iter().any(|&(_, edge)| replacements[edge.index()] != edge) {
                let links = row.links_mut().iter_mut().filter(|link| link.0 != node);
                links.for_each(|(_, edge)| *edge = replacements[edge.index()]);
            }
        }
    }

    pub fn edge_id(&self, from: Node, to: Node) -> SetId {
        let row = &self.columns.rows[from.index()];
        row.find(to).map_or(SetId::EMPTY, |index| row.links()[index].1)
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
            self.columns.profile_ids[node.index()] = None;
            self.columns.rows[node.index()].set(link);
        }
    }

    /// Gives a graph with no edge all its steps at once, which costs one sort of each row.
    pub fn add_steps(&mut self, steps: impl Iterator<Item = (Node, Step, Node)> + Clone) {
        let mut ends = vec![0; self.len()];
        steps.clone().flat_map(|(from, _, to)| [from, to]).for_each(|node| ends[node.index()] += 1);
        let mut links =
            vec![(Node(0), SetId::EMPTY); ends.iter_mut().fold(0, |sum, end| sum + std::mem::replace(end, sum))];
        for (from, step, to) in steps {
            for (near, step, far) in [(from, step, to), (to, step.inverse(), from)] {
                links[ends[near.index()]] = (far, self.edges.with(SetId::EMPTY, step));
                ends[near.index()] += 1;
            }
        }
        let (mut start, mut row) = (0, Vec::new());
        for (node, end) in ends.into_iter().enumerate() {
            let links = &mut links[std::mem::replace(&mut start, end)..end];
            links.sort_unstable();
            row.clear();
            for parallel in links.chunk_by(|first, second| first.0 == second.0) {
                let edge =
                    parallel[1..].iter().fold(parallel[0].1, |edge, link| self.edges.with(edge, self.edges[link.1][0]));
                row.push((parallel[0].0, edge));
            }
            self.columns.rows[node] = Row::of(&row);
        }
    }

    /// Takes a node's label and edges away, and gives its links.
    pub fn clear(&mut self, node: Node) -> Vec<Link> {
        self.set_label(node, SetId::EMPTY);
        let row = std::mem::take(&mut self.columns.rows[node.index()]);
        self.columns.profile_ids[node.index()] = None;
        for &(neighbour, _) in row.links() {
            self.columns.profile_ids[neighbour.index()] = None;
            self.columns.rows[neighbour.index()].remove(node);
        }
        row.links().to_vec()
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
