//! Roles as word automata, whose letters are single steps and tests. A property that is not simple is expanded as in
//! Horrocks and Sattler, "Decidability of SHIQ with Complex Role Inclusion Axioms".
//!
//! A move crosses an edge of the forest only. Anchors and the top role become *jumps*: a state of its own travels
//! freely from the one end to the other, so the runs are still those of a two-way automaton on a forest.

use itertools::Itertools;

use super::checker::Checker;
use super::graph::{Edge, Graph, Mark, Node};
use super::hierarchy::{Directed, Letter};
use crate::logic::{Name, Role, RoleNode};
use crate::model::relation::{Relation, Set, set_of};
use crate::model::{shown, uninterpreted};

/// A condition on an edge.
pub enum Step {
    Listed { name: Name, is_data: bool },
    Between(Vec<(usize, usize)>),
    From(Mark),
    Inverse(Box<Step>),
    Not(Box<Step>),
    All(Vec<Step>),
    Any(Vec<Step>),
}

impl Step {
    pub fn holds(&self, graph: &Graph, edge: Edge) -> bool {
        match self {
            Self::Listed { name, is_data } => {
                edge.forth.contains(name) && graph.nodes[edge.to].element.is_value == *is_data
            }
            Self::Between(roots) => roots.contains(&(edge.from, edge.to)),
            &Self::From(mark) => graph.nodes[edge.from].has(mark),
            Self::Inverse(step) => step.holds(graph, edge.reversed()),
            Self::Not(step) => !step.holds(graph, edge),
            Self::All(steps) => steps.iter().all(|step| step.holds(graph, edge)),
            Self::Any(steps) => steps.iter().any(|step| step.holds(graph, edge)),
        }
    }

    pub fn inverted_if(self, inverted: bool) -> Self {
        if inverted { Self::Inverse(Box::new(self)) } else { self }
    }
}

/// The states in which a walk along a role starts and ends. No transition enters the one or leaves the other.
#[derive(Clone, Copy)]
pub struct Ends {
    pub start: usize,
    pub end: usize,
}

/// It may hold several roles side by side, each with its own [`Ends`].
#[derive(Default)]
pub struct Automaton {
    pub states: usize,
    stays: Vec<(usize, Option<Mark>, usize)>,
    moves: Vec<(usize, Step, usize)>,
}

impl Automaton {
    /// The changes of state that stay at `node`.
    pub fn at(&self, node: &Node) -> Relation {
        let open = self.stays.iter().filter(|(_, test, _)| test.is_none_or(|mark| node.has(mark)));
        Relation::of(self.states, open.map(|&(from, _, to)| (from, to)))
    }

    /// The changes of state that cross `edge`.
    pub fn across(&self, graph: &Graph, edge: Edge) -> Relation {
        let open = self.moves.iter().filter(|(_, step, _)| step.holds(graph, edge));
        Relation::of(self.states, open.map(|&(from, _, to)| (from, to)))
    }

    pub fn only(&self, state: usize) -> Set {
        set_of(self.states, [state])
    }

    fn state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    fn skip(&mut self, from: usize, to: usize) {
        self.stays.push((from, None, to));
    }

    /// Leads from every `source` to every `target`.
    fn jump(&mut self, from: usize, source: Mark, target: Mark, to: usize) {
        let travelling = self.state();
        self.stays.extend([(from, Some(source), travelling), (travelling, Some(target), to)]);
        self.moves.push((travelling, Step::All(Vec::new()), travelling));
    }
}

impl Checker<'_> {
    /// Adds the sequence `word` to `automaton`, on states of its own.
    pub fn compile(&mut self, automaton: &mut Automaton, word: &[Letter]) -> Result<Ends, String> {
        let (start, end) = (automaton.state(), automaton.state());
        self.add_word(automaton, word, start, end)?;
        Ok(Ends { start, end })
    }

    fn add_word(&mut self, automaton: &mut Automaton, word: &[Letter], from: usize, to: usize) -> Result<(), String> {
        let Some((&first, rest)) = word.split_first() else {
            automaton.skip(from, to);
            return Ok(());
        };
        let next = if rest.is_empty() { to } else { automaton.state() };
        match first {
            Letter::Property(property) => self.add_property(automaton, property, from, next)?,
            Letter::Other(role, inverted) => self.add_role(automaton, role, inverted, from, next)?,
        }
        if rest.is_empty() { Ok(()) } else { self.add_word(automaton, rest, next, to) }
    }

    fn add_role(
        &mut self,
        automaton: &mut Automaton,
        role: Role,
        inverted: bool,
        from: usize,
        to: usize,
    ) -> Result<(), String> {
        match &self.kb.expressions[role] {
            &RoleNode::Property(name) => self.add_property(automaton, Directed { name, inverted }, from, to)?,
            &RoleNode::Test(concept) => automaton.stays.push((from, Some(self.concept(concept)?), to)),
            &RoleNode::ValueTest(range) => automaton.stays.push((from, Some(self.range(range)?), to)),
            &RoleNode::Inverse(inner) => self.add_role(automaton, inner, !inverted, from, to)?,
            RoleNode::Union(parts) => {
                parts.iter().try_for_each(|&part| self.add_role(automaton, part, inverted, from, to))?;
            }
            RoleNode::Sequence(parts) => {
                let mut word = parts.iter().map(|&part| Letter::Other(part, inverted)).collect_vec();
                if inverted {
                    word.reverse();
                }
                self.add_word(automaton, &word, from, to)?;
            }
            &RoleNode::Star(inner) => {
                let hub = automaton.state();
                automaton.skip(from, hub);
                automaton.skip(hub, to);
                self.add_role(automaton, inner, inverted, hub, hub)?;
            }
            RoleNode::Universal => automaton.jump(from, self.objects, self.objects, to),
            _ => {
                let step = self.step(role)?.inverted_if(inverted);
                self.add_step(automaton, step, from, to);
            }
        }
        Ok(())
    }

    fn add_step(&mut self, automaton: &mut Automaton, step: Step, from: usize, to: usize) {
        let graph = &mut self.graph;
        let loops = (0..graph.nodes.len()).filter_map(|node| graph.own_loop(node));
        let looping = loops.filter(|&edge| step.holds(graph, edge)).map(|edge| edge.from).collect_vec();
        if !looping.is_empty() {
            automaton.stays.push((from, Some(graph.mark_all(&looping)), to));
        }
        for outward in [true, false] {
            let open =
                graph.all_anchors().filter(|&edge| step.holds(graph, if outward { edge } else { edge.reversed() }));
            for (root, anchored) in open.map(|edge| (edge.to, edge.from)).into_group_map().into_iter().sorted() {
                let (root, anchored) = (graph.mark_all(&[root]), graph.mark_all(&anchored));
                let (source, target) = if outward { (anchored, root) } else { (root, anchored) };
                automaton.jump(from, source, target, to);
            }
        }
        automaton.moves.push((from, step, to));
    }

    fn add_property(
        &mut self,
        automaton: &mut Automaton,
        property: Directed,
        from: usize,
        to: usize,
    ) -> Result<(), String> {
        let listed = |Directed { name, inverted }| Step::Listed { name, is_data: false }.inverted_if(inverted);
        if self.hierarchy.is_simple(property.name) {
            self.add_step(automaton, listed(property), from, to);
            return Ok(());
        }
        if self.expanding.contains(&property.name) {
            return Err(format!("the axioms that imply {} are not regular", shown(self.kb, property.name)));
        }
        self.expanding.push(property.name);
        let (before, after) = (automaton.state(), automaton.state());
        automaton.skip(from, before);
        automaton.skip(after, to);
        let equivalents = self.hierarchy.equivalents(property);
        self.add_step(automaton, Step::Any(equivalents.iter().copied().map(listed).collect()), before, after);
        let is_same = |letter: &Letter| matches!(letter, Letter::Property(other) if equivalents.contains(other));
        let words = equivalents.iter().flat_map(|&same| self.hierarchy.words_below(same)).map(Vec::from).collect_vec();
        for word in words {
            match &word[..] {
                [first, last] if is_same(first) && is_same(last) => automaton.skip(after, before),
                [first, rest @ ..] if is_same(first) => self.add_word(automaton, rest, after, after)?,
                [rest @ .., last] if is_same(last) => self.add_word(automaton, rest, before, before)?,
                word => self.add_word(automaton, word, before, after)?,
            }
        }
        self.expanding.pop();
        Ok(())
    }

    /// A single step over simple properties.
    pub fn step(&mut self, role: Role) -> Result<Step, String> {
        let expressions = &self.kb.expressions;
        Ok(match &expressions[role] {
            &RoleNode::Property(name) if !self.hierarchy.is_simple(name) => {
                return Err(format!("{} is not simple", shown(self.kb, name)));
            }
            &RoleNode::Property(name) => Step::Listed { name, is_data: false },
            &RoleNode::DataProperty(name) => Step::Listed { name, is_data: true },
            RoleNode::Pairs(pairs) => {
                let roots = pairs.iter().map(|&(from, to)| {
                    let (from, to) = (self.root(from)?, self.root(to)?);
                    self.graph.connect(from, to);
                    Ok((from, to))
                });
                Step::Between(roots.collect::<Result<_, String>>()?)
            }
            &RoleNode::Inverse(inner) => self.step(inner)?.inverted_if(true),
            RoleNode::Union(parts) => Step::Any(parts.iter().map(|&part| self.step(part)).try_collect()?),
            RoleNode::Intersection(parts) => Step::All(parts.iter().map(|&part| self.step(part)).try_collect()?),
            &RoleNode::Difference(left, right) => {
                Step::All(vec![self.step(left)?, Step::Not(Box::new(self.step(right)?))])
            }
            RoleNode::Sequence(parts) if expressions.is_single_step(role) => {
                let mut crossed = false;
                let conditions = parts.iter().map(|&part| match expressions[part] {
                    RoleNode::Test(concept) => Ok(Step::From(self.concept(concept)?).inverted_if(crossed)),
                    _ => {
                        crossed = true;
                        self.step(part)
                    }
                });
                Step::All(conditions.try_collect()?)
            }
            node => return Err(format!("as a single step, {}", uninterpreted(node))),
        })
    }
}
