//! From elements to axioms.

use super::element::{Arguments, Reader};
use super::expressions::{
    annotation_property, concept, data_property, data_range, datatype, entity, individual, literal, object_property,
    property_or_chain,
};
use super::{Document, Element, Result, entity_kind};
use crate::logic::{Axiom, Characteristic, Name, Role, Term};

impl Document<'_> {
    /// Takes in one child of the ontology: an axiom, a rule or an annotation.
    pub fn add(&mut self, element: &Element<'_>) -> Result<()> {
        let (keyword, mut arguments) = element.form().ok_or_else(|| element.expected("an axiom", self))?;
        let offset = element.span.start;
        skip_annotations(self, &mut arguments)?;
        match keyword {
            "DLSafeRule" | "DescriptionGraphRule" => {
                self.skip_rule(&element.span);
                return Ok(());
            }
            "Declaration" => arguments.one(self, declaration)?,
            "Annotation" => return annotation(self, arguments),
            "AnnotationAssertion" => {
                let property = arguments.one(self, annotation_property)?;
                let subject = arguments.one(self, resource)?;
                let value = arguments.one(self, annotation_value)?;
                self.annotate(property, subject, value, offset);
            }
            "SubAnnotationPropertyOf" => {
                arguments.one(self, annotation_property)?;
                arguments.one(self, annotation_property)?;
            }
            "AnnotationPropertyDomain" | "AnnotationPropertyRange" => {
                arguments.one(self, annotation_property)?;
                arguments.one(self, resource)?;
            }
            "DisjointUnion" => {
                let whole = arguments.one(self, concept)?;
                let parts = arguments.all(self, concept)?;
                self.state_disjoint_union(whole, parts, offset);
            }
            _ => {
                let axiom = logical_axiom(self, keyword, &mut arguments)?;
                let axiom = axiom.ok_or_else(|| element.expected("an axiom", self))?;
                self.state(axiom, offset);
            }
        }
        arguments.finish(self)
    }
}

/// The axiom that `keyword` opens, if it opens one.
fn logical_axiom(doc: &mut Document<'_>, keyword: &str, args: &mut Arguments<'_>) -> Result<Option<Axiom>> {
    let (property, target): (Reader<Role>, Reader<Name>) =
        if keyword.contains("Data") { (data_property, literal) } else { (object_property, individual) };
    let mut characteristic = |which| Ok(Some(Axiom::Characteristic(which, args.one(doc, property)?)));
    Ok(Some(match keyword {
        "FunctionalObjectProperty" | "FunctionalDataProperty" => return characteristic(Characteristic::Functional),
        "InverseFunctionalObjectProperty" => return characteristic(Characteristic::InverseFunctional),
        "TransitiveObjectProperty" => return characteristic(Characteristic::Transitive),
        "SymmetricObjectProperty" => return characteristic(Characteristic::Symmetric),
        "AsymmetricObjectProperty" => return characteristic(Characteristic::Asymmetric),
        "ReflexiveObjectProperty" => return characteristic(Characteristic::Reflexive),
        "IrreflexiveObjectProperty" => return characteristic(Characteristic::Irreflexive),
        "SubClassOf" => Axiom::SubClass(args.one(doc, concept)?, args.one(doc, concept)?),
        "EquivalentClasses" => Axiom::Equivalent(args.all(doc, concept)?),
        "DisjointClasses" => Axiom::Disjoint(args.all(doc, concept)?),
        "SubObjectPropertyOf" => Axiom::SubRole(args.one(doc, property_or_chain)?, args.one(doc, property)?),
        "SubDataPropertyOf" => Axiom::SubRole(args.one(doc, property)?, args.one(doc, property)?),
        "EquivalentObjectProperties" | "EquivalentDataProperties" => Axiom::EquivalentRoles(args.all(doc, property)?),
        "DisjointObjectProperties" | "DisjointDataProperties" => Axiom::DisjointRoles(args.all(doc, property)?),
        "InverseObjectProperties" => {
            let (one, other) = (args.one(doc, property)?, args.one(doc, property)?);
            doc.inverse_properties(one, other)
        }
        "ObjectPropertyDomain" | "DataPropertyDomain" => {
            Axiom::Domain(args.one(doc, property)?, args.one(doc, concept)?)
        }
        "ObjectPropertyRange" => Axiom::Range(args.one(doc, property)?, args.one(doc, concept)?),
        "DataPropertyRange" => Axiom::ValueRange(args.one(doc, property)?, args.one(doc, data_range)?),
        "DatatypeDefinition" => Axiom::DatatypeDefinition(args.one(doc, datatype)?, args.one(doc, data_range)?),
        "HasKey" => Axiom::HasKey(args.one(doc, concept)?, key_properties(doc, args)?),
        "SameIndividual" => Axiom::Same(args.all(doc, individual)?),
        "DifferentIndividuals" => Axiom::Distinct(args.all(doc, individual)?),
        "ClassAssertion" => Axiom::Member(args.one(doc, concept)?, args.one(doc, individual)?),
        _ => match keyword.trim_start_matches("Negative") {
            positive @ ("ObjectPropertyAssertion" | "DataPropertyAssertion") => {
                let fact = Axiom::Related(args.one(doc, property)?, args.one(doc, individual)?, args.one(doc, target)?);
                if keyword == positive { fact } else { Axiom::Not(Box::new(fact)) }
            }
            _ => return Ok(None),
        },
    }))
}

/// Functional syntax has a list of object properties and a list of data properties. OWL/XML marks each property.
fn key_properties(document: &mut Document<'_>, arguments: &mut Arguments<'_>) -> Result<Vec<Role>> {
    let mut lists = [object_property as Reader<Role>, data_property].into_iter();
    let mut properties = Vec::new();
    for element in std::mem::take(&mut arguments.rest) {
        match element.form() {
            Some(("", list)) if let Some(read) = lists.next() => {
                for property in list.rest {
                    properties.push(read(document, property)?);
                }
            }
            Some(("DataProperty", _)) => properties.push(data_property(document, element)?),
            Some(_) => properties.push(object_property(document, element)?),
            None => return Err(element.expected("a list of properties in `(…)`", document)),
        }
    }
    Ok(properties)
}

fn declaration(document: &mut Document<'_>, element: &Element<'_>) -> Result<()> {
    let what = "`Class`, `ObjectProperty` or another kind of entity, with one IRI";
    let kind = element.form().and_then(|(keyword, _)| entity_kind(keyword));
    let kind = kind.ok_or_else(|| element.expected(what, document))?;
    entity(document, element, kind, what).map(drop)
}

/// Checks the annotations on an axiom or on an annotation, which have no bearing on its meaning.
fn skip_annotations(document: &mut Document<'_>, arguments: &mut Arguments<'_>) -> Result<()> {
    while let Some(("Annotation", mut inner)) = arguments.rest.first().and_then(Element::form) {
        skip_annotations(document, &mut inner)?;
        annotation(document, inner)?;
        arguments.next(document)?;
    }
    Ok(())
}

fn annotation(document: &mut Document<'_>, mut arguments: Arguments<'_>) -> Result<()> {
    arguments.one(document, annotation_property)?;
    arguments.one(document, annotation_value)?;
    arguments.finish(document)
}

fn resource(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    let name = element.name(document, |term| !matches!(term, Term::Literal(_)));
    name.ok_or_else(|| element.expected("an IRI or an anonymous individual", document))
}

fn annotation_value(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    let name = element.name(document, |_| true);
    name.ok_or_else(|| element.expected("a literal, an IRI or an anonymous individual", document))
}
