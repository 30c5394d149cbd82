//! Plans from a given database.
//!
//! More elements can spoil a goal as well as serve it, so each number of fresh elements has a search of its own. They
//! advance together, one length at a time.

use arbory_automata::{Budget, Stage};
use itertools::Itertools;

use super::breadth::{Breadth, Reach, World};
use super::symbolic::Symbolic;
use super::{Plan, Task};
use crate::change::{Schema, breaches};
use crate::database::{Contents, Ranges};
use crate::diagnostic::Diagnostic;
use crate::logic::{Name, Term};
use crate::reason::Stop;
use crate::shortcut::Shortcut;
use crate::write::{self, Speller};

/// How many calls the explicit search first tries before the SAT solver has its turn, and how many conflicts that has.
const CALLS: usize = 50_000;
const CONFLICTS: u32 = 10_000;

impl Schema {
    /// The names in the constraints, the actions and the goal are elements too.
    pub fn plan_from(
        &mut self,
        contents: &Contents,
        fresh: usize,
        task: &Task,
        budget: &Budget,
    ) -> Result<Option<Plan>, Stop> {
        self.plan_after(CALLS, contents, fresh, task, budget)
    }

    /// The SAT solver has its first turn after so many calls.
    pub fn plan_after(
        &mut self,
        calls: usize,
        contents: &Contents,
        fresh: usize,
        task: &Task,
        budget: &Budget,
    ) -> Result<Option<Plan>, Stop> {
        let _timing = budget.enter(Stage::Planning);
        let (signature, ranges) = (self.task_signature(task), Ranges::new(&self.kb));
        let fresh = self.fresh_names(fresh, budget)?;
        let mut opened = Vec::new();
        for count in 0..=fresh.len() {
            budget.check()?;
            opened.push(contents.open(&self.kb, signature.individuals.iter().chain(&fresh[..count]).copied()));
        }
        let broken = breaches(self.semantics(&opened[0].0, &ranges, budget), &opened[0].1, &[], &self.constraints)?;
        self.warnings.extend(broken.first().map(|breach| {
            let constraint = write::kb::axiom(&self.kb, &breach.statement.axiom);
            Diagnostic::new(format!("the database already breaks `{constraint}`"))
                .at_origin(&self.kb, breach.statement.origin)
        }));

        let mut guests = signature.individuals.clone();
        contents
            .names(&self.kb)
            .chain(self.signature(&task.goal).individuals)
            .for_each(|name| _ = guests.swap_remove(&name));
        for name in guests.into_iter().map(|name| write::kb::name(&self.kb, name)) {
            self.warnings
                .push(Diagnostic::new(format!("`{name}` occurs only in an action, and is taken as a new element")));
        }

        let mut searches = Vec::new();
        for (count, (universe, start)) in opened.iter().enumerate() {
            let world = World {
                semantics: self.semantics(universe, &ranges, budget),
                start: start.clone(),
                binding: Vec::new(),
            };
            let elements = universe.elements().map(|element| universe.name(element)).collect();
            let symbolic = self
                .settings
                .shortcuts
                .has(Shortcut::SatPlanning)
                .then(|| Symbolic::new(self, task, contents, universe));
            searches.push((count, Breadth::new(self, task, vec![world], elements, count), symbolic));
        }
        for length in task.lengths() {
            task.reach(length, budget);
            let mut alive = Vec::new();
            for (count, mut breadth, mut symbolic) in searches {
                match settle(&mut breadth, &mut symbolic, length, calls, budget)? {
                    Reach::Plan(plan) => {
                        let (universe, start) = &opened[count];
                        let binding =
                            plan.values.iter().map(|&(variable, it)| (variable, universe.node(it))).collect_vec();
                        self.replay_plan(
                            self.semantics(universe, &ranges, budget),
                            start.clone(),
                            &binding,
                            &plan.steps,
                            task,
                        )?;
                        return Ok(Some(Plan { fresh: fresh[..count].to_vec(), ..plan }));
                    }
                    Reach::Never => {}
                    Reach::NotYet | Reach::Unsettled => alive.push((count, breadth, symbolic)),
                }
            }
            if alive.is_empty() {
                break;
            }
            searches = alive;
        }
        Ok(None)
    }

    fn fresh_names(&mut self, count: usize, budget: &Budget) -> Result<Vec<Name>, Stop> {
        let speller = Speller::new(&self.kb, None);
        let texts = (1..).map(|number| format!("new{number}")).filter(|text| !speller.is_taken(text)).take(count);
        let texts: Vec<_> = texts.map(|text| budget.check().map(|()| text)).try_collect()?;
        Ok(texts.iter().map(|text| self.kb.names.intern(Term::Iri(text))).collect())
    }
}

/// Lets the two searches take turns, with twice the effort each time.
fn settle(
    breadth: &mut Breadth<'_>,
    symbolic: &mut Option<Symbolic<'_>>,
    length: usize,
    mut calls: usize,
    budget: &Budget,
) -> Result<Reach, Stop> {
    let mut conflicts = CONFLICTS;
    loop {
        let reach = match (breadth.reach(length, calls)?, symbolic.as_mut()) {
            (Reach::Unsettled, Some(search)) => search.reach(length, conflicts, budget),
            (reach, _) => Ok(reach),
        };
        match reach {
            Ok(Reach::Unsettled) => (calls, conflicts) = (calls.saturating_mul(2), conflicts.saturating_mul(2)),
            Err(Stop::Unknown(_)) if budget.check().is_ok() => *symbolic = None,
            reach => return reach,
        }
    }
}
