//! Negation normal form, over states in place of class names.

use arbory_automata::State;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Compiler, Fault};
use crate::logic::{Concept, ConceptNode, Role};

/// A role, or its inverse.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct Way {
    pub role: Role,
    pub inverted: bool,
}

impl Way {
    pub fn inverse(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }

    /// A part of this role, in the same direction.
    pub fn part(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

impl From<Role> for Way {
    fn from(role: Role) -> Self {
        Self { role, inverted: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct Formula(usize);

pub(super) const TOP: Formula = Formula(0);
pub(super) const BOTTOM: Formula = Formula(1);

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) enum Shape {
    Is(State),
    IsNot(State),
    /// A state that is checked outside the automaton, and so is never detected. The second is its negation.
    Claim(State, State),
    /// No part is an `And`. Of nothing, it is [`TOP`].
    And(Vec<Formula>),
    /// No part is an `Or`. Of nothing, it is [`BOTTOM`].
    Or(Vec<Formula>),
    Some(Way, Formula),
    Only(Way, Formula),
    /// The number is 2 or more.
    AtLeast(u64, Way, Formula),
    /// The number is 1 or more.
    AtMost(u64, Way, Formula),
}

#[derive(Clone)]
pub(super) struct Formulas {
    shapes: IndexSet<Shape, FxBuildHasher>,
    of_concept: FxHashMap<Concept, Formula>,
    negations: FxHashMap<Formula, Formula>,
    triggers: FxHashMap<Formula, Formula>,
}

impl Default for Formulas {
    fn default() -> Self {
        Self {
            shapes: IndexSet::from_iter([Shape::And(Vec::new()), Shape::Or(Vec::new())]),
            of_concept: FxHashMap::default(),
            negations: FxHashMap::default(),
            triggers: FxHashMap::default(),
        }
    }
}

impl Formulas {
    pub fn shape(&self, formula: Formula) -> &Shape {
        &self.shapes[formula.0]
    }

    pub fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        if let Shape::And(parts) = self.shape(formula) { parts.clone() } else { vec![formula] }
    }

    pub fn disjuncts(&self, formula: Formula) -> Vec<Formula> {
        if let Shape::Or(parts) = self.shape(formula) { parts.clone() } else { vec![formula] }
    }

    /// The formula of a shape that may yet break the rules of [`Shape`].
    pub fn make(&mut self, shape: Shape) -> Formula {
        let shape = match shape {
            Shape::And(parts) if parts.contains(&BOTTOM) => return BOTTOM,
            Shape::Or(parts) if parts.contains(&TOP) => return TOP,
            Shape::And(parts) => {
                Shape::And(parts.into_iter().flat_map(|p| self.conjuncts(p)).sorted().dedup().collect())
            }
            Shape::Or(parts) => Shape::Or(parts.into_iter().flat_map(|p| self.disjuncts(p)).sorted().dedup().collect()),
            Shape::AtLeast(0, ..) | Shape::Only(_, TOP) | Shape::AtMost(_, _, BOTTOM) => return TOP,
            Shape::Some(_, BOTTOM) | Shape::AtLeast(_, _, BOTTOM) => return BOTTOM,
            Shape::AtLeast(1, way, filler) => Shape::Some(way, filler),
            Shape::AtMost(0, way, filler) => Shape::Only(way, self.not(filler)),
            other => other,
        };
        match &shape {
            Shape::And(parts) | Shape::Or(parts) if parts.len() == 1 => parts[0],
            _ => Formula(self.shapes.insert_full(shape).0),
        }
    }

    pub fn not(&mut self, formula: Formula) -> Formula {
        if let Some(&known) = self.negations.get(&formula) {
            return known;
        }
        let shape = match self.shape(formula).clone() {
            Shape::Is(state) => Shape::IsNot(state),
            Shape::IsNot(state) => Shape::Is(state),
            Shape::Claim(yes, no) => Shape::Claim(no, yes),
            Shape::And(parts) => Shape::Or(parts.into_iter().map(|part| self.not(part)).collect()),
            Shape::Or(parts) => Shape::And(parts.into_iter().map(|part| self.not(part)).collect()),
            Shape::Some(way, filler) => Shape::Only(way, self.not(filler)),
            Shape::Only(way, filler) => Shape::Some(way, self.not(filler)),
            Shape::AtLeast(number, way, filler) => Shape::AtMost(number - 1, way, filler),
            Shape::AtMost(number, way, filler) => Shape::AtLeast(number + 1, way, filler),
        };
        let negation = self.make(shape);
        self.negations.extend([(formula, negation), (negation, formula)]);
        negation
    }

    /// A consequence of `formula` that can be detected without a guess.
    pub fn trigger(&mut self, formula: Formula) -> Formula {
        if let Some(&known) = self.triggers.get(&formula) {
            return known;
        }
        let shape = match self.shape(formula).clone() {
            Shape::Is(state) => Shape::Is(state),
            Shape::IsNot(_) | Shape::Claim(..) | Shape::Only(..) | Shape::AtMost(..) => return TOP,
            Shape::And(parts) => Shape::And(parts.into_iter().map(|part| self.trigger(part)).collect()),
            Shape::Or(parts) => Shape::Or(parts.into_iter().map(|part| self.trigger(part)).collect()),
            Shape::Some(way, filler) | Shape::AtLeast(_, way, filler) => Shape::Some(way, self.trigger(filler)),
        };
        let trigger = self.make(shape);
        self.triggers.insert(formula, trigger);
        trigger
    }

    /// Whether `formula` itself can be detected without a guess.
    pub fn is_horn(&mut self, formula: Formula) -> bool {
        self.trigger(formula) == formula
    }
}

impl Compiler<'_> {
    pub(super) fn make(&mut self, shape: Shape) -> Formula {
        self.symbols.formulas.make(shape)
    }

    pub(super) fn not(&mut self, formula: Formula) -> Formula {
        self.symbols.formulas.not(formula)
    }

    pub(super) fn normal(&mut self, concept: Concept) -> Result<Formula, Fault> {
        if let Some(&known) = self.symbols.formulas.of_concept.get(&concept) {
            return Ok(known);
        }
        let formula = match self.kb.expressions[concept] {
            ConceptNode::Not(inner) => self.normal(inner).map(|inner| self.not(inner))?,
            _ => self.shape_of(concept).map(|shape| self.make(shape))?,
        };
        self.symbols.formulas.of_concept.insert(concept, formula);
        Ok(formula)
    }

    pub(super) fn normal_all(&mut self, concepts: &[Concept]) -> Result<Vec<Formula>, Fault> {
        concepts.iter().map(|&concept| self.normal(concept)).collect()
    }

    fn shape_of(&mut self, concept: Concept) -> Result<Shape, Fault> {
        Ok(match self.kb.expressions[concept] {
            ConceptNode::Thing => Shape::And(Vec::new()),
            ConceptNode::Nothing => Shape::Or(Vec::new()),
            ConceptNode::Class(name) => Shape::Is(self.class(name)),
            ConceptNode::Not(_) => Shape::And(vec![self.normal(concept)?]),
            ConceptNode::And(ref parts) => Shape::And(self.normal_all(parts)?),
            ConceptNode::Or(ref parts) => Shape::Or(self.normal_all(parts)?),
            ConceptNode::Some(role, filler) => Shape::Some(self.among_objects(role)?, self.normal(filler)?),
            ConceptNode::Only(role, filler) => Shape::Only(self.among_objects(role)?, self.normal(filler)?),
            ConceptNode::AtLeast(n, role, filler) => Shape::AtLeast(n, self.countable(role)?, self.normal(filler)?),
            ConceptNode::AtMost(n, role, filler) => Shape::AtMost(n, self.countable(role)?, self.normal(filler)?),
            ConceptNode::SomeValue(role, range) => Shape::Some(role.into(), self.normal_range(range)?),
            ConceptNode::OnlyValues(role, range) => Shape::Only(role.into(), self.normal_range(range)?),
            ConceptNode::AtLeastValues(n, role, range) => Shape::AtLeast(n, role.into(), self.normal_range(range)?),
            ConceptNode::AtMostValues(n, role, range) => Shape::AtMost(n, role.into(), self.normal_range(range)?),
            ConceptNode::OneOf(ref names) => {
                let nominals: Vec<_> = names.iter().map(|&name| self.nominal(name)).try_collect()?;
                Shape::Or(nominals.into_iter().map(|nominal| self.make(Shape::Is(nominal))).collect())
            }
            ConceptNode::HasSelf(role) => {
                self.expect_simple(role, "stand before `Self`")?;
                Shape::Is(self.self_state(self.among_objects(role)?)?)
            }
            ConceptNode::Holds(ref comparison) => self.comparison(concept, comparison)?,
        })
    }
}
