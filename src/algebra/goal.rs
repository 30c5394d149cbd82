//! What a block asks, and the form of its plan.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::class::{Class, Hole, PROPERTIES, Step};
use crate::logic::{Argument, Characteristic, Expressions, Kind, Name, Pattern, Role, RoleNode, Variable};
use crate::read::kb::syntax::Repetition;

#[derive(Clone)]
pub enum Goal {
    Atom(Atom),
    Lookup(Lookup),
    All(Vec<Goal>),
    Any(Vec<Goal>),
}

/// About elements, which may have no name.
#[derive(Clone)]
pub enum Atom {
    Fixed(Pattern),
    Member(Class, Argument),
    /// A step along the property that the variable stands for.
    Step(Variable, Argument, Argument),
    /// The variable is a new member of the class, of which nothing else is known.
    Typical(Variable, Class),
}

/// About names alone.
#[derive(Clone)]
pub enum Lookup {
    Is(Argument, Name),
    OfKind(Argument, &'static [Kind]),
    /// Both are one name, which is no individual and no value.
    Itself([Argument; 2]),
    /// A subject, a property that is none of the names, and a value.
    Annotation([Argument; 3], Vec<Name>),
    Schema(Schema),
    /// Repeats a step between its two variables, to lead from one end to the other.
    Closure {
        step: Arc<Plan>,
        between: [Variable; 2],
        repetition: Repetition,
        ends: [Argument; 2],
    },
}

#[derive(Clone)]
pub enum Schema {
    SubClass(Class, Class),
    SubProperty(Step, Step),
    Characteristic(Characteristic, Step),
}

#[derive(Clone)]
pub enum Plan {
    /// Atoms, and those of their variables that range over names.
    Matches(Vec<Atom>, Vec<Variable>),
    Lookup(Lookup),
    Join(Vec<Plan>),
    /// A row stands as often as its parts give it.
    Union(Vec<Plan>),
}

pub fn variables(arguments: impl IntoIterator<Item = Argument>) -> impl Iterator<Item = Variable> {
    arguments.into_iter().filter_map(|it| if let Argument::Variable(variable) = it { Some(variable) } else { None })
}

impl Atom {
    pub fn holes(&self) -> Vec<Hole> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Member(class, _) | Self::Typical(_, class) => class.holes(),
            Self::Step(property, ..) => vec![(*property, PROPERTIES)],
        }
    }

    pub fn arguments(&self) -> Vec<Argument> {
        match *self {
            Self::Fixed(ref pattern) => pattern.arguments(),
            Self::Member(_, member) => vec![member],
            Self::Step(_, from, to) => vec![from, to],
            Self::Typical(member, _) => vec![Argument::Variable(member)],
        }
    }
}

impl Lookup {
    fn variables(&self) -> Vec<Variable> {
        let holes = match self {
            Self::Is(name, _) | Self::OfKind(name, _) => return variables([*name]).collect(),
            Self::Annotation(triple, _) => return variables(*triple).collect(),
            Self::Itself(ends) | Self::Closure { ends, .. } => return variables(*ends).collect(),
            Self::Schema(Schema::SubClass(sub, sup)) => [sub.holes(), sup.holes()].concat(),
            Self::Schema(Schema::SubProperty(sub, sup)) => [sub.holes(), sup.holes()].concat(),
            Self::Schema(Schema::Characteristic(_, step)) => step.holes(),
        };
        holes.into_iter().map(|(variable, _)| variable).collect()
    }
}

impl Goal {
    /// The goal as the body of one query, if it is that plain.
    pub fn pattern(&self) -> Option<Pattern> {
        let all = |parts: &[Self], join: fn(Vec<Pattern>) -> Pattern| match parts {
            [only] => only.pattern(),
            _ => parts.iter().map(Self::pattern).collect::<Option<_>>().map(join),
        };
        match self {
            Self::Atom(Atom::Fixed(pattern)) => Some(pattern.clone()),
            Self::Atom(_) | Self::Lookup(_) => None,
            Self::All(parts) => all(parts, Pattern::And),
            Self::Any(parts) => all(parts, Pattern::Or),
        }
    }

    /// With repeats.
    pub fn variables(&self) -> Vec<Variable> {
        match self {
            Self::Atom(atom) => variables(atom.arguments()).chain(self.named()).collect(),
            Self::Lookup(lookup) => lookup.variables(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::variables).collect(),
        }
    }

    /// The variables that can only stand for names, whatever is chosen.
    pub fn named(&self) -> Vec<Variable> {
        match self {
            Self::Atom(atom) => atom.holes().into_iter().map(|(variable, _)| variable).collect(),
            Self::Lookup(lookup) => lookup.variables(),
            Self::All(parts) => parts.iter().flat_map(Self::named).collect(),
            Self::Any(_) => Vec::new(),
        }
    }

    /// Lets a walk of no step stay on a class or an annotation's value, where another part of the goal finds one.
    /// So may a pattern `beside` the goal, unless that would take a union apart.
    pub fn with_idle_walks(self, beside: Vec<Variable>, expressions: &Expressions) -> Self {
        let beside = if self.has_choice() { Vec::new() } else { beside };
        let found = self.leaves().into_iter().flat_map(Self::named).chain(beside).collect();
        self.idle_on(&found, expressions)
    }

    fn has_choice(&self) -> bool {
        match self {
            Self::Any(parts) if parts.len() > 1 => true,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_choice),
            Self::Atom(_) | Self::Lookup(_) => false,
        }
    }

    /// What its atoms have in the place of an individual or a value.
    pub fn elements(&self) -> Vec<Argument> {
        let atoms =
            self.leaves().into_iter().filter_map(|it| if let Self::Atom(atom) = it { Some(atom) } else { None });
        atoms.flat_map(Atom::arguments).collect()
    }

    fn leaves(&self) -> Vec<&Self> {
        if let Self::All(parts) | Self::Any(parts) = self {
            parts.iter().flat_map(Self::leaves).collect()
        } else {
            vec![self]
        }
    }

    fn idle_on(self, found: &BTreeSet<Variable>, expressions: &Expressions) -> Self {
        let all = |parts: Vec<Self>| parts.into_iter().map(|part| part.idle_on(found, expressions)).collect();
        match self {
            Self::All(parts) => Self::All(all(parts)),
            Self::Any(parts) => Self::Any(all(parts)),
            Self::Atom(Atom::Fixed(Pattern::Path(
                role,
                from @ Argument::Variable(start),
                to @ Argument::Variable(end),
            ))) if (found.contains(&start) || found.contains(&end)) && may_idle(role, expressions) => {
                Self::Any(vec![self, Self::Lookup(Lookup::Itself([from, to]))])
            }
            leaf => leaf,
        }
    }

    /// The variables that stand for typical members.
    pub fn typical(&self) -> Vec<Variable> {
        match self {
            Self::Atom(Atom::Typical(member, _)) => vec![*member],
            Self::Atom(_) | Self::Lookup(_) => Vec::new(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::typical).collect(),
        }
    }

    /// The branches of a choice, and of the choices among them.
    pub fn branches(self) -> Vec<Self> {
        match self {
            Self::Any(parts) => parts.into_iter().flat_map(Self::branches).collect(),
            Self::All(mut parts) if parts.len() == 1 => parts.remove(0).branches(),
            other => vec![other],
        }
    }
}

fn may_idle(role: Role, expressions: &Expressions) -> bool {
    match &expressions[role] {
        RoleNode::Star(_) => true,
        &RoleNode::Inverse(inner) => may_idle(inner, expressions),
        RoleNode::Sequence(parts) => parts.iter().all(|&part| may_idle(part, expressions)),
        RoleNode::Union(parts) => parts.iter().any(|&part| may_idle(part, expressions)),
        _ => false,
    }
}
