//! What a knowledge base and a query say about data values.

use std::collections::BTreeSet;

use super::is_literal;
use crate::logic::{
    Argument, Axiom, Concept, ConceptNode, DataRange, Kind, KnowledgeBase, Name, Pattern, Query, Role, RoleNode,
};

#[derive(Default)]
pub struct Mentions {
    /// The outermost ones only.
    pub ranges: BTreeSet<DataRange>,
    /// The literals that stand for values.
    pub literals: BTreeSet<Name>,
    /// An individual and a literal that an assertion under `not` relates.
    pub denied: Vec<(Name, Name)>,
    pub has_comparison: bool,
}

impl Mentions {
    pub fn new(kb: &KnowledgeBase, query: Option<&Query>) -> Self {
        let mut mentions = Self { literals: kb.names.of_kind(Kind::Value).collect(), ..Self::default() };
        kb.statements.iter().for_each(|statement| mentions.axiom(kb, &statement.axiom, false));
        query.into_iter().for_each(|query| mentions.pattern(kb, &query.body));
        mentions
    }

    fn axiom(&mut self, kb: &KnowledgeBase, axiom: &Axiom, negated: bool) {
        match *axiom {
            Axiom::SubClass(sub, sup) => self.concepts(kb, &[sub, sup]),
            Axiom::Equivalent(ref concepts) | Axiom::Disjoint(ref concepts) => self.concepts(kb, concepts),
            Axiom::SubRole(sub, sup) => self.roles(kb, &[sub, sup]),
            Axiom::EquivalentRoles(ref roles) | Axiom::DisjointRoles(ref roles) => self.roles(kb, roles),
            Axiom::Domain(role, concept) | Axiom::Range(role, concept) => {
                self.roles(kb, &[role]);
                self.concepts(kb, &[concept]);
            }
            Axiom::ValueRange(role, range) => {
                self.roles(kb, &[role]);
                self.ranges.insert(range);
            }
            Axiom::Characteristic(_, role) => self.roles(kb, &[role]),
            Axiom::HasKey(concept, ref roles) => {
                self.concepts(kb, &[concept]);
                self.roles(kb, roles);
            }
            Axiom::Key(concept, _) | Axiom::Member(concept, _) => self.concepts(kb, &[concept]),
            Axiom::Related(role, from, to) => {
                self.roles(kb, &[role]);
                self.denied.extend((negated && is_literal(kb, to)).then_some((from, to)));
            }
            Axiom::Not(ref inner) => self.axiom(kb, inner, !negated),
            Axiom::And(ref parts) | Axiom::Or(ref parts) => parts.iter().for_each(|part| self.axiom(kb, part, negated)),
            Axiom::DatatypeDefinition(..) | Axiom::Same(_) | Axiom::Distinct(_) => {}
        }
    }

    fn pattern(&mut self, kb: &KnowledgeBase, pattern: &Pattern) {
        let literal = |argument| match argument {
            Argument::Constant(name) if is_literal(kb, name) => Some(name),
            _ => None,
        };
        match *pattern {
            Pattern::Member(concept, member) => {
                self.concepts(kb, &[concept]);
                self.literals.extend(literal(member));
            }
            Pattern::Path(role, from, to) => {
                self.roles(kb, &[role]);
                self.literals.extend([from, to].into_iter().filter_map(literal));
            }
            Pattern::And(ref parts) | Pattern::Or(ref parts) => parts.iter().for_each(|part| self.pattern(kb, part)),
        }
    }

    fn concepts(&mut self, kb: &KnowledgeBase, concepts: &[Concept]) {
        use ConceptNode::*;
        for &concept in concepts {
            match kb.expressions[concept] {
                Thing | Nothing | Class(_) | OneOf(_) => {}
                Not(inner) => self.concepts(kb, &[inner]),
                And(ref parts) | Or(ref parts) => self.concepts(kb, parts),
                Some(role, filler) | Only(role, filler) | AtLeast(_, role, filler) | AtMost(_, role, filler) => {
                    self.roles(kb, &[role]);
                    self.concepts(kb, &[filler]);
                }
                HasSelf(role) => self.roles(kb, &[role]),
                SomeValue(role, range)
                | OnlyValues(role, range)
                | AtLeastValues(_, role, range)
                | AtMostValues(_, role, range) => {
                    self.roles(kb, &[role]);
                    self.ranges.insert(range);
                }
                Holds(_) => self.has_comparison = true,
            }
        }
    }

    fn roles(&mut self, kb: &KnowledgeBase, roles: &[Role]) {
        use RoleNode::*;
        for &role in roles {
            match kb.expressions[role] {
                Property(_) | DataProperty(_) | Universal | UniversalData | Pairs(_) => {}
                Test(concept) => self.concepts(kb, &[concept]),
                ValueTest(range) => _ = self.ranges.insert(range),
                Inverse(inner) | Star(inner) => self.roles(kb, &[inner]),
                Union(ref parts) | Sequence(ref parts) | Intersection(ref parts) => self.roles(kb, parts),
                Difference(left, right) => self.roles(kb, &[left, right]),
            }
        }
    }
}
