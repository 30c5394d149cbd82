//! A finite graph with the same unravelling as a regular model, in which each node has marks that are true of *all*
//! the elements it stands for. A property that depends on what lies above an element splits the nodes.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::relation::{Set, set_of};
use super::{Anchor, Branch, Element, RegularModel};
use crate::logic::{KnowledgeBase, Name, RoleNode};

/// A set of elements of the unravelling. It keeps its meaning when nodes split or merge.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

#[derive(Clone)]
pub struct Node<'a> {
    pub element: &'a Element,
    /// A root has none: its loops and anchors are among the links.
    ties: Option<Rc<Ties>>,
    /// Tells apart the roots and branches of the model.
    origin: usize,
    marks: Set,
    pub children: Vec<usize>,
}

impl Node<'_> {
    pub fn has(&self, mark: Mark) -> bool {
        self.marks.contains(mark.0)
    }

    pub fn has_all(&self, marks: &[Mark]) -> bool {
        marks.iter().all(|&mark| self.has(mark))
    }

    /// How many of these stand under one parent.
    pub fn copies(&self) -> u64 {
        self.ties.as_ref().map_or(1, |ties| ties.branch.count)
    }
}

/// The edges from an inner node to its parent and to roots, with one edge for each neighbour.
struct Ties {
    branch: Branch,
    anchors: Vec<Anchor>,
}

impl Ties {
    /// The `parent` is numbered among the roots and then the inner elements.
    fn new(model: &RegularModel, parent: usize, branch: &Branch) -> Self {
        let mut ties = Self { branch: branch.clone(), anchors: Vec::new() };
        for anchor in &model.inner[branch.to].anchors {
            if anchor.root == parent {
                ties.branch.up.extend(&anchor.out);
                ties.branch.down.extend(&anchor.back);
            } else if let Some(known) = ties.anchors.iter_mut().find(|known| known.root == anchor.root) {
                known.out.extend(&anchor.out);
                known.back.extend(&anchor.back);
            } else {
                ties.anchors.push(anchor.clone());
            }
        }
        ties
    }
}

/// Two adjacent nodes, and the properties listed from the first to the second and back.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub from: usize,
    pub to: usize,
    pub forth: &'a [Name],
    pub back: &'a [Name],
}

impl Edge<'_> {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, forth: self.back, back: self.forth }
    }
}

/// An edge to an adjacent root, with the properties to it and back.
type Link = (usize, [Vec<Name>; 2]);

pub struct Graph<'a> {
    /// The roots come first, and keep their numbers. Every node can be reached from one.
    pub nodes: Vec<Node<'a>>,
    /// For each root, in order.
    links: Rc<[Vec<Link>]>,
    marks: usize,
}

fn links(kb: &KnowledgeBase, model: &RegularModel) -> Rc<[Vec<Link>]> {
    let mut links = vec![BTreeMap::<usize, [Vec<Name>; 2]>::new(); model.roots.len()];
    let mut connect = |from: usize, to: usize, properties: &[Name]| {
        links[from].entry(to).or_default()[0].extend(properties);
        links[to].entry(from).or_default()[1].extend(properties);
    };
    model.links.iter().for_each(|&(property, from, to)| connect(from, to, &[property]));
    for (index, root) in model.roots.iter().enumerate() {
        connect(index, index, &root.loops);
        for anchor in &root.anchors {
            connect(index, anchor.root, &anchor.out);
            connect(anchor.root, index, &anchor.back);
        }
        // An edge with no property, so that a jump can travel to every tree.
        connect(0, index, &[]);
    }
    for role in kb.expressions.roles() {
        if let RoleNode::Pairs(pairs) = &kb.expressions[role] {
            let roots = pairs.iter().filter_map(|(from, to)| model.named.get(from).zip(model.named.get(to)));
            roots.for_each(|(&from, &to)| connect(from, to, &[]));
        }
    }
    links.into_iter().map(Vec::from_iter).collect()
}

impl<'a> Graph<'a> {
    pub fn new(kb: &KnowledgeBase, model: &'a RegularModel) -> Self {
        let node = |element, ties, origin| Node { element, ties, origin, marks: Set::new(), children: Vec::new() };
        let mut nodes = model.roots.iter().zip(0..).map(|(root, origin)| node(root, None, origin)).collect_vec();
        let mut children = Vec::new();
        for (parent, element) in model.roots.iter().chain(&model.inner).enumerate() {
            let first = nodes.len();
            for branch in element.children.iter().filter(|branch| branch.count > 0) {
                nodes.push(node(&model.inner[branch.to], Some(Rc::new(Ties::new(model, parent, branch))), nodes.len()));
            }
            children.push(first..nodes.len());
        }
        for node in &mut nodes {
            let element = node.ties.as_ref().map_or(node.origin, |ties| model.roots.len() + ties.branch.to);
            node.children.extend(children[element].clone());
        }
        let graph = Self { nodes, links: links(kb, model), marks: 0 };
        // A split by nothing leaves out the nodes that no root reaches.
        graph.split(|_| (), |_, _, _| ()).0
    }

    pub fn roots(&self) -> usize {
        self.links.len()
    }

    /// The edges from `from` to roots, if it is a root itself.
    pub fn links(&self, from: usize) -> impl Iterator<Item = Edge<'_>> {
        self.links.get(from).into_iter().flatten().map(move |(to, [forth, back])| Edge { from, to: *to, forth, back })
    }

    /// The edge between two roots.
    pub fn link(&self, from: usize, to: usize) -> Option<Edge<'_>> {
        let links = self.links.get(from)?;
        let (_, [forth, back]) = &links[links.binary_search_by_key(&to, |link| link.0).ok()?];
        Some(Edge { from, to, forth, back })
    }

    /// Every edge, in both directions.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        (0..self.nodes.len()).flat_map(|node| {
            let one_sided = self.descents(node).chain(self.anchors(node)).flat_map(|edge| [edge, edge.reversed()]);
            self.links(node).chain(self.own_loop(node)).chain(one_sided)
        })
    }

    /// For each node, its parents, each with its position there.
    pub fn parents(&self) -> Vec<Vec<(usize, usize)>> {
        let mut parents = vec![Vec::new(); self.nodes.len()];
        for (parent, node) in self.nodes.iter().enumerate() {
            node.children.iter().enumerate().for_each(|(position, &child)| parents[child].push((parent, position)));
        }
        parents
    }

    /// Raises a table from the leaves up. `raise` is called for each node, and again when it has changed a child's entry.
    pub fn settle(&self, mut raise: impl FnMut(usize) -> bool) {
        let (parents, mut pending) = (self.parents(), BTreeSet::from_iter(0..self.nodes.len()));
        while let Some(node) = pending.pop_last() {
            if raise(node) {
                pending.extend(parents[node].iter().map(|&(parent, _)| parent));
            }
        }
    }

    /// The edge from `from` to its child at `position`.
    pub fn descent(&self, from: usize, position: usize) -> Edge<'_> {
        let to = self.nodes[from].children[position];
        let Branch { down, up, .. } = &self.nodes[to].ties.as_ref().expect("a child is no root").branch;
        Edge { from, to, forth: down, back: up }
    }

    pub fn descents(&self, from: usize) -> impl Iterator<Item = Edge<'_>> {
        (0..self.nodes[from].children.len()).map(move |position| self.descent(from, position))
    }

    /// The edges from `from` to roots other than its parent, if it is an inner node.
    pub fn anchors(&self, from: usize) -> impl Iterator<Item = Edge<'_>> {
        let anchors = self.nodes[from].ties.iter().flat_map(|ties| &ties.anchors);
        anchors.map(move |anchor| Edge { from, to: anchor.root, forth: &anchor.out, back: &anchor.back })
    }

    pub fn all_anchors(&self) -> impl Iterator<Item = Edge<'_>> {
        (0..self.nodes.len()).flat_map(|node| self.anchors(node))
    }

    /// The edge from each copy of `node` to itself, if it is an inner node.
    pub fn own_loop(&self, node: usize) -> Option<Edge<'_>> {
        let loops = &self.nodes[node].element.loops;
        (node >= self.roots()).then_some(Edge { from: node, to: node, forth: loops, back: loops })
    }

    /// How many elements each node stands for. `u64::MAX` is that many or more, as on and below a cycle.
    pub fn populations(&self) -> Vec<u64> {
        let mut waiting = vec![0; self.nodes.len()];
        self.nodes.iter().flat_map(|node| &node.children).for_each(|&child| waiting[child] += 1);
        let mut sums = (0..self.nodes.len()).map(|node| u64::from(node < self.roots())).collect_vec();
        let mut ready = (0..self.roots()).collect_vec();
        while let Some(parent) = ready.pop() {
            for &child in &self.nodes[parent].children {
                sums[child] = sums[child].saturating_add(sums[parent].saturating_mul(self.nodes[child].copies()));
                waiting[child] -= 1;
                ready.extend((waiting[child] == 0).then_some(child));
            }
        }
        sums.into_iter().zip(waiting).map(|(sum, waiting)| if waiting == 0 { sum } else { u64::MAX }).collect()
    }

    /// Marks the nodes that pass `test`, which is given each with its number.
    pub fn mark(&mut self, test: impl Fn(usize, &Node<'a>) -> bool) -> Mark {
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let passes = test(index, node);
            node.marks.grow(self.marks + 1);
            node.marks.set(self.marks, passes);
        }
        self.marks += 1;
        Mark(self.marks - 1)
    }

    pub fn mark_all(&mut self, nodes: &[usize]) -> Mark {
        let nodes = set_of(self.nodes.len(), nodes.iter().copied());
        self.mark(|index, _| nodes.contains(index))
    }

    /// Splits the nodes by a context, which `inherit` derives from a parent, its context and the child's position.
    /// Each node of the new graph comes with its old number and its context.
    pub fn split<C: Eq + Hash>(
        &self,
        of_root: impl Fn(usize) -> C,
        inherit: impl Fn(usize, &C, usize) -> C,
    ) -> (Self, Vec<(usize, C)>) {
        let mut found: IndexSet<_, FxBuildHasher> = (0..self.roots()).map(|root| (root, of_root(root))).collect();
        let mut nodes = Vec::new();
        while let Some(&(old, _)) = found.get_index(nodes.len()) {
            let mut node = self.nodes[old].clone();
            for (position, child) in node.children.iter_mut().enumerate() {
                let context = inherit(old, &found[nodes.len()].1, position);
                *child = found.insert_full((*child, context)).0;
            }
            nodes.push(node);
        }
        (Self { nodes, links: Rc::clone(&self.links), marks: self.marks }, found.into_iter().collect())
    }

    /// Becomes a graph that was split from this one.
    pub fn refine(&mut self, finer: Self) {
        if std::mem::replace(self, finer).nodes.len() < self.nodes.len() {
            self.minimize();
        }
    }

    /// Merges the copies of a branch that no mark, at any depth, tells apart.
    fn minimize(&mut self) {
        let (mut blocks, mut count) = number(self.nodes.iter().map(|node| (node.origin, &node.marks)));
        loop {
            let children = |node: &Node| node.children.iter().map(|&child| blocks[child]).collect_vec();
            let (finer, finer_count) = number(blocks.iter().zip(&self.nodes).map(|(&b, node)| (b, children(node))));
            if finer_count == count {
                break;
            }
            (blocks, count) = (finer, finer_count);
        }
        let nodes = std::mem::take(&mut self.nodes).into_iter().zip(&blocks).unique_by(|&(_, block)| block);
        self.nodes = nodes.map(|(node, _)| node).collect();
        self.nodes.iter_mut().flat_map(|node| &mut node.children).for_each(|child| *child = blocks[*child]);
    }
}

/// Numbers the keys in the order in which they first occur, and counts the different ones.
fn number<K: Eq + Hash>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
    let mut seen = IndexSet::with_hasher(FxBuildHasher);
    (keys.map(|key| seen.insert_full(key).0).collect(), seen.len())
}
