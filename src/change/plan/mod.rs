//! Shortest plans: from a given database, from some, and from all (the paper's P1_b, P2_b and S_b).

mod breadth;
mod given;
mod grounding;
mod symbolic;

use arbory_automata::{Budget, Counter, Stage};
use itertools::Itertools;

use self::breadth::{Breadth, Reach, World};
use super::regress::{Choice, Progress, Regression, regressed};
use super::verify::Claim;
use super::{Example, Schema, breaches, confirm};
use crate::database::{Binding, Ranges, Semantics, State};
use crate::diagnostic::Diagnostic;
use crate::finite::{Horizon, Problem};
use crate::logic::{Axiom, Call, Name, Signature, Statement};
use crate::reason::Stop;

pub struct Task {
    pub pre: Vec<Statement>,
    pub goal: Vec<Statement>,
    pub most_steps: Option<usize>,
    /// Whether every state must be valid.
    pub keeps_constraints: bool,
    /// Counts steps, where that of the schema counts elements.
    pub horizon: Horizon,
}

#[derive(Default)]
pub struct Plan {
    pub steps: Vec<Call>,
    /// The database, where the planner chose it.
    pub start: Option<Example>,
    /// The values that the planner chose for the variables.
    pub values: Vec<(Name, Name)>,
    /// The elements that it added to the database.
    pub fresh: Vec<Name>,
}

impl Task {
    fn lengths(&self) -> impl Iterator<Item = usize> + use<> {
        0..=self.most_steps.unwrap_or(usize::MAX)
    }

    /// What must hold in every state.
    fn invariants<'a>(&self, schema: &'a Schema) -> &'a [Statement] {
        if self.keeps_constraints { &schema.constraints } else { &[] }
    }

    /// Notes that no shorter plan exists.
    fn reach(&self, steps: usize, budget: &Budget) {
        self.horizon.raise(steps);
        budget.record(Counter::Steps, steps);
    }
}

impl Schema {
    /// A plan is a model of the goal, regressed through so many free choices of a call.
    pub fn plan_from_some(&mut self, task: &Task, budget: &Budget) -> Result<Option<Plan>, Stop> {
        let _timing = budget.enter(Stage::Planning);
        let (stated, mut doubt) = (self.task_signature(task), None);
        for length in task.lengths().take(if self.kb.actions.is_empty() { 1 } else { usize::MAX }) {
            if doubt.is_none() {
                task.reach(length, budget);
            }
            let (mut problem, mut signature) = (self.problem(&task.pre, &stated), stated.clone());
            let choices = self.add_choices(&mut problem, task, &stated, length);
            signature.variables.extend(choices.iter().flat_map(|choice| &choice.arguments));
            let (start, model) = match self.search(&problem, |_| signature, budget) {
                Ok(Some(found)) => found,
                Ok(None) => continue,
                Err(Stop::Unknown(why)) if budget.check().is_ok() => {
                    doubt.get_or_insert(format!("a plan of {length} steps is not ruled out: {why}"));
                    continue;
                }
                Err(stop) => return Err(stop),
            };
            self.warnings
                .extend(doubt.map(|why| Diagnostic::new(format!("the plan may not be a shortest one, as {why}"))));
            let steps = choices.iter().map(|choice| start.ground(&choice.call(&self.kb, &model.chosen))).collect_vec();
            let ((universe, state), ranges) = (start.contents.open(&self.kb, []), Ranges::new(&self.kb));
            let (semantics, binding) = (self.semantics(&universe, &ranges, budget), start.binding(&universe));
            for formulas in [&self.constraints, &task.pre] {
                confirm(breaches(semantics, &state, &binding, formulas)?.is_empty())?;
            }
            self.replay_plan(semantics, state, &binding, &steps, task)?;
            let values = start.values[..stated.variables.len()].to_vec();
            return Ok(Some(Plan { steps, start: Some(start), values, ..Plan::default() }));
        }
        doubt.map_or(Ok(None), |why| Err(Stop::Unknown(why)))
    }

    /// Plans for some databases at once, and tries to certify the plan. Each counterexample joins the databases.
    pub fn plan_from_all(&mut self, task: &Task, budget: &Budget) -> Result<Option<Plan>, Stop> {
        let _timing = budget.enter(Stage::Planning);
        let mut signature = self.task_signature(task);
        if signature.terms().next().is_none() {
            signature.variables.insert(self.kb.names.variable("any"));
        }
        let terms = signature.variables.iter().chain(&signature.individuals).copied().collect_vec();
        let mut examples = Vec::new();
        loop {
            let Some(steps) = self.plan_for(&examples, &terms, task, budget)? else { return Ok(None) };
            let whole = Claim {
                runs: vec![steps.clone()],
                pre: task.pre.clone(),
                post: task.goal.clone(),
                terms: terms.clone(),
            };
            let runs = (1..=steps.len()).map(|length| steps[..length].to_vec()).collect();
            let on_the_way = Claim { runs, post: task.invariants(self).to_vec(), ..whole.clone() };
            let failure = [whole, on_the_way].iter().find_map(|claim| self.counterexample(claim, budget).transpose());
            match failure.transpose()? {
                Some(counterexample) => examples.push(counterexample.example),
                None => {
                    return self.warn_if_vacuous(&task.pre, budget).map(|()| Some(Plan { steps, ..Plan::default() }));
                }
            }
        }
    }

    /// A shortest plan that works for all the examples.
    fn plan_for(
        &self,
        examples: &[Example],
        terms: &[Name],
        task: &Task,
        budget: &Budget,
    ) -> Result<Option<Vec<Call>>, Stop> {
        let (opened, ranges) =
            (examples.iter().map(|it| it.contents.open(&self.kb, [])).collect_vec(), Ranges::new(&self.kb));
        let worlds = examples.iter().zip(&opened).map(|(example, (universe, start))| World {
            semantics: self.semantics(universe, &ranges, budget),
            start: start.clone(),
            binding: example.binding(universe),
        });
        let mut search = Breadth::new(self, task, worlds.collect(), terms.to_vec(), 0);
        for length in task.lengths() {
            task.reach(length, budget);
            match search.reach(length, usize::MAX)? {
                Reach::Plan(plan) => return Ok(Some(plan.steps)),
                Reach::Never => break,
                Reach::NotYet | Reach::Unsettled => {}
            }
        }
        Ok(None)
    }

    /// That of the constraints, the task and all actions.
    fn task_signature(&self, task: &Task) -> Signature {
        self.with_actions(self.signature(task.pre.iter().chain(&task.goal)), 0..self.kb.actions.len())
    }

    /// Gives a problem the goal that some `length` calls do the task.
    fn add_choices(&mut self, problem: &mut Problem, task: &Task, signature: &Signature, length: usize) -> Vec<Choice> {
        let (mut regression, mut progress) = (Regression::new(signature), Progress::default());
        let (invariants, mut choices, mut demands) = (conjunction(task.invariants(self)), Vec::new(), Vec::new());
        for _ in 0..length {
            problem.terms.extend(&choices.push_mut(regression.choose(&mut self.kb, &mut progress)).arguments);
            demands.push(regressed(&mut self.kb, &progress, &invariants));
        }
        demands.push(regressed(&mut self.kb, &progress, &conjunction(&task.goal)));
        problem.goals.push(Axiom::all(demands).into());
        problem.definitions = regression.definitions;
        choices
    }

    fn replay_plan(
        &self,
        semantics: Semantics<'_>,
        mut state: State,
        binding: &Binding,
        steps: &[Call],
        task: &Task,
    ) -> Result<(), Stop> {
        for step in steps {
            semantics.call(step, binding, &mut state)?;
            confirm(breaches(semantics, &state, binding, task.invariants(self))?.is_empty())?;
        }
        confirm(breaches(semantics, &state, binding, &task.goal)?.is_empty())
    }
}

fn conjunction(statements: &[Statement]) -> Axiom {
    Axiom::all(statements.iter().map(|statement| statement.axiom.clone()))
}
