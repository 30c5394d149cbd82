use super::*;
use crate::logic::vocabulary::{RDFS_LABEL, XSD_STRING};
use crate::logic::{Axiom, ConceptNode, Kind, Literal, Origin, RoleNode, Term};
use crate::read::MAX_NESTING;

fn error(text: &str) -> String {
    first_line(&add(&mut KnowledgeBase::default(), text).expect_err(text))
}

fn kinds(kb: &KnowledgeBase, iri: &str) -> Vec<Kind> {
    read::kb::lexicon::kinds(&kb.names, kb.names.find(Term::Iri(iri)).unwrap()).collect()
}

/// As if an OWL file had declared them.
fn with_entities(entities: &[(&str, Kind)]) -> KnowledgeBase {
    let mut kb = KnowledgeBase::default();
    for &(iri, kind) in entities {
        kb.names.entity(Term::Iri(iri), kind);
    }
    kb
}

fn assert_alike(pairs: &[(&str, &str)]) {
    for (first, second) in pairs {
        let kb = load(&format!("{first}\n{second}"));
        let [one, other] = &kb.statements[..] else { panic!("{first}: {:?}", printed(&kb)) };
        assert_eq!(one.axiom, other.axiom, "{first} is not {second}");
    }
}

#[test]
fn an_axiom_becomes_its_nodes() {
    let mut kb = load("A SubClassOf ^r min 2 not B");
    let [a, b, r] = ["A", "B", "r"].map(|name| kb.names.find(Term::Iri(name)).unwrap());
    let store = &mut kb.expressions;
    let [a, b] = [a, b].map(|name| store.concept(ConceptNode::Class(name)));
    let r = store.role(RoleNode::Property(r));
    let (inverse, not_b) = (store.role(RoleNode::Inverse(r)), store.concept(ConceptNode::Not(b)));
    assert_eq!(kb.statements[0].axiom, Axiom::SubClass(a, store.concept(ConceptNode::AtLeast(2, inverse, not_b))));
}

#[test]
fn operators_bind_as_documented() {
    assert_alike(&[
        ("(r | s/t & u)(a, b)", "(r | (s/(t & u)))(a, b)"),
        ("^r*/s+(a, b)", "((^(r*))/(s/(s*)))(a, b)"),
        ("(r \\ s & t)(a, b)", "((r & t) \\ s)(a, b)"),
        ("A SubClassOf B or C and not D", "A SubClassOf (B or (C and (not D)))"),
        ("A SubClassOf r some not A and B", "A SubClassOf (r some (not A)) and B"),
        ("A SubClassOf not r some s only B", "A SubClassOf not (r some (s only B))"),
        ("A SubClassOf r | s some B", "A SubClassOf (r | s) some B"),
        ("A SubClassOf r max 2 and B", "A SubClassOf (r max 2 Thing) and B"),
        ("A SubClassOf r exactly 2 B", "A SubClassOf r min 2 B and r max 2 B"),
        ("A SubClassOf r value a", "A SubClassOf r some {a}"),
        ("not A(a), B(a) or C(a)", "((not (A(a))) and B(a)) or C(a)"),
    ]);
}

#[test]
fn textbook_symbols_mean_what_the_words_do() {
    assert_alike(&[
        ("A ⊑ ∃r.B ⊓ ∀r⁻.¬C ⊔ ⊥", "A SubClassOf r some B and ^r only not C or Nothing"),
        ("A ≡ ≥2 r.B ⊓ ≤1 r.⊤ ⊓ ≤ 3 s", "A EquivalentTo r min 2 B and r max 1 and s max 3"),
        ("⊤ ⊑ ∃(r ∪ s⁻)*.∃r∘s.A", "Thing SubClassOf (r | ^s)* some (r/s some A)"),
        ("r ∘ s ⊑ t", "r/s SubPropertyOf t"),
        ("∃r.A(a)", "(r some A)(a)"),
        ("A ⊑ ∃r.Self", "A SubClassOf r Self"),
    ]);
}

#[test]
fn plain_assertions_are_facts_with_their_lines() {
    let kb = load("# people\nA(a), r(a,\n  b) # goes on\r\n\nage(a, 42)\nThing(c)");
    assert_eq!(printed(&kb), ["A(a)", "r(a, b)", "age(a, 42)", "Thing(c)"]);
    let origins = [kb.memberships[0].origin, kb.links[0].origin, kb.values[0].origin, kb.statements[0].origin];
    assert_eq!(origins.map(|origin| origin.line), [2, 2, 5, 6]);
    assert_eq!(kinds(&kb, "c"), [Kind::Individual]);
    assert!(kb.names.is(kb.values[0].arguments[1], Kind::Value));
}

#[test]
fn use_decides_kinds_in_any_order() {
    let cases = [
        ("x ⊑ y", "y", Kind::ObjectProperty),
        ("X ⊑ Y", "Y", Kind::Class),
        ("x ⊑ y\ny ⊑ z\nz(a)", "x", Kind::Class),
        ("X ⊑ Y\nY(a, b)", "X", Kind::ObjectProperty),
        ("Functional g", "g", Kind::ObjectProperty),
        ("Functional g\ng(a, 1)", "g", Kind::DataProperty),
        ("A SubClassOf f max 1\nf SubPropertyOf g\ng Range xsd:date", "f", Kind::DataProperty),
        ("g Domain A\nA SubClassOf holds(r/g < 3)", "g", Kind::DataProperty),
        ("A SubClassOf g some Small\nSmall EquivalentTo xsd:integer[< 9]", "g", Kind::DataProperty),
        ("key (maker/id) for Car", "maker", Kind::ObjectProperty),
    ];
    for (text, name, kind) in cases {
        assert_eq!(kinds(&load(text), name), [kind], "{text}");
        assert_eq!(kinds(&load(&text.lines().rev().join("\n")), name), [kind], "{text}, backwards");
    }
}

#[test]
fn a_use_in_one_file_decides_a_kind_in_another() {
    let mut kb = KnowledgeBase::default();
    let sources = ["Functional age", "age(a, 1)"].map(|text| source(&mut kb, text));
    read::kb::read(&sources, &mut kb, None).unwrap();
    assert_eq!(kinds(&kb, "age"), [Kind::DataProperty]);
}

#[test]
fn a_property_of_both_kinds_gets_a_warning() {
    let warnings = add(&mut KnowledgeBase::default(), "p(a, b)\np(a, 1)").unwrap();
    assert_eq!(first_line(&warnings[0]), "2: `p` is used both as an object and as a data property");
}

#[test]
fn a_bare_name_means_the_loaded_entity() {
    let mut kb = with_entities(&[("http://a.org/o#Person", Kind::Class), ("http://a.org/age", Kind::DataProperty)]);
    add(&mut kb, "Person(ann)\nFunctional age").unwrap();
    assert_eq!(kb.names.term(kb.memberships[0].predicate), Term::Iri("http://a.org/o#Person"));
    assert_eq!(kb.names.term(kb.memberships[0].arguments[0]), Term::Iri("ann"));
    assert_eq!(kinds(&kb, "http://a.org/age"), [Kind::DataProperty]);
    assert_eq!(kinds(&kb, "age"), []);
}

#[test]
fn two_candidates_are_an_error_that_lists_both() {
    let mut kb = with_entities(&[("http://a.org/Person", Kind::Class), ("http://b.org/Person", Kind::Class)]);
    assert_eq!(
        add(&mut kb, "Person(ann)").unwrap_err().message(),
        "`Person` is ambiguous: it may mean <http://a.org/Person> or <http://b.org/Person>"
    );
}

#[test]
fn all_spellings_of_a_name_agree() {
    let mut kb = with_entities(&[("http://a.org/C1", Kind::Class)]);
    let label = Term::Literal(Literal { text: "heart valve", datatype: XSD_STRING, language: None });
    let [predicate, class, label] =
        [Term::Iri(RDFS_LABEL), Term::Iri("http://a.org/C1"), label].map(|t| kb.names.intern(t));
    let origin = Origin { file: kb.add_file("labels"), line: 0 };
    kb.annotations.push(Fact { predicate, arguments: [class, label], origin });
    add(&mut kb, "prefix ex: <http://a.org/>\nex:C1(a), <http://a.org/C1>(a), C1(a), 'heart valve'(a)").unwrap();
    assert_eq!(kb.memberships.iter().map(|fact| fact.predicate).collect_vec(), [class; 4]);
    assert_eq!(
        add(&mut kb, "'hart valve'(a)").unwrap_err().to_string(),
        "test:1: nothing has the label `hart valve`\n  the nearest label is `heart valve`"
    );
}

#[test]
fn most_keywords_are_names_where_no_keyword_could_stand() {
    let text = "key(a, b)\nholds(a, b)\nvalue(a, b)\nmin(a, b)\naction(a, b)\nprefix(a, b)\nRange(a, b)";
    assert_eq!(printed(&load(text)).join("\n"), text);
}

#[test]
fn blank_nodes_of_different_files_differ() {
    let mut kb = load("r(_:x, _:x)");
    add(&mut kb, "A(_:x)").unwrap();
    assert_eq!(kb.links[0].arguments[0], kb.links[0].arguments[1]);
    assert_ne!(kb.links[0].arguments[0], kb.memberships[0].arguments[0]);
}

#[test]
fn errors_say_where_and_what_was_expected() {
    let cases = [
        ("A(a)\nA SubClassOf", "2: expected a concept, a role or an assertion, found the end of the text"),
        ("A SubClassOf (B or\nC\nB(a)", "1: this `(` is not closed: expected `)`, found `B`"),
        (
            "A subclassof B",
            "1: expected an operator such as `and`, `some` or `SubClassOf`, or the end of the line, found `subclassof`",
        ),
        ("A and B", "1: expected an assertion such as `A(a)` or an axiom such as `A SubClassOf B`, found a name: `A`"),
        ("r(a, b, c)", "1: expected `)`, found `,`"),
        ("A(?x)", "1: expected the name of an individual, found a variable: `?x`"),
        ("g(a, \"open)", "1: this string is not closed: expected `\"` on the same line"),
        ("ex:A(a)", "1: the prefix `ex:` is not declared: expected `prefix ex: <…>` before it"),
        ("A SubClassOf r+ max 1", "1: expected a single step in a counting restriction, found a path: `r+`"),
        ("A SubClassOf (r/s & t*) some B", "1: expected a single step beside `&` or `\\`, found a path: `t*`"),
        ("r SubPropertyOf s/t", "1: expected a single step on the right of an inclusion, found a path: `s/t`"),
        ("r* SubPropertyOf s", "1: expected a single step or a chain such as `r/s` on the left, found a path: `r*`"),
        (
            "A SubClassOf r min 1000000000000000001",
            "1: expected a number of at most 1000000000000000000, found `1000000000000000001`",
        ),
        ("g(a, 1)\nTransitive g", "2: expected an object property, found the data property `g`"),
        ("A SubClassOf xsd:integer", "1: expected a concept, found the datatype `xsd:integer`"),
        ("rdfs:subClassOf(A, B)", "1: the schema vocabulary `rdfs:subClassOf` is not supported as a property"),
    ];
    for (text, expected) in cases {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn nesting_is_bounded() {
    on_big_stack(|| {
        for (open, close) in [("(", ")"), ("not ", ""), ("r some ", ""), ("∃r.", ""), ("[", "] some B")] {
            let nest = |depth| format!("A SubClassOf {}B{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(load(&nest(MAX_NESTING / 2)).statements.len(), 1);
            assert_eq!(error(&nest(100_000)), format!("1: expressions may nest at most {MAX_NESTING} deep"));
        }
    });
}

#[test]
fn long_lists_stay_flat() {
    let kb = load(&format!("A SubClassOf {}", (0..10_000).map(|n| format!("B{n}")).join(" or ")));
    let Axiom::SubClass(_, union) = kb.statements[0].axiom else { panic!() };
    assert!(matches!(&kb.expressions[union], ConceptNode::Or(parts) if parts.len() == 10_000));

    let kb = load(&((0..10_000).map(|n| format!("p{n} ⊑ p{}\n", n + 1)).join("") + "p10000(a, 1)"));
    assert_eq!(kinds(&kb, "p0"), [Kind::DataProperty]);
}

#[test]
fn every_slip_is_read_or_located() {
    for text in super::printing::CANONICAL.lines().chain(["é ⊑ ∃r⁻.'a b' ⊓ ≥2 <x:y>.⊤", "g(_:a, \"\\u00e9\\n\"@fr)"])
    {
        for slip in slips(text, 300) {
            if let Err(error) = add(&mut KnowledgeBase::default(), &slip) {
                assert_eq!(error.line(), Some(1), "{slip}");
            }
        }
    }
}
