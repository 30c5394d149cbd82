//! Children that are not new nodes.
//!
//! A tree cannot have an edge to a root or from a node to itself. So such an edge leads to a *proxy*, a leaf that stands
//! for the real neighbour. What is sent to a proxy is reported upwards, and a node has each proxy once at most. A root
//! has none at all: its caller gives it the real edge.
//!
//! What a root sends *back* along such an edge is for the caller to check, and to add to the automaton where it matters.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::two_way::Effect;
use crate::{Candidate, State, Step, TwoWay};

/// How many neighbours along a step any node can have.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scarcity {
    /// The root that has this state.
    Root(State),
    /// The node itself.
    Identity,
    AtMost(u64),
}

#[derive(Clone, Default)]
pub struct Anchors {
    scarce: FxHashMap<Step, Scarcity>,
    nominals: FxHashSet<State>,
    scarce_states: Vec<(State, u64)>,
    adjacent: Option<Step>,
    identity: Option<Step>,
    /// For a nominal and a state, the state that says: the nominal's root has it. None if that goes without saying.
    reports: FxHashMap<(State, State), Option<State>>,
    reported: FxHashMap<State, (State, State)>,
}

impl Anchors {
    /// Whether every child is a new node, and no step is scarce.
    pub fn is_empty(&self) -> bool {
        self.scarce.is_empty()
    }

    pub fn scarcity(&self, step: Step) -> Option<Scarcity> {
        self.scarce.get(&step).copied()
    }

    pub fn is_nominal(&self, state: State) -> bool {
        self.nominals.contains(&state)
    }

    /// The states that only so many neighbours can have, other than nominals.
    pub fn scarce_states(&self) -> impl Iterator<Item = (State, u64)> {
        self.scarce_states.iter().copied()
    }

    /// The step that every edge has, if any state is scarce.
    pub fn adjacent(&self) -> Option<Step> {
        self.adjacent
    }

    pub fn identity(&self) -> Option<Step> {
        self.identity
    }

    /// The nominal and the state that a report speaks of.
    pub fn reported(&self, report: State) -> Option<(State, State)> {
        self.reported.get(&report).copied()
    }

    /// What a child stands for, if it is a proxy: [`Scarcity::Identity`] or a [`Scarcity::Root`].
    pub fn proxy(&self, Candidate { edge, label }: &Candidate) -> Option<Scarcity> {
        if self.is_empty() || edge.is_empty() {
            None
        } else if self.identity.is_some_and(|identity| edge.has(identity)) {
            Some(Scarcity::Identity)
        } else {
            label.members().find(|&state| self.is_nominal(state)).map(Scarcity::Root)
        }
    }

    pub(crate) fn nominals(&self) -> impl Iterator<Item = State> {
        self.nominals.iter().copied()
    }
}

impl TwoWay {
    /// Adds a state that one root has and no other node. Every edge must have the step `adjacent`, in both directions.
    pub fn add_nominal(&mut self, adjacent: Step) -> State {
        let nominal = self.add_state();
        self.mark_scarce(nominal, adjacent, Scarcity::Root(nominal));
        self.anchors.nominals.insert(nominal);
        self.omit_report(nominal, nominal);
        nominal
    }

    /// Adds a state that only so many of any node's neighbours can have.
    pub fn add_scarce_state(&mut self, adjacent: Step, most: u64) -> State {
        let state = self.add_state();
        self.mark_scarce(state, adjacent, Scarcity::AtMost(most));
        self.anchors.scarce_states.push((state, most));
        state
    }

    /// The step from a node to itself.
    pub fn identity(&mut self) -> Step {
        self.anchors.identity.unwrap_or_else(|| {
            let identity = self.add_step();
            self.anchors.identity = Some(identity);
            self.anchors.scarce.insert(identity, Scarcity::Identity);
            (0..=identity.0).step_by(2).for_each(|step| self.keep_loops_symmetric(Step(step)));
            identity
        })
    }

    /// Declares that the nominal's root has the state, so that no proxy need report it.
    pub fn omit_report(&mut self, nominal: State, state: State) {
        self.anchors.reports.insert((nominal, state), None);
    }

    pub(crate) fn report(&mut self, nominal: State, state: State) -> Option<State> {
        self.anchors.reports.get(&(nominal, state)).copied().unwrap_or_else(|| {
            let report = self.add_state();
            self.anchors.reports.insert((nominal, state), Some(report));
            self.anchors.reported.insert(report, (nominal, state));
            Some(report)
        })
    }

    pub(crate) fn keep_loops_symmetric(&mut self, step: Step) {
        if let Some(identity) = self.anchors.identity {
            self.add_edge_clause(vec![identity, step], vec![step.inverse()]);
        }
    }

    fn mark_scarce(&mut self, state: State, adjacent: Step, scarcity: Scarcity) {
        let towards = self.add_step();
        self.add_move(state, adjacent, Effect::Mark(towards.inverse()));
        self.anchors.scarce.insert(towards, scarcity);
        self.anchors.adjacent = Some(adjacent);
    }
}
