//! Refutation by counting, after Calvanese, "Finite Model Reasoning in Description Logics", and Lutz, Sattler and
//! Tendera, "The Complexity of Finite Model Reasoning in Description Logics".
//!
//! A finite model has some number of elements of each type, and of edges of each kind. An edge is counted from both of its
//! ends, so the numbers obey linear inequalities that an infinite model can escape:
//!
//! ```text
//! t has `Q min n C`        edges along Q from t to a C  ≥  n · elements of t
//! t has `Q max n C`        edges along Q from t to a C  ≤  n · elements of t
//! a is a term              elements that are a          =  1
//! ```
//!
//! There are exponentially many types, so none is listed ahead. An inequality is added when a solution breaks it, summed
//! over as many types as still break it. When there is no solution, the SAT solver looks for a type or an edge that
//! escapes Farkas's certificate. If none does, those that the certificate charges cannot exist.

mod inequality;
mod reduce;
mod types;
mod weights;

use arbory_automata::counting::{BigInt, Cone, Ray};
use arbory_automata::{Budget, Counter, Exhausted, Stage};
use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use num_traits::{ToPrimitive, Zero};

use self::inequality::{Inequality, Unknown};
use self::types::{ENDS, Types};
use self::weights::is_at_least;
use crate::circuit::Bit;
use crate::logic::{Axiom, KnowledgeBase, Signature};

/// Each term has a copy of the circuit.
const MOST_TERMS: usize = 64;

/// Whether the inequalities show that `axioms` have no finite model.
pub fn refutes(kb: &mut KnowledgeBase, axioms: &[Axiom], budget: &Budget) -> Result<bool, Exhausted> {
    let _timing = budget.enter(Stage::Inequalities);
    if Signature::of(kb, axioms).terms().count() > MOST_TERMS {
        return Ok(false);
    }
    let formula = reduce::reduced(kb, axioms);
    let mut terms: IndexSet<_> = Signature::of(kb, [&formula]).terms().collect();
    if terms.is_empty() {
        // A model is never empty.
        terms.insert(kb.names.fresh_variable());
    }
    let Some(mut types) = Types::new(&mut kb.expressions, &formula, &terms, budget)? else { return Ok(false) };
    let one_each = types.nominals.iter().cartesian_product([1, -1]).map(|(&nominal, sign)| Inequality {
        constant: -sign,
        cube: vec![(nominal, true)],
        per_element: sign,
        per_edge: None,
        is_kept: true,
    });
    let (inequalities, (cone, unknowns, world)) = (one_each.collect(), Default::default());
    let likely = inequality::likely(&mut types)?;
    let mut system = System { types, likely, inequalities, cone, unknowns, world, budget };
    while system.types.circuit.solve(&[])? {
        if !system.refutes_world()? {
            return Ok(false);
        }
    }
    Ok(true)
}

struct System<'a> {
    types: Types,
    likely: Vec<Inequality>,
    inequalities: Vec<Inequality>,
    cone: Cone,
    /// Each with whether it may still exist.
    unknowns: IndexMap<Unknown, bool>,
    /// The case at hand.
    world: Vec<Bit>,
    budget: &'a Budget,
}

impl System<'_> {
    /// Right after a solution of the circuit, rules out its world if it can.
    fn refutes_world(&mut self) -> Result<bool, Exhausted> {
        let circuit = &self.types.circuit;
        self.world = self.types.world.iter().map(|&bit| if circuit.value(bit) { bit } else { -bit }).collect();
        (self.cone, self.unknowns) = Default::default();
        self.inequalities.retain(|inequality| inequality.is_kept);
        self.inequalities.iter().for_each(|_| self.cone.add_sum([]));
        let one = self.unknown(Vec::new());
        self.cone.demand(one);
        let named = (ENDS.len()..self.types.bits.len()).map(|side| self.end(side)).collect_vec();
        named.into_iter().for_each(|end| _ = self.element(&end));
        loop {
            match self.cone.solve(self.budget)? {
                Ray::Solution(numbers) if self.add_broken(&numbers) || self.demand_ends(&numbers) => {}
                Ray::Solution(_) => return Ok(false),
                Ray::Farkas(weights) => match self.answer(&weights)? {
                    Some(true) => {}
                    outcome => return Ok(outcome.is_some()),
                },
            }
        }
    }

    fn unknown(&mut self, unknown: Unknown) -> usize {
        self.unknowns.get_index_of(&unknown).unwrap_or_else(|| {
            self.budget.count(Counter::Unknowns, 1);
            self.cone.add_unknown(self.inequalities.iter().map(|inequality| inequality.factor(&unknown)));
            self.unknowns.insert_full(unknown, true).0
        })
    }

    fn element(&mut self, end: &FixedBitSet) -> usize {
        self.unknown(vec![self.types.type_of(end)])
    }

    /// In the last solution of the circuit.
    fn end(&self, side: usize) -> FixedBitSet {
        let bits = &self.types.bits[side];
        let mut features = FixedBitSet::with_capacity(bits.len());
        features.extend(bits.iter().positions(|&bit| self.types.circuit.value(bit)));
        features
    }

    /// Adds inequalities that the numbers break, if there are any.
    fn add_broken(&mut self, numbers: &[BigInt]) -> bool {
        let used = self.unknowns.keys().zip(numbers).filter(|(_, number)| !number.is_zero()).collect_vec();
        let broken = inequality::broken(&self.types, &self.likely, &used);
        for inequality in &broken {
            self.cone.add_sum(self.unknowns.keys().map(|unknown| inequality.factor(unknown)));
        }
        self.inequalities.extend_from_slice(&broken);
        !broken.is_empty()
    }

    /// An edge needs elements at its ends, though the inequalities let any number of edges share them.
    fn demand_ends(&mut self, numbers: &[BigInt]) -> bool {
        let used = self.unknowns.keys().zip(numbers).filter(|(_, number)| !number.is_zero());
        let ends: IndexSet<_> =
            used.flat_map(|(unknown, _)| unknown.iter().map(|end| self.types.type_of(end))).collect();
        let missing = ends.iter().map(|end| self.element(end)).filter(|&it| numbers.get(it).is_none_or(Zero::is_zero));
        let missing = missing.collect_vec();
        missing.iter().for_each(|&element| self.cone.demand(element));
        !missing.is_empty()
    }

    /// Adds unknowns that escape a certificate, or else learns from it. Tells whether the world may still have a model,
    /// unless the weights are too large to handle.
    fn answer(&mut self, weights: &[BigInt]) -> Result<Option<bool>, Exhausted> {
        let Some(weights) = weights.iter().map(|weight| weight.to_i32().map(i128::from)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let Some(escapes) =
            [&ENDS[..1], &ENDS].into_iter().map(|sides| self.total(&weights, sides, 1)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let escapes = self.types.circuit.or(escapes);
        if self.is_possible([escapes])? {
            let ends = ENDS.map(|end| self.end(end));
            ends.iter().for_each(|end| _ = self.element(end));
            self.unknown(ends.into());
            return Ok(Some(true));
        }

        self.budget.count(Counter::Cuts, 1);
        self.inequalities.iter_mut().zip(&weights).for_each(|(inequality, &weight)| inequality.is_kept |= weight != 0);
        let elsewhere =
            self.world.iter().filter(|&&bit| self.types.circuit.is_to_blame(bit)).map(|&bit| -bit).collect_vec();
        if self.inequalities.iter().zip(&weights).map(|(inequality, weight)| inequality.constant * weight).sum::<i128>()
            < 0
        {
            self.types.circuit.require_any(elsewhere);
            return Ok(Some(false));
        }
        for sides in (0..self.types.bits.len()).map(|side| vec![side]).chain([ENDS.into()]) {
            let Some(is_free) = self.total(&weights, &sides, 0) else { return Ok(None) };
            self.types.circuit.require_any(elsewhere.iter().copied().chain([is_free]));
        }
        if !self.is_possible([])? {
            return Ok(Some(false));
        }
        self.forbid_impossible().map(|()| Some(true))
    }

    /// Whether an element on one side, or the edge between two, adds at least so much to the weighted inequalities.
    fn total(&mut self, weights: &[i128], sides: &[usize], least: i128) -> Option<Bit> {
        let Types { circuit, bits, .. } = &mut self.types;
        let weighted = self.inequalities.iter().zip(weights).filter(|&(_, &weight)| weight != 0);
        let terms = weighted.cartesian_product(sides).filter_map(|((inequality, weight), &side)| {
            let (factor, cube) = inequality.share(sides.len())?;
            Some((
                circuit.and(cube.map(|(it, truth)| if truth { bits[side][it] } else { -bits[side][it] })),
                factor * weight,
            ))
        });
        let terms = terms.collect_vec();
        is_at_least(circuit, terms, least)
    }

    fn is_possible(&mut self, bits: impl IntoIterator<Item = Bit>) -> Result<bool, Exhausted> {
        self.types.circuit.solve(&self.world.iter().copied().chain(bits).collect_vec())
    }

    fn forbid_impossible(&mut self) -> Result<(), Exhausted> {
        for place in self.unknowns.values().positions(|&may_exist| may_exist).collect_vec() {
            let ends =
                self.unknowns.get_index(place).into_iter().flat_map(|(ends, _)| ends.iter().zip(&self.types.bits));
            let bits =
                ends.flat_map(|(end, bits)| (0..end.len()).map(move |it| if end[it] { bits[it] } else { -bits[it] }));
            if !self.is_possible(bits.collect_vec())? {
                self.unknowns[place] = false;
                self.cone.forbid(place);
            }
        }
        Ok(())
    }
}
