//! The members of a concept in a database.

use std::ops::RangeBounds;
use std::rc::Rc;

use itertools::Itertools;

use super::state::{Members, Pairs, successors};
use super::{Datum, Evaluator, Node};
use crate::data::Relation;
use crate::logic::{Comparison, Concept, ConceptNode, DataRange, FeaturePath, Operand, Role};
use crate::reason::Stop;
use crate::write;

impl Evaluator<'_> {
    pub fn members(&mut self, concept: Concept) -> Result<Rc<Members>, Stop> {
        use ConceptNode as C;
        let node = &self.semantics.kb.expressions[concept];
        match node {
            &C::Class(name) => return Ok(self.state.members(name).clone()),
            C::OneOf(names) => return Ok(Rc::new(self.set(names.iter().map(|&name| self.node(name))))),
            _ if let Some(known) = self.concepts.get(&concept) => return Ok(known.clone()),
            _ => self.poll()?,
        }
        let members = match *node {
            C::Nothing | C::Class(_) | C::OneOf(_) => self.set([]),
            C::Thing => complement(self.set([])),
            C::Not(inner) => self.others(inner)?,
            C::And(ref parts) => self.fold(complement(self.set([])), parts, Members::intersect_with)?,
            C::Or(ref parts) => self.fold(self.set([]), parts, Members::union_with)?,
            C::Some(role, filler) => self.members(filler).and_then(|ends| self.reaching(role, &ends))?,
            C::Only(role, filler) => complement(self.others(filler).and_then(|ends| self.reaching(role, &ends))?),
            C::AtLeast(count, role, filler) => self.counting(role, filler, count..)?,
            C::AtMost(count, role, filler) => self.counting(role, filler, ..=count)?,
            C::HasSelf(role) => self.looped(role)?,
            C::SomeValue(role, range) => self.counting_values(role, range, true, 1..)?,
            C::OnlyValues(role, range) => self.counting_values(role, range, false, ..=0)?,
            C::AtLeastValues(count, role, range) => self.counting_values(role, range, true, count..)?,
            C::AtMostValues(count, role, range) => self.counting_values(role, range, true, ..=count)?,
            C::Holds(ref comparison) => self.comparing(comparison)?,
        };
        Ok(self.concepts.entry(concept).or_insert(Rc::new(members)).clone())
    }

    pub(super) fn others(&mut self, concept: Concept) -> Result<Members, Stop> {
        Ok(complement(Rc::unwrap_or_clone(self.members(concept)?)))
    }

    fn fold(&mut self, mut set: Members, parts: &[Concept], join: fn(&mut Members, &Members)) -> Result<Members, Stop> {
        for &part in parts {
            join(&mut set, &*self.members(part)?);
        }
        Ok(set)
    }

    pub(super) fn looped(&mut self, role: Role) -> Result<Members, Stop> {
        let pairs = self.step(role)?;
        Ok(self.set(pairs.iter().filter(|(from, to)| from == to).map(|&(from, _)| from)))
    }

    fn counting(&mut self, role: Role, filler: Concept, allowed: impl RangeBounds<u64>) -> Result<Members, Stop> {
        let (pairs, ends) = (self.step(role)?, self.members(filler)?);
        Ok(self.with_count(pairs.iter().filter(|&&(_, to)| ends.contains(to as usize)), allowed))
    }

    /// Counts the values that lie inside the range, or those outside it.
    fn counting_values(
        &mut self,
        role: Role,
        range: DataRange,
        inside: bool,
        allowed: impl RangeBounds<u64>,
    ) -> Result<Members, Stop> {
        let pairs = self.pairs_to(role, range, inside)?;
        Ok(self.with_count(pairs.iter(), allowed))
    }

    pub(super) fn pairs_to(&mut self, role: Role, range: DataRange, inside: bool) -> Result<Pairs, Stop> {
        let (semantics, mut found) = (self.semantics, Vec::new());
        for &(from, to) in self.step(role)?.iter() {
            if semantics.ranges.contains(semantics.kb, range, semantics.universe.datum(to))? == inside {
                found.push((from, to));
            }
        }
        Ok(found)
    }

    /// The elements with which an allowed number of the pairs begin.
    pub(super) fn with_count<'p>(
        &self,
        pairs: impl Iterator<Item = &'p (Node, Node)>,
        allowed: impl RangeBounds<u64>,
    ) -> Members {
        let mut members = self.set([]);
        members.set_range(.., allowed.contains(&0));
        for (count, from) in pairs.map(|&(from, _)| from).dedup_with_count() {
            members.set(from as usize, allowed.contains(&(count as u64)));
        }
        members
    }

    /// Where a path has several values, any of them may serve.
    fn comparing(&mut self, comparison: &Comparison) -> Result<Members, Stop> {
        let (relation, mut members) = (Relation::of(comparison), self.set([]));
        for element in self.semantics.universe.elements() {
            let ends = comparison.left.iter().chain(&comparison.right).map(|operand| match *operand {
                Operand::Path { ref path, .. } => self.ends_of(path, element),
                Operand::Constant { literal, .. } => vec![self.node(literal)],
            });
            for choice in ends.multi_cartesian_product() {
                if self.are_related(&relation, &choice)? {
                    members.insert(element as usize);
                    break;
                }
            }
        }
        Ok(members)
    }

    pub(super) fn ends_of(&self, path: &FeaturePath, start: Node) -> Vec<Node> {
        path.properties().fold(vec![start], |here, property| {
            let pairs = self.state.pairs(property);
            here.into_iter().flat_map(|node| successors(pairs, node)).sorted_unstable().dedup().collect()
        })
    }

    fn are_related(&self, relation: &Relation, values: &[Node]) -> Result<bool, Stop> {
        self.poll()?;
        if let Some(is_same) = relation.identity() {
            return Ok((values[0] == values[1]) == is_same);
        }
        let semantics = self.semantics;
        let known = values.iter().map(|&value| match semantics.universe.datum(value) {
            Datum::Known(value) => Ok(value),
            &Datum::Opaque(literal) => Err(literal),
        });
        match known.collect::<Result<Vec<_>, _>>() {
            Ok(values) => Ok(semantics.domain.relates(relation, &values, semantics.budget)?),
            Err(literal) => {
                let literal = write::kb::name(semantics.kb, literal);
                Err(Stop::Unknown(format!("the value of `{literal}` is not known, so it cannot be compared")))
            }
        }
    }
}

pub fn complement(mut members: Members) -> Members {
    members.toggle_range(..);
    members
}
