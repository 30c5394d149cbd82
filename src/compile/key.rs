//! OWL's keys, which bind named individuals.

use arbory_automata::{State, Step};
use itertools::Itertools;

use super::normal::{Shape, Way};
use super::{Assertion, Compiler, Fault, Individual, Polarity};
use crate::logic::{Concept, Kind, Role, Term};

#[derive(Clone, Debug)]
pub struct Key {
    pub class: State,
    pub columns: Vec<Column>,
}

/// How a member shows its values for one property of a key.
#[derive(Clone, Debug)]
pub enum Column {
    /// They are its neighbours along this step.
    Neighbours(Step),
    /// The role is not simple. For each named individual there is a state that says: the role leads to it.
    Reached(Vec<State>),
}

impl Compiler<'_> {
    /// All keyed witnesses must have been made.
    pub(super) fn key(&mut self, class: Concept, roles: &[Role]) -> Result<(), Fault> {
        let class = self.normal(class).and_then(|class| self.detect(class))?;
        let columns = roles.iter().map(|&role| self.column(role.into())).try_collect()?;
        self.assertions.push(Assertion::Key(Key { class, columns }));
        Ok(())
    }

    fn column(&mut self, way: Way) -> Result<Column, Fault> {
        if self.is_simple_step(way.role) {
            return self.step(way, Polarity::Detect).map(Column::Neighbours);
        }
        let names = &self.kb.names;
        let named = names.of_kind(Kind::Individual).filter(|&name| matches!(names.term(name), Term::Iri(_)));
        let witnesses = self.assertions.iter().flat_map(Assertion::individuals);
        let witnesses =
            witnesses.filter(|witness| matches!(witness, Individual::KeyedWitness(_))).unique().collect_vec();
        let reaches = |individual| {
            let marker = self.marker(individual);
            self.assertions.push(Assertion::State(individual, marker));
            let end = self.make(Shape::Is(marker));
            let reaches = self.make(Shape::Some(way, end));
            self.detect(reaches)
        };
        named.map(Individual::Named).chain(witnesses).map(reaches).try_collect().map(Column::Reached)
    }
}
