//! Data ranges: which values they hold, and which values none of them tells apart.

use std::cell::RefCell;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::concepts::Checker;
use super::graph::Mark;
use super::{Datum, Objection, RegularModel};
use crate::data::{self, Value, ValueSet};
use crate::logic::{Axiom, DataRange, DataRangeNode, KnowledgeBase, Name, Part, RoleNode, Term};
use crate::write::kb::name as shown;
use crate::write::term::opaque;

/// None for an opaque literal.
pub fn known_value(kb: &KnowledgeBase, name: Name) -> Option<Value> {
    if let Term::Literal(literal) = kb.names.term(name) { data::value(literal).ok()? } else { None }
}

pub struct Ranges {
    /// The values of each known datatype, restriction and list of literals.
    atoms: FxHashMap<DataRange, Result<ValueSet, String>>,
    /// These, and each literal of a pair or of a denied assertion.
    cuts: Vec<ValueSet>,
    /// By the cuts that hold them.
    cells: RefCell<FxHashMap<Vec<bool>, ValueSet>>,
}

impl Ranges {
    pub fn new(kb: &KnowledgeBase, model: &RegularModel) -> Self {
        let denoted = |name| Some(model.roots[*model.named.get(&name)?].datum.as_ref()?.value.clone());
        let value = |name| known_value(kb, name).or_else(|| denoted(name));
        let iri = |name| kb.names.term(name).text();
        let atom = |range: DataRange| match kb.expressions[range] {
            DataRangeNode::Datatype(name) => ValueSet::of_datatype(iri(name)).map(Ok),
            DataRangeNode::Restriction(name, ref facets) if data::is_known(iri(name)) => {
                let facets = facets.iter().map(|&(facet, bound)| Some((facet, known_value(kb, bound)?)));
                let facets = facets.collect::<Option<Vec<_>>>().ok_or_else(|| "a facet has no value".to_owned());
                Some(facets.and_then(|facets| ValueSet::restricted(iri(name), &facets)))
            }
            DataRangeNode::OneOf(ref listed) => Some(Ok(ValueSet::of_values(listed.iter().copied().filter_map(value)))),
            _ => None,
        };
        let atoms: FxHashMap<_, _> = kb.expressions.ranges().filter_map(|range| Some((range, atom(range)?))).collect();
        let parts =
            kb.statements.iter().flat_map(|statement| denials(&statement.axiom, true)).flat_map(Axiom::operands);
        let pairs = kb.expressions.roles().filter(|&role| matches!(kb.expressions[role], RoleNode::Pairs(_)));
        let spoken = parts.chain(pairs.flat_map(|role| kb.expressions.operands(Part::Role(role))));
        let spoken = spoken.filter_map(|part| if let Part::Element(name) = part { value(name) } else { None });
        let cuts = atoms.values().flatten().cloned().chain(spoken.unique().map(|it| ValueSet::of_values([it])));
        Self { cuts: cuts.collect(), atoms, cells: RefCell::default() }
    }

    /// The values that nothing tells from this one.
    pub fn cell(&self, value: &Value) -> ValueSet {
        let signature = self.cuts.iter().map(|cut| cut.contains(value)).collect_vec();
        let mut cells = self.cells.borrow_mut();
        let cell = cells.entry(signature).or_insert_with_key(|signature| {
            let sides =
                self.cuts.iter().zip(signature).map(|(cut, &is_in)| if is_in { cut.clone() } else { cut.complement() });
            sides.tree_reduce(|one, other| one.intersection(&other)).unwrap_or_else(ValueSet::all)
        });
        cell.clone()
    }

    /// A value of each cell that has none of the `present` ones.
    pub fn absent<'v>(&self, present: impl Iterator<Item = &'v Value>) -> Vec<Value> {
        let mut rest = present.fold(ValueSet::all(), |rest, value| {
            if rest.contains(value) { rest.intersection(&self.cell(value).complement()) } else { rest }
        });
        let mut absent = Vec::new();
        while let Some(value) = rest.values(1).pop() {
            rest = rest.intersection(&self.cell(&value).complement());
            absent.push(value);
        }
        absent
    }
}

/// The leaves of a formula that stand under an odd number of `not`.
fn denials(axiom: &Axiom, is_affirmed: bool) -> Vec<&Axiom> {
    match axiom {
        Axiom::Not(inner) => denials(inner, !is_affirmed),
        Axiom::And(parts) | Axiom::Or(parts) => parts.iter().flat_map(|part| denials(part, is_affirmed)).collect(),
        _ if is_affirmed => Vec::new(),
        _ => vec![axiom],
    }
}

impl Checker<'_> {
    pub(super) fn range(&mut self, range: DataRange) -> Result<Mark, Objection> {
        if let Some(&known) = self.range_marks.get(&range) {
            return Ok(known);
        }
        let (kb, values) = (self.kb, self.values);
        let mut each = |parts: &[DataRange]| parts.iter().map(|&part| self.range(part)).collect::<Result<Vec<_>, _>>();
        let mark = match kb.expressions[range] {
            DataRangeNode::Any => values,
            DataRangeNode::Not(inner) => self.range(inner).map(|inner| self.outside(values, inner))?,
            DataRangeNode::And(ref parts) => each(parts).map(|parts| self.in_all(values, &parts))?,
            DataRangeNode::Or(ref parts) => each(parts).map(|parts| self.in_any(&parts))?,
            _ if let Some(set) = self.ranges.atoms.get(&range).cloned() => {
                let set = set.map_err(Objection::Open)?;
                self.values_where(|datum| set.contains(&datum.value))
            }
            DataRangeNode::Datatype(name) => self.datatype(name)?,
            DataRangeNode::Restriction(name, ref facets) => {
                let keys = [opaque(kb, name, &[]), opaque(kb, name, facets)];
                self.values_where(|datum| keys.iter().all(|key| datum.opaque.contains(key)))
            }
            DataRangeNode::OneOf(_) => unreachable!("a list of literals is an atom"),
        };
        self.range_marks.insert(range, mark);
        Ok(mark)
    }

    /// One outside the OWL 2 map is what its first definition says, and with none is opaque.
    pub(super) fn datatype(&mut self, name: Name) -> Result<Mark, Objection> {
        let Some(definition) = self.definition(name) else {
            let key = opaque(self.kb, name, &[]);
            return Ok(self.values_where(|datum| datum.opaque.contains(&key)));
        };
        if self.expanding.contains(&name) {
            return Err(Objection::Open(format!("{} is defined by itself", shown(self.kb, name))));
        }
        self.expanding.push(name);
        let mark = self.range(definition);
        self.expanding.pop();
        mark
    }

    pub(super) fn definition(&self, datatype: Name) -> Option<DataRange> {
        self.kb.statements.iter().find_map(|statement| match statement.axiom {
            Axiom::DatatypeDefinition(name, range) if name == datatype => Some(range),
            _ => None,
        })
    }

    fn values_where(&mut self, test: impl Fn(&Datum) -> bool) -> Mark {
        self.graph.mark(|_, node| node.element.datum.as_ref().is_some_and(&test))
    }
}
