//! Planning under an ontology, after Borgwardt, Hoffmann, Kovtunova, Krötzsch, Nebel and Steinmetz, "Expressivity of
//! Planning with Horn Description Logic Ontologies".
//!
//! ```text
//! ontology, `mko` queries ─► rewriting ─┐
//!                                       ├─► one Datalog program ─► grounded ─► search ─► replay
//! conditions, effects, axioms ─► rules ─┘
//! ```
//!
//! An inconsistent state is a dead end. What is not Horn stays out of the program, and the pipeline is asked of each state.

mod derive;
mod ground;
mod heuristic;
mod knowledge;
pub mod replay;
mod rules;
mod search;
pub mod task;

use arbory_automata::{Budget, Stage};

use self::knowledge::Knowledge;
use self::replay::{Failure, Replay};
use self::rules::Rules;
use self::task::{Step, Task};
use crate::finite::Horizon;
use crate::logic::KnowledgeBase;
use crate::reason::{Settings, Stop};

pub struct Planner<'a> {
    task: &'a Task,
    rules: Rules,
    knowledge: Knowledge<'a>,
    budget: &'a Budget,
}

impl<'a> Planner<'a> {
    /// `kb` is the ontology, with the names of the task.
    pub fn new(mut kb: KnowledgeBase, task: &'a Task, settings: &Settings, budget: &'a Budget) -> Result<Self, Stop> {
        let settings = Settings { unique_names: true, ..settings.clone() };
        let (rewriting, is_exact) = knowledge::rewriting(&mut kb, task, &settings, budget)?;
        let rules = Rules::new(&mut kb, task, rewriting, is_exact)
            .ok_or_else(|| Stop::Unknown("the rules of the task have no strata".into()))?;
        Ok(Self { task, rules, knowledge: Knowledge::new(kb, task, settings, is_exact, budget), budget })
    }

    /// There is none only if every reachable state was ruled out. An `optimal` plan is a shortest one.
    pub fn plan(&mut self, optimal: bool, horizon: &Horizon) -> Result<Option<Vec<Step>>, Stop> {
        let grounded = ground::ground(self.task, &self.rules, self.budget)?;
        let _timing = self.budget.enter(Stage::Planning);
        let mut space = search::Space::new(&grounded, &mut self.knowledge, self.budget)?;
        let Some(operators) = (if optimal { space.breadth_first(horizon)? } else { space.greedy()? }) else {
            return Ok(None);
        };
        let outline = operators.into_iter().map(|operator| grounded.operator(operator, self.task, &self.rules));
        match Replay::new(self.task, &self.rules, &mut self.knowledge, self.budget).run(outline)? {
            Ok(steps) => Ok(Some(steps)),
            Err(_) => Err(Stop::Unknown("the plan that was found failed its replay, which is a bug".into())),
        }
    }

    /// Where a plan fails, if it does.
    pub fn replay(&mut self, plan: &[Step]) -> Result<Option<Failure>, Stop> {
        let steps = plan.iter().map(|step| (step.action, step.arguments.iter().copied().map(Some).collect()));
        Ok(Replay::new(self.task, &self.rules, &mut self.knowledge, self.budget).run(steps)?.err())
    }
}
