//! What the ontology and a state entail, where no Datalog program tells it all.

use arbory_automata::Budget;
use itertools::Itertools;

use super::task::Task;
use crate::datalog::Tuple;
use crate::logic::{Fact, KnowledgeBase, Origin, Predicate, Rows};
use crate::reason::{Engine, Settings, Stop};
use crate::rewrite::{Rewriting, horn_part, rewrite};
use crate::shortcut::Shortcut;

/// Past this effort the rewriting is given up, as asking of each state may well be quicker.
const REWRITING_POLLS: u64 = 20_000_000;

/// The rewriting of the ontology, or else of a part of it, and whether it is that of all.
pub fn rewriting(
    kb: &mut KnowledgeBase,
    task: &Task,
    settings: &Settings,
    budget: &Budget,
) -> Result<(Rewriting, bool), Stop> {
    let is_wanted = settings.shortcuts.has(Shortcut::Rewriting);
    if is_wanted && let Ok(whole) = rewrite(kb, &task.queries, settings, &budget.share(REWRITING_POLLS)) {
        return Ok((whole, true));
    }
    // The program's constants must be names of the whole.
    let mut part = horn_part(kb, budget)?;
    let rewriting =
        is_wanted.then(|| rewrite(&mut part, &task.queries, settings, &budget.share(REWRITING_POLLS)).ok()).flatten();
    part.statements.clear();
    let rewriting = rewriting.map_or_else(|| rewrite(&mut part, &task.queries, settings, budget), Ok)?;
    kb.names = part.names;
    Ok((rewriting, false))
}

pub struct Knowledge<'a> {
    /// Whether the program tells it all, so that nothing need be asked.
    pub is_exact: bool,
    kb: KnowledgeBase,
    task: &'a Task,
    settings: Settings,
    budget: &'a Budget,
    origin: Origin,
    /// That of the ontology alone. Each state starts from what it has learned.
    engine: Option<Engine>,
}

impl<'a> Knowledge<'a> {
    pub fn new(mut kb: KnowledgeBase, task: &'a Task, settings: Settings, is_exact: bool, budget: &'a Budget) -> Self {
        let origin = Origin { file: kb.add_file("a state"), line: 0 };
        Self { is_exact, kb, task, settings, budget, origin, engine: None }
    }

    pub fn sees(&self, predicate: usize) -> bool {
        self.task.predicates[predicate].meaning.is_some()
    }

    /// The certain answers of each query, unless the state is inconsistent.
    pub fn ask<'s>(&mut self, state: impl Iterator<Item = (usize, &'s Tuple)>) -> Result<Option<Vec<Rows>>, Stop> {
        let Self { kb, budget, origin, .. } = self;
        let base = match &mut self.engine {
            Some(engine) => engine,
            empty => {
                let mut engine = Engine::new(kb, &self.settings, budget)?;
                if !engine.is_consistent(kb, budget)? {
                    return Ok(None);
                }
                empty.insert(engine)
            }
        };
        let given = (kb.memberships.len(), kb.links.len());
        for (predicate, tuple) in state {
            match self.task.predicates[predicate].meaning {
                Some(Predicate::Class(predicate)) => {
                    kb.memberships.push(Fact { predicate, arguments: [tuple[0]], origin: *origin })
                }
                Some(it) => {
                    kb.links.push(Fact { predicate: it.name(), arguments: [tuple[0], tuple[1]], origin: *origin })
                }
                None => {}
            }
        }
        let mut engine = base.with_facts(kb, &kb.memberships[given.0..], &kb.links[given.1..]);
        let answers = engine.is_consistent(kb, budget).and_then(|is_consistent| {
            is_consistent
                .then(|| self.task.queries.iter().map(|query| engine.answer(kb, query, budget)).try_collect())
                .transpose()
        });
        kb.memberships.truncate(given.0);
        kb.links.truncate(given.1);
        answers
    }
}
