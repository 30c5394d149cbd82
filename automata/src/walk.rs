//! Word automata that walk on trees, and the loops that a subtree offers them.
//!
//! A *loop* leaves a node for a child in one place, and comes back in another. Each loop gets a state, and from then
//! on a walk may test that state in place of making the trip. So no walk needs to descend unless it ends below.

use rustc_hash::FxHashMap;

use crate::nfa::{END, Nfa, START};
use crate::{Set, State, Step};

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

impl Place {
    /// The place of a thread that is in `state`.
    pub fn of(state: State) -> Self {
        Self(state.0)
    }

    /// The state that a thread is in at this place.
    pub(crate) fn state(self) -> State {
        State(self.0)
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

/// A loop from a parent through one child.
pub(crate) struct Loop {
    pub from: Place,
    pub to: Place,
    /// The steps of the way down and of the way up, both as read from the parent.
    pub steps: [Step; 2],
    /// The states that it tests at the child.
    pub tests: Vec<State>,
}

/// Any number of word automata, side by side.
#[derive(Clone, Default)]
pub struct Walks {
    /// For each place, its moves in each direction.
    moves: Vec<[Vec<(Letter, Place)>; 2]>,
    crossings: FxHashMap<Step, Vec<(Place, Place)>>,
    loops: FxHashMap<(Place, Place), State>,
}

impl Walks {
    pub fn is_empty(&self) -> bool {
        self.moves.is_empty()
    }

    /// What a walk at `place` may read next, and where that leaves it.
    pub fn moves(&self, place: Place, direction: Direction) -> &[(Letter, Place)] {
        self.moves.get(place.0 as usize).map_or(&[], |moves| &moves[direction as usize])
    }

    /// Adds a copy of `nfa`, and gives its start and its end.
    pub(crate) fn add_nfa(&mut self, nfa: &Nfa<Letter>) -> (Place, Place) {
        let offset = self.moves.len();
        self.moves.resize(offset + nfa.states(), Default::default());
        let place = |state| Place((offset + state) as u32);
        for transition in nfa.transitions() {
            let letter = transition.letter.unwrap_or(Letter::Test(State::ALWAYS));
            self.add(place(transition.from), letter, place(transition.to));
        }
        (place(START), place(END))
    }

    pub(crate) fn add(&mut self, from: Place, letter: Letter, to: Place) {
        self.moves.resize(self.moves.len().max(from.max(to).0 as usize + 1), Default::default());
        self.moves[from.0 as usize][Direction::Forward as usize].push((letter, to));
        self.moves[to.0 as usize][Direction::Backward as usize].push((letter.inverse(), from));
        if let Letter::Step(step) = letter {
            self.crossings.entry(step).or_default().push((from, to));
        }
    }

    pub(crate) fn known_loop(&self, from: Place, to: Place) -> Option<State> {
        self.loops.get(&(from, to)).copied()
    }

    pub(crate) fn add_loop(&mut self, from: Place, state: State, to: Place) {
        self.loops.insert((from, to), state);
        self.add(from, Letter::Test(state), to);
    }

    pub(crate) fn letters(&self) -> impl Iterator<Item = Letter> {
        self.moves.iter().flatten().flatten().map(|&(letter, _)| letter)
    }

    /// The transitions that read `step`.
    pub(crate) fn crossings(&self, step: Step) -> &[(Place, Place)] {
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

    /// The ways from `start` at a child up to its parent: the stay there, and the step of `edge` that is crossed.
    pub(crate) fn climbs(
        &self,
        start: Place,
        direction: Direction,
        edge: &Set<Step>,
        label: &Set<State>,
    ) -> Vec<(Stay, Step)> {
        let mut climbs: Vec<(Stay, Step)> = Vec::new();
        for stay in self.stays(start, direction, label) {
            for &(letter, place) in self.moves(stay.place, direction) {
                if let Letter::Step(up) = letter
                    && edge.has(up.inverse())
                    && climbs.iter().all(|(known, _)| known.place != place)
                {
                    climbs.push((Stay { place, tests: stay.tests.clone() }, up.inverse()));
                }
            }
        }
        climbs
    }

    /// ```text
    /// p ─down→ p′ at the child    p′ ⇝ q′ at the child    q′ ─up→ q
    /// ─────────────────────────────────────────────────────────────
    ///                    p ⇝ q at the parent
    /// ```
    pub(crate) fn loops_through(&self, edge: &Set<Step>, label: &Set<State>) -> Vec<Loop> {
        let mut loops: Vec<Loop> = Vec::new();
        for down in edge.members() {
            for &(from, below) in self.crossings(down) {
                for (Stay { place: to, tests }, up) in self.climbs(below, Direction::Forward, edge, label) {
                    if loops.iter().all(|known| (known.from, known.to) != (from, to)) {
                        loops.push(Loop { from, to, steps: [down, up], tests });
                    }
                }
            }
        }
        loops
    }
}
