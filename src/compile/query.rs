//! Queries as match automata.

use arbory_automata::Set;
use arbory_automata::matching::{Condition, Matcher, Variable};
use indexmap::IndexSet;
use itertools::Itertools;

use super::shrink::Goal;
use super::{Assertion, Comparing, Compiler, Fault, Individual, Polarity};
use crate::logic::{Argument, Name, Pattern, Query};

/// How a query's variables are bound from outside. The constants follow the query's own variables.
pub struct CompiledQuery {
    pub variables: usize,
    pub answer: Vec<Variable>,
    pub constants: Vec<(Variable, Name)>,
    pub comparing: Comparing,
}

impl Compiler<'_> {
    /// A query without answer variables may also leave clauses and assertions that hold only where it has no match.
    pub fn query(&mut self, query: &Query, shrink: bool) -> Result<(Matcher, CompiledQuery), Fault> {
        self.matcher(query, shrink, query.answer.is_empty())
    }

    /// A query whose matches are only reported, so that it takes no model away.
    pub fn reporting_query(&mut self, query: &Query) -> Result<(Matcher, CompiledQuery), Fault> {
        self.matcher(query, true, false)
    }

    fn matcher(&mut self, query: &Query, shrink: bool, rejects: bool) -> Result<(Matcher, CompiledQuery), Fault> {
        let mut constants = IndexSet::new();
        let mut goal = self.goal(&query.body, query.variables.len(), &mut constants)?;
        let variables = query.variables.len() + constants.len();
        let constants = (query.variables.len() as u32..).map(Variable).zip(constants).collect_vec();
        let answer = query.answer.iter().map(|variable| Variable(variable.0)).collect_vec();
        let bound: Set<Variable> =
            answer.iter().copied().chain(constants.iter().map(|&(variable, _)| variable)).collect();
        let comparing = self.comparing(&goal, &bound);
        if self.has_loose_value(&goal, &bound.with(Self::tied(&goal))) {
            self.witness_cells();
        }
        if shrink {
            goal = self.shrink(goal, &bound);
            if rejects {
                goal = self.deny_states(goal, &constants);
            }
        }
        let mut matcher = Matcher::default();
        matcher.roaming = goal.variables().into_iter().filter(|&variable| !bound.has(variable)).collect();
        matcher.rejects = rejects;
        matcher.condition = condition(goal, &mut matcher);
        Ok((matcher, CompiledQuery { variables, answer, constants, comparing }))
    }

    fn goal(
        &mut self,
        pattern: &Pattern,
        first_constant: usize,
        constants: &mut IndexSet<Name>,
    ) -> Result<Goal, Fault> {
        let mut variable = |argument| match argument {
            Argument::Variable(variable) => Variable(variable.0),
            Argument::Constant(name) => Variable((first_constant + constants.insert_full(name).0) as u32),
        };
        Ok(match *pattern {
            Pattern::Member(concept, member) => {
                let formula = self.normal(concept)?;
                Goal::State(self.detect(formula)?, variable(member))
            }
            Pattern::Path(role, from, to) => {
                Goal::Walk(variable(from), self.nfa(role.into(), Polarity::Detect)?, variable(to))
            }
            Pattern::And(ref parts) | Pattern::Or(ref parts) => {
                let parts = parts.iter().map(|part| self.goal(part, first_constant, constants)).try_collect()?;
                if matches!(pattern, Pattern::And(_)) { Goal::All(parts) } else { Goal::Any(parts) }
            }
        })
    }

    /// A state that is a whole match by itself is simply forbidden. Gives the rest of the goal.
    fn deny_states(&mut self, goal: Goal, constants: &[(Variable, Name)]) -> Goal {
        match goal {
            Goal::Any(parts) => Goal::Any(parts.into_iter().map(|part| self.deny_states(part, constants)).collect()),
            Goal::State(state, variable) => {
                let mut body = vec![state];
                if let Some(&(_, name)) = constants.iter().find(|&&(constant, _)| constant == variable) {
                    body.push(self.state(|it| format!("is {}", it.individual(Individual::Named(name)))));
                    self.assertions.push(Assertion::State(Individual::Named(name), body[1]));
                }
                self.symbols.glossary.iter_mut().for_each(|glossary| glossary.matches.push(body.clone()));
                self.automaton.add_node_clause(body, Vec::new());
                Goal::Any(Vec::new())
            }
            other => other,
        }
    }
}

fn condition(goal: Goal, matcher: &mut Matcher) -> Condition {
    match goal {
        Goal::State(state, variable) => matcher.add_state_atom(state, variable),
        Goal::Walk(source, nfa, target) => matcher.add_walk_atom(source, &nfa, target),
        Goal::All(parts) => Condition::All(parts.into_iter().map(|part| condition(part, matcher)).collect()),
        Goal::Any(parts) => Condition::Any(parts.into_iter().map(|part| condition(part, matcher)).collect()),
    }
}
