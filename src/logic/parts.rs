//! All that an axiom is made of, for callers that only ask what occurs in it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Axiom, Concept, ConceptNode, Expressions, Name, Role, RoleNode};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Part {
    Concept(Concept),
    Role(Role),
    /// An individual, or the literal of an assertion.
    Element(Name),
}

impl Axiom {
    /// The axioms and assertions that this formula joins, or itself if it is no formula.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Not(inner) => inner.leaves(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::leaves).collect(),
            _ => vec![self],
        }
    }

    /// The parts right below a leaf, in the order in which they are written.
    pub fn operands(&self) -> Vec<Part> {
        axiom_operands(self)
    }

    /// Whether this speaks of individuals, and not of all elements.
    pub fn is_assertion(&self) -> bool {
        let is_plain = |leaf| matches!(leaf, &Self::Member(..) | Self::Related(..) | Self::Same(_) | Self::Distinct(_));
        self.leaves().into_iter().all(is_plain)
    }
}

impl Expressions {
    /// The parts of `axiom` at any depth, each once.
    pub fn parts_of(&self, axiom: &Axiom) -> impl Iterator<Item = Part> + use<> {
        self.within(axiom.leaves().into_iter().flat_map(Axiom::operands))
    }

    /// These parts and all below them, each once.
    pub fn within<I: IntoIterator<Item = Part>>(&self, parts: I) -> indexmap::set::IntoIter<Part> {
        let mut found: IndexSet<Part, FxBuildHasher> = parts.into_iter().collect();
        let mut next = 0;
        while let Some(&part) = found.get_index(next) {
            found.extend(self.operands(part));
            next += 1;
        }
        found.into_iter()
    }

    /// The parts right below `part`, in the order in which they are written.
    pub fn operands(&self, part: Part) -> Vec<Part> {
        match part {
            Part::Concept(concept) => concept_operands(&self[concept]),
            Part::Role(role) => role_operands(&self[role]),
            Part::Element(_) => Vec::new(),
        }
    }
}

fn all<T: Copy>(items: &[T], part: fn(T) -> Part) -> Vec<Part> {
    items.iter().copied().map(part).collect()
}

fn axiom_operands(leaf: &Axiom) -> Vec<Part> {
    use Axiom::*;
    match *leaf {
        SubClass(sub, sup) => all(&[sub, sup], Part::Concept),
        Equivalent(ref concepts) | Disjoint(ref concepts) => all(concepts, Part::Concept),
        SubRole(sub, sup) => all(&[sub, sup], Part::Role),
        EquivalentRoles(ref roles) | DisjointRoles(ref roles) => all(roles, Part::Role),
        Domain(role, concept) | Range(role, concept) => vec![Part::Role(role), Part::Concept(concept)],
        ValueRange(role, _) | Characteristic(_, role) => vec![Part::Role(role)],
        HasKey(concept, ref roles) => [vec![Part::Concept(concept)], all(roles, Part::Role)].concat(),
        Key(concept, _) => vec![Part::Concept(concept)],
        Member(concept, member) => vec![Part::Concept(concept), Part::Element(member)],
        Related(role, from, to) => vec![Part::Role(role), Part::Element(from), Part::Element(to)],
        Same(ref names) | Distinct(ref names) => all(names, Part::Element),
        DatatypeDefinition(..) | Not(_) | And(_) | Or(_) => Vec::new(),
    }
}

fn concept_operands(node: &ConceptNode) -> Vec<Part> {
    use ConceptNode::*;
    match *node {
        Thing | Nothing | Class(_) | Holds(_) => Vec::new(),
        OneOf(ref names) => all(names, Part::Element),
        Not(inner) => vec![Part::Concept(inner)],
        And(ref parts) | Or(ref parts) => all(parts, Part::Concept),
        Some(role, filler) | Only(role, filler) | AtLeast(_, role, filler) | AtMost(_, role, filler) => {
            vec![Part::Role(role), Part::Concept(filler)]
        }
        HasSelf(role) | SomeValue(role, _) | OnlyValues(role, _) => vec![Part::Role(role)],
        AtLeastValues(_, role, _) | AtMostValues(_, role, _) => vec![Part::Role(role)],
    }
}

fn role_operands(node: &RoleNode) -> Vec<Part> {
    use RoleNode::*;
    match *node {
        Property(_) | DataProperty(_) | Universal | UniversalData | ValueTest(_) => Vec::new(),
        Pairs(ref pairs) => pairs.iter().flat_map(|&(from, to)| [from, to]).map(Part::Element).collect(),
        Test(concept) => vec![Part::Concept(concept)],
        Inverse(role) | Star(role) => vec![Part::Role(role)],
        Union(ref parts) | Sequence(ref parts) | Intersection(ref parts) => all(parts, Part::Role),
        Difference(left, right) => all(&[left, right], Part::Role),
    }
}
