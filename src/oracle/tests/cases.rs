//! The random cases are varied enough to test something.

use itertools::Itertools;

use crate::logic::{Kind, Name};
use crate::oracle::find_model;
use crate::oracle::random::{Case, Features};

#[test]
fn cases_are_repeatable_and_keep_to_their_features() {
    for seed in 0..200 {
        let case = Case::random(seed, Features::NONE);
        let (kb, _) = case.load();
        assert_eq!(case.to_string(), Case::random(seed, Features::NONE).to_string());
        assert!(!case.kb.contains(['^', '&', '|', '\\', '*', '+', '/', '{', '=', '"']), "{case}");
        assert!(["min", "max", "Functional", "Property", "Self"].iter().all(|word| !case.kb.contains(word)), "{case}");
        assert!(kb.names.of_kind(Kind::Individual).count() <= 3, "{case}");
    }
}

/// How many cases have no small model, how many have an answer in all small models, and how many have none.
fn verdicts(cases: impl Iterator<Item = Case>) -> [usize; 3] {
    let [mut unsatisfied, mut answered, mut unanswered] = [0; 3];
    for case in cases {
        let (kb, query) = case.load();
        let Some(model) = find_model(&kb, 4, false, None) else {
            unsatisfied += 1;
            continue;
        };
        let candidates = model.answers(&kb, &query).unwrap();
        let survives = |tuple: &Vec<Name>| find_model(&kb, 4, false, Some((&query, tuple))).is_none();
        *if candidates.iter().any(survives) { &mut answered } else { &mut unanswered } += 1;
    }
    [unsatisfied, answered, unanswered]
}

#[test]
fn no_verdict_dominates_among_random_cases() {
    let usual = Features::default();
    for features in [
        usual,
        Features { nominals: true, ..usual },
        Features { has_self: true, chains: true, characteristics: true, top_role: true, ..usual },
        Features { datatypes: true, keys: true, ..usual },
        Features { keys: true, holds: true, ..usual },
    ] {
        let plain = verdicts((0..150).map(|seed| Case::random(seed, features)));
        assert!(plain.iter().all(|count| (20..=80).contains(count)), "{plain:?} {features:?}");
    }
    for features in [usual, Features::ALL] {
        let hard = verdicts((0..60).map(|seed| Case::hard(seed, features)));
        assert!(hard.iter().all(|count| (6..=36).contains(count)), "{hard:?} {features:?}");
    }
}

/// Whether the verdict of small models turns on the statements that have one of the `words`.
fn turns_on(case: &Case, words: &[&str]) -> bool {
    let (kb, query) = case.load();
    let lines = case.kb.lines().collect_vec();
    let mut rest = kb.clone();
    rest.statements.retain(|it| !words.iter().any(|word| lines[it.origin.line as usize - 1].contains(word)));
    let Some(model) = find_model(&kb, 4, false, None) else { return find_model(&rest, 4, false, None).is_some() };
    let is_forced = |kb, tuple: &[Name]| find_model(kb, 4, false, Some((&query, tuple))).is_none();
    model.answers(&kb, &query).unwrap().iter().any(|tuple| is_forced(&kb, tuple) && !is_forced(&rest, tuple))
}

#[test]
fn each_feature_decides_some_cases() {
    let usual = Features::default();
    for (features, words) in [
        (Features { nominals: true, ..usual }, &["{", " value "][..]),
        (Features { has_self: true, ..usual }, &["Self"]),
        (Features { chains: true, ..usual }, &["/r SubP", "/s SubP", "/t SubP", "/^r SubP", "/^s SubP"]),
        (Features { characteristics: true, ..usual }, &["eflexive", "Asymmetric"]),
        (Features { top_role: true, ..usual }, &["owl:top"]),
        (Features { datatypes: true, ..usual }, &["xsd:", "{"]),
        (Features { datatypes: true, keys: true, ..usual }, &["HasKey"]),
        (Features { holds: true, ..usual }, &["holds("]),
        (Features { holds: true, keys: true, ..usual }, &["key ("]),
    ] {
        let decided = (0..300).filter(|&seed| turns_on(&Case::random(seed, features), words)).take(5).count();
        assert!(decided == 5, "{words:?} decides {decided} cases");
    }
}
