//! The types that elements may have, and the edges that may join them, as one circuit.
//!
//! The circuit has a copy of every concept for each *side*: the two ends of an edge, and each term. Any two elements of a
//! model, even an element and itself, give a solution.

use arbory_automata::{Budget, Exhausted};
use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use crate::circuit::{Bit, Circuit, FALSE, TRUE};
use crate::finite::polarity::operands;
use crate::logic::{Axiom, Concept, ConceptNode, Expressions, Name, Part, Role, RoleNode};

/// The sides that are the ends of the edge. Those of the terms follow.
pub const ENDS: [usize; 2] = [0, 1];

/// The most clauses that may tie the sides to the terms.
const MOST_TIES: usize = 2_000_000;

/// A place in [`Types::bits`].
pub type Feature = usize;

/// A restriction `Q min n C`.
pub struct Bound {
    pub count: u64,
    pub holds: Feature,
    /// The edge is one along `Q` to a `C`.
    pub counts: Feature,
    /// Whether the formula ever needs it to be false, and to be true.
    pub is_needed: [bool; 2],
}

pub struct Types {
    pub circuit: Circuit,
    /// For each side, a bit for each concept. The ends also have one for each bound.
    pub bits: Vec<Vec<Bit>>,
    pub concepts: usize,
    /// The concepts that are inputs of the circuit. So many `classes` come first.
    pub atoms: Vec<Feature>,
    pub classes: usize,
    pub bounds: Vec<Bound>,
    pub nominals: Vec<Feature>,
    /// What is the same for all elements of a model: which axioms are used, and the types of the terms.
    pub world: Vec<Bit>,
}

struct Builder<'a> {
    expressions: &'a mut Expressions,
    circuit: Circuit,
    terms: &'a IndexSet<Name>,
    concepts: IndexSet<Concept>,
    /// The concepts that are inputs.
    atoms: IndexSet<Concept>,
    bits: FxHashMap<(usize, Concept), Bit>,
    /// Whether a property leads from one end to the other.
    edges: FxHashMap<(Name, usize), Bit>,
    switches: Vec<Bit>,
    /// What a restriction was turned into, and whether that is its negation.
    meanings: FxHashMap<Concept, (Concept, bool)>,
    /// Parts, each with a truth that the formula may need of it.
    needs: IndexSet<(Part, bool)>,
}

impl Types {
    /// For a [reduced](super::reduce::reduced) formula. There are none if it is too large.
    pub fn new(
        expressions: &mut Expressions,
        formula: &Axiom,
        terms: &IndexSet<Name>,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let (concepts, atoms, bits, edges, switches, meanings, needs) = Default::default();
        let mut builder = Builder {
            expressions,
            circuit: Circuit::new(budget),
            terms,
            concepts,
            atoms,
            bits,
            edges,
            switches,
            meanings,
            needs,
        };
        let nominals = terms.iter().map(|&term| builder.expressions.nominal(term)).collect_vec();
        for (side, &nominal) in (ENDS.len()..).zip(&nominals) {
            let bit = builder.concept(side, nominal);
            builder.circuit.require(bit);
        }
        let holds = builder.formula(formula);
        builder.circuit.require(holds);
        let (mut bounds, mut next) = (Vec::new(), 0);
        while let Some(&concept) = builder.concepts.get_index(next) {
            budget.check()?;
            if builder.atoms.len() * terms.len().pow(2) > MOST_TIES {
                return Ok(None);
            }
            bounds.extend(builder.complete(concept).map(|(count, counts)| (count, next, counts)));
            next += 1;
        }
        Ok(Some(builder.finish(&nominals, bounds)))
    }

    /// The features of an end that are concepts.
    pub fn type_of(&self, end: &FixedBitSet) -> FixedBitSet {
        let mut features = FixedBitSet::with_capacity(self.concepts);
        features.extend(end.ones().take_while(|&feature| feature < self.concepts));
        features
    }
}

impl Builder<'_> {
    fn sides(&self) -> std::ops::Range<usize> {
        0..ENDS.len() + self.terms.len()
    }

    fn formula(&mut self, formula: &Axiom) -> Bit {
        let mut all = |parts: &[Axiom]| parts.iter().map(|part| self.formula(part)).collect_vec();
        match *formula {
            Axiom::And(ref parts) => {
                let bits = all(parts);
                self.circuit.and(bits)
            }
            Axiom::Or(ref parts) => {
                let bits = all(parts);
                self.circuit.or(bits)
            }
            Axiom::Member(concept, term) if let Some(place) = self.terms.get_index_of(&term) => {
                self.needs.insert((Part::Concept(concept), true));
                self.concept(ENDS.len() + place, concept)
            }
            Axiom::SubClass(empty, _) => {
                self.needs.insert((Part::Concept(empty), false));
                let switch = *self.switches.push_mut(self.circuit.input());
                for side in self.sides() {
                    let is_member = self.concept(side, empty);
                    self.circuit.require_any([-switch, -is_member]);
                }
                switch
            }
            _ => unreachable!("the formula is reduced"),
        }
    }

    fn concept(&mut self, side: usize, concept: Concept) -> Bit {
        use ConceptNode as C;
        if let Some(&known) = self.bits.get(&(side, concept)) {
            return known;
        }
        self.concepts.insert(concept);
        let bit = match self.expressions[concept].clone() {
            C::Thing | C::AtLeast(0, ..) => TRUE,
            C::Nothing => FALSE,
            C::Not(inner) => -self.concept(side, inner),
            C::And(parts) => -self.any(parts, |this, part| -this.concept(side, part)),
            C::Or(parts) => self.any(parts, |this, part| this.concept(side, part)),
            C::OneOf(names) if names.len() != 1 => self.any(names, |this, name| this.node(side, C::OneOf(vec![name]))),
            _ if let Some((meaning, is_negated)) = self.meaning(concept) => {
                self.meanings.insert(concept, (meaning, is_negated));
                self.concept(side, meaning) * if is_negated { -1 } else { 1 }
            }
            _ => {
                // Tried as false first, so that a type asks for no more neighbours than it must.
                self.atoms.insert(concept);
                -self.circuit.input()
            }
        };
        *self.bits.entry((side, concept)).or_insert(bit)
    }

    fn node(&mut self, side: usize, node: ConceptNode) -> Bit {
        let concept = self.expressions.concept(node);
        self.concept(side, concept)
    }

    fn any<T>(&mut self, parts: Vec<T>, bit: impl Fn(&mut Self, T) -> Bit) -> Bit {
        let bits = parts.into_iter().map(|part| bit(self, part)).collect_vec();
        self.circuit.or(bits)
    }

    fn meaning(&mut self, concept: Concept) -> Option<(Concept, bool)> {
        let opposite = match self.expressions[concept] {
            ConceptNode::AtMost(count, role, filler) => ConceptNode::AtLeast(count + 1, role, filler),
            ConceptNode::Only(role, filler) => ConceptNode::Some(role, self.expressions.not(filler)),
            ConceptNode::Some(role, filler) => return Some((self.unfolded(role, filler)?, false)),
            _ => return None,
        };
        Some((self.expressions.concept(opposite), true))
    }

    /// `role some filler` with simpler roles, unless the role is a star.
    fn unfolded(&mut self, role: Role, filler: Concept) -> Option<Concept> {
        let expressions = &mut *self.expressions;
        let some = |it: &mut Expressions, role, filler| it.concept(ConceptNode::Some(role, filler));
        Some(match expressions[role].clone() {
            _ if expressions.is_single_step(role) => expressions.concept(ConceptNode::AtLeast(1, role, filler)),
            RoleNode::Test(concept) => expressions.and([concept, filler]),
            RoleNode::Sequence(parts) => parts.into_iter().rfold(filler, |rest, part| some(expressions, part, rest)),
            RoleNode::Union(parts) => {
                let parts = parts.into_iter().map(|part| some(expressions, part, filler)).collect_vec();
                expressions.or(parts)
            }
            RoleNode::Inverse(inner) => {
                let node = expressions[inner].clone();
                let mut back = |part| expressions.simplified_role(RoleNode::Inverse(part));
                let turned = match node {
                    RoleNode::Sequence(parts) => RoleNode::Sequence(parts.into_iter().rev().map(back).collect()),
                    RoleNode::Union(parts) => RoleNode::Union(parts.into_iter().map(back).collect()),
                    RoleNode::Star(part) => RoleNode::Star(back(part)),
                    RoleNode::Inverse(part) => expressions[part].clone(),
                    test => test,
                };
                let turned = expressions.role(turned);
                some(expressions, turned, filler)
            }
            _ => return None,
        })
    }

    /// Whether a single step leads from `end` to the other end.
    fn step(&mut self, end: usize, role: Role) -> Bit {
        match self.expressions[role].clone() {
            RoleNode::Property(name) => *self.edges.entry((name, end)).or_insert_with(|| -self.circuit.input()),
            RoleNode::Inverse(inner) => self.step(1 - end, inner),
            RoleNode::Union(parts) => self.any(parts, |this, part| this.step(end, part)),
            RoleNode::Intersection(parts) => -self.any(parts, |this, part| -this.step(end, part)),
            RoleNode::Difference(kept, removed) => {
                let bits = [self.step(end, kept), -self.step(end, removed)];
                self.circuit.and(bits)
            }
            RoleNode::Pairs(pairs) => self.any(pairs, |this, (from, to)| {
                let bits =
                    [(end, from), (1 - end, to)].map(|(side, name)| this.node(side, ConceptNode::OneOf(vec![name])));
                this.circuit.and(bits)
            }),
            RoleNode::Sequence(parts) => {
                let (mut here, mut bits) = (end, Vec::new());
                for part in parts {
                    bits.push(match self.expressions[part] {
                        RoleNode::Test(concept) => self.concept(here, concept),
                        _ => self.step(std::mem::replace(&mut here, 1 - end), part),
                    });
                }
                self.circuit.and(bits)
            }
            RoleNode::Universal => TRUE,
            _ => unreachable!("a concept counts along a single step between elements"),
        }
    }

    /// Gives every side the concept. For a bound, returns its number and whether the edge counts for each end.
    fn complete(&mut self, concept: Concept) -> Option<(u64, [Bit; 2])> {
        let bits = self.sides().map(|side| self.concept(side, concept)).collect_vec();
        match self.expressions[concept] {
            // That the walk ends is left out.
            ConceptNode::Some(role, filler) if let RoleNode::Star(step) = self.expressions[role] => {
                let onward = self.expressions.concept(ConceptNode::Some(step, concept));
                self.meanings.insert(concept, (onward, false));
                for (side, bit) in bits.into_iter().enumerate() {
                    let unfolded = self.any(vec![filler, onward], |this, part| this.concept(side, part));
                    self.equate(TRUE, bit, unfolded);
                }
                None
            }
            ConceptNode::AtLeast(count @ 1.., role, filler) => {
                let counts = ENDS.map(|end| {
                    let both = [self.step(end, role), self.concept(1 - end, filler)];
                    self.circuit.and(both)
                });
                if count == 1 {
                    ENDS.into_iter().for_each(|end| self.circuit.require_any([-counts[end], bits[end]]));
                }
                Some((count, counts))
            }
            _ => None,
        }
    }

    fn equate(&mut self, condition: Bit, one: Bit, other: Bit) {
        self.circuit.require_any([-condition, -one, other]);
        self.circuit.require_any([-condition, one, -other]);
    }

    fn finish(mut self, nominals: &[Concept], bounds: Vec<(u64, Feature, [Bit; 2])>) -> Types {
        let mut next = 0;
        while let Some(&(part, truth)) = self.needs.get_index(next) {
            let meaning = if let Part::Concept(concept) = part { self.meanings.get(&concept) } else { None };
            self.needs.extend(meaning.map(|&(meaning, is_negated)| (Part::Concept(meaning), truth != is_negated)));
            self.needs.extend(operands(self.expressions, (part, truth)));
            next += 1;
        }
        let (atoms, mut world) = (std::mem::take(&mut self.atoms), std::mem::take(&mut self.switches));
        for (side, (home, &nominal), &atom) in
            iproduct!(self.sides(), (ENDS.len()..self.sides().end).zip(nominals), &atoms)
        {
            let [is_term, here, there] = [(side, nominal), (side, atom), (home, atom)].map(|key| self.bits[&key]);
            if side == home { world.push(here) } else { self.equate(is_term, here, there) }
        }
        let row = |side| self.concepts.iter().map(|&concept| self.bits[&(side, concept)]).collect_vec();
        let (mut bits, concepts) = (self.sides().map(row).collect_vec(), self.concepts.len());
        ENDS.into_iter().for_each(|end| bits[end].extend(bounds.iter().map(|(.., counts)| counts[end])));
        let bound = |((count, holds, _), counts)| {
            let is_needed =
                [false, true].map(|truth| self.needs.contains(&(Part::Concept(self.concepts[holds]), truth)));
            Bound { count, holds, counts, is_needed }
        };
        let bounds = bounds.into_iter().zip(concepts..).map(bound).collect();
        let is_class = |&atom: &Concept| matches!(self.expressions[atom], ConceptNode::Class(_));
        let classes = atoms.iter().filter(|atom| is_class(atom)).count();
        let atoms = atoms
            .iter()
            .sorted_by_key(|atom| !is_class(atom))
            .filter_map(|atom| self.concepts.get_index_of(atom))
            .collect();
        let nominals = nominals.iter().filter_map(|nominal| self.concepts.get_index_of(nominal)).collect();
        Types { circuit: self.circuit, bits, concepts, atoms, classes, bounds, nominals, world }
    }
}
