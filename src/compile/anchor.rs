//! What ties a tree to the roots or a node to itself: nominals, explicit pairs, the top role and `Self`.

use arbory_automata::{Effect, Grade, State, Step};

use super::normal::Way;
use super::{Assertion, Compiler, Fault, Individual, Polarity};
use crate::logic::{Name, Term};
use crate::write::{self, path::operand};

impl Compiler<'_> {
    /// A step that no other implies, from an object to a node in the state `target`.
    pub(super) fn basic_step(&mut self, target: State) -> Step {
        let step = self.automaton.add_step();
        self.automaton.add_move(State::ALWAYS, step, Effect::Send(target));
        self.automaton.add_move(State::ALWAYS, step.inverse(), Effect::Send(self.symbols.thing));
        self.symbols.basic_steps.push(step);
        if let Some(adjacent) = self.symbols.adjacent {
            self.automaton.add_edge_clause(vec![step], vec![adjacent]);
        }
        step
    }

    /// The step that every edge has, in both directions.
    pub(super) fn adjacent(&mut self) -> Step {
        let adjacent = *self.symbols.adjacent.get_or_insert_with(|| {
            let adjacent = self.automaton.add_step();
            self.automaton.add_edge_clause(vec![adjacent], vec![adjacent.inverse()]);
            self.symbols
                .basic_steps
                .iter()
                .for_each(|&step| self.automaton.add_edge_clause(vec![step], vec![adjacent]));
            adjacent
        });
        self.gloss_step(adjacent, |_| "any edge".into())
    }

    /// The state of one individual or literal.
    pub(super) fn nominal(&mut self, name: Name) -> Result<State, Fault> {
        if let Term::Literal(_) = self.kb.names.term(name) {
            return self.value_nominal(name);
        }
        Ok(self.nominal_of(Individual::Named(name)))
    }

    pub(super) fn nominal_of(&mut self, individual: Individual) -> State {
        if let Some(&known) = self.symbols.nominals.get(&individual) {
            return known;
        }
        let adjacent = self.adjacent();
        let nominal = self.automaton.add_nominal(adjacent);
        self.symbols.nominals.insert(individual, nominal);
        self.gloss(nominal, |it| format!("{{{}}}", it.individual(individual)));
        self.automaton.omit_report(nominal, self.symbols.thing);
        self.automaton.omit_report(nominal, self.symbols.value);
        self.assertions.push(Assertion::Nominal(individual, nominal));
        nominal
    }

    /// The step that leads from `from` to `to` and nowhere else.
    pub(super) fn pair(&mut self, from: Name, to: Name) -> Result<Step, Fault> {
        if let Some(&known) = self.symbols.pairs.get(&(from, to)) {
            return Ok(known);
        }
        let (source, target) = (self.nominal(from)?, self.nominal(to)?);
        let sort = if let Term::Literal(_) = self.kb.names.term(to) { self.symbols.value } else { self.symbols.thing };
        let step = self.basic_step(sort);
        self.automaton.add_move(State::ALWAYS, step, Effect::Send(target));
        self.automaton.add_move(State::ALWAYS, step.inverse(), Effect::Send(source));
        self.assertions.push(Assertion::Step(Individual::Named(from), step, Individual::Named(to)));
        self.symbols.pairs.insert((from, to), step);
        Ok(self
            .gloss_step(step, |it| format!("{{({}, {})}}", write::kb::name(it.kb, from), write::kb::name(it.kb, to))))
    }

    /// The step from every object to one of them, the hub. The top role is a walk there and back.
    pub(super) fn step_to_hub(&mut self) -> Step {
        self.symbols.step_to_hub.unwrap_or_else(|| {
            let (hub, step) = (self.nominal_of(Individual::HUB), self.basic_step(self.symbols.thing));
            self.automaton.add_move(State::ALWAYS, step, Effect::Send(hub));
            self.automaton.add_grade(self.symbols.thing, Grade::AtLeast(1, step));
            self.symbols.step_to_hub = Some(step);
            self.gloss_step(step, |_| "to-the-hub".into())
        })
    }

    /// A state that makes `way Self` true. If the role is simple, that also makes the state true.
    pub(super) fn self_state(&mut self, way: Way) -> Result<State, Fault> {
        if let Some(&known) = self.symbols.selves.get(&way) {
            return Ok(known);
        }
        let state = self.state(|it| format!("{} Self", operand(&it.way(way))));
        let identity = self.automaton.identity();
        self.gloss_step(identity, |_| "Self".into());
        let required = self.step(way, Polarity::Require)?;
        let witness = self.witness_step(required, State::ALWAYS);
        self.automaton.add_edge_clause(vec![witness], vec![identity]);
        self.automaton.add_grade(state, Grade::AtLeast(1, witness));
        if self.is_simple_step(way.role) {
            let (detected, looped) = (self.step(way, Polarity::Detect)?, self.automaton.add_step());
            self.gloss_step(looped, |it| format!("{} & Self", operand(&it.way(way))));
            self.automaton.add_edge_clause(vec![detected, identity], vec![looped]);
            self.automaton.add_move(State::ALWAYS, looped, Effect::Send(state));
        }
        self.symbols.selves.insert(way, state);
        Ok(state)
    }
}
