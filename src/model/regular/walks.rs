//! The runs of a role's automaton on the unravelling, where they may go up as well as down.
//!
//! A *loop* at an element is a pair of states such that some walk leads from the element in the first back to it in
//! the second. Every walk is the direct way between its ends, with a loop at each element. All tables here are least
//! fixpoints, so they count finite walks only.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Ends};
use super::graph::{Graph, Mark};
use crate::model::relation::{Relation, Set, grow};

pub struct Walks<'a> {
    automaton: &'a Automaton,
    /// For each node, the loops that stay in its subtree.
    pub below: Vec<Relation>,
    /// For each node, how the states change on the edge to each child.
    pub crossings: Vec<Vec<Crossing>>,
    /// For each root, how the states change on the edge to each adjacent root.
    pub links: Vec<Vec<(usize, Relation)>>,
}

pub struct Crossing {
    pub child: usize,
    pub down: Relation,
    pub up: Relation,
}

impl<'a> Walks<'a> {
    pub fn new(graph: &Graph, automaton: &'a Automaton) -> Self {
        let across = |edge| automaton.across(graph, edge);
        let crossings = (0..graph.nodes.len()).map(|node| {
            let edges = graph.descents(node);
            edges.map(|edge| Crossing { child: edge.to, down: across(edge), up: across(edge.reversed()) }).collect_vec()
        });
        let crossings = crossings.collect_vec();
        let links = (0..graph.roots()).map(|root| graph.links(root).map(|edge| (edge.to, across(edge))).collect());
        let mut below = graph.nodes.iter().map(|node| automaton.at(node).star()).collect_vec();
        settle(&mut below, |node, below| {
            let dips = crossings[node].iter().map(|edge| edge.down.then(&below[edge.child]).then(&edge.up));
            dips.fold(below[node].clone(), |loops, dip| loops.union(&dip)).star()
        });
        Self { automaton, below, links: links.collect(), crossings }
    }

    /// The states in which walks arrive at each root, if they start at the roots in the given ones.
    pub fn spread(&self, starts: impl IntoIterator<Item = (usize, Set)>) -> Vec<Set> {
        let mut reached = vec![Set::with_capacity(self.automaton.states); self.links.len()];
        let mut pending = starts.into_iter().collect_vec();
        while let Some((root, states)) = pending.pop() {
            if grow(&mut reached[root], &self.below[root].image(&states)) {
                pending.extend(self.links[root].iter().map(|(next, link)| (*next, link.image(&reached[root]))));
            }
        }
        reached
    }

    /// Marks the elements at which a walk from a `source` can end.
    pub fn mark_reached(&self, graph: &mut Graph, source: Mark, ends: Ends) -> Mark {
        let (start, none) = (self.automaton.only(ends.start), Set::with_capacity(self.automaton.states));
        let mut rising =
            graph.nodes.iter().map(|node| if node.has(source) { &start } else { &none }).cloned().collect_vec();
        settle(&mut rising, |node, rising| {
            let arrivals = self.crossings[node].iter().map(|edge| edge.up.image(&rising[edge.child]));
            self.below[node].image(&arrivals.fold(rising[node].clone(), |all, more| &all | &more))
        });
        let at_roots = self.spread(rising[..graph.roots()].iter().cloned().enumerate());
        let states;
        (*graph, states) = graph.split(
            |root| at_roots[root].clone(),
            |parent, states, position| {
                let Crossing { child, down, .. } = &self.crossings[parent][position];
                &rising[*child] | &self.below[*child].image(&down.image(states))
            },
        );
        graph.mark(|node, _| states[node].1.contains(ends.end))
    }

    /// Splits the nodes by all their loops, those that leave the subtree too.
    pub fn split_by_loops<'g>(&self, graph: &Graph<'g>) -> (Graph<'g>, Vec<(usize, Relation)>) {
        let states = self.automaton.states;
        let of_root = |root: usize| {
            let returns = |state| self.spread([(root, self.automaton.only(state))]).swap_remove(root).into_ones();
            Relation::of(states, (0..states).flat_map(|from| returns(from).map(move |to| (from, to))))
        };
        graph.split(of_root, |parent, loops, position| {
            let Crossing { child, down, up } = &self.crossings[parent][position];
            up.then(loops).then(down).union(&self.below[*child]).star()
        })
    }

    /// Whether a walk of `first` joins two elements such that a walk of `second` joins them too, or with `shared`
    /// false, such that none does. The states of `first` must be the lower ones.
    ///
    /// This follows every direct way (up, among the roots, down) with the set of all states that arrive along it.
    pub fn has_pair(&self, graph: &Graph, first: Ends, second: Ends, shared: bool) -> bool {
        let (graph, loops) = self.split_by_loops(graph);
        let crossing = |parent: usize, position: usize| &self.crossings[loops[parent].0][position];
        let mut parents = vec![Vec::new(); graph.nodes.len()];
        for (parent, node) in graph.nodes.iter().enumerate() {
            node.children.iter().enumerate().for_each(|(position, &child)| parents[child].push((parent, position)));
        }
        let starts = &self.automaton.only(first.start) | &self.automaton.only(second.start);
        let mut pending = (0..graph.nodes.len()).map(|node| (node, Way::Starting, starts.clone())).collect_vec();
        let mut seen = FxHashSet::default();
        while let Some((node, way, states)) = pending.pop() {
            let states = loops[node].1.image(&states);
            if !states.contains_any_in_range(..second.start) || !seen.insert((node, way, states.clone())) {
                continue;
            }
            if states.contains(first.end) && states.contains(second.end) == shared {
                return true;
            }
            for (position, &child) in graph.nodes[node].children.iter().enumerate() {
                if way != Way::Rising(position) || graph.nodes[child].copies() > 1 {
                    pending.push((child, Way::Falling, crossing(node, position).down.image(&states)));
                }
            }
            if way == Way::Falling {
                continue;
            }
            for &(parent, position) in &parents[node] {
                pending.push((parent, Way::Rising(position), crossing(parent, position).up.image(&states)));
            }
            if node < graph.roots() {
                let others = self.spread([(node, states)]).into_iter().enumerate().filter(|&(root, _)| root != node);
                pending.extend(others.map(|(root, states)| (root, Way::Falling, states)));
            }
        }
        false
    }
}

/// How a direct way came to an element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Way {
    Starting,
    /// From the child at this position.
    Rising(usize),
    /// From the parent or from another root, so that it can only go down.
    Falling,
}

/// Raises the entries of `table` until `raise` changes none.
fn settle<T: PartialEq>(table: &mut [T], raise: impl Fn(usize, &[T]) -> T) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for node in (0..table.len()).rev() {
            let raised = raise(node, table);
            changed |= raised != table[node];
            table[node] = raised;
        }
    }
}
