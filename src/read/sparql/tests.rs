use itertools::Itertools;

use super::bounds::MAX_TOKENS;
use crate::logic::{KnowledgeBase, Pattern, Question};
use crate::read::MAX_NESTING;
use crate::read::kb::tests::{ask, load, on_big_stack, reading, slips};

fn example() -> KnowledgeBase {
    load("prefix : <http://a.org/>\n:A(:a), :B(:b), :r(:a, :b), :s(:a, :b), :g(:a, 1)")
}

fn assert_readings(kb: &KnowledgeBase, cases: &[(&str, &str)]) {
    for (query, expected) in cases {
        assert_eq!(reading(kb, query), *expected, "{query}");
    }
}

fn columns(query: &str) -> Vec<String> {
    let Question::Select { columns, .. } = ask(&mut example(), query).unwrap().0 else { panic!("{query}") };
    columns
}

#[test]
fn patterns_become_rules() {
    assert_readings(
        &example(),
        &[
            ("SELECT ?x WHERE { ?x a :A ; :r ?y , :b . }", "q(?x) :- A(?x), r(?x, ?y), r(?x, b)"),
            ("select distinct $x{?x :r [ rdf:type :B ]}", "q(?x) :- B(?_:b0), r(?x, ?_:b0)"),
            (
                "ASK { _:x :g 1, \"é # \"@EN, '''a\n}'''^^xsd:token }",
                "q() :- g(?_:b0, 1), g(?_:b0, \"é # \"@en), g(?_:b0, \"a\\n}\"^^xsd:token)",
            ),
            (
                "ASK { ?x :r ?y { ?y a :A } UNION { ?y a :B } UNION { ?y :s ?x } }",
                "q() :- r(?x, ?y), (A(?y) or B(?y) or s(?y, ?x))",
            ),
            ("ASK { ?x (:r|^:s/:r?/:s+)* ?y }", "q() :- ((r | ^s/r?/s+)*)(?x, ?y)"),
            ("ASK { ?x :r/^:s ?y }", "q() :- r(?x, ?_:b0), s(?y, ?_:b0)"),
            ("ASK { ?x a owl:Thing ; owl:sameAs :a }", "q() :- Thing(?x), [Thing](?x, a)"),
            ("# FILTER\nBASE <http://a.org/> PREFIX limit: <> ASK { ?optional <r> limit:b }", "q() :- r(?optional, b)"),
            ("ASK {}", "q() :- "),
        ],
    );
}

#[test]
fn bare_names_are_reached_by_the_empty_prefix_or_a_relative_iri() {
    assert_readings(
        &load("parent(ann, bob)"),
        &[
            ("SELECT ?x { :ann :parent ?x }", "q(?x) :- parent(ann, ?x)"),
            ("SELECT ?x { <ann> <parent> ?x }", "q(?x) :- parent(ann, ?x)"),
        ],
    );
}

#[test]
fn columns_come_as_they_are_written() {
    assert_eq!(columns("SELECT ?y ?x { ?x :r ?y }"), ["y", "x"]);
    assert_eq!(columns("SELECT * { ?z :r [] ; :s ?a }"), ["z", "a"]);
    assert_eq!(columns("SELECT * { :a :r :b }"), [""; 0]);
}

#[test]
fn branches_that_bind_different_columns_are_parts() {
    assert_readings(
        &example(),
        &[
            ("SELECT ?x { ?x a :A { ?x :r ?y } UNION { ?z a :B } }", "q(?x) :- A(?x), (r(?x, ?y) or B(?z))"),
            (
                "SELECT ?x ?y { ?x a :A { ?x :r ?y } UNION { ?x a :B } UNION { ?x :s ?y } }",
                "q(?x) :- A(?x), B(?x)\nq(?x, ?y) :- A(?x), (r(?x, ?y) or s(?x, ?y))",
            ),
            (
                "SELECT ?x ?y { { ?x a :A } UNION { ?y a :A } { ?x a :B } UNION { ?y a :B } }",
                "q(?x) :- A(?x), B(?x)\nq(?x, ?y) :- (A(?x), B(?y) or A(?y), B(?x))\nq(?y) :- A(?y), B(?y)",
            ),
            ("SELECT ?x ?z { ?x a :A }", "q(?x) :- A(?x)\n1: a column stays empty: the pattern has no `?z`"),
        ],
    );
    let unions = (0..40).map(|n| format!("{{ ?x{n} a :A }} UNION {{ ?y{n} a :A }}")).join(" ");
    assert!(reading(&example(), &format!("SELECT * {{ {unions} }}")).ends_with("in too many different ways"));
}

#[test]
fn a_negated_set_is_the_union_of_the_other_properties() {
    assert_readings(
        &example(),
        &[("ASK { ?x !(a|:r) ?y }", "q() :- (s | g)(?x, ?y)"), ("ASK { ?x !(^a|^:g|^:s) ?y }", "q() :- r(?y, ?x)")],
    );
    assert_readings(
        &load("r(a, b), s(a, b), rdfs:label(a, \"A\")"),
        &[("ASK { ?x !(:r|rdfs:label) ?y }", "q() :- s(?x, ?y)")],
    );
}

#[test]
fn class_expressions_become_concepts() {
    let cases = [
        ("owl:unionOf (:A [ owl:complementOf :B ])", "A or not B"),
        ("a owl:Class; owl:intersectionOf (:A [ owl:oneOf (:a :b) ])", "A and {a, b}"),
        ("a owl:Restriction; owl:onProperty [ owl:inverseOf :r ]; owl:allValuesFrom :A", "^r only A"),
        ("owl:onProperty :r; owl:hasValue :a", "r value a"),
        ("owl:onProperty :r; owl:hasSelf true", "r Self"),
        ("owl:onProperty :r; owl:maxQualifiedCardinality 2; owl:onClass :B", "r max 2 B"),
        ("owl:onProperty :g; owl:minCardinality 2", "g min 2 rdfs:Literal"),
        (
            "owl:onProperty :g; owl:someValuesFrom [ owl:onDatatype xsd:integer; owl:withRestrictions ([ xsd:minExclusive 0 ]) ]",
            "g some xsd:integer[> 0]",
        ),
    ];
    for (expression, concept) in cases {
        let rule = reading(&example(), &format!("q() :- ({concept})(?x)"));
        assert_eq!(reading(&example(), &format!("ASK {{ ?x a [ {expression} ] }}")), rule);
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let cases = [
        ("SELECT * {\nGRAPH ?g { ?x :r ?y } }", "GRAPH"),
        ("SELECT * {\nSERVICE <http://a.org/> { ?x :r ?y } }", "SERVICE"),
        ("SELECT *\nFROM <http://a.org/> { ?x :r ?y }", "FROM"),
        ("\nDESCRIBE :a", "DESCRIBE"),
        ("\nINSERT DATA { :a :r :b }", "Update"),
        ("ASK {\n<< :a :r :b >> :s ?y }", "triple term"),
        ("ASK { ?x :g ?y FILTER\n:f(?y) }", "this function"),
        ("ASK { ?x\nowl:onProperty :r }", "a class expression that stands alone"),
        ("ASK { ?x\n:r [ owl:complementOf :A ] }", "a class expression in the place of an individual"),
        ("SELECT\n?c { ?x a ?c . ?c owl:complementOf :A }", "`?c` as a class expression that is selected or looked at"),
    ];
    for (query, feature) in cases {
        assert_eq!(reading(&example(), query), format!("2: this SPARQL feature is not supported: {feature}"));
    }
    let (malformed, typical) = ("2: these triples are not one whole class expression", "?x arbory:typicalOf ?c");
    assert_readings(
        &example(),
        &[
            ("ASK { :A\nowl:unionOf ?l }", "2: the schema vocabulary `owl:unionOf` is not supported as a property"),
            ("ASK { ?x a\nowl:Ontology }", "2: the schema vocabulary `owl:Ontology` is not supported as a class"),
            ("ASK { ?x a [\nowl:someValuesFrom :A ] }", malformed),
            ("ASK { ?x a [ owl:onProperty :r;\nowl:cardinality ?n ] }", malformed),
            ("ASK { ?x a [\nowl:unionOf _:l ] . _:l rdf:first :A; rdf:rest _:l }", malformed),
            (
                "ASK { ?x\na [ owl:onProperty :g; owl:allValuesFrom :A ] }",
                "2: expected a class, found a datatype or a mixture of the two",
            ),
            (
                &format!("SELECT * {{ {typical} }}"),
                "1: a typical member has no name, so it cannot be selected, looked at or annotated",
            ),
            ("SELECT * { ?x :r ?y } LIMIT 1", "1: only a plain query can be explained, shown or rewritten"),
        ],
    );
}

#[test]
fn faults_are_located() {
    assert_readings(
        &example(),
        &[
            ("ASK {\n?x a :AA }", "q() :- :AA(?x)\n2: the knowledge base has no class `:AA`; the nearest is `A`"),
            ("ASK\n{ ?x a :A", "2: this `{` is not closed: expected `}`"),
            ("ASK {\n?x (:r ?y }", "2: expected `)`, found `}`"),
            ("ASK {\n?x :g 'one }", "2: this string is not closed"),
            ("ASK {\n?x r ?y }", "2: expected a keyword, a variable or a name, found `r`"),
            ("ASK {\n?x ex:r ?y }", "2: the prefix `ex:` is not declared: expected `prefix ex: <…>` before it"),
            ("ASK { ?x :r ?y .\n?y :r }", "2: `}` cannot stand here in SPARQL"),
            ("ASK { ?x :r ?y\n?z\n:r ?y }", "2: `?z` cannot stand here in SPARQL"),
            ("SELECT ?x,\n?y { ?x :r ?y }", "1: `?x,` cannot stand here in SPARQL"),
            ("SELECT ?x\n?x { ?x :r ?y }", "2: `?x` is selected twice"),
            ("ASK { { _:a :r ?y } UNION {\n_:a :r ?z } }", "2: `_:a` cannot stand here in SPARQL"),
            ("ASK { _:a :r ?y BIND(1 AS ?z)\n_:a a :A }", "2: `_:a` cannot stand on both sides of BIND or VALUES"),
            ("PREFIX ex <http://a.org/>\nASK {}", "1: expected a prefix such as `ex:`, found `ex`"),
            ("ASK {\n?x a 1 }", "2: expected a class, found \"1\"^^<http://www.w3.org/2001/XMLSchema#integer>"),
        ],
    );
}

#[test]
fn size_and_nesting_are_bounded() {
    on_big_stack(|| {
        let mut kb = example();
        let unions = format!("ASK {{ {} }}", ["{ ?x a :A }"; 10_000].join(" UNION "));
        let Question::Ask(query) = ask(&mut kb, &unions).unwrap().0 else { panic!() };
        assert!(matches!(query.body, Pattern::Or(branches) if branches.len() == 10_000));

        assert!(reading(&kb, "ASK { ?x a _:c . _:c owl:complementOf _:c }").contains("contains itself"));
        let shared = (0..40).map(|n| format!("_:c{n} owl:unionOf (_:c{0} _:c{0}) .", n + 1)).join(" ");
        assert!(reading(&kb, &format!("ASK {{ ?x a _:c0 . {shared} }}")).contains("more than 100000 parts"));
        assert!(reading(&kb, &format!("ASK {{ {} }}", "OPTIONAL {} ".repeat(1001))).contains("at most 1000 of"));

        let path = |steps| format!("ASK {{ ?x {}:r ?y }}", ":r/".repeat(steps));
        assert!(ask(&mut kb, &path(MAX_TOKENS / 2 - 3)).is_ok());
        assert!(reading(&kb, &path(MAX_TOKENS)).contains("at most 100000 tokens"));

        for (before, open, inner, close, after) in
            [("", "{", "", "}", ""), ("?x", "(", ":r", ")*", "?y"), ("?x :r", "[ :r", "?y", "]", "")]
        {
            let nest =
                |depth| format!("ASK {{ {before} {} {inner} {} {after} }}", open.repeat(depth), close.repeat(depth));
            assert!(ask(&mut kb, &nest(MAX_NESTING - 1)).is_ok());
            assert_eq!(reading(&kb, &nest(MAX_NESTING)), format!("1: brackets may nest at most {MAX_NESTING} deep"));
        }
    });
}

#[test]
fn every_slip_is_read_or_located() {
    let query = r#"PREFIX é: <http://a.org/> SELECT ?x ?y { ?x a é:A ; !(a|:r)/^<s>* [ a [ owl:unionOf (:A :B) ]; :g "\"1"@en, 2.5 ] {?y :r\. _:b} UNION {} }"#;
    let mut kb = example();
    ask(&mut kb, query).unwrap();
    for slip in slips(query, 5000) {
        if let Err(error) = ask(&mut kb, &slip) {
            assert_eq!(error.line(), Some(1), "{slip}");
        }
    }
}
