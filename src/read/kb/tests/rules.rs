use super::*;
use crate::logic::{RoleNode, Term};

const FAMILY: &str = "Deity(zeus), Mortal(ann), parent(ann, zeus), age(ann, 42)";

#[test]
fn rules_read_as_they_are_written() {
    let kb = load(FAMILY);
    for rule in [
        "q(?x) :- parent+(?x, ?y), (Deity(?y) or Mortal(?y), parent(?y, zeus))",
        "q(?y, ?x) :- parent*/[Deity]/^parent(?x, ?y)",
        "q() :- (parent min 2 (not Deity))(ann), age(?x, 42)",
    ] {
        assert_eq!(reading(&kb, rule), rule);
    }
}

#[test]
fn shorthands_are_spelt_out() {
    let kb = load(FAMILY);
    let cases = [
        ("q(?x) :- not Deity(?x)", "q(?x) :- (not Deity)(?x)"),
        ("q(?x) :- ?x = ann", "q(?x) :- [Thing](?x, ann)"),
        ("q(?v) :- xsd:integer[> 7](?v)", "q(?v) :- ([xsd:integer[> 7]])(?v, ?v)"),
        ("# who?\nask(?x)\n  ← Deity(?x)\n  ∧ Mortal(?x).\n", "q(?x) :- Deity(?x), Mortal(?x)"),
        ("select() :- Deity(?x)", "q() :- Deity(?x)"),
    ];
    for (rule, expected) in cases {
        assert_eq!(reading(&kb, rule), expected);
    }
}

#[test]
fn the_head_gives_the_kind_of_question() {
    let mut kb = load(FAMILY);
    assert!(matches!(ask(&mut kb, "q() :- Deity(?x)").unwrap().0, Question::Ask(_)));
    let question = ask(&mut kb, "q(?y, ?x) :- parent(?x, ?y)").unwrap().0;
    assert!(matches!(question, Question::Select { columns, .. } if columns == ["y", "x"]));
}

#[test]
fn a_step_has_the_kind_that_the_knowledge_base_gives_it() {
    let mut kb = load(FAMILY);
    let Question::Ask(query) = ask(&mut kb, "q() :- age(?x, ?y)").unwrap().0 else { panic!() };
    assert!(matches!(query.body, Pattern::Path(role, ..) if matches!(kb.expressions[role], RoleNode::DataProperty(_))));
}

#[test]
fn a_missing_name_gets_the_nearest_and_is_not_declared() {
    let (mut kb, rule) = (load(FAMILY), "q() :- Diety(?x),\nparnet(?x, zues), Diety(?y)");
    assert_eq!(
        reading(&kb, rule).lines().skip(1).collect_vec(),
        [
            "1: the knowledge base has no class `Diety`; the nearest is `Deity`",
            "2: the knowledge base has no property `parnet`; the nearest is `parent`",
            "2: the knowledge base has no individual `zues`; the nearest is `zeus`",
        ]
    );
    ask(&mut kb, rule).unwrap();
    for name in ["Diety", "parnet", "zues"] {
        assert!(!kb.names.is_entity(kb.names.find(Term::Iri(name)).unwrap()));
    }
}

#[test]
fn many_missing_names_are_all_told() {
    let rule = format!("q() :- {}", (0..18).map(|n| format!("A{n}(?x)")).join(", "));
    let reading = reading(&load(FAMILY), &rule);
    assert_eq!(reading.matches("has no class").count(), 16);
    assert!(reading.ends_with("the knowledge base also lacks `A16`, `A17`"));
}

#[test]
fn a_name_in_the_wrong_namespace_is_shown_in_full() {
    let kb = load("<http://a.org/Deity>(zeus)");
    assert_eq!(
        reading(&kb, "q() :- <http://b.org/Deity>(?x)").lines().last().unwrap(),
        "1: the knowledge base has no class `<http://b.org/Deity>`; the nearest is `<http://a.org/Deity>`"
    );
}

#[test]
fn errors_say_where_and_what_was_expected() {
    let kb = load(FAMILY);
    let cases = [
        ("", "1: expected a rule such as `q(?x) :- A(?x)`, or SPARQL, found the end of the text"),
        ("Deity(?x)", "1: expected `:-`, found the end of the text"),
        ("q(x) :- Deity(x)", "1: expected an answer variable such as `?x`, found `x`"),
        ("q(?x, ?x) :- Deity(?x)", "1: `?x` stands twice in the head"),
        ("q(?z) :- Deity(?x)", "1: the answer variable `?z` does not occur in the body"),
        ("q() :- Deity(?x)\nMortal(?x)", "2: expected `,`, `or` or the end of the query, found `Mortal`"),
        ("q() :- not parent(?x, ?y)", "1: `not` before a role atom is not supported in a query"),
        ("q() :- parent(?x, ?y), ?x != ?y", "1: inequality (`!=`) is not supported in a query"),
        ("q() :- (parent value ?y)(?x)", "1: expected the name of an individual, found a variable: `?y`"),
        (
            "q() :- rdfs:label(?x, ?y)",
            "1: `rdfs:label` is an annotation property, and annotations are not reasoned over",
        ),
    ];
    for (rule, expected) in cases {
        assert_eq!(reading(&kb, rule), expected);
    }
}
