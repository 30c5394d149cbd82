//! The truth of facts and axioms in the unravelling of a regular model.

use itertools::Itertools;

use super::Objection;
use super::automaton::Automaton;
use super::concepts::Checker;
use super::graph::Mark;
use super::hierarchy::{Directed, Letter};
use super::walks::Walks;
use crate::logic::{Axiom, Characteristic, Concept, Fact, Name, Origin, Role, RoleNode, Statement};
use crate::write;

impl Checker<'_> {
    pub(super) fn check_facts(&mut self) -> Result<(), Objection> {
        let kb = self.kb;
        let refusal = |origin: Origin, predicate, arguments: &[Name]| {
            let name = |&name: &Name| write::kb::name(kb, name);
            let text = format!("{}({})", name(&predicate), arguments.iter().map(name).join(", "));
            Err(Objection::Invalid(format!("{}: `{text}` is false", kb.place(origin))))
        };
        for &Fact { predicate, arguments, origin } in &kb.memberships {
            if !self.model.roots[self.root(arguments[0])?].classes.contains(&predicate) {
                return refusal(origin, predicate, &arguments);
            }
        }
        for &Fact { predicate, arguments: pair @ [from, to], origin } in kb.links.iter().chain(&kb.values) {
            let edge = self.graph.link(self.root(from)?, self.root(to)?);
            let role = Letter::Property(Directed { name: predicate, inverted: false });
            if !edge.is_some_and(|edge| edge.forth.contains(&predicate)) && !self.joins(role, pair)? {
                return refusal(origin, predicate, &pair);
            }
        }
        Ok(())
    }

    pub(super) fn check_statements(&mut self) -> Result<(), Objection> {
        let (kb, mut verdict) = (self.kb, Ok(()));
        for Statement { axiom, origin } in &kb.statements {
            let cited = |what| format!("{}: `{}` {what}", kb.place(*origin), write::kb::axiom(kb, axiom));
            let open = match self.holds(axiom) {
                Ok(true) => continue,
                Ok(false) if self.benefit.is_some() && self.negatively(|checker| checker.holds(axiom))? => {
                    Objection::Open(cited("compares values that the model does not spell out"))
                }
                Ok(false) => return Err(Objection::Invalid(cited("is false"))),
                Err(open @ Objection::Open(_)) => open,
                Err(invalid) => return Err(invalid),
            };
            self.budget.check()?;
            verdict = verdict.and(Err(open));
        }
        verdict
    }

    pub(super) fn holds(&mut self, axiom: &Axiom) -> Result<bool, Objection> {
        let (forth, back) = (Letter::forth, Letter::back);
        Ok(match *axiom {
            Axiom::SubClass(sub, sup) => self.includes(sub, sup)?,
            Axiom::Equivalent(ref concepts) => {
                let mut ring = concepts.iter().circular_tuple_windows().map(|(&sub, &sup)| self.includes(sub, sup));
                ring.fold_ok(true, |all, one| all && one)?
            }
            Axiom::Disjoint(ref concepts) => {
                let marks: Vec<_> = concepts.iter().map(|&concept| self.possible(concept)).try_collect()?;
                self.graph.nodes.iter().all(|node| marks.iter().filter(|&&mark| node.has(mark)).count() <= 1)
            }
            Axiom::SubRole(_, sup) if self.kb.expressions[sup] == RoleNode::UniversalData => true,
            Axiom::SubRole(sub, sup) => self.implies(&[forth(sub)], sup)?,
            Axiom::EquivalentRoles(ref roles) => {
                let pairs = roles.iter().copied().permutations(2);
                pairs.map(|pair| self.implies(&[forth(pair[0])], pair[1])).fold_ok(true, |all, one| all && one)?
            }
            Axiom::DisjointRoles(ref roles) => {
                let pairs = roles.iter().copied().array_combinations();
                !pairs.map(|[a, b]| self.has_pair(&[forth(a)], forth(b), true)).fold_ok(false, |any, one| any || one)?
            }
            Axiom::Domain(role, concept) => self.concept(concept).and_then(|to| self.ends_in(back(role), to))?,
            Axiom::Range(role, concept) => self.concept(concept).and_then(|to| self.ends_in(forth(role), to))?,
            Axiom::ValueRange(role, range) => self.range(range).and_then(|to| self.ends_in(forth(role), to))?,
            Axiom::Characteristic(characteristic, role) => self.has(characteristic, role)?,
            Axiom::Member(concept, name) => {
                let members = self.concept(concept)?;
                self.graph.nodes[self.root(name)?].has(members)
            }
            Axiom::Related(role, from, to) => self.joins(forth(role), [from, to])?,
            Axiom::Same(ref names) => self.roots(names)?.iter().all_equal(),
            Axiom::Distinct(ref names) => self.roots(names)?.iter().all_unique(),
            Axiom::Not(ref inner) => !self.negatively(|checker| checker.holds(inner))?,
            Axiom::And(ref parts) => !self.has_part(parts, false)?,
            Axiom::Or(ref parts) => self.has_part(parts, true)?,
            Axiom::HasKey(concept, ref roles) => self.has_key(concept, roles)?,
            Axiom::Key(concept, ref paths) => self.is_key(concept, paths)?,
            Axiom::DatatypeDefinition(name, range) if self.definition(name) == Some(range) => {
                self.datatype(name).map(|_| true)?
            }
            Axiom::DatatypeDefinition(..) => {
                return Err(Objection::Open(
                    "a second or a denied definition of a datatype speaks of values beyond the model".into(),
                ));
            }
        })
    }

    /// Whether some part has this truth value. One that is open matters only if none has.
    fn has_part(&mut self, parts: &[Axiom], truth: bool) -> Result<bool, Objection> {
        let verdicts = parts.iter().map(|part| self.holds(part).map(|holds| holds == truth)).collect_vec();
        if verdicts.contains(&Ok(true)) { Ok(true) } else { verdicts.into_iter().try_fold(false, |_, verdict| verdict) }
    }

    fn includes(&mut self, sub: Concept, sup: Concept) -> Result<bool, Objection> {
        let (sub, sup) = (self.possible(sub)?, self.concept(sup)?);
        Ok(self.is_subset(sub, sup))
    }

    fn ends_in(&mut self, role: Letter, allowed: Mark) -> Result<bool, Objection> {
        let ends = self.negatively(|checker| checker.reached(checker.anything, role))?;
        Ok(self.is_subset(ends, allowed))
    }

    fn joins(&mut self, role: Letter, [from, to]: [Name; 2]) -> Result<bool, Objection> {
        let (source, target) = (self.root(from)?, self.root(to)?);
        if let Some(step) = self.simple_step(role)? {
            return Ok(self.graph.link(source, target).is_some_and(|edge| step.holds(&self.graph, edge)));
        }
        let source = self.graph.mark_all(&[source]);
        let reached = self.reached(source, role)?;
        Ok(self.graph.nodes[target].has(reached))
    }

    fn has(&mut self, characteristic: Characteristic, role: Role) -> Result<bool, Objection> {
        let (forth, back) = (Letter::forth(role), Letter::back(role));
        Ok(match characteristic {
            Characteristic::Functional | Characteristic::InverseFunctional => {
                let step = self.negatively(|checker| checker.step(role))?;
                let step = step.inverted_if(characteristic == Characteristic::InverseFunctional);
                let forks = self.with_neighbours(2, &step, self.anything);
                self.is_empty(forks)
            }
            Characteristic::Transitive => self.implies(&[forth, forth], role)?,
            Characteristic::Symmetric => self.implies(&[back], role)?,
            Characteristic::Asymmetric => !self.has_pair(&[back], forth, true)?,
            Characteristic::Reflexive => self.looping(role).map(|looping| self.is_subset(self.objects, looping))?,
            Characteristic::Irreflexive => {
                self.negatively(|checker| checker.looping(role)).map(|looping| self.is_empty(looping))?
            }
        })
    }

    fn implies(&mut self, chain: &[Letter], sup: Role) -> Result<bool, Objection> {
        Ok(self.hierarchy.is_closed_under(&self.kb.expressions, chain, sup)
            || !self.has_pair(chain, Letter::forth(sup), false)?)
    }

    /// Whether some pair of the chain `first` is in `second`, or with `shared` false, is outside it.
    fn has_pair(&mut self, first: &[Letter], second: Letter, shared: bool) -> Result<bool, Objection> {
        // A pair is a breach, so `first` stands under a negation, and `second` too unless its absence is what counts.
        fn turned<'a, T>(checker: &mut Checker<'a>, turns: bool, job: impl FnOnce(&mut Checker<'a>) -> T) -> T {
            if turns { checker.negatively(job) } else { job(checker) }
        }
        if let &[first] = first
            && let Some(first) = self.negatively(|checker| checker.simple_step(first))?
            && let Some(second) = turned(self, shared, |checker| checker.simple_step(second))?
        {
            let graph = &self.graph;
            return Ok(graph.edges().any(|edge| first.holds(graph, edge) && second.holds(graph, edge) == shared));
        }
        let mut automaton = Automaton::default();
        let first = self.negatively(|checker| checker.compile(&mut automaton, first))?;
        // The states of its jumps must come before those of `second`.
        let mut automaton = self.on_forest(automaton);
        let mut rest = automaton.sequel();
        let second = turned(self, shared, |checker| checker.compile(&mut rest, &[second]))?;
        automaton.append(self.on_forest(rest));
        Ok(Walks::new(&self.graph, &automaton).has_pair(first, second, shared, self.budget)?)
    }

    fn is_subset(&self, sub: Mark, sup: Mark) -> bool {
        self.graph.nodes.iter().all(|node| !node.has(sub) || node.has(sup))
    }

    fn is_empty(&self, mark: Mark) -> bool {
        !self.graph.nodes.iter().any(|node| node.has(mark))
    }
}
