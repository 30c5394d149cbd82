use crate::read::testing::{clean, error, facts, load, loaded, survives_damage, text};
use crate::read::{Input, LoadOptions};

const SAMPLE: &str = r#"format-version: 1.4
ontology: x
default-namespace: body
idspace: E http://e.test/ "an example"
owl-axioms: Prefix(:=<http://e.test/>)\nOntology(\nSubClassOf(:A :B)\n)

[Term] ! a comment
id: X:1
name: 5" left\Whand {source="me"} ! no part of the name
def: "Not \"right\"! [really]" [PMID:1 "a ] b", url:http\://e.test]
synonym: "sinistra" EXACT []
xref: Y:2 "there"
is_a: X:2 {source="a, b"} ! hand
relationship: part_of E:arm
relationship: seen_in X:9
property_value: E:size "7" xsd:integer
is_obsolete: false

[Typedef]
id: part_of
xref: OTHER:1
xref: BFO:0000050
is_transitive: true
is_symmetric: false

[Typedef]
id: seen_in
is_metadata_tag: true

[Instance]
id: X:me
instance_of: X:1
relationship: part_of X:you
"#;

fn obo(frames: &str) -> Input {
    text("a.obo", &format!("ontology: x\n{frames}"))
}

/// The frame of `X:A` or `X:r` with `clauses` says what `axioms` says.
fn assert_same(frame: &str, clauses: &str, axioms: &str) {
    let prefixes = "Prefix(:=<http://purl.obolibrary.org/obo/X_>) Prefix(obo:=<http://purl.obolibrary.org/obo/>)";
    let functional = text("a.ofn", &format!("{prefixes} Ontology({axioms})"));
    let ours = clean(&[text("a.ofn", &format!("{prefixes} Ontology()")), obo(&format!("{frame}\n{clauses}"))]);
    assert_eq!(ours, clean(&[functional]), "{clauses}");
}

#[test]
fn a_whole_file() {
    let inputs = [text("a", SAMPLE)];
    let content = [
        "A SubClassOf B",
        "Transitive obo:BFO_0000050",
        "obo:BFO_0000050(obo:X_me, obo:X_you)",
        "obo:X_1 SubClassOf obo:BFO_0000050 some arm",
        "obo:X_1 SubClassOf obo:X_2",
        "obo:X_1(obo:X_me)",
    ];
    assert_eq!(clean(&inputs), content);
    let (kb, _) = load(&inputs, &LoadOptions::default()).unwrap();
    let annotations = [
        r#"rdfs:label(obo:X_1, "5\" left hand")"#,
        r#"obo:IAO_0000115(obo:X_1, "Not \"right\"! [really]")"#,
        r#"oboInOwl:hasExactSynonym(obo:X_1, "sinistra")"#,
        r#"oboInOwl:hasDbXref(obo:X_1, "Y:2")"#,
        "seen_in(obo:X_1, obo:X_9)",
        "size(obo:X_1, 7)",
        "owl:deprecated(obo:X_1, false)",
        r#"oboInOwl:hasOBONamespace(obo:X_1, "body")"#,
        r#"oboInOwl:id(obo:X_1, "X:1")"#,
    ];
    assert_eq!(facts(&kb, &kb.annotations[..9]), annotations);
    assert_eq!(kb.statements.iter().map(|statement| statement.origin.line).collect::<Vec<_>>(), [5, 13, 14, 23]);
    survives_damage("a.obo", SAMPLE);
}

#[test]
fn clauses_of_a_term() {
    let term = |clauses, axioms| assert_same("[Term]\nid: X:A", clauses, axioms);
    term("equivalent_to: X:B\ndisjoint_from: X:C", "EquivalentClasses(:A :B) DisjointClasses(:A :C)");
    term("union_of: X:B\nunion_of: X:C", "EquivalentClasses(:A ObjectUnionOf(:B :C))");
    term(
        "intersection_of: X:B\nintersection_of: X:r X:C",
        "EquivalentClasses(:A ObjectIntersectionOf(:B ObjectSomeValuesFrom(:r :C)))",
    );
    term(
        "is_a: X:B {gci_relation=\"X:r\", gci_filler=\"X:C\"}",
        "SubClassOf(ObjectIntersectionOf(:A ObjectSomeValuesFrom(:r :C)) :B)",
    );
    term("relationship: X:r X:B\n[Typedef]\nid: X:r\nis_class_level: true", "SubClassOf(:A ObjectHasValue(:r :B))");
}

#[test]
fn qualifiers_of_a_relationship() {
    let cases = [
        ("cardinality=\"2\"", "ObjectExactCardinality(2 :r :B)"),
        ("cardinality=0", "ObjectAllValuesFrom(:r ObjectComplementOf(:B))"),
        ("maxCardinality=\"3\"", "ObjectMaxCardinality(3 :r :B)"),
        (
            "minCardinality=1, maxCardinality=3",
            "ObjectIntersectionOf(ObjectMinCardinality(1 :r :B) ObjectMaxCardinality(3 :r :B))",
        ),
        ("all_only=\"true\"", "ObjectAllValuesFrom(:r :B)"),
        (
            "all_only=true, all_some=true",
            "ObjectIntersectionOf(ObjectSomeValuesFrom(:r :B) ObjectAllValuesFrom(:r :B))",
        ),
    ];
    for (qualifiers, expression) in cases {
        let clause = format!("relationship: X:r X:B {{{qualifiers}}}");
        assert_same("[Term]\nid: X:A", &clause, &format!("SubClassOf(:A {expression})"));
    }
}

#[test]
fn clauses_of_a_relation() {
    let relation = |clauses, axioms| assert_same("[Typedef]\nid: X:r", clauses, axioms);
    relation("domain: X:A\nrange: X:B", "ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B)");
    relation("is_a: X:s\ninverse_of: X:t", "SubObjectPropertyOf(:r :s) InverseObjectProperties(:r :t)");
    relation(
        "equivalent_to: X:s\ndisjoint_from: X:t",
        "EquivalentObjectProperties(:r :s) DisjointObjectProperties(:r :t)",
    );
    relation("transitive_over: X:s", "SubObjectPropertyOf(ObjectPropertyChain(:r :s) :r)");
    relation("holds_over_chain: X:s X:t", "SubObjectPropertyOf(ObjectPropertyChain(:s :t) :r)");
    relation("is_functional: true\nis_anti_symmetric: true", "FunctionalObjectProperty(:r)");
}

#[test]
fn a_relation_may_be_defined_in_another_file() {
    let user = obo("[Term]\nid: X:1\nrelationship: part_of X:2");
    let relations = text("r.obo", "ontology: r\n[Typedef]\nid: part_of\nxref: BFO:0000050");
    assert_eq!(clean(&[user, relations]), ["obo:X_1 SubClassOf obo:BFO_0000050 some obo:X_2"]);
}

#[test]
fn unknown_tags_are_named() {
    let (content, warning) = loaded(&[obo("[Term]\nid: X:1\nisa: X:2")]);
    assert_eq!((content.len(), warning.as_str()), (0, "a.obo:4: unknown tags are read as annotations: `isa`"));
}

#[test]
fn faults_are_located() {
    let cases = [
        ("is_a X:2", "expected `tag: value`"),
        ("[Trem]", "expected `[Term]`"),
        ("[Term]", "expected `id:`"),
        ("id: X:2", "a frame has a second `id:`"),
        ("is_a: X:2 X:3", "expected one identifier after `is_a:`"),
        ("relationship: X:2", "expected two identifiers"),
        ("relationship: X:r X:2 {cardinality=two}", "expected a whole number"),
        ("is_a: X:2 {gci_filler=X:3}", "expected both `gci_relation` and `gci_filler`"),
        ("def: \"open []", "expected a closing `\"`"),
        ("is_obsolete: yes", "expected `true` or `false`"),
    ];
    for (line, message) in cases {
        let error = error(&[obo(&format!("[Term]\nid: X:1\n{line}"))]);
        assert!(error.starts_with(&format!("a.obo:4: {message}")), "{error}");
    }
    assert!(error(&[obo("owl-axioms: \\n\\nOntology(Oops())")]).starts_with("a.obo:2: in `owl-axioms`: expected"));
}
