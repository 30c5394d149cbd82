//! The values that literals and data ranges denote.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::data::{self, Value, ValueSet};
use crate::logic::{Axiom, DataRange, DataRangeNode, KnowledgeBase, Name, Term};
use crate::write;

/// The value of a literal. One that is ill-formed is as opaque as one of an unknown datatype.
pub fn value_of(kb: &KnowledgeBase, name: Name) -> Option<Value> {
    if let Term::Literal(literal) = kb.names.term(name) { data::value(literal).ok()? } else { None }
}

/// Works out the values of data ranges.
pub struct RangeValues<'a> {
    kb: &'a KnowledgeBase,
    pub definitions: FxHashMap<Name, Vec<DataRange>>,
    known: FxHashMap<DataRange, Result<Option<ValueSet>, String>>,
}

impl<'a> RangeValues<'a> {
    pub fn new(kb: &'a KnowledgeBase) -> Self {
        let definitions = kb.statements.iter().filter_map(|statement| match statement.axiom {
            Axiom::DatatypeDefinition(name, range) => Some((name, range)),
            _ => None,
        });
        Self { kb, definitions: definitions.into_group_map().into_iter().collect(), known: FxHashMap::default() }
    }

    /// None if the range is opaque.
    pub fn of(&mut self, range: DataRange) -> Result<Option<ValueSet>, String> {
        if !self.known.contains_key(&range) {
            self.known.insert(range, Err("a datatype is defined by itself".into()));
            let values = self.work_out(range);
            self.known.insert(range, values);
        }
        self.known[&range].clone()
    }

    fn work_out(&mut self, range: DataRange) -> Result<Option<ValueSet>, String> {
        let kb = self.kb;
        let iri = |name| if let Term::Iri(iri) = kb.names.term(name) { iri } else { "" };
        Ok(match kb.expressions[range] {
            DataRangeNode::Any => Some(ValueSet::all()),
            DataRangeNode::Datatype(name) => match self.definitions.get(&name) {
                Some(definitions) if !data::is_known(iri(name)) => self.of(definitions[0])?,
                _ => ValueSet::of_datatype(iri(name)),
            },
            DataRangeNode::Restriction(name, _)
                if self.definitions.contains_key(&name) && !data::is_known(iri(name)) =>
            {
                return Err(format!("`{}` is a defined datatype, and so has no facets", write::kb::name(kb, name)));
            }
            DataRangeNode::Restriction(name, _) if !data::is_known(iri(name)) => None,
            DataRangeNode::Restriction(name, ref facets) => {
                let unfit = |bound| format!("`{}` is no value for a facet", write::kb::name(kb, bound));
                let facets =
                    facets.iter().map(|&(facet, bound)| Ok((facet, value_of(kb, bound).ok_or_else(|| unfit(bound))?)));
                Some(ValueSet::restricted(iri(name), &facets.collect::<Result<Vec<_>, String>>()?)?)
            }
            DataRangeNode::OneOf(ref literals) => literals
                .iter()
                .map(|&literal| value_of(kb, literal))
                .collect::<Option<Vec<_>>>()
                .map(ValueSet::of_values),
            DataRangeNode::Not(inner) => self.of(inner)?.map(|inner| inner.complement()),
            DataRangeNode::And(ref parts) | DataRangeNode::Or(ref parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.of(part)).try_collect()?;
                parts.into_iter().collect::<Option<Vec<_>>>().map(|parts| match kb.expressions[range] {
                    DataRangeNode::And(_) => parts.iter().fold(ValueSet::all(), |all, part| all.intersection(part)),
                    _ => parts.iter().fold(ValueSet::empty(), |any, part| any.union(part)),
                })
            }
        })
    }
}
