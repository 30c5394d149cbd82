//! Unnamed values in regular models.

use super::{load, name, rows};
use crate::logic::KnowledgeBase;
use crate::model::regular::{self, Branch, Datum, Element, RegularModel, Values};

/// The roots `a` and `b`, each with `count` values of `g` like the sample.
fn model(kb: &mut KnowledgeBase, count: u64, sample: Datum, size: Option<u64>) -> RegularModel {
    let children = vec![Branch { count, down: vec![name(kb, "g")], up: Vec::new(), to: 0 }];
    RegularModel {
        named: [name(kb, "a"), name(kb, "b")].into_iter().zip(0..).collect(),
        roots: vec![Element { children, ..Element::default() }; 2],
        links: Vec::new(),
        inner: vec![Element { is_value: true, values: Some(Values { sample, size }), ..Element::default() }],
    }
}

fn check(text: &str, count: u64, sample: i64, size: Option<u64>) -> Result<(), String> {
    let (mut kb, _) = load(text, "q() :- Thing(?x)");
    let model = model(&mut kb, count, Datum::Integer(sample), size);
    regular::check(&kb, &model, false)
}

#[test]
fn the_checker_counts_the_values_itself() {
    let range = "g Range xsd:integer[> 0, <= 1000] and not {7, \"x\"}";
    let too_few = Err("there are too few values like Integer(5)".into());
    assert_eq!(check(range, 999, 5, Some(999)), Ok(()));
    assert_eq!(check(range, 1000, 5, Some(1000)), too_few);
    assert_eq!(check(range, 1, 5, None), Err("None is wrong as the number of values like Integer(5)".into()));
    assert_eq!(check(&format!("{range}\nnot g(a, 8)"), 998, 5, Some(999)), Ok(()));
    assert_eq!(check(&format!("{range}\nnot g(a, 8)"), 999, 5, Some(999)), too_few);
    assert!(check(range, 1, 7, None).is_err_and(|why| why.contains("is false")));
    assert_eq!(check("(g min 1000000 xsd:integer[< 0])(a)", 1_000_000, -1, None), Ok(()));
}

#[test]
fn a_key_needs_enough_values() {
    let key = |high| format!("Thing HasKey (g)\ng Range xsd:integer[>= 1, <= {high}]\nThing(a), Thing(b)");
    assert_eq!(check(&key(4), 2, 1, Some(4)), Ok(()));
    assert!(check(&key(3), 2, 1, Some(3)).is_err_and(|why| why.contains("too few")));
    assert!(check(&key(1), 1, 1, Some(1)).is_err_and(|why| why.contains("is false")));
}

#[test]
fn only_a_value_that_leaves_no_choice_joins_two_trees() {
    for (range, count, shared, is_fresh) in
        [("{1}", 1, "(1)", true), ("{1, 2}", 2, "", false), ("xsd:integer", 2, "", true)]
    {
        let (mut kb, query) = load(&format!("g Range {range}\nThing(a), Thing(b)"), "q(?v) :- g(a, ?v), g(b, ?v)");
        let model = model(&mut kb, count, Datum::Integer(1), Some(count));
        assert_eq!(rows(&kb, &regular::answers(&kb, &model, &query, 1).unwrap()), shared, "{range}");
        assert_eq!(regular::has_fresh_values(&kb, &model, &query), Ok(is_fresh), "{range}");
    }
}
