//! Unnamed values in regular models.

use super::{check, load, name};
use crate::model::{Branch, Element, RegularModel};
use crate::oracle::Datum;

const NO_MATCH: &str = "q() :- Nothing(?x)";

/// The roots `a` and `b` each have `count` values of `g` like the sample.
fn judge(text: &str, query: &str, count: u64, sample: i64) -> String {
    let (mut kb, query) = load(text, query);
    let children = vec![Branch { count, down: vec![name(&mut kb, "g")], up: Vec::new(), to: 0 }];
    let model = RegularModel {
        named: [name(&mut kb, "a"), name(&mut kb, "b")].into_iter().zip(0..).collect(),
        roots: vec![Element { children, ..Element::default() }; 2],
        inner: vec![Element::value(Datum::Integer(sample).to_value(0))],
        ..RegularModel::default()
    };
    check(&kb, &model, &[query]).err().unwrap_or_else(|| "valid".into())
}

#[test]
fn the_checker_counts_the_values_itself() {
    let (range, too_many) =
        ("g Range xsd:integer[> 0, <= 1000] and not {7, \"x\"}", "an element has more values like 5 than there are");
    assert_eq!(judge(range, NO_MATCH, 999, 5), "valid");
    assert_eq!(judge(range, NO_MATCH, 1000, 5), too_many);
    assert_eq!(judge(&format!("{range}\nnot g(a, 8)"), NO_MATCH, 998, 5), "valid");
    assert_eq!(judge(&format!("{range}\nnot g(a, 8)"), NO_MATCH, 999, 5), too_many);
    assert!(judge(range, NO_MATCH, 1, 7).contains("is false"));
    assert_eq!(judge("(g min 1000000 xsd:integer[< 0])(a)", NO_MATCH, 1_000_000, -1), "valid");
}

#[test]
fn a_key_needs_enough_values() {
    let key = |high| format!("Thing HasKey (g)\ng Range xsd:integer[>= 1, <= {high}]\nThing(a), Thing(b)");
    assert_eq!(judge(&key(6), NO_MATCH, 2, 1), "valid");
    assert!(judge(&key(3), NO_MATCH, 2, 1).starts_with("open"));
    assert!(judge(&key(1), NO_MATCH, 1, 1).contains("is false"));
}

#[test]
fn a_join_on_values_is_never_certified_where_they_must_coincide() {
    for (range, count, verdict) in
        [("{1}", 1, "the query has a match"), ("{1, 2}", 2, "open"), ("xsd:integer", 2, "valid")]
    {
        let found = judge(&format!("g Range {range}\nThing(a), Thing(b)"), "q() :- g(a, ?v), g(b, ?v)", count, 1);
        assert!(found.starts_with(verdict), "{range}: {found}");
    }
}

#[test]
fn a_value_exists_though_nothing_leads_to_it() {
    assert_eq!(judge("g Range xsd:integer", "q() :- xsd:boolean(?v)", 1, 1), "the query has a match");
    assert_eq!(judge("g Range xsd:integer", "q() :- xsd:boolean(?v), g(a, ?v)", 1, 1), "valid");
}

#[test]
fn a_comparison_of_unsaid_values_is_open_only_where_it_matters() {
    let judge = |line| judge(&format!("Functional g\ng Range xsd:integer\n{line}"), NO_MATCH, 1, 1);
    assert_eq!(judge("A SubClassOf holds(g < 5)"), "valid");
    for line in ["holds(g < 5)(a)", "not holds(g < 5)(a)", "holds(g < 5) SubClassOf A"] {
        assert!(judge(line).starts_with("open"), "{line}");
    }
    assert!(judge("(A and holds(g < 5))(a)").contains("is false"));
}
