//! A question about finite models, with names for the expressions that it shares.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::database::Datum;
use crate::logic::{Atom, Axiom, Extent, KnowledgeBase, Name, Predicate, Signature};

/// What a predicate stands for that no database has.
#[derive(Clone, Debug)]
pub enum Meaning {
    Extent(Extent),
    /// A class that is `Thing` if the formula holds, and `Nothing` if not.
    Flag(Axiom),
    /// A class that is `Thing` or `Nothing`, as the search likes.
    Choice,
}

/// Each uses only those before it.
pub type Definitions = IndexMap<Predicate, Meaning, FxBuildHasher>;

/// Is there a finite model of all the premises and of some goal?
#[derive(Default)]
pub struct Problem {
    pub premises: Vec<Axiom>,
    pub goals: Vec<Goal>,
    pub definitions: Definitions,
    /// The individuals and variables that must denote an element, whether or not a formula has them.
    pub terms: Vec<Name>,
    /// The individuals that denote different elements.
    pub distinct: Vec<Name>,
    /// For a model in the sense of OWL, the individuals that `HasKey` binds. In a database it binds all elements, and
    /// opaque literals are different values.
    pub keyed: Option<Vec<Name>>,
}

pub struct Goal {
    pub formula: Axiom,
    /// What a refutation may assume, because its denial is another goal.
    pub given: Vec<Axiom>,
}

impl From<Axiom> for Goal {
    fn from(formula: Axiom) -> Self {
        Self { formula, given: Vec::new() }
    }
}

impl Problem {
    /// The premises and the goals.
    pub fn formulas(&self) -> impl Iterator<Item = &Axiom> {
        self.premises.iter().chain(self.goals.iter().map(|goal| &goal.formula))
    }
}

/// That of some axioms, and of the definitions that they use.
pub fn signature<'a>(
    kb: &KnowledgeBase,
    definitions: &Definitions,
    axioms: impl IntoIterator<Item = &'a Axiom>,
) -> Signature {
    let (mut signature, mut next) = (Signature::of(kb, axioms), 0);
    while let Some(predicate) = signature.predicates.get_index(next) {
        match definitions.get(predicate) {
            Some(&Meaning::Extent(extent)) => signature.add_part(kb, extent.into()),
            Some(Meaning::Flag(formula)) => signature.add_axiom(kb, formula),
            Some(Meaning::Choice) | None => {}
        }
        next += 1;
    }
    signature
}

/// The elements are numbered from 0, and the values follow them.
pub struct Model {
    /// The place of a goal that holds.
    pub goal: usize,
    pub size: usize,
    pub naming: IndexMap<Name, usize, FxBuildHasher>,
    pub facts: Vec<Atom<usize>>,
    pub values: Vec<Datum>,
    /// The choices that are `Thing`.
    pub chosen: Vec<Predicate>,
}
