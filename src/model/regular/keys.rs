//! OWL's keys, which bind the roots that an IRI names.

use itertools::{Itertools, iproduct};

use super::checker::{Checker, forth};
use super::graph::Mark;
use super::values::scarce;
use crate::logic::{Concept, Role};
use crate::model::data::Cells;
use crate::model::mentions::Mentions;
use crate::model::named_individuals;

impl Checker<'_> {
    /// The inner values under different roots are taken to differ. It is an error if the verdict rests on that, and
    /// there are too few values for it.
    pub fn has_key(&mut self, concept: Concept, roles: &[Role]) -> Result<bool, String> {
        let members = self.concept(concept)?;
        let named: Vec<_> = named_individuals(self.kb).map(|name| self.root(name)).try_collect()?;
        let bound = named.iter().copied().unique().filter(|&root| self.graph.nodes[root].has(members)).collect_vec();
        let mut keys: Vec<Vec<Mark>> = Vec::new();
        for root in bound {
            let source = self.graph.mark_all(&[root]);
            keys.push(roles.iter().map(|&role| self.reached(source, forth(role))).try_collect()?);
        }
        let graph = &self.graph;
        let some_two = |agree: &dyn Fn(Mark, Mark) -> bool| {
            keys.iter().array_combinations().any(|[one, other]| one.iter().zip(other).all(|(&a, &b)| agree(a, b)))
        };
        let share_a_root = |one, other| {
            let mut roots = graph.nodes[..graph.roots()].iter().enumerate();
            roots.any(|(root, node)| {
                node.has(one) && node.has(other) && (node.element.is_value || named.contains(&root))
            })
        };
        if some_two(&share_a_root) {
            return Ok(false);
        }

        let cells = Cells::new(self.kb, Mentions::new(self.kb, None));
        let denied: Vec<_> = cells.mentions.denied.iter().map(|&(_, literal)| self.root(literal)).try_collect()?;
        let edges = (0..graph.roots()).flat_map(|root| graph.links(root).chain(graph.descents(root)));
        let top = edges.filter(|edge| !edge.forth.is_empty()).map(|edge| edge.to).chain(denied).unique();
        let scarce = scarce(graph, &cells, top.map(|node| (node, graph.nodes[node].copies())))?;
        let mut doubtful = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            let cell = node.element.datum().map(|datum| cells.of(datum)).transpose()?;
            doubtful.extend(scarce.iter().position(|(it, _)| Some(it) == cell.as_ref()).map(|cell| (index, cell)));
        }
        let may_share = |one, other| {
            iproduct!(&doubtful, &doubtful).any(|(&(x, x_cell), &(y, y_cell))| {
                x_cell == y_cell && x.max(y) >= graph.roots() && graph.nodes[x].has(one) && graph.nodes[y].has(other)
            })
        };
        if some_two(&|one, other| share_a_root(one, other) || may_share(one, other)) {
            return Err("a key rests on unnamed values that are too few to be all different".into());
        }
        Ok(true)
    }
}
