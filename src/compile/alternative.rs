//! Axioms inside a formula, where they may be true or false.

use arbory_automata::{Effect, Grade};

use super::axiom::separations;
use super::glossary::Namer;
use super::hierarchy::inclusions;
use super::normal::Shape;
use super::{Assertion, Compiler, Fault, Individual, Polarity};
use crate::logic::{Axiom, Characteristic, Concept, Role, RoleNode};
use crate::write::{self, path::operand};

impl Compiler<'_> {
    /// The axiom applies where its switch is, and that is everywhere or nowhere.
    pub(super) fn switched(&mut self, axiom: &Axiom) -> Result<Assertion, Fault> {
        let switch = self.state(|it| format!("applies: {}", write::kb::axiom(it.kb, axiom)));
        let adjacent = self.adjacent();
        self.automaton.add_move(switch, adjacent, Effect::Send(switch));
        self.assertions.push(Assertion::Broadcast(switch));
        let on = [switch, self.symbols.thing].map(|state| self.make(Shape::Is(state)));
        if let Axiom::Key(class, ref paths) = *axiom {
            self.feature_key(class, paths, on[0])?;
        }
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
            self.gloss_step(marked, |it| format!("{} where it applies", it.way(pair[0])));
            self.automaton.add_move(switch, first, Effect::Mark(marked));
            self.automaton.add_edge_clause(vec![marked, second], Vec::new());
        }
        Ok(Assertion::State(Individual::HUB, switch))
    }

    /// A new individual at which the axiom fails.
    pub(super) fn counterexample(&mut self, axiom: &Axiom) -> Result<Assertion, Fault> {
        let (concept_inclusions, role_inclusions) = match *axiom {
            Axiom::HasKey(class, ref roles) => return self.key_breach(class, roles),
            Axiom::Key(class, ref paths) => return self.feature_key_breach(class, paths),
            Axiom::DatatypeDefinition(name, range) => {
                let breach = self.definition_breach(name, range)?;
                return Ok(Assertion::State(Individual::ValueWitness(self.witness()), self.require(breach)?));
            }
            // The empty word is not in the role, which need not be simple.
            Axiom::Characteristic(Characteristic::Reflexive, role) => (Vec::new(), vec![(Vec::new(), role.into())]),
            Axiom::SubRole(_, sup) if self.kb.expressions[sup] == RoleNode::UniversalData => Default::default(),
            _ => (self.concept_inclusions(axiom)?.unwrap_or_default(), inclusions(axiom)),
        };
        let mut breaches = Vec::new();
        for (sub, sup) in concept_inclusions {
            let outside = self.not(sup);
            breaches.push(self.make(Shape::And(vec![sub, outside])));
        }
        for (sub, sup) in role_inclusions {
            let far_end = self.state(|_| "the far end".into());
            let (here, elsewhere) = (self.make(Shape::Is(far_end)), self.make(Shape::IsNot(far_end)));
            let reached = sub.into_iter().rfold(here, |rest, factor| self.make(Shape::Some(factor, rest)));
            let missed = self.make(Shape::Only(sup, elsewhere));
            breaches.push(self.make(Shape::And(vec![reached, missed])));
        }
        for pair in separations(axiom) {
            let meet = |it: &Namer<'_>| pair.map(|way| operand(&it.way(way))).join(" & ");
            let (state, both) = (self.state(|it| format!("({}) some Thing", meet(it))), self.automaton.add_step());
            self.gloss_step(both, meet);
            for step in self.separable(pair, Polarity::Require)? {
                self.automaton.add_edge_clause(vec![both], vec![step]);
            }
            self.automaton.add_grade(state, Grade::AtLeast(1, both));
            breaches.push(self.make(Shape::Is(state)));
        }
        let broken = self.make(Shape::Or(breaches));
        Ok(Assertion::State(Individual::Witness(self.witness()), self.require(broken)?))
    }

    /// Two different members that agree on every property.
    fn key_breach(&mut self, class: Concept, roles: &[Role]) -> Result<Assertion, Fault> {
        let class = self.normal(class).and_then(|class| self.require(class))?;
        let members = [(); 2].map(|()| Individual::KeyedWitness(self.witness()));
        let mut parts = vec![Assertion::Distinct(members.to_vec())];
        parts.extend(members.map(|member| Assertion::State(member, class)));
        for &role in roles {
            let witness =
                if self.among_objects(role).is_ok() { Individual::KeyedWitness } else { Individual::ValueWitness };
            let (shared, step) = (witness(self.witness()), self.step(role.into(), Polarity::Require)?);
            parts.extend(members.map(|member| Assertion::Step(member, step, shared)));
        }
        Ok(Assertion::All(parts))
    }
}
