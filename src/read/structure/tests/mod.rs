use std::collections::HashSet;

use super::Result;
use crate::logic::{Axiom, Concept, ConceptNode, Fact, Kind, KnowledgeBase, Name, RoleNode, Term};
use crate::read::{Header, MAX_NESTING, Source, functional, manchester, owl_xml};

type Reader = fn(&Source, &mut KnowledgeBase) -> Result<Header>;

const EVERY_CONSTRUCT: [(Reader, &str); 3] = [
    (functional::read, include_str!("every_construct.ofn")),
    (owl_xml::read, include_str!("every_construct.owx")),
    (manchester::read, include_str!("every_construct.omn")),
];

fn read_into(kb: &mut KnowledgeBase, reader: Reader, text: &str) -> Result<Header> {
    reader(&Source { file: kb.add_file("test"), name: "test".into(), text: text.into() }, kb)
}

fn read(reader: Reader, text: &str) -> KnowledgeBase {
    let mut kb = KnowledgeBase::default();
    read_into(&mut kb, reader, text).unwrap();
    kb
}

fn error(reader: Reader, text: &str) -> String {
    read_into(&mut KnowledgeBase::default(), reader, text).err().expect("an error").to_string()
}

fn ofn(axioms: &str) -> String {
    format!("Prefix(:=<http://e.test/o#>) Ontology({axioms})")
}

fn owx(axioms: &str) -> String {
    format!("<Ontology xml:base='http://e.test/o'>{axioms}</Ontology>")
}

fn omn(frames: &str) -> String {
    format!("Ontology: <http://e.test/o> {frames}")
}

fn name(kb: &KnowledgeBase, local: &str) -> Name {
    kb.names.find(Term::Iri(&format!("http://e.test/o#{local}"))).unwrap()
}

fn class(kb: &mut KnowledgeBase, local: &str) -> Concept {
    kb.expressions.concept(ConceptNode::Class(name(kb, local)))
}

fn rows<const N: usize>(facts: &[Fact<N>]) -> HashSet<(Name, [Name; N])> {
    facts.iter().map(|fact| (fact.predicate, fact.arguments)).collect()
}

fn take_axioms(kb: &mut KnowledgeBase) -> Vec<Axiom> {
    kb.statements.drain(..).map(|statement| statement.axiom).collect()
}

#[test]
fn the_three_syntaxes_give_the_same_axioms() {
    // One store and one file, so that equal expressions and blank nodes have equal indices.
    let mut kb = KnowledgeBase::default();
    let file = kb.add_file("test");
    let [functional, xml, manchester] = EVERY_CONSTRUCT.map(|(reader, text)| {
        let header = reader(&Source { file, name: "test".into(), text: text.into() }, &mut kb).unwrap();
        assert_eq!(header.iris, ["http://e.test/o", "http://e.test/o/1"]);
        assert_eq!(header.imports[0].0, "http://e.test/imported");
        assert_eq!(header.warnings, []);
        let [rule] = &header.skipped[..] else { panic!("one rule is skipped") };
        assert!(text.lines().nth(rule.line().unwrap() as usize - 1).unwrap().contains("Rule"));
        let memberships = rows(&std::mem::take(&mut kb.memberships));
        let pairs = [&mut kb.links, &mut kb.values, &mut kb.annotations].map(|facts| rows(&std::mem::take(facts)));
        (HashSet::<Axiom>::from_iter(take_axioms(&mut kb)), memberships, pairs, std::mem::take(&mut kb.prefixes))
    });
    assert_eq!((functional.0.len(), functional.1.len()), (39, 1));
    assert_eq!(functional.2.each_ref().map(HashSet::len), [2, 1, 2]);
    assert_eq!(functional, xml);
    assert_eq!(functional, manchester);
}

#[test]
fn every_name_gets_its_kind() {
    for (reader, text) in EVERY_CONSTRUCT {
        let kb = read(reader, text);
        let kinds = [Kind::Class, Kind::ObjectProperty, Kind::DataProperty, Kind::Individual, Kind::Value];
        assert_eq!(kinds.map(|kind| kb.names.of_kind(kind).count()), [4, 2, 2, 4, 11]);
    }
}

#[test]
fn shorthands_are_spelled_out() {
    let axioms = "\nSubClassOf(:A ObjectExactCardinality(2 :r))\nDisjointUnion(:A :B :C)\n\
                  ObjectPropertyAssertion(ObjectInverseOf(:r) :a :b)";
    let mut kb = read(functional::read, &ofn(axioms));
    assert_eq!(kb.statements.iter().map(|statement| statement.origin.line).collect::<Vec<_>>(), [2, 3, 3]);
    assert_eq!(rows(&kb.links), [(name(&kb, "r"), [name(&kb, "b"), name(&kb, "a")])].into());
    let [a, b, c] = ["A", "B", "C"].map(|local| class(&mut kb, local));
    let r = kb.expressions.role(RoleNode::Property(name(&kb, "r")));
    let mut concept = |node| kb.expressions.concept(node);
    let thing = concept(ConceptNode::Thing);
    let bounds = vec![concept(ConceptNode::AtLeast(2, r, thing)), concept(ConceptNode::AtMost(2, r, thing))];
    let expected = [
        Axiom::SubClass(a, concept(ConceptNode::And(bounds))),
        Axiom::Equivalent(vec![a, concept(ConceptNode::Or(vec![b, c]))]),
        Axiom::Disjoint(vec![b, c]),
    ];
    assert_eq!(take_axioms(&mut kb), expected);
}

#[test]
fn blank_nodes_of_different_files_differ() {
    let mut kb = read(functional::read, &ofn("ClassAssertion(:A _:x)"));
    read_into(&mut kb, manchester::read, &omn("Individual: _:x Types: A")).unwrap();
    assert_eq!(rows(&kb.memberships).len(), 2);
}

/// Reads `earlier`, and checks that `frames` then say what `axioms` do. Gives the number of warnings.
fn assert_manchester_means(earlier: &str, frames: &str, axioms: &str) -> usize {
    let mut kb = read(functional::read, &ofn(earlier));
    let header = read_into(&mut kb, manchester::read, &omn(frames)).unwrap();
    let found = take_axioms(&mut kb);
    read_into(&mut kb, functional::read, &ofn(axioms)).unwrap();
    assert_eq!(found, take_axioms(&mut kb), "{frames}");
    header.warnings.len()
}

#[test]
fn manchester_finds_the_kind_of_a_property() {
    let both = "Declaration(DataProperty(:p)) Declaration(ObjectProperty(:p))";
    for (earlier, restriction, meaning, warnings) in [
        ("", "p min 1 DataProperty: p", "DataMinCardinality(1 :p)", 0),
        ("Declaration(DataProperty(:p))", "p some T", "DataSomeValuesFrom(:p :T)", 0),
        ("", "p only (not xsd:int)", "DataAllValuesFrom(:p DataComplementOf(xsd:int))", 0),
        ("", "p max 1 {1}", "DataMaxCardinality(1 :p DataOneOf(\"1\"^^xsd:integer))", 0),
        ("", "p some {a}", "ObjectHasValue(:p :a)", 0),
        (both, "p value \"a\"", "DataHasValue(:p \"a\")", 0),
        (both, "p value a", "ObjectHasValue(:p :a)", 0),
        ("", "p min 1", "ObjectMinCardinality(1 :p)", 1),
    ] {
        let (frames, axioms) = (format!("Class: A SubClassOf: {restriction}"), format!("SubClassOf(:A {meaning})"));
        assert_eq!(assert_manchester_means(earlier, &frames, &axioms), warnings, "{restriction}");
    }
}

#[test]
fn manchester_reads_labels_and_extensions() {
    let earlier = "Declaration(Class(:B)) AnnotationAssertion(rdfs:label :B \"b's\")";
    assert_manchester_means(earlier, r"Class: 'a a' SuperClassOf: 'b\'s'", "SubClassOf(:B <http://e.test/o#a a>)");
    assert_manchester_means(
        "",
        "Class: A SubClassOf: B that r some Self OR r onlysome [B, C]",
        "SubClassOf(:A ObjectUnionOf(ObjectIntersectionOf(:B ObjectHasSelf(:r)) ObjectIntersectionOf(
           ObjectSomeValuesFrom(:r :B) ObjectSomeValuesFrom(:r :C) ObjectAllValuesFrom(:r ObjectUnionOf(:B :C)))))",
    );
}

#[test]
fn relative_iris_follow_the_writer() {
    let document = owx("<Declaration><Class IRI='/A'/></Declaration>");
    let signed = format!("{document}\n<!-- Generated by the OWL API (version 4) -->\n");
    for (text, iri) in [(document, "http://e.test/A"), (signed, "http://e.test/o/A")] {
        assert!(read(owl_xml::read, &text).names.find(Term::Iri(iri)).is_some(), "{iri}");
    }
}

#[test]
fn functional_errors_are_located() {
    for (axiom, message) in [
        ("SubClassOf(:A)", "`SubClassOf` needs another argument"),
        ("SubClassOf(:A :B :C)", "expected the end of `SubClassOf`, found `:C`"),
        ("SubClasOf(:A :B)", "expected an axiom, found `SubClasOf`"),
        ("SubClassOf(:A no:B)", "the prefix `no:` is not declared"),
        ("SubClassOf(:A B)", "expected a keyword and `(`, or a name with a prefix, found `B`"),
        ("SubObjectPropertyOf(ObjectPropertyChain(:r \"s\") :r)", "expected an object property, found `\"s\"`"),
        ("DataPropertyAssertion(:g :a \"b)", "this `\"` is never closed"),
        (
            "SubClassOf(:A ObjectMinCardinality(1000000000000000001 :r))",
            "expected a whole number from 0 to 1000000000000000000, found `1000000000000000001`",
        ),
    ] {
        assert_eq!(error(functional::read, &ofn(&format!("\n{axiom}"))), format!("test:2: {message}"));
    }
}

#[test]
fn xml_errors_are_located() {
    for (axiom, message) in [
        ("<Declaration><Class/></Declaration>", "`<Class>` needs the attribute `IRI`"),
        ("<DisjointClasses><Datatype IRI='a'/></DisjointClasses>", "expected a class expression, found `Datatype`"),
        ("<Declaration><Class IRI='&no;'/></Declaration>", "`&no;` is no declared entity and no character"),
        ("<Import>a<b/></Import>", "expected `</Import>`, found `<b>`"),
        ("words", "expected an element, found the text `words`"),
        ("<Declaration></Class>", "bad XML"),
    ] {
        let error = error(owl_xml::read, &owx(&format!("\n{axiom}")));
        assert!(error.starts_with(&format!("test:2: {message}")), "{error}");
    }
}

#[test]
fn manchester_errors_are_located() {
    let twins = "Class: A Annotations: rdfs:label \"x\" Class: B Annotations: rdfs:label \"x\" SubClassOf: 'x'";
    for (frame, message) in [
        ("Class: A SubClasOf: B", "expected a section or a new frame, found `SubClasOf:`"),
        ("Class: A Range: B", "expected a section or a new frame, found `Range:`"),
        ("Class: A SubClassOf: B and Class: B", "expected a class expression, found `Class:`"),
        ("Class: A SubClassOf: (B", "expected `)`, but the file ends"),
        ("Class: A SubClassOf: r some xsd:int ObjectProperty: r", "expected a class expression, found `xsd:int`"),
        ("Class: A SubClassOf: g some A DataProperty: g", "expected a data range, found `A`"),
        ("Class: A SubClassOf: Annotations: rdfs:label \"x\" 'x'", "no entity has the label 'x'"),
        (twins, "both <http://e.test/o#A> and <http://e.test/o#B> have the label 'x'"),
    ] {
        let error = error(manchester::read, &omn(&format!("\n{frame}")));
        assert!(error.starts_with(&format!("test:2: {message}")), "{error}");
    }
}

#[test]
fn entities_expand_within_bounds() {
    let doubling: String = (1..30).map(|level| format!("<!ENTITY e{level} '&e{0};&e{0};'>", level - 1)).collect();
    for (entities, message) in [
        (format!("<!ENTITY e0 ''>{doubling}"), "far more text"),
        ("<!ENTITY e29 '&e29;'>".to_owned(), "refers to itself"),
        ("<!ENTITY e29 SYSTEM 'elsewhere'>".to_owned(), "external entity"),
    ] {
        let error = error(owl_xml::read, &format!("<!DOCTYPE Ontology [{entities}]>{}", owx("<Import>&e29;</Import>")));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_file_cut_short_is_an_error() {
    for (reader, text) in &EVERY_CONSTRUCT[..2] {
        for end in (0..text.trim_end().len()).step_by(3) {
            assert!(error(*reader, &text[..end]).starts_with("test:"));
        }
    }
}

#[test]
fn damage_gives_a_located_error_or_none() {
    let mut random = fastrand::Rng::with_seed(1);
    let scraps = ["", "(", ")", "<", ">", "\"", "'", "\\", "é", "&", ",", ":", "\0", "^^", "[", " not ", "\u{feff}"];
    for (reader, text) in EVERY_CONSTRUCT {
        for _ in 0..1000 {
            let start = random.usize(..text.len());
            let end = text.len().min(start + random.usize(..12));
            let damaged = [&text[..start], scraps[random.usize(..scraps.len())], &text[end..]].concat();
            let error = read_into(&mut KnowledgeBase::default(), reader, &damaged).err();
            assert!(error.is_none_or(|error| error.line().is_some()), "{damaged}");
        }
    }
}

#[test]
fn nesting_is_bounded() {
    let check = || {
        for (depth, allowed) in [(MAX_NESTING, true), (MAX_NESTING + 1, false), (50 * MAX_NESTING, false)] {
            let nest = |open: &str, core: &str, close: &str| [&open.repeat(depth), core, &close.repeat(depth)].concat();
            let xml = nest("<ObjectComplementOf>", "<Class IRI='A'/>", "</ObjectComplementOf>");
            let documents: [(Reader, String); 4] = [
                (functional::read, ofn(&format!("DisjointClasses({})", nest("ObjectComplementOf(", ":A", ")")))),
                (owl_xml::read, owx(&format!("<DisjointClasses>{xml}</DisjointClasses>"))),
                (manchester::read, omn(&format!("DisjointClasses: {}", nest("(", "A", ")")))),
                (manchester::read, omn(&format!("DisjointClasses: {}", nest("r some ", "A", "")))),
            ];
            for (reader, text) in documents {
                let error = read_into(&mut KnowledgeBase::default(), reader, &text).err();
                let expected = (!allowed).then(|| format!("test:1: expressions nest more than {MAX_NESTING} deep"));
                assert_eq!(error.map(|error| error.to_string()), expected);
            }
        }
    };
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap();
}
