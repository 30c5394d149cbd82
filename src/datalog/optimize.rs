//! Changes to a program that keep the facts of its outputs.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Atom, Literal, Program, Relation, Rule, Term};

impl Program {
    /// Which relations depend on one of these, or are one.
    pub fn above(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<bool> {
        self.reach(relations, |head, part| (part, head))
    }

    /// Which relations one of these depends on, or is.
    pub fn below(&self, relations: impl IntoIterator<Item = Relation>) -> Vec<bool> {
        self.reach(relations, |head, part| (head, part))
    }

    fn reach(
        &self,
        starts: impl IntoIterator<Item = Relation>,
        edge: fn(Relation, Relation) -> (Relation, Relation),
    ) -> Vec<bool> {
        let uses = self
            .rules
            .iter()
            .flat_map(|rule| rule.body.iter().filter_map(Literal::atom).map(|it| (rule.head.relation, it.relation)));
        let mut edges = uses.map(|(head, part)| edge(head, part)).into_group_map();
        let (mut is_reached, mut pending) = (vec![false; self.relations.len()], Vec::from_iter(starts));
        while let Some(relation) = pending.pop() {
            is_reached[relation] = true;
            pending.extend(edges.remove(&relation).unwrap_or_default());
        }
        is_reached
    }

    /// Drops the rules that can never fire or never matter, and the relations that only copy another. Only the inputs
    /// get facts from outside.
    pub fn prune(&mut self, is_input: impl Fn(Relation) -> bool, outputs: &[Relation]) {
        let mut may_hold = (0..self.relations.len()).map(&is_input).collect_vec();
        let can_fire = |rule: &Rule, may_hold: &[bool]| {
            rule.body.iter().filter_map(Literal::positive).all(|it| may_hold[it.relation])
        };
        let mut waiting = self.rules.iter().collect_vec();
        loop {
            let count = waiting.len();
            waiting.retain(|rule| {
                may_hold[rule.head.relation] |= can_fire(rule, &may_hold);
                !may_hold[rule.head.relation]
            });
            if waiting.len() == count {
                break;
            }
        }
        self.rules.retain(|rule| can_fire(rule, &may_hold));
        self.inline_copies(|relation| is_input(relation) || outputs.contains(&relation));
        let matters = self.below(outputs.iter().copied());
        self.rules.retain(|rule| matters[rule.head.relation]);
    }

    /// Every relation must be derivable, so that the copies form no cycle.
    fn inline_copies(&mut self, stays: impl Fn(Relation) -> bool) {
        let mut copies = FxHashMap::default();
        for (relation, rules) in self.rules.iter().into_group_map_by(|rule| rule.head.relation) {
            if let [rule @ Rule { head, body }] = rules[..]
                && let [Literal::Holds(original)] = &body[..]
                && !stays(relation)
                && head.terms.iter().copied().eq((0..rule.variable_count()).map(Term::Variable))
            {
                copies.insert(relation, original.clone());
            }
        }
        for Rule { head, mut body } in std::mem::take(&mut self.rules) {
            for literal in &mut body {
                let (Literal::Holds(atom) | Literal::Fails(atom)) = literal else { continue };
                while let Some(Atom { relation, terms }) = copies.get(&atom.relation) {
                    *atom = Atom::new(
                        *relation,
                        terms.iter().map(|&term| term.variable().map_or(term, |column| atom.terms[column])),
                    );
                }
            }
            if !copies.contains_key(&head.relation) {
                self.add(head, body);
            }
        }
    }

    /// Joins the literals on a variable that the head lacks in a rule of their own, so that rules have fewer instances.
    pub fn project(&mut self) {
        for Rule { head, mut body } in std::mem::take(&mut self.rules) {
            while let Some((variable, inner, kept)) = projection(&head, &body) {
                let part = Atom::new(self.fresh("part", kept.len()), kept.into_iter().map(Term::Variable));
                body.retain(|literal| !literal.variables().contains(&variable));
                body.push(Literal::Holds(part.clone()));
                self.add(part, inner);
            }
            self.add(head, body);
        }
    }
}

/// The variable whose literals have the fewest others, all the literals on just those, and those others.
fn projection(head: &Atom, body: &[Literal]) -> Option<(usize, Vec<Literal>, IndexSet<usize>)> {
    let all: IndexSet<_> = body.iter().flat_map(Literal::variables).collect();
    let candidates = all
        .iter()
        .copied()
        .filter(|&variable| !head.terms.contains(&Term::Variable(variable)))
        .filter_map(|variable| {
            let own = body.iter().filter(|literal| literal.variables().contains(&variable));
            let mut scope: IndexSet<_> = own.flat_map(Literal::variables).collect();
            let is_inside = |literal: &&Literal| {
                literal.variables().next().is_some() && literal.variables().all(|it| scope.contains(&it))
            };
            let inner = body.iter().filter(is_inside).cloned().collect_vec();
            let is_safe = scope
                .iter()
                .all(|it| inner.iter().any(|literal| literal.positive().is_some() && literal.variables().contains(it)));
            (is_safe && scope.len() < all.len() && scope.shift_remove(&variable)).then_some((variable, inner, scope))
        });
    candidates.min_by_key(|(.., kept)| kept.len())
}
