//! A planning task in PDDL, whose conditions may ask what an ontology and the state entail.

use indexmap::{IndexMap, IndexSet};
use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;

use crate::datalog::{Term, Tuple};
use crate::logic::{Name, Predicate, Query};

/// A place in [`Task::variables`]. Each quantifier and each parameter has its own.
pub type Variable = usize;

#[derive(Default)]
pub struct Task {
    pub domain: String,
    pub problem: String,
    /// The names of the objects and constants, as PDDL has them.
    pub objects: IndexMap<Name, String>,
    /// The objects that some variable may take.
    pub sorts: IndexSet<Vec<Name>>,
    /// The name of each, and its place in `sorts`.
    pub variables: Vec<(String, usize)>,
    pub predicates: IndexMap<String, Declaration>,
    pub actions: Vec<Action>,
    pub axioms: Vec<Axiom>,
    pub init: Vec<(usize, Tuple)>,
    pub goal: Condition,
    /// What the `mko` conditions ask.
    pub queries: Vec<Query>,
}

pub struct Declaration {
    pub arity: usize,
    pub is_derived: bool,
    /// The class or property that its facts are to the ontology.
    pub meaning: Option<Predicate>,
}

/// A predicate, by its place, and its arguments.
#[derive(Clone)]
pub struct Atom {
    pub predicate: usize,
    pub terms: Vec<Term>,
}

#[derive(Clone)]
pub enum Condition {
    Atom(Atom),
    Equal([Term; 2]),
    /// The terms are a certain answer of the query with this place. The text is the query as it was written here.
    Known(usize, Vec<Term>, String),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    Exists(Vec<Variable>, Box<Self>),
    Forall(Vec<Variable>, Box<Self>),
}

impl Default for Condition {
    fn default() -> Self {
        Self::And(Vec::new())
    }
}

pub struct Action {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub precondition: Condition,
    pub effects: Vec<Effect>,
}

/// For all values of the variables under which the condition holds, some facts are added and some deleted.
#[derive(Clone, Default)]
pub struct Effect {
    pub variables: Vec<Variable>,
    pub conditions: Vec<Condition>,
    /// Each with whether it is added. An addition wins over a deletion.
    pub changes: Vec<(Atom, bool)>,
}

/// A rule for a derived predicate.
pub struct Axiom {
    pub predicate: usize,
    pub parameters: Vec<Variable>,
    pub body: Condition,
}

/// An action, by its place, with its arguments.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Step {
    pub action: usize,
    pub arguments: Vec<Name>,
}

impl Task {
    pub fn range(&self, variable: Variable) -> &[Name] {
        &self.sorts[self.variables[variable].1]
    }

    /// The first axiom that denies a predicate which depends on the axiom's own.
    pub fn unstratified(&self) -> Option<usize> {
        let uses: Vec<_> = self.axioms.iter().map(|axiom| (axiom.predicate, axiom.body.predicates(true))).collect();
        let edges = uses.iter().flat_map(|(head, used)| used.iter().map(|&(predicate, _)| (*head, predicate)));
        let graph: DiGraphMap<usize, ()> = edges.collect();
        uses.iter().position(|(head, used)| {
            used.iter().any(|&(predicate, truth)| !truth && has_path_connecting(&graph, predicate, *head, None))
        })
    }

    pub fn spell(&self, Step { action, arguments }: &Step) -> String {
        let words = arguments.iter().flat_map(|object| [" ", &self.objects[object]]);
        format!("({}{})", self.actions[*action].name, words.collect::<String>())
    }
}

impl Condition {
    /// Itself, if it is no conjunction.
    pub fn conjuncts(&self) -> Vec<&Self> {
        if let Self::And(parts) = self { parts.iter().flat_map(Self::conjuncts).collect() } else { vec![self] }
    }

    /// Those outside `mko`, each with the truth that helps the whole to have `truth`.
    pub fn predicates(&self, truth: bool) -> Vec<(usize, bool)> {
        match self {
            Self::Atom(atom) => vec![(atom.predicate, truth)],
            Self::Equal(_) | Self::Known(..) => Vec::new(),
            Self::Not(inner) => inner.predicates(!truth),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(|part| part.predicates(truth)).collect(),
            Self::Exists(_, inner) | Self::Forall(_, inner) => inner.predicates(truth),
        }
    }

    pub fn free_variables(&self) -> IndexSet<Variable> {
        let variables = |terms: &[Term]| terms.iter().filter_map(|term| term.variable()).collect();
        match self {
            Self::Atom(Atom { terms, .. }) | Self::Known(_, terms, _) => variables(terms),
            Self::Equal(terms) => variables(terms),
            Self::Not(inner) => inner.free_variables(),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::free_variables).collect(),
            Self::Exists(bound, inner) | Self::Forall(bound, inner) => {
                inner.free_variables().into_iter().filter(|variable| !bound.contains(variable)).collect()
            }
        }
    }
}

impl Effect {
    pub fn free_variables(&self) -> impl Iterator<Item = Variable> {
        let changed = self.changes.iter().flat_map(|(atom, _)| &atom.terms).filter_map(|term| term.variable());
        self.conditions.iter().flat_map(Condition::free_variables).chain(changed)
    }
}
