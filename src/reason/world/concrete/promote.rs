//! Turning unnamed children into roots.
//!
//! A root gets a *link* to a new root for each neighbour that a grade asks for. Where the grade applies, the links lead
//! to different such neighbours. Where it does not, they lead anywhere, so every model has them.

use arbory_automata::{Budget, Effect, Exhausted, Grade, State, Step, TwoWay, Win};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::reason::atom::Atom;
use crate::reason::graph::Node;
use crate::reason::identity::Origin;
use crate::reason::world::census::Census;
use crate::reason::world::{Doubt, World};

/// The most roots that are made for one grade.
const MOST_LINKS: u64 = 256;
/// With this many copies, a node is as good as endlessly many.
const MOST_COPIES: u64 = 1 << 20;
/// How far endlessly many copies are followed in search of a contradiction, and with how many new roots.
const ENDLESS_DEPTH: usize = 8;
const ENDLESS_ROOTS: usize = 512;

/// A state's demand for so many neighbours along a step.
type Demand = (State, u64, Step);

#[derive(Clone, Default)]
pub struct Promotions {
    links: FxHashMap<Demand, Vec<Step>>,
    /// How many links lead to each promoted root.
    depths: FxHashMap<Node, usize>,
}

impl World {
    /// Promotes the children in the `gaps`, and those above the `far_reaching` nodes. Gives a doubt if it can promote none.
    pub(super) fn promote(
        &mut self,
        census: &Census,
        gaps: &FxHashSet<(Node, Step)>,
        far_reaching: Vec<Win>,
        budget: &Budget,
    ) -> Result<Option<Doubt>, Exhausted> {
        let is_endless = far_reaching.iter().any(|&win| census.copies(win) >= MOST_COPIES);
        let above = self.ancestors(census, far_reaching);
        // Without a terminology, no chain of children is longer than there are states.
        let deepest = if is_endless { ENDLESS_DEPTH } else { self.game.product().two_way().state_count() };
        let mut doubt = "`holds` or `key` has a path, and applies to endlessly many unnamed elements";
        let mut wanted = Vec::new();
        for root in self.nodes().filter(|&node| self.is_leader(node)).collect_vec() {
            let win = self.win(root, budget)?;
            let (strategy, promotions) = (self.game.strategy(), &self.ties.concrete.promotions);
            let depth = promotions.depths.get(&root).copied().unwrap_or(0);
            if depth >= deepest || is_endless && promotions.depths.len() + wanted.len() >= ENDLESS_ROOTS {
                continue;
            }
            let mut demands = IndexMap::new();
            for &(child, _) in &strategy[win].children {
                let node = &strategy[child].node;
                if above.contains(&child) || node.edge.members().any(|step| gaps.contains(&(root, step))) {
                    let sort = if node.label.has(self.thing) { self.thing } else { self.ties.concrete.values.any };
                    demands.extend(node.edge.members().filter_map(|step| Some((self.unmet(root, step)?, sort))));
                }
            }
            for (demand @ (_, number, _), sort) in demands {
                if number <= MOST_LINKS {
                    wanted.push((root, demand, sort, depth + 1));
                } else {
                    doubt = "`holds` or `key` has a path, and applies to more unnamed elements than can be named";
                }
            }
        }
        if wanted.is_empty() {
            return Ok(Some(Doubt::Undecided(doubt)));
        }

        self.retract();
        let mut steps = Vec::new();
        for (root, demand, sort, depth) in wanted {
            let links = self.ties.concrete.promotions.links.entry(demand);
            for link in links.or_insert_with(|| self.game.amend(|two_way| add_links(demand, two_way))).clone() {
                let child = self.add_root(sort);
                self.ties.concrete.promotions.depths.insert(child, depth);
                steps.push(Atom::step(root, link, child));
            }
        }
        self.restart();
        steps.into_iter().for_each(|step| self.assert(step));
        Ok(None)
    }

    /// A root with no name. The world must be restarted.
    pub(super) fn add_root(&mut self, sort: State) -> Node {
        let node = self.graph.add_node();
        self.identities.add(node, None, Origin::default());
        [State::ALWAYS, sort].into_iter().for_each(|state| self.graph.add_state(node, state));
        node
    }

    /// These nodes and all above them.
    pub(super) fn ancestors(&self, census: &Census, mut pending: Vec<Win>) -> FxHashSet<Win> {
        let strategy = self.game.strategy();
        let edges = census.iter().flat_map(|(win, ..)| strategy[win].children.iter().map(move |child| (child.0, win)));
        let (mut parents, mut found) = (edges.into_group_map(), FxHashSet::default());
        while let Some(win) = pending.pop() {
            found.insert(win);
            pending.extend(parents.remove(&win).unwrap_or_default());
        }
        found
    }

    /// The greatest demand of a root along a step, if the other roots do not meet it.
    fn unmet(&self, root: Node, step: Step) -> Option<Demand> {
        let two_way = self.game.product().two_way();
        let demands = self.graph.label(root).members().flat_map(|by| {
            two_way.grades(by).iter().filter_map(move |&grade| match grade {
                Grade::AtLeast(number, along) if along == step => Some((by, number, step)),
                _ => None,
            })
        });
        let met = || self.graph.neighbours(root, step).filter(|&neighbour| self.is_leader(neighbour)).count() as u64;
        demands.max_by_key(|&(_, number, _)| number).filter(|&(_, number, _)| number > met())
    }
}

fn add_links((by, number, step): Demand, two_way: &mut TwoWay) -> Vec<Step> {
    let (links, chosen) = ((0..number).map(|_| two_way.add_step()).collect_vec(), two_way.add_step());
    two_way.add_edge_clause(vec![chosen], vec![step]);
    links.iter().for_each(|&link| two_way.add_move(by, link, Effect::Mark(chosen)));
    for [&first, &second] in links.iter().array_combinations() {
        two_way.add_edge_clause(vec![chosen, first, second], Vec::new());
    }
    links
}
