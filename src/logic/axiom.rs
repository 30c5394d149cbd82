//! What a knowledge base can state: axioms, assertions, and Boolean formulas over them.

use super::{Concept, DataRange, Name, Predicate, Role};

/// The variants follow what users write, so that a message can quote an axiom as its author would know it.
/// A role in them may be over data properties wherever OWL has the like axiom for those.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Axiom {
    SubClass(Concept, Concept),
    Equivalent(Vec<Concept>),
    Disjoint(Vec<Concept>),
    /// The left side is a single step or a chain; the right side is a single step.
    SubRole(Role, Role),
    /// `InverseObjectProperties(r s)` is `r` and `^s`.
    EquivalentRoles(Vec<Role>),
    DisjointRoles(Vec<Role>),
    Domain(Role, Concept),
    Range(Role, Concept),
    ValueRange(Role, DataRange),
    Characteristic(Characteristic, Role),
    DatatypeDefinition(Name, DataRange),
    /// OWL's key, which binds named elements.
    HasKey(Concept, Vec<Role>),
    /// A key that binds all elements.
    Key(Concept, Vec<FeaturePath>),
    Member(Concept, Name),
    /// The second name is a literal where the role ends in a data property.
    Related(Role, Name, Name),
    Same(Vec<Name>),
    Distinct(Vec<Name>),
    Not(Box<Axiom>),
    And(Vec<Axiom>),
    Or(Vec<Axiom>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Characteristic {
    Functional,
    InverseFunctional,
    Transitive,
    Symmetric,
    Asymmetric,
    Reflexive,
    Irreflexive,
}

impl Characteristic {
    /// As Manchester syntax and `.kb` text spell it.
    pub fn from_keyword(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "Functional" => Self::Functional,
            "InverseFunctional" => Self::InverseFunctional,
            "Transitive" => Self::Transitive,
            "Symmetric" => Self::Symmetric,
            "Asymmetric" => Self::Asymmetric,
            "Reflexive" => Self::Reflexive,
            "Irreflexive" => Self::Irreflexive,
            _ => return None,
        })
    }
}

/// Functional object properties, and then one functional data property.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct FeaturePath {
    pub steps: Vec<Name>,
    pub feature: Name,
}

impl FeaturePath {
    pub fn properties(&self) -> impl Iterator<Item = Predicate> {
        self.steps.iter().map(|&step| Predicate::Property(step)).chain([Predicate::DataProperty(self.feature)])
    }
}
