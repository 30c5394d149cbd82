//! The product of a two-way automaton with the complement of a match automaton.
//!
//! Both speak of one set of states. Beyond the two-way automaton's own clauses, a run of the product obeys Horn
//! [`Rule`]s from child to parent. They carry the query's summary upwards, and they keep threads from circling.

use rustc_hash::FxHashSet;

use crate::complement::Complement;
use crate::matching::{Atom, Matcher};
use crate::walk::{Direction, Letter, Place};
use crate::{Budget, Exhausted, Set, State, Step, TwoWay};

/// A child that has these states, below an edge that has these steps, needs a state of its parent or cannot be.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Rule {
    pub steps: Vec<Step>,
    pub states: Vec<State>,
    pub need: Option<State>,
}

pub struct Product {
    two_way: TwoWay,
    complement: Complement,
    /// What the rules can depend on, apart from the states that they make themselves.
    read: FxHashSet<Letter>,
    given_states: usize,
}

impl Product {
    pub fn new(two_way: TwoWay, matcher: Matcher) -> Self {
        let tested = matcher.atoms().iter().filter_map(|&atom| match atom {
            Atom::State(state, _) => Some(Letter::Test(state)),
            Atom::Walk { .. } => None,
        });
        let read = tested.chain(matcher.walks().letters()).chain(two_way.threads().letters()).collect();
        Self { given_states: two_way.state_count(), two_way, complement: Complement::new(matcher), read }
    }

    /// The two-way automaton, with the states that the rules have made so far.
    pub fn two_way(&self) -> &TwoWay {
        &self.two_way
    }

    pub fn complement(&self) -> &Complement {
        &self.complement
    }

    /// The part of a child that decides its [rules](Self::rules).
    pub(crate) fn project(&self, edge: &Set<Step>, label: &Set<State>) -> (Set<Step>, Set<State>) {
        let is_read = |&state: &State| state.index() >= self.given_states || self.read.contains(&Letter::Test(state));
        let edge = edge.members().filter(|&step| self.read.contains(&Letter::Step(step)));
        (edge.collect(), label.members().filter(is_read).collect())
    }

    /// Rules that apply to this child. A parent that meets these meets all, up to subsumption.
    pub(crate) fn rules(
        &mut self,
        edge: &Set<Step>,
        label: &Set<State>,
        budget: &Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        if let Some(states) = self.circling_thread(label) {
            return Ok(vec![Rule { steps: Vec::new(), states, need: None }]);
        }
        let mut rules = self.complement.rules(edge, label, &mut self.two_way, budget)?;
        for found in self.two_way.threads().loops_through(edge, label) {
            let need = Some(self.two_way.detour(found.from, found.to));
            rules.push(Rule { steps: found.steps.to_vec(), states: found.tests, need });
        }
        Ok(rules)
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
