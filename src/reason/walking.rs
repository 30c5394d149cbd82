//! Word automata on the graph of the roots.

use arbory_automata::walk::{Direction, Letter, Place, Walks};
use arbory_automata::{Budget, Exhausted};
use indexmap::IndexSet;
use itertools::Either;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atom::Atom;
use super::graph::Node;
use super::world::World;

/// Where a walk is. The place is never a parked one.
pub type Spot = (Node, Place);

pub type Spots = IndexSet<Spot, FxBuildHasher>;

/// A way on from a spot, with the atom that opens it.
pub type Hop = (Atom, Spot);

/// Walks on a world as it stands.
pub struct Walker<'a> {
    world: &'a World,
    walks: &'a Walks,
    /// The loops by which a walk leaves a nominal's root for the tree below some root.
    departures: FxHashMap<(Spot, Direction), Vec<Hop>>,
}

impl<'a> Walker<'a> {
    pub fn new(world: &'a World, walks: &'a Walks) -> Self {
        let mut walker = Self { world, walks, departures: FxHashMap::default() };
        for node in world.nodes().filter(|_| walks.has_parked_places()) {
            for state in world.graph.label(node).members() {
                let Some((from, to)) = walks.parked_loop(state) else { continue };
                for (near, far, direction) in [(from, to, Direction::Forward), (to, from, Direction::Backward)] {
                    if walks.unpark(near).is_some() {
                        let (near, hop) = (walker.spot(node, near), (Atom::State(node, state), walker.spot(node, far)));
                        walker.departures.entry((near, direction)).or_default().push(hop);
                    }
                }
            }
        }
        walker
    }

    /// Where a walk really is that a summary at `node` has in `place`.
    pub fn spot(&self, node: Node, place: Place) -> Spot {
        self.walks.unpark(place).map_or((node, place), |(nominal, place)| (self.world.root_of(nominal), place))
    }

    pub fn hops(&self, spot @ (node, place): Spot, direction: Direction) -> impl Iterator<Item = Hop> {
        let graph = &self.world.graph;
        let reads = self.walks.moves(place, direction).iter().flat_map(move |&(letter, next)| match letter {
            Letter::Step(step) => {
                Either::Left(graph.neighbours(node, step).map(move |to| (Atom::step(node, step, to), (to, next))))
            }
            Letter::Test(state) => Either::Right(
                graph.label(node).has(state).then(|| (Atom::State(node, state), self.spot(node, next))).into_iter(),
            ),
        });
        reads.chain(self.departures(spot, direction))
    }

    pub fn departures(&self, spot: Spot, direction: Direction) -> impl Iterator<Item = Hop> {
        self.departures.get(&(spot, direction)).into_iter().flatten().copied()
    }

    /// A walk stays where it is by passing to an equal node.
    pub fn swaps(&self, (node, place): Spot) -> impl Iterator<Item = Hop> {
        self.world.partners(node).iter().map(move |&partner| (Atom::same(node, partner), (partner, place)))
    }

    /// All the spots that a walk reaches by the atoms that `passes` lets through.
    pub fn reach(
        &self,
        start: Spot,
        direction: Direction,
        passes: impl Fn(Atom) -> bool,
        budget: &Budget,
    ) -> Result<Spots, Exhausted> {
        let mut reached = Spots::from_iter([start]);
        let mut next = 0;
        while let Some(&spot) = reached.get_index(next) {
            budget.check()?;
            let onwards = self.hops(spot, direction).chain(self.swaps(spot));
            reached.extend(onwards.filter(|&(atom, _)| passes(atom)).map(|(_, spot)| spot));
            next += 1;
        }
        Ok(reached)
    }

    /// The nodes at which a walk from `start` may come back to `end`. Such a walk, begun again, is a cycle of spots.
    pub fn may_return(&self, start: Place, end: Place, budget: &Budget) -> Result<Vec<Node>, Exhausted> {
        let mut spots: Spots = self.world.nodes().map(|node| (node, start)).collect();
        let (starts, mut edges) = (spots.len(), Vec::new());
        let mut next = 0;
        while let Some(&spot @ (node, place)) = spots.get_index(next) {
            budget.check()?;
            let onwards = self.hops(spot, Direction::Forward).chain(self.swaps(spot)).map(|(_, onward)| onward);
            edges.extend(
                onwards
                    .chain((place == end).then_some((node, start)))
                    .map(|onward| (next, spots.insert_full(onward).0)),
            );
            next += 1;
        }
        let mut returning = Vec::new();
        for component in
            kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(edges)).into_iter().filter(|members| members.len() > 1)
        {
            returning
                .extend(component.into_iter().filter(|spot| spot.index() < starts).map(|spot| spots[spot.index()].0));
        }
        Ok(returning)
    }
}
