//! Queries as match automata.

use arbory_automata::matching::{Condition, Matcher, Variable};
use arbory_automata::nfa::START;
use arbory_automata::walk::Letter;
use arbory_automata::{Set, Step};
use indexmap::IndexSet;
use itertools::Itertools;

use super::shrink::Goal;
use super::{Assertion, Compiler, Fault, Individual, Polarity};
use crate::logic::{Argument, Kind, Name, Pattern, Query, RoleNode};

/// How a query's variables are bound from outside. The constants follow the query's own variables.
pub struct CompiledQuery {
    pub variables: usize,
    pub answer: Vec<Variable>,
    pub constants: Vec<(Variable, Name)>,
    pub comparing: Comparing,
}

/// Which unnamed values something may tell apart, each level with those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Comparing {
    #[default]
    Nothing,
    /// Any from the literals.
    Literals,
    /// Those of the roots from one another.
    ValuesOfRoots,
    AllValues,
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

    /// The variables that every match puts at the end of an edge.
    fn tied(goal: &Goal) -> Vec<Variable> {
        match goal {
            Goal::Walk(source, _, target) if !goal.has_empty_walk() => vec![*source, *target],
            Goal::All(parts) => parts.iter().flat_map(Self::tied).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether a variable may match a value that is no neighbour of anything.
    fn has_loose_value(&self, goal: &Goal, tied: &Set<Variable>) -> bool {
        match goal {
            Goal::State(..) => false,
            Goal::All(parts) | Goal::Any(parts) => parts.iter().any(|part| self.has_loose_value(part, tied)),
            Goal::Walk(source, nfa, _) => {
                // A range that is not one state is detected by a state of its own, so any test may be on a value.
                let has_test =
                    nfa.transitions().iter().any(|t| t.from == START && matches!(t.letter, Some(Letter::Test(_))));
                has_test
                    && !tied.has(*source)
                    && self
                        .kb
                        .expressions
                        .roles()
                        .any(|role| matches!(self.kb.expressions[role], RoleNode::ValueTest(_)))
            }
        }
    }

    /// A query joins on a value where it walks on from one, or where a variable that roams is the end of two walks to one.
    fn comparing(&self, goal: &Goal, bound: &Set<Variable>) -> Comparing {
        let data = self.symbols.properties.iter().filter(|&(&(_, kind), _)| kind == Kind::DataProperty);
        let data: Set<Step> = data.map(|(_, &step)| step).collect();
        // A step made of other steps may be made of data properties.
        let made: Set<Step> = self
            .symbols
            .steps
            .iter()
            .filter(|((way, _), _)| self.among_objects(way.role).is_err())
            .map(|(_, &step)| step)
            .collect();
        let (mut level, mut ends, mut pending) = (Comparing::Nothing, Vec::new(), vec![goal]);
        while let Some(goal) = pending.pop() {
            match goal {
                Goal::State(..) => {}
                Goal::All(parts) | Goal::Any(parts) => pending.extend(parts),
                Goal::Walk(source, nfa, target) => {
                    let steps = nfa
                        .transitions()
                        .iter()
                        .filter_map(|t| if let Some(Letter::Step(step)) = t.letter { Some(step) } else { None });
                    let goes = |turn: fn(Step) -> Step| {
                        steps.clone().any(|step| data.has(turn(step)) || made.has_any(&[step, step.inverse()]))
                    };
                    let (enters, leaves) = (goes(|step| step), goes(Step::inverse));
                    ends.extend(
                        [(enters, *target), (leaves, *source)]
                            .into_iter()
                            .filter(|&(is_value, _)| is_value)
                            .map(|(_, end)| end),
                    );
                    if enters && leaves {
                        level = Comparing::AllValues;
                    } else if enters || leaves {
                        level = level.max(Comparing::Literals);
                    }
                }
            }
        }
        let has_identity = goal.has_empty_walk();
        if ends.iter().filter(|&&end| !bound.has(end)).duplicates().next().is_some() || has_identity && ends.len() > 1 {
            return Comparing::AllValues;
        }
        level
    }

    /// A state that is a whole match by itself is simply forbidden. Gives the rest of the goal.
    fn deny_states(&mut self, goal: Goal, constants: &[(Variable, Name)]) -> Goal {
        match goal {
            Goal::Any(parts) => Goal::Any(parts.into_iter().map(|part| self.deny_states(part, constants)).collect()),
            Goal::State(state, variable) => {
                let mut body = vec![state];
                if let Some(&(_, name)) = constants.iter().find(|&&(constant, _)| constant == variable) {
                    body.push(self.automaton.add_state());
                    self.assertions.push(Assertion::State(Individual::Named(name), body[1]));
                }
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
