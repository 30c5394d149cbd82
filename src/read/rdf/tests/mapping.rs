use super::turtle;
use crate::logic::Kind;
use crate::read::testing::{clean, error, facts, load, loaded, text};
use crate::read::{Input, LoadOptions, MAX_NESTING};

const DECLARATIONS: &str = ":r a owl:ObjectProperty . :s a owl:ObjectProperty . :t a owl:ObjectProperty .
    :g a owl:DatatypeProperty . :h a owl:DatatypeProperty .";

fn functional(axioms: &str) -> Input {
    text("a.ofn", &format!("Prefix(:=<http://e.test/o#>) Ontology({axioms})"))
}

/// Each row is Turtle, `=`, and the same in functional syntax.
fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.trim().lines().map(|row| row.split_once(" = ").unwrap())
}

fn assert_same(triples: &str, axioms: &str) {
    let content = |input| {
        let (content, warnings) = loaded(&[input]);
        assert!(warnings.lines().all(|warning| warning.contains("gives no values to `:")), "{warnings}");
        content
    };
    let expected = content(functional(axioms));
    assert!(!expected.is_empty());
    assert_eq!(content(turtle(&format!("{triples} .\n{DECLARATIONS}"))), expected, "{triples}");
}

#[test]
fn every_class_expression() {
    let table = "
        owl:Thing = owl:Thing
        [ a owl:Class; owl:unionOf (:B owl:Nothing) ] = ObjectUnionOf(:B owl:Nothing)
        [ owl:intersectionOf (:B [ owl:complementOf :C ]) ] = ObjectIntersectionOf(:B ObjectComplementOf(:C))
        [ owl:oneOf (:a :b) ] = ObjectOneOf(:a :b)
        [ a owl:Restriction; owl:onProperty :r; owl:someValuesFrom :B ] = ObjectSomeValuesFrom(:r :B)
        [ owl:onProperty [ owl:inverseOf :r ]; owl:allValuesFrom :B ] = ObjectAllValuesFrom(ObjectInverseOf(:r) :B)
        [ owl:onProperty :r; owl:hasValue :a ] = ObjectHasValue(:r :a)
        [ owl:onProperty :r; owl:hasSelf true ] = ObjectHasSelf(:r)
        [ owl:onProperty :r; owl:minCardinality 1 ] = ObjectMinCardinality(1 :r)
        [ owl:onProperty :r; owl:maxQualifiedCardinality 2; owl:onClass :B ] = ObjectMaxCardinality(2 :r :B)
        [ owl:onProperty :r; owl:qualifiedCardinality 3; owl:onClass :B ] = ObjectExactCardinality(3 :r :B)
        [ owl:onProperty :g; owl:someValuesFrom xsd:integer ] = DataSomeValuesFrom(:g xsd:integer)
        [ owl:onProperties (:g); owl:allValuesFrom rdfs:Literal ] = DataAllValuesFrom(:g rdfs:Literal)
        [ owl:onProperty :g; owl:hasValue 'x'@EN ] = DataHasValue(:g \"x\"@en)
        [ owl:onProperty :g; owl:cardinality 3 ] = DataExactCardinality(3 :g)
        [ owl:onProperty :g; owl:maxCardinality '0' ] = DataMaxCardinality(0 :g)
        [ owl:onProperty :g; owl:minQualifiedCardinality 2; owl:onDataRange :D ] = DataMinCardinality(2 :g :D)";
    for (node, expression) in rows(table) {
        assert_same(&format!(":A rdfs:subClassOf {node}"), &format!("SubClassOf(:A {expression})"));
        let membership = format!("ClassAssertion(ObjectComplementOf({expression}) :a)");
        assert_same(&format!(":a a [ owl:complementOf {node} ]"), &membership);
    }
}

#[test]
fn every_data_range() {
    let table = "
        [ a rdfs:Datatype; owl:unionOf (xsd:int :D) ] = DataUnionOf(xsd:int :D)
        [ owl:intersectionOf (:D [ owl:datatypeComplementOf :E ]) ] = DataIntersectionOf(:D DataComplementOf(:E))
        [ a owl:DataRange; owl:oneOf ('a' 'b@de'^^rdf:PlainLiteral) ] = DataOneOf(\"a\" \"b\"@de)
        [ owl:onDatatype :D; owl:withRestrictions ([ xsd:pattern 'a' ]) ] = DatatypeRestriction(:D xsd:pattern \"a\")";
    for (node, range) in rows(table) {
        assert_same(&format!(":g rdfs:range {node}"), &format!("DataPropertyRange(:g {range})"));
        assert_same(
            &format!(":F a rdfs:Datatype; owl:equivalentClass {node}"),
            &format!("DatatypeDefinition(:F {range})"),
        );
    }
}

#[test]
fn every_axiom() {
    let table = "
        :A owl:equivalentClass :B; owl:disjointWith :C = EquivalentClasses(:A :B) DisjointClasses(:A :C)
        :A owl:unionOf (:B :C) = EquivalentClasses(:A ObjectUnionOf(:B :C))
        [ owl:complementOf :A ] rdfs:subClassOf :B = SubClassOf(ObjectComplementOf(:A) :B)
        [] a owl:AllDisjointClasses; owl:members (:A :B :C) = DisjointClasses(:A :B :C)
        :A owl:disjointUnionOf (:B :C) = DisjointUnion(:A :B :C)
        :A owl:hasKey (:r :g) = HasKey(:A (:r) (:g))
        :r rdfs:subPropertyOf [ owl:inverseOf :s ] = SubObjectPropertyOf(:r ObjectInverseOf(:s))
        :g rdfs:subPropertyOf owl:topDataProperty = SubDataPropertyOf(:g owl:topDataProperty)
        :r owl:propertyChainAxiom (:s :t) = SubObjectPropertyOf(ObjectPropertyChain(:s :t) :r)
        :r owl:equivalentProperty owl:bottomObjectProperty = EquivalentObjectProperties(:r owl:bottomObjectProperty)
        :g owl:propertyDisjointWith :h = DisjointDataProperties(:g :h)
        [] a owl:AllDisjointProperties; owl:members (:r :s :t) = DisjointObjectProperties(:r :s :t)
        :r owl:inverseOf :s = InverseObjectProperties(:r :s)
        :r rdfs:domain :A; rdfs:range :B = ObjectPropertyDomain(:r :A) ObjectPropertyRange(:r :B)
        :g rdfs:domain :A; a owl:FunctionalProperty = DataPropertyDomain(:g :A) FunctionalDataProperty(:g)
        :r a owl:InverseFunctionalProperty = InverseFunctionalObjectProperty(:r)
        :r a owl:TransitiveProperty, owl:SymmetricProperty = TransitiveObjectProperty(:r) SymmetricObjectProperty(:r)
        :r a owl:ReflexiveProperty, owl:AsymmetricProperty = ReflexiveObjectProperty(:r) AsymmetricObjectProperty(:r)
        [ owl:inverseOf :r ] a owl:IrreflexiveProperty = IrreflexiveObjectProperty(ObjectInverseOf(:r))
        :a owl:sameAs :b; owl:differentFrom :c = SameIndividual(:a :b) DifferentIndividuals(:a :c)
        [] a owl:AllDifferent; owl:members (:a :b :c) = DifferentIndividuals(:a :b :c)
        [] a owl:AllDifferent; owl:distinctMembers (:a :b) = DifferentIndividuals(:a :b)
        :a a owl:Nothing; :r :b = ClassAssertion(owl:Nothing :a) ObjectPropertyAssertion(:r :a :b)
        :a owl:bottomObjectProperty :b = ObjectPropertyAssertion(owl:bottomObjectProperty :a :b)
        :A a owl:Class, :B; :g 'x' = ClassAssertion(:B :A) DataPropertyAssertion(:g :A \"x\")";
    rows(table).for_each(|(triples, axioms)| assert_same(triples, axioms));
    let negative = "[] a owl:NegativePropertyAssertion; owl:sourceIndividual :a; owl:assertionProperty";
    assert_same(&format!("{negative} :r; owl:targetIndividual :b"), "NegativeObjectPropertyAssertion(:r :a :b)");
    assert_same(&format!("{negative} :g; owl:targetValue 'x'"), "NegativeDataPropertyAssertion(:g :a \"x\")");
}

#[test]
fn an_annotated_axiom_is_stated_once() {
    let some = "[ owl:onProperty :r; owl:someValuesFrom :B ]";
    let note = format!(
        "[] a owl:Axiom; :source :book;
         owl:annotatedSource :A; owl:annotatedProperty rdfs:subClassOf; owl:annotatedTarget {some}"
    );
    assert_same(&format!(":A rdfs:subClassOf {some} . {note}"), "SubClassOf(:A ObjectSomeValuesFrom(:r :B))");
    assert_same(&note, "SubClassOf(:A ObjectSomeValuesFrom(:r :B))");
}

#[test]
fn plain_data_needs_no_declarations() {
    let inputs = [turtle(":a a :A; :knows :b; :age 7; rdfs:label 'Ann' . :b :likes :a, 'tea' .")];
    assert_eq!(clean(&inputs), ["A(a)", "age(a, 7)", "knows(a, b)", "likes(b, \"tea\")", "likes(b, a)"]);
    let (kb, _) = load(&inputs, &LoadOptions::default()).unwrap();
    assert_eq!((kb.links.len(), kb.values.len(), kb.annotations.len()), (2, 2, 1));
    assert_eq!(kb.names.of_kind(Kind::Individual).count(), 2);
}

#[test]
fn a_list_in_data_stays_data() {
    let (kb, warnings) = load(&[turtle(":a :plays (:b :c) .")], &LoadOptions::default()).unwrap();
    assert_eq!((kb.links.len(), warnings.len()), (5, 0));
}

#[test]
fn declarations_count_from_any_file() {
    let data = turtle(":a :note 'x'; :r :b . :A rdfs:subClassOf [ owl:onProperty :g; owl:minCardinality 1 ] .");
    let declarations = [
        turtle(":note a owl:AnnotationProperty . :g a owl:DatatypeProperty ."),
        functional("Declaration(AnnotationProperty(:note)) Declaration(DataProperty(:g))"),
        text("a.omn", "Prefix: : <http://e.test/o#> AnnotationProperty: note DataProperty: g"),
    ];
    let expected = clean(&[functional("SubClassOf(:A DataMinCardinality(1 :g)) ObjectPropertyAssertion(:r :a :b)")]);
    for ontology in declarations {
        assert_eq!(clean(&[data.clone(), ontology.clone()]), expected);
        assert_eq!(clean(&[ontology, data.clone()]), expected);
    }
}

#[test]
fn use_tells_what_an_undeclared_property_is() {
    let triples = ":a :sub 1 . :sub rdfs:subPropertyOf :g . :g a owl:FunctionalProperty . :A a owl:Class; :by 'me' .";
    let (kb, _) = load(&[turtle(triples)], &LoadOptions::default()).unwrap();
    assert_eq!(kb.names.of_kind(Kind::DataProperty).count(), 2);
    assert_eq!(kb.names.of_kind(Kind::ObjectProperty).count(), 0);
    assert_eq!(facts(&kb, &kb.annotations), ["by(A, \"me\")"]);
}

#[test]
fn only_an_ontology_annotates_what_rdfs_declares() {
    let triples = ":A a rdfs:Class; :status 'new' .";
    assert_eq!(clean(&[turtle(triples)]), ["status(A, \"new\")"]);
    let (content, warning) = loaded(&[turtle(&format!("<> a owl:Ontology . {triples}"))]);
    assert!(
        content.is_empty() && warning.ends_with("`:status` is not declared, and is read as an annotation property")
    );
}

#[test]
fn a_characteristic_of_object_properties_stands_for_a_declaration() {
    let warning = |kind| loaded(&[turtle(&format!("<> a owl:Ontology . :r a owl:{kind}Property ."))]).1;
    for kind in ["Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive", "InverseFunctional"] {
        assert_eq!(warning(kind), "");
    }
    assert!(warning("Functional").contains("`:r` is not declared"));
}

#[test]
fn lapses_make_one_warning() {
    let (content, warning) = loaded(&[turtle(
        "<> a owl:Ontology . :n a owl:AnnotationProperty, owl:TransitiveProperty .
         :A owl:equivalentClass [ owl:unionOf (:B) ] .
         :a :n :b .",
    )]);
    assert_eq!(content, ["A EquivalentTo B", "Transitive n", "n(a, b)"]);
    assert_eq!(
        warning,
        "a.ttl:2: not strictly OWL 2 DL: `:n` is another kind of property, and is also read as an object property
  a.ttl:3: `owl:unionOf` has fewer than two operands
  a.ttl:3: `:A` is not declared, and is read as a class (and 1 more like it)"
    );
}

#[test]
fn a_list_may_end_in_a_slip_for_nil() {
    let list = |end| turtle(&format!(":A owl:oneOf [ rdf:first :a; rdf:rest {end} ] ."));
    let (content, warning) = loaded(&[list("rdf:null")]);
    assert_eq!(content, ["A EquivalentTo {a}"]);
    assert!(warning.ends_with("`rdf:null` ends a list, and is read as `rdf:nil`"));
    assert!(error(&[list(":more")]).ends_with("it does not end in `rdf:nil`"));
}

#[test]
fn rules_and_leftovers_are_named_or_refused() {
    let rule = "PREFIX swrl: <http://www.w3.org/2003/11/swrl#> :x a swrl:Variable .
        [] a swrl:Imp; swrl:head (); swrl:body ([ a swrl:ClassAtom; swrl:classPredicate :A; swrl:argument1 :x ]) .";
    let cases = [
        (rule, "a.ttl:3: a SWRL rule is outside the logic"),
        ("[] owl:onProperty :r; owl:hasValue :a .", "a.ttl:2: `[] owl:onProperty :r` belongs to no axiom"),
        (":a a 'A' .", "a.ttl:2: `:a rdf:type \"A\"` has a literal where a name belongs"),
    ];
    for (triples, message) in cases {
        let (content, warning) = loaded(&[turtle(triples)]);
        assert_eq!((content.len(), warning.lines().count(), warning.lines().next()), (0, 2, Some(message)));
        let refusal = load(&[turtle(triples)], &LoadOptions { strict: true, ..LoadOptions::default() });
        assert!(refusal.err().unwrap().to_string().starts_with(message));
    }
}

#[test]
fn broken_expressions_are_located() {
    let table = "
        [ owl:someValuesFrom :B ] = expected `owl:onProperty` beside `owl:someValuesFrom :B`
        [ owl:onProperty :r ] = expected `owl:someValuesFrom`
        [ owl:onProperty :r, :s; owl:hasSelf true ] = a node has a second `owl:onProperty`
        [ owl:onProperty :r; owl:hasSelf false ] = expected `true` after `owl:hasSelf`
        [ owl:onProperty :r; owl:maxCardinality -1 ] = expected a whole number
        [ owl:oneOf (:a 1) ] = expected an individual, found `\"1\"`
        [ owl:unionOf :B ] = expected a list after `owl:unionOf`, but it is no list
        [ owl:unionOf _:l ] . _:l rdf:first :B; rdf:rest _:l = expected a list after `owl:unionOf`, but it runs in a
        _:c . _:c owl:complementOf _:c = an expression contains itself";
    for (node, message) in rows(table) {
        let error = error(&[turtle(&format!("\n:A rdfs:subClassOf {} .", node.trim()))]);
        assert!(error.starts_with(&format!("a.ttl:3: {message}")), "{error}");
    }
}

#[test]
fn nesting_is_bounded() {
    let nested = |depth| {
        let node = format!("{} :B {}", "[ owl:complementOf".repeat(depth), "]".repeat(depth));
        load(&[turtle(&format!(":A rdfs:subClassOf {node} ."))], &LoadOptions::default()).map(drop)
    };
    let check = move || {
        assert_eq!(nested(MAX_NESTING), Ok(()));
        assert!(nested(10 * MAX_NESTING).unwrap_err().message().contains("nest more than"));
    };
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap();
}
