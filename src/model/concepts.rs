//! The truth of concepts in the unravelling of a regular model.

use arbory_automata::Budget;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Step};
use super::graph::{Edge, Graph, Mark};
use super::hierarchy::{Hierarchy, Letter};
use super::ranges::Ranges;
use super::walks::Walks;
use super::{Context, Objection, RegularModel};
use crate::data::Domain;
use crate::logic::{Axiom, Concept, ConceptNode, DataRange, KnowledgeBase, Name, Role};
use crate::write::kb::name as shown;

pub struct Checker<'a> {
    pub kb: &'a KnowledgeBase,
    pub domain: &'a Domain,
    pub budget: &'a Budget,
    pub model: &'a RegularModel,
    pub graph: Graph<'a>,
    pub hierarchy: Hierarchy,
    pub ranges: Ranges,
    /// The properties and datatypes that are being expanded, to notice one that needs itself.
    pub expanding: Vec<Name>,
    /// What a comparison or a key counts as where the model does not settle it. None if there is neither.
    pub benefit: Option<bool>,
    concept_marks: FxHashMap<(Concept, Option<bool>), Mark>,
    pub range_marks: FxHashMap<DataRange, Mark>,
    pub anything: Mark,
    pub objects: Mark,
    pub values: Mark,
}

impl<'a> Checker<'a> {
    pub fn new(Context { kb, domain, budget, .. }: Context<'a>, model: &'a RegularModel) -> Self {
        let mut graph = Graph::new(kb, model);
        let compares = kb.expressions.concepts().any(|it| matches!(kb.expressions[it], ConceptNode::Holds(_)));
        let has_key = kb.statements.iter().flat_map(|it| it.axiom.leaves()).any(|leaf| matches!(leaf, Axiom::Key(..)));
        Self {
            kb,
            domain,
            budget,
            model,
            hierarchy: Hierarchy::new(kb),
            ranges: Ranges::new(kb, model),
            expanding: Vec::new(),
            benefit: (compares || has_key).then_some(false),
            concept_marks: FxHashMap::default(),
            range_marks: FxHashMap::default(),
            anything: graph.mark(|_, _| true),
            objects: graph.mark(|_, node| !node.element.is_value()),
            values: graph.mark(|_, node| node.element.is_value()),
            graph,
        }
    }

    /// Evaluates what stands under a negation. Outside one, the doubtful counts as false, and so inside as true.
    pub fn negatively<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        self.benefit = self.benefit.map(|benefit| !benefit);
        let outcome = evaluate(self);
        self.benefit = self.benefit.map(|benefit| !benefit);
        outcome
    }

    pub fn concept(&mut self, concept: Concept) -> Result<Mark, Objection> {
        if let Some(&known) = self.concept_marks.get(&(concept, self.benefit)) {
            return Ok(known);
        }
        self.budget.check()?;
        let (objects, values) = (self.objects, self.values);
        let mark = match self.kb.expressions[concept] {
            ConceptNode::Thing => objects,
            ConceptNode::Nothing => self.in_any(&[]),
            ConceptNode::Class(name) => self.graph.mark(|_, node| node.element.classes.contains(&name)),
            ConceptNode::OneOf(ref names) => self.one_of(names)?,
            ConceptNode::Not(inner) => self.possible(inner).map(|inner| self.outside(objects, inner))?,
            ConceptNode::And(ref parts) => self.concepts(parts).map(|parts| self.in_all(objects, &parts))?,
            ConceptNode::Or(ref parts) => self.concepts(parts).map(|parts| self.in_any(&parts))?,
            ConceptNode::Some(role, filler) => self.concept(filler).and_then(|filler| self.some(role, filler))?,
            ConceptNode::Only(role, filler) => self.concept(filler).and_then(|to| self.only(role, objects, to))?,
            ConceptNode::AtLeast(n, role, filler) => self.concept(filler).and_then(|to| self.at_least(n, role, to))?,
            ConceptNode::AtMost(n, role, filler) => self.possible(filler).and_then(|to| self.at_most(n, role, to))?,
            ConceptNode::HasSelf(role) => self.looping(role)?,
            ConceptNode::SomeValue(role, range) => self.range(range).and_then(|to| self.some(role, to))?,
            ConceptNode::OnlyValues(role, range) => self.range(range).and_then(|to| self.only(role, values, to))?,
            ConceptNode::AtLeastValues(n, role, range) => {
                self.range(range).and_then(|to| self.at_least(n, role, to))?
            }
            ConceptNode::AtMostValues(n, role, range) => self.range(range).and_then(|to| self.at_most(n, role, to))?,
            ConceptNode::Holds(ref comparison) => self.comparison(comparison)?,
        };
        self.concept_marks.insert((concept, self.benefit), mark);
        Ok(mark)
    }

    /// A concept under a negation.
    pub fn possible(&mut self, concept: Concept) -> Result<Mark, Objection> {
        self.negatively(|checker| checker.concept(concept))
    }

    fn concepts(&mut self, concepts: &[Concept]) -> Result<Vec<Mark>, Objection> {
        concepts.iter().map(|&concept| self.concept(concept)).collect()
    }

    fn some(&mut self, role: Role, filler: Mark) -> Result<Mark, Objection> {
        let sources = self.reached(filler, Letter::back(role))?;
        Ok(self.in_all(self.objects, &[sources]))
    }

    fn only(&mut self, role: Role, sort: Mark, filler: Mark) -> Result<Mark, Objection> {
        let others = self.outside(sort, filler);
        let breaches = self.negatively(|checker| checker.some(role, others))?;
        Ok(self.outside(self.objects, breaches))
    }

    fn at_least(&mut self, n: u64, role: Role, filler: Mark) -> Result<Mark, Objection> {
        let step = self.step(role)?;
        let enough = self.with_neighbours(n, &step, filler);
        Ok(self.in_all(self.objects, &[enough]))
    }

    fn at_most(&mut self, n: u64, role: Role, filler: Mark) -> Result<Mark, Objection> {
        let too_many = self.negatively(|checker| checker.at_least(n + 1, role, filler))?;
        Ok(self.outside(self.objects, too_many))
    }

    /// The elements from which `step` leads to at least `n` in `filler`. The context is whether the parent is one.
    pub fn with_neighbours(&mut self, n: u64, step: &Step, filler: Mark) -> Mark {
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
        self.graph.refine(split);
        mark
    }

    /// The elements to which `role` leads from a `source`.
    pub fn reached(&mut self, source: Mark, role: Letter) -> Result<Mark, Objection> {
        if let Some(step) = self.simple_step(role)? {
            return Ok(self.with_neighbours(1, &step.inverted_if(true), source));
        }
        let mut automaton = Automaton::default();
        let ends = self.compile(&mut automaton, &[role])?;
        let automaton = self.on_forest(automaton);
        let (split, mark) = Walks::new(&self.graph, &automaton).mark_reached(source, ends);
        self.graph.refine(split);
        Ok(mark)
    }

    /// The objects that `role` relates to themselves.
    pub fn looping(&mut self, role: Role) -> Result<Mark, Objection> {
        if let Some(step) = self.simple_step(Letter::forth(role))? {
            let graph = &self.graph;
            let loops =
                (0..graph.nodes.len()).filter_map(|node| graph.own_loop(node).or_else(|| graph.link(node, node)));
            let looping: Vec<_> = loops.filter(|&edge| step.holds(graph, edge)).map(|edge| edge.from).collect();
            return Ok(self.graph.mark_all(&looping));
        }
        let mut automaton = Automaton::default();
        let ends = self.compile(&mut automaton, &[Letter::forth(role)])?;
        let automaton = self.on_forest(automaton);
        let (mut split, loops) = Walks::new(&self.graph, &automaton).split_by_loops();
        let mark = split.mark(|index, node| node.has(self.objects) && loops[index].1.contains(ends.start, ends.end));
        self.graph.refine(split);
        Ok(mark)
    }

    pub fn one_of(&mut self, names: &[Name]) -> Result<Mark, Objection> {
        let roots = self.roots(names)?;
        Ok(self.graph.mark_all(&roots))
    }

    pub fn outside(&mut self, sort: Mark, mark: Mark) -> Mark {
        self.graph.mark(|_, node| node.has(sort) && !node.has(mark))
    }

    pub fn in_all(&mut self, sort: Mark, marks: &[Mark]) -> Mark {
        self.graph.mark(|_, node| node.has(sort) && marks.iter().all(|&mark| node.has(mark)))
    }

    pub fn in_any(&mut self, marks: &[Mark]) -> Mark {
        self.graph.mark(|_, node| marks.iter().any(|&mark| node.has(mark)))
    }

    pub fn root(&self, name: Name) -> Result<usize, Objection> {
        let lacks = || Objection::Invalid(format!("{} denotes no element", shown(self.kb, name)));
        self.model.named.get(&name).copied().ok_or_else(lacks)
    }

    pub fn roots(&self, names: &[Name]) -> Result<Vec<usize>, Objection> {
        names.iter().map(|&name| self.root(name)).collect()
    }
}
