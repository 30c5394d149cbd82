//! What the names of a text stand for, where their place in a statement leaves a doubt.
//!
//! `x ⊑ y` is about roles or about concepts; `g some x` is about data or about individuals. Some uses settle such a
//! doubt, and others tie two doubts together. The answers spread along the ties, so the order of statements has no say.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexicon::{Lexicon, text};
use super::spelling::local_name;
use super::syntax::{Expr, Joiner, Node, Reference, Relation, Step};
use crate::logic::vocabulary::{OWL, RDF, RDFS, XSD};
use crate::logic::{Characteristic, Kind, Name, Names};

/// A question about a name, given by its [`Lexicon::key`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Doubt {
    /// Is it a property, rather than a class or a datatype?
    Role(Name),
    /// As a property, is it a data property?
    DataProperty(Name),
    /// As a set, is it a datatype?
    Datatype(Name),
}

/// A punned name has evidence both ways, and settles nothing.
#[derive(Clone, Copy, Default)]
struct Evidence {
    yes: bool,
    no: bool,
}

impl Evidence {
    fn answer(self) -> Option<bool> {
        (self.yes != self.no).then_some(self.yes)
    }
}

/// Doubts that share one answer, and that answer where the form of the expressions gives it.
#[derive(Default)]
struct Clues {
    by_form: Option<bool>,
    doubts: Vec<Doubt>,
}

impl Clues {
    fn form_says(&mut self, answer: bool) {
        self.by_form.get_or_insert(answer);
    }
}

/// What the uses in the statements show. A query has none: its names are what the knowledge base says.
#[derive(Default)]
pub struct Uses {
    evidence: FxHashMap<Doubt, Evidence>,
    /// The names on the left of `EquivalentTo`, which is how a datatype is defined.
    defined: FxHashSet<Name>,
}

#[derive(Clone, Copy)]
pub struct Sorts<'a> {
    pub names: &'a Names,
    pub lexicon: &'a Lexicon,
    pub uses: &'a Uses,
}

impl Sorts<'_> {
    /// Whether the sides of `⊑`, `EquivalentTo` or `DisjointWith` are roles.
    pub fn are_roles(self, sides: &[Expr]) -> bool {
        let clues = self.side_clues(sides);
        self.answer(&clues).unwrap_or_else(|| !clues.doubts.iter().any(|&doubt| self.is_capital(doubt)))
    }

    /// Whether the sides of an assignment are roles. If one is and the other is not, the error tells of the first.
    pub fn assigns_role(self, sides: &[Expr; 2]) -> Result<bool, bool> {
        let verdict = |side| {
            let clues = self.side_clues(one(side));
            clues.by_form.or_else(|| clues.doubts.iter().find_map(|&doubt| self.evidence(doubt).answer()))
        };
        match (verdict(&sides[0]), verdict(&sides[1])) {
            (Some(target), Some(value)) if target != value => Err(target),
            _ => Ok(self.are_roles(sides)),
        }
    }

    /// Whether `roles` end in data values and `sets` are data ranges. The error is a name that is both kinds of
    /// property, where nothing tells which is meant.
    pub fn are_data(self, roles: &[Expr], sets: &[Expr]) -> Result<bool, Name> {
        let clues = self.data_clues(roles, sets);
        self.answer(&clues).map(Ok).unwrap_or_else(|| {
            let both = clues.doubts.iter().find_map(|&doubt| match doubt {
                Doubt::DataProperty(key) if self.declared(doubt).yes => Some(key),
                _ => None,
            });
            both.map_or(Ok(false), Err)
        })
    }

    pub fn is_defined(self, reference: Reference) -> bool {
        self.uses.defined.contains(&self.lexicon.key(reference))
    }

    fn answer(self, clues: &Clues) -> Option<bool> {
        let first =
            |evidence: fn(Self, Doubt) -> Evidence| clues.doubts.iter().find_map(|&d| evidence(self, d).answer());
        clues.by_form.or_else(|| first(Self::evidence)).or_else(|| first(Self::declared))
    }

    fn evidence(self, doubt: Doubt) -> Evidence {
        let (declared, used) = (self.declared(doubt), self.uses.evidence.get(&doubt).copied().unwrap_or_default());
        Evidence { yes: declared.yes || used.yes, no: declared.no || used.no }
    }

    fn declared(self, doubt: Doubt) -> Evidence {
        use Kind::*;
        let (key, yes, no): (_, &[_], &[_]) = match doubt {
            Doubt::Role(key) => (key, &[ObjectProperty, DataProperty], &[Class, Datatype]),
            Doubt::DataProperty(key) => (key, &[DataProperty], &[ObjectProperty]),
            Doubt::Datatype(key) => (key, &[Datatype], &[Class]),
        };
        let any = |kinds: &[Kind]| kinds.iter().any(|&kind| self.lexicon.may_be(self.names, key, kind));
        Evidence { yes: any(yes), no: any(no) }
    }

    fn is_capital(self, doubt: Doubt) -> bool {
        matches!(doubt, Doubt::Role(key) if local_name(text(self.names, key)).starts_with(char::is_uppercase))
    }

    fn is_built_in_datatype(self, reference: Reference) -> bool {
        matches!(reference, Reference::Exact(name) if is_built_in_datatype(text(self.names, name)))
    }

    fn side_clues(self, sides: &[Expr]) -> Clues {
        let mut clues = Clues::default();
        let mut pending: Vec<_> = sides.iter().rev().collect();
        while let Some(side) = pending.pop() {
            match &side.node {
                &Node::Name(reference) if self.is_built_in_datatype(reference) => clues.form_says(false),
                &Node::Name(reference) => clues.doubts.push(Doubt::Role(self.lexicon.key(reference))),
                Node::And(Joiner::Symbol, parts) | Node::Or(Joiner::Symbol, parts) => {
                    pending.extend(parts.iter().rev())
                }
                Node::Set(members) if members.is_empty() => {}
                Node::Top { .. } | Node::Bottom { .. } | Node::Pairs(_) | Node::Test(_) | Node::Inverse(_) => {
                    clues.form_says(true);
                }
                Node::Repeat(..) | Node::Union(_) | Node::Sequence(_) | Node::Meet(..) => clues.form_says(true),
                _ => clues.form_says(false),
            }
        }
        clues
    }

    fn data_clues(self, roles: &[Expr], sets: &[Expr]) -> Clues {
        let mut clues = Clues::default();
        roles.iter().for_each(|role| self.last_steps(role, &mut clues));
        sets.iter().for_each(|set| self.members(set, &mut clues));
        clues
    }

    fn last_steps(self, role: &Expr, clues: &mut Clues) {
        match &role.node {
            &Node::Name(reference) => clues.doubts.push(Doubt::DataProperty(self.lexicon.key(reference))),
            &Node::Top { data } | &Node::Bottom { data } => clues.form_says(data),
            Node::Union(parts) | Node::And(_, parts) | Node::Or(_, parts) => {
                parts.iter().for_each(|part| self.last_steps(part, clues));
            }
            Node::Meet(kept, removed) => kept.iter().chain(removed).for_each(|part| self.last_steps(part, clues)),
            Node::Sequence(parts) if let Some(last) = parts.last() => self.last_steps(last, clues),
            Node::Set(_) => {}
            // A variable there is an element, but may have been meant as a value.
            Node::Pairs(pairs) if matches!(pairs[0][1].node, Node::Variable(_)) => {}
            Node::Pairs(pairs) => clues.form_says(matches!(pairs[0][1].node, Node::Literal(_))),
            _ => clues.form_says(false),
        }
    }

    fn members(self, set: &Expr, clues: &mut Clues) {
        match &set.node {
            &Node::Name(reference) if self.is_built_in_datatype(reference) => clues.form_says(true),
            &Node::Name(reference) => clues.doubts.push(Doubt::Datatype(self.lexicon.key(reference))),
            Node::Not(inner) => self.members(inner, clues),
            Node::And(_, parts) | Node::Or(_, parts) => parts.iter().for_each(|part| self.members(part, clues)),
            Node::Set(members) => members.iter().for_each(|m| clues.form_says(matches!(m.node, Node::Literal(_)))),
            Node::Facets(..) => clues.form_says(true),
            _ => clues.form_says(false),
        }
    }
}

pub fn is_built_in_datatype(iri: &str) -> bool {
    iri.starts_with(XSD)
        || matches!(iri.strip_prefix(RDFS), Some("Literal"))
        || matches!(iri.strip_prefix(RDF), Some("PlainLiteral" | "XMLLiteral" | "langString" | "HTML"))
        || matches!(iri.strip_prefix(OWL), Some("real" | "rational"))
}

impl Uses {
    pub fn infer<'a>(
        names: &'a Names,
        lexicon: &'a Lexicon,
        statements: impl Iterator<Item = &'a Expr>,
        steps: impl Iterator<Item = &'a Step>,
    ) -> Self {
        let mut survey = Survey { names, lexicon, uses: Uses::default(), ties: FxHashMap::default(), put_off: vec![] };
        let mut assignments = Vec::new();
        statements.for_each(|statement| survey.formula(statement));
        steps.for_each(|step| survey.step(step, &mut assignments));
        survey.spread();

        // An assignment goes by the other uses. One that is at odds with them must stay so, for lowering to report it.
        for &sides in &assignments {
            let clues = survey.sorts().side_clues(sides);
            match (survey.sorts().assigns_role(sides), clues.by_form) {
                (Ok(are_roles), Some(_)) => survey.sides(sides, are_roles),
                (Ok(_), None) => survey.tie(clues),
                (Err(_), _) => {}
            }
        }
        survey.spread();

        let sorts = survey.sorts();
        let doubts = survey.ties.keys().copied();
        let capitals: Vec<_> =
            doubts.filter(|&d| sorts.is_capital(d) && sorts.evidence(d).answer().is_none()).collect();
        capitals.into_iter().for_each(|doubt| survey.settle(doubt, false));
        survey.spread();

        for sides in std::mem::take(&mut survey.put_off) {
            survey.sides(sides, survey.sorts().are_roles(sides));
        }
        for sides in assignments {
            if let Ok(are_roles) = survey.sorts().assigns_role(sides) {
                survey.sides(sides, are_roles);
            }
        }
        survey.spread();
        survey.uses
    }
}

/// The walk that gathers the uses. It passes over what is malformed, which lowering will report.
struct Survey<'a> {
    names: &'a Names,
    lexicon: &'a Lexicon,
    uses: Uses,
    ties: FxHashMap<Doubt, Vec<Doubt>>,
    /// The sides of the axioms that are not yet known to be about roles or about concepts.
    put_off: Vec<&'a [Expr]>,
}

impl<'a> Survey<'a> {
    fn sorts(&self) -> Sorts<'_> {
        Sorts { names: self.names, lexicon: self.lexicon, uses: &self.uses }
    }

    fn step(&mut self, step: &'a Step, assignments: &mut Vec<&'a [Expr; 2]>) {
        match step {
            Step::Assign { sides, .. } => assignments.push(sides),
            Step::If { condition, then, otherwise } => {
                self.formula(condition);
                then.iter().chain(otherwise).for_each(|step| self.step(step, assignments));
            }
        }
    }

    fn formula(&mut self, formula: &'a Expr) {
        match &formula.node {
            Node::Not(inner) => self.formula(inner),
            Node::And(_, parts) | Node::Or(_, parts) => parts.iter().for_each(|part| self.formula(part)),
            Node::Member(parts) => self.alike(&[], &parts[..1], Some(false)),
            Node::Related(parts) => self.alike(&parts[..1], &[], Some(matches!(parts[2].node, Node::Literal(_)))),
            Node::Axiom(Relation::SubClass, sides) => self.alike(&[], sides, Some(false)),
            Node::Axiom(Relation::SubProperty, sides) => self.sides(sides, true),
            Node::Axiom(Relation::Range, sides) => self.alike(&sides[..1], &sides[1..], None),
            Node::Axiom(Relation::Domain, sides) => {
                self.alike(&sides[..1], &[], None);
                self.alike(&[], &sides[1..], Some(false));
            }
            Node::Axiom(relation, sides) => {
                if let (Relation::Equivalent, Node::Name(reference)) = (relation, &sides[0].node) {
                    self.uses.defined.insert(self.lexicon.key(*reference));
                }
                let clues = self.sorts().side_clues(sides);
                match clues.by_form {
                    Some(are_roles) => self.sides(sides, are_roles),
                    None => self.put_off.push(sides),
                }
                self.tie(clues);
            }
            Node::Characteristic(Characteristic::Functional, role) => self.alike(one(role), &[], None),
            Node::Characteristic(_, role) => self.alike(one(role), &[], Some(false)),
            Node::Key(concept, paths) => {
                self.alike(&[], one(concept), Some(false));
                paths.iter().for_each(|path| self.feature_path(path));
            }
            Node::HasKey(concept, roles) => {
                self.alike(&[], one(concept), Some(false));
                roles.iter().for_each(|role| self.alike(one(role), &[], None));
            }
            _ => {}
        }
    }

    fn sides(&mut self, sides: &[Expr], are_roles: bool) {
        if are_roles { self.alike(sides, &[], None) } else { self.alike(&[], sides, None) }
    }

    /// The ends of `roles` and the members of `sets` are all data values or all individuals.
    fn alike(&mut self, roles: &[Expr], sets: &[Expr], are_data: Option<bool>) {
        let clues = self.sorts().data_clues(roles, sets);
        self.tie(Clues { by_form: are_data.or(clues.by_form), ..clues });
        roles.iter().for_each(|role| self.role(role));
        sets.iter().for_each(|set| self.set(set));
    }

    fn role(&mut self, role: &Expr) {
        match &role.node {
            &Node::Name(reference) => self.settle(Doubt::Role(self.lexicon.key(reference)), true),
            Node::Test(concept) => self.alike(&[], one(concept), Some(false)),
            Node::Inverse(inner) | Node::Repeat(_, inner) => self.alike(one(inner), &[], Some(false)),
            Node::Union(parts) | Node::And(_, parts) | Node::Or(_, parts) => parts.iter().for_each(|p| self.role(p)),
            Node::Meet(kept, removed) => kept.iter().chain(removed).for_each(|part| self.role(part)),
            Node::Sequence(parts) if let Some((last, before)) = parts.split_last() => {
                self.alike(before, &[], Some(false));
                self.role(last);
            }
            _ => {}
        }
    }

    fn set(&mut self, set: &Expr) {
        match &set.node {
            &Node::Name(reference) => self.settle(Doubt::Role(self.lexicon.key(reference)), false),
            Node::Not(inner) => self.set(inner),
            Node::And(_, parts) | Node::Or(_, parts) => parts.iter().for_each(|part| self.set(part)),
            Node::Restriction(_, role, filler) => self.alike(one(role), filler.as_deref().map_or(&[], one), None),
            Node::HasSelf(role) => self.alike(one(role), &[], Some(false)),
            Node::Holds(left, _, right) => left.iter().chain(right).for_each(|term| self.feature_path(&term.parts)),
            _ => {}
        }
    }

    fn feature_path(&mut self, path: &[Expr]) {
        let (steps, feature) = path.split_at(path.len() - 1);
        self.alike(steps, &[], Some(false));
        self.alike(feature, &[], Some(true));
    }

    fn settle(&mut self, doubt: Doubt, answer: bool) {
        let evidence = self.uses.evidence.entry(doubt).or_default();
        *if answer { &mut evidence.yes } else { &mut evidence.no } = true;
    }

    fn tie(&mut self, clues: Clues) {
        if let Some(answer) = clues.by_form {
            return clues.doubts.into_iter().for_each(|doubt| self.settle(doubt, answer));
        }
        for pair in clues.doubts.windows(2) {
            self.ties.entry(pair[0]).or_default().push(pair[1]);
            self.ties.entry(pair[1]).or_default().push(pair[0]);
        }
    }

    /// Hands each answer on to the tied doubts that have no evidence of their own.
    fn spread(&mut self) {
        let ties = std::mem::take(&mut self.ties);
        let mut settled: Vec<_> = ties.keys().filter_map(|&d| Some((d, self.sorts().evidence(d).answer()?))).collect();
        while let Some((doubt, answer)) = settled.pop() {
            for &tied in &ties[&doubt] {
                if let Evidence { yes: false, no: false } = self.sorts().evidence(tied) {
                    self.settle(tied, answer);
                    settled.push((tied, answer));
                }
            }
        }
        self.ties = ties;
    }
}

pub fn one(expr: &Expr) -> &[Expr] {
    std::slice::from_ref(expr)
}
