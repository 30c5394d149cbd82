//! One spelling for each value, under an aggregate.
//!
//! A value is an answer in each spelling that the input has for it, so `price(a, 10), weight(b, 10.0)` gives the price
//! twice. To count or to add both would be wrong.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::agreement::value;
use super::goal::{Atom, Plan};
use super::relation::{Relation, Row};
use crate::logic::{Argument, KnowledgeBase, Name, Pattern, RoleNode};

pub struct Spellings {
    /// For each literal whose value has several, the first of them.
    firsts: FxHashMap<Name, Name>,
    /// The property, the subject and the literal of each fact with such a literal. Either of the first two may be left open.
    stated: FxHashSet<(Option<Name>, Option<Name>, Name)>,
}

impl Spellings {
    pub fn among<'a>(relations: impl Iterator<Item = &'a Relation>, kb: &KnowledgeBase) -> Self {
        let cells = relations.flat_map(|relation| relation.rows.iter().flatten().copied());
        let valued = |name| Some((value(kb.names.term(name))?, name));
        let spellings =
            cells.filter(|&name| kb.names.is_literal(name)).unique().sorted().filter_map(valued).into_group_map();
        let several = spellings.values().filter(|names| names.len() > 1);
        let firsts: FxHashMap<_, _> = several.flat_map(|names| names.iter().map(|&name| (name, names[0]))).collect();
        let facts = kb.values.iter().filter(|fact| firsts.contains_key(&fact.arguments[1]));
        let stated = facts.flat_map(|fact| {
            let (property, subject, literal) = (Some(fact.predicate), Some(fact.arguments[0]), fact.arguments[1]);
            [(property, subject, literal), (property, None, literal), (None, subject, literal)]
        });
        Self { stated: stated.collect(), firsts }
    }

    /// The same for two rows just if they have the same individuals and values.
    pub fn key(&self, row: &Row) -> Row {
        row.iter().map(|name| *self.firsts.get(name).unwrap_or(name)).collect()
    }

    /// Of rows that differ in spelling alone, keeps the one nearest to what is stated, with its repeats.
    pub fn choose(&self, relation: &mut Relation, plan: &Plan, kb: &KnowledgeBase) {
        if self.firsts.is_empty() {
            return;
        }
        let steps = steps(plan, kb);
        let nearness = |row: &Row| {
            let cell = |argument| match argument {
                Argument::Constant(name) => Some(name),
                Argument::Variable(variable) => relation.place(variable).map(|place| row[place]),
            };
            let facts =
                steps.iter().filter_map(|&(property, from, to)| Some((property.and_then(cell), cell(from), cell(to)?)));
            facts
                .flat_map(|(p, s, o)| [(p, s, o), (p, None, o), (None, s, o)])
                .filter(|it| self.stated.contains(it))
                .count()
        };
        let ranked = relation.rows.iter().map(|row| (self.key(row), (Reverse(nearness(row)), row.clone())));
        let chosen = ranked.into_grouping_map().min();
        relation.rows.retain(|row| chosen[&self.key(row)].1 == *row);
    }
}

/// The property, if it is one, and the ends of each step that may lead to a value.
fn steps(plan: &Plan, kb: &KnowledgeBase) -> Vec<(Option<Argument>, Argument, Argument)> {
    let walk = |atom: &Pattern| match *atom {
        Pattern::Path(role, from, to) => match kb.expressions[role] {
            RoleNode::DataProperty(name) => Some((Some(Argument::Constant(name)), from, to)),
            _ => Some((None, from, to)),
        },
        _ => None,
    };
    let of_atom = |atom: &Atom| match *atom {
        Atom::Fixed(ref pattern) => pattern.atoms().into_iter().filter_map(walk).collect(),
        Atom::Step(property, from, to) => vec![(Some(Argument::Variable(property)), from, to)],
        Atom::Member(..) | Atom::Typical(..) => Vec::new(),
    };
    match plan {
        Plan::Matches(atoms, _) => atoms.iter().flat_map(of_atom).collect(),
        Plan::Join(plans) | Plan::Union(plans) => plans.iter().flat_map(|plan| steps(plan, kb)).collect(),
        Plan::Lookup(_) => Vec::new(),
    }
}
