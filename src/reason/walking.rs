//! Word automata on the graph of the roots.

use arbory_automata::walk::{Direction, Letter, Place, Walks};
use arbory_automata::{Budget, Exhausted, Step};
use indexmap::IndexSet;
use itertools::Either;
use rustc_hash::FxBuildHasher;

use super::atom::Atom;
use super::graph::Node;
use super::world::World;

/// Where a walk is.
pub type Spot = (Node, Place);

pub type Spots = IndexSet<Spot, FxBuildHasher>;

/// Each way on from a spot, with the atom that opens it.
pub fn hops(
    world: &World,
    walks: &Walks,
    (node, place): Spot,
    direction: Direction,
) -> impl Iterator<Item = (Atom, Spot)> {
    walks.moves(place, direction).iter().flat_map(move |&(letter, next)| match letter {
        Letter::Step(step) => {
            Either::Left(world.graph.neighbours(node, step).map(move |to| (Atom::step(node, step, to), (to, next))))
        }
        Letter::Test(state) => Either::Right(
            world.graph.label(node).has(state).then_some((Atom::State(node, state), (node, next))).into_iter(),
        ),
    })
}

/// Where a walk stays by passing to an equal node. Only a walk of no steps needs that.
pub fn swaps(world: &World, (node, place): Spot) -> impl Iterator<Item = (Atom, Spot)> {
    world.partners(node).iter().map(move |&partner| (Atom::same(node, partner), (partner, place)))
}

/// All the spots that a walk reaches by the atoms that `passes` lets through.
pub fn reach(
    world: &World,
    walks: &Walks,
    start: Spot,
    direction: Direction,
    passes: impl Fn(Atom) -> bool,
    budget: &Budget,
) -> Result<Spots, Exhausted> {
    let mut reached = Spots::from_iter([start]);
    let mut next = 0;
    while let Some(&spot) = reached.get_index(next) {
        budget.check()?;
        let onwards = hops(world, walks, spot, direction).chain(swaps(world, spot));
        reached.extend(onwards.filter(|&(atom, _)| passes(atom)).map(|(_, spot)| spot));
        next += 1;
    }
    Ok(reached)
}

/// The steps of an automaton that goes from `start` to `end` in one step and no other way.
pub fn single_steps(walks: &Walks, start: Place, end: Place) -> Option<Vec<Step>> {
    walks.moves(end, Direction::Forward).is_empty().then_some(())?;
    let step = |&(letter, to): &(Letter, Place)| match letter {
        Letter::Step(step) if to == end => Some(step),
        _ => None,
    };
    walks.moves(start, Direction::Forward).iter().map(step).collect()
}
