//! Explanations of random cases, against the pipeline on their statements alone.

use itertools::Itertools;

use super::{Claim, Justifier, cases};
use crate::logic::{Kind, KnowledgeBase, Query, Signature, Statement};
use crate::reason::tests::{Trial, on_cases_of, usual_case};
use crate::reason::{Engine, Stop};

/// With these statements for the whole knowledge base.
fn follows(names: &KnowledgeBase, statements: &[&Statement], claim: &Claim, trial: &Trial) -> Result<bool, Stop> {
    let mut kb = names.vocabulary();
    kb.statements.extend(statements.iter().copied().cloned());
    kb.names.forget(Kind::Individual);
    let mentioned = Signature::of(&kb, kb.statements.iter().map(|statement| &statement.axiom)).individuals;
    let constants = claim.query().into_iter().flat_map(Query::constants);
    mentioned.into_iter().chain(constants).for_each(|name| kb.names.declare_element(name));
    Engine::new(&kb, &trial.settings, &trial.budget)?.proves(&kb, claim.query(), &trial.budget)
}

#[test]
fn a_justification_is_enough_and_has_nothing_to_spare() {
    let (mut finished, mut unfinished) = (0, 0);
    on_cases_of(0..150, usual_case, |trial @ Trial { kb, query, settings, budget }| {
        let mut engine = Engine::new(kb, settings, budget)?;
        let claim = match engine.is_consistent(kb, budget)?.then(|| engine.answer(kb, query, budget)).transpose()? {
            None => Claim::Contradiction,
            Some(rows) if rows.is_empty() => return Ok(()),
            Some(rows) => Claim::Match(query.instance(&rows.to_vecs()[0])),
        };
        let mut justifier = Justifier::new(kb);
        let found = justifier.justify(&claim, settings, budget);
        budget.check()?;
        assert!(found.is_minimal);
        let all = found.statements.iter().collect_vec();
        assert!(follows(&justifier.kb, &all, &claim, trial)?);
        for rest in all.iter().copied().combinations(all.len().saturating_sub(1)).filter(|_| !all.is_empty()) {
            assert!(!follows(&justifier.kb, &rest, &claim, trial)?);
        }
        if let Some(query) = claim.query() {
            let found = cases(&mut justifier.kb, query, settings, budget);
            budget.check()?;
            assert!(!found.are_all || !found.cases.is_empty());
            *if found.are_all { &mut finished } else { &mut unfinished } += 1;
        }
        Ok(())
    });
    assert!(finished > 20 + 10 * unfinished, "{finished} {unfinished}");
}
