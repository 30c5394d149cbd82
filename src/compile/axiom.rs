//! The axioms of a terminology, as clauses and moves.

use arbory_automata::{State, Step};
use itertools::Itertools;

use super::hierarchy::inclusions;
use super::normal::{BOTTOM, Formula, Shape, TOP, Way};
use super::{Compiler, Fault, Polarity};
use crate::logic::{Axiom, Characteristic, Role, RoleNode};

/// Up to this many classes are made disjoint pair by pair.
const PAIRWISE: usize = 16;

/// The pairs of roles that an axiom makes disjoint.
pub(super) fn separations(axiom: &Axiom) -> Vec<[Way; 2]> {
    match *axiom {
        Axiom::DisjointRoles(ref roles) => roles.iter().map(|&role| Way::from(role)).array_combinations().collect(),
        Axiom::Characteristic(Characteristic::Asymmetric, role) => vec![[role.into(), Way::from(role).inverse()]],
        _ => Vec::new(),
    }
}

impl Compiler<'_> {
    pub(super) fn axiom(&mut self, axiom: &Axiom) -> Result<(), Fault> {
        match *axiom {
            Axiom::And(ref parts) => parts.iter().try_for_each(|part| self.axiom(part)),
            Axiom::Disjoint(ref concepts) if concepts.len() > PAIRWISE => {
                let formulas = self.normal_all(concepts)?;
                let states: Vec<_> = formulas.into_iter().map(|formula| self.detect(formula)).try_collect()?;
                self.at_most_one_of(&states);
                Ok(())
            }
            Axiom::SubRole(..)
            | Axiom::EquivalentRoles(_)
            | Axiom::Characteristic(Characteristic::Transitive | Characteristic::Symmetric, _) => {
                inclusions(axiom).into_iter().try_for_each(|(sub, sup)| self.include_role(&sub, sup))
            }
            Axiom::DisjointRoles(_) | Axiom::Characteristic(Characteristic::Asymmetric, _) => {
                for pair in separations(axiom) {
                    let both = self.separable(pair, Polarity::Detect)?;
                    self.automaton.add_edge_clause(both.to_vec(), Vec::new());
                }
                Ok(())
            }
            Axiom::DatatypeDefinition(name, range) => {
                // The first definition of a datatype gives it its values. Any other must agree.
                let breach = self.definition_breach(name, range)?;
                let agrees = self.not(breach);
                self.constrain(agrees)
            }
            Axiom::HasKey(class, ref roles) => self.key(class, roles),
            Axiom::Key(class, ref paths) => self.feature_key(class, paths, TOP),
            _ => match self.concept_inclusions(axiom)? {
                Some(inclusions) => inclusions.into_iter().try_for_each(|(sub, sup)| self.include(sub, sup)),
                None => self.assertion(axiom, true).map(|assertion| self.assertions.push(assertion)),
            },
        }
    }

    /// The inclusions between concepts that an axiom comes to, if it is of such a kind.
    pub(super) fn concept_inclusions(&mut self, axiom: &Axiom) -> Result<Option<Vec<(Formula, Formula)>>, Fault> {
        Ok(Some(match *axiom {
            Axiom::SubClass(sub, sup) => vec![(self.normal(sub)?, self.normal(sup)?)],
            Axiom::Equivalent(ref concepts) => {
                let formulas = self.normal_all(concepts)?;
                let hub = formulas.iter().find_or_first(|&&formula| matches!(self.shape(formula), Shape::Is(_)));
                let spokes = hub.into_iter().cartesian_product(&formulas).filter(|(hub, other)| hub != other);
                spokes.flat_map(|(&hub, &other)| [(hub, other), (other, hub)]).collect()
            }
            Axiom::Disjoint(ref concepts) => {
                let pairs = self.normal_all(concepts)?.into_iter().array_combinations();
                pairs.map(|[a, b]| (self.make(Shape::And(vec![a, b])), BOTTOM)).collect()
            }
            Axiom::Domain(role, concept) => vec![(self.has_successor(role)?, self.normal(concept)?)],
            Axiom::Range(role, concept) => {
                let range = Shape::Only(self.among_objects(role)?, self.normal(concept)?);
                vec![(TOP, self.make(range))]
            }
            Axiom::ValueRange(role, range) => {
                let range = Shape::Only(role.into(), self.normal_range(range)?);
                vec![(TOP, self.make(range))]
            }
            Axiom::Characteristic(Characteristic::Functional, role) => {
                self.expect_simple(role, "be functional")?;
                let bound = Shape::AtMost(1, role.into(), self.any_target(role));
                vec![(TOP, self.make(bound))]
            }
            Axiom::Characteristic(Characteristic::InverseFunctional, role) => {
                self.expect_simple(role, "be inverse functional")?;
                let bound = Shape::AtMost(1, self.among_objects(role)?.inverse(), TOP);
                vec![(TOP, self.make(bound))]
            }
            Axiom::Characteristic(Characteristic::Reflexive, role)
                if self.kb.expressions[role] == RoleNode::Universal =>
            {
                Vec::new()
            }
            Axiom::Characteristic(Characteristic::Reflexive, role) => {
                let looped = self.self_state(self.among_objects(role)?)?;
                vec![(TOP, self.make(Shape::Is(looped)))]
            }
            Axiom::Characteristic(Characteristic::Irreflexive, role) => {
                self.expect_simple(role, "be irreflexive")?;
                let looped = self.self_state(self.among_objects(role)?)?;
                vec![(self.make(Shape::Is(looped)), BOTTOM)]
            }
            Axiom::DatatypeDefinition(..) | Axiom::HasKey(..) => {
                return Fault::unsupported("such an alternative is");
            }
            _ => return Ok(None),
        }))
    }

    fn has_successor(&mut self, role: Role) -> Result<Formula, Fault> {
        let shape = Shape::Some(role.into(), self.any_target(role));
        Ok(self.make(shape))
    }

    /// A formula that holds wherever `role` leads.
    pub(super) fn any_target(&mut self, role: Role) -> Formula {
        if self.among_objects(role).is_ok() { TOP } else { self.make(Shape::Is(self.symbols.value)) }
    }

    /// Halves the states again and again, so that each sets only the few states of the halves that it lies in.
    pub(super) fn at_most_one_of(&mut self, states: &[State]) -> State {
        if let [only] = *states {
            return only;
        }
        let (left, right) = states.split_at(states.len() / 2);
        let (left, right) = (self.at_most_one_of(left), self.at_most_one_of(right));
        let either = self.state(|it| it.glossary.joined(states, " or "));
        self.automaton.add_node_clause(vec![left, right], Vec::new());
        self.automaton.add_node_clause(vec![left], vec![either]);
        self.automaton.add_node_clause(vec![right], vec![either]);
        either
    }

    pub(super) fn separable(&mut self, [first, second]: [Way; 2], polarity: Polarity) -> Result<[Step; 2], Fault> {
        let mut step = |way: Way| {
            self.expect_simple(way.role, "be disjoint or asymmetric")?;
            self.step(way, polarity)
        };
        Ok([step(first)?, step(second)?])
    }

    /// What an inclusion says of single edges and of their ends. What it says of longer walks is in the hierarchy.
    fn include_role(&mut self, sub: &[Way], sup: Way) -> Result<(), Fault> {
        if matches!(self.kb.expressions[sup.role], RoleNode::Universal | RoleNode::UniversalData) {
            return Ok(());
        }
        if let [sub] = *sub {
            if let RoleNode::Union(ref parts) = self.kb.expressions[sub.role] {
                return parts.iter().try_for_each(|&part| self.include_role(&[sub.part(part)], sup));
            }
            if self.is_simple_step(sub.role) || self.named_step(sub).is_some() && self.named_step(sup).is_some() {
                if self.implied_property(sup).is_none() {
                    self.expect_simple(sup.role, "stand in a union, `&` or `\\` on the right of an inclusion")?;
                }
                let (sub, sup) = (self.step(sub, Polarity::Detect)?, self.step(sup, Polarity::Require)?);
                self.automaton.add_edge_clause(vec![sub], vec![sup]);
                return Ok(());
            }
        }
        if self.kb.expressions[sup.role] == RoleNode::Union(Vec::new()) {
            let no_walk = sub.iter().rfold(BOTTOM, |rest, &factor| self.make(Shape::Only(factor, rest)));
            return self.constrain(no_walk);
        }
        match (sub, self.implied_property(sup)) {
            (_, None) => Err(self.refuse_right_side(sub, sup)),
            _ if self.named_step(sup).is_some() => Ok(()),
            (&[sub], _) => self.include_ends(sub, sup),
            _ => Fault::unsupported("a transitive role with tests is"),
        }
    }

    /// The tests of a right side hold at the ends of every walk of the left side.
    fn include_ends(&mut self, sub: Way, sup: Way) -> Result<(), Fault> {
        match self.kb.expressions[sup.role] {
            RoleNode::Inverse(role) => self.include_ends(sub, sup.part(role).inverse()),
            _ if sup.inverted => self.include_ends(sub.inverse(), sup.inverse()),
            RoleNode::Sequence(ref parts) => {
                let (before, middle, after) = self.split_at_step(parts)?;
                let ends =
                    before.iter().map(|&test| (sub.inverse(), test)).chain(after.iter().map(|&test| (sub, test)));
                for (way, test) in ends {
                    if let RoleNode::Test(concept) = self.kb.expressions[test] {
                        let range = Shape::Only(way, self.normal(concept)?);
                        let range = self.make(range);
                        self.constrain(range)?;
                    }
                }
                self.include_ends(sub, middle.into())
            }
            _ => Ok(()),
        }
    }
}
