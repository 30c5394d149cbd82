mod agreement;
mod infinite;
mod values;

use arbory_automata::Budget;
use itertools::Itertools;

use super::concepts::Checker;
use super::{Context, Objection, RegularModel, certify};
use crate::data::Domain;
use crate::logic::{Axiom, KnowledgeBase, Query};
use crate::oracle::Answers;
use crate::oracle::tests::{load, name, rows};

fn in_context<T>(kb: &KnowledgeBase, job: impl FnOnce(Context<'_>) -> T) -> T {
    job(Context { kb, unique_names: false, domain: &Domain::default(), budget: &Budget::default() })
}

fn check(kb: &KnowledgeBase, model: &RegularModel, queries: &[Query]) -> Result<(), String> {
    in_context(kb, |context| certify(context, model, queries)).map_err(|objection| match objection {
        Objection::Invalid(why) => why,
        Objection::Open(why) => format!("open: {why}"),
    })
}

fn truths(kb: &KnowledgeBase, model: &RegularModel, claims: &[Axiom]) -> Vec<bool> {
    in_context(kb, |context| {
        let model = model.with_loose_values(context, &[]).unwrap();
        let mut checker = Checker::new(context, &model);
        claims.iter().map(|claim| checker.holds(claim).unwrap()).collect()
    })
}

/// The tuples of names with which the query matches.
fn answers(kb: &KnowledgeBase, model: &RegularModel, query: &Query) -> Answers {
    in_context(kb, |context| {
        let model = model.with_loose_values(context, std::slice::from_ref(query)).unwrap();
        let mut checker = Checker::new(context, &model);
        let tuples = query.answer.iter().map(|_| model.named.keys().copied()).multi_cartesian_product();
        let found: Answers =
            tuples.filter(|tuple| checker.find_match(&query.instance(tuple)).unwrap().is_some()).collect();
        assert_eq!(checker.find_match(query).unwrap().is_none(), found.is_empty());
        found
    })
}
