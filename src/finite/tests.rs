//! The three procedures against the oracles and against each other.

use arbory_automata::Budget;
use itertools::Itertools;

use super::weaken::weakened;
use super::{Horizon, counting};
use crate::change::Schema;
use crate::logic::{Axiom, KnowledgeBase};
use crate::oracle::find_model;
use crate::oracle::random::{Case, Features, seeds};
use crate::read::kb::tests::load;
use crate::reason::{Engine, Settings, Stop};

const POLLS: u64 = 300_000;
const LARGEST: usize = 4;

fn schema(kb: &KnowledgeBase, unique_names: bool, most: Option<usize>) -> Schema {
    Schema::new(kb, None, &Settings { unique_names, ..Settings::default() }, Horizon { most, ..Horizon::default() })
}

fn axioms(schema: &Schema) -> Vec<Axiom> {
    schema.constraints.iter().map(|statement| statement.axiom.clone()).collect()
}

fn smallest(text: &str) -> Result<Option<usize>, Stop> {
    let model = schema(&load(text), false, None).finite_model(&Budget::default())?;
    Ok(model.map(|model| model.contents.individuals.len()))
}

#[test]
fn the_smallest_model_is_as_large_as_the_oracle_says() {
    let (seeds, mut counts) = (seeds(0..250), [0; 3]);
    for &seed in &seeds {
        let case = Case::random(seed, if seed % 2 == 0 { Features::default() } else { Features::ALL });
        let (kb, unique_names) = (case.load().0, seed % 5 == 0);
        let expected = (1..=LARGEST).find(|&size| find_model(&kb, size, unique_names, None).is_some());
        let outcome = schema(&kb, unique_names, Some(LARGEST)).finite_model(&Budget::of_polls(POLLS));
        let found = outcome.as_ref().ok().and_then(Option::as_ref).map(|model| model.contents.individuals.len());
        if case.kb.contains("holds") {
            // The oracle tries only a few numbers.
            assert!(expected.is_none_or(|expected| found.is_some_and(|found| found <= expected)), "{seed}\n{case}");
        } else {
            assert_eq!(found, expected, "{seed}\n{case}");
        }
        match outcome {
            Ok(model) => counts[usize::from(model.is_some())] += 1,
            Err(Stop::Unknown(why)) if !why.contains("bug") => counts[2] += 1,
            Err(stop) => panic!("{seed}: {stop:?}\n{case}"),
        }
    }
    assert!(counts[0] > 0 && counts[1] > 0 && counts[2] * 10 < seeds.len(), "{counts:?}");
}

#[test]
fn neither_counting_nor_weakening_loses_a_finite_model() {
    let (mut kept, mut refuted) = (0, 0);
    for seed in seeds(0..150) {
        let case = Case::random(
            seed,
            if seed % 2 == 0 { Features::default() } else { Features { holds: false, ..Features::ALL } },
        );
        let kb = case.load().0;
        let has_model = (1..=LARGEST).any(|size| find_model(&kb, size, false, None).is_some());
        let mut schema = schema(&kb, false, None);
        let axioms = axioms(&schema);
        let is_refuted = counting::refutes(&mut schema.kb, &axioms, &Budget::of_polls(10_000)) == Ok(true);
        assert!(!(is_refuted && has_model), "{seed}\n{case}");
        (kept, refuted) = (kept + usize::from(has_model), refuted + usize::from(is_refuted));

        let (origin, budget) = (schema.constraints[0].origin, &Budget::of_polls(POLLS));
        weakened(&mut schema.kb, &axioms).into_iter().for_each(|axiom| schema.kb.state(axiom, origin));
        let weaker = Engine::new(&schema.kb, &Settings::default(), budget)
            .and_then(|mut it| it.is_consistent(&schema.kb, budget));
        assert!(!(has_model && matches!(weaker, Ok(false))), "{seed}\n{case}");
    }
    assert!(kept > 0 && refuted > 0);
}

#[test]
fn counting_refutes_what_has_only_infinite_models() {
    let cases = [
        "A(a)\nThing SubClassOf r some not A\nInverseFunctional r",
        "Thing SubClassOf r min 2\nInverseFunctional r",
        "A(a)\nA SubClassOf r min 3 B\nB SubClassOf ^r max 2 A\nB SubClassOf s min 2 A\nA SubClassOf ^s max 2 B",
        "A(a)\nA SubClassOf r min 1000001 A\nA SubClassOf ^r max 1000000",
        // The surplus of `B` is unnamed, and only an edge leads to it.
        "A SubClassOf B\nB SubClassOf r some A\nInverseFunctional r\n(s some s some (B and not A))(a)",
        // An injection from each of three classes into the next leaves no room for one more.
        "A SubClassOf f some B\nB SubClassOf g some C\nC SubClassOf h some A\n(A and ^h only Nothing)(a)
         InverseFunctional f\nInverseFunctional g\nInverseFunctional h",
        "f SubPropertyOf r\ng SubPropertyOf r\nf DisjointWith g\nInverseFunctional r\nA(a)\nA SubClassOf f some A and g some A",
        // Each case fails by itself, though their mean does not.
        "A SubClassOf f exactly 1 B and ^g exactly 1 B\nB SubClassOf g max 1 and ^f max 1\nA DisjointWith B
         B and not {a} SubClassOf g some A and ^f some A
         (B and g some A and ^f only Nothing)(a) or (B and g only Nothing and ^f some A)(a)",
        "Node SubClassOf next some Node and ^next* some Root\nInverseFunctional next\n(Node and ^next only Nothing)(a)",
    ];
    for text in cases {
        let (kb, budget) = (load(text), &Budget::default());
        assert!(Engine::new(&kb, &Settings::default(), budget).unwrap().is_consistent(&kb, budget).unwrap(), "{text}");
        assert_eq!(smallest(text).unwrap(), None, "{text}");
    }
}

#[test]
fn a_model_may_have_to_be_large() {
    let names = (1..=40).map(|number| format!("a{number}")).join(", ");
    for (text, size) in [
        (
            "A(a)\nA SubClassOf r min 2 B\nB SubClassOf s min 2 C\nInverseFunctional s\nA DisjointWith B DisjointWith C",
            7,
        ),
        ("(r min 60)(a)", 60),
        (&format!("Distinct {names}"), 40),
        ("A(a)\nA SubClassOf r some A\nTransitive r\nThing SubClassOf r min 3", 3),
    ] {
        assert_eq!(smallest(text).unwrap(), Some(size), "{text}");
    }
}

#[test]
fn values_are_found_for_ranges_keys_and_comparisons() {
    for (text, size) in [
        ("(g min 3 xsd:integer[> 0, < 4])(a)", Some(1)),
        ("(g min 4 xsd:integer[> 0, < 4])(a)", None),
        ("(g some xsd:dateTime and g some xsd:date and g some xsd:string[pattern \"x+y\"])(a)", Some(1)),
        ("Functional g\nkey (g) for A\nA SubClassOf g some xsd:boolean\n(r min 2 A)(a)", Some(2)),
        ("Functional g\nkey (g) for A\nA SubClassOf g some xsd:boolean\n(r min 3 A)(a)", None),
        ("Functional g\nFunctional r\n(holds(g + 3 < r/g) and r some holds(g < r/g))(a)", Some(3)),
    ] {
        assert_eq!(smallest(text).unwrap(), size, "{text}");
    }
}

#[test]
fn what_is_left_open_says_how_far_the_search_came() {
    // The values must rise for ever, and the inequalities know nothing of values.
    let text = "Functional g\nFunctional r\nThing SubClassOf holds(g < r/g)";
    let mut schema = schema(&load(text), false, Some(3));
    assert!(matches!(schema.finite_model(&Budget::of_polls(POLLS)), Err(Stop::Unknown(_))));
    assert_eq!(schema.horizon.ruled_out(), Some(3));
}
