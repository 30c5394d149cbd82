use std::collections::BTreeSet;

use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{BlankNode, Graph, Literal, NamedNode, NamedOrBlankNode, Triple};
use oxrdfio::{RdfFormat, RdfParser};

use super::turtle;
use crate::logic::vocabulary::{OWL, RDF, RDFS};
use crate::logic::{Kind, KnowledgeBase, Term};
use crate::read::LoadOptions;
use crate::read::decode::Text;
use crate::read::rdf::{Document, Triples, read_turtle, read_xml};
use crate::read::testing::{clean, error, load, survives_damage, text};

const BASE: &str = "http://e.test/base";

/// RDF/XML whose `body` begins on line 2.
fn xml(body: &str) -> String {
    let namespaces =
        format!("xmlns='http://e.test/o#' xmlns:e='http://e.test/e/' xmlns:owl='{OWL}' xmlns:rdfs='{RDFS}'");
    format!("<rdf:RDF xmlns:rdf='{RDF}' {namespaces}>\n{body}\n</rdf:RDF>")
}

fn every_form_of_xml() -> String {
    let body = r##"<A rdf:about="a" e:name="A &amp; B" rdf:type="#T" xml:lang="en">
  <!-- a comment -->
  <p rdf:resource="&e;b"/> <p rdf:nodeID="n"/> <p e:q="x"/> <p/>
  <p>caf&#233; &e;</p> <p xml:lang="de">ja</p> <p rdf:datatype="&e;D">1</p>
  <p rdf:ID="said"> <rdf:Description rdf:nodeID="n" xml:base="http://e.test/x/y"> <q rdf:resource=".."/>
  </rdf:Description> </p>
  <p rdf:parseType="Resource"> <rdf:li>one</rdf:li> <rdf:li rdf:resource=""/> </p>
  <p rdf:parseType="Collection"> <B rdf:ID="c"/> <rdf:Description/> </p> <q rdf:parseType="Collection"/>
</A>"##;
    format!("<?xml version='1.0'?><!DOCTYPE rdf:RDF [ <!ENTITY e \"http://e.test/e/\"> ]>{}", xml(body))
}

fn our_graph(format: RdfFormat, document: &str) -> Graph {
    let (mut kb, mut triples, input) = (KnowledgeBase::default(), Triples::default(), text("a", document));
    let (text, budget) = (Text::open(&input).unwrap(), arbory_automata::Budget::default());
    let document = Document::new(kb.add_file("a"), &mut kb, &mut triples, &budget);
    match format {
        RdfFormat::RdfXml => read_xml(text, BASE, document).unwrap(),
        _ => read_turtle(text, BASE, &LoadOptions::default(), document).unwrap(),
    };
    let term = |name| match kb.names.term(name) {
        Term::Iri(iri) => oxrdf::Term::from(NamedNode::new(iri).unwrap()),
        Term::Blank(label) => BlankNode::new(label).unwrap().into(),
        Term::Literal(literal) => match literal.language {
            Some(language) => Literal::new_language_tagged_literal(literal.text, language).unwrap().into(),
            None => Literal::new_typed_literal(literal.text, NamedNode::new(literal.datatype).unwrap()).into(),
        },
    };
    let triple = |[subject, predicate, object]: [oxrdf::Term; 3]| {
        Triple::new(NamedOrBlankNode::try_from(subject).unwrap(), NamedNode::try_from(predicate).unwrap(), object)
    };
    triples.all.iter().map(|found| triple(found.names().map(term))).collect()
}

fn assert_agrees_with_oxigraph(format: RdfFormat, document: &str) {
    let quads = RdfParser::from_format(format).with_base_iri(BASE).unwrap().for_slice(document);
    let mut graphs = [our_graph(format, document), quads.map(|quad| Triple::from(quad.unwrap())).collect()];
    graphs.iter_mut().for_each(|graph| graph.canonicalize(CanonicalizationAlgorithm::Unstable));
    let [ours, theirs] = graphs.map(|graph| graph.iter().map(|triple| triple.to_string()).collect::<BTreeSet<_>>());
    assert_eq!(ours, theirs);
}

#[test]
fn rdf_xml_agrees_with_oxigraph() {
    assert_agrees_with_oxigraph(RdfFormat::RdfXml, &every_form_of_xml());
    assert_agrees_with_oxigraph(
        RdfFormat::RdfXml,
        &format!("<e:A xmlns:e='http://e.test/' xmlns:r='{RDF}' r:ID='a'/>"),
    );
}

#[test]
fn the_three_ways_through_turtle_agree_with_oxigraph() {
    let document = r#"<http://e.test/a> <http://e.test/p> _:x .
_:x <http://e.test/p> "plain" .
_:x <http://e.test/p> "1"^^<http://e.test/D>.
_:x <http://e.test/p> "a\"\u00e9"@EN-gb . # escaped
<> a <#A> .
<http://e.test/a> <http://e.test/p> "x"@de .
@prefix : <http://e.test/> .
:a :p _:x, [ :q (1 2.5) ], """two
<http://e.test/a> <http://e.test/b> <http://e.test/c> .
lines""" ."#;
    assert_agrees_with_oxigraph(RdfFormat::Turtle, document);
    survives_damage("a.ttl", document);
}

#[test]
fn named_graphs_are_merged() {
    let quads = "<http://e.test/a> <http://e.test/p> <http://e.test/b> <http://e.test/graph> .";
    assert_eq!(clean(&[text("a.nq", quads)]), ["p(a, b)"]);
    assert_eq!(clean(&[turtle("GRAPH :g { :a :p :b }")]), ["p(a, b)"]);
}

#[test]
fn text_keeps_its_spaces_and_may_lose_its_language() {
    let document = xml("<A rdf:about='http://e.test/a' xml:lang='en'><p xml:lang=''> <![CDATA[<&]]></p><q> </q></A>");
    assert_eq!(clean(&[text("a", &document)]), ["A(a)", "p(a, \" <&\")", "q(a, \" \"@en)"]);
}

#[test]
fn an_xml_literal_is_made_canonical() {
    let document = xml("<A><p rdf:parseType='Literal'>1 &lt; <b z='\"' e:k='v' a='1'><i/><!--c--></b>\n</p></A>");
    let (kb, _) = load(&[text("a", &document)], &LoadOptions::default()).unwrap();
    let Term::Literal(literal) = kb.names.term(kb.values[0].arguments[1]) else { panic!("a value is a literal") };
    let start = r#"<b xmlns="http://e.test/o#" xmlns:e="http://e.test/e/" a="1" z="&quot;" e:k="v">"#;
    assert_eq!(literal.text, format!("1 &lt; {start}<i></i><!--c--></b>\n"));
    assert_eq!(literal.datatype, format!("{RDF}XMLLiteral"));
}

#[test]
fn statements_and_facts_carry_their_lines() {
    let in_xml = xml("<owl:Class rdf:ID='A'>\n<rdfs:subClassOf rdf:resource='#B'/></owl:Class>\n\n<A rdf:ID='a'/>");
    for input in [text("a", &in_xml), turtle(":A a owl:Class ;\n  rdfs:subClassOf :B .\n\n:a a :A .")] {
        let (kb, _) = load(&[input], &LoadOptions::default()).unwrap();
        assert_eq!((kb.statements[0].origin.line, kb.memberships[0].origin.line), (3, 5));
    }
}

#[test]
fn blank_nodes_of_different_files_stay_apart() {
    let inputs = [
        turtle("_:x a :A . [] a :A . _:x a :B ."),
        turtle("_:x a :A . [] a :A ."),
        text("a", &xml("<A rdf:nodeID='x'/>")),
    ];
    let (kb, _) = load(&inputs, &LoadOptions::default()).unwrap();
    assert_eq!(kb.names.of_kind(Kind::Individual).count(), 5);
    assert_eq!(clean(&inputs), clean(&inputs));
}

#[test]
fn rdf_xml_that_is_cut_off_is_an_error() {
    let document = every_form_of_xml();
    for end in 0..document.len() {
        assert!(load(&[text("a.rdf", &document[..end])], &LoadOptions::default()).is_err(), "{}", &document[..end]);
    }
    survives_damage("a.rdf", &document);
}

#[test]
fn faults_in_xml_are_located() {
    let cases = [
        ("<A></B>", "bad XML"),
        ("<x:A/>", "the prefix of `x:A` is not declared"),
        ("<A xmlns=''/>", "`<A>` is in no namespace"),
        ("<A>stray\n</A>", "expected an element, found the text `stray`"),
        ("<A><p><B/><B/></p></A>", "expected the end of the property, found `<B>`"),
        ("<A><p rdf:resource='b'>x</p></A>", "expected an element, found the text `x`"),
        ("<A><p rdf:about='b'/></A>", "the attribute `about` is out of place in `<p>`"),
        ("<A rdf:about='a' rdf:nodeID='n'/>", "the attribute `nodeID` is out of place"),
        ("<A><rdf:Description/></A>", "`<rdf:Description>` is out of place"),
        ("<A rdf:about='&e;a'/>", "`&e;` is no declared entity"),
    ];
    for (body, message) in cases {
        let error = error(&[text("a", &xml(&format!("\n{body}")))]);
        assert!(error.starts_with(&format!("a:3: {message}")), "{error}");
    }
}

#[test]
fn faults_in_turtle_are_located() {
    let triple = "<http://e.test/a> <http://e.test/p> <http://e.test/b> .";
    assert!(
        error(&[text("a", &format!("{triple}\n{triple}\n<a> <b> oops .\n{triple}"))])
            .starts_with("a:3: invalid Turtle")
    );
    assert!(error(&[turtle(":a :p :b .\n:a x:p :b .")]).starts_with("a.ttl:3: invalid Turtle"));
    assert!(error(&[turtle(":a :p :b ;\n:q :c")]).starts_with("a.ttl:3: invalid Turtle"));
}

#[test]
fn a_long_list_may_be_written_nested() {
    let cell = "<rdf:Description><rdf:first rdf:resource='#a'/><rdf:rest>";
    let (open, close) = (cell.repeat(20_000), "</rdf:rest></rdf:Description>".repeat(20_000));
    let list = format!("{open}<rdf:Description rdf:about='{RDF}nil'/>{close}");
    let document = xml(&format!("<owl:Class rdf:ID='A'><owl:oneOf>{list}</owl:oneOf></owl:Class>"));
    assert_eq!(clean(&[text("a", &document)])[0].matches(", ").count(), 19_999);
}
