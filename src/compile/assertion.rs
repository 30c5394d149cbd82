//! What the statements say of individuals, as formulas with no negation.

use arbory_automata::{State, Step};
use itertools::Itertools;

use super::normal::Shape;
use super::{Compiler, Fault, Key, Polarity, Rule};
use crate::logic::{Axiom, Name, Role};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Individual {
    /// An individual or a literal.
    Named(Name),
    /// An object with no name, such as the denial of an axiom calls for.
    Witness(u32),
    /// Like a witness, but keys take it to be named.
    KeyedWitness(u32),
    ValueWitness(u32),
    /// The one value of the cell with this index.
    OnlyValueOf(usize),
}

impl Individual {
    /// Some object. It may be any.
    pub const HUB: Self = Self::Witness(0);
}

#[derive(Clone, Debug)]
pub enum Assertion {
    State(Individual, State),
    Step(Individual, Step, Individual),
    Same(Individual, Individual),
    /// The individual has the state, and nothing else has.
    Nominal(Individual, State),
    /// If the hub has the state, every root has.
    Broadcast(State),
    Key(Key),
    Rule(Box<Rule>),
    Distinct(Vec<Individual>),
    All(Vec<Assertion>),
    Any(Vec<Assertion>),
}

impl Assertion {
    pub fn individuals(&self) -> Vec<Individual> {
        match *self {
            Self::Key(_) | Self::Rule(_) => Vec::new(),
            Self::Broadcast(_) => vec![Individual::HUB],
            Self::State(individual, _) | Self::Nominal(individual, _) => vec![individual],
            Self::Step(first, _, second) | Self::Same(first, second) => vec![first, second],
            Self::Distinct(ref individuals) => individuals.clone(),
            Self::All(ref parts) | Self::Any(ref parts) => parts.iter().flat_map(Self::individuals).collect(),
        }
    }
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
            (&Axiom::Related(role, from, to), true) if self.is_single_step(role) => Assertion::Step(
                Individual::Named(from),
                self.step(role.into(), Polarity::Require)?,
                Individual::Named(to),
            ),
            (&Axiom::Related(role, from, to), true) => {
                let end = self.nominal(to).map(|end| self.make(Shape::Is(end)))?;
                let reaches = self.make(Shape::Some(role.into(), end));
                Assertion::State(Individual::Named(from), self.require(reaches)?)
            }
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

    /// A state for one individual to be given. Unlike a nominal, nothing can require it.
    pub(super) fn marker(&mut self, individual: Individual) -> State {
        let marker = *self.symbols.markers.entry(individual).or_insert_with(|| self.automaton.add_state());
        self.gloss(marker, |it| format!("is {}", it.individual(individual)));
        marker
    }

    /// No walk from `from` ends at the marker of `to`.
    fn unrelated(&mut self, role: Role, from: Individual, to: Individual) -> Result<Assertion, Fault> {
        let marker = self.marker(to);
        let avoids = Shape::Only(role.into(), self.make(Shape::IsNot(marker)));
        let avoids = self.make(avoids);
        Ok(Assertion::All(vec![Assertion::State(from, self.require(avoids)?), Assertion::State(to, marker)]))
    }
}
