//! The engine against the oracles of [`crate::oracle`], on seeded random inputs.
//!
//! `ARBORY_SEEDS=from..to` runs other seeds than the usual few.

mod concrete;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use arbory_automata::{Budget, Exhausted, Explorer};
use itertools::Itertools;

use super::{Engine, Settings, Stop};
use crate::logic::{Kind, KnowledgeBase, Query};
use crate::model::{self, Context, Objection};
use crate::oracle::random::{Case, Features, seeds};
use crate::oracle::{Answers, find_model};
use crate::read::{self, Source};
use crate::shortcut::{Shortcut, Shortcuts};
use crate::write::model::Document;

/// Ends the few cases that are hard, or that lie where the problem is undecidable.
const POLLS: u64 = 200_000;
/// The sizes of the finite models that are searched for.
const SIZES: Range<usize> = 1..5;

/// Seeds that have found a fault.
const REGRESSIONS: [u64; 2] = [4432, 6603];

pub struct Trial {
    pub kb: KnowledgeBase,
    pub query: Query,
    pub settings: Settings,
    pub budget: Budget,
}

/// Odd seeds add the constructs of OWL 2, and every seventh case is one whose answer needs several of its statements.
pub fn usual_case(seed: u64) -> Case {
    let features =
        if seed.is_multiple_of(2) { Features::default() } else { Features { holds: false, ..Features::ALL } };
    (if seed % 7 == 1 { Case::hard } else { Case::random })(seed, features)
}

fn on_cases(check: impl FnMut(&Trial) -> Result<(), Stop>) -> (usize, usize) {
    on_cases_of((0..400).chain(REGRESSIONS), usual_case, check)
}

/// Runs `check` on each case. Gives how many were checked, and how many were too large for the plain explorer.
pub fn on_cases_of(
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

/// What the checker says of a model with no match of `denied`, after that has been written and read back.
fn certified(
    Trial { kb, settings, budget, .. }: &Trial,
    denied: Option<&Query>,
) -> Result<Result<(), Objection>, Stop> {
    let (found, mut json) = (super::find_model(kb, denied, settings, budget)?.expect("there is a model"), Vec::new());
    Document::new(kb, &found, None).write(&mut json).unwrap();
    let mut kb = kb.clone();
    let source = Source { file: kb.add_file("model"), name: "model".into(), text: String::from_utf8(json).unwrap() };
    let (found, _) = read::model::read(&source, &mut kb.names).unwrap();
    let context =
        Context { kb: &kb, unique_names: settings.unique_names, domain: &settings.domain, budget: &Budget::default() };
    let verdict = model::certify(context, &found, denied.map(std::slice::from_ref).unwrap_or_default());
    assert!(!matches!(verdict, Err(Objection::Invalid(_))), "{verdict:?}\n{}", source.text);
    Ok(verdict)
}

#[test]
fn every_verdict_is_confirmed_by_the_semantics() {
    let (mut inconsistent, mut entailed, mut refuted) = (0, 0, 0);
    on_cases(|trial @ Trial { kb, query, settings, budget }| {
        let unique_names = settings.unique_names;
        let mut engine = Engine::new(kb, settings, budget)?;
        if !engine.is_consistent(kb, budget)? {
            assert!(SIZES.into_iter().all(|size| find_model(kb, size, unique_names, None).is_none()), "it has a model");
            inconsistent += 1;
            return Ok(());
        }
        assert_eq!(certified(trial, None)?, Ok(()));

        let answers = engine.answer(kb, query, budget)?.to_vecs();
        let names = kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)).collect_vec();
        for tuple in query.answer.iter().map(|_| names.iter().copied()).multi_cartesian_product() {
            let instance = query.instance(&tuple);
            let holds = !engine.answer(kb, &instance, budget)?.is_empty();
            assert_eq!(answers.contains(&tuple), holds, "the table and the question differ on {tuple:?}");
            if holds {
                let has_none = |size| find_model(kb, size, unique_names, Some((query, &tuple))).is_none();
                assert!(SIZES.into_iter().all(has_none), "{tuple:?} has a countermodel");
                entailed += 1;
            } else {
                assert_eq!(certified(trial, Some(&instance))?, Ok(()), "{tuple:?}");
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
