//! Comparisons and keys, which look at the very values at the ends of paths.
//!
//! A model spells out the values of its roots. Where a path ends at an inner value or climbs to a parent, the model does
//! not settle a comparison, and the checker's *benefit* decides.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Objection;
use super::automaton::Step;
use super::concepts::Checker;
use super::graph::Mark;
use super::hierarchy::Letter;
use super::ranges::known_value;
use crate::data::{Relation, Value};
use crate::logic::{Comparison, Concept, FeaturePath, Operand, Role};

impl Checker<'_> {
    pub(super) fn comparison(&mut self, comparison: &Comparison) -> Result<Mark, Objection> {
        let operands = comparison.left.iter().chain(&comparison.right);
        let paths =
            operands.clone().filter_map(|it| if let Operand::Path { path, .. } = it { Some(path) } else { None });
        let (defined, relation) = (self.defined(paths), Relation::of(comparison));
        let mut truths = Vec::new();
        for (index, node) in self.graph.nodes.iter().enumerate() {
            let value = |operand: &Operand| match *operand {
                Operand::Path { ref path, .. } => self.spelt_out(self.follow(index, path)?).cloned(),
                Operand::Constant { literal, .. } => known_value(self.kb, literal),
            };
            truths.push(match node.has(defined).then(|| operands.clone().map(value).collect::<Option<Vec<_>>>()) {
                Some(Some(values)) => self.domain.relates(&relation, &values.iter().collect_vec(), self.budget)?,
                Some(None) => self.benefit == Some(true),
                None => false,
            });
        }
        Ok(self.graph.mark(|index, _| truths[index]))
    }

    /// `key (…) for C`. That an inner value of a key is no other element's is for the check of the supply.
    pub(super) fn is_key(&mut self, concept: Concept, paths: &[FeaturePath]) -> Result<bool, Objection> {
        let (members, defined) = (self.possible(concept)?, self.defined(paths));
        let (graph, populations) = (&self.graph, self.graph.populations());
        let bound = graph.nodes.iter().positions(|node| node.has(members) && node.has(defined)).collect_vec();
        let (mut taken, mut is_settled) = (FxHashSet::default(), true);
        for &member in &bound {
            let ends = paths.iter().map(|path| self.follow(member, path)).collect_vec();
            let is_own =
                |(path, end): (&FeaturePath, &Option<usize>)| path.steps.is_empty() && *end >= Some(graph.roots());
            if ends.iter().all(|end| end.is_some_and(|end| end < graph.roots())) {
                if populations[member] > 1 || !taken.insert(ends) {
                    return Ok(false);
                }
            } else if !paths.iter().zip(&ends).any(is_own) {
                is_settled &= bound.len() == 1 && populations[member] == 1;
            }
        }
        Ok(is_settled || self.benefit == Some(true))
    }

    /// OWL's key, which binds the roots that an IRI names.
    pub(super) fn has_key(&mut self, concept: Concept, roles: &[Role]) -> Result<bool, Objection> {
        let (members, named) = (self.possible(concept)?, BTreeSet::from_iter(self.model.keyed.iter().copied()));
        let bound = named.iter().copied().filter(|&root| self.graph.nodes[root].has(members)).collect_vec();
        let mut bearers = FxHashMap::default();
        for root in bound {
            let mut columns = Vec::new();
            for &role in roles {
                let mut ends = self.negatively(|checker| checker.roots_reached(root, role))?;
                ends.retain(|end| self.graph.nodes[*end].element.is_value() || named.contains(end));
                columns.push(ends);
            }
            for row in columns.into_iter().multi_cartesian_product() {
                self.budget.check()?;
                if bearers.insert(row, root).is_some() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn roots_reached(&mut self, root: usize, role: Role) -> Result<Vec<usize>, Objection> {
        if let Some(step) = self.simple_step(Letter::forth(role))? {
            return Ok(self
                .graph
                .links(root)
                .filter(|&edge| step.holds(&self.graph, edge))
                .map(|edge| edge.to)
                .collect());
        }
        let source = self.graph.mark_all(&[root]);
        let reached = self.reached(source, Letter::forth(role))?;
        Ok(self.graph.nodes[..self.graph.roots()].iter().positions(|node| node.has(reached)).collect())
    }

    /// The objects at which every path has a value.
    fn defined<'p>(&mut self, paths: impl IntoIterator<Item = &'p FeaturePath>) -> Mark {
        let mut has_value = |path: &FeaturePath| {
            let last = self.with_neighbours(1, &Step::Listed { name: path.feature, is_data: true }, self.values);
            path.steps
                .iter()
                .rfold(last, |rest, &name| self.with_neighbours(1, &Step::Listed { name, is_data: false }, rest))
        };
        let each = paths.into_iter().map(&mut has_value).collect_vec();
        self.in_all(self.objects, &each)
    }

    /// The end of a path that never forks, and never climbs to a parent.
    fn follow(&self, start: usize, path: &FeaturePath) -> Option<usize> {
        let graph = &self.graph;
        let steps = path.steps.iter().map(|&name| (name, false)).chain([(path.feature, true)]);
        steps.into_iter().try_fold(start, |node, (name, is_data)| {
            let edges =
                graph.links(node).chain(graph.descents(node)).chain(graph.anchors(node)).chain(graph.own_loop(node));
            edges
                .filter(|&edge| Step::Listed { name, is_data }.holds(graph, edge))
                .exactly_one()
                .ok()
                .map(|edge| edge.to)
        })
    }

    fn spelt_out(&self, node: usize) -> Option<&Value> {
        self.graph.nodes[..self.graph.roots()].get(node)?.element.datum.as_ref().map(|datum| &datum.value)
    }
}
