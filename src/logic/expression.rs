//! Concepts, roles and data ranges. Equal expressions are stored once, so an expression is a small copyable index.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{FeaturePath, Name};

/// The largest number in a counting restriction.
pub const MAX_COUNT: u64 = 1_000_000_000_000_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Concept(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Role(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct DataRange(u32);

/// `R value a` is `R some {a}`, and `exactly` is `min` and `max`.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum ConceptNode {
    Thing,
    Nothing,
    Class(Name),
    OneOf(Vec<Name>),
    Not(Concept),
    And(Vec<Concept>),
    Or(Vec<Concept>),
    Some(Role, Concept),
    Only(Role, Concept),
    AtLeast(u64, Role, Concept),
    AtMost(u64, Role, Concept),
    HasSelf(Role),
    /// In the four data restrictions, the role is a single step over data properties.
    SomeValue(Role, DataRange),
    OnlyValues(Role, DataRange),
    AtLeastValues(u64, Role, DataRange),
    AtMostValues(u64, Role, DataRange),
    Holds(Box<Comparison>),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum RoleNode {
    /// An object property.
    Property(Name),
    /// A data property. It shares nothing with an object property of the same name.
    DataProperty(Name),
    /// `owl:topObjectProperty`.
    Universal,
    /// `owl:topDataProperty`.
    UniversalData,
    Pairs(Vec<(Name, Name)>),
    Test(Concept),
    /// Only queries have it: stays on a value in the range.
    ValueTest(DataRange),
    Inverse(Role),
    /// Of nothing, the bottom role.
    Union(Vec<Role>),
    /// Of nothing, the identity. `R?` is a union with that, and `R+` is `R/R*`.
    Sequence(Vec<Role>),
    Intersection(Vec<Role>),
    Difference(Role, Role),
    Star(Role),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum DataRangeNode {
    /// `rdfs:Literal`.
    Any,
    Datatype(Name),
    /// A datatype, and the literal that each facet is given.
    Restriction(Name, Vec<(Facet, Name)>),
    OneOf(Vec<Name>),
    Not(DataRange),
    And(Vec<DataRange>),
    Or(Vec<DataRange>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Facet {
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    Length,
    MinLength,
    MaxLength,
    Pattern,
    LangRange,
    TotalDigits,
    FractionDigits,
}

/// `holds(left comparator right)`. Each side is a sum.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Comparison {
    pub left: Vec<Operand>,
    pub comparator: Comparator,
    pub right: Vec<Operand>,
}

/// The sign between the two sides of `holds(…)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Comparator {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `!=`
    Different,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Operand {
    Path { negated: bool, path: FeaturePath },
    Constant { negated: bool, literal: Name },
}

/// The store of expressions. Index it with a [`Concept`], a [`Role`] or a [`DataRange`] to get the node.
#[derive(Clone, Default)]
pub struct Expressions {
    concepts: IndexSet<ConceptNode, FxBuildHasher>,
    roles: IndexSet<RoleNode, FxBuildHasher>,
    ranges: IndexSet<DataRangeNode, FxBuildHasher>,
}

impl Expressions {
    pub fn concept(&mut self, node: ConceptNode) -> Concept {
        Concept(self.concepts.insert_full(node).0 as u32)
    }

    pub fn role(&mut self, node: RoleNode) -> Role {
        Role(self.roles.insert_full(node).0 as u32)
    }

    pub fn range(&mut self, node: DataRangeNode) -> DataRange {
        DataRange(self.ranges.insert_full(node).0 as u32)
    }

    pub fn concepts(&self) -> impl Iterator<Item = Concept> + use<> {
        (0..self.concepts.len() as u32).map(Concept)
    }

    pub fn roles(&self) -> impl Iterator<Item = Role> + use<> {
        (0..self.roles.len() as u32).map(Role)
    }

    pub fn ranges(&self) -> impl Iterator<Item = DataRange> + use<> {
        (0..self.ranges.len() as u32).map(DataRange)
    }

    /// No concept that has a range may be used afterwards.
    pub fn forget_ranges(&mut self) {
        self.ranges.clear();
    }

    /// `R+`
    pub fn plus(&mut self, role: Role) -> Role {
        let star = self.role(RoleNode::Star(role));
        self.role(RoleNode::Sequence(vec![role, star]))
    }

    /// `R?`
    pub fn optional(&mut self, role: Role) -> Role {
        let identity = self.role(RoleNode::Sequence(Vec::new()));
        self.role(RoleNode::Union(vec![role, identity]))
    }

    /// Whether `role` takes exactly one step, with tests at either end at most.
    pub fn is_single_step(&self, role: Role) -> bool {
        match &self[role] {
            RoleNode::Property(_) | RoleNode::DataProperty(_) | RoleNode::Pairs(_) => true,
            RoleNode::Universal | RoleNode::UniversalData => true,
            RoleNode::Test(_) | RoleNode::ValueTest(_) | RoleNode::Star(_) => false,
            &RoleNode::Inverse(role) => self.is_single_step(role),
            &RoleNode::Difference(left, right) => self.is_single_step(left) && self.is_single_step(right),
            RoleNode::Union(parts) | RoleNode::Intersection(parts) => parts.iter().all(|&p| self.is_single_step(p)),
            RoleNode::Sequence(parts) => {
                let mut steps = parts.iter().filter(|&&p| !matches!(self[p], RoleNode::Test(_)));
                steps.next().is_some_and(|&step| self.is_single_step(step)) && steps.next().is_none()
            }
        }
    }
}

impl Index<Concept> for Expressions {
    type Output = ConceptNode;

    fn index(&self, concept: Concept) -> &ConceptNode {
        &self.concepts[concept.0 as usize]
    }
}

impl Index<Role> for Expressions {
    type Output = RoleNode;

    fn index(&self, role: Role) -> &RoleNode {
        &self.roles[role.0 as usize]
    }
}

impl Index<DataRange> for Expressions {
    type Output = DataRangeNode;

    fn index(&self, range: DataRange) -> &DataRangeNode {
        &self.ranges[range.0 as usize]
    }
}
