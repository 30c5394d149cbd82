//! The engine against the oracles of [`crate::model`], on seeded random inputs.
//!
//! `ARBORY_SEEDS=from..to` runs other seeds than the usual few.

mod concrete;
mod unravel;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use arbory_automata::{Budget, Exhausted, Explorer};
use itertools::Itertools;

use super::{Engine, Settings, Stop};
use crate::logic::{Argument, Kind, KnowledgeBase, Name, Pattern, Query};
use crate::model::random::{Case, Features, seeds};
use crate::model::{Answers, find_model, regular};
use crate::shortcut::{Shortcut, Shortcuts};

/// Ends the few cases that are hard, or that lie where the problem is undecidable.
const POLLS: u64 = 200_000;
/// How deep the checker looks for a match in a countermodel.
const DEPTH: usize = 3;
/// The sizes of the finite models that are searched for.
const SIZES: Range<usize> = 1..5;

/// Seeds that have found a fault.
const REGRESSIONS: [u64; 2] = [4432, 6603];

struct Trial {
    kb: KnowledgeBase,
    query: Query,
    settings: Settings,
    budget: Budget,
}

/// Runs `check` on each case. Odd seeds add the constructs of OWL 2, and every seventh case is one whose answer needs
/// several of its statements. Gives how many cases were checked, and how many were too large for the plain explorer.
fn on_cases(check: impl FnMut(&Trial) -> Result<(), Stop>) -> (usize, usize) {
    let case = |seed| {
        let features = if seed % 2 == 0 { Features::default() } else { Features { holds: false, ..Features::ALL } };
        (if seed % 7 == 1 { Case::hard } else { Case::random })(seed, features)
    };
    on_cases_of((0..400).chain(REGRESSIONS), case, check)
}

fn on_cases_of(
    usual: impl Iterator<Item = u64>,
    case: impl Fn(u64) -> Case,
    mut check: impl FnMut(&Trial) -> Result<(), Stop>,
) -> (usize, usize) {
    let (mut checked, mut too_large, mut hard) = (0, 0, 0);
    for seed in seeds(usual) {
        let case = case(seed);
        let (kb, query) = case.load();
        let settings = Settings { unique_names: seed % 5 == 0, ..Settings::default() };
        let trial = Trial { kb, query, settings, budget: Budget::of_polls(POLLS) };
        match catch_unwind(AssertUnwindSafe(|| check(&trial))) {
            Ok(Ok(())) => checked += 1,
            Ok(Err(Stop::Unknown(why))) if why == Exhausted::Positions.to_string() => too_large += 1,
            Ok(Err(Stop::Unknown(_))) if trial.budget.check().is_err() => {
                eprintln!("seed {seed} is hard:\n{case}\n");
                hard += 1;
            }
            Ok(Err(stop)) => panic!("{stop:?}\nseed {seed}\n{case}"),
            Err(_) => panic!("seed {seed}\n{case}"),
        }
    }
    assert!(hard * 20 <= checked + too_large + hard, "{hard} cases were given up, and {checked} checked");
    (checked, too_large)
}

/// The answers, or nothing if the knowledge base is inconsistent.
fn outcome(Trial { kb, query, budget, .. }: &Trial, settings: &Settings) -> Result<Option<Answers>, Stop> {
    let mut engine = Engine::new(kb, settings, budget)?;
    let is_consistent = engine.is_consistent(kb, budget)?;
    is_consistent.then(|| Ok(engine.answer(kb, query, budget)?.to_vecs().into_iter().collect())).transpose()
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
    let (mut inconsistent, mut entailed, mut refuted) = (0, 0, 0);
    on_cases(|Trial { kb, query, settings, budget }| {
        let unique_names = settings.unique_names;
        let mut engine = Engine::new(kb, settings, budget)?;
        if !engine.is_consistent(kb, budget)? {
            assert!(SIZES.into_iter().all(|size| find_model(kb, size, unique_names, None).is_none()), "it has a model");
            inconsistent += 1;
            return Ok(());
        }
        assert_eq!(regular::check(kb, &engine.unravel(), unique_names), Ok(()));

        let answers = engine.answer(kb, query, budget)?.to_vecs();
        let names = kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)).collect_vec();
        for tuple in query.answer.iter().map(|_| names.iter().copied()).multi_cartesian_product() {
            let instance = instance(query, &tuple);
            let holds = !engine.answer(kb, &instance, budget)?.is_empty();
            assert_eq!(answers.contains(&tuple), holds, "the table and the question differ on {tuple:?}");
            if holds {
                let has_none = |size| find_model(kb, size, unique_names, Some((query, &tuple))).is_none();
                assert!(SIZES.into_iter().all(has_none), "{tuple:?} has a countermodel");
                entailed += 1;
            } else {
                let (compiler, matcher, compiled) = engine.compile(kb, &instance)?;
                let mut product = engine.product_with(compiler, matcher, &compiled);
                assert!(product.certain_answers(&compiled, budget)?.is_empty());
                let model = product.unravel();
                assert_eq!(regular::check(kb, &model, unique_names), Ok(()), "{tuple:?}");
                assert_eq!(regular::answers(kb, &model, &instance, DEPTH), Ok(Answers::new()), "{tuple:?}");
                refuted += 1;
            }
        }
        Ok(())
    });
    assert!(inconsistent > 0 && entailed > 0 && refuted > 0, "{inconsistent} {entailed} {refuted}");
}

#[test]
fn the_two_explorers_agree() {
    let (compared, too_large) = on_cases(|trial| {
        let plain = Settings { explorer: Explorer::Plain { positions: 2000 }, ..trial.settings.clone() };
        assert_eq!(outcome(trial, &plain)?, outcome(trial, &trial.settings)?);
        Ok(())
    });
    assert!(compared > too_large, "{compared} compared, {too_large} too large");
}

#[test]
fn shortcuts_change_no_answer() {
    let mut choices = Shortcut::ALL.iter().map(|&one| Shortcuts::default().without(one)).cycle();
    on_cases(|trial| {
        let expected = outcome(trial, &trial.settings)?;
        for shortcuts in choices.next().into_iter().chain([Shortcuts::NONE]) {
            assert_eq!(outcome(trial, &Settings { shortcuts, ..trial.settings.clone() })?, expected, "{shortcuts:?}");
        }
        Ok(())
    });
}
