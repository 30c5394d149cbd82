//! The product of a two-way automaton with the complement of a match automaton.
//!
//! Both speak of one set of states. Beyond the two-way automaton's own clauses, a run of the product obeys Horn
//! [`Rule`]s from child to parent. They carry upwards the query's summary and what is sent to proxies, and they keep
//! threads from circling.

use rustc_hash::FxHashSet;

use crate::complement::Complement;
use crate::matching::{Atom, Matcher, Variable};
use crate::walk::{Direction, Letter, Place};
use crate::{Budget, Candidate, Effect, Exhausted, Scarcity, Set, State, Step, TwoWay};

/// A child that has these states, below an edge that has these steps, needs a state of its parent or cannot be.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Rule {
    pub steps: Vec<Step>,
    pub states: Vec<State>,
    pub need: Option<State>,
}

pub struct Product {
    two_way: TwoWay,
    complement: Complement,
    /// Whether the complement adds no rule, as no tree can hold any part of a match.
    is_silent: bool,
    /// What the rules can depend on, apart from the states that they make themselves.
    read: FxHashSet<Letter>,
    given_states: usize,
    /// Each state that some move sends, with the step that it is sent along.
    sent: FxHashSet<(Step, State)>,
}

impl Product {
    pub fn new(two_way: TwoWay, matcher: Matcher) -> Self {
        Self::of(two_way, Complement::new(matcher), None)
    }

    fn of(two_way: TwoWay, complement: Complement, given_states: Option<usize>) -> Self {
        let (matcher, anchors) = (complement.matcher(), two_way.anchors());
        let tested = matcher.atoms().iter().filter_map(|&atom| match atom {
            Atom::State(state, _) => Some(state),
            Atom::Walk { .. } => None,
        });
        let reports = (0..two_way.state_count() as u32).map(State).filter(|&state| anchors.reported(state).is_some());
        let letters = matcher.walks().letters().chain(two_way.threads().letters());
        let read = tested.chain(reports).map(Letter::Test).chain(letters).collect();
        let sent = two_way.moves().filter(|_| !anchors.is_empty()).filter_map(|sent| match sent.effect {
            Effect::Send(state) => Some((sent.along, state)),
            Effect::Mark(_) => None,
        });
        let (sent, given_states) = (sent.collect(), given_states.unwrap_or(two_way.state_count()));
        Self { two_way, complement, is_silent: false, read, given_states, sent }
    }

    /// Adds to the two-way automaton. The states that the rules have made keep their meaning.
    pub(crate) fn amend<T>(&mut self, change: impl FnOnce(&mut TwoWay) -> T) -> T {
        let mut two_way = std::mem::take(&mut self.two_way);
        let outcome = change(&mut two_way);
        let amended = Self::of(two_way, std::mem::take(&mut self.complement), Some(self.given_states));
        *self = Self { is_silent: self.is_silent, ..amended };
        outcome
    }

    pub(crate) fn set_silent_matcher(&mut self, matcher: Matcher) {
        (self.complement, self.is_silent) = (Complement::new(matcher), true);
    }

    pub(crate) fn set_roaming(&mut self, roaming: Vec<Variable>) {
        self.complement.matcher_mut().roaming = roaming;
    }

    /// The two-way automaton, with the states that the rules have made so far.
    pub fn two_way(&self) -> &TwoWay {
        &self.two_way
    }

    pub fn complement(&self) -> &Complement {
        &self.complement
    }

    /// The part of a child that decides its [rules](Self::rules).
    pub(crate) fn project(&self, child: &Candidate) -> Candidate {
        if self.two_way.anchors().proxy(child).is_some() {
            return child.clone();
        }
        let is_read = |&state: &State| state.index() >= self.given_states || self.read.contains(&Letter::Test(state));
        let edge = child.edge.members().filter(|&step| self.read.contains(&Letter::Step(step)));
        Candidate { edge: edge.collect(), label: child.label.members().filter(is_read).collect() }
    }

    /// Rules that apply to this child. A parent that meets these meets all, up to subsumption.
    pub(crate) fn rules(&mut self, child: &Candidate, budget: &Budget) -> Result<Vec<Rule>, Exhausted> {
        if let Some(states) = self.circling_thread(&child.label) {
            return Ok(vec![Rule { steps: Vec::new(), states, need: None }]);
        }
        let mut rules =
            if self.is_silent { Vec::new() } else { self.complement.rules(child, &mut self.two_way, budget)? };
        rules.append(&mut self.two_way.detours(child));
        rules.append(&mut self.reports(child));
        Ok(rules)
    }

    /// A proxy reports what its parent may have sent it, and any other node passes on the reports that it has.
    fn reports(&mut self, child @ Candidate { edge, label }: &Candidate) -> Vec<Rule> {
        let sent = label.members().filter(|&state| edge.members().any(|step| self.sent.contains(&(step, state))));
        let two_way = &mut self.two_way;
        let rule = |steps, states, need| Rule { steps, states, need: Some(need) };
        match two_way.anchors().proxy(child) {
            Some(Scarcity::Root(nominal)) => sent
                .filter_map(|state| Some(rule(Vec::new(), vec![nominal, state], two_way.report(nominal, state)?)))
                .collect(),
            Some(_) => sent.map(|state| rule(vec![two_way.identity()], vec![state], state)).collect(),
            None => {
                let reports = label.members().filter(|&state| two_way.anchors().reported(state).is_some());
                reports.map(|report| rule(Vec::new(), vec![report], report)).collect()
            }
        }
    }

    /// The states that keep a thread circling at or below a node. Every circle shows so at its highest node.
    fn circling_thread(&self, label: &Set<State>) -> Option<Vec<State>> {
        let threads = self.two_way.threads();
        for start in label.members().map(Place::of) {
            for &(letter, next) in threads.moves(start, Direction::Forward) {
                if let Letter::Test(first) = letter
                    && label.has(first)
                    && let Some(back) = threads.stays(next, Direction::Forward, label).iter().find(|s| s.place == start)
                {
                    return Some([&[first], &back.tests[..]].concat());
                }
            }
        }
        None
    }
}
