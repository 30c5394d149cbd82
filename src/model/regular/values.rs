//! The values of a regular model: whether there are enough of them, and which ones leave no choice.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::{Anchor, Element, RegularModel, Values};
use crate::logic::KnowledgeBase;
use crate::model::data::{Cell, Cells, Datum};
use crate::model::{check_different, denotation, is_literal};

impl Element {
    pub fn value(sample: Datum) -> Self {
        Self { is_value: true, values: Some(Values { sample, size: Some(1) }), ..Self::default() }
    }

    /// The sample, if this is a value.
    pub fn datum(&self) -> Option<&Datum> {
        self.is_value.then(|| self.values.as_ref().map_or(&Datum::Other, |values| &values.sample))
    }
}

impl RegularModel {
    /// The same model, in which every literal has a root that bears its value, and an inner value that is alone in
    /// its cell is a root too. It is an error if some parent has more values than there are.
    pub(super) fn with_values(&self, kb: &KnowledgeBase, cells: &Cells) -> Result<Self, String> {
        self.check_shape(kb)?;
        let mut model = self.clone();
        for (&name, &root) in self.named.iter().sorted() {
            if is_literal(kb, name) && self.roots[root].is_value {
                model.roots[root].values = Element::value(Datum::of(kb, name)?).values;
            }
        }
        check_different(model.roots.iter().filter_map(Element::datum))?;
        for &literal in cells.mentions.literals.iter().filter(|literal| !self.named.contains_key(literal)) {
            let root = model.root_of(&Datum::of(kb, literal)?);
            model.named.insert(literal, root);
        }
        model.check_supply(kb, cells)?;
        for (index, element) in self.inner.iter().enumerate() {
            if let Some(datum) = element.datum()
                && cells.size(&cells.of(datum)?)? == Some(1)
            {
                model.promote(index, datum);
            }
        }
        Ok(model)
    }

    fn root_of(&mut self, datum: &Datum) -> usize {
        self.roots.iter().position(|root| root.datum() == Some(datum)).unwrap_or_else(|| {
            self.roots.push(Element::value(datum.clone()));
            self.roots.len() - 1
        })
    }

    /// Turns the branches to an inner value into anchors.
    fn promote(&mut self, inner: usize, datum: &Datum) {
        let root = self.root_of(datum);
        for parent in self.roots.iter_mut().chain(&mut self.inner) {
            let branches = parent.children.extract_if(.., |branch| branch.to == inner && branch.count > 0);
            parent.anchors.extend(branches.map(|branch| Anchor { out: branch.down, back: branch.up, root }));
        }
    }

    /// The copies under a parent can differ from one another, from its other values, and from those it is denied.
    fn check_supply(&self, kb: &KnowledgeBase, cells: &Cells) -> Result<(), String> {
        let graph = Graph::new(self);
        let element = |name| denotation(kb, &self.named, name);
        let denied = cells.mentions.denied.iter().map(|&(from, to)| Ok((element(from)?, element(to)?)));
        let denied = denied.collect::<Result<Vec<_>, String>>()?;
        for (parent, node) in graph.nodes.iter().enumerate() {
            let edges = graph.links(parent).chain(graph.anchors(parent)).filter(|edge| !edge.forth.is_empty());
            let avoided = denied.iter().filter(|pair| pair.0 == parent).map(|pair| pair.1);
            let roots = edges.map(|edge| edge.to).chain(avoided).unique();
            let wanted = roots.chain(node.children.iter().copied()).map(|value| (value, graph.nodes[value].copies()));
            if let Some((_, sample)) = scarce(&graph, cells, wanted)?.first() {
                return Err(format!("there are too few values like {sample:?}"));
            }
        }
        Ok(())
    }

    /// No inner value claims a larger cell than it has, or has more copies under a parent than it claims.
    pub(super) fn check_sizes(&self, cells: &Cells) -> Result<(), String> {
        let graph = Graph::new(self);
        for node in &graph.nodes[graph.roots()..] {
            let Some(Values { sample, size }) = &node.element.values else { continue };
            let [claimed, actual] = [*size, cells.size(&cells.of(sample)?)?].map(|size| size.unwrap_or(u64::MAX));
            if !(node.copies()..=actual).contains(&claimed) {
                return Err(format!("{size:?} is wrong as the number of values like {sample:?}"));
            }
        }
        Ok(())
    }
}

/// The cells, each with a sample, that cannot give so many different values to these nodes. Objects are passed over.
pub fn scarce(
    graph: &Graph,
    cells: &Cells,
    wanted: impl IntoIterator<Item = (usize, u64)>,
) -> Result<Vec<(Cell, Datum)>, String> {
    let (mut totals, mut scarce) = (FxHashMap::<Cell, u64>::default(), Vec::new());
    for (node, count) in wanted {
        let Some(datum) = graph.nodes[node].element.datum() else { continue };
        let cell = cells.of(datum)?;
        let total = totals.entry(cell.clone()).or_default();
        *total = total.saturating_add(count);
        if cells.size(&cell)?.is_some_and(|size| size < *total) {
            scarce.push((cell, datum.clone()));
        }
    }
    Ok(scarce)
}
