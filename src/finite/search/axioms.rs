//! Axioms and formulas as gates.

use itertools::Itertools;

use super::encoder::{Encoder, Matrix, Row};
use super::expressions::{BOTH, FIRST_ONLY, Gate, diagonal, entry, negated, transposed};
use crate::circuit::{Bit, FALSE, TRUE};
use crate::logic::{Axiom, Characteristic, Concept, Name, Predicate, Role, RoleNode};
use crate::reason::Stop;

impl Encoder<'_> {
    /// The problem must have all of its names.
    pub fn formula(&mut self, formula: &Axiom) -> Result<Bit, Stop> {
        let parts =
            |this: &mut Self, parts: &[Axiom]| parts.iter().map(|it| this.formula(it)).collect::<Result<Vec<_>, _>>();
        match formula {
            Axiom::Not(inner) => Ok(-self.formula(inner)?),
            Axiom::And(all) => parts(self, all).map(|bits| self.circuit.and(bits)),
            Axiom::Or(any) => parts(self, any).map(|bits| self.circuit.or(bits)),
            leaf => self.faults(leaf).map(|faults| -self.circuit.or(faults)),
        }
    }

    /// The ways in which an axiom or an assertion may fail.
    fn faults(&mut self, leaf: &Axiom) -> Result<Vec<Bit>, Stop> {
        self.afford(self.size)?;
        Ok(match *leaf {
            Axiom::SubClass(sub, sup) => self.each(&[sub, sup], |this, bits| this.circuit.and([bits[0], -bits[1]]))?,
            Axiom::Equivalent(ref concepts) => self.each(concepts, |this, bits| {
                let (any, all) = (this.circuit.or(bits.iter().copied()), this.circuit.and(bits.iter().copied()));
                this.circuit.and([any, -all])
            })?,
            Axiom::Disjoint(ref concepts) => self.each(concepts, |this, bits| this.circuit.at_least(2, bits))?,
            Axiom::SubRole(_, sup) if self.kb.expressions[sup] == RoleNode::UniversalData => Vec::new(),
            Axiom::SubRole(sub, sup) => self.in_pairs([(sub, sup)], FIRST_ONLY)?,
            Axiom::EquivalentRoles(ref roles) => {
                self.in_pairs(roles.iter().copied().circular_tuple_windows(), FIRST_ONLY)?
            }
            Axiom::DisjointRoles(ref roles) => {
                self.in_pairs(roles.iter().copied().array_combinations().map(Into::into), BOTH)?
            }
            Axiom::Domain(role, concept) => {
                let (steps, members) = (self.role(role)?, self.concept(concept)?);
                let starts = self.with_successors(1, &steps, |_| TRUE)?;
                starts
                    .iter()
                    .zip(&*members)
                    .map(|(&starts, &is_member)| self.circuit.and([starts, -is_member]))
                    .collect()
            }
            Axiom::Range(role, concept) => {
                self.concept(concept).and_then(|it| self.at_least(1, role, &negated(&it)))?.to_vec()
            }
            Axiom::ValueRange(role, range) => self.at_least(1, role, &negated(&self.range(range)?))?.to_vec(),
            Axiom::Characteristic(characteristic, role) => self.lacks(characteristic, role)?,
            Axiom::DatatypeDefinition(name, range) => {
                vec![if self.frame.ranges.defines(self.kb, name, range)? { FALSE } else { TRUE }]
            }
            Axiom::HasKey(concept, ref roles) => {
                let columns: Vec<_> = roles.iter().map(|&role| self.role(role)).try_collect()?;
                self.twins(concept, &columns, self.frame.problem.keyed.as_deref())?
            }
            Axiom::Key(concept, ref paths) => {
                let columns: Vec<_> = paths.iter().map(|path| self.path(path.properties())).try_collect()?;
                self.twins(concept, &columns, None)?
            }
            Axiom::Member(concept, name) => {
                let members = self.concept(concept)?;
                self.denotation(name)
                    .into_iter()
                    .map(|(it, is_named)| self.circuit.and([is_named, -members[it]]))
                    .collect()
            }
            Axiom::Related(role, ..) if self.kb.expressions[role] == RoleNode::UniversalData => Vec::new(),
            Axiom::Related(role, from, to) => {
                let (steps, starts, ends) = (self.role(role)?, self.denotation(from), self.denotation(to));
                let misses = |(from, is_named): (usize, Bit)| {
                    let arrives = self.meet(&steps[from], &ends);
                    self.circuit.and([is_named, -arrives])
                };
                starts.into_iter().map(misses).collect()
            }
            Axiom::Same(ref names) => {
                let rows = names.iter().map(|&name| self.denotation(name)).collect_vec();
                rows.iter().tuple_windows().map(|(one, other)| -self.meet(one, other)).collect()
            }
            Axiom::Distinct(ref names) => {
                let entries = names.iter().flat_map(|&name| self.denotation(name)).sorted_unstable().collect_vec();
                let runs = entries.chunk_by(|one, other| one.0 == other.0);
                runs.map(|run| self.circuit.at_least(2, &run.iter().map(|&(_, bit)| bit).collect_vec())).collect()
            }
            Axiom::Not(_) | Axiom::And(_) | Axiom::Or(_) => vec![-self.formula(leaf)?],
        })
    }

    fn each(&mut self, concepts: &[Concept], fault: fn(&mut Self, &[Bit]) -> Bit) -> Result<Vec<Bit>, Stop> {
        Ok(self.columns(concepts)?.iter().map(|bits| fault(self, bits)).collect())
    }

    fn in_pairs(&mut self, roles: impl IntoIterator<Item = (Role, Role)>, fault: Gate) -> Result<Vec<Bit>, Stop> {
        let mut faults = Vec::new();
        for (one, other) in roles {
            let (one, other) = (self.role(one)?, self.role(other)?);
            faults.extend(entries(&self.zip(&one, &other, fault)?));
        }
        Ok(faults)
    }

    fn lacks(&mut self, characteristic: Characteristic, role: Role) -> Result<Vec<Bit>, Stop> {
        let steps = self.role(role)?;
        Ok(match characteristic {
            Characteristic::Functional => self.with_successors(2, &steps, |_| TRUE)?.to_vec(),
            Characteristic::InverseFunctional => self.with_successors(2, &transposed(&steps), |_| TRUE)?.to_vec(),
            Characteristic::Transitive => {
                entries(&self.compose(&steps, &steps).and_then(|it| self.zip(&it, &steps, FIRST_ONLY))?)
            }
            Characteristic::Symmetric => entries(&self.zip(&steps, &transposed(&steps), FIRST_ONLY)?),
            Characteristic::Asymmetric => entries(&self.zip(&steps, &transposed(&steps), BOTH)?),
            Characteristic::Reflexive => negated(&self.loops(role)?).to_vec(),
            Characteristic::Irreflexive => self.loops(role)?.to_vec(),
        })
    }

    pub(super) fn path(&mut self, mut properties: impl Iterator<Item = Predicate>) -> Result<Matrix, Stop> {
        properties.try_fold(diagonal(&vec![TRUE; self.size]), |way, property| {
            self.property(property).and_then(|step| self.compose(&way, &step))
        })
    }

    /// For each two members, whether they share a successor in every column. With `named`, no other element counts.
    fn twins(&mut self, concept: Concept, columns: &[Matrix], named: Option<&[Name]>) -> Result<Vec<Bit>, Stop> {
        let (members, named) = (self.concept(concept)?, named.map(|names| self.one_of(names)));
        let is_bound = |node: usize| named.as_ref().and_then(|named| named.get(node)).copied().unwrap_or(TRUE);
        let mut twins = Vec::new();
        for [one, other] in (0..self.size).array_combinations() {
            let mut bits = vec![members[one], members[other], is_bound(one), is_bound(other)];
            for column in columns {
                self.afford(column[one].len())?;
                let shared = column[one].iter().map(|&(to, bit)| [bit, entry(&column[other], to), is_bound(to)]);
                let shared = shared.map(|bits| self.circuit.and(bits)).collect_vec();
                bits.push(self.circuit.or(shared));
            }
            twins.push(self.circuit.and(bits));
        }
        Ok(twins)
    }
}

fn entries(matrix: &[Row]) -> Vec<Bit> {
    matrix.iter().flatten().map(|&(_, bit)| bit).collect()
}
