//! Data ranges as states.
//!
//! The ranges of a knowledge base cut the values into *cells*, whose members no range tells apart. Every value is in the
//! state of one cell. A cell of one value is a nominal, and a node has no more neighbours in a cell than it has members.
//! A datatype outside the OWL 2 map is *opaque*: a set of values of which nothing is known.

use std::sync::Arc;

use arbory_automata::State;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::normal::{BOTTOM, Formula, Shape};
use super::{Assertion, Compiler, Fault, Individual, RangeValues, value_of};
use crate::data::{self, Partition, Value, ValueSet};
use crate::diagnostic::Diagnostic;
use crate::logic::{Axiom, DataRange, DataRangeNode, KnowledgeBase, Name, Part, RoleNode, Term};
use crate::write;

/// A cell with at most this many values is split into single ones from the start.
const SMALL_CELL: u64 = 4;

/// A finite cell is taken to have at most so many values. The compiler refuses to ask for as many.
pub(super) const LARGEST_CELL: u64 = u64::MAX - 1;

pub struct Cell {
    pub state: State,
    pub values: ValueSet,
    pub size: Option<u64>,
}

#[derive(Default)]
pub struct Cells {
    partition: Option<Partition>,
    pub cells: Vec<Cell>,
    /// For each range, its index among the partition's sets. None if it is opaque.
    ranges: FxHashMap<DataRange, Result<Option<usize>, String>>,
    definitions: FxHashMap<Name, Vec<DataRange>>,
}

impl Cells {
    /// The cell of a value, or of an opaque literal.
    pub fn locate(&self, value: Option<&Value>) -> &Cell {
        &self.cells[self.partition.as_ref().map_or(0, |partition| partition.locate(value))]
    }

    /// Whether the cells were cut with every range of `kb` in view.
    pub fn cover(&self, kb: &KnowledgeBase) -> bool {
        self.ranges.len() == kb.expressions.ranges().count()
    }
}

/// The literals that an axiom speaks of one by one.
fn singled_out(kb: &KnowledgeBase, axiom: &Axiom) -> Vec<Name> {
    match *axiom {
        Axiom::Related(role, _, to) if !matches!(kb.expressions[role], RoleNode::DataProperty(_)) => vec![to],
        Axiom::Not(ref inner) => {
            let names = kb
                .expressions
                .parts_of(inner)
                .filter_map(|part| if let Part::Element(name) = part { Some(name) } else { None });
            names.collect()
        }
        Axiom::And(ref parts) | Axiom::Or(ref parts) => parts.iter().flat_map(|part| singled_out(kb, part)).collect(),
        _ => Vec::new(),
    }
}

impl Compiler<'_> {
    /// Cuts the values into cells, with each of `singles` in a cell of its own.
    pub(super) fn cut_values(&mut self, singles: &[Value]) {
        let kb = self.kb;
        let mut evaluator = RangeValues::new(kb);
        let (mut sets, mut ranges) = (Vec::new(), FxHashMap::default());
        for range in kb.expressions.ranges() {
            let index = |values: ValueSet| {
                sets.push(values);
                sets.len() - 1
            };
            ranges.insert(range, evaluator.of(range).map(|values| values.map(index)));
        }
        let paired = kb.expressions.roles().flat_map(|role| match kb.expressions[role] {
            RoleNode::Pairs(ref pairs) => pairs.iter().map(|&(_, to)| to).collect(),
            _ => Vec::new(),
        });
        let listed =
            kb.expressions.ranges().filter(|range| matches!(ranges[range], Ok(None))).flat_map(|range| {
                match kb.expressions[range] {
                    DataRangeNode::OneOf(ref literals) => literals.clone(),
                    _ => Vec::new(),
                }
            });
        let named =
            kb.statements.iter().flat_map(|statement| singled_out(kb, &statement.axiom)).chain(paired).chain(listed);
        let alone = |value| ValueSet::of_values([value]);
        sets.extend(named.filter_map(|name| value_of(kb, name)).chain(singles.iter().cloned()).unique().map(alone));
        let mut partition = Partition::new(&sets);
        let small =
            partition.cells().iter().filter(|cell| cell.size().is_some_and(|size| (2..=SMALL_CELL).contains(&size)));
        let small = small.flat_map(|cell| cell.values(SMALL_CELL as usize)).map(alone).collect_vec();
        if !small.is_empty() {
            partition = Partition::new(&[sets, small].concat());
        }
        // A literal is put into its datatype when it gets its root, which may be before a query names that datatype.
        for range in kb.expressions.ranges().filter(|range| matches!(ranges[range], Ok(None))) {
            if let DataRangeNode::Datatype(name) | DataRangeNode::Restriction(name, _) = kb.expressions[range] {
                self.opaque(Opaque::Datatype(name));
            }
        }
        let cells = self.cell_states(partition.cells());
        self.symbols.cells =
            Arc::new(Cells { partition: Some(partition), cells, ranges, definitions: evaluator.definitions });
    }

    fn cell_states(&mut self, cells: &[ValueSet]) -> Vec<Cell> {
        let value = self.symbols.value;
        let cell = |(index, values): (usize, &ValueSet)| {
            let size = values.size();
            let state = match size {
                _ if cells.len() == 1 => value,
                Some(1) => self.nominal_of(Individual::OnlyValueOf(index)),
                Some(size) => {
                    let adjacent = self.adjacent();
                    self.automaton.add_scarce_state(adjacent, size.min(LARGEST_CELL))
                }
                None => self.automaton.add_state(),
            };
            if state != value {
                let sample = |kb: &KnowledgeBase| {
                    values.values(1).first().map_or_else(|| "…".into(), |it| write::term::value(kb, it))
                };
                self.gloss(state, |it| {
                    format!("{}{}", if size == Some(1) { "" } else { "a value like " }, sample(it.kb))
                });
            }
            Cell { state, values: values.clone(), size }
        };
        let cells = cells.iter().enumerate().map(cell).collect_vec();
        self.symbols.value_states.extend(cells.iter().map(|cell| cell.state).chain([value]));
        if cells.len() > 1 {
            let any = self.at_most_one_of(&cells.iter().map(|cell| cell.state).collect_vec());
            self.automaton.add_node_clause(vec![any], vec![value]);
            self.automaton.add_node_clause(vec![value], largest_first(cells.iter()));
        }
        cells
    }

    pub(super) fn normal_range(&mut self, range: DataRange) -> Result<Formula, Fault> {
        let cells = Arc::clone(&self.symbols.cells);
        let index = cells.ranges[&range].clone().map_err(|why| Fault::Refused(Diagnostic::new(why)))?;
        if let (Some(index), Some(partition)) = (index, &cells.partition) {
            let union = self.union_of_cells(partition.inside(index));
            if let Shape::Is(state) = self.shape(union)
                && state != self.symbols.value
            {
                self.gloss(state, |it| write::kb::range(it.kb, range));
            }
            return Ok(union);
        }
        let kb = self.kb;
        let mut all = |parts: &[DataRange]| parts.iter().map(|&part| self.normal_range(part)).try_collect();
        let shape = match kb.expressions[range] {
            DataRangeNode::Datatype(name) if cells.definitions.contains_key(&name) => {
                Shape::And(all(&cells.definitions[&name][..1])?)
            }
            DataRangeNode::And(ref parts) => Shape::And(all(parts)?),
            DataRangeNode::Or(ref parts) => Shape::Or(all(parts)?),
            DataRangeNode::Not(inner) => match self.normal_range(inner)? {
                BOTTOM => Shape::Is(self.symbols.value),
                inner => return Ok(self.not(inner)),
            },
            DataRangeNode::OneOf(ref literals) => {
                let nominals: Vec<_> = literals.iter().map(|&literal| self.value_nominal(literal)).try_collect()?;
                Shape::Or(nominals.into_iter().map(|nominal| self.make(Shape::Is(nominal))).collect())
            }
            DataRangeNode::Restriction(name, _) => {
                Shape::And(vec![self.opaque(Opaque::Datatype(name)), self.opaque(Opaque::Restriction(range))])
            }
            DataRangeNode::Datatype(name) => return Ok(self.opaque(Opaque::Datatype(name))),
            DataRangeNode::Any => Shape::Is(self.symbols.value),
        };
        Ok(self.make(shape))
    }

    /// Gives each cell a root, for a variable that asks only that some value exist.
    pub(super) fn witness_cells(&mut self) {
        for cell in Arc::clone(&self.symbols.cells).cells.iter().filter(|cell| cell.size != Some(1)) {
            let witness = Individual::ValueWitness(self.witness());
            self.assertions.push(Assertion::State(witness, cell.state));
        }
    }

    /// The state of the values of an opaque datatype.
    pub fn opaque_datatype(&self, datatype: &str) -> Option<State> {
        self.symbols.opaque.get(&Opaque::Datatype(self.kb.names.find(Term::Iri(datatype))?)).copied()
    }

    fn opaque(&mut self, range: Opaque) -> Formula {
        let state = *self.symbols.opaque.entry(range).or_insert_with(|| self.automaton.add_state());
        self.gloss(state, |it| range.key(it.kb));
        self.symbols.value_states.insert(state);
        self.make(Shape::Is(state))
    }

    /// The values on which a datatype and what is said to define it differ.
    pub(super) fn definition_breach(&mut self, name: Name, range: DataRange) -> Result<Formula, Fault> {
        if matches!(self.kb.names.term(name), Term::Iri(iri) if data::is_known(iri)) {
            return Err(Fault::Refused(Diagnostic::new("a datatype of the OWL 2 map cannot be defined")));
        }
        let said = self.normal_range(range)?;
        let defined = match self.symbols.cells.definitions.get(&name) {
            Some(definitions) => self.normal_range(definitions[0])?,
            None => self.opaque(Opaque::Datatype(name)),
        };
        let halves = [(said, defined), (defined, said)].map(|(inside, outside)| {
            let outside = self.not(outside);
            self.make(Shape::And(vec![inside, outside]))
        });
        Ok(if said == defined { BOTTOM } else { self.make(Shape::Or(halves.to_vec())) })
    }

    pub(super) fn value_nominal(&mut self, literal: Name) -> Result<State, Fault> {
        let Some(value) = value_of(self.kb, literal) else {
            let nominal = self.nominal_of(Individual::Named(literal));
            self.symbols.value_states.insert(nominal);
            return Ok(nominal);
        };
        match self.symbols.cells.locate(Some(&value)) {
            &Cell { state, size: Some(1), .. } => Ok(state),
            _ => Fault::unsupported("a literal at the end of a path or a pair is"),
        }
    }

    fn union_of_cells(&mut self, inside: &[usize]) -> Formula {
        let cells = Arc::clone(&self.symbols.cells);
        let state = match *inside {
            [] => return BOTTOM,
            _ if inside.len() == cells.cells.len() => self.symbols.value,
            [only] => cells.cells[only].state,
            _ => *self.symbols.unions.entry(inside.to_vec()).or_insert_with(|| {
                let (union, members) =
                    (self.automaton.add_state(), largest_first(inside.iter().map(|&cell| &cells.cells[cell])));
                members.iter().for_each(|&cell| self.automaton.add_node_clause(vec![cell], vec![union]));
                self.automaton.add_node_clause(vec![union], members);
                self.symbols.value_states.insert(union);
                union
            }),
        };
        self.make(Shape::Is(state))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Opaque {
    Datatype(Name),
    Restriction(DataRange),
}

impl Opaque {
    pub fn key(self, kb: &KnowledgeBase) -> String {
        match self {
            Self::Datatype(name) => write::term::opaque(kb, name, &[]),
            Self::Restriction(range) => match kb.expressions[range] {
                DataRangeNode::Restriction(name, ref facets) => write::term::opaque(kb, name, facets),
                _ => unreachable!("only a restriction is taken for one"),
            },
        }
    }
}

/// A search that tries large cells first rarely runs out of values.
fn largest_first<'c>(cells: impl Iterator<Item = &'c Cell>) -> Vec<State> {
    cells.sorted_by_key(|cell| cell.size.map(|size| u64::MAX - size)).map(|cell| cell.state).collect()
}
