//! The certain answers of atoms that have variables for classes and properties, or a typical member.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::class::{Binding, Class, PROPERTIES, Step, value};
use super::goal::Atom;
use super::parts;
use super::relation::{Domains, Relation, Row, gathered};
use super::solve::{Solver, bindings};
use crate::diagnostic::Diagnostic;
use crate::logic::{Argument, Axiom, Concept, ConceptNode, Name, Origin, Part, Pattern, RoleNode, Term, Variable};
use crate::reason::subsumption::{schema_of, subsumption};
use crate::reason::{Engine, Stop};

/// So few classes are tried sooner than they are put in order.
const FEW_CLASSES: usize = 16;

impl Solver<'_> {
    pub fn matches(&mut self, atoms: &[Atom], named: &[Variable], domains: &Domains) -> Result<Vec<Relation>, Stop> {
        let typical = atoms
            .iter()
            .find_map(|it| if let Atom::Typical(member, class) = it { Some((*member, class)) } else { None });
        match typical {
            Some((member, class)) => self.typical(member, class, atoms, named, domains),
            None => self.instances(atoms, named, &Binding::new(), domains),
        }
    }

    /// Tries the names for each hole that `given` leaves open.
    fn instances(
        &mut self,
        atoms: &[Atom],
        named: &[Variable],
        given: &Binding,
        domains: &Domains,
    ) -> Result<Vec<Relation>, Stop> {
        let is_open = |&variable: &Variable| value(Argument::Variable(variable), given).is_none();
        let holes = atoms.iter().flat_map(Atom::holes).filter(|hole| is_open(&hole.0)).collect_vec();
        let Some(&(variable, _)) = holes.first() else {
            return self.answers(atoms, &named.iter().copied().filter(is_open).collect_vec(), given);
        };
        let own = holes.into_iter().filter(|hole| hole.0 == variable).collect_vec();
        let names = self.candidates(&own, domains).remove(0).1;

        // Where a class only has members, one without answers has no subclass with any.
        let is_type =
            |atom: &&Atom| matches!(atom, Atom::Member(Class::Named(it), _) if *it == Argument::Variable(variable));
        let is_monotone = atoms.iter().filter(is_type).count() == own.len()
            && !atoms.iter().flat_map(Atom::arguments).contains(&Argument::Variable(variable));
        let above = if is_monotone && names.len() > FEW_CLASSES && given.is_empty() {
            let class = |&name| Class::Named(Argument::Constant(name)).concept(given, self.kb);
            let concepts = names.iter().filter_map(class).collect_vec();
            subsumption(self.kb, self.engine, &concepts, self.budget)?
        } else {
            vec![Vec::new(); names.len()]
        };

        let (mut parts, mut is_empty) = (Vec::new(), vec![false; names.len()]);
        for index in (0..names.len()).sorted_by_key(|&index| above[index].len()) {
            self.budget.check()?;
            let before = parts.len();
            if !above[index].iter().any(|&other| is_empty[other]) {
                let binding = [&given[..], &[(variable, names[index])]].concat();
                parts.extend(self.instances(atoms, named, &binding, domains)?);
            }
            is_empty[index] = parts.len() == before;
        }
        Ok(gathered(parts))
    }

    /// The relations that have rows, with the columns of the binding too.
    fn answers(&mut self, atoms: &[Atom], answer: &[Variable], binding: &Binding) -> Result<Vec<Relation>, Stop> {
        let Some(body) = atoms.iter().map(|atom| self.pattern(atom, binding)).collect::<Option<Vec<_>>>() else {
            return Ok(Vec::new());
        };
        let body = Pattern::And(body).with_arguments(|it| value(it, binding).map_or(it, Argument::Constant));
        let queries = parts::split(body, answer, self.variables);
        let mut relations = Vec::new();
        for query in queries.ok_or_else(|| Stop::Refused(Diagnostic::new(parts::TOO_MANY)))? {
            let rows = self.engine.answer(self.kb, &query, self.budget)?.iter().map(Row::from_slice).collect();
            relations.push(Relation { columns: query.answer, rows }.join(&Relation::of(binding), self.budget)?);
        }
        Ok(gathered(relations))
    }

    /// Nothing if the names do not fit their places.
    fn pattern(&mut self, atom: &Atom, binding: &Binding) -> Option<Pattern> {
        Some(match *atom {
            Atom::Fixed(ref pattern) => pattern.clone(),
            Atom::Member(ref class, member) => Pattern::Member(class.concept(binding, self.kb)?, member),
            Atom::Step(property, from, to) => {
                let step = Step { property: Argument::Variable(property), is_inverse: false };
                let roles = PROPERTIES.iter().filter_map(|&kind| step.role(kind, binding, self.kb)).collect_vec();
                let role = if let [only] = roles[..] { only } else { self.kb.expressions.role(RoleNode::Union(roles)) };
                Pattern::Path(role, from, to)
            }
            Atom::Typical(member, _) => {
                Pattern::Member(self.kb.expressions.concept(ConceptNode::Thing), Argument::Variable(member))
            }
        })
    }

    /// Gives each class a new member. All come at once where they cannot affect each other, or else one at a time.
    fn typical(
        &mut self,
        member: Variable,
        class: &Class,
        atoms: &[Atom],
        named: &[Variable],
        domains: &Domains,
    ) -> Result<Vec<Relation>, Stop> {
        let mut classes = self.concepts(class, domains)?;
        let nothing = self.kb.expressions.concept(ConceptNode::Nothing);
        let concepts = classes.iter().map(|it| it.1).chain([nothing]).collect_vec();
        let mut above = subsumption(self.kb, self.engine, &concepts, self.budget)?.into_iter();
        classes.retain(|_| above.next().is_some_and(|above| !above.contains(&(concepts.len() - 1))));

        let is_local = atoms.iter().all(|atom| self.is_local(atom));
        let (mut kb, are_apart) = match schema_of(self.kb, &concepts) {
            Cow::Owned(terminology) if is_local => (terminology, true),
            _ => (self.kb.clone(), false),
        };
        let origin = Origin { file: kb.add_file("<query>"), line: 0 };
        let (known, stated) = (kb.names.len(), kb.statements.len());
        let mut parts = Vec::new();
        for batch in classes.chunks(if are_apart { classes.len().max(1) } else { 1 }) {
            kb.statements.truncate(stated);
            let mut members = Vec::new();
            for (number, (binding, concept)) in batch.iter().enumerate() {
                let name = kb.names.intern(Term::Blank(&format!("typical {number}")));
                kb.suppose(Axiom::Member(*concept, name), origin);
                members.push([&binding[..], &[(member, name)]].concat());
            }
            let mut engine = Engine::new(&kb, self.settings, self.budget)?;
            if !engine.is_consistent(&kb, self.budget)? {
                return Err(Stop::Unknown("a class that may have members cannot have a new one".into()));
            }
            let mut solver = Solver { kb: &mut kb, engine: &mut engine, ..*self };
            let found = if are_apart {
                let others = atoms.iter().filter(|atom| !matches!(atom, Atom::Typical(..))).cloned().collect_vec();
                let members = gathered(members.iter().map(Relation::of)).remove(0);
                let used: FxHashSet<_> =
                    others.iter().cloned().flat_map(|it| super::Goal::Atom(it).variables()).collect();
                let named = named.iter().copied().chain([member]).filter(|it| used.contains(it)).collect_vec();
                let found = solver.instances(&others, &named, &Binding::new(), domains)?;
                found.iter().map(|part| part.join(&members, self.budget)).try_collect()?
            } else {
                solver.instances(atoms, named, &members[0], domains)?
            };
            for part in found {
                let mut part = part.project(|column| column != member);
                part.rows.retain(|row| row.iter().all(|name: &Name| name.index() < known));
                parts.push(part);
            }
        }
        Ok(parts)
    }

    /// Whether a match stays among what hangs from one individual. Values, names, unions and the top role lead away.
    fn is_local(&self, atom: &Atom) -> bool {
        let Atom::Fixed(pattern) = atom else {
            return matches!(atom, Atom::Member(Class::Named(_), _) | Atom::Typical(..));
        };
        let leads_away = |part| match part {
            Part::Role(role) => {
                matches!(
                    self.kb.expressions[role],
                    RoleNode::DataProperty(_) | RoleNode::Universal | RoleNode::UniversalData
                )
            }
            Part::Element(_) => true,
            Part::Concept(_) => false,
        };
        matches!(pattern, Pattern::Member(..) | Pattern::Path(..))
            && pattern.arguments().iter().all(|it| matches!(it, Argument::Variable(_)))
            && !self.kb.expressions.within(pattern.parts()).any(leads_away)
    }

    /// What a class is for each choice of names that fit.
    pub fn concepts(&mut self, class: &Class, domains: &Domains) -> Result<Vec<(Binding, Concept)>, Stop> {
        let mut concepts = Vec::new();
        for binding in bindings(self.candidates(&class.holes(), domains)) {
            self.budget.check()?;
            concepts.extend(class.concept(&binding, self.kb).map(|concept| (binding, concept)));
        }
        Ok(concepts)
    }
}
