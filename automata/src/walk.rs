//! Word automata that walk on trees, and the loops that a subtree offers them.
//!
//! A *loop* leaves a node for a child in one place, and comes back in another. Each loop gets a state, and from then
//! on a walk may test that state in place of making the trip. So no walk needs to descend unless it ends below.
//!
//! A walk that steps onto a [proxy](crate::Anchors) of a root is *parked*: it is at that root, wherever in the tree it is
//! said to be. A parked place climbs every edge, and whoever joins the roots takes the walk on from there.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::nfa::{END, Nfa, START};
use crate::product::Rule;
use crate::{Candidate, Scarcity, Set, State, Step, TwoWay};

/// What a walk reads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Letter {
    /// Crosses an edge that has the step.
    Step(Step),
    /// Stays at a node that has the state.
    Test(State),
}

impl Letter {
    /// The letter that a walk reads on the way back.
    pub fn inverse(self) -> Self {
        match self {
            Self::Step(step) => Self::Step(step.inverse()),
            test @ Self::Test(_) => test,
        }
    }
}

/// A state of a word automaton. The word *state* is kept for the tree automaton.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Place(u32);

/// The bit that marks a parked place.
const PARKED: u32 = 1 << 31;

impl Place {
    /// The place of a thread that is in `state`.
    pub fn of(state: State) -> Self {
        Self(state.0)
    }

    /// A number that no other place has.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The state that a thread is in at this place.
    pub fn state(self) -> State {
        State(self.0)
    }

    fn slot(self) -> (usize, usize) {
        (usize::from(self.0 >= PARKED), (self.0 & !PARKED) as usize)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Direction {
    Forward,
    /// From the end of a walk to its start.
    Backward,
}

/// A place that a walk reaches without leaving its node, and the states that it tests on the way.
#[derive(Clone, Debug)]
pub(crate) struct Stay {
    pub place: Place,
    pub tests: Vec<State>,
}

/// A way up to the parent: the place there, the states tested at the child, and the step of the edge unless it is parked.
#[derive(Clone, Debug)]
pub(crate) struct Climb {
    pub place: Place,
    pub tests: Vec<State>,
    pub step: Option<Step>,
}

/// A loop from a parent through one child.
struct Loop {
    from: Place,
    to: Place,
    steps: Vec<Step>,
    states: Vec<State>,
}

type Moves = [Vec<(Letter, Place)>; 2];

/// Any number of word automata, side by side.
#[derive(Clone, Default)]
pub struct Walks {
    /// For each plain place and each parked one, its moves in each direction.
    moves: [Vec<Moves>; 2],
    crossings: FxHashMap<Step, Vec<(Place, Place)>>,
    loops: FxHashMap<(Place, Place), State>,
    /// The nominal and the place at its root that each parked place stands for.
    parked: IndexSet<(State, Place), FxBuildHasher>,
    /// The loops that have a parked end.
    parked_loops: FxHashMap<State, (Place, Place)>,
}

impl Walks {
    pub fn is_empty(&self) -> bool {
        self.moves[0].is_empty()
    }

    pub fn place_count(&self) -> usize {
        self.moves[0].len()
    }

    /// What a walk at `place` may read next, and where that leaves it.
    pub fn moves(&self, place: Place, direction: Direction) -> &[(Letter, Place)] {
        let (parked, index) = place.slot();
        self.moves[parked].get(index).map_or(&[], |moves| &moves[direction as usize])
    }

    /// The steps of an automaton that goes from `start` to `end` in one step along an edge, and no other way.
    pub fn single_steps(&self, start: Place, end: Place) -> Option<Vec<Step>> {
        let only_steps = |place, direction, far| {
            let step = |&(letter, to): &(Letter, Place)| {
                if let (Letter::Step(step), true) = (letter, to == far) { Some(step) } else { None }
            };
            self.moves(place, direction).iter().map(step).collect::<Option<Vec<_>>>()
        };
        let is_plain =
            self.moves(end, Direction::Forward).is_empty() && only_steps(end, Direction::Backward, start).is_some();
        only_steps(start, Direction::Forward, end).filter(|_| is_plain)
    }

    /// The loops met so far, each with its state, in no set order.
    pub fn loops(&self) -> impl Iterator<Item = (State, Place, Place)> {
        self.loops.iter().map(|(&(from, to), &state)| (state, from, to))
    }

    pub fn has_parked_places(&self) -> bool {
        !self.parked.is_empty()
    }

    /// The nominal at whose root a parked place is, and the place there.
    pub fn unpark(&self, place: Place) -> Option<(State, Place)> {
        if let (1, index) = place.slot() { Some(self.parked[index]) } else { None }
    }

    /// The ends of the loop that `state` stands for, if one of them is parked.
    pub fn parked_loop(&self, state: State) -> Option<(Place, Place)> {
        self.parked_loops.get(&state).copied()
    }

    /// Adds a copy of `nfa`, and gives its start and its end.
    pub(crate) fn add_nfa(&mut self, nfa: &Nfa<Letter>) -> (Place, Place) {
        let offset = self.moves[0].len();
        self.moves[0].resize(offset + nfa.states(), Moves::default());
        let place = |state| Place((offset + state) as u32);
        for transition in nfa.transitions() {
            let letter = transition.letter.unwrap_or(Letter::Test(State::ALWAYS));
            self.add(place(transition.from), letter, place(transition.to));
        }
        (place(START), place(END))
    }

    pub(crate) fn add(&mut self, from: Place, letter: Letter, to: Place) {
        for (place, direction, next) in
            [(from, Direction::Forward, (letter, to)), (to, Direction::Backward, (letter.inverse(), from))]
        {
            let (parked, index) = place.slot();
            let moves = &mut self.moves[parked];
            moves.resize(moves.len().max(index + 1), Moves::default());
            moves[index][direction as usize].push(next);
        }
        if let Letter::Step(step) = letter {
            self.crossings.entry(step).or_default().push((from, to));
        }
    }

    pub(crate) fn letters(&self) -> impl Iterator<Item = Letter> {
        self.moves.iter().flatten().flatten().flatten().map(|&(letter, _)| letter)
    }

    /// The transitions that read `step`.
    fn crossings(&self, step: Step) -> &[(Place, Place)] {
        self.crossings.get(&step).map_or(&[], Vec::as_slice)
    }

    /// All that a walk reaches from `start` at a node with this label, `start` first.
    pub(crate) fn stays(&self, start: Place, direction: Direction, label: &Set<State>) -> Vec<Stay> {
        let mut stays = vec![Stay { place: start, tests: Vec::new() }];
        let mut next = 0;
        while next < stays.len() {
            for &(letter, place) in self.moves(stays[next].place, direction) {
                if let Letter::Test(state) = letter
                    && label.has(state)
                    && stays.iter().all(|stay| stay.place != place)
                {
                    stays.push(Stay { place, tests: [&stays[next].tests[..], &[state]].concat() });
                }
            }
            next += 1;
        }
        stays
    }

    /// The ways from `start` at a child up to its parent.
    pub(crate) fn climbs(&self, start: Place, direction: Direction, child: &Candidate) -> Vec<Climb> {
        let mut climbs: Vec<Climb> = Vec::new();
        for stay in self.stays(start, direction, &child.label) {
            let crossed = self.moves(stay.place, direction).iter().filter_map(|&(letter, place)| match letter {
                Letter::Step(up) if child.edge.has(up.inverse()) => Some((place, Some(up.inverse()))),
                _ => None,
            });
            for (place, step) in crossed.chain(self.unpark(stay.place).map(|_| (stay.place, None))) {
                if climbs.iter().all(|known| known.place != place) {
                    climbs.push(Climb { place, tests: stay.tests.clone(), step });
                }
            }
        }
        climbs
    }

    /// The rules that tell a parent of its loops through this child. New states are taken from `two_way`.
    ///
    /// A loop from a place to itself counts only if `circles` matter.
    pub(crate) fn loop_rules(&mut self, child: &Candidate, two_way: &mut TwoWay, circles: bool) -> Vec<Rule> {
        let loops = match two_way.anchors().proxy(child) {
            Some(Scarcity::Root(nominal)) => self.loops_at_root(&child.edge, nominal),
            Some(_) => self.loops_in_place(&child.edge, two_way.identity()),
            None => self.loops_below(child),
        };
        let mut rules: Vec<Rule> = Vec::new();
        for Loop { from, to, steps, states } in loops.into_iter().filter(|found| circles || found.from != found.to) {
            let state = self.loops.get(&(from, to)).copied().unwrap_or_else(|| {
                let state = two_way.add_state();
                self.loops.insert((from, to), state);
                self.add(from, Letter::Test(state), to);
                if from.max(to).0 >= PARKED {
                    self.parked_loops.insert(state, (from, to));
                }
                state
            });
            if rules.iter().all(|known| known.need != Some(state)) {
                rules.push(Rule { steps, states, need: Some(state) });
            }
        }
        rules
    }

    /// ```text
    /// p ─down→ p′ at the child    p′ ⇝ q′ at the child    q′ ─up→ q
    /// ─────────────────────────────────────────────────────────────
    ///                    p ⇝ q at the parent
    /// ```
    fn loops_below(&self, child: &Candidate) -> Vec<Loop> {
        let crossed =
            child.edge.members().flat_map(|down| self.crossings(down).iter().map(move |&way| (way, Some(down))));
        let parked = child.label.members().filter_map(|state| Some(self.parked_loop(state)?.0));
        let parked = parked.filter(|&from| self.unpark(from).is_some()).map(|from| ((from, from), None));
        let mut loops = Vec::new();
        for ((from, below), down) in crossed.chain(parked) {
            for Climb { place: to, tests, step: up } in self.climbs(below, Direction::Forward, child) {
                if down.is_some() || !tests.is_empty() {
                    loops.push(Loop { from, to, steps: down.into_iter().chain(up).collect(), states: tests });
                }
            }
        }
        loops
    }

    fn loops_at_root(&mut self, edge: &Set<Step>, nominal: State) -> Vec<Loop> {
        let mut loops = Vec::new();
        for step in edge.members() {
            for (way, arrives) in [(step, true), (step.inverse(), false)] {
                for (from, to) in self.crossings(way).to_vec() {
                    let mut park = |place| Place(PARKED | self.parked.insert_full((nominal, place)).0 as u32);
                    let (from, to) = if arrives { (from, park(to)) } else { (park(from), to) };
                    loops.push(Loop { from, to, steps: vec![step], states: vec![nominal] });
                }
            }
        }
        loops
    }

    fn loops_in_place(&self, edge: &Set<Step>, identity: Step) -> Vec<Loop> {
        let along = |step| move |&(from, to)| Loop { from, to, steps: vec![step, identity], states: Vec::new() };
        edge.members().flat_map(|step| self.crossings(step).iter().map(along(step))).collect()
    }
}
