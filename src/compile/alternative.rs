//! Axioms inside a formula, where they may be true or false.

use arbory_automata::{Effect, Grade, State, Step, TwoWay};

use super::axiom::separations;
use super::hierarchy::inclusions;
use super::normal::Shape;
use super::{Assertion, Compiler, Fault, Individual, Polarity};
use crate::logic::Axiom;

impl Compiler<'_> {
    /// The axiom applies where its switch is, and that is everywhere or nowhere.
    pub(super) fn switched(&mut self, axiom: &Axiom) -> Result<Assertion, Fault> {
        let switch = self.automaton.add_state();
        self.symbols.switches.push(switch);
        self.symbols.properties.values().for_each(|&step| pass_on(switch, step, &mut self.automaton));
        let on = [switch, self.symbols.thing].map(|state| self.make(Shape::Is(state)));
        for (sub, sup) in self.concept_inclusions(axiom)?.unwrap_or_default() {
            let sub = self.make(Shape::And(vec![on[0], on[1], sub]));
            self.include(sub, sup)?;
        }
        for (sub, sup) in inclusions(axiom) {
            let sub = match sub[..] {
                [sub] if self.is_simple_step(sub.role) => self.step(sub, Polarity::Detect)?,
                _ => return Fault::unsupported("an alternative that would make a role not simple is"),
            };
            let sup = self.step(sup, Polarity::Require)?;
            self.automaton.add_move(switch, sub, Effect::Mark(sup));
        }
        for pair in separations(axiom) {
            let ([first, second], marked) = (self.separable(pair, Polarity::Detect)?, self.automaton.add_step());
            self.automaton.add_move(switch, first, Effect::Mark(marked));
            self.automaton.add_edge_clause(vec![marked, second], Vec::new());
        }
        Ok(Assertion::Everywhere(switch))
    }

    /// A new individual at which the axiom fails.
    pub(super) fn counterexample(&mut self, axiom: &Axiom) -> Result<Assertion, Fault> {
        let mut breaches = Vec::new();
        for (sub, sup) in self.concept_inclusions(axiom)?.unwrap_or_default() {
            let outside = self.not(sup);
            breaches.push(self.make(Shape::And(vec![sub, outside])));
        }
        for (sub, sup) in inclusions(axiom) {
            let far_end = self.automaton.add_state();
            let (here, elsewhere) = (self.make(Shape::Is(far_end)), self.make(Shape::IsNot(far_end)));
            let reached = sub.into_iter().rfold(here, |rest, factor| self.make(Shape::Some(factor, rest)));
            let missed = self.make(Shape::Only(sup, elsewhere));
            breaches.push(self.make(Shape::And(vec![reached, missed])));
        }
        for pair in separations(axiom) {
            let (state, both) = (self.automaton.add_state(), self.automaton.add_step());
            for step in self.separable(pair, Polarity::Require)? {
                self.automaton.add_edge_clause(vec![both], vec![step]);
            }
            self.automaton.add_grade(state, Grade::AtLeast(1, both));
            breaches.push(self.make(Shape::Is(state)));
        }
        let broken = self.make(Shape::Or(breaches));
        self.symbols.witnesses += 1;
        Ok(Assertion::State(Individual::Witness(self.symbols.witnesses), self.require(broken)?))
    }
}

/// Makes a switch spread along a property, in both directions.
pub(super) fn pass_on(switch: State, property: Step, automaton: &mut TwoWay) {
    automaton.add_move(switch, property, Effect::Send(switch));
    automaton.add_move(switch, property.inverse(), Effect::Send(switch));
}
