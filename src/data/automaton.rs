//! Deterministic finite automata that give every word a label. Their letters are code points or octets.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::steps::{Label, Steps};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct State<L> {
    pub label: L,
    pub next: Steps<u32, usize>,
}

/// It starts in state 0, and every state can be reached.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Automaton<L> {
    states: Vec<State<L>>,
}

impl<L: Label> Automaton<L> {
    pub fn constant(label: L) -> Self {
        Self { states: vec![State { label, next: Steps::constant(0) }] }
    }

    /// Cuts off whatever follows a state after which the label never changes.
    pub fn new(states: Vec<State<L>>) -> Self {
        if states.iter().all(|state| state.label == states[0].label) {
            return Self::constant(states[0].label.clone());
        }
        let changes = |state: &State<L>| state.next.labels().any(|&next| states[next].label != state.label);
        let is_open = can_reach(&states, changes);
        let mut sinks = FxHashMap::default();
        let merged: Vec<_> = (0..states.len())
            .map(|state| if is_open[state] { state } else { *sinks.entry(&states[state].label).or_insert(state) })
            .collect();
        let mut found: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([0]);
        let mut kept = Vec::new();
        while let Some(&state) = found.get_index(kept.len()) {
            let next = match is_open[state] {
                true => states[state].next.map(|&next| found.insert_full(merged[next]).0),
                false => Steps::constant(kept.len()),
            };
            kept.push(State { label: states[state].label.clone(), next });
        }
        Self { states: kept }
    }

    pub fn states(&self) -> &[State<L>] {
        &self.states
    }

    pub fn run(&self, word: impl Iterator<Item = u32>) -> &L {
        match &self.states[..] {
            [only] => &only.label,
            states => &word.fold(&states[0], |state, letter| &states[*state.next.at(&letter)]).label,
        }
    }

    pub fn map<M: Label>(&self, mut f: impl FnMut(&L) -> M) -> Automaton<M> {
        let labels: Vec<_> = self.states.iter().map(|state| f(&state.label)).collect();
        if labels.iter().all(|label| *label == labels[0]) {
            return Automaton::constant(labels[0].clone());
        }
        let relabel = |(state, label): (&State<L>, M)| State { label, next: state.next.clone() };
        Automaton::new(self.states.iter().zip(labels).map(relabel).collect())
    }

    pub fn zip<M: Label, N: Label>(&self, other: &Automaton<M>, mut f: impl FnMut(&L, &M) -> N) -> Automaton<N> {
        match (&self.states[..], &other.states[..]) {
            ([left], [right]) => return Automaton::constant(f(&left.label, &right.label)),
            ([left], _) => return other.map(|right| f(&left.label, right)),
            (_, [right]) => return self.map(|left| f(left, &right.label)),
            _ => {}
        }
        let mut pairs: IndexSet<_, FxBuildHasher> = IndexSet::from_iter([(0, 0)]);
        let mut states = Vec::new();
        while let Some(&(left, right)) = pairs.get_index(states.len()) {
            let (left, right) = (&self.states[left], &other.states[right]);
            let next = left.next.zip(&right.next, |&left, &right| pairs.insert_full((left, right)).0);
            states.push(State { label: f(&left.label, &right.label), next });
        }
        Automaton::new(states)
    }
}

fn can_reach<L>(states: &[State<L>], is_goal: impl Fn(&State<L>) -> bool) -> Vec<bool> {
    let edges = states.iter().map(|state| state.next.labels().copied());
    ancestors(edges, states.iter().map(is_goal).collect())
}

/// Extends the `marked` nodes of a graph by all those with a path to one.
pub fn ancestors(edges: impl Iterator<Item = impl Iterator<Item = usize>>, mut marked: Vec<bool>) -> Vec<bool> {
    let mut sources = vec![Vec::new(); marked.len()];
    for (source, targets) in edges.enumerate() {
        for target in targets {
            if sources[target].last() != Some(&source) {
                sources[target].push(source);
            }
        }
    }
    let mut pending: Vec<_> = (0..marked.len()).filter(|&node| marked[node]).collect();
    while let Some(node) = pending.pop() {
        pending.extend(sources[node].iter().filter(|&&source| !std::mem::replace(&mut marked[source], true)));
    }
    marked
}
