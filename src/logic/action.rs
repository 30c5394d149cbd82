//! Actions on a database, after Ahmetaj, Calvanese, Ortiz and Šimkus, "Managing Change in Graph-structured Data Using
//! Description Logics".

use super::{Axiom, Concept, ConceptNode, Expressions, Name, Origin, Part, Role, RoleNode};

/// A name that a database gives an extent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Predicate {
    Class(Name),
    Property(Name),
    DataProperty(Name),
}

impl Predicate {
    pub fn name(self) -> Name {
        let (Self::Class(name) | Self::Property(name) | Self::DataProperty(name)) = self;
        name
    }

    /// Another predicate of the same kind.
    pub fn renamed(self, name: Name) -> Self {
        match self {
            Self::Class(_) => Self::Class(name),
            Self::Property(_) => Self::Property(name),
            Self::DataProperty(_) => Self::DataProperty(name),
        }
    }

    pub fn extent(self, expressions: &mut Expressions) -> Extent {
        match self {
            Self::Class(name) => Extent::Members(expressions.concept(ConceptNode::Class(name))),
            Self::Property(name) => Extent::Pairs(expressions.role(RoleNode::Property(name))),
            Self::DataProperty(name) => Extent::Pairs(expressions.role(RoleNode::DataProperty(name))),
        }
    }
}

/// A fact of a database. That of a class has its member as subject and as object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Atom<T = Name> {
    pub predicate: Predicate,
    pub subject: T,
    pub object: T,
}

impl<T> Atom<T> {
    pub fn map<U>(self, mut rename: impl FnMut(T) -> U) -> Atom<U> {
        Atom { predicate: self.predicate, subject: rename(self.subject), object: rename(self.object) }
    }
}

impl Atom {
    pub fn axiom(self, expressions: &mut Expressions) -> Axiom {
        match self.predicate.extent(expressions) {
            Extent::Members(class) => Axiom::Member(class, self.subject),
            Extent::Pairs(property) => Axiom::Related(property, self.subject, self.object),
        }
    }
}

/// An expression for what a predicate holds of. The role is a single step.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Extent {
    Members(Concept),
    Pairs(Role),
}

impl From<Extent> for Part {
    fn from(extent: Extent) -> Self {
        match extent {
            Extent::Members(concept) => Self::Concept(concept),
            Extent::Pairs(role) => Self::Role(role),
        }
    }
}

/// `predicate += extent`, or `predicate -= extent`.
#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub predicate: Predicate,
    pub adds: bool,
    pub extent: Extent,
}

#[derive(Clone, Debug)]
pub enum Update {
    Assign(Assignment),
    If { condition: Axiom, then: Vec<Update>, otherwise: Vec<Update> },
}

#[derive(Clone, Debug)]
pub struct Action {
    pub name: String,
    /// They are [variables](super::Names::variable), and stand wherever an individual may.
    pub parameters: Vec<Name>,
    pub body: Vec<Update>,
    pub origin: Origin,
}

impl Action {
    /// The updates at any depth.
    pub fn updates(&self) -> Vec<&Update> {
        let (mut found, mut pending) = (Vec::new(), Vec::from_iter(self.body.iter().rev()));
        while let Some(update) = pending.pop() {
            if let Update::If { then, otherwise, .. } = update {
                pending.extend(then.iter().chain(otherwise).rev());
            }
            found.push(update);
        }
        found
    }
}

/// An action, by its place in the knowledge base, with an individual or a variable for each parameter.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Call {
    pub action: usize,
    pub arguments: Vec<Name>,
}
