//! What the statements say of individuals, as formulas with no negation.

use arbory_automata::{State, Step};
use itertools::Itertools;

use super::normal::Shape;
use super::{Compiler, Fault, Polarity};
use crate::logic::{Axiom, Name, Role};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Individual {
    /// An individual or a literal.
    Named(Name),
    /// An object that the denial of an axiom calls for.
    Witness(u32),
}

#[derive(Clone, Debug)]
pub enum Assertion {
    State(Individual, State),
    Step(Individual, Step, Individual),
    Same(Individual, Individual),
    /// Every root has the state.
    Everywhere(State),
    Distinct(Vec<Individual>),
    All(Vec<Assertion>),
    Any(Vec<Assertion>),
}

impl Compiler<'_> {
    /// The assertion that `axiom` is true, or that it is false.
    pub(super) fn assertion(&mut self, axiom: &Axiom, truth: bool) -> Result<Assertion, Fault> {
        let named = |names: &[Name]| names.iter().copied().map(Individual::Named).collect_vec();
        Ok(match (axiom, truth) {
            (Axiom::Not(inner), _) => self.assertion(inner, !truth)?,
            (Axiom::And(parts) | Axiom::Or(parts), _) => {
                let parts = parts.iter().map(|part| self.assertion(part, truth)).try_collect()?;
                if matches!(axiom, Axiom::And(_)) == truth { Assertion::All(parts) } else { Assertion::Any(parts) }
            }
            (&Axiom::Member(concept, name), _) => {
                let formula = self.normal(concept)?;
                let formula = if truth { formula } else { self.not(formula) };
                Assertion::State(Individual::Named(name), self.require(formula)?)
            }
            (&Axiom::Related(role, from, to), true) if self.kb.expressions.is_single_step(role) => Assertion::Step(
                Individual::Named(from),
                self.step(role.into(), Polarity::Require)?,
                Individual::Named(to),
            ),
            (Axiom::Related(..), true) => return Fault::unsupported("an assertion of more than a single step is"),
            (&Axiom::Related(role, from, to), false) => {
                self.unrelated(role, Individual::Named(from), Individual::Named(to))?
            }
            (Axiom::Same(names), true) => {
                Assertion::All(named(names).into_iter().tuple_windows().map(|(a, b)| Assertion::Same(a, b)).collect())
            }
            (Axiom::Same(names), false) => Assertion::Any(
                named(names).into_iter().tuple_windows().map(|(a, b)| Assertion::Distinct(vec![a, b])).collect(),
            ),
            (Axiom::Distinct(names), true) => Assertion::Distinct(named(names)),
            (Axiom::Distinct(names), false) => Assertion::Any(
                named(names).into_iter().array_combinations().map(|[a, b]| Assertion::Same(a, b)).collect(),
            ),
            (_, true) => self.switched(axiom)?,
            (_, false) => self.counterexample(axiom)?,
        })
    }

    /// No walk from `from` ends at the marker of `to`.
    fn unrelated(&mut self, role: Role, from: Individual, to: Individual) -> Result<Assertion, Fault> {
        let marker = *self.symbols.markers.entry(to).or_insert_with(|| self.automaton.add_state());
        let avoids = Shape::Only(role.into(), self.make(Shape::IsNot(marker)));
        let avoids = self.make(avoids);
        Ok(Assertion::All(vec![Assertion::State(from, self.require(avoids)?), Assertion::State(to, marker)]))
    }
}
