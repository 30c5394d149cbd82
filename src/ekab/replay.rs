//! Runs a plan on the task as it was written, with no grounding: each condition is simply evaluated.

use arbory_automata::{Budget, Stage};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::knowledge::Knowledge;
use super::rules::Rules;
use super::task::{Condition, Step, Task, Variable};
use crate::datalog::{Facts, Strata, Term, Tuple};
use crate::logic::Name;
use crate::reason::Stop;
use crate::write::pddl;

/// Why a plan is none.
pub struct Failure {
    /// How many steps were taken.
    pub taken: usize,
    pub reason: String,
}

pub struct Replay<'a, 'k> {
    task: &'a Task,
    rules: &'a Rules,
    knowledge: &'a mut Knowledge<'k>,
    budget: &'a Budget,
    /// The rules for the answers and the derived predicates.
    strata: Strata,
    state: IndexSet<(usize, Tuple), FxBuildHasher>,
    /// The state, and all that follows from it.
    facts: Facts,
    binding: Vec<Name>,
}

impl<'a, 'k> Replay<'a, 'k> {
    pub fn new(task: &'a Task, rules: &'a Rules, knowledge: &'a mut Knowledge<'k>, budget: &'a Budget) -> Self {
        let is_needed =
            rules.program.below(rules.answers.iter().chain(&rules.predicates).copied().chain([rules.inconsistent]));
        let strata =
            Strata::new(rules.program.rules.iter().filter(|rule| is_needed[rule.head.relation]), &rules.levels);
        let (state, binding) = (task.init.iter().cloned().collect(), vec![Name::FIRST; task.variables.len()]);
        Self { task, rules, knowledge, budget, strata, state, facts: Facts::default(), binding }
    }

    /// Each step is an action with its arguments. One that is left open gets a value that meets the precondition.
    pub fn run(
        mut self,
        plan: impl Iterator<Item = (usize, Vec<Option<Name>>)>,
    ) -> Result<Result<Vec<Step>, Failure>, Stop> {
        let (_timing, task, mut steps) = (self.budget.enter(Stage::Evaluating), self.task, Vec::new());
        for next in plan.map(Some).chain([None]) {
            let fail = |reason| Ok(Err(Failure { taken: steps.len(), reason }));
            if !self.look()? {
                return fail(steps.last().map_or("the initial state is inconsistent".into(), |step| {
                    format!("the state after step {}, {}, is inconsistent", steps.len(), task.spell(step))
                }));
            }
            let Some((place, arguments)) = next else {
                match self.first_false(&task.goal.conjuncts())? {
                    Some(part) => {
                        return fail(format!("the goal does not hold at the end: {} is false", self.spell(part, &[])));
                    }
                    None => break,
                }
            };
            let (action, conjuncts) = (&task.actions[place], task.actions[place].precondition.conjuncts());
            let (given, open): (Vec<_>, Vec<_>) =
                action.parameters.iter().zip(arguments).partition_map(|(&parameter, value)| {
                    value.map_or(itertools::Either::Right(parameter), |value| {
                        itertools::Either::Left((parameter, value))
                    })
                });
            given.iter().for_each(|&(parameter, value)| self.binding[parameter] = value);
            let misfit = given.iter().find(|&&(parameter, value)| !task.range(parameter).contains(&value));
            let applies = misfit.is_none() && self.exists(&open, &conjuncts, true)?;
            let step = Step {
                action: place,
                arguments: action.parameters.iter().map(|&parameter| self.binding[parameter]).collect(),
            };
            if !applies {
                let why = match (misfit, self.first_false(&conjuncts)?) {
                    (Some((parameter, value)), _) => {
                        format!("{} is not of the type of {}", task.objects[value], task.variables[*parameter].0)
                    }
                    (_, Some(part)) if open.is_empty() => format!("{} is false", self.spell(part, &action.parameters)),
                    _ => return fail(format!("no arguments make step {} apply", steps.len() + 1)),
                };
                return fail(format!("step {}, {}, does not apply: {why}", steps.len() + 1, task.spell(&step)));
            }
            self.apply(place)?;
            steps.push(step);
        }
        Ok(Ok(steps))
    }

    /// Works out what follows from the state, and tells whether it is consistent.
    fn look(&mut self) -> Result<bool, Stop> {
        self.facts.clone_from(&self.rules.constant);
        self.facts
            .extend(self.state.iter().map(|(predicate, tuple)| (self.rules.predicates[*predicate], tuple.clone())));
        if !self.knowledge.is_exact {
            let Some(answers) = self.knowledge.ask(self.state.iter().map(|(predicate, tuple)| (*predicate, tuple)))?
            else {
                return Ok(false);
            };
            for (&relation, rows) in self.rules.told.iter().zip(&answers) {
                self.facts.extend(rows.iter().map(|row| (relation, Tuple::from_slice(row))));
            }
        }
        self.strata.run(&mut self.facts, self.budget)?;
        Ok(!self.facts.contains(&(self.rules.inconsistent, Tuple::new())))
    }

    fn apply(&mut self, action: usize) -> Result<(), Stop> {
        let (task, mut changes) = (self.task, Vec::new());
        for effect in &task.actions[action].effects {
            for values in effect.variables.iter().map(|&variable| task.range(variable)).multi_cartesian_product() {
                effect.variables.iter().zip(values).for_each(|(&variable, &value)| self.binding[variable] = value);
                if self.first_false(&effect.conditions.iter().collect_vec())?.is_none() {
                    changes.extend(
                        effect.changes.iter().map(|(atom, adds)| (*adds, (atom.predicate, self.tuple(&atom.terms)))),
                    );
                }
            }
        }
        changes.iter().filter(|(adds, _)| !adds).for_each(|(_, fact)| _ = self.state.swap_remove(fact));
        self.state.extend(changes.into_iter().filter_map(|(adds, fact)| adds.then_some(fact)));
        Ok(())
    }

    fn tuple(&self, terms: &[Term]) -> Tuple {
        terms.iter().map(|term| term.value(&self.binding)).collect()
    }

    fn spell(&self, condition: &Condition, bound: &[Variable]) -> String {
        pddl::condition(
            self.task,
            condition,
            &bound.iter().map(|&variable| (variable, self.binding[variable])).collect_vec(),
        )
    }

    fn first_false<'c>(&mut self, conditions: &[&'c Condition]) -> Result<Option<&'c Condition>, Stop> {
        conditions.iter().find_map(|&it| self.holds(it).map(|holds| (!holds).then_some(it)).transpose()).transpose()
    }

    fn holds(&mut self, condition: &Condition) -> Result<bool, Stop> {
        self.budget.check()?;
        Ok(match condition {
            Condition::Atom(atom) => {
                self.facts.contains(&(self.rules.predicates[atom.predicate], self.tuple(&atom.terms)))
            }
            Condition::Known(query, terms, _) => self.facts.contains(&(self.rules.answers[*query], self.tuple(terms))),
            Condition::Equal(terms) => self.tuple(terms).iter().all_equal(),
            Condition::Not(inner) => !self.holds(inner)?,
            Condition::And(_) => self.first_false(&condition.conjuncts())?.is_none(),
            Condition::Or(parts) => {
                parts.iter().try_fold(false, |any, part| Ok::<_, Stop>(any || self.holds(part)?))?
            }
            Condition::Exists(variables, inner) => self.exists(variables, &inner.conjuncts(), true)?,
            Condition::Forall(variables, inner) => !self.exists(variables, &[inner], false)?,
        })
    }

    /// Whether some values give all the conditions this truth. Those are then in the binding.
    fn exists(&mut self, variables: &[Variable], conditions: &[&Condition], truth: bool) -> Result<bool, Stop> {
        let mut tests = vec![Vec::new(); variables.len() + 1];
        for &condition in conditions {
            let free = condition.free_variables();
            tests[variables.iter().rposition(|variable| free.contains(variable)).map_or(0, |last| last + 1)]
                .push(condition);
        }
        self.extend(variables, &tests, truth)
    }

    /// `tests` has the conditions that are ready now, and those for each further variable.
    fn extend(&mut self, variables: &[Variable], tests: &[Vec<&Condition>], truth: bool) -> Result<bool, Stop> {
        for test in &tests[0] {
            if self.holds(test)? != truth {
                return Ok(false);
            }
        }
        let Some((&variable, rest)) = variables.split_first() else { return Ok(true) };
        for &value in self.task.range(variable) {
            self.binding[variable] = value;
            if self.extend(rest, &tests[1..], truth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
