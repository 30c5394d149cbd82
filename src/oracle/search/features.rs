//! Keys and comparisons, as circuits.

use itertools::Itertools;

use super::{Encoder, Matrix, Vector};
use crate::circuit::{Bit, Circuit, FALSE};
use crate::logic::{Comparison, Concept, FeaturePath, Operand, Role};
use crate::oracle::data::compares;
use crate::oracle::named_individuals;

impl Encoder<'_> {
    pub(super) fn has_key(&mut self, concept: Concept, roles: &[Role]) -> Bit {
        let names = named_individuals(self.kb).collect_vec();
        let named = self.fold(self.fixed(|_| false), &names, Self::name, Circuit::either);
        let bound = self.fold(named.clone(), &[concept], Self::concept, Circuit::both);
        let witnesses = self.circuit.either(&named, &self.values());
        let allowed = self.product(&bound, &witnesses);
        let keys = roles.iter().map(|&role| self.fold(allowed.clone(), &[role], Self::role, Circuit::both));
        let keys = keys.collect_vec();
        self.tell_apart(&bound, &keys)
    }

    pub(super) fn key(&mut self, concept: Concept, paths: &[FeaturePath]) -> Bit {
        let (bound, keys) = (self.concept(concept), paths.iter().map(|path| self.feature_path(path)).collect_vec());
        self.tell_apart(&bound, &keys)
    }

    /// No two that are `bound` share a successor along each of the `keys`.
    fn tell_apart(&mut self, bound: &Vector, keys: &[Matrix]) -> Bit {
        let size = self.size;
        let clashes = (0..self.objects).array_combinations().map(|[x, y]| {
            let shared = keys.iter().map(|key| self.circuit.meet(&key[x * size..][..size], &key[y * size..][..size]));
            let shared = shared.collect_vec();
            self.circuit.and(shared.into_iter().chain([bound[x], bound[y]]))
        });
        let clashes = clashes.collect_vec();
        -self.circuit.or(clashes)
    }

    pub(super) fn comparison(&mut self, comparison: &Comparison) -> Vector {
        let operands = comparison.left.iter().chain(&comparison.right).map(|operand| match operand {
            Operand::Path { path, .. } => self.feature_path(path),
            &Operand::Constant { literal, .. } => {
                let value = self.name(literal);
                self.product(&self.objects(), &value)
            }
        });
        let (operands, size) = (operands.collect_vec(), self.size);
        let members = (0..size).map(|x| {
            let values = (self.objects..).zip(&self.data);
            let choices = operands.iter().map(|to| values.clone().filter(move |(y, _)| to[x * size + y] != FALSE));
            let fitting = choices.multi_cartesian_product().filter(|choice| compares(comparison, choice));
            let ways = fitting
                .map(|choice| self.circuit.and(operands.iter().zip(choice).map(|(to, (y, _))| to[x * size + y])));
            let ways = ways.collect_vec();
            self.circuit.or(ways)
        });
        members.collect()
    }

    fn feature_path(&mut self, path: &FeaturePath) -> Matrix {
        let into_values = self.product(&self.objects(), &self.values());
        let last = self.fold(into_values, &[path.feature], Self::property, Circuit::both);
        path.steps.iter().rev().fold(last, |rest, &step| {
            let step = self.property(step);
            self.sequence(&step, &rest)
        })
    }
}
