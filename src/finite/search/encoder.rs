//! The databases of one size as the inputs of a circuit, and the way back from a solution.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::comparisons::Comparisons;
use super::{Frame, Palette};
use crate::circuit::{Bit, Circuit, FALSE, TRUE};
use crate::finite::{Meaning, Model};
use crate::logic::{Atom, Concept, Extent, KnowledgeBase, Name, Predicate, Role};
use crate::reason::Stop;

/// A circuit of this size takes the solver about 600 MB.
const MOST_GATES: usize = 1_500_000;
/// How hard and how often the solver tries to do without a fact.
const SPARING_CONFLICTS: u32 = 1_000;
const SPARING_TRIES: usize = 300;

/// A bit for each element.
pub type Vector = Rc<[Bit]>;
/// The elements or values that may be successors, in order, each with the bit that says whether it is.
pub type Row = Vec<(usize, Bit)>;
/// A row for each element.
pub type Matrix = Rc<[Row]>;

pub struct Encoder<'a> {
    pub circuit: Circuit,
    pub(super) kb: &'a KnowledgeBase,
    pub(super) frame: &'a Frame<'a>,
    pub(super) palette: &'a Palette,
    pub(super) size: usize,
    pub(super) concepts: FxHashMap<Concept, Vector>,
    pub(super) roles: FxHashMap<Role, Matrix>,
    pub(super) comparisons: Comparisons,
    naming: IndexMap<Name, Row, FxBuildHasher>,
    classes: FxHashMap<Name, Vector>,
    properties: FxHashMap<Predicate, Matrix>,
    facts: Vec<(Atom<usize>, Bit)>,
    choices: Vec<(Predicate, Bit)>,
}

impl<'a> Encoder<'a> {
    /// There must be room for the individuals that are distinct.
    pub fn new(kb: &'a KnowledgeBase, frame: &'a Frame<'a>, palette: &'a Palette, size: usize) -> Result<Self, Stop> {
        let naming = frame.problem.distinct.iter().enumerate().map(|(element, &name)| (name, vec![(element, TRUE)]));
        let mut encoder = Self {
            circuit: Circuit::new(frame.budget),
            kb,
            frame,
            palette,
            size,
            concepts: FxHashMap::default(),
            roles: FxHashMap::default(),
            comparisons: Comparisons::default(),
            naming: naming.collect(),
            classes: FxHashMap::default(),
            properties: FxHashMap::default(),
            facts: Vec::new(),
            choices: Vec::new(),
        };
        encoder.name_elements()?;
        Ok(encoder)
    }

    /// The elements are interchangeable, so a term need only try those that earlier terms denote, and the next one.
    fn name_elements(&mut self) -> Result<(), Stop> {
        let mut is_used = (0..self.size).map(|it| if it < self.naming.len() { TRUE } else { FALSE }).collect_vec();
        for name in self.frame.problem.terms.iter().copied().chain(self.frame.signature.terms()) {
            if self.naming.contains_key(&name) {
                continue;
            }
            self.afford(4 * self.size)?;
            let row: Row = (0..self.size.min(self.naming.len() + 1)).map(|it| (it, self.circuit.input())).collect();
            let bits = row.iter().map(|&(_, bit)| bit).collect_vec();
            let several = self.circuit.at_least(2, &bits);
            self.circuit.require(-several);
            self.circuit.require_any(bits);
            for &(element, bit) in row.iter().rev() {
                self.circuit.require_any([-bit, element.checked_sub(1).map_or(TRUE, |before| is_used[before])]);
                is_used[element] = self.circuit.or([is_used[element], bit]);
            }
            self.naming.insert(name, row);
        }
        Ok(())
    }

    /// Stops before about so many more gates would make the circuit too large.
    pub(super) fn afford(&self, gates: usize) -> Result<(), Stop> {
        self.frame.budget.check()?;
        if self.circuit.size().saturating_add(gates) > MOST_GATES {
            return Err(Stop::Unknown(format!("the databases of {} elements are too many to search", self.size)));
        }
        Ok(())
    }

    /// Whether a model of this size is certain to be among the solutions, if there is one.
    pub fn is_exhaustive(&self) -> bool {
        self.palette.is_exhaustive && !self.comparisons.leaves_models_out
    }

    /// What an individual, a variable or a literal may denote.
    pub(super) fn denotation(&self, name: Name) -> Row {
        self.naming.get(&name).cloned().unwrap_or_else(|| vec![(self.size + self.palette.slot_of(name), TRUE)])
    }

    /// The solver tries a fact as false first.
    fn fact(&mut self, predicate: Predicate, subject: usize, object: usize) -> Bit {
        let bit = -self.circuit.input();
        self.facts.push((Atom { predicate, subject, object }, bit));
        bit
    }

    pub(super) fn class(&mut self, name: Name) -> Result<Vector, Stop> {
        if let Some(known) = self.classes.get(&name) {
            return Ok(known.clone());
        }
        let (class, size) = (Predicate::Class(name), self.size);
        let members = match self.frame.problem.definitions.get(&class) {
            Some(&Meaning::Extent(Extent::Members(concept))) => self.concept(concept)?,
            Some(Meaning::Flag(formula)) => vec![self.formula(formula)?; size].into(),
            Some(_) => vec![self.choices.push_mut((class, self.circuit.input())).1; size].into(),
            None => (0..size).map(|element| self.fact(class, element, element)).collect(),
        };
        Ok(self.classes.entry(name).or_insert(members).clone())
    }

    pub(super) fn property(&mut self, property: Predicate) -> Result<Matrix, Stop> {
        if let Some(known) = self.properties.get(&property) {
            return Ok(known.clone());
        }
        if let Some(&Meaning::Extent(Extent::Pairs(role))) = self.frame.problem.definitions.get(&property) {
            return self.role(role);
        }
        let ends = match property {
            Predicate::DataProperty(_) => self.palette.slots_for(property).map(|slot| self.size + slot).collect_vec(),
            _ => (0..self.size).collect(),
        };
        self.afford(self.size.saturating_mul(ends.len()))?;
        let rows = (0..self.size).map(|from| ends.iter().map(|&to| (to, self.fact(property, from, to))).collect());
        let matrix: Matrix = rows.collect();
        Ok(self.properties.entry(property).or_insert(matrix).clone())
    }

    /// Whether the assumptions hold in some database, unless that takes more than so many conflicts.
    pub fn solve(&mut self, assumptions: &[Bit], conflicts: Option<u32>) -> Result<Option<bool>, Stop> {
        // A clash of values costs about as much as a hundred conflicts.
        for _ in 0..conflicts.map_or(u32::MAX, |conflicts| conflicts.div_ceil(100)) {
            match self.circuit.solve_within(assumptions, conflicts)? {
                Some(true) if !self.choose_values()? => {}
                outcome => return Ok(outcome),
            }
        }
        Ok(None)
    }

    /// Right after a solution, a model with some of its facts, from which few if any can be spared.
    pub fn sparse_model(&mut self, assumptions: &[Bit], goal: usize) -> Result<Model, Stop> {
        let (mut model, mut needed) = (self.model(goal), Vec::new());
        let true_facts = |this: &Self| this.facts.iter().map(|&(_, bit)| bit).partition(|&bit| this.circuit.value(bit));
        let (mut present, mut absent): (Vec<_>, Vec<_>) = true_facts(self);
        assumptions.iter().for_each(|&bit| self.circuit.require(bit));
        for _ in 0..SPARING_TRIES {
            absent.drain(..).for_each(|bit| self.circuit.require(-bit));
            let Some(spared) = present.iter().copied().rfind(|bit| !needed.contains(bit)) else { break };
            if self.solve(&[-spared], Some(SPARING_CONFLICTS))? == Some(true) {
                model = self.model(goal);
                (present, absent) = present.iter().partition(|&&bit| self.circuit.value(bit));
            } else {
                needed.push(spared);
            }
        }
        Ok(model)
    }

    /// Right after a solution.
    pub fn model(&self, goal: usize) -> Model {
        let element =
            |row: &Row| row.iter().find(|&&(_, bit)| self.circuit.value(bit)).map_or(0, |&(element, _)| element);
        Model {
            goal,
            size: self.size,
            naming: self.naming.iter().map(|(&name, row)| (name, element(row))).collect(),
            facts: self.facts.iter().filter(|&&(_, bit)| self.circuit.value(bit)).map(|&(fact, _)| fact).collect(),
            values: self.palette.values(&self.comparisons.values),
            chosen: self.choices.iter().filter(|&&(_, bit)| self.circuit.value(bit)).map(|&(it, _)| it).collect(),
        }
    }
}
