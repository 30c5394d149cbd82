//! Graded two-way alternating automata on trees with labelled edges.
//!
//! The model follows Vardi, "Reasoning about the Past with Two-Way Automata", with the graded moves of Kupferman,
//! Sattler and Vardi, "The Complexity of the Graded μ-Calculus". A move goes to *neighbours*, the parent among them.
//! Transitions are kept as clauses. A run gives each node a set of [`State`]s, its *label*, and each edge a set of
//! [`Step`]s, such that all clauses and moves hold. The automaton is weak: a run accepts unless some *thread* of
//! [deferrals](TwoWay::defer) goes on for ever.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::product::Rule;
use crate::walk::{Letter, Place, Walks};
use crate::{Anchors, Candidate, Set};

/// What a run may claim of a node.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct State(pub(crate) u32);

impl State {
    /// Every label has it.
    pub const ALWAYS: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a run may claim of an edge, read in one direction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Step(pub(crate) u32);

impl Step {
    /// The same claim, read from the other end.
    pub fn inverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where all of the body holds, one of the heads does. Searches try the heads in order.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Clause<T> {
    pub body: Vec<T>,
    pub heads: Vec<T>,
}

/// What a universal move does to each neighbour that it reaches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Effect {
    /// The neighbour is in this state.
    Send(State),
    /// The edge to the neighbour has this step too.
    Mark(Step),
}

/// A node in the state `by` has `effect` on all its neighbours `along` a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Move {
    pub by: State,
    pub along: Step,
    pub effect: Effect,
}

/// A bound on the number of neighbours along a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Grade {
    AtLeast(u64, Step),
    AtMost(u64, Step),
}

#[derive(Clone, Default)]
struct Transitions {
    grades: SmallVec<[Grade; 1]>,
    has_moves: bool,
    is_sent: bool,
}

/// The moves along one step.
#[derive(Clone, Default)]
struct Crossings {
    all: Vec<Move>,
    by_sender: FxHashMap<State, SmallVec<[Effect; 2]>>,
}

/// A Bloom filter of one probe, which spares most states the search of a label.
struct Sketch([u64; 64]);

impl Sketch {
    fn of(label: &Set<State>) -> Self {
        let mut words = [0; 64];
        label.members().for_each(|state| words[state.index() / 64 % 64] |= 1 << (state.index() % 64));
        Self(words)
    }

    fn may_have(&self, state: State) -> bool {
        self.0[state.index() / 64 % 64] >> (state.index() % 64) & 1 == 1
    }
}

#[derive(Clone)]
pub struct TwoWay {
    states: Vec<Transitions>,
    steps: Vec<Crossings>,
    node_clauses: Vec<Clause<State>>,
    edge_clauses: Vec<Clause<Step>>,
    threads: Walks,
    pub(crate) anchors: Anchors,
}

impl Default for TwoWay {
    fn default() -> Self {
        Self {
            states: vec![Transitions::default()],
            steps: Vec::new(),
            node_clauses: vec![Clause { body: Vec::new(), heads: vec![State::ALWAYS] }],
            edge_clauses: Vec::new(),
            threads: Walks::default(),
            anchors: Anchors::default(),
        }
    }
}

impl TwoWay {
    pub fn add_state(&mut self) -> State {
        self.states.push(Transitions::default());
        State(self.states.len() as u32 - 1)
    }

    /// Adds a step and its inverse.
    pub fn add_step(&mut self) -> Step {
        self.steps.extend([Crossings::default(), Crossings::default()]);
        let step = Step(self.steps.len() as u32 - 2);
        self.keep_loops_symmetric(step);
        step
    }

    pub fn add_node_clause(&mut self, body: Vec<State>, heads: Vec<State>) {
        self.node_clauses.push(Clause { body, heads });
    }

    /// The clause holds in both directions of every edge. Its body must not be empty.
    pub fn add_edge_clause(&mut self, body: Vec<Step>, heads: Vec<Step>) {
        assert!(!body.is_empty());
        let inverses = |steps: &[Step]| steps.iter().map(|step| step.inverse()).collect();
        self.edge_clauses.push(Clause { body: inverses(&body), heads: inverses(&heads) });
        self.edge_clauses.push(Clause { body, heads });
    }

    pub fn add_move(&mut self, by: State, along: Step, effect: Effect) {
        let Crossings { all, by_sender } = &mut self.steps[along.index()];
        let effects = by_sender.entry(by).or_default();
        if !effects.contains(&effect) {
            effects.push(effect);
            self.states[by.index()].has_moves = true;
            if let Effect::Send(state) = effect {
                self.states[state.index()].is_sent = true;
            }
            all.push(Move { by, along, effect });
        }
    }

    pub fn add_grade(&mut self, by: State, grade: Grade) {
        self.states[by.index()].grades.push(grade);
    }

    /// Declares that `from` puts off its eventuality to `to`: at the same node if that has both, or else along a step.
    ///
    /// Such a step must belong to this deferral alone, and must send `to`.
    pub fn defer(&mut self, from: State, along: Option<Step>, to: State) {
        self.threads.add(Place::of(from), along.map_or(Letter::Test(to), Letter::Step), Place::of(to));
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.states.len() as u32).map(State)
    }

    /// With their inverses.
    pub fn steps(&self) -> impl Iterator<Item = Step> + use<> {
        (0..self.steps.len() as u32).map(Step)
    }

    /// A number that grows with every addition.
    pub fn size(&self) -> usize {
        self.states.len() + self.steps.len() + self.moves().count() + self.node_clauses.len() + self.edge_clauses.len()
    }

    /// Whether any state asks for a neighbour. If none does, no node needs a child.
    pub fn asks_for_children(&self) -> bool {
        self.states.iter().flat_map(|state| &state.grades).any(|grade| matches!(grade, Grade::AtLeast(..)))
    }

    pub fn node_clauses(&self) -> &[Clause<State>] {
        &self.node_clauses
    }

    pub fn edge_clauses(&self) -> &[Clause<Step>] {
        &self.edge_clauses
    }

    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.steps.iter().flat_map(|step| &step.all).copied()
    }

    pub fn has_moves(&self, state: State) -> bool {
        self.states[state.index()].has_moves
    }

    /// Whether some move sends this state.
    pub fn is_sent(&self, state: State) -> bool {
        self.states[state.index()].is_sent
    }

    pub fn grades(&self, state: State) -> &[Grade] {
        &self.states[state.index()].grades
    }

    pub fn anchors(&self) -> &Anchors {
        &self.anchors
    }

    /// The deferrals, as walks whose [places](Place::of) are states.
    pub fn threads(&self) -> &Walks {
        &self.threads
    }

    /// The moves that a node with this label makes along an edge with these steps.
    pub fn moves_across(&self, label: &Set<State>, edge: impl IntoIterator<Item = Step>) -> Vec<Move> {
        let (sketch, mut moves) = (Sketch::of(label), Vec::new());
        for along in edge {
            let Crossings { all, by_sender } = &self.steps[along.index()];
            if all.len() <= 4 * label.len() {
                moves.extend(all.iter().filter(|sent| sketch.may_have(sent.by) && label.has(sent.by)));
                continue;
            }
            for by in label.members().filter(|&by| self.has_moves(by)) {
                moves.extend(by_sender.get(&by).into_iter().flatten().map(|&effect| Move { by, along, effect }));
            }
        }
        moves
    }

    /// The rules that tell a parent of the threads that leave it for this child and come back.
    pub(crate) fn detours(&mut self, child: &Candidate) -> Vec<Rule> {
        let mut threads = std::mem::take(&mut self.threads);
        let rules = threads.loop_rules(child, self, true);
        self.threads = threads;
        rules
    }
}
