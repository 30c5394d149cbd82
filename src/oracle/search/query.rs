//! The absence of a match, as a circuit.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Encoder, Vector};
use crate::circuit::{Bit, FALSE};
use crate::logic::{Argument, Name, Pattern, Query, Role, Variable};

impl Encoder<'_> {
    pub(super) fn forbid(&mut self, query: &Query, tuple: &[Name]) {
        assert_eq!(tuple.len(), query.answer.len(), "the tuple has a name for each answer variable");
        let mut choices = Vec::new();
        for variable in (0..).map(Variable).take(query.variables.len()) {
            let places = (0..self.size).filter(|&x| self.may_stand(&query.body, variable, x)).collect_vec();
            choices.push(places.into_iter().map(|x| self.fixed(|y| y == x)).collect_vec());
        }
        for (variable, &name) in query.answer.iter().zip(tuple) {
            choices[variable.0 as usize] = vec![self.name(name)];
        }
        let mut atoms = FxHashMap::default();
        for places in choices.iter().multi_cartesian_product() {
            let matches = self.pattern(&query.body, &places, &mut atoms);
            self.circuit.require(-matches);
        }
    }

    fn pattern(&mut self, pattern: &Pattern, places: &[&Vector], atoms: &mut FxHashMap<(Role, Vector), Vector>) -> Bit {
        let place = |encoder: &mut Self, argument| match argument {
            Argument::Variable(variable) => places[variable.0 as usize].clone(),
            Argument::Constant(name) => encoder.name(name),
        };
        match pattern {
            &Pattern::Member(concept, member) => {
                let (members, member) = (self.concept(concept), place(self, member));
                self.circuit.meet(&members, &member)
            }
            &Pattern::Path(role, from, to) => {
                let (from, to) = (place(self, from), place(self, to));
                let reached = atoms.entry((role, from)).or_insert_with_key(|(_, from)| {
                    let paths = self.role(role);
                    self.image(from, &paths)
                });
                self.circuit.meet(reached, &to)
            }
            Pattern::And(parts) | Pattern::Or(parts) => {
                let parts = parts.iter().map(|part| self.pattern(part, places, atoms)).collect_vec();
                if matches!(pattern, Pattern::And(_)) { self.circuit.and(parts) } else { self.circuit.or(parts) }
            }
        }
    }

    /// False if the sorts alone rule out a match with `variable` at `x`. Most variables need not try the values.
    fn may_stand(&mut self, pattern: &Pattern, variable: Variable, x: usize) -> bool {
        let (this, size) = (Argument::Variable(variable), self.size);
        match *pattern {
            Pattern::Member(_, member) => member != this || x < self.objects,
            Pattern::Path(role, from, to) => {
                let paths = self.role(role);
                (from != this || (0..size).any(|y| paths[x * size + y] != FALSE))
                    && (to != this || (0..size).any(|y| paths[y * size + x] != FALSE))
            }
            Pattern::And(ref parts) => parts.iter().all(|part| self.may_stand(part, variable, x)),
            Pattern::Or(ref parts) => parts.iter().any(|part| self.may_stand(part, variable, x)),
        }
    }
}
