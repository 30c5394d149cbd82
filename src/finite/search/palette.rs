//! The data values that a model of one size may use.
//!
//! The ranges and literals of a problem cut the values into cells, within which only comparisons tell them apart. An
//! element needs no more values of a cell than the restrictions can count, so a few *slots* stand for each cell.

use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Frame;
use crate::data::{self, Partition, Value, ValueSet};
use crate::database::Datum;
use crate::finite::{Definitions, Meaning};
use crate::logic::{
    Axiom, ConceptNode, DataRange, DataRangeNode, Extent, KnowledgeBase, Literal, Name, Operand, Part, Predicate, Role,
    RoleNode, Term,
};
use crate::reason::Stop;

const MOST_SLOTS: usize = 1024;

pub struct Cell {
    /// None for the literals of an opaque datatype.
    pub values: Option<ValueSet>,
    pub slots: Range<usize>,
}

#[derive(Default)]
pub struct Palette {
    slots: IndexSet<Datum, FxBuildHasher>,
    cells: Vec<Cell>,
    literals: FxHashMap<Name, usize>,
    /// How many slots of each cell a data property may use.
    demands: FxHashMap<Predicate, usize>,
    /// Whether no model needs more.
    pub is_exhaustive: bool,
}

/// What the values of a data role are taken from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Property(Predicate),
    Literal(Name),
}

/// What a problem says of values.
#[derive(Default)]
struct Survey {
    sets: Vec<ValueSet>,
    literals: Vec<Name>,
    opaque_datatypes: Vec<Name>,
    /// The opaque datatypes with a facet, which no literal of theirs can be checked against.
    restricted: Vec<Name>,
    /// Some data properties, and how many values of theirs one element may need for one restriction or axiom.
    needs: Vec<(Vec<Predicate>, u64)>,
    /// Whether it matters if two elements have the same value.
    compares: bool,
}

impl Palette {
    pub fn new(kb: &mut KnowledgeBase, frame: &Frame<'_>, size: usize) -> Result<Self, Stop> {
        let survey = Survey::of(kb, frame)?;
        let demands = survey.demands(frame, size);
        let most = demands.values().copied().max().unwrap_or(0);
        let mut palette = Self { demands, is_exhaustive: true, ..Self::default() };
        let constants = survey.literals.iter().map(|&literal| (literal, Datum::of(kb, literal))).collect_vec();
        let mut sets = survey.sets;
        for (_, datum) in constants.iter().unique_by(|(_, datum)| datum) {
            match datum {
                Datum::Known(value) => sets.push(ValueSet::of_values([value.clone()])),
                Datum::Opaque(_) => palette.add_cell(None, [datum.clone()]),
            }
        }
        for cell in Partition::new(&sets).cells() {
            let wanted = cell.size().map_or(most, |size| most.min(size.try_into().unwrap_or(usize::MAX))).max(1);
            let values = writable(cell, wanted.min(MOST_SLOTS));
            palette.is_exhaustive &= values.len() == wanted;
            palette.add_cell(Some(cell.clone()), values.into_iter().map(Datum::Known));
        }
        // In OWL, unlike in a database, an opaque literal may equal another value.
        palette.is_exhaustive &=
            survey.restricted.is_empty() && (frame.problem.keyed.is_none() || palette.cells[0].values.is_some());
        for datatype in survey.opaque_datatypes.into_iter().unique().filter(|it| !survey.restricted.contains(it)) {
            let datatype = &kb.names.term(datatype).text().to_owned();
            let literal = |number: usize| {
                kb.names.intern(Term::Literal(Literal { text: &number.to_string(), datatype, language: None }))
            };
            let unused = (1..).map(literal).map(Datum::Opaque).filter(|datum| !palette.slots.contains(datum));
            let literals = unused.take(most.min(MOST_SLOTS)).collect_vec();
            palette.is_exhaustive &= literals.len() == most;
            palette.add_cell(None, literals);
        }
        let slot = |datum| palette.slots.get_index_of(datum).expect("a literal has a cell of its own");
        palette.literals = constants.iter().map(|(literal, datum)| (*literal, slot(datum))).collect();
        Ok(palette)
    }

    fn add_cell(&mut self, values: Option<ValueSet>, data: impl IntoIterator<Item = Datum>) {
        let start = self.slots.len();
        self.slots.extend(data);
        self.cells.push(Cell { values, slots: start..self.slots.len() });
    }

    pub fn data(&self) -> impl Iterator<Item = &Datum> {
        self.slots.iter()
    }

    pub fn slot_of(&self, literal: Name) -> usize {
        self.literals[&literal]
    }

    pub fn cell_of(&self, slot: usize) -> &Cell {
        &self.cells[self.cells.partition_point(|cell| cell.slots.end <= slot)]
    }

    pub fn slots_for(&self, property: Predicate) -> impl Iterator<Item = usize> {
        let demand = self.demands.get(&property).copied().unwrap_or(0).max(1);
        self.cells.iter().flat_map(move |cell| cell.slots.clone().take(demand))
    }

    /// The value in each slot, when comparisons have chosen some.
    pub fn values(&self, chosen: &FxHashMap<usize, Value>) -> Vec<Datum> {
        let mut data = self.slots.iter().cloned().collect_vec();
        for cell in self.cells.iter().filter(|cell| cell.slots.clone().any(|slot| chosen.contains_key(&slot))) {
            let rest =
                cell.values.iter().flat_map(|all| writable(&all.without(chosen.values().cloned()), cell.slots.len()));
            let mut rest = rest.collect_vec().into_iter();
            for slot in cell.slots.clone() {
                if let Some(value) = chosen.get(&slot).cloned().or_else(|| rest.next()) {
                    data[slot] = Datum::Known(value);
                }
            }
        }
        data
    }
}

/// So many members that a literal can spell, or all of those.
fn writable(cell: &ValueSet, count: usize) -> Vec<Value> {
    let reals =
        ["real", "rational"].map(|local| ValueSet::of_datatype(&[crate::logic::vocabulary::OWL, local].concat()));
    let [Some(real), Some(rational)] = reals else { unreachable!("OWL 2 has these datatypes") };
    let spelt = |value: &Value| data::spelling(value).is_some();
    match cell.values(count) {
        values if values.iter().all(spelt) => values,
        _ => cell.intersection(&real.complement().union(&rational)).values(count).into_iter().filter(spelt).collect(),
    }
}

/// The properties of the database and the literals whose values a role may lead to. One between elements has none.
pub fn sources(kb: &KnowledgeBase, definitions: &Definitions, role: Role) -> Vec<Source> {
    let (mut found, mut roles, mut next) = (IndexSet::<_>::new(), IndexSet::<_>::from([role]), 0);
    while let Some(&role) = roles.get_index(next) {
        match kb.expressions[role] {
            RoleNode::DataProperty(name) => match definitions.get(&Predicate::DataProperty(name)) {
                Some(&Meaning::Extent(Extent::Pairs(definition))) => _ = roles.insert(definition),
                _ => _ = found.insert(Source::Property(Predicate::DataProperty(name))),
            },
            RoleNode::Pairs(ref pairs) => {
                found.extend(
                    pairs.iter().filter(|&&(_, to)| kb.names.is_literal(to)).map(|&(_, to)| Source::Literal(to)),
                );
            }
            RoleNode::Union(ref parts) | RoleNode::Intersection(ref parts) | RoleNode::Sequence(ref parts) => {
                roles.extend(parts)
            }
            RoleNode::Difference(kept, removed) => roles.extend([kept, removed]),
            _ => {}
        }
        next += 1;
    }
    found.into_iter().collect()
}

/// The same, for a data property.
pub fn sources_of(kb: &KnowledgeBase, definitions: &Definitions, feature: Predicate) -> Vec<Source> {
    match definitions.get(&feature) {
        Some(&Meaning::Extent(Extent::Pairs(role))) => sources(kb, definitions, role),
        _ => vec![Source::Property(feature)],
    }
}

impl Survey {
    fn of(kb: &KnowledgeBase, frame: &Frame<'_>) -> Result<Self, Stop> {
        let (definitions, mut survey) = (&frame.problem.definitions, Self::default());
        let of_role = |role| sources(kb, definitions, role);
        let mut ranges = Vec::new();
        for &part in &frame.signature.parts {
            match part {
                Part::Element(name) if kb.names.is_literal(name) => survey.literals.push(name),
                Part::Concept(concept) => match kb.expressions[concept] {
                    ConceptNode::SomeValue(role, range) | ConceptNode::OnlyValues(role, range) => {
                        survey.need(of_role(role), 1);
                        ranges.push(range);
                    }
                    ConceptNode::AtLeastValues(count, role, range) | ConceptNode::AtMostValues(count, role, range) => {
                        survey.need(of_role(role), count + 1);
                        ranges.push(range);
                    }
                    ConceptNode::Holds(ref comparison) => {
                        for operand in comparison.left.iter().chain(&comparison.right) {
                            survey.literals.extend(if let &Operand::Constant { literal, .. } = operand {
                                Some(literal)
                            } else {
                                None
                            });
                        }
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        let flags =
            definitions.values().filter_map(|it| if let Meaning::Flag(formula) = it { Some(formula) } else { None });
        let mut keys = 0;
        for leaf in frame.problem.formulas().chain(flags).flat_map(Axiom::leaves).filter(|leaf| !leaf.is_assertion()) {
            let roles =
                leaf.operands().into_iter().filter_map(|it| if let Part::Role(role) = it { Some(role) } else { None });
            let roles = roles.collect_vec();
            // Its denial takes two values for a functional property, and one for each column of a key.
            survey.need(roles.iter().flat_map(|&role| of_role(role)).collect(), roles.len().max(2) as u64);
            match leaf {
                &Axiom::ValueRange(_, range) => ranges.push(range),
                Axiom::HasKey(..) => survey.compares = true,
                Axiom::Key(_, paths) => keys += paths.len() as u64,
                _ => {}
            }
        }
        let features = frame.signature.compared.iter().filter(|it| matches!(it, Predicate::DataProperty(_)));
        let compared = features.flat_map(|&feature| sources_of(kb, definitions, feature)).collect_vec();
        survey.compares |= !compared.is_empty();
        survey.need(compared.clone(), compared.len() as u64 + keys);
        survey.add_ranges(kb, frame, ranges)?;
        Ok(survey)
    }

    fn need(&mut self, sources: Vec<Source>, count: u64) {
        let properties =
            sources.into_iter().filter_map(|it| if let Source::Property(it) = it { Some(it) } else { None });
        self.needs.push((properties.collect(), count));
    }

    fn add_ranges(&mut self, kb: &KnowledgeBase, frame: &Frame<'_>, ranges: Vec<DataRange>) -> Result<(), Stop> {
        let (mut ranges, mut next) = (IndexSet::<_>::from_iter(ranges), 0);
        while let Some(&range) = ranges.get_index(next) {
            match kb.expressions[range] {
                _ if let Some(set) = frame.ranges.set(range)? => self.sets.push(set.clone()),
                DataRangeNode::Datatype(name) if let Some(it) = frame.ranges.definition(name) => _ = ranges.insert(it),
                DataRangeNode::Datatype(name) => self.opaque_datatypes.push(name),
                DataRangeNode::Restriction(name, _) => self.restricted.push(name),
                DataRangeNode::OneOf(ref literals) => self.literals.extend(literals),
                DataRangeNode::Not(inner) => _ = ranges.insert(inner),
                DataRangeNode::And(ref parts) | DataRangeNode::Or(ref parts) => ranges.extend(parts),
                DataRangeNode::Any => {}
            }
            next += 1;
        }
        Ok(())
    }

    /// Properties that nothing relates may use the same values, so only the needs of related ones add up.
    fn demands(&self, frame: &Frame<'_>, size: usize) -> FxHashMap<Predicate, usize> {
        let properties = &frame.signature.predicates;
        let index = |property| properties.get_index_of(property).unwrap_or(properties.len());
        let mut groups = UnionFind::new(properties.len() + 1);
        for (one, other) in self.needs.iter().flat_map(|(related, _)| related.iter().tuple_windows()) {
            groups.union(index(one), index(other));
        }
        let mut totals = vec![0_usize; properties.len() + 1];
        for (first, count) in self.needs.iter().filter_map(|(related, count)| Some((related.first()?, *count))) {
            let total = &mut totals[groups.find(index(first))];
            *total = total.saturating_add(count.try_into().unwrap_or(usize::MAX));
        }
        let elements = if self.compares { size } else { 1 };
        properties.iter().map(|it| (*it, totals[groups.find(index(it))].saturating_mul(elements))).collect()
    }
}
