//! Making a query smaller before it becomes an automaton.
//!
//! Partial matches are exponential in the variables that roam, so each such variable is removed if it can be. A leaf
//! is rolled up into a state of its neighbour, and a variable between two walks joins them into one. What is left are
//! the branching points of the query's cycles, and the variables that a disjunction shares with the rest.

use arbory_automata::matching::Variable;
use arbory_automata::nfa::{END, Nfa, START};
use arbory_automata::walk::Letter;
use arbory_automata::{Set, State};
use indexmap::IndexMap;
use itertools::Itertools;

use super::Compiler;
use super::glossary::FOUND;

/// The body of a query, over states and word automata.
pub(super) enum Goal {
    State(State, Variable),
    Walk(Variable, Nfa<Letter>, Variable),
    All(Vec<Goal>),
    Any(Vec<Goal>),
}

impl Goal {
    pub fn variables(&self) -> Vec<Variable> {
        match *self {
            Self::State(_, variable) => vec![variable],
            Self::Walk(source, _, target) => [source, target].into_iter().dedup().collect(),
            Self::All(ref parts) | Self::Any(ref parts) => parts.iter().flat_map(Self::variables).unique().collect(),
        }
    }

    /// Whether some walk may end where it starts without taking a step.
    pub fn has_empty_walk(&self) -> bool {
        match self {
            Self::State(..) => false,
            Self::Walk(_, nfa, _) => {
                nfa.transitions().iter().any(|t| t.from == START && !matches!(t.letter, Some(Letter::Step(_))))
            }
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_empty_walk),
        }
    }

    fn conjuncts(self) -> Vec<Self> {
        if let Self::All(parts) = self { parts.into_iter().flat_map(Self::conjuncts).collect() } else { vec![self] }
    }

    fn disjuncts(self) -> Vec<Self> {
        if let Self::Any(parts) = self { parts.into_iter().flat_map(Self::disjuncts).collect() } else { vec![self] }
    }
}

fn only_or(mut parts: Vec<Goal>, connective: fn(Vec<Goal>) -> Goal) -> Goal {
    if parts.len() == 1 { parts.remove(0) } else { connective(parts) }
}

impl Compiler<'_> {
    /// An equivalent goal. The variables in `shared` also occur elsewhere, and stay.
    pub(super) fn shrink(&mut self, goal: Goal, shared: &Set<Variable>) -> Goal {
        if let Goal::Any(parts) = goal {
            let parts = parts.into_iter().flat_map(|part| self.shrink(part, shared).disjuncts()).collect();
            return only_or(self.unite(parts), Goal::Any);
        }
        let parts = goal.conjuncts();
        let uses = parts.iter().flat_map(Goal::variables).counts();
        let inside = shared.with(uses.iter().filter(|&(_, &count)| count > 1).map(|(&variable, _)| variable));
        let shrunk =
            |part| if matches!(part, Goal::Any(_)) { self.shrink(part, &inside).conjuncts() } else { vec![part] };
        let mut parts = parts.into_iter().flat_map(shrunk).collect_vec();
        let mut pending = parts.iter().flat_map(Goal::variables).unique().collect_vec();
        while let Some(variable) = pending.pop() {
            if !shared.has(variable) {
                pending.extend(self.eliminate(variable, &mut parts));
            }
        }
        only_or(parts, Goal::All)
    }

    /// Makes one atom of the alternatives that have the same variables.
    fn unite(&mut self, parts: Vec<Goal>) -> Vec<Goal> {
        let mut states = IndexMap::<Variable, Vec<State>>::new();
        let mut walks = IndexMap::<(Variable, Variable), Nfa<Letter>>::new();
        let mut united = Vec::new();
        for part in parts {
            match part {
                Goal::State(state, variable) => states.entry(variable).or_default().push(state),
                Goal::Walk(source, nfa, target) => walks.entry((source, target)).or_default().embed(START, &nfa, END),
                other => united.push(other),
            }
        }
        united.extend(walks.into_iter().map(|((source, target), nfa)| Goal::Walk(source, nfa.reduced(), target)));
        for (variable, states) in states {
            let either = if states.len() == 1 {
                states[0]
            } else {
                self.state(|it| FOUND.to_owned() + &it.glossary.joined(&states, " or "))
            };
            for state in states.into_iter().filter(|&state| state != either) {
                self.automaton.add_node_clause(vec![state], vec![either]);
            }
            united.push(Goal::State(either, variable));
        }
        united
    }

    /// Removes `variable` from a conjunction if it can. Gives the variables that have lost a walk by that.
    fn eliminate(&mut self, variable: Variable, parts: &mut Vec<Goal>) -> Vec<Variable> {
        let mentions = |part: &Goal| part.variables().contains(&variable);
        let weight = |part: &Goal| match *part {
            Goal::State(..) => 0,
            Goal::Walk(source, _, target) if source != target => 1,
            _ => 3,
        };
        if !parts.iter().any(mentions) || parts.iter().filter(|part| mentions(part)).map(weight).sum::<usize>() > 2 {
            return Vec::new();
        }
        let (mut states, mut walks) = (Vec::new(), Vec::new());
        for part in parts.extract_if(.., |part| mentions(part)) {
            match part {
                Goal::State(state, _) => states.push(state),
                Goal::Walk(source, nfa, target) if source == variable => walks.push((nfa, target)),
                Goal::Walk(source, nfa, _) => walks.push((nfa.reversed(Letter::inverse), source)),
                Goal::All(_) | Goal::Any(_) => unreachable!("these weigh too much"),
            }
        }
        let here = match states[..] {
            [] => State::ALWAYS,
            [only] => only,
            _ => {
                let all = self.state(|it| FOUND.to_owned() + &it.glossary.joined(&states, " and "));
                self.automaton.add_node_clause(states, vec![all]);
                all
            }
        };
        parts.push(match &walks[..] {
            [] => Goal::State(here, variable),
            [(away, neighbour)] => {
                let towards = || away.reversed(Letter::inverse).reduced();
                let reached = self.state(|it| format!("{FOUND}{}", it.glossary.along(&towards(), START, "some", here)));
                self.spread(here, &away.reduced(), reached);
                Goal::State(reached, *neighbour)
            }
            [(back, source), (on, target), ..] => {
                let mut nfa = Nfa::default();
                let (arrived, tested) = (nfa.add_state(), nfa.add_state());
                nfa.embed(START, &back.reversed(Letter::inverse), arrived);
                nfa.add(arrived, (here != State::ALWAYS).then_some(Letter::Test(here)), tested);
                nfa.embed(tested, on, END);
                Goal::Walk(*source, nfa.reduced(), *target)
            }
        });
        walks.into_iter().map(|(_, neighbour)| neighbour).collect()
    }
}
