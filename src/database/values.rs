//! Data values in a database. The world is closed, so a literal of an opaque datatype is a value of its own, and lies
//! in that datatype alone.

use rustc_hash::FxHashMap;

use crate::compile::{RangeValues, value_of};
use crate::data::{self, Value, ValueSet};
use crate::diagnostic::Diagnostic;
use crate::logic::{DataRange, DataRangeNode, Kind, KnowledgeBase, Literal, Name, Term};
use crate::reason::Stop;
use crate::write;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Datum {
    Known(Value),
    /// A literal that is ill-formed or of an opaque datatype.
    Opaque(Name),
}

impl Datum {
    pub fn of(kb: &KnowledgeBase, literal: Name) -> Self {
        value_of(kb, literal).map_or(Self::Opaque(literal), Self::Known)
    }

    /// There is none for an irrational number.
    pub fn literal(&self, kb: &mut KnowledgeBase) -> Option<Name> {
        let name = match self {
            &Self::Opaque(literal) => literal,
            Self::Known(value) => {
                let data::Spelling { text, datatype, language } = data::spelling(value)?;
                let literal = Literal { text: &text, datatype: &datatype, language: language.as_deref() };
                kb.names.intern(Term::Literal(literal))
            }
        };
        kb.names.declare(name, Kind::Value);
        Some(name)
    }
}

/// The values of the data ranges of a knowledge base.
pub struct Ranges {
    /// None for a range with an opaque part.
    sets: FxHashMap<DataRange, Result<Option<ValueSet>, String>>,
    definitions: FxHashMap<Name, Vec<DataRange>>,
}

impl Ranges {
    /// It also serves for later ranges that have no new datatype or facet.
    pub fn new(kb: &KnowledgeBase) -> Self {
        let mut values = RangeValues::new(kb);
        let sets = kb.expressions.ranges().map(|range| (range, values.of(range))).collect();
        Self { sets, definitions: values.definitions }
    }

    pub fn set(&self, range: DataRange) -> Result<Option<&ValueSet>, Stop> {
        match self.sets.get(&range) {
            Some(Err(why)) => Err(Stop::Refused(Diagnostic::new(why))),
            Some(Ok(set)) => Ok(set.as_ref()),
            None => Ok(None),
        }
    }

    pub fn definition(&self, datatype: Name) -> Option<DataRange> {
        self.definitions.get(&datatype).map(|definitions| definitions[0])
    }

    pub fn contains(&self, kb: &KnowledgeBase, range: DataRange, datum: &Datum) -> Result<bool, Stop> {
        if let Some(set) = self.set(range)? {
            return Ok(set.contains(if let Datum::Known(value) = datum { value } else { &Value::Other(0) }));
        }
        let is_of = |datatype: Name| {
            matches!(*datum, Datum::Opaque(literal)
                if matches!(kb.names.term(literal), Term::Literal(it) if it.datatype == kb.names.term(datatype).text()))
        };
        let any_is = |parts: &[DataRange], wanted: bool| {
            parts
                .iter()
                .try_fold(false, |found, &part| Ok::<_, Stop>(found || self.contains(kb, part, datum)? == wanted))
        };
        Ok(match kb.expressions[range] {
            DataRangeNode::Any => true,
            DataRangeNode::Datatype(name) => match self.definition(name) {
                Some(definition) => self.contains(kb, definition, datum)?,
                None => is_of(name),
            },
            DataRangeNode::Restriction(name, _) if is_of(name) => {
                let name = write::kb::name(kb, name);
                return Err(Stop::Unknown(format!(
                    "the values of `{name}` are not known, so its facets cannot be checked"
                )));
            }
            DataRangeNode::Restriction(..) => false,
            DataRangeNode::OneOf(ref literals) => literals.iter().any(|&literal| Datum::of(kb, literal) == *datum),
            DataRangeNode::Not(inner) => !self.contains(kb, inner, datum)?,
            DataRangeNode::And(ref parts) => !any_is(parts, false)?,
            DataRangeNode::Or(ref parts) => any_is(parts, true)?,
        })
    }

    /// Whether `range` has the values that the first definition of `datatype` gives it.
    pub fn defines(&self, kb: &KnowledgeBase, datatype: Name, range: DataRange) -> Result<bool, Stop> {
        if data::is_known(kb.names.term(datatype).text()) {
            return Err(Stop::Refused(Diagnostic::new("a datatype of the OWL 2 map cannot be defined")));
        }
        let first = self.definition(datatype);
        match (first.map(|first| self.set(first)).transpose()?.flatten(), self.set(range)?) {
            _ if first == Some(range) => Ok(true),
            (Some(first), Some(other)) => {
                Ok(first.union(other).intersection(&first.intersection(other).complement()).is_empty())
            }
            _ => {
                let name = write::kb::name(kb, datatype);
                Err(Stop::Unknown(format!("the values of `{name}` are not known, so its definition cannot be checked")))
            }
        }
    }
}
