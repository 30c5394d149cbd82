//! The engine against the oracles of [`crate::model`], on seeded random inputs.
//!
//! `ARBORY_SEEDS=from..to` runs other seeds than the usual few.

mod unravel;

use std::ops::Range;

use arbory_automata::{Budget, Exhausted, Explorer};

use super::{Engine, Settings, Stop};
use crate::logic::{Argument, Kind, KnowledgeBase, Name, Pattern, Query};
use crate::model::random::{Case, Features};
use crate::model::{Answers, find_model, regular};

/// How deep the checker looks for a match in a countermodel.
const DEPTH: usize = 3;
/// The sizes of the finite models that are searched for.
const SIZES: Range<usize> = 1..5;

/// Seeds that have found a fault.
const REGRESSIONS: [u64; 1] = [4432];

fn seeds(usual: u64) -> Vec<u64> {
    let chosen = std::env::var("ARBORY_SEEDS").ok().map(|range| {
        let (from, to) = range.split_once("..").expect("ARBORY_SEEDS is from..to");
        from.parse().unwrap()..to.parse().unwrap()
    });
    chosen.map_or_else(|| (0..usual).chain(REGRESSIONS).collect(), Range::collect)
}

/// Every eighth case is one whose answer needs several of its statements.
fn cases(usual: u64) -> impl Iterator<Item = (String, KnowledgeBase, Query, Settings)> {
    seeds(usual).into_iter().map(|seed| {
        let case = if seed % 8 == 0 { Case::hard } else { Case::random }(seed, Features::default());
        let (kb, query) = case.load();
        let settings = Settings { unique_names: seed % 7 == 0, ..Settings::default() };
        (format!("seed {seed}\n{case}"), kb, query, settings)
    })
}

/// The answers, or nothing if the knowledge base is inconsistent.
fn outcome(kb: &KnowledgeBase, query: &Query, settings: &Settings) -> Result<Option<Answers>, Stop> {
    let budget = Budget::default();
    let mut engine = Engine::new(kb, settings, &budget)?;
    Ok(if engine.is_consistent(kb, &budget)? {
        Some(engine.answer(kb, query, &budget)?.into_iter().collect())
    } else {
        None
    })
}

/// The yes-or-no query whether `tuple` is an answer.
fn instance(query: &Query, tuple: &[Name]) -> Query {
    fn substitute(pattern: &Pattern, value: &impl Fn(Argument) -> Argument) -> Pattern {
        let all = |parts: &[Pattern]| parts.iter().map(|part| substitute(part, value)).collect();
        match *pattern {
            Pattern::Member(concept, member) => Pattern::Member(concept, value(member)),
            Pattern::Path(role, from, to) => Pattern::Path(role, value(from), value(to)),
            Pattern::And(ref parts) => Pattern::And(all(parts)),
            Pattern::Or(ref parts) => Pattern::Or(all(parts)),
        }
    }
    let value = |argument| {
        let column = query.answer.iter().position(|&variable| argument == Argument::Variable(variable));
        column.map_or(argument, |column| Argument::Constant(tuple[column]))
    };
    Query { variables: query.variables.clone(), answer: Vec::new(), body: substitute(&query.body, &value) }
}

#[test]
fn every_verdict_is_confirmed_by_the_semantics() {
    use itertools::Itertools;
    let budget = Budget::default();
    let (mut inconsistent, mut entailed, mut refuted) = (0, 0, 0);
    for (case, kb, query, settings) in cases(400) {
        let unique_names = settings.unique_names;
        let has_small_model =
            |forbidden| SIZES.into_iter().any(|size| find_model(&kb, size, unique_names, forbidden).is_some());
        let fail = |stop| -> ! { panic!("{stop:?}: {case}") };
        let mut engine = Engine::new(&kb, &settings, &budget).unwrap_or_else(|stop| fail(stop));
        if !engine.is_consistent(&kb, &budget).unwrap_or_else(|stop| fail(stop)) {
            assert!(!has_small_model(None), "it has a model: {case}");
            inconsistent += 1;
            continue;
        }
        assert_eq!(regular::check(&kb, &engine.unravel(), unique_names), Ok(()), "{case}");

        let answers = engine.answer(&kb, &query, &budget).unwrap_or_else(|stop| fail(stop));
        let names = kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)).collect_vec();
        for tuple in query.answer.iter().map(|_| names.iter().copied()).multi_cartesian_product() {
            let instance = instance(&query, &tuple);
            let (mut product, compiled) = engine.product_with(&kb, &instance).unwrap_or_else(|stop| fail(stop));
            let holds = !product.certain_answers(&compiled, &budget).unwrap_or_else(|stop| fail(stop)).is_empty();
            assert_eq!(answers.contains(&tuple), holds, "the table and the question differ on {tuple:?}: {case}");
            if holds {
                let has_countermodel =
                    SIZES.into_iter().any(|size| find_model(&kb, size, unique_names, Some((&query, &tuple))).is_some());
                assert!(!has_countermodel, "{tuple:?} has a countermodel: {case}");
                entailed += 1;
            } else {
                let model = product.unravel();
                assert_eq!(regular::check(&kb, &model, unique_names), Ok(()), "{tuple:?}: {case}");
                assert_eq!(regular::answers(&kb, &model, &instance, DEPTH), Ok(Answers::new()), "{tuple:?}: {case}");
                refuted += 1;
            }
        }
    }
    assert!(inconsistent > 0 && entailed > 0 && refuted > 0, "{inconsistent} {entailed} {refuted}");
}

#[test]
fn the_two_explorers_agree() {
    let (mut compared, mut too_large) = (0, 0);
    for (case, kb, query, settings) in cases(400) {
        let plain = Settings { explorer: Explorer::Plain { positions: 3000 }, ..settings.clone() };
        match outcome(&kb, &query, &plain) {
            Err(Stop::Unknown(why)) if why == Exhausted::Positions.to_string() => too_large += 1,
            plain => {
                assert_eq!(plain.expect(&case), outcome(&kb, &query, &settings).expect(&case), "{case}");
                compared += 1;
            }
        }
    }
    assert!(compared > 2 * too_large, "{compared} compared, {too_large} too large");
}

#[test]
fn shrinking_a_query_keeps_its_answers() {
    for (case, kb, query, settings) in cases(400) {
        let whole = Settings { shrink: false, ..settings.clone() };
        assert_eq!(outcome(&kb, &query, &whole).expect(&case), outcome(&kb, &query, &settings).expect(&case), "{case}");
    }
}
