//! SPARQL beyond one pattern, where the ontology matters. src/algebra/tests.rs has the operators over plain facts.

use crate::folder::Folder;

const HEART: &str = include_str!("../../examples/heart.kb");

const STAFF: &str = r#"
    Boss SubClassOf Worker and manages some Team
    Chief EquivalentTo Boss
    Team DisjointWith Worker
    Ghost SubClassOf Team and Worker
    Worker SubClassOf Early or Late
    manages SubPropertyOf knows
    managedBy EquivalentTo ^manages
    manages Domain Boss
    Transitive knows
    Functional pay
    pay SubPropertyOf gets
    pay Range xsd:integer
    Boss(ann), Worker(bob), Worker(cy), knows(bob, cy), knows(bob, ann), ann != bob
    pay(ann, 30), pay(bob, 10), pay(cy, 10), born(ann, "1980-02-01"^^xsd:date)
    rdfs:label(ann, "Anna"@de), rdfs:label(Boss, "boss"), rdfs:seeAlso(Boss, Team), rdfs:seeAlso(Team, Worker)
"#;

/// Each query with its rows, in short: cells apart by spaces, and rows by commas.
#[track_caller]
fn assert_rows(kb: &str, options: &[&str], cases: &[(&str, &str)]) {
    let folder = Folder::with(&[("k.kb", kb)]);
    for (query, expected) in cases {
        let run = folder.run(&[&["query", "k.kb", "--format", "table", "-e", query], options].concat());
        assert_eq!(run.status, 0, "{query}\n{}", run.err);
        let rows = run.out.lines().skip(2).take_while(|line| !line.starts_with('('));
        let rows: Vec<_> = rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        assert_eq!(rows.join(", "), *expected, "{query}\n{}", run.out);
    }
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    Folder::with(&[("heart.kb", HEART)]).runs_as_shown(include_str!("../../docs/sparql.md"));
}

#[test]
fn only_what_an_operator_looks_at_needs_a_name() {
    let cases = [
        ("SELECT ?x { ?x :manages ?t FILTER(?x != :bob) }", "ann"),
        ("SELECT ?x { ?x :manages ?t FILTER(?t != :bob) }", ""),
        ("SELECT ?x ?l { ?x :manages ?t OPTIONAL { ?x rdfs:label ?l } ?t a :Team }", "ann \"Anna\"@de"),
        ("SELECT ?x { ?x :manages ?t BIND(1 AS ?one) ?t a :Team } ORDER BY ?x", "ann"),
        ("SELECT ?x { ?x a :Worker FILTER NOT EXISTS { ?x :manages [] } }", "bob, cy"),
        ("SELECT ?x { ?x a :Worker MINUS { ?x :knows/a :Team } }", "cy"),
        ("SELECT ?x { { ?x a :Early } UNION { ?x a :Late } } ORDER BY DESC(?x) LIMIT 2", "cy, bob"),
        ("SELECT ?x { { SELECT ?x { ?x :manages ?t } } ?x :pay ?t }", "ann"),
        ("SELECT ?x { VALUES ?x { :ann :zed } ?x a owl:Thing }", "ann"),
        ("SELECT ?x { ?x :born ?d FILTER(?d < '1990-01-01'^^xsd:date && YEAR(?d) = 1980) }", "ann"),
        ("SELECT ?x { ?x :pay ?p FILTER((?p<20)&&?p>5.0) }", "bob, cy"),
    ];
    assert_rows(STAFF, &[], &cases);
}

#[test]
fn an_answer_counts_for_each_match_among_names_and_at_least_once() {
    let cases = [
        ("SELECT (SUM(?p) AS ?s) { [] :pay ?p }", "50"),
        ("SELECT (SUM(DISTINCT ?p) AS ?s) { [] :pay ?p }", "40"),
        ("SELECT (COUNT(?x) AS ?n) { ?x :knows ?y }", "3"),
        ("SELECT (COUNT(*) AS ?n) { ?x :knows ?y }", "2"),
        ("SELECT (COUNT(*) AS ?n) { { ?x a :Early } UNION { ?x a :Late } }", "3"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Team }", "0"),
        ("SELECT (COUNT(*) AS ?n) { :cy :pay|:gets ?p }", "2"),
        ("SELECT (MAX(?p) AS ?m) { SELECT ?p { ?x :pay ?p } ORDER BY ?p LIMIT 2 }", "10"),
        ("SELECT (MAX(?p) AS ?m) { ?x :pay ?p } GROUP BY ?x HAVING (MAX(?p) < 20)", "10, 10"),
    ];
    assert_rows(STAFF, &[], &cases);
}

#[test]
fn a_value_counts_once_however_it_is_spelt() {
    let cases = [
        ("SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?s) { ?x :price ?v }", "3 40"),
        ("SELECT (COUNT(DISTINCT ?v) AS ?n) { ?x :price ?v }", "2"),
        ("SELECT (SUM(?v) AS ?s) { :b :price ?v , 020 }", "20"),
        ("SELECT (COUNT(*) AS ?n) { ?x :price ?v ; :weight ?w }", "1"),
        ("SELECT (COUNT(*) AS ?n) { ?x :weight ?w VALUES ?w { 10.0 } }", "1"),
        ("SELECT ?w (COUNT(*) AS ?n) { ?x :weight ?w } GROUP BY ?w", "10.0 1"),
    ];
    assert_rows("price(a, 10), price(b, 20), price(c, 10), weight(c, 10.0)", &[], &cases);
}

#[test]
fn the_parts_of_a_query_meet_on_a_value_however_it_is_spelt() {
    let cases = [
        ("SELECT (COUNT(?y) AS ?n) { ?x :price ?v OPTIONAL { ?y :weight ?v } }", "1"),
        ("SELECT (COUNT(*) AS ?n) { ?x :price ?v BIND(RAND() AS ?k) ?y :weight ?v }", "1"),
        ("SELECT (COUNT(*) AS ?n) { ?x :price ?v VALUES ?v { 10.0 010 } }", "1"),
        ("SELECT (COUNT(*) AS ?n) { ?x :price ?v VALUES ?v { 10 10 } }", "2"),
        (
            "SELECT (COUNT(DISTINCT ?v) AS ?d) (COUNT(*) AS ?n) (SUM(DISTINCT ?v) AS ?s) { ?x :price|:weight ?v }",
            "2 3 12.5",
        ),
        ("SELECT (COUNT(*) AS ?n) { ?x :price|:weight ?v } GROUP BY ?v", "1, 2"),
        ("SELECT (COUNT(*) AS ?n) { SELECT DISTINCT ?v { ?x :price|:weight ?v FILTER(?x != :c) } }", "1"),
        (
            "SELECT ?t (COUNT(*) AS ?n) { ?x :price|:weight ?v } GROUP BY (DATATYPE(?v) AS ?t)",
            "xsd:decimal 2, xsd:integer 1",
        ),
        ("SELECT ?x ?v { { SELECT (MIN(?w) AS ?v) { [] :price ?w } } ?x :price ?v }", "c 2.50"),
        ("SELECT ?x { { SELECT (MAX(?w) AS ?v) { [] :weight ?w } } ?x :price ?v }", "a"),
        ("SELECT ?x { BIND(10 / 4 AS ?v) ?x :price ?v }", "c"),
        ("SELECT ?x ?v { VALUES ?v { 10.0 2.5 7 } ?x :price ?v }", "a 10.0, c 2.50"),
        ("SELECT ?x { ?x :price ?v BIND(?v / 4 AS ?w) FILTER EXISTS { [] :price ?w } }", "a"),
    ];
    assert_rows("price(a, 10), weight(b, 10.0), price(c, 2.50)", &[], &cases);
}

#[test]
fn a_name_may_be_a_property_and_annotate_too() {
    let kb = "@prefix : <http://e.test/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :C a owl:Class ; rdfs:label 'c' ; rdfs:subClassOf [ a owl:Restriction ; owl:onProperty rdfs:label ; owl:hasValue 'a c' ] .
        :a a :C . :note a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:comment . :a :p :b . :p rdfs:subPropertyOf :q .";
    let cases = [
        ("SELECT ?x ?l { ?x rdfs:label ?l }", "C \"c\", a \"a c\""),
        ("SELECT (COUNT(*) AS ?n) { ?x rdfs:label ?l }", "2"),
        ("SELECT ?l { :C rdfs:label ?l }", "\"c\""),
        ("SELECT ?l { :a a?/rdfs:label ?l }", "\"a c\", \"c\""),
        ("SELECT ?p ?q { ?p rdfs:subPropertyOf ?q FILTER(?p != ?q) }", "note rdfs:comment, p q"),
        ("SELECT ?q { :note rdfs:subPropertyOf+ ?q }", "rdfs:comment"),
        ("SELECT ?q { :p rdfs:subPropertyOf* ?q }", "p, q"),
    ];
    assert_rows(kb, &[], &cases);
    // The header makes an annotation of a property that nothing declares.
    let headed = "@prefix : <http://e.test/> . :o a <http://www.w3.org/2002/07/owl#Ontology> ; :by :me . :a :by :b .";
    let query = "SELECT ?x { ?x :by [] }";
    assert_rows(headed, &[], &[(query, "a, o")]);
    let rewritten = Folder::with(&[("k.ttl", headed)]).run(&["rewrite", "k.ttl", "--to", "datalog", "-e", query]);
    assert_eq!(rewritten.status, 0, "{}", rewritten.err);
}

#[test]
fn a_path_of_no_steps_stays_on_any_name() {
    let cases = [
        ("SELECT ?b ?t { ?b :topic/rdfs:subClassOf* ?t }", "b1 t1, b2 A, b2 B, b2 owl:Thing"),
        ("SELECT ?b { ?b :topic/rdfs:subClassOf? :t1 }", "b1"),
        ("SELECT (COUNT(*) AS ?n) { :b2 :topic/rdfs:subClassOf* ?t }", "3"),
        ("SELECT ?d { VALUES ?c { :B } ?c :topic* ?d }", "B"),
        ("SELECT ?d { :A rdfs:subClassOf ?c OPTIONAL { ?c :topic* ?d } }", "A, B, owl:Thing"),
    ];
    assert_rows("A SubClassOf B\ntopic(b1, t1), topic(b2, A)", &[], &cases);
}

#[test]
fn unnamed_matches_survive_what_stands_between_their_triples() {
    let kb = "A SubClassOf r some B\nB SubClassOf s some C\nA(a), r(b, c), B(c), age(a, 1), age(b, 1), (E or F)(b)";
    let cases = [
        ("SELECT ?x { ?x :r ?y OPTIONAL { ?x :age ?v } ?y :s ?z . ?x :age ?v }", "a, b"),
        ("SELECT ?x { ?x :r ?y BIND(1 AS ?v) ?y :s/a :C . ?x :age ?v }", "a, b"),
        ("SELECT ?x { { ?x :r ?y FILTER(?x != :c) } { ?y :s ?z FILTER(true) } }", "a, b"),
        ("SELECT ?x { ?x :r ?y { ?y a :B } UNION { ?x :age ?v FILTER(?v > 100) } }", "a, b"),
        ("SELECT ?x { { ?x a :E } UNION { VALUES ?x { :c } } UNION { ?x a :F } }", "b, c"),
        ("SELECT ?x { ?x !:age+ [ a :C ] }", "a, b, c"),
        ("SELECT ?x { ?x (:s|rdfs:label)+ [] }", "c"),
        ("SELECT ?x { [ a :C ] (^:s|^:r|a)+ ?x FILTER(?x = :A) }", "A"),
        ("SELECT ?y { :a a/:r* ?y }", "A, owl:Thing"),
        ("SELECT ?c ?p { ?x arbory:typicalOf ?c ; ?p [ a :C ] }", "B s"),
        ("SELECT ?p { ?p rdfs:subPropertyOf owl:topDataProperty }", "age"),
    ];
    assert_rows(kb, &[], &cases);
    let parted = ["query", "k.kb", "-e", "SELECT ?x { ?x :r ?y BIND(RAND() AS ?k) ?y :s ?z }"];
    Folder::with(&[("k.kb", kb)]).run(&parted).ends(0, "?x\n<b>\n").says("`?y` matches only names");
}

#[test]
fn the_terms_of_an_expression_are_those_of_the_files() {
    let cases = [
        ("SELECT ?x { ?x :v ?y FILTER(?y = 'a'^^:dt) VALUES ?y { 'a'^^:dt } }", "a"),
        ("SELECT ?z { BIND(BNODE('f0_b') AS ?x) ?x :v ?z }", ""),
        ("SELECT (COUNT(DISTINCT ?b) AS ?n) { ?x :v ?y BIND(BNODE('http://e.test/ a') AS ?b) FILTER BOUND(?y) }", "2"),
        ("SELECT ?y { [] :v ?y BIND(BNODE('n') AS ?b) BIND(BNODE('n') AS ?c) FILTER(?b = ?c && ?y = 1) }", "1"),
    ];
    assert_rows("@prefix : <http://e.test/> . :a :v 'a'^^:dt . _:b :v 1 .", &[], &cases);
}

#[test]
fn variables_stand_for_classes_and_properties() {
    let cases = [
        ("SELECT ?c { :ann a ?c }", "Boss, Chief, Worker, owl:Thing"),
        ("SELECT ?c { :ann :manages [ a ?c ] }", "Team, owl:Thing"),
        ("SELECT ?p { :ann ?p [ a :Team ] }", "knows, manages"),
        ("SELECT ?p ?y { :cy ?p ?y }", "gets 10, rdf:type Worker, pay 10"),
        ("SELECT ?x ?p { ?x ?p 'Anna'@de }", "ann rdfs:label"),
        (
            "SELECT ?p ?c { :ann a [ owl:onProperty ?p ; owl:someValuesFrom ?c ] ; ?p [ a :Team ] FILTER(?c != owl:Thing) }",
            "knows Team, manages Team",
        ),
        ("SELECT ?x { ?x owl:differentFrom :bob }", "ann"),
        ("SELECT ?x ?c { { ?x a ?c . ?c rdfs:label [] } UNION { ?x :knows :cy } }", "ann Boss, bob"),
        ("SELECT ?y { :ann !(a|:pay|:gets|:born) ?y }", "\"Anna\"@de"),
        ("SELECT ?c { :Boss rdfs:seeAlso+ ?c }", "Team, Worker"),
        ("SELECT ?x { ?x a/rdfs:seeAlso* :Team }", "ann"),
    ];
    assert_rows(STAFF, &[], &cases);
}

#[test]
fn the_schema_is_what_is_entailed() {
    let cases = [
        ("SELECT ?c { ?c rdfs:subClassOf :Worker }", "Boss, Chief, Ghost, Worker, owl:Nothing"),
        ("SELECT ?c { :Chief rdfs:subClassOf+ ?c }", "Boss, Chief, Worker, owl:Thing"),
        ("SELECT ?c { ?c owl:equivalentClass owl:Nothing }", "Ghost, owl:Nothing"),
        ("SELECT ?c { :Boss owl:disjointWith ?c }", "Ghost, Team, owl:Nothing"),
        ("SELECT ?c { :Boss rdfs:subClassOf [ owl:onProperty :knows ; owl:someValuesFrom ?c ] }", "Team, owl:Thing"),
        ("SELECT ?c { :managedBy rdfs:range ?c }", "Boss, Chief, Worker, owl:Thing"),
        ("SELECT ?p { ?p rdfs:domain :Worker }", "manages"),
        ("SELECT ?p { ?p rdfs:range xsd:decimal }", "pay"),
        ("SELECT ?p ?q { ?p rdfs:subPropertyOf ?q FILTER(?p != ?q) }", "manages knows, pay gets"),
        ("SELECT ?p { ?p owl:inverseOf :manages }", "managedBy"),
        ("SELECT ?p { ?p a owl:TransitiveProperty }", "knows"),
        ("SELECT ?p { ?p a owl:FunctionalProperty }", "pay"),
        ("SELECT ?p { ?p a owl:DatatypeProperty }", "born, gets, pay"),
    ];
    assert_rows(STAFF, &[], &cases);
    let chains =
        "Transitive r\nTransitive s\nr Domain A\nr Range not A\nr SubPropertyOf s\nTransitive t\nt Domain owl:Nothing";
    let cases = [
        ("SELECT ?p { ?p a owl:IrreflexiveProperty , owl:AsymmetricProperty }", "r, t"),
        ("SELECT ?p { ?p a owl:FunctionalProperty , owl:InverseFunctionalProperty }", "t"),
        ("SELECT ?p { ?p a owl:SymmetricProperty }", "t"),
        ("SELECT ?p { ?p a owl:ReflexiveProperty }", ""),
    ];
    assert_rows(chains, &[], &cases);
    // Here the facts bear on subsumption.
    let query = "SELECT ?c { ?c rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :B ] }";
    assert_rows("A SubClassOf r value b\nB(b)", &[], &[(query, "A, owl:Nothing")]);
}

#[test]
fn a_typical_member_has_what_all_members_have() {
    let reach = "SELECT ?c { ?x arbory:typicalOf ?c ; :hasPart/:partOf+ [ a :Heart ] }";
    let cases = [
        (reach, "Heart, LeftVentricle, ValveComplex"),
        (
            "SELECT ?d { [] arbory:typicalOf :MitralValve ; :partOf+ [ a ?d ] FILTER(?d != owl:Thing) }",
            "Heart, LeftVentricle, Organ",
        ),
        ("SELECT (COUNT(?c) AS ?n) { [] arbory:typicalOf ?c ; :partOf+/a :Heart }", "2"),
        ("SELECT ?c { [] arbory:typicalOf ?c ; a ?c , :Organ }", "Heart, Organ"),
    ];
    assert_rows(HEART, &[], &cases);
    // A class with no member has no typical one, and a nominal ties the members of all classes to the facts.
    let tied =
        format!("{HEART}\nNone SubClassOf Heart and not Organ\nGraft SubClassOf hasPart value v\nMitralValve(v)");
    let cases = [
        (reach, "Graft, Heart, LeftVentricle, ValveComplex"),
        ("SELECT ?c ?y { [] arbory:typicalOf ?c ; :hasPart* ?y }", "Graft v"),
    ];
    assert_rows(&tied, &[], &cases);
    // That a class has a member tells what its colour is.
    let cases = [
        ("SELECT ?c ?y { ?x arbory:typicalOf ?c ; :color ?y . ?y a :Color }", "Red red"),
        ("SELECT ?c { ?x arbory:typicalOf ?c ; :color :red . :red a :Color }", "Red"),
    ];
    assert_rows("Red SubClassOf color value red\ncolor Range Color", &[], &cases);
    // One class's typical member is no witness for another's.
    let shared = "SELECT ?c { ?x arbory:typicalOf ?c ; :g ?v . ?y :g ?v ; a :B }";
    assert_rows("A SubClassOf g value 1\nB SubClassOf g value 1", &[], &[(shared, "B")]);
}

#[test]
fn named_only_binds_every_variable_to_a_name() {
    let cases = [
        ("SELECT ?x { ?x :knows [] }", "bob"),
        ("SELECT ?x { ?x :manages/:managedBy ?x }", ""),
        ("SELECT ?x { ?x (:manages/:managedBy)+ ?x }", ""),
        ("SELECT ?x { { ?x a :Early } UNION { ?x a :Late } }", ""),
        ("SELECT ?x { ?x a [ owl:onProperty :manages ; owl:someValuesFrom :Team ] }", "ann"),
        ("q(?x) :- knows(?x, ?y)", "bob"),
    ];
    assert_rows(STAFF, &["--named-only"], &cases);
    assert_rows(STAFF, &[], &[(cases[0].0, "ann, bob"), (cases[2].0, "ann")]);
}

#[test]
fn a_constructed_graph_reads_back_in_each_syntax() {
    let folder = Folder::with(&[("d.ttl", "@prefix : <http://e.test/> . :a :p 'é\\r\\n<' , 2 . :b :p :a .")]);
    let query = "CONSTRUCT { ?y :of [ :is ?x ] . ?x :q ?y . ?x :never ?z } { ?x :p ?y }";
    for (format, name) in [("tsv", "g.nt"), ("json", "g.jsonld"), ("xml", "g.rdf")] {
        folder.write(name, &folder.run(&["query", "d.ttl", "-e", query, "--format", format]).out);
        folder.run(&["query", name, "-e", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"]).ends(0, "?n\n7\n");
        folder.run(&["query", name, "-e", "ASK { :a :q 'é\\r\\n<' , 2 ; :of/:is :b }"]).ends(0, "true\n");
    }
    let numbered = ["query", "d.ttl", "--format", "xml", "-e", "CONSTRUCT { ?x <http://e.test/1> 1 } { ?x :p [] }"];
    folder.run(&numbered).ends(2, "").says("RDF/XML cannot hold");
    let bare = ["query", "family.kb", "-e", "CONSTRUCT WHERE { ?x :parent ?y }"];
    folder.run(&bare).ends(0, "<alcaeus> <parent> <perseus> .\n");
    folder.run(&[&bare[..], &["--format", "xml"]].concat()).ends(2, "").says("need an IRI for the property <parent>");
}

#[test]
fn nothing_is_empty_in_silence() {
    let folder = Folder::with(&[("k.kb", STAFF)]);
    let ask = |query| folder.run(&["query", "k.kb", "-e", query]);
    ask("SELECT ?s { ?s ?p ?o FILTER(?p = rdfs:subClassOf) }").ends(0, "?s\n").says("and no axiom");
    ask("SELECT ?s { ?s ?p ?o FILTER(?p = owl:propertyChainAxiom) }").ends(0, "?s\n").says("and no axiom");
    ask("SELECT ?s { VALUES ?t { owl:Class } ?s a ?t }").ends(0, "?s\n").says("no type of the schema");
    ask(r"ASK { ?x rdfs:label ?l FILTER REGEX(?l, '\\p{IsBasicLatin}') }").ends(2, "").says("the regular expression");
    ask("ASK { ?x rdfs:label ?l FILTER(REGEX('(', '(', 'q') && REPLACE(?l, 'B', 'm', 'i') = 'moss') }")
        .ends(0, "true\n");
    ask("SELECT ?p { :Ghost ?p ?o }").ends(0, "?p\n").says("and no axiom");
    ask("SELECT ?x { ?x a :Boss FILTER(?x = :anne) }").ends(0, "?x\n").says("the nearest is `ann`");
    folder.run(&["query", "k.kb", "-e", "ASK { :ann a ?c }", "--explain"]).ends(2, "true\n").says("only a plain query");
}

#[test]
fn operators_keep_to_the_limits() {
    let folder = Folder::with(&[]);
    let numbers = (0..100).map(|number| format!("{number} ")).collect::<String>();
    let values = (0..9).map(|column| format!("VALUES ?v{column} {{ {numbers} }} ")).collect::<String>();
    let endless = format!("SELECT (COUNT(*) AS ?n) {{ {values} }}");
    folder.run(&["query", "family.kb", "-e", &endless, "--timeout", "0.3"]).ends(3, "unknown\n");
    let long = format!("PREFIX p: <urn:{}> ASK {{ p:a p:b p:c }}", "a".repeat(2000));
    folder.run(&["query", "family.kb", "-e", &long]).ends(2, "").says("at most 2000 bytes");
    let chain = (0..2000).map(|number| format!("?x = {number} && true || ")).collect::<String>();
    folder.write("q.rq", &format!("SELECT ?x {{ VALUES ?x {{ -1 7 2000 }} FILTER({chain} ?x = -1) }}"));
    folder.run(&["query", "family.kb", "-q", "q.rq"]).ends(0, "?x\n-1\n7\n");
    for (open, close) in [("(", ")"), ("STR(", ")"), ("!(", ")"), ("EXISTS { FILTER(", ") }"), ("1<(", ")&&2>1")] {
        let nest = |depth| format!("ASK {{ FILTER({}1{}) }}", open.repeat(depth), close.repeat(depth));
        folder.write("q.rq", &nest(10));
        assert!(folder.run(&["query", "family.kb", "-q", "q.rq", "--timeout", "60"]).status < 2, "{open}");
        folder.write("q.rq", &nest(if open == "!(" { 40 } else { 5000 }));
        folder.run(&["query", "family.kb", "-q", "q.rq"]).ends(2, "").says("at most");
    }
}
