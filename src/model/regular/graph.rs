//! A finite graph with the same unravelling as a regular model, in which each node has marks that are true of *all*
//! the elements it stands for. A property that depends on what lies above an element splits the nodes.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Anchor, Branch, Element, RegularModel};
use crate::logic::Name;
use crate::model::relation::{Set, set_of};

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

#[derive(Clone)]
pub struct Graph<'a> {
    /// The roots come first, and keep their numbers. Every node can be reached from one.
    pub nodes: Vec<Node<'a>>,
    /// For each root, the properties that lead to each adjacent root.
    links: Vec<BTreeMap<usize, Vec<Name>>>,
    marks: usize,
}

impl<'a> Graph<'a> {
    pub fn new(model: &'a RegularModel) -> Self {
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
        let mut graph = Self { nodes, links: vec![BTreeMap::new(); model.roots.len()], marks: 0 };
        for &(property, from, to) in &model.links {
            graph.connect(from, to).push(property);
        }
        for (index, root) in model.roots.iter().enumerate() {
            graph.connect(index, index).extend(&root.loops);
            for anchor in &root.anchors {
                graph.connect(index, anchor.root).extend(&anchor.out);
                graph.connect(anchor.root, index).extend(&anchor.back);
            }
            // An edge with no property, so that a jump can travel to every tree.
            graph.connect(0, index);
        }
        // A split by nothing leaves out the nodes that no root reaches.
        graph.split(|_| (), |_, _, _| ()).0
    }

    pub fn roots(&self) -> usize {
        self.links.len()
    }

    /// Makes two roots adjacent, and gives the properties from the first to the second.
    pub fn connect(&mut self, from: usize, to: usize) -> &mut Vec<Name> {
        self.links[to].entry(from).or_default();
        self.links[from].entry(to).or_default()
    }

    /// The edges from `from` to roots, if it is a root itself.
    pub fn links(&self, from: usize) -> impl Iterator<Item = Edge<'_>> {
        let links = self.links.get(from).into_iter().flatten();
        links.map(move |(&to, forth)| Edge { from, to, forth, back: &self.links[to][&from] })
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
        (Self { nodes, links: self.links.clone(), marks: self.marks }, found.into_iter().collect())
    }

    /// Merges the copies of a branch that no mark, at any depth, tells apart.
    pub fn minimize(&mut self) {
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
