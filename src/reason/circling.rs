//! Eventualities must not circle among the roots.

use arbory_automata::Clause;
use arbory_automata::walk::{Direction, Place};
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::walking::{Spot, Walker};
use super::world::World;

/// For some threads that circle, the clause that forbids it. There is one if any thread circles.
pub fn circles(world: &World) -> Vec<Clause<Atom>> {
    let threads = world.game.product().two_way().threads();
    let mut found = Vec::new();
    if threads.is_empty() {
        return found;
    }
    let walker = Walker::new(world, threads);
    let onwards = |spot: Spot| walker.hops(spot, Direction::Forward).collect::<Vec<_>>();
    // The depth of each spot on the path. Those that have been left have none.
    let mut depths: FxHashMap<Spot, Option<usize>> = FxHashMap::default();
    let starts =
        world.nodes().flat_map(|node| world.graph.label(node).members().map(move |state| (node, Place::of(state))));
    for start in starts.filter(|&(_, place)| !threads.moves(place, Direction::Forward).is_empty()) {
        if depths.contains_key(&start) {
            continue;
        }
        depths.insert(start, Some(0));
        let (mut path, mut taken) = (vec![(start, onwards(start))], Vec::new());
        while let Some((spot, ahead)) = path.last_mut() {
            let Some((atom, next)) = ahead.pop() else {
                depths.insert(*spot, None);
                path.pop();
                taken.pop();
                continue;
            };
            match depths.get(&next) {
                None => {
                    depths.insert(next, Some(path.len()));
                    path.push((next, onwards(next)));
                    taken.push(atom);
                }
                Some(&Some(depth)) => {
                    found.push(Clause { body: [&taken[depth..], &[atom]].concat(), heads: Vec::new() });
                    depths.extend(path.drain(..).map(|(spot, _)| (spot, None)));
                }
                Some(None) => {}
            }
        }
    }
    found
}
