//! Whether a finite cell has enough values for the inner elements.
//!
//! The rest of the checker takes all inner values to be different. Those under one parent must be. Any others may
//! coincide unseen, unless a key, an opaque datatype or a query compares them.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Objection;
use super::concepts::Checker;
use crate::data::ValueSet;
use crate::logic::{Argument, Axiom, KnowledgeBase, Name, Pattern, Query, Role, RoleNode};
use crate::write::term::value as shown;

/// The inner values that must differ from all others.
#[derive(Default)]
struct Compared {
    all: bool,
    of_roots: bool,
    features: FxHashSet<Name>,
    /// Whether the others must differ from the literals.
    with_literals: bool,
}

impl Checker<'_> {
    pub(super) fn check_supply(&self, queries: &[Query]) -> Result<(), Objection> {
        let compared = Compared::new(self.kb, queries);
        let mut cells: Vec<ValueSet> = Vec::new();
        for datum in self.graph.nodes[self.graph.roots()..].iter().filter_map(|node| node.element.datum.as_ref()) {
            self.budget.check()?;
            if cells.iter().all(|cell| !cell.contains(&datum.value)) {
                let cell = cells.push_mut(self.ranges.cell(&datum.value));
                self.check_cell(cell, &compared, &shown(self.kb, &datum.value))?;
            }
        }
        Ok(())
    }

    fn check_cell(&self, cell: &ValueSet, compared: &Compared, sample: &str) -> Result<(), Objection> {
        let (graph, Some(size)) = (&self.graph, cell.size()) else { return Ok(()) };
        let data = graph.nodes.iter().map(|node| node.element.datum.as_ref().filter(|it| cell.contains(&it.value)));
        let (data, populations) = (data.collect_vec(), graph.populations());
        let is_uneven = data.iter().flatten().any(|datum| !datum.opaque.is_empty());
        let (mut unique, mut most_local) = (0_u64, 0);
        for (parent, &population) in populations.iter().enumerate() {
            let edges = graph.links(parent).chain(graph.anchors(parent));
            let mut needed = edges.filter(|edge| !edge.forth.is_empty() && data[edge.to].is_some()).count() as u64;
            let mut local = 0_u64;
            for edge in graph.descents(parent).filter(|edge| data[edge.to].is_some()) {
                let copies = graph.nodes[edge.to].copies();
                needed = needed.saturating_add(copies);
                let is_keyed = edge.forth.iter().any(|property| compared.features.contains(property));
                if compared.all || is_uneven || is_keyed || compared.of_roots && parent < graph.roots() {
                    unique = unique.saturating_add(copies.saturating_mul(population));
                } else {
                    local = local.saturating_add(copies);
                }
            }
            if needed > size {
                return Err(Objection::Invalid(format!("an element has more values like {sample} than there are")));
            }
            most_local = most_local.max(local);
        }
        let roots = data[..graph.roots()].iter().flatten().count() as u64;
        let needed = unique.saturating_add(roots).saturating_add(most_local);
        if (unique > 0 || compared.with_literals) && (needed > size || needed == u64::MAX) {
            return Err(Objection::Open(format!(
                "the values like {sample} are compared, and are too few to all differ"
            )));
        }
        Ok(())
    }
}

impl Compared {
    fn new(kb: &KnowledgeBase, queries: &[Query]) -> Self {
        let mut compared = Self::default();
        for leaf in kb.statements.iter().flat_map(|statement| statement.axiom.leaves()) {
            match leaf {
                Axiom::HasKey(..) => compared.of_roots = true,
                Axiom::Key(_, paths) => compared.features.extend(paths.iter().map(|path| path.feature)),
                _ => {}
            }
        }
        let has_literal = queries.iter().flat_map(Query::constants).any(|name| kb.names.is_literal(name));
        for query in queries {
            let walks = query.body.atoms().into_iter().filter_map(|atom| match *atom {
                Pattern::Path(role, from, to) if !matches!(kb.expressions[role], RoleNode::ValueTest(_)) => {
                    Some(([from, to], value_ends(kb, role)))
                }
                _ => None,
            });
            let walks = walks.collect_vec();
            let uses = walks.iter().flat_map(|(ends, _)| ends).counts();
            for (ends, are_values) in &walks {
                let is_joined = |end: &Argument| matches!(end, Argument::Variable(_)) && uses[end] > 1;
                let on_values = ends.iter().zip(are_values).filter(|&(_, &is_value)| is_value).collect_vec();
                compared.all |= on_values.len() > 1 || on_values.iter().any(|(end, _)| is_joined(end));
                compared.with_literals |= !on_values.is_empty() && (has_literal || !query.answer.is_empty());
            }
        }
        compared
    }
}

/// Whether a walk along the role may leave a value, and whether it may enter one.
fn value_ends(kb: &KnowledgeBase, role: Role) -> [bool; 2] {
    let any = |parts: &[Role]| {
        parts.iter().map(|&part| value_ends(kb, part)).fold([false; 2], |[a, b], [c, d]| [a || c, b || d])
    };
    match kb.expressions[role] {
        RoleNode::DataProperty(_) | RoleNode::UniversalData => [false, true],
        RoleNode::Inverse(inner) => {
            let [leaves, enters] = value_ends(kb, inner);
            [enters, leaves]
        }
        RoleNode::Star(inner) => value_ends(kb, inner),
        RoleNode::Difference(kept, removed) => any(&[kept, removed]),
        RoleNode::Union(ref parts) | RoleNode::Sequence(ref parts) | RoleNode::Intersection(ref parts) => any(parts),
        _ => [false; 2],
    }
}
