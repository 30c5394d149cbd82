//! The rewriting against the pipeline, on seeded random Horn knowledge bases.

use std::collections::BTreeSet;

use arbory_automata::Budget;
use fastrand::Rng;

use super::{facts, rewrite};
use crate::datalog::{Strata, Tuple};
use crate::logic::{Axiom, KnowledgeBase, Name, Query, Question};
use crate::oracle::random::{Case, Features, seeds};
use crate::read::kb::tests::{ask, load};
use crate::reason::{Engine, Settings, Stop};

type Answers = Option<BTreeSet<Vec<Name>>>;

/// None if the data is inconsistent.
fn by_datalog(kb: &KnowledgeBase, query: &Query, settings: &Settings, budget: &Budget) -> Result<Answers, Stop> {
    let kb = &mut kb.clone();
    let super::Rewriting { mut program, answers, inconsistent, .. } =
        rewrite(kb, std::slice::from_ref(query), settings, budget)?;
    let mut facts = facts(kb, &mut program);
    let inputs: BTreeSet<_> = facts.iter().map(|&(relation, _)| relation).collect();
    program.prune(|relation| inputs.contains(&relation), &[answers[0], inconsistent]);
    program.project();
    Strata::new(&program.rules, &program.levels().unwrap()).run(&mut facts, budget)?;
    let rows = facts.iter().filter(|(relation, _)| *relation == answers[0]).map(|(_, row)| row.to_vec());
    Ok((!facts.contains(&(inconsistent, Tuple::new()))).then(|| rows.collect()))
}

fn by_pipeline(kb: &KnowledgeBase, query: &Query, settings: &Settings, budget: &Budget) -> Result<Answers, Stop> {
    let mut engine = Engine::new(kb, settings, budget)?;
    let rows = engine.is_consistent(kb, budget)?.then(|| engine.answer(kb, query, budget)).transpose()?;
    Ok(rows.map(|rows| rows.iter().map(<[Name]>::to_vec).collect()))
}

#[test]
fn the_program_gives_the_certain_answers() {
    let (budget, mut counts) = (|| Budget::of_polls(300_000), [0; 3]);
    for seed in seeds(0..600) {
        let features = Features { chains: true, formulas: false, ..Features::default() };
        let features = if seed % 2 == 0 {
            features
        } else {
            Features {
                nominals: true,
                inverses: true,
                counting: true,
                role_inclusions: true,
                equality: true,
                ..Features::NONE
            }
        };
        let case = Case::random(seed, features);
        let ((mut kb, query), settings) =
            (case.load(), Settings { unique_names: seed % 3 == 0, ..Settings::default() });
        // What is Horn statement by statement mostly is as a whole.
        let is_horn = |axiom: &Axiom| {
            let mut alone = kb.vocabulary();
            alone.state(axiom.clone(), kb.statements[0].origin);
            super::horn::compile(&mut alone, &[], &settings, &budget()).is_ok()
        };
        kb.statements = kb.statements.iter().filter(|statement| is_horn(&statement.axiom)).cloned().collect();
        let (Ok(expected), Ok(found)) =
            (by_pipeline(&kb, &query, &settings, &budget()), by_datalog(&kb, &query, &settings, &budget()))
        else {
            continue;
        };
        assert_eq!(found, expected, "{seed}\n{case}");
        counts[expected.map_or(0, |rows| 1 + usize::from(!rows.is_empty()))] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

/// Bounds on nominals are rare in the cases above. These have little else.
#[test]
fn the_program_finds_the_elements_that_nominals_single_out() {
    let (mut checked, mut pinned) = (0, 0);
    for seed in seeds(0..120) {
        let rng = &mut Rng::with_seed(seed);
        let mut fill = |template: &str| {
            let word = |c| match c {
                'C' => ["A", "B", "C", "D"][rng.usize(..4)].to_owned(),
                'R' => ["r", "s", "^r", "^s", "r", "s"][rng.usize(..6)].to_owned(),
                'I' => ["a", "b", "o", "p"][rng.usize(..4)].to_owned(),
                'N' => ["o", "o", "p"][rng.usize(..3)].to_owned(),
                'V' => ["?y", "?z", "?w", "?x"][rng.usize(..4)].to_owned(),
                '<' => "SubClassOf".to_owned(),
                other => other.to_string(),
            };
            template.chars().map(word).collect::<String>()
        };
        let lines = [
            "C(a), C(b), C(I)",
            "C < R some C",
            "C < R some (R some {N})",
            "C < R some (C and R some (C and R some {N}))",
            "C < R max 1",
            "(R max 1 C)(N)",
            "C < R only C",
            "C < R only {N}",
            "(R max 1)(N)",
            "R(I, I)",
            "not {} < R max 1",
            "C < g some rdfs:Literal",
        ];
        let lines = lines.map(&mut fill);
        let query = fill(
            [
                "q(?x) :- C(?x)",
                "q(?x, ?y) :- R(?x, ?z), g(?z, ?v), g(?y, ?v)",
                "q(?x, ?y) :- R(?x, ?z), R(?y, ?z)",
                "q(?x) :- R(?x, ?y), R(?y, V), R(V, V), C(V)",
            ][seed as usize / 2 % 4],
        );
        let kept =
            lines.iter().enumerate().filter(|&(place, _)| place == 0 || rng.u8(..4) > 0).map(|(_, line)| line.as_str());
        let case = Case { kb: kept.collect::<Vec<_>>().join("\n"), query };
        let ((kb, query), settings) = (case.load(), Settings { unique_names: seed % 3 == 0, ..Settings::default() });
        let [expected, found] =
            [by_pipeline, by_datalog].map(|by| by(&kb, &query, &settings, &Budget::of_polls(15_000)));
        if let (Ok(expected), Ok(found)) = (expected, found) {
            assert_eq!(found, expected, "{seed}\n{case}");
            let nominals = super::horn::compile(&mut kb.clone(), &[], &settings, &Budget::default()).unwrap().nominals;
            checked += 1;
            pinned +=
                usize::from(nominals.is_some_and(|nominals| nominals.all.iter().any(|nominal| !nominal.is_named)));
        }
    }
    assert!(pinned > 0 && checked > pinned, "{checked} {pinned}");
}

#[test]
fn the_first_axiom_that_is_not_horn_is_named() {
    for (text, expected) in [
        ("A SubClassOf B\nA SubClassOf B or C\nB SubClassOf C or D", "test:2: `A SubClassOf B or C` is not Horn"),
        ("A SubClassOf r max 2", "test:1: `A SubClassOf r max 2` is not Horn"),
        ("A(a) or B(a)", "test:1: `A(a) or B(a)` is not Horn"),
        ("A SubClassOf g some rdfs:Literal\ng Range xsd:integer", "test:2: `g Range xsd:integer` has a data range"),
        ("A SubClassOf r value a\nA SubClassOf r Self", "test:2: `A SubClassOf r Self` has `Self`"),
    ] {
        let mut kb = load(text);
        let Ok((Question::Ask(query), _)) = ask(&mut kb, "q() :- A(?x)") else { panic!("the query is one") };
        let Err(Stop::Refused(fault)) = by_datalog(&kb, &query, &Settings::default(), &Budget::default()) else {
            panic!("{text}")
        };
        assert!(fault.to_string().starts_with(expected), "{fault}");
    }
}
