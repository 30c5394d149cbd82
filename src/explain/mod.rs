//! Why something follows: the statements that it needs, and the walks by which a query matches. And why it does not.
//!
//! Every part of an explanation is a verdict of the pipeline on a smaller input.

mod cases;
mod justify;
mod nearby;
#[cfg(test)]
mod tests;

use arbory_automata::Budget;
use itertools::Itertools;

pub use self::cases::{Case, Cases, cases};
pub use self::justify::Justifier;
use crate::logic::{Axiom, KnowledgeBase, Pattern, Query, Statement};
use crate::reason::{Engine, Stop};

/// What may follow from a knowledge base.
#[derive(Clone)]
pub enum Claim {
    Contradiction,
    Statement(Statement),
    /// It has no answer variables.
    Match(Query),
}

impl Claim {
    /// The statement that has a model with a knowledge base just if this does not follow from it.
    pub fn denial(&self) -> Option<Statement> {
        let Self::Statement(Statement { axiom, origin }) = self else { return None };
        Some(Statement { axiom: Axiom::Not(Box::new(axiom.clone())), origin: *origin })
    }

    pub fn query(&self) -> Option<&Query> {
        if let Self::Match(query) = self { Some(query) } else { None }
    }
}

/// A minimal set of the conjuncts of a yes-or-no query that has no certain match. None if the whole query has one.
pub fn unmatched(
    engine: &mut Engine,
    kb: &KnowledgeBase,
    query: &Query,
    budget: &Budget,
) -> Result<Option<Pattern>, Stop> {
    fn conjuncts(pattern: &Pattern) -> Vec<Pattern> {
        if let Pattern::And(parts) = pattern {
            parts.iter().flat_map(conjuncts).collect()
        } else {
            vec![pattern.clone()]
        }
    }
    let mut fails = |parts: &[Pattern]| {
        let part = Query { body: Pattern::And(parts.to_vec()), ..query.clone() };
        engine.answer(kb, &part, budget).map(|answers| answers.is_empty())
    };
    let mut kept = conjuncts(&query.body).into_iter().unique().collect_vec();
    // One atom is often enough, and is cheap to ask for.
    for part in kept.chunks(1) {
        if fails(part)? {
            return Ok(Some(part[0].clone()));
        }
    }
    if kept.len() < 2 || !fails(&kept)? {
        return Ok(None);
    }
    for index in (0..kept.len()).rev() {
        let part = kept.remove(index);
        if kept.len() < 2 || !fails(&kept)? {
            kept.insert(index, part);
        }
    }
    Ok(Some(Pattern::And(kept)))
}
