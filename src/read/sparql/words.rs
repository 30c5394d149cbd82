//! The goals for `rdf:type`, `rdfs:subClassOf` and the other predicates that have a meaning of their own.

use spargebra::term::{NamedNode, TermPattern};

use super::classes::Descriptions;
use super::terms::Translator;
use super::triples::Ends;
use crate::algebra::{Atom, Class, Goal, Lookup, Schema};
use crate::logic::vocabulary::{ARBORY, OWL, RDF, RDFS};
use crate::logic::{Argument, Characteristic, Kind, Pattern};
use crate::read::kb::parser::Parsed;
use crate::read::kb::syntax::Quantifier;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Type,
    TypicalOf,
    DifferentFrom,
    SubClassOf,
    EquivalentClass,
    DisjointWith,
    Domain,
    Range,
    SubPropertyOf,
    EquivalentProperty,
    InverseOf,
}

pub fn word(predicate: &NamedNode) -> Option<Word> {
    let split = |namespace| Some((namespace, predicate.as_str().strip_prefix(namespace)?));
    Some(match [RDF, RDFS, OWL, ARBORY].into_iter().find_map(split)? {
        (RDF, "type") => Word::Type,
        (ARBORY, "typicalOf") => Word::TypicalOf,
        (OWL, "differentFrom") => Word::DifferentFrom,
        (RDFS, "subClassOf") => Word::SubClassOf,
        (OWL, "equivalentClass") => Word::EquivalentClass,
        (OWL, "disjointWith") => Word::DisjointWith,
        (RDFS, "domain") => Word::Domain,
        (RDFS, "range") => Word::Range,
        (RDFS, "subPropertyOf") => Word::SubPropertyOf,
        (OWL, "equivalentProperty") => Word::EquivalentProperty,
        (OWL, "inverseOf") => Word::InverseOf,
        _ => return None,
    })
}

impl Translator<'_> {
    pub fn meaning(
        &mut self,
        word: Word,
        predicate: &NamedNode,
        ends: Ends<'_>,
        within: &mut Descriptions<'_>,
    ) -> Parsed<Goal> {
        let ([subject, object], schema) = (ends, |schema| Goal::Lookup(Lookup::Schema(schema)));
        if let (Word::Type, TermPattern::Literal(literal)) = (word, object) {
            return Err(self.outline.fault(self.place(predicate), format!("expected a class, found {literal}")));
        }
        Ok(match word {
            Word::Type if let Some(goal) = self.declaration(ends, within)? => goal,
            Word::Type => {
                self.expect_terms(&[subject], predicate, within)?;
                let class = self.whole_class(object, predicate, within)?;
                self.has_type_variable |= matches!(class, Class::Named(Argument::Variable(_)));
                self.member(class, subject)?
            }
            Word::TypicalOf => {
                self.expect_terms(&[subject], predicate, within)?;
                let Argument::Variable(member) = self.term(subject)? else {
                    return Err(self
                        .outline
                        .fault(self.place(predicate), "expected a variable before `arbory:typicalOf`"));
                };
                Goal::Atom(Atom::Typical(member, self.whole_class(object, predicate, within)?))
            }
            Word::DifferentFrom => {
                self.expect_terms(&ends, predicate, within)?;
                let other = Class::OneOf(vec![self.element(object)?]);
                self.member(Class::Not(other.into()), subject)?
            }
            Word::SubClassOf | Word::EquivalentClass | Word::DisjointWith => {
                let sub = self.whole_class(subject, predicate, within)?;
                let sup = self.whole_class(object, predicate, within)?;
                let converse = (word == Word::EquivalentClass).then(|| Schema::SubClass(sup.clone(), sub.clone()));
                let sup = if word == Word::DisjointWith { Class::Not(sup.into()) } else { sup };
                Goal::All([Schema::SubClass(sub, sup)].into_iter().chain(converse).map(schema).collect())
            }
            Word::Domain => {
                let having = Class::some(self.step(subject, within)?, None);
                schema(Schema::SubClass(having, self.whole_class(object, predicate, within)?))
            }
            Word::Range => {
                let (step, range) = (self.step(subject, within)?, self.class(object, within)?);
                let thing = Class::Named(Argument::Constant(self.standard(OWL, "Thing")));
                let reached = Class::some(step.inverse(), None);
                let valued = Class::Restriction(step, Quantifier::Only, Some(range.clone().into()));
                let is_data = Goal::Lookup(Lookup::OfKind(step.property, &[Kind::DataProperty]));
                Goal::Any(vec![
                    schema(Schema::SubClass(reached, range)),
                    Goal::All(vec![is_data, schema(Schema::SubClass(thing, valued))]),
                ])
            }
            Word::SubPropertyOf if matches!(object, TermPattern::NamedNode(it) if *it == *[OWL, "topDataProperty"].concat()) => {
                Goal::Lookup(Lookup::OfKind(self.known_term(subject)?, &[Kind::DataProperty]))
            }
            Word::SubPropertyOf | Word::EquivalentProperty | Word::InverseOf => {
                let (sub, sup) = (self.step(subject, within)?, self.step(object, within)?);
                let sup = if word == Word::InverseOf { sup.inverse() } else { sup };
                let converse = (word != Word::SubPropertyOf).then_some(Schema::SubProperty(sup, sub));
                Goal::All([Schema::SubProperty(sub, sup)].into_iter().chain(converse).map(schema).collect())
            }
        })
    }

    /// `a owl:Class`, `a owl:TransitiveProperty` and their like.
    fn declaration(&mut self, [subject, object]: Ends<'_>, within: &mut Descriptions<'_>) -> Parsed<Option<Goal>> {
        let TermPattern::NamedNode(node) = object else { return Ok(None) };
        let Some(local) = [OWL, RDFS, RDF].into_iter().find_map(|it| node.as_str().strip_prefix(it)) else {
            return Ok(None);
        };
        let kinds: &[Kind] = match local {
            "Class" => &[Kind::Class],
            "ObjectProperty" => &[Kind::ObjectProperty],
            "DatatypeProperty" => &[Kind::DataProperty],
            "AnnotationProperty" => &[Kind::AnnotationProperty],
            "Property" => &[Kind::ObjectProperty, Kind::DataProperty, Kind::AnnotationProperty],
            "Datatype" => &[Kind::Datatype],
            "NamedIndividual" => &[Kind::Individual],
            _ if let Some(which) = local.strip_suffix("Property").and_then(Characteristic::from_keyword) => {
                return Ok(Some(Goal::Lookup(Lookup::Schema(Schema::Characteristic(
                    which,
                    self.step(subject, within)?,
                )))));
            }
            _ => return Ok(None),
        };
        self.expect_terms(&[subject], node, within)?;
        Ok(Some(Goal::Lookup(Lookup::OfKind(self.known_term(subject)?, kinds))))
    }

    /// A class, and no data range.
    fn whole_class(&mut self, term: &TermPattern, after: &NamedNode, within: &mut Descriptions<'_>) -> Parsed<Class> {
        let class = self.class(term, within)?;
        if class.holes().is_empty() && class.concept(&Vec::new(), self.lowerer.kb).is_none() {
            let fault =
                self.outline.fault(self.place(after), "expected a class, found a datatype or a mixture of the two");
            return Err(fault.note("an object property leads to a class, and a data property to a datatype"));
        }
        Ok(class)
    }

    fn member(&mut self, class: Class, member: &TermPattern) -> Parsed<Goal> {
        let member = self.element(member)?;
        Ok(Goal::Atom(match class.concept(&Vec::new(), self.lowerer.kb) {
            Some(concept) => Atom::Fixed(Pattern::Member(concept, member)),
            None => Atom::Member(class, member),
        }))
    }
}
