//! Telling the SAT solver that a match must not be.
//!
//! The whole formula is forbidden on the match's seats, and not just the atoms that were true. A walk is forbidden by
//! one atom for each spot that its source might reach, so that 2ⁿ paths cost no more than one.

use arbory_automata::complement::Progress;
use arbory_automata::matching::{self, Condition};
use arbory_automata::walk::{Direction, Letter};
use arbory_automata::{Budget, Clause, Exhausted};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::ground::Grounding;
use super::join::{End, Seat, ends};
use super::walking::{Spot, Spots, Walker};
use super::world::World;
use crate::compile::CompiledQuery;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Truth {
    Known(bool),
    If(Atom),
}

/// A spot from which walks are followed, and in which direction.
type Origin = (Spot, Direction);

#[derive(Default)]
pub struct Forbidder {
    /// The atoms that say: this origin reaches this spot.
    reached: FxHashMap<(Origin, Spot), Atom>,
    /// For the origins followed in the present world, the spots that they reach for certain.
    followed: FxHashMap<Origin, Spots>,
}

/// The world that a match was found in, and the solver to tell.
pub struct Scene<'a> {
    pub world: &'a World,
    pub walker: Walker<'a>,
    pub query: &'a CompiledQuery,
    pub grounding: &'a mut Grounding,
    pub budget: &'a Budget,
}

impl Forbidder {
    /// To be called when the world has guessed anew.
    pub fn forget_world(&mut self) {
        self.followed.clear();
    }

    /// Wherever `selector` is true, the query does not match on these seats.
    pub fn forbid(&mut self, selector: Atom, seating: &[Option<Seat>], scene: &mut Scene<'_>) -> Result<(), Exhausted> {
        let items = seating.iter().flatten().filter_map(|seat| Some(Atom::State(seat.node, seat.item?)));
        let mut body = items.chain([selector]).collect_vec();
        match self.truth(&scene.world.game.product().complement().matcher().condition, seating, scene)? {
            Truth::Known(false) => return Ok(()),
            Truth::Known(true) => {}
            Truth::If(atom) => body.push(atom),
        }
        scene.grounding.add(scene.world, Clause { body, heads: Vec::new() });
        Ok(())
    }

    fn truth(
        &mut self,
        condition: &Condition,
        seating: &[Option<Seat>],
        scene: &mut Scene<'_>,
    ) -> Result<Truth, Exhausted> {
        let (parts, all) = match condition {
            &Condition::Atom(atom) => return self.truth_of_atom(atom, seating, scene),
            Condition::All(parts) => (parts, true),
            Condition::Any(parts) => (parts, false),
        };
        let parts: Vec<_> = parts.iter().map(|part| self.truth(part, seating, scene)).try_collect()?;
        Ok(combine(parts, all, scene))
    }

    fn truth_of_atom(
        &mut self,
        atom: usize,
        seating: &[Option<Seat>],
        scene: &mut Scene<'_>,
    ) -> Result<Truth, Exhausted> {
        let complement = scene.world.game.product().complement();
        let (start, target, end) = match complement.matcher().atoms()[atom] {
            matching::Atom::Walk { start, target, end, .. } => (start, target, end),
            matching::Atom::State(state, variable) => {
                return Ok(match seating[variable.index()] {
                    Some(Seat { node, item: None }) => truth_of(Atom::State(node, state), scene.world),
                    seat => {
                        let item = seat.and_then(|seat| complement.item(seat.item?));
                        Truth::Known(item.is_some_and(|item| item.progress[atom] == Progress::Done))
                    }
                });
            }
        };
        let (from, to) = match ends(complement, &scene.walker, atom, seating) {
            [End::At(from), End::At(to)] => (from, to),
            [End::Settled(holds), _] | [_, End::Settled(holds)] => return Ok(Truth::Known(holds)),
            _ => return Ok(Truth::Known(false)),
        };
        if let Some(steps) =
            complement.matcher().walks().single_steps(start, end).filter(|_| (from.1, to.1) == (start, end))
        {
            let steps = steps.into_iter().map(|step| truth_of(Atom::step(from.0, step, to.0), scene.world)).collect();
            return Ok(combine(steps, false, scene));
        }
        let is_constant = scene.query.constants.iter().any(|&(constant, _)| constant == target);
        let (origin, goal) =
            if is_constant { ((to, Direction::Backward), from) } else { ((from, Direction::Forward), to) };
        if !self.followed.contains_key(&origin) {
            self.follow(origin, scene)?;
        }
        Ok(match self.reached.get(&(origin, goal)) {
            _ if self.followed[&origin].contains(&goal) => Truth::Known(true),
            Some(&atom) => Truth::If(atom),
            None => Truth::Known(false),
        })
    }

    /// ```text
    /// the origin reaches s    an atom opens the way from s to t
    /// ─────────────────────────────────────────────────────────
    ///                   the origin reaches t
    /// ```
    /// The ways taken are those that the world has, and those of a kind that the solver has a choice of.
    fn follow(&mut self, origin: Origin, scene: &mut Scene<'_>) -> Result<(), Exhausted> {
        let (world, (start, direction)) = (scene.world, origin);
        let walks = world.game.product().complement().matcher().walks();
        let certain = scene.walker.reach(start, direction, |atom| !world.is_guessed(atom), scene.budget)?;
        let mut possible = certain.clone();
        let mut next = 0;
        while let Some(&spot @ (node, place)) = possible.get_index(next) {
            scene.budget.check()?;
            let mut ways = scene.walker.swaps(spot).chain(scene.walker.departures(spot, direction)).collect_vec();
            for &(letter, onward) in walks.moves(place, direction) {
                let is_open = scene.grounding.is_open(letter);
                match letter {
                    Letter::Test(state) if is_open || world.graph.label(node).has(state) => {
                        ways.push((Atom::State(node, state), scene.walker.spot(node, onward)));
                    }
                    Letter::Test(_) => {}
                    Letter::Step(step) => {
                        let links = world
                            .graph
                            .row(node)
                            .iter()
                            .filter(|&&(_, edge)| is_open || world.graph.edges[edge].has(step));
                        ways.extend(links.map(|&(to, _)| (Atom::step(node, step, to), (to, onward))));
                    }
                }
            }
            for (atom, onward) in ways.into_iter().filter(|(_, onward)| !certain.contains(onward)) {
                let mut reached = |spot| *self.reached.entry((origin, spot)).or_insert_with(|| scene.grounding.fresh());
                let body = (next >= certain.len()).then(|| reached(spot)).into_iter().chain([atom]).collect();
                let heads = vec![reached(onward)];
                scene.grounding.add(world, Clause { body, heads });
                possible.insert(onward);
            }
            next += 1;
        }
        self.followed.insert(origin, certain);
        Ok(())
    }
}

fn truth_of(atom: Atom, world: &World) -> Truth {
    if world.is_certain(atom) { Truth::Known(true) } else { Truth::If(atom) }
}

/// The conjunction of `parts` if `all`, and else their disjunction.
fn combine(parts: Vec<Truth>, all: bool, scene: &mut Scene<'_>) -> Truth {
    if parts.contains(&Truth::Known(!all)) {
        return Truth::Known(!all);
    }
    let atoms =
        parts.into_iter().filter_map(|part| if let Truth::If(atom) = part { Some(atom) } else { None }).collect_vec();
    match atoms[..] {
        [] => Truth::Known(all),
        [only] => Truth::If(only),
        _ if all => Truth::If(scene.grounding.conjunction(scene.world, atoms)),
        _ => Truth::If(scene.grounding.disjunction(scene.world, atoms)),
    }
}
