//! Whether a formula is true in a database, and where an axiom fails.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::concepts::complement;
use super::roles::compose;
use super::state::{Members, Pairs, combine, in_order, inverse, successors};
use super::{Evaluator, Node};
use crate::logic::{Axiom, Characteristic, Concept, Role, RoleNode};
use crate::reason::Stop;

/// An element, or a pair, that shows a formula to be false. It is empty where nothing in particular does.
pub type Fault = SmallVec<[Node; 2]>;

impl Evaluator<'_> {
    pub fn holds(&mut self, axiom: &Axiom) -> Result<bool, Stop> {
        Ok(match *axiom {
            Axiom::Member(concept, name) => self.members(concept)?.contains(self.node(name) as usize),
            Axiom::Related(role, from, to) => self.relates(role, self.node(from), self.node(to))?,
            Axiom::Same(ref names) => names.iter().map(|&name| self.node(name)).all_equal(),
            Axiom::Distinct(ref names) => names.iter().map(|&name| self.node(name)).all_unique(),
            Axiom::DatatypeDefinition(name, range) => self.semantics.ranges.defines(self.semantics.kb, name, range)?,
            Axiom::Not(ref inner) => !self.holds(inner)?,
            Axiom::And(ref parts) => !self.any_is(parts, false)?,
            Axiom::Or(ref parts) => self.any_is(parts, true)?,
            _ => self.faults(axiom)?.is_empty(),
        })
    }

    fn any_is(&mut self, parts: &[Axiom], wanted: bool) -> Result<bool, Stop> {
        parts.iter().try_fold(false, |found, part| Ok(found || self.holds(part)? == wanted))
    }

    fn relates(&mut self, role: Role, from: Node, to: Node) -> Result<bool, Stop> {
        match self.semantics.kb.expressions[role] {
            RoleNode::Property(_) | RoleNode::DataProperty(_) => {
                Ok(self.step(role)?.binary_search(&(from, to)).is_ok())
            }
            _ if self.semantics.universe.is_value(to) => Ok(self.holders(role, to)?.contains(from as usize)),
            _ => Ok(self.reaching(role, &self.set([to]))?.contains(from as usize)),
        }
    }

    /// The elements from which `role` leads to a value.
    fn holders(&mut self, role: Role, value: Node) -> Result<Members, Stop> {
        match self.semantics.kb.expressions[role] {
            RoleNode::UniversalData => Ok(complement(self.set([]))),
            RoleNode::Union(ref parts) => {
                parts.iter().try_fold(self.set([]), |all, &it| Ok(&all | &self.holders(it, value)?))
            }
            RoleNode::Sequence(ref parts) if let Some((&last, way)) = parts.split_last() => {
                way.iter().try_rfold(self.holders(last, value)?, |ends, &part| self.reaching(part, &ends))
            }
            _ => self.step(role).map(|pairs| self.with_count(pairs.iter().filter(|&&(_, to)| to == value), 1..)),
        }
    }

    /// There are none just if the formula holds.
    pub fn faults(&mut self, axiom: &Axiom) -> Result<Vec<Fault>, Stop> {
        Ok(match *axiom {
            Axiom::SubClass(sub, sup) => elements(&(&*self.members(sub)? & &self.others(sup)?)),
            Axiom::Equivalent(ref concepts) => {
                let first = concepts.first().map(|&first| self.members(first)).transpose()?.unwrap_or_default();
                let differing = |all: Members, &other| Ok::<_, Stop>(&all | &(&*first ^ &*self.members(other)?));
                elements(&concepts.iter().try_fold(Members::new(), differing)?)
            }
            Axiom::Disjoint(ref concepts) => elements(&self.in_two_of(concepts)?),
            Axiom::SubRole(sub, sup) => pairs(self.excess(sub, sup)?),
            Axiom::EquivalentRoles(ref roles) => {
                let excess = roles.iter().circular_tuple_windows().map(|(&sub, &sup)| self.excess(sub, sup));
                pairs(in_order(excess.flatten_ok().try_collect()?))
            }
            Axiom::DisjointRoles(ref roles) => {
                let all: Vec<_> = roles.iter().map(|&role| self.step(role)).try_collect()?;
                let merged = all.iter().map(|pairs| pairs.iter()).kmerge().dedup_with_count();
                pairs(merged.filter(|&(count, _)| count > 1).map(|(_, &pair)| pair).collect())
            }
            Axiom::Domain(role, concept) => {
                let (pairs, outside) = (self.step(role)?, self.others(concept)?);
                elements(&(&self.with_count(pairs.iter(), 1..) & &outside))
            }
            Axiom::Range(role, concept) => {
                let (all, outside) = (self.step(role)?, self.others(concept)?);
                pairs(all.iter().copied().filter(|&(_, to)| outside.contains(to as usize)).collect())
            }
            Axiom::ValueRange(role, range) => pairs(self.pairs_to(role, range, false)?),
            Axiom::Characteristic(characteristic, role) => self.lacks(characteristic, role)?,
            Axiom::HasKey(concept, ref roles) => {
                let universe = self.semantics.universe;
                let named = self.semantics.keyed.map(|names| self.set(names.iter().map(|&name| self.node(name))));
                let is_bound =
                    |node| universe.is_value(node) || named.as_ref().is_none_or(|it| it.contains(node as usize));
                let columns: Vec<_> = roles.iter().map(|&role| self.step(role)).try_collect()?;
                let members = self.members(concept)?;
                let row = |member| {
                    columns.iter().map(|it| successors(it, member).filter(|&to| is_bound(to)).collect()).collect()
                };
                self.twins(members.ones().map(|member| member as Node).filter(|&member| is_bound(member)), row)?
            }
            Axiom::Key(concept, ref paths) => {
                let members = self.members(concept)?;
                let row = |member| paths.iter().map(|path| self.ends_of(path, member)).collect();
                self.twins(members.ones().map(|member| member as Node), row)?
            }
            _ if self.holds(axiom)? => Vec::new(),
            Axiom::And(ref parts) => {
                let faults: Vec<_> = parts.iter().map(|part| self.faults(part)).flatten_ok().try_collect()?;
                faults.into_iter().unique().collect()
            }
            Axiom::Member(_, name) => vec![smallvec![self.node(name)]],
            Axiom::Related(_, from, to) => vec![smallvec![self.node(from), self.node(to)]],
            Axiom::Not(ref inner) if let Axiom::Member(_, name) = **inner => vec![smallvec![self.node(name)]],
            _ => vec![Fault::new()],
        })
    }

    fn in_two_of(&mut self, concepts: &[Concept]) -> Result<Members, Stop> {
        let (mut once, mut twice) = (self.set([]), self.set([]));
        for &concept in concepts {
            let members = self.members(concept)?;
            twice.union_with(&(&once & &*members));
            once.union_with(&members);
        }
        Ok(twice)
    }

    fn excess(&mut self, sub: Role, sup: Role) -> Result<Pairs, Stop> {
        if matches!(self.semantics.kb.expressions[sup], RoleNode::Universal | RoleNode::UniversalData) {
            return Ok(Vec::new());
        }
        Ok(combine(&self.step(sub)?, &self.step(sup)?, |_, is_allowed| !is_allowed))
    }

    fn lacks(&mut self, characteristic: Characteristic, role: Role) -> Result<Vec<Fault>, Stop> {
        let all = self.step(role)?;
        Ok(match characteristic {
            Characteristic::Functional => elements(&self.with_count(all.iter(), 2..)),
            Characteristic::InverseFunctional => elements(&self.with_count(inverse(&all).iter(), 2..)),
            Characteristic::Transitive => pairs(combine(&compose(&all, &all), &all, |_, is_there| !is_there)),
            Characteristic::Symmetric => pairs(combine(&all, &inverse(&all), |_, is_returned| !is_returned)),
            Characteristic::Asymmetric => pairs(combine(&all, &inverse(&all), |there, back| there && back)),
            Characteristic::Reflexive => elements(&complement(self.looped(role)?)),
            Characteristic::Irreflexive => elements(&self.looped(role)?),
        })
    }

    /// Each member that shares a value in every column with an earlier one, after that one.
    fn twins(
        &self,
        members: impl Iterator<Item = Node>,
        row: impl Fn(Node) -> Vec<Vec<Node>>,
    ) -> Result<Vec<Fault>, Stop> {
        let (mut owners, mut twins) = (FxHashMap::default(), Vec::new());
        for member in members {
            for key in row(member).into_iter().multi_cartesian_product() {
                self.poll()?;
                let owner = *owners.entry(key).or_insert(member);
                twins.extend((owner != member).then_some((owner, member)));
            }
        }
        Ok(pairs(in_order(twins)))
    }
}

fn elements(members: &Members) -> Vec<Fault> {
    members.ones().map(|member| smallvec![member as Node]).collect()
}

fn pairs(pairs: Pairs) -> Vec<Fault> {
    pairs.into_iter().map(|(from, to)| smallvec![from, to]).collect()
}
