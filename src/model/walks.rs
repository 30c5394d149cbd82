//! The runs of a role's automaton on the unravelling, where they may go up as well as down.
//!
//! A *loop* at an element is a pair of states such that some walk leads from the element in the first back to it in
//! the second. Every walk is the direct way between its ends, with a loop at each element. All tables here are least
//! fixpoints, so they count finite walks only.

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Ends};
use super::graph::{Graph, Mark};
use super::relation::{Relation, Set, grow};

pub struct Walks<'w, 'a> {
    graph: &'w Graph<'a>,
    automaton: &'w Automaton,
    /// For each node, the loops that stay in its subtree.
    pub below: Vec<Relation>,
    /// For each node, how the states change on the edge to each child.
    pub crossings: Vec<Vec<Crossing>>,
}

pub struct Crossing {
    pub child: usize,
    pub down: Relation,
    pub up: Relation,
}

/// The states in which walks arrive at each root that they reach.
pub type Arrivals = FxHashMap<usize, Set>;

impl<'w, 'a> Walks<'w, 'a> {
    pub fn new(graph: &'w Graph<'a>, automaton: &'w Automaton) -> Self {
        let across = |edge| automaton.across(graph, edge);
        let crossings = (0..graph.nodes.len()).map(|node| {
            let edges = graph.descents(node);
            edges.map(|edge| Crossing { child: edge.to, down: across(edge), up: across(edge.reversed()) }).collect_vec()
        });
        let crossings = crossings.collect_vec();
        let mut below = graph.nodes.iter().map(|node| automaton.at(node).star()).collect_vec();
        graph.settle(|node| {
            let dips = crossings[node].iter().map(|edge| edge.down.then(&below[edge.child]).then(&edge.up));
            let Some(dips) = dips.reduce(|all, dip| all.union(&dip)).filter(|dips| !dips.is_subset(&below[node]))
            else {
                return false;
            };
            below[node] = dips.union(&below[node]).star();
            true
        });
        Self { graph, automaton, below, crossings }
    }

    /// Where walks arrive, if they start at the roots in the given states.
    pub fn spread(&self, starts: impl IntoIterator<Item = (usize, Set)>) -> Arrivals {
        let (mut reached, mut pending) = (Arrivals::default(), starts.into_iter().collect_vec());
        while let Some((root, states)) = pending.pop() {
            let mut new = self.below[root].image(&states);
            let known = reached.entry(root).or_insert_with(|| self.automaton.none());
            new.difference_with(known);
            if grow(known, &new) && self.automaton.may_move(&new) {
                let onward = self.graph.links(root).map(|edge| (edge.to, self.automaton.cross(self.graph, edge, &new)));
                pending.extend(onward.filter(|(_, states)| !states.is_clear()));
            }
        }
        reached
    }

    /// A finer graph, and in it the mark of the elements at which a walk from a `source` can end.
    pub fn mark_reached(&self, source: Mark, ends: Ends) -> (Graph<'a>, Mark) {
        let (graph, start, none) = (self.graph, self.automaton.only(ends.start), self.automaton.none());
        let mut rising =
            graph.nodes.iter().map(|node| if node.has(source) { &start } else { &none }).cloned().collect_vec();
        graph.settle(|node| {
            let arrivals = self.crossings[node].iter().map(|edge| edge.up.image(&rising[edge.child]));
            let here = self.below[node].image(&arrivals.fold(rising[node].clone(), |all, more| &all | &more));
            grow(&mut rising[node], &here)
        });
        let at_roots = self.spread(rising[..graph.roots()].iter().cloned().enumerate());
        let (mut split, states) = graph.split(
            |root| at_roots[&root].clone(),
            |parent, states, position| {
                let Crossing { child, down, .. } = &self.crossings[parent][position];
                &rising[*child] | &self.below[*child].image(&down.image(states))
            },
        );
        let mark = split.mark(|node, _| states[node].1.contains(ends.end));
        (split, mark)
    }

    /// Splits the nodes by all their loops, those that leave the subtree too.
    pub fn split_by_loops(&self) -> (Graph<'a>, Vec<(usize, Relation)>) {
        let states = self.automaton.states;
        let of_root = |root: usize| {
            let returns = |state| self.spread([(root, self.automaton.only(state))])[&root].clone().into_ones();
            Relation::of(states, (0..states).flat_map(|from| returns(from).map(move |to| (from, to))))
        };
        self.graph.split(of_root, |parent, loops, position| {
            let Crossing { child, down, up } = &self.crossings[parent][position];
            up.then(loops).then(down).union(&self.below[*child]).star()
        })
    }

    /// Whether a walk of `first` joins two elements such that a walk of `second` joins them too, or with `shared`
    /// false, such that none does. The states of `first` must be the lower ones.
    ///
    /// This follows every direct way (up, among the roots, down) with the set of all states that arrive along it.
    pub fn has_pair(&self, first: Ends, second: Ends, shared: bool, budget: &Budget) -> Result<bool, Exhausted> {
        let (graph, loops) = self.split_by_loops();
        let crossing = |parent: usize, position: usize| &self.crossings[loops[parent].0][position];
        let parents = graph.parents();
        let starts = &self.automaton.only(first.start) | &self.automaton.only(second.start);
        let mut pending = (0..graph.nodes.len()).map(|node| (node, Way::Starting, starts.clone())).collect_vec();
        let mut seen = FxHashSet::default();
        while let Some((node, way, states)) = pending.pop() {
            budget.check()?;
            let states = loops[node].1.image(&states);
            if !states.contains_any_in_range(..second.start) || !seen.insert((node, way, states.clone())) {
                continue;
            }
            if states.contains(first.end) && states.contains(second.end) == shared {
                return Ok(true);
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
                let others = self.spread([(node, states)]).into_iter().filter(|&(root, _)| root != node);
                pending.extend(others.map(|(root, states)| (root, Way::Falling, states)));
            }
        }
        Ok(false)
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
