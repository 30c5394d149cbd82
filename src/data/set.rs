//! The Boolean algebra of data ranges.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock, OnceLock};

use super::chart::Chart;
use super::datatype::Datatype;
use super::facet;
use super::size::Size;
use super::value::Value;
use crate::logic::Facet;

static NOWHERE: LazyLock<Arc<Chart<bool>>> = LazyLock::new(|| Arc::new(Chart::constant(false)));

/// A set of data values. All operations are exact, and a clone is cheap.
#[derive(Clone, Debug)]
pub struct ValueSet {
    pub(super) chart: Arc<Chart<bool>>,
    /// The values about which the chart is wrong. Listed values thus never make it larger.
    pub(super) exceptions: Arc<BTreeSet<Value>>,
    size: OnceLock<Option<u64>>,
}

impl ValueSet {
    pub(super) fn new(chart: Chart<bool>, exceptions: BTreeSet<Value>) -> Self {
        let chart = if chart == **NOWHERE { NOWHERE.clone() } else { Arc::new(chart) };
        Self { chart, exceptions: Arc::new(exceptions), size: OnceLock::new() }
    }

    pub(super) fn charted(chart: Chart<bool>) -> Self {
        Self::new(chart, BTreeSet::new())
    }

    /// Whether the exceptions are the members.
    pub(super) fn is_listed(&self) -> bool {
        Arc::ptr_eq(&self.chart, &NOWHERE)
    }

    /// `rdfs:Literal`, which also holds endlessly many values of no known datatype.
    pub fn all() -> Self {
        Self::charted(Chart::constant(true))
    }

    pub fn empty() -> Self {
        Self::of_values([])
    }

    pub fn of_values(values: impl IntoIterator<Item = Value>) -> Self {
        Self { chart: NOWHERE.clone(), exceptions: Arc::new(values.into_iter().collect()), size: OnceLock::new() }
    }

    /// `None` for a datatype outside the OWL 2 datatype map.
    pub fn of_datatype(iri: &str) -> Option<Self> {
        Datatype::named(iri).map(|datatype| datatype.values.clone())
    }

    /// The values of a datatype that meet all the facets, or why the restriction has no meaning.
    pub fn restricted(iri: &str, facets: &[(Facet, Value)]) -> Result<Self, String> {
        let datatype = Datatype::named(iri).ok_or("only the datatypes of OWL 2 can be restricted by facets")?;
        facets.iter().try_fold(datatype.values.clone(), |set, (facet, value)| {
            Ok(set.intersection(&Self::charted(facet::chart(datatype, *facet, value)?)))
        })
    }

    #[must_use]
    pub fn complement(&self) -> Self {
        Self::new(self.chart.map(|is_in| !is_in), (*self.exceptions).clone())
    }

    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        match [(self, other), (other, self)]
            .into_iter()
            .filter(|(set, _)| set.is_listed())
            .min_by_key(|(set, _)| set.exceptions.len())
        {
            Some((listed, other)) => Self::of_values(listed.exceptions.iter().filter(|v| other.contains(v)).cloned()),
            None => self.combine(other, |left, right| left && right),
        }
    }

    #[must_use]
    pub fn without(&self, values: impl IntoIterator<Item = Value>) -> Self {
        self.intersection(&Self::of_values(values).complement())
    }

    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left || right)
    }

    fn combine(&self, other: &Self, operator: fn(bool, bool) -> bool) -> Self {
        let chart = self.chart.zip(&other.chart, |&left, &right| operator(left, right));
        let is_exception = |value: &&Value| operator(self.contains(value), other.contains(value)) != *chart.at(value);
        let exceptions = self.exceptions.union(&other.exceptions).filter(is_exception).cloned().collect();
        Self::new(chart, exceptions)
    }

    pub fn contains(&self, value: &Value) -> bool {
        *self.chart.at(value) != self.exceptions.contains(value)
    }

    pub fn is_empty(&self) -> bool {
        self.size() == Some(0)
    }

    /// `None` if the set is infinite. A finite size stops at `u64::MAX`.
    pub fn size(&self) -> Option<u64> {
        if self.is_listed() {
            return Some(self.exceptions.len() as u64);
        }
        *self.size.get_or_init(|| {
            let Size::Finite(charted) = self.chart.size() else { return None };
            let added = self.added().count() as u128;
            let removed = self.exceptions.len() as u128 - added;
            Some((charted.saturating_add(added) - removed).try_into().unwrap_or(u64::MAX))
        })
    }

    /// The first `limit` members, or all if there are fewer. Those of more than 2²⁰ characters or octets are left out,
    /// unless they were listed.
    pub fn values(&self, limit: usize) -> Vec<Value> {
        let charted = self.chart.values().filter(|value| !self.exceptions.contains(value));
        self.added().cloned().chain(charted).take(limit).collect()
    }

    /// The members that the chart lacks.
    pub(super) fn added(&self) -> impl Iterator<Item = &Value> {
        self.exceptions.iter().filter(|value| !self.chart.at(value))
    }
}
