mod algebra;
mod facets;
mod literals;

use super::{Value, ValueSet, value};
use crate::logic::vocabulary::{OWL, RDF, RDFS, XSD};
use crate::logic::{Facet, Literal};

fn iri(datatype: &str) -> String {
    let namespace = match datatype {
        "real" | "rational" => OWL,
        "PlainLiteral" | "XMLLiteral" | "langString" => RDF,
        "Literal" => RDFS,
        _ => XSD,
    };
    [namespace, datatype].concat()
}

fn read(text: &str, datatype: &str) -> Result<Option<Value>, String> {
    value(Literal { text, datatype: &iri(datatype), language: None })
}

pub fn typed(text: &str, datatype: &str) -> Value {
    read(text, datatype).unwrap().unwrap()
}

pub fn int(number: i64) -> Value {
    typed(&number.to_string(), "integer")
}

pub fn string(text: &str) -> Value {
    typed(text, "string")
}

pub fn datatype(name: &str) -> ValueSet {
    ValueSet::of_datatype(&iri(name)).unwrap()
}

pub fn restricted(datatype: &str, facets: &[(Facet, Value)]) -> ValueSet {
    ValueSet::restricted(&iri(datatype), facets).unwrap()
}

pub fn between(datatype: &str, least: &str, most: &str) -> ValueSet {
    restricted(datatype, &[(Facet::MinInclusive, typed(least, datatype)), (Facet::MaxInclusive, typed(most, datatype))])
}

pub fn minus(left: &ValueSet, right: &ValueSet) -> ValueSet {
    left.intersection(&right.complement())
}
