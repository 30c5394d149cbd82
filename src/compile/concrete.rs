//! Comparisons and keys over paths of functional properties.
//!
//! The automaton only sees to it that the paths lead somewhere. It marks the nodes at which a comparison or a key
//! applies, and the values there are checked once a model has been found.

use arbory_automata::{State, Step};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::hierarchy::inclusions;
use super::normal::{Formula, Shape, Way};
use super::{Assertion, Compiler, Fault, Individual, Symbols, value_of};
use crate::data::{Relation, Value};
use crate::diagnostic::Diagnostic;
use crate::logic::{
    Axiom, Characteristic, Comparison, Concept, ConceptNode, FeaturePath, Kind, KnowledgeBase, Name, Operand, Part,
    Predicate, RoleNode,
};
use crate::write;

/// The steps of functional properties. The last is a data property, the *feature*.
pub type Path = Vec<Step>;

#[derive(Clone, Debug)]
pub enum Argument {
    Path(Path),
    Constant(Value),
}

/// What holds of the values at the ends of some paths. A state here stands for nodes at which they all have one.
#[derive(Clone, Debug)]
pub enum Rule {
    /// In this state the relation holds, or it fails.
    Comparison { state: State, relation: Relation, arguments: Vec<Argument>, holds: bool },
    /// Nodes in this state that agree on all paths are equal.
    Key { state: State, paths: Vec<Path> },
}

impl Rule {
    pub fn state(&self) -> State {
        let (Self::Comparison { state, .. } | Self::Key { state, .. }) = *self;
        state
    }

    pub fn paths(&self) -> Vec<&Path> {
        match self {
            Self::Comparison { arguments, .. } => arguments
                .iter()
                .filter_map(|it| if let Argument::Path(path) = it { Some(path) } else { None })
                .collect(),
            Self::Key { paths, .. } => paths.iter().collect(),
        }
    }
}

/// Takes out the statements with a path that is not declared functional, as may happen in a part of a knowledge base.
pub fn drop_undeclared_paths(kb: &mut KnowledgeBase) {
    let mut compiler = Compiler::new(kb);
    let mut is_declared = |axiom: &Axiom| {
        let keyed =
            axiom.leaves().into_iter().flat_map(|leaf| if let Axiom::Key(_, all) = leaf { &all[..] } else { &[] });
        let operands = kb.expressions.parts_of(axiom).filter_map(|part| match part {
            Part::Concept(concept) if let ConceptNode::Holds(it) = &kb.expressions[concept] => {
                Some(it.left.iter().chain(&it.right))
            }
            _ => None,
        });
        let compared =
            operands.flatten().filter_map(|it| if let Operand::Path { path, .. } = it { Some(path) } else { None });
        keyed.chain(compared).all(|path| compiler.path(path, &mut Vec::new()).is_ok())
    };
    let mut kept = kb.statements.iter().map(|statement| is_declared(&statement.axiom)).collect_vec().into_iter();
    kb.statements.retain(|_| kept.next() == Some(true));
}

/// Refuses a property that may not stand in `holds` or `key`.
pub fn expect_functional(kb: &KnowledgeBase, property: Predicate) -> Result<(), Fault> {
    let kind = if matches!(property, Predicate::DataProperty(_)) { Kind::DataProperty } else { Kind::ObjectProperty };
    Compiler::new(kb).functional(property.name(), kind).map(drop)
}

impl Symbols {
    /// The states of the datatypes of which nothing is known.
    pub fn opaque_states(&self) -> impl Iterator<Item = State> {
        self.opaque.values().copied()
    }

    /// The same, each with the text by which a model speaks of it.
    pub fn opaque_keys(&self, kb: &KnowledgeBase) -> impl Iterator<Item = (State, String)> {
        self.opaque.iter().map(|(range, &state)| (state, range.key(kb)))
    }
}

impl Compiler<'_> {
    /// `holds(…)`
    pub(super) fn comparison(&mut self, concept: Concept, comparison: &Comparison) -> Result<Shape, Fault> {
        let (mut arguments, mut defined) = (Vec::new(), Vec::new());
        for operand in comparison.left.iter().chain(&comparison.right) {
            arguments.push(match *operand {
                Operand::Path { ref path, .. } => Argument::Path(self.path(path, &mut defined)?),
                Operand::Constant { literal, .. } => match value_of(self.kb, literal) {
                    Some(value) => Argument::Constant(value),
                    None => return Fault::unsupported("a comparison with an opaque literal is"),
                },
            });
        }
        let [yes, no] =
            ["", "not "].map(|sign| self.state(|it| format!("{sign}{}", write::kb::concept(it.kb, concept))));
        self.automaton.add_node_clause(vec![yes, no], Vec::new());
        for (claim, holds) in [(yes, true), (no, false)] {
            let claim = self.make(Shape::Is(claim));
            let state = self.detect_with(claim, defined.clone())?;
            let (relation, arguments) = (Relation::of(comparison), arguments.clone());
            self.assertions.push(Assertion::Rule(Box::new(Rule::Comparison { state, relation, arguments, holds })));
        }
        defined.push(self.make(Shape::Claim(yes, no)));
        Ok(Shape::And(defined))
    }

    /// `key (…) for class`, where the formula `on` holds.
    pub(super) fn feature_key(&mut self, class: Concept, paths: &[FeaturePath], on: Formula) -> Result<(), Fault> {
        let mut defined = vec![on];
        let paths = paths.iter().map(|path| self.path(path, &mut defined)).try_collect()?;
        let state = self.normal(class).and_then(|class| self.detect_with(class, defined))?;
        self.assertions.push(Assertion::Rule(Box::new(Rule::Key { state, paths })));
        Ok(())
    }

    /// Two different members that agree on every path.
    pub(super) fn feature_key_breach(&mut self, class: Concept, paths: &[FeaturePath]) -> Result<Assertion, Fault> {
        let class = self.normal(class).and_then(|class| self.require(class))?;
        let members = [(); 2].map(|()| Individual::Witness(self.witness()));
        let mut parts = vec![Assertion::Distinct(members.to_vec())];
        parts.extend(members.map(|member| Assertion::State(member, class)));
        for path in paths {
            let (steps, shared) = (self.path(path, &mut Vec::new())?, Individual::ValueWitness(self.witness()));
            for member in members {
                let between = path.steps.iter().map(|_| Individual::Witness(self.witness()));
                let hops = [member].into_iter().chain(between).chain([shared]).tuple_windows();
                parts.extend(hops.zip(&steps).map(|((from, to), &step)| Assertion::Step(from, step, to)));
            }
        }
        Ok(Assertion::All(parts))
    }

    fn detect_with(&mut self, formula: Formula, mut others: Vec<Formula>) -> Result<State, Fault> {
        others.push(formula);
        let all = self.make(Shape::And(others));
        self.detect(all)
    }

    /// Adds to `defined` the formula that says that the path has a value.
    fn path(&mut self, path: &FeaturePath, defined: &mut Vec<Formula>) -> Result<Path, Fault> {
        let properties = path.steps.iter().map(|&name| (name, Kind::ObjectProperty));
        let properties = properties.chain([(path.feature, Kind::DataProperty)]).collect_vec();
        let ways: Vec<_> = properties.iter().map(|&(name, kind)| self.functional(name, kind)).try_collect()?;
        let value = self.make(Shape::Is(self.symbols.value));
        defined.push(ways.into_iter().rfold(value, |rest, way| self.make(Shape::Some(way, rest))));
        Ok(properties.into_iter().map(|(name, kind)| self.property(name, kind)).collect())
    }

    /// The role of a property, if that or one above it is declared functional.
    fn functional(&mut self, name: Name, kind: Kind) -> Result<Way, Fault> {
        let kb = self.kb;
        let (mut declared, mut edges) = (FxHashSet::default(), Vec::new());
        let mut pending = kb.statements.iter().map(|statement| &statement.axiom).collect_vec();
        while let Some(axiom) = pending.pop() {
            match *axiom {
                Axiom::And(ref parts) => pending.extend(parts),
                Axiom::Characteristic(Characteristic::Functional, role) => {
                    declared.extend(self.named_step(role.into()))
                }
                Axiom::Characteristic(Characteristic::InverseFunctional, role) => {
                    declared.extend(self.named_step(Way::from(role).inverse()));
                }
                _ => {
                    for (sub, sup) in inclusions(axiom).into_iter().filter(|(sub, _)| sub.len() == 1) {
                        let steps = self.named_step(sub[0]).zip(self.named_step(sup));
                        edges.extend(steps.into_iter().flat_map(|(a, b)| [(a, b), (a.inverse(), b.inverse())]));
                    }
                }
            }
        }
        let (above, mut reached) = (edges.into_iter().into_group_map(), FxHashSet::default());
        let mut pending = vec![self.property(name, kind)];
        while let Some(step) = pending.pop() {
            pending.extend(above.get(&step).filter(|_| !reached.contains(&step)).into_iter().flatten());
            reached.insert(step);
        }
        let node = if kind == Kind::DataProperty { RoleNode::DataProperty(name) } else { RoleNode::Property(name) };
        let role = kb.expressions.roles().find(|&role| kb.expressions[role] == node);
        role.filter(|_| !reached.is_disjoint(&declared)).map(Way::from).ok_or_else(|| {
            let name = write::kb::name(kb, name);
            let message = format!("`{name}` is not declared functional, so it cannot stand in `holds` or `key`");
            Fault::Refused(Diagnostic::new(message).note(format!("add `Functional {name}`")))
        })
    }
}
