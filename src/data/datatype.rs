//! The OWL 2 datatype map.

use std::sync::LazyLock;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::chart::Chart;
use super::float::Precision;
use super::number::{Cut, Line, Scale};
use super::pattern;
use super::set::ValueSet;
use super::steps::Steps;
use super::words::{Texts, Words};
use crate::logic::vocabulary::STANDARD_PREFIXES;

/// How the literals of a datatype are written. It also settles which facets apply.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Syntax {
    /// `rdfs:Literal` does not say what its literals mean.
    Opaque,
    Real,
    Rational,
    Decimal,
    Integer,
    Float(Precision),
    Boolean,
    DateTime,
    String,
    Tagged,
    Uri,
    Hex,
    Base64,
    Xml,
}

pub struct Datatype {
    /// With its usual prefix.
    pub name: &'static str,
    pub syntax: Syntax,
    pub values: ValueSet,
}

static DATATYPES: LazyLock<FxHashMap<String, Datatype>> = LazyLock::new(|| {
    let entry = |(name, syntax, chart): (&'static str, _, _)| {
        let (prefix, local) = name.split_once(':')?;
        let (_, namespace) = STANDARD_PREFIXES.into_iter().find(|&(known, _)| known == prefix)?;
        Some(([namespace, local].concat(), Datatype { name, syntax, values: ValueSet::charted(chart) }))
    };
    definitions().into_iter().filter_map(entry).collect()
});

impl Datatype {
    pub fn named(iri: &str) -> Option<&'static Self> {
        DATATYPES.get(iri)
    }
}

/// Whether the datatype is in the OWL 2 datatype map, or is `rdfs:Literal` or `rdf:langString`.
pub fn is_known(datatype_iri: &str) -> bool {
    Datatype::named(datatype_iri).is_some()
}

fn definitions() -> Vec<(&'static str, Syntax, Chart<bool>)> {
    let none = || Chart::constant(false);
    let signed = |bits: u32| integers(Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1));
    let unsigned = |bits: u32| integers(Some(0), Some((1 << bits) - 1));
    let floats = |precision| Chart { floats: Precision::BOTH.map(|it| Steps::constant(it == precision)), ..none() };
    let times = |local| Chart { times: [local, true].map(Line::constant), ..none() };
    let any = || Words::constant(true);
    let tagged = |tags: &Automaton<bool>| Chart { texts: Texts::product(tags, &any()), ..none() };
    vec![
        ("rdfs:Literal", Syntax::Opaque, Chart::constant(true)),
        ("owl:real", Syntax::Real, coarser_than(None)),
        ("owl:rational", Syntax::Rational, coarser_than(Some(Scale::Irrational))),
        ("xsd:decimal", Syntax::Decimal, coarser_than(Some(Scale::Recurring))),
        ("xsd:integer", Syntax::Integer, integers(None, None)),
        ("xsd:nonNegativeInteger", Syntax::Integer, integers(Some(0), None)),
        ("xsd:positiveInteger", Syntax::Integer, integers(Some(1), None)),
        ("xsd:nonPositiveInteger", Syntax::Integer, integers(None, Some(0))),
        ("xsd:negativeInteger", Syntax::Integer, integers(None, Some(-1))),
        ("xsd:long", Syntax::Integer, signed(64)),
        ("xsd:int", Syntax::Integer, signed(32)),
        ("xsd:short", Syntax::Integer, signed(16)),
        ("xsd:byte", Syntax::Integer, signed(8)),
        ("xsd:unsignedLong", Syntax::Integer, unsigned(64)),
        ("xsd:unsignedInt", Syntax::Integer, unsigned(32)),
        ("xsd:unsignedShort", Syntax::Integer, unsigned(16)),
        ("xsd:unsignedByte", Syntax::Integer, unsigned(8)),
        ("xsd:float", Syntax::Float(Precision::Single), floats(Precision::Single)),
        ("xsd:double", Syntax::Float(Precision::Double), floats(Precision::Double)),
        ("xsd:boolean", Syntax::Boolean, Chart { booleans: true, ..none() }),
        ("xsd:dateTime", Syntax::DateTime, times(true)),
        ("xsd:dateTimeStamp", Syntax::DateTime, times(false)),
        ("rdf:PlainLiteral", Syntax::Tagged, tagged(&Automaton::constant(true))),
        ("rdf:langString", Syntax::Tagged, tagged(&pattern::fixed(".+"))),
        ("xsd:string", Syntax::String, strings(r"[\s\S]*")),
        ("xsd:normalizedString", Syntax::String, strings(r"[^\t\n\r]*")),
        ("xsd:token", Syntax::String, strings(r"(\S+( \S+)*)?")),
        ("xsd:language", Syntax::String, strings("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*")),
        ("xsd:NMTOKEN", Syntax::String, strings(r"\c+")),
        ("xsd:Name", Syntax::String, strings(r"\i\c*")),
        ("xsd:NCName", Syntax::String, strings(r"[\i-[:]][\c-[:]]*")),
        ("xsd:anyURI", Syntax::Uri, Chart { uris: any(), ..none() }),
        ("xsd:hexBinary", Syntax::Hex, Chart { hex: any(), ..none() }),
        ("xsd:base64Binary", Syntax::Base64, Chart { base64: any(), ..none() }),
        ("rdf:XMLLiteral", Syntax::Xml, Chart { xml: true, ..none() }),
    ]
}

pub fn coarser_than(too_fine: Option<Scale>) -> Chart<bool> {
    Chart { numbers: Steps::between(None, too_fine).map(|&is_in| Line::constant(is_in)), ..Chart::constant(false) }
}

fn integers(least: Option<i128>, most: Option<i128>) -> Chart<bool> {
    let exact = |bound: i128| BigInt::from(bound).into();
    let line = Line::between(least.map(exact).map(Cut::below), most.map(exact).map(Cut::above));
    Chart { numbers: Steps::new(line, [(Scale::Digits(1), Line::constant(false))]), ..Chart::constant(false) }
}

fn strings(form: &'static str) -> Chart<bool> {
    Chart { texts: Texts::product(&pattern::fixed(""), &Words::of(pattern::fixed(form))), ..Chart::constant(false) }
}
