//! Cases that turn on the interplay of several statements, picked out with the search for small models.

use fastrand::Rng;
use itertools::Itertools;

use super::{Case, Features};
use crate::logic::{KnowledgeBase, Name, Query};
use crate::oracle::find_model;

const MODEL_SIZE: usize = 4;

impl Case {
    /// A case in which an answer takes two statements beside the facts, or a contradiction three, as far as small
    /// models tell. Half of the time it is a near miss instead: such a case without one of those statements.
    pub fn hard(seed: u64, features: Features) -> Self {
        let mut rng = Rng::with_seed(seed);
        loop {
            let case = Self::random(rng.u64(..), features);
            let Some(needed) = case.needed_lines(rng.u8(..3) == 0) else { continue };
            let has_features = case.kb.contains("key (") || case.to_string().contains("holds(");
            let is_feature =
                |line: u32| case.kb.lines().nth(line as usize - 1).is_some_and(|it| it.starts_with("Functional"));
            let dropped = rng.choice(needed).filter(|&line| rng.bool() && !(has_features && is_feature(line)));
            let kept = case.kb.lines().zip(1..).filter(|&(_, line)| Some(line) != dropped);
            return Self { kb: kept.map(|(text, _)| format!("{text}\n")).collect(), query: case.query };
        }
    }

    fn needed_lines(&self, may_contradict: bool) -> Option<Vec<u32>> {
        let (kb, query) = self.load();
        let Some(model) = find_model(&kb, MODEL_SIZE, false, None) else {
            return may_contradict.then(|| core(kb, None)).filter(|lines| lines.len() >= 3);
        };
        let candidates = model.answers(&kb, &query).ok()?;
        let tuple = candidates.iter().find(|tuple| is_forced(&kb, Some((&query, tuple))))?;
        Some(core(kb, Some((&query, tuple)))).filter(|lines| lines.len() >= 2)
    }
}

/// An answer, or with `None` a contradiction.
type Goal<'a> = Option<(&'a Query, &'a [Name])>;

fn is_forced(kb: &KnowledgeBase, goal: Goal) -> bool {
    find_model(kb, MODEL_SIZE, false, goal).is_none()
}

/// The lines of a minimal set of statements that force the `goal`.
fn core(mut kb: KnowledgeBase, goal: Goal) -> Vec<u32> {
    for index in (0..kb.statements.len()).rev() {
        let statement = kb.statements.remove(index);
        if !is_forced(&kb, goal) {
            kb.statements.push(statement);
        }
    }
    kb.statements.iter().map(|statement| statement.origin.line).unique().collect()
}
