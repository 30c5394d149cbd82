//! The truth of concepts and axioms in the unravelling of a regular model.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::RegularModel;
use super::automaton::{Automaton, Step};
use super::graph::{Edge, Graph, Mark, Node};
use super::hierarchy::{Directed, Hierarchy, Letter};
use super::walks::Walks;
use crate::logic::{Axiom, Characteristic, Concept, ConceptNode, DataRange, KnowledgeBase, Name, Role};
use crate::model::{denotation, uninterpreted};

pub struct Checker<'a> {
    pub kb: &'a KnowledgeBase,
    pub graph: Graph<'a>,
    pub hierarchy: Hierarchy,
    /// The properties whose automata are being built, to notice one that needs itself.
    pub expanding: Vec<Name>,
    model: &'a RegularModel,
    concepts: FxHashMap<Concept, Mark>,
    anything: Mark,
    pub objects: Mark,
    values: Mark,
}

impl<'a> Checker<'a> {
    pub fn new(kb: &'a KnowledgeBase, model: &'a RegularModel) -> Self {
        let mut graph = Graph::new(model);
        Self {
            kb,
            hierarchy: Hierarchy::new(kb),
            expanding: Vec::new(),
            model,
            concepts: FxHashMap::default(),
            anything: graph.mark(|_, _| true),
            objects: graph.mark(|_, node| !node.element.is_value),
            values: graph.mark(|_, node| node.element.is_value),
            graph,
        }
    }

    pub fn holds(&mut self, axiom: &Axiom) -> Result<bool, String> {
        Ok(match axiom {
            &Axiom::SubClass(sub, sup) => {
                let (sub, sup) = (self.concept(sub)?, self.concept(sup)?);
                self.is_subset(sub, sup)
            }
            Axiom::Equivalent(concepts) => {
                let marks = self.concepts(concepts)?;
                self.graph.nodes.iter().all(|node| marks.iter().map(|&mark| node.has(mark)).all_equal())
            }
            Axiom::Disjoint(concepts) => {
                let marks = self.concepts(concepts)?;
                self.graph.nodes.iter().all(|node| marks.iter().filter(|&&mark| node.has(mark)).count() <= 1)
            }
            &Axiom::SubRole(sub, sup) => !self.has_pair(&[forth(sub)], forth(sup), false)?,
            Axiom::EquivalentRoles(roles) => !self.two_have_pair(roles, false)?,
            Axiom::DisjointRoles(roles) => !self.two_have_pair(roles, true)?,
            &Axiom::Domain(role, concept) => {
                let (sources, allowed) = (self.reached(self.anything, back(role))?, self.concept(concept)?);
                self.is_subset(sources, allowed)
            }
            &Axiom::Range(role, concept) => {
                let (targets, allowed) = (self.reached(self.anything, forth(role))?, self.concept(concept)?);
                self.is_subset(targets, allowed)
            }
            &Axiom::ValueRange(role, range) => {
                let (targets, allowed) = (self.reached(self.anything, forth(role))?, self.range(range)?);
                self.is_subset(targets, allowed)
            }
            &Axiom::Characteristic(characteristic, role) => self.has(characteristic, role)?,
            &Axiom::Member(concept, name) => {
                let members = self.concept(concept)?;
                self.graph.nodes[self.root(name)?].has(members)
            }
            &Axiom::Related(role, from, to) => self.joins(forth(role), [from, to])?,
            Axiom::Same(names) => self.roots(names)?.iter().all_equal(),
            Axiom::Distinct(names) => self.roots(names)?.iter().all_unique(),
            Axiom::Not(inner) => !self.holds(inner)?,
            Axiom::And(parts) => parts.iter().map(|part| self.holds(part)).fold_ok(true, |all, one| all && one)?,
            Axiom::Or(parts) => parts.iter().map(|part| self.holds(part)).fold_ok(false, |any, one| any || one)?,
            Axiom::HasKey(concept, roles) => self.has_key(*concept, roles)?,
            Axiom::DatatypeDefinition(..) | Axiom::Key(..) => return Err(uninterpreted(axiom)),
        })
    }

    /// Whether an object or data property holds between two names.
    pub fn links(&mut self, name: Name, pair: [Name; 2]) -> Result<bool, String> {
        let (from, to) = (self.root(pair[0])?, self.root(pair[1])?);
        let is_listed = self.graph.links(from).any(|edge| edge.to == to && edge.forth.contains(&name));
        Ok(is_listed || self.joins(Letter::Property(Directed { name, inverted: false }), pair)?)
    }

    fn joins(&mut self, role: Letter, [from, to]: [Name; 2]) -> Result<bool, String> {
        let source = self.one_of(&[from])?;
        let reached = self.reached(source, role)?;
        Ok(self.graph.nodes[self.root(to)?].has(reached))
    }

    fn has(&mut self, characteristic: Characteristic, role: Role) -> Result<bool, String> {
        Ok(match characteristic {
            Characteristic::Functional | Characteristic::InverseFunctional => {
                let step = self.step(role)?.inverted_if(characteristic == Characteristic::InverseFunctional);
                let forks = self.with_neighbours(2, &step, self.anything);
                self.is_empty(forks)
            }
            Characteristic::Transitive => !self.has_pair(&[forth(role), forth(role)], forth(role), false)?,
            Characteristic::Symmetric => !self.has_pair(&[back(role)], forth(role), false)?,
            Characteristic::Asymmetric => !self.has_pair(&[back(role)], forth(role), true)?,
            Characteristic::Reflexive => {
                let looping = self.looping(role)?;
                self.is_subset(self.objects, looping)
            }
            Characteristic::Irreflexive => {
                let looping = self.looping(role)?;
                self.is_empty(looping)
            }
        })
    }

    /// Whether some pair of the chain `first` is in `second`, or with `shared` false, is outside it.
    fn has_pair(&mut self, first: &[Letter], second: Letter, shared: bool) -> Result<bool, String> {
        let mut automaton = Automaton::default();
        let (first, second) = (self.compile(&mut automaton, first)?, self.compile(&mut automaton, &[second])?);
        Ok(Walks::new(&self.graph, &automaton).has_pair(&self.graph, first, second, shared))
    }

    fn two_have_pair(&mut self, roles: &[Role], shared: bool) -> Result<bool, String> {
        let twos = roles.iter().map(|&role| forth(role)).permutations(2);
        twos.map(|two| self.has_pair(&two[..1], two[1], shared)).fold_ok(false, |any, one| any || one)
    }

    pub fn concept(&mut self, concept: Concept) -> Result<Mark, String> {
        if let Some(&known) = self.concepts.get(&concept) {
            return Ok(known);
        }
        let (objects, values) = (self.objects, self.values);
        let mark = match &self.kb.expressions[concept] {
            ConceptNode::Thing => objects,
            ConceptNode::Nothing => self.in_any(&[]),
            ConceptNode::Class(name) => self.graph.mark(|_, node| node.element.classes.contains(name)),
            ConceptNode::OneOf(names) => self.one_of(names)?,
            &ConceptNode::Not(inner) => self.concept(inner).map(|inner| self.outside(objects, inner))?,
            ConceptNode::And(parts) => self.concepts(parts).map(|parts| self.in_all(objects, &parts))?,
            ConceptNode::Or(parts) => self.concepts(parts).map(|parts| self.in_any(&parts))?,
            &ConceptNode::Some(role, filler) => self.concept(filler).and_then(|filler| self.some(role, filler))?,
            &ConceptNode::Only(role, filler) => self.concept(filler).and_then(|to| self.only(role, objects, to))?,
            &ConceptNode::AtLeast(n, role, filler) => self.concept(filler).and_then(|to| self.at_least(n, role, to))?,
            &ConceptNode::AtMost(n, role, filler) => self.concept(filler).and_then(|to| self.at_most(n, role, to))?,
            &ConceptNode::HasSelf(role) => self.looping(role)?,
            &ConceptNode::SomeValue(role, range) => self.range(range).and_then(|to| self.some(role, to))?,
            &ConceptNode::OnlyValues(role, range) => self.range(range).and_then(|to| self.only(role, values, to))?,
            &ConceptNode::AtLeastValues(n, role, range) => {
                self.range(range).and_then(|to| self.at_least(n, role, to))?
            }
            &ConceptNode::AtMostValues(n, role, range) => self.range(range).and_then(|to| self.at_most(n, role, to))?,
            node @ ConceptNode::Holds(_) => return Err(uninterpreted(node)),
        };
        self.concepts.insert(concept, mark);
        Ok(mark)
    }

    pub fn range(&mut self, range: DataRange) -> Result<Mark, String> {
        let is_inside = |node: &Node| node.element.datum().map_or(Ok(false), |datum| datum.is_in(self.kb, range));
        let inside: Vec<_> = self.graph.nodes.iter().map(is_inside).try_collect()?;
        Ok(self.graph.mark(|index, _| inside[index]))
    }

    fn some(&mut self, role: Role, filler: Mark) -> Result<Mark, String> {
        let sources = self.reached(filler, back(role))?;
        Ok(self.in_all(self.objects, &[sources]))
    }

    fn only(&mut self, role: Role, sort: Mark, filler: Mark) -> Result<Mark, String> {
        let others = self.outside(sort, filler);
        let breaches = self.some(role, others)?;
        Ok(self.outside(self.objects, breaches))
    }

    fn at_least(&mut self, n: u64, role: Role, filler: Mark) -> Result<Mark, String> {
        let step = self.step(role)?;
        let enough = self.with_neighbours(n, &step, filler);
        Ok(self.in_all(self.objects, &[enough]))
    }

    fn at_most(&mut self, n: u64, role: Role, filler: Mark) -> Result<Mark, String> {
        let too_many = self.at_least(n + 1, role, filler)?;
        Ok(self.outside(self.objects, too_many))
    }

    /// The elements from which `step` leads to at least `n` in `filler`. The context is whether the parent is one.
    fn with_neighbours(&mut self, n: u64, step: &Step, filler: Mark) -> Mark {
        let graph = &self.graph;
        let counts = |edge: &Edge| graph.nodes[edge.to].has(filler) && step.holds(graph, *edge);
        let (mut split, contexts) =
            graph.split(|_| false, |parent, _, position| counts(&graph.descent(parent, position).reversed()));
        let (populations, mut anchored) = (graph.populations(), vec![0_u64; graph.nodes.len()]);
        for edge in graph.all_anchors().map(Edge::reversed).filter(counts) {
            anchored[edge.from] = anchored[edge.from].saturating_add(populations[edge.to]);
        }
        let mark = split.mark(|index, _| {
            let (node, parent_counts) = contexts[index];
            let children = graph.descents(node).filter(counts).map(|edge| graph.nodes[edge.to].copies());
            let others = graph.links(node).chain(graph.anchors(node)).chain(graph.own_loop(node)).filter(counts);
            children.chain([others.count() as u64, parent_counts.into()]).fold(anchored[node], u64::saturating_add) >= n
        });
        self.graph = split;
        self.graph.minimize();
        mark
    }

    /// The elements to which `role` leads from a `source`.
    pub fn reached(&mut self, source: Mark, role: Letter) -> Result<Mark, String> {
        let mut automaton = Automaton::default();
        let ends = self.compile(&mut automaton, &[role])?;
        let mark = Walks::new(&self.graph, &automaton).mark_reached(&mut self.graph, source, ends);
        self.graph.minimize();
        Ok(mark)
    }

    /// The objects that `role` relates to themselves.
    fn looping(&mut self, role: Role) -> Result<Mark, String> {
        let mut automaton = Automaton::default();
        let ends = self.compile(&mut automaton, &[forth(role)])?;
        let loops;
        (self.graph, loops) = Walks::new(&self.graph, &automaton).split_by_loops(&self.graph);
        let mark =
            self.graph.mark(|index, node| node.has(self.objects) && loops[index].1.contains(ends.start, ends.end));
        self.graph.minimize();
        Ok(mark)
    }

    fn one_of(&mut self, names: &[Name]) -> Result<Mark, String> {
        let roots = self.roots(names)?;
        Ok(self.graph.mark_all(&roots))
    }

    fn outside(&mut self, sort: Mark, mark: Mark) -> Mark {
        self.graph.mark(|_, node| node.has(sort) && !node.has(mark))
    }

    fn in_all(&mut self, sort: Mark, marks: &[Mark]) -> Mark {
        self.graph.mark(|_, node| node.has(sort) && marks.iter().all(|&mark| node.has(mark)))
    }

    fn in_any(&mut self, marks: &[Mark]) -> Mark {
        self.graph.mark(|_, node| marks.iter().any(|&mark| node.has(mark)))
    }

    fn is_subset(&self, sub: Mark, sup: Mark) -> bool {
        self.graph.nodes.iter().all(|node| !node.has(sub) || node.has(sup))
    }

    fn is_empty(&self, mark: Mark) -> bool {
        !self.graph.nodes.iter().any(|node| node.has(mark))
    }

    pub fn root(&self, name: Name) -> Result<usize, String> {
        denotation(self.kb, &self.model.named, name)
    }

    fn roots(&self, names: &[Name]) -> Result<Vec<usize>, String> {
        names.iter().map(|&name| self.root(name)).collect()
    }

    fn concepts(&mut self, concepts: &[Concept]) -> Result<Vec<Mark>, String> {
        concepts.iter().map(|&concept| self.concept(concept)).collect()
    }
}

pub fn forth(role: Role) -> Letter {
    Letter::Other(role, false)
}

fn back(role: Role) -> Letter {
    Letter::Other(role, true)
}
