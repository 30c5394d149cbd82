//! The search for finite models, on inputs whose smallest model is known.

use super::{load, name};
use crate::oracle::find_model;

const LARGEST: usize = 5;

fn smallest(kb: &str, unique_names: bool) -> Option<usize> {
    let (kb, _) = load(kb, "q() :- Thing(?x)");
    (0..=LARGEST).find(|&size| find_model(&kb, size, unique_names, None).is_some())
}

fn smallest_countermodel(kb: &str, query: &str, tuple: &[&str]) -> Option<usize> {
    let (mut kb, query) = load(kb, query);
    let tuple: Vec<_> = tuple.iter().map(|text| name(&mut kb, text)).collect();
    (1..=LARGEST).find(|&size| find_model(&kb, size, false, Some((&query, &tuple))).is_some())
}

#[test]
fn smallest_models() {
    for (kb, size) in [
        ("A(a), B(b), C(c)", Some(1)),
        ("Distinct a, b, c", Some(3)),
        ("(r min 3 (not A) and A)(a)", Some(4)),
        ("Thing SubClassOf r some Thing\nAsymmetric r", Some(3)),
        ("Thing SubClassOf r some Thing\nTransitive r\nIrreflexive r", None),
        ("Thing SubClassOf r some Thing\nInverseFunctional r\n(^r only Nothing)(a)", None),
        ("A SubClassOf not B and r only A\n(A and r* some B)(a)", None),
        ("(r* some B and (r? / r? / r?) only not B)(a)", Some(5)),
        ("r(a, b), r(b, c), not t(a, c)\nr/r SubPropertyOf t", None),
        ("not (A SubClassOf B) and not (B SubClassOf A)", Some(2)),
        ("Thing SubClassOf {a, b}\n(r min 3)(a)", None),
        ("((r \\ {(a, a)}) some Thing)(a)", Some(2)),
        ("g(a, \"u\"), g(b, \"v\")\nFunctional g", Some(2)),
        ("g(a, \"u\"), (g min 3 rdfs:Literal)(a)\nThing SubClassOf {a}", Some(1)),
    ] {
        assert_eq!(smallest(kb, false), size, "{kb}");
    }
}

#[test]
fn values_keys_and_comparisons() {
    let features = "Functional g\nFunctional h\nFunctional r";
    for (kb, size) in [
        ("g(a, 1), g(a, \"01\"^^xsd:integer)\nFunctional g", Some(1)),
        ("g(a, 1), g(a, \"1\"^^xsd:boolean)\nFunctional g", None),
        ("(g min 2 xsd:boolean)(a)", Some(1)),
        ("(g min 3 xsd:boolean)(a)", None),
        ("(g min 3 xsd:integer[> 10, <= 13])(a)", Some(1)),
        ("(g min 3 xsd:integer[> 10, < 13])(a)", None),
        ("(g min 3 (not (xsd:integer or xsd:boolean or xsd:string)))(a)", Some(1)),
        ("Thing SubClassOf g some xsd:boolean\nThing HasKey (g)\nDistinct a, b, c", None),
        ("Thing SubClassOf g some xsd:boolean\nThing HasKey (g)\n(r min 3)(a)", Some(3)),
        ("Thing SubClassOf g some xsd:boolean\nFunctional g\nkey (g) for Thing\n(r min 3)(a)", None),
        ("Thing HasKey (r)\na != b, (r some (^r value b))(a)", Some(3)),
        ("Thing HasKey (r, g)\na != b, r(a, a), r(b, a), g(a, 1), g(b, 2)", Some(2)),
        (&format!("{features}\n(holds(g < r/g) and r some holds(g < r/g))(a)"), Some(3)),
        (&format!("{features}\nThing SubClassOf holds(g < r/g)"), None),
        (&format!("{features}\n(holds(g + g = h - 1))(a), h(a, 3)"), Some(1)),
        (&format!("{features}\n(holds(g + g = h))(a), h(a, 3)"), None),
        (&format!("{features}\n(holds(g = h) and g some xsd:string)(a)"), Some(1)),
        (&format!("{features}\n(holds(g <= h) and g some xsd:string)(a)"), None),
    ] {
        assert_eq!(smallest(kb, false), size, "{kb}");
    }
    let two = "Thing SubClassOf g some xsd:boolean\nA(a), B(b), C(c)";
    let pairs = "q() :- (g/^g(a, b) or g/^g(b, c) or g/^g(a, c))";
    assert_eq!(smallest_countermodel(two, pairs, &[]), None);
    assert_eq!(smallest_countermodel(two, "q() :- g/^g(a, b)", &[]), Some(2));
}

#[test]
fn unique_names_keep_individuals_apart() {
    assert_eq!(smallest("A(a), B(b), C(c)", true), Some(3));
    assert_eq!(smallest("r(a, b), r(a, c)\nFunctional r", true), None);
}

#[test]
fn smallest_countermodels() {
    let triangle = "r(a, b), r(b, c), r(c, a)\nThing SubClassOf A or B";
    assert_eq!(smallest_countermodel(triangle, "q() :- r(?x, ?y), ((A(?x), A(?y)) or (B(?x), B(?y)))", &[]), None);
    assert_eq!(smallest_countermodel(triangle, "q() :- r(?x, ?x)", &[]), Some(3));
    assert_eq!(smallest_countermodel(triangle, "q(?x, ?y) :- r/r(?x, ?y)", &["a", "c"]), None);
    assert_eq!(smallest_countermodel(triangle, "q(?x, ?y) :- r/r(?x, ?y)", &["a", "b"]), Some(3));
    assert_eq!(smallest_countermodel("A(a)", "q() :- A(stranger)", &[]), Some(2));
    assert_eq!(smallest_countermodel("(g some rdfs:Literal)(a)", "q(?x) :- g(?x, ?v)", &["a"]), None);
}
