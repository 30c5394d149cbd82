//! `holds(…)` in a circuit. Each comparison of particular values is an input. The concrete domain checks the inputs of
//! a solution, and what it refutes becomes a clause.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::encoder::{Encoder, Row, Vector};
use super::palette::{Source, sources_of};
use crate::circuit::{Bit, TRUE};
use crate::data::{Conjunction, Constraint, Relation, Value};
use crate::logic::{Axiom, Characteristic, Comparison, Operand, Predicate, RoleNode};
use crate::reason::Stop;

#[derive(Default)]
pub struct Comparisons {
    /// A literal, or the one value of a data property at an element; and the slots that it may be in.
    terms: IndexMap<(Source, usize), Row, FxBuildHasher>,
    claims: IndexMap<(Relation, Vec<usize>), Claim, FxBuildHasher>,
    /// The values that the last solution gave to slots.
    pub values: FxHashMap<usize, Value>,
    /// Whether a compared property was kept to one known value, though no premise says so.
    pub leaves_models_out: bool,
}

/// That a relation holds of some terms.
struct Claim {
    bit: Bit,
    /// Its truth matters only if one of these is true.
    uses: Vec<Bit>,
}

impl Encoder<'_> {
    pub(super) fn comparison(&mut self, comparison: &Comparison) -> Result<Vector, Stop> {
        let relation = Relation::of(comparison);
        let operands = comparison.left.iter().chain(&comparison.right);
        let operands: Vec<_> = operands.map(|operand| self.terms_of(operand)).try_collect()?;
        let mut members = Vec::new();
        for element in 0..self.size {
            let mut ways = Vec::new();
            for choice in operands.iter().map(|terms| &terms[element]).multi_cartesian_product() {
                self.afford(4)?;
                let is_used = self.circuit.and(choice.iter().map(|&&(_, bit)| bit));
                let holds = self.claim(&relation, choice.iter().map(|&&(term, _)| term).collect(), is_used);
                ways.push(self.circuit.and([is_used, holds]));
            }
            members.push(self.circuit.or(ways));
        }
        Ok(members.into())
    }

    /// For each element, the terms that may be its values along an operand, each with the bit that says whether it is.
    fn terms_of(&mut self, operand: &Operand) -> Result<Vec<Vec<(usize, Bit)>>, Stop> {
        let path = match *operand {
            Operand::Path { ref path, .. } => path,
            Operand::Constant { literal, .. } => {
                return Ok(vec![vec![(self.term(Source::Literal(literal), 0)?, TRUE)]; self.size]);
            }
        };
        let feature = Predicate::DataProperty(path.feature);
        let (values, mut held) = (self.property(feature)?, vec![Row::new(); self.size]);
        for (holder, source) in
            (0..self.size).cartesian_product(sources_of(self.kb, &self.frame.problem.definitions, feature))
        {
            let term = self.term(source, holder)?;
            held[holder].push((term, self.meet(&self.comparisons.terms[term].clone(), &values[holder])));
        }
        let way = self.path(path.properties().take(path.steps.len()))?;
        Ok(self.compose(&way, &held)?.to_vec())
    }

    fn term(&mut self, source: Source, holder: usize) -> Result<usize, Stop> {
        let key = (source, if matches!(source, Source::Literal(_)) { 0 } else { holder });
        if let Some(known) = self.comparisons.terms.get_index_of(&key) {
            return Ok(known);
        }
        let row = match source {
            Source::Literal(literal) => self.denotation(literal),
            Source::Property(property) => {
                let row = self.property(property)?[holder].clone();
                let several = self.circuit.at_least(2, &row.iter().map(|&(_, bit)| bit).collect_vec());
                self.circuit.require(-several);
                let declares = |premise: &Axiom| {
                    matches!(*premise, Axiom::Characteristic(Characteristic::Functional, role)
                        if self.kb.expressions[role] == RoleNode::DataProperty(property.name()))
                };
                self.comparisons.leaves_models_out |= !self.frame.problem.premises.iter().any(declares);
                row
            }
        };
        Ok(self.comparisons.terms.insert_full(key, row).0)
    }

    fn claim(&mut self, relation: &Relation, terms: Vec<usize>, is_used: Bit) -> Bit {
        if let Some(is_same) = relation.identity() {
            let same = self.same_value(terms[0], terms[1]);
            return if is_same { same } else { -same };
        }
        let slots = terms.iter().flat_map(|&term| &self.comparisons.terms[term]);
        for &(_, bit) in slots.filter(|&&(node, _)| self.palette.cell_of(node - self.size).values.is_none()) {
            self.circuit.require_any([-is_used, -bit]);
            self.comparisons.leaves_models_out = true;
        }
        let claim = self.comparisons.claims.entry((relation.clone(), terms));
        let claim = claim.or_insert_with(|| Claim { bit: self.circuit.input(), uses: Vec::new() });
        claim.uses.push(is_used);
        claim.bit
    }

    fn same_value(&mut self, one: usize, other: usize) -> Bit {
        let [one, other] = [one, other].map(|term| self.comparisons.terms[term].clone());
        self.meet(&one, &other)
    }

    /// Right after a solution, finds values under which its claims are true. If there are none, it rules out the cause.
    pub(super) fn choose_values(&mut self) -> Result<bool, Stop> {
        let (circuit, comparisons) = (&self.circuit, &self.comparisons);
        let claims = comparisons.claims.iter().filter(|(_, claim)| claim.uses.iter().any(|&bit| circuit.value(bit)));
        let (mut terms, mut conjunction, mut causes) = (IndexSet::<_>::new(), Conjunction::default(), Vec::new());
        for ((relation, arguments), &Claim { bit, .. }) in claims {
            let (arguments, holds) =
                (arguments.iter().map(|&term| terms.insert_full(term).0).collect(), circuit.value(bit));
            conjunction.constraints.push(Constraint { predicate: relation.clone(), arguments, holds });
            causes.push(bit);
        }
        let slot = |&term: &usize| {
            comparisons.terms[term].iter().find(|&&(_, bit)| circuit.value(bit)).map(|it| it.0 - self.size)
        };
        let slots = terms.iter().map(|term| slot(term).expect("a term in use has a value")).collect_vec();
        let cells = slots.iter().map(|&slot| self.palette.cell_of(slot)).collect_vec();
        conjunction.ranges.extend(cells.iter().map(|cell| cell.values.clone().expect("no opaque value is compared")));
        for [one, other] in
            (0..terms.len()).array_combinations().filter(|&[one, other]| cells[one].slots == cells[other].slots)
        {
            conjunction.constraints.push(Constraint::identity([one, other], slots[one] == slots[other]));
        }

        let (domain, budget) = (self.frame.domain, self.frame.budget);
        let solution = if terms.is_empty() { Some(Vec::new()) } else { domain.solve(&conjunction, budget)? };
        if let Some(values) = solution {
            self.comparisons.values = slots.into_iter().zip(values).collect();
            return Ok(true);
        }
        let (core, mut clause) = (domain.core(&conjunction, budget)?, Vec::new());
        for place in core.constraints {
            let Constraint { ref arguments, holds, .. } = conjunction.constraints[place];
            let bit =
                causes.get(place).copied().unwrap_or_else(|| self.same_value(terms[arguments[0]], terms[arguments[1]]));
            clause.push(if holds { -bit } else { bit });
        }
        for variable in core.ranges {
            let row = &self.comparisons.terms[terms[variable]];
            let in_cell = row.iter().filter(|(node, _)| cells[variable].slots.contains(&(node - self.size)));
            clause.push(-self.circuit.or(in_cell.map(|&(_, bit)| bit)));
        }
        self.circuit.require_any(clause);
        Ok(false)
    }
}
