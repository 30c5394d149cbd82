use fastrand::Rng;

use super::*;
use crate::logic::{Axiom, Concept, ConceptNode, Kind, Name, Role, RoleNode, Term};

/// Each form of statement, as it prints.
pub const CANONICAL: &str = r#"A SubClassOf B or not C and (D or Nothing)
A EquivalentTo {a, b} EquivalentTo r value a
A DisjointWith r Self
A SubClassOf (r | ^s)*/[B]/t+ some (r? only Thing)
A SubClassOf (r & s) min 2 B and (r \ {(a, b), (b, c)}) max 1 and r/[B] exactly 3 (not B)
A SubClassOf g some xsd:integer[>= 0, < 2] and g value 7 and g only (xsd:string or not {1, 2})
A SubClassOf g exactly 1 rdfs:Literal and g some xsd:string[maxLength 8, pattern "a*"]
A SubClassOf holds(hired + 1 >= employer/founded - -2.5) or holds(- g != 3)
Small EquivalentTo xsd:integer[< 10]
r/^s SubPropertyOf t
r & s SubPropertyOf t | u
r EquivalentTo ^s
r DisjointWith owl:topObjectProperty
r Domain A
r Range A or B
g Range xsd:date
Transitive r
InverseFunctional r | s
Irreflexive r
key (id, maker/id) for Car
Car HasKey (r, ^s)
(r some A)(a)
parent*/^parent*(a, b)
a = b
a != b
Distinct a, b, c
not r(a, b) or A(a) and not (A SubClassOf B) or (Transitive r)
g(a, "say \"hi\"\n"@en-gb)
g(a, "2020-01-01"^^xsd:date)
g(a, "1"^^xsd:decimal)
g(a, -1.5e3)
g(a, true)
<or>(<http://example.org/a\u0020b>)"#;

#[test]
fn statements_print_as_they_are_written() {
    for line in CANONICAL.lines() {
        assert_eq!(printed(&load(line)), [line]);
    }
}

#[test]
fn names_are_short_but_never_confused() {
    let kb = load(
        "prefix ex: <http://a.org/>\nprefix : <http://b.org/>\nex:A(:b)\n\
         <http://c.org/C>(<http://c.org/c>)\n<http://c.org/D> SubClassOf <http://d.org/D>",
    );
    assert_eq!(printed(&kb), ["ex:A(b)", "C(<http://c.org/c>)", "D SubClassOf <http://d.org/D>"]);

    let mut kb = load("prefix ex: <http://a.org/>\nA(ex:a)");
    add(&mut kb, "prefix ex: <http://b.org/>").unwrap();
    assert_eq!(printed(&kb), ["A(<http://a.org/a>)"]);
}

#[test]
fn random_concepts_read_back_as_themselves() {
    for seed in 0..2000 {
        let mut generator = Generator { kb: KnowledgeBase::default(), random: Rng::with_seed(seed) };
        let axiom = Axiom::SubClass(generator.concept(4), generator.concept(4));
        let text = write::axiom(&generator.kb, &axiom);
        add(&mut generator.kb, &text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(generator.kb.statements[0].axiom, axiom, "{text}");
    }
}

struct Generator {
    kb: KnowledgeBase,
    random: Rng,
}

impl Generator {
    fn name(&mut self, choices: [&str; 2], kind: Kind) -> Name {
        self.kb.names.entity(Term::Iri(choices[self.random.usize(..2)]), kind)
    }

    fn concept(&mut self, depth: u8) -> Concept {
        let below = depth.saturating_sub(1);
        let node = match self.random.u8(..if depth == 0 { 3 } else { 11 }) {
            0 => ConceptNode::Class(self.name(["A", "B"], Kind::Class)),
            1 => ConceptNode::OneOf(vec![self.name(["a", "b"], Kind::Individual)]),
            2 => ConceptNode::Thing,
            3 => ConceptNode::Not(self.concept(below)),
            4 => ConceptNode::And(vec![self.concept(below), self.concept(below)]),
            5 => ConceptNode::Or(vec![self.concept(below), self.concept(below)]),
            6 => ConceptNode::Some(self.role(below), self.concept(below)),
            7 => ConceptNode::Only(self.role(below), self.concept(below)),
            8 => ConceptNode::AtLeast(2, self.step(below), self.concept(below)),
            9 => ConceptNode::AtMost(2, self.step(below), self.concept(below)),
            _ => ConceptNode::HasSelf(self.step(below)),
        };
        self.kb.expressions.concept(node)
    }

    fn step(&mut self, depth: u8) -> Role {
        let below = depth.saturating_sub(1);
        let node = match self.random.u8(..if depth == 0 { 1 } else { 5 }) {
            0 => RoleNode::Property(self.name(["r", "s"], Kind::ObjectProperty)),
            1 => RoleNode::Inverse(self.step(below)),
            2 => RoleNode::Union(vec![self.step(below), self.step(below)]),
            3 => RoleNode::Intersection(vec![self.step(below), self.step(below)]),
            _ => RoleNode::Difference(self.step(below), self.step(below)),
        };
        self.kb.expressions.role(node)
    }

    fn role(&mut self, depth: u8) -> Role {
        let Some(below) = depth.checked_sub(1) else { return self.step(0) };
        let inner = self.role(below);
        let node = match self.random.u8(..8) {
            0 => return self.step(depth),
            1 => return self.kb.expressions.plus(inner),
            2 => return self.kb.expressions.optional(inner),
            3 => RoleNode::Star(inner),
            4 => RoleNode::Inverse(inner),
            5 => RoleNode::Test(self.concept(below)),
            6 => RoleNode::Union(vec![inner, self.role(below)]),
            _ => RoleNode::Sequence(vec![inner, self.role(below)]),
        };
        self.kb.expressions.role(node)
    }
}
