//! Single steps as steps of the automaton, and regular roles as word automata.

use arbory_automata::nfa::{END, Nfa, START};
use arbory_automata::walk::Letter;
use arbory_automata::{Effect, State, Step};
use itertools::Itertools;

use super::normal::Way;
use super::{Compiler, Fault, Polarity};
use crate::diagnostic::Diagnostic;
use crate::logic::{Kind, Role, RoleNode};
use crate::write;

impl Compiler<'_> {
    /// The step of a property or of its inverse, if `way` is just that.
    pub(super) fn named_step(&mut self, way: Way) -> Option<Step> {
        let step = match self.kb.expressions[way.role] {
            RoleNode::Property(name) => self.property(name, Kind::ObjectProperty),
            RoleNode::DataProperty(name) => self.property(name, Kind::DataProperty),
            RoleNode::Inverse(role) => return self.named_step(way.part(role).inverse()),
            _ => return None,
        };
        Some(if way.inverted { step.inverse() } else { step })
    }

    /// A step that makes a single step true, or that it makes true. Only a simple role can be detected so.
    pub(super) fn step(&mut self, way: Way, polarity: Polarity) -> Result<Step, Fault> {
        if let Some(step) = self.named_step(way) {
            return Ok(step);
        }
        match self.kb.expressions[way.role] {
            RoleNode::Inverse(role) => return self.step(way.part(role).inverse(), polarity),
            _ if way.inverted => return self.step(way.inverse(), polarity).map(Step::inverse),
            _ => {}
        }
        if let Some(&known) = self.symbols.steps.get(&(way, polarity)) {
            return Ok(known);
        }
        let step = self.automaton.add_step();
        self.gloss_step(step, |it| it.way(way));
        self.define_step(step, way.role, polarity)?;
        self.symbols.steps.insert((way, polarity), step);
        Ok(step)
    }

    fn define_step(&mut self, step: Step, role: Role, polarity: Polarity) -> Result<(), Fault> {
        let kb = self.kb;
        if matches!(kb.expressions[role], RoleNode::Intersection(_) | RoleNode::Difference(..)) {
            self.expect_simple(role, "stand under `&` or `\\`")?;
        }
        let mut steps = |roles: &[Role], polarity| -> Result<Vec<Step>, Fault> {
            roles.iter().map(|&role| self.step(role.into(), polarity)).collect()
        };
        let each = |parts: Vec<Step>| parts.into_iter().map(|part| vec![part]);
        let clauses = match (&kb.expressions[role], polarity) {
            (RoleNode::Union(parts), Polarity::Require) => vec![(vec![step], steps(parts, polarity)?)],
            (RoleNode::Union(parts), Polarity::Detect) => {
                each(steps(parts, polarity)?).map(|p| (p, vec![step])).collect()
            }
            (RoleNode::Intersection(parts), _) if parts.is_empty() => return Fault::unsupported("the top role is"),
            (RoleNode::Intersection(parts), Polarity::Require) => {
                each(steps(parts, polarity)?).map(|part| (vec![step], part)).collect()
            }
            (RoleNode::Intersection(parts), Polarity::Detect) => vec![(steps(parts, polarity)?, vec![step])],
            (&RoleNode::Difference(kept, removed), Polarity::Require) => {
                let removed = steps(&[removed], Polarity::Detect)?[0];
                vec![(vec![step], steps(&[kept], polarity)?), (vec![step, removed], Vec::new())]
            }
            (&RoleNode::Difference(kept, removed), Polarity::Detect) => {
                let removed = steps(&[removed], Polarity::Require)?[0];
                vec![(steps(&[kept], polarity)?, vec![removed, step])]
            }
            (RoleNode::Sequence(parts), _) => return self.define_tested_step(step, parts, polarity),
            (RoleNode::Pairs(pairs), _) => {
                let pairs: Vec<_> = pairs.iter().map(|&(from, to)| self.pair(from, to)).try_collect()?;
                each(pairs.clone()).map(|pair| (pair, vec![step])).chain([(vec![step], pairs)]).collect()
            }
            (RoleNode::UniversalData, _) => {
                return Fault::unsupported("the top data property, except above another, is");
            }
            _ => return Err(self.not_single(role)),
        };
        clauses.into_iter().for_each(|(body, heads)| self.automaton.add_edge_clause(body, heads));
        Ok(())
    }

    /// `[C]/Q/[D]`
    fn define_tested_step(&mut self, step: Step, parts: &[Role], polarity: Polarity) -> Result<(), Fault> {
        let (before, middle, after) = self.split_at_step(parts)?;
        let mut passed = self.step(middle.into(), polarity)?;
        let ends = before.iter().map(|&test| (test, true)).chain(after.iter().map(|&test| (test, false)));
        for (test, at_source) in ends {
            let test = self.test(test, polarity)?;
            let from_here = |step: Step| if at_source { step } else { step.inverse() };
            if polarity == Polarity::Require {
                self.automaton.add_move(State::ALWAYS, from_here(step).inverse(), Effect::Send(test));
            } else {
                let next = self.automaton.add_step();
                self.gloss_step(from_here(next).inverse(), |it| it.towards(from_here(passed).inverse(), test));
                self.automaton.add_move(test, from_here(passed), Effect::Mark(from_here(next)));
                passed = next;
            }
        }
        match polarity {
            Polarity::Require => self.automaton.add_edge_clause(vec![step], vec![passed]),
            Polarity::Detect => self.automaton.add_edge_clause(vec![passed], vec![step]),
        }
        Ok(())
    }

    /// The tests before the one step of a sequence, that step, and the tests after it.
    pub(super) fn split_at_step<'p>(&self, parts: &'p [Role]) -> Result<(&'p [Role], Role, &'p [Role]), Fault> {
        match parts.iter().positions(|&part| !matches!(self.kb.expressions[part], RoleNode::Test(_))).exactly_one() {
            Ok(index) => Ok((&parts[..index], parts[index], &parts[index + 1..])),
            Err(_) => Err(Fault::Refused(Diagnostic::new("expected a single step, found a sequence"))),
        }
    }

    fn test(&mut self, test: Role, polarity: Polarity) -> Result<State, Fault> {
        let formula = match self.kb.expressions[test] {
            RoleNode::Test(concept) => self.normal(concept)?,
            RoleNode::ValueTest(range) => self.normal_range(range)?,
            _ => return Err(self.not_single(test)),
        };
        match polarity {
            Polarity::Require => self.require(formula),
            Polarity::Detect => self.detect(formula),
        }
    }

    /// The walks that make a role true, or all those that it makes true.
    pub(super) fn nfa(&mut self, way: Way, polarity: Polarity) -> Result<Nfa<Letter>, Fault> {
        if let Some(step) = self.named_step(way)
            && polarity == Polarity::Detect
            && !self.symbols.hierarchy.is_simple(step)
        {
            // That one is reduced already, and remembered.
            return self.implying_walks(step);
        }
        let mut nfa = Nfa::default();
        self.add_walks(&mut nfa, START, way, END, polarity)?;
        Ok(if nfa.states() == 2 && nfa.transitions().len() < 2 { nfa } else { nfa.reduced() })
    }

    /// Thompson's construction. It adds no other way into `from` and no other way out of `to`.
    pub(super) fn add_walks(
        &mut self,
        nfa: &mut Nfa<Letter>,
        from: usize,
        way: Way,
        to: usize,
        polarity: Polarity,
    ) -> Result<(), Fault> {
        match self.kb.expressions[way.role] {
            RoleNode::Inverse(role) => self.add_walks(nfa, from, way.part(role).inverse(), to, polarity)?,
            RoleNode::Test(_) | RoleNode::ValueTest(_) => {
                nfa.add(from, Some(Letter::Test(self.test(way.role, polarity)?)), to);
            }
            RoleNode::Union(ref parts) => {
                parts.iter().try_for_each(|&part| self.add_walks(nfa, from, way.part(part), to, polarity))?;
            }
            RoleNode::Sequence(ref parts) => self.add_word(nfa, from, &word(way, parts), to, polarity)?,
            RoleNode::Universal => {
                let (step, hub) = (self.step_to_hub(), nfa.add_state());
                nfa.add(from, Some(Letter::Step(step)), hub);
                nfa.add(hub, Some(Letter::Step(step.inverse())), to);
            }
            RoleNode::Star(role) => {
                let hub = nfa.add_state();
                nfa.add(from, None, hub);
                self.add_walks(nfa, hub, way.part(role), hub, polarity)?;
                nfa.add(hub, None, to);
            }
            _ => match self.step(way, polarity)? {
                step if polarity == Polarity::Detect && !self.symbols.hierarchy.is_simple(step) => {
                    nfa.embed(from, &self.implying_walks(step)?, to);
                }
                step => nfa.add(from, Some(Letter::Step(step)), to),
            },
        }
        Ok(())
    }

    pub(super) fn add_word(
        &mut self,
        nfa: &mut Nfa<Letter>,
        mut from: usize,
        word: &[Way],
        to: usize,
        polarity: Polarity,
    ) -> Result<(), Fault> {
        for &factor in word {
            let next = nfa.add_state();
            self.add_walks(nfa, from, factor, next, polarity)?;
            from = next;
        }
        nfa.add(from, None, to);
        Ok(())
    }

    /// The properties in a role, outside its tests.
    pub(super) fn properties_in(&self, way: Way) -> Vec<Way> {
        let (mut found, mut pending) = (Vec::new(), vec![way]);
        while let Some(way) = pending.pop() {
            match self.kb.expressions[way.role] {
                RoleNode::Property(_) | RoleNode::DataProperty(_) | RoleNode::Universal => found.push(way),
                RoleNode::Inverse(role) => pending.push(way.part(role).inverse()),
                RoleNode::Star(role) => pending.push(way.part(role)),
                RoleNode::Difference(kept, removed) => pending.extend([way.part(kept), way.part(removed)]),
                RoleNode::Union(ref parts) | RoleNode::Sequence(ref parts) | RoleNode::Intersection(ref parts) => {
                    pending.extend(parts.iter().map(|&part| way.part(part)));
                }
                _ => {}
            }
        }
        found
    }

    pub(super) fn has_top_role(&self, role: Role) -> bool {
        self.properties_in(role.into()).iter().any(|way| self.kb.expressions[way.role] == RoleNode::Universal)
    }

    /// Whether one edge is enough to make the role true. The top role takes two.
    pub(super) fn is_single_step(&self, role: Role) -> bool {
        self.kb.expressions.is_single_step(role) && !self.has_top_role(role)
    }

    /// A role that a concept may walk along: one that never leaves the objects.
    pub(super) fn among_objects(&self, role: Role) -> Result<Way, Fault> {
        let is_data = |way: &Way| matches!(self.kb.expressions[way.role], RoleNode::DataProperty(_));
        if self.properties_in(role.into()).iter().any(is_data) {
            return Fault::unsupported("a concept that walks through data values is");
        }
        Ok(role.into())
    }

    pub(super) fn countable(&mut self, role: Role) -> Result<Way, Fault> {
        self.expect_simple(role, "be counted")?;
        self.among_objects(role)
    }

    pub(super) fn not_single(&self, role: Role) -> Fault {
        Fault::Refused(Diagnostic::new(format!("expected a single step, found `{}`", write::kb::role(self.kb, role))))
    }
}

/// The parts of a sequence, in the order in which `way` takes them.
pub(super) fn word(way: Way, parts: &[Role]) -> Vec<Way> {
    let mut word = parts.iter().map(|&part| way.part(part)).collect_vec();
    if way.inverted {
        word.reverse();
    }
    word
}
