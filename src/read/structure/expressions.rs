//! From elements to names, concepts, roles and data ranges.

use super::element::Arguments;
use super::{Bound, Content, Document, Element, Filler, Result, facet};
use crate::logic::vocabulary::{RDF, XSD};
use crate::logic::{Concept, ConceptNode, DataRange, DataRangeNode, Facet, Kind, Name, Role, RoleNode, Term};

pub fn concept(document: &mut Document<'_>, element: &Element<'_>) -> Result<Concept> {
    if let Some(name) = element.entity(Kind::Class, document) {
        return Ok(document.class(name));
    }
    let unexpected = |document: &Document<'_>| element.expected("a class expression", document);
    let (keyword, mut arguments) = element.form().ok_or_else(|| unexpected(document))?;
    let node = match keyword {
        "ObjectIntersectionOf" => ConceptNode::And(arguments.all(document, concept)?),
        "ObjectUnionOf" => ConceptNode::Or(arguments.all(document, concept)?),
        "ObjectComplementOf" => ConceptNode::Not(arguments.one(document, concept)?),
        "ObjectOneOf" => ConceptNode::OneOf(arguments.all(document, individual)?),
        "ObjectHasSelf" => ConceptNode::HasSelf(arguments.one(document, object_property)?),
        _ => return restriction(document, keyword, arguments)?.ok_or_else(|| unexpected(document)),
    };
    arguments.finish(document)?;
    Ok(document.concept(node))
}

/// The restriction that `keyword` opens, if it opens one.
fn restriction(document: &mut Document<'_>, keyword: &str, mut arguments: Arguments<'_>) -> Result<Option<Concept>> {
    let (kind, shape) = match (keyword.strip_prefix("Object"), keyword.strip_prefix("Data")) {
        (Some(shape), _) => (Kind::ObjectProperty, shape),
        (_, Some(shape)) => (Kind::DataProperty, shape),
        _ => return Ok(None),
    };
    let bound = match shape {
        "SomeValuesFrom" | "HasValue" => Bound::Some,
        "AllValuesFrom" => Bound::Only,
        "MinCardinality" => Bound::Min(arguments.one(document, count)?),
        "MaxCardinality" => Bound::Max(arguments.one(document, count)?),
        "ExactCardinality" => Bound::Exactly(arguments.one(document, count)?),
        _ => return Ok(None),
    };
    let over_data = kind == Kind::DataProperty;
    let role = arguments.one(document, if over_data { data_property } else { object_property })?;
    let filler = if shape == "HasValue" {
        let name = arguments.one(document, if over_data { literal } else { individual })?;
        document.singleton(name)
    } else if shape.ends_with("Cardinality") && arguments.rest.is_empty() {
        document.anything(kind)
    } else if over_data {
        Filler::Values(arguments.one(document, data_range)?)
    } else {
        Filler::Objects(arguments.one(document, concept)?)
    };
    arguments.finish(document)?;
    Ok(Some(document.restriction(role, bound, filler)))
}

fn count(document: &mut Document<'_>, element: &Element<'_>) -> Result<u64> {
    match element.content {
        Content::Count(count) => Ok(count),
        _ => Err(element.expected("a cardinality", document)),
    }
}

pub fn object_property(document: &mut Document<'_>, element: &Element<'_>) -> Result<Role> {
    if let Some(("ObjectInverseOf", mut arguments)) = element.form() {
        let forward = arguments.one(document, object_property)?;
        arguments.finish(document)?;
        return Ok(document.role(RoleNode::Inverse(forward)));
    }
    let name = entity(document, element, Kind::ObjectProperty, "an object property")?;
    Ok(document.object_property(name))
}

pub fn property_or_chain(document: &mut Document<'_>, element: &Element<'_>) -> Result<Role> {
    let Some(("ObjectPropertyChain", mut arguments)) = element.form() else {
        return object_property(document, element);
    };
    let steps = arguments.all(document, object_property)?;
    Ok(document.role(RoleNode::Sequence(steps)))
}

pub fn data_property(document: &mut Document<'_>, element: &Element<'_>) -> Result<Role> {
    let name = entity(document, element, Kind::DataProperty, "a data property")?;
    Ok(document.data_property(name))
}

pub fn data_range(document: &mut Document<'_>, element: &Element<'_>) -> Result<DataRange> {
    if let Some(name) = element.entity(Kind::Datatype, document) {
        return Ok(document.datatype(name));
    }
    let unexpected = |document: &Document<'_>| element.expected("a data range", document);
    let (keyword, mut arguments) = element.form().ok_or_else(|| unexpected(document))?;
    let node = match keyword {
        "DataIntersectionOf" => DataRangeNode::And(arguments.all(document, data_range)?),
        "DataUnionOf" => DataRangeNode::Or(arguments.all(document, data_range)?),
        "DataComplementOf" => DataRangeNode::Not(arguments.one(document, data_range)?),
        "DataOneOf" => DataRangeNode::OneOf(arguments.all(document, literal)?),
        "DatatypeRestriction" => {
            let base = arguments.one(document, datatype)?;
            let mut facets = Vec::new();
            while facets.is_empty() || !arguments.rest.is_empty() {
                facets.push((arguments.one(document, constraining_facet)?, arguments.one(document, literal)?));
            }
            DataRangeNode::Restriction(base, facets)
        }
        _ => return Err(unexpected(document)),
    };
    arguments.finish(document)?;
    Ok(document.range(node))
}

fn constraining_facet(document: &mut Document<'_>, element: &Element<'_>) -> Result<Facet> {
    let iri = element.name(document, |_| true).map_or("", |name| document.iri_text(name));
    let local = iri.strip_prefix(XSD).or_else(|| iri.strip_prefix(RDF));
    local.and_then(facet).ok_or_else(|| element.expected("a facet such as `xsd:minInclusive`", document))
}

pub fn datatype(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    entity(document, element, Kind::Datatype, "a datatype")
}

pub fn annotation_property(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    entity(document, element, Kind::AnnotationProperty, "an annotation property")
}

pub fn individual(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    match element.name(document, |term| matches!(term, Term::Blank(_))) {
        Some(anonymous) => Ok(document.declare(anonymous, Kind::Individual)),
        None => entity(document, element, Kind::Individual, "an individual"),
    }
}

pub fn literal(document: &mut Document<'_>, element: &Element<'_>) -> Result<Name> {
    let name = element.name(document, |term| matches!(term, Term::Literal(_)));
    let name = name.ok_or_else(|| element.expected("a literal", document))?;
    Ok(document.declare(name, Kind::Value))
}

pub fn entity(document: &mut Document<'_>, element: &Element<'_>, kind: Kind, what: &str) -> Result<Name> {
    let name = element.entity(kind, document).ok_or_else(|| element.expected(what, document))?;
    Ok(document.declare(name, kind))
}
