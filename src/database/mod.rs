//! Databases: finite graphs, read closed-world. Nothing here searches; a formula is simply evaluated.

mod axioms;
mod concepts;
mod execute;
mod roles;
mod state;
mod universe;
mod values;

use std::rc::Rc;

use arbory_automata::Budget;
use rustc_hash::FxHashMap;

pub use self::axioms::Fault;
pub use self::state::State;
use self::state::{Members, Pairs};
pub use self::universe::{Contents, Node, Universe};
pub use self::values::{Datum, Ranges};
use crate::data::Domain;
use crate::logic::{Concept, KnowledgeBase, Name, Role};
use crate::reason::Stop;

/// The value of each variable. A later entry hides an earlier one.
pub type Binding = [(Name, Node)];

/// What gives a formula its meaning, but for the facts.
#[derive(Clone, Copy)]
pub struct Semantics<'a> {
    pub kb: &'a KnowledgeBase,
    pub universe: &'a Universe,
    pub ranges: &'a Ranges,
    pub domain: &'a Domain,
    /// The individuals that `HasKey` binds, if not all elements.
    pub keyed: Option<&'a [Name]>,
    pub budget: &'a Budget,
}

impl<'a> Semantics<'a> {
    pub fn evaluator(self, state: &'a State, binding: &'a Binding) -> Evaluator<'a> {
        Evaluator { semantics: self, state, binding, concepts: FxHashMap::default(), steps: FxHashMap::default() }
    }
}

/// Works out whole sets of elements at a time, each in time linear in the facts that it reads.
pub struct Evaluator<'a> {
    semantics: Semantics<'a>,
    state: &'a State,
    binding: &'a Binding,
    concepts: FxHashMap<Concept, Rc<Members>>,
    steps: FxHashMap<Role, Rc<Pairs>>,
}

impl Evaluator<'_> {
    fn size(&self) -> usize {
        self.semantics.universe.size()
    }

    pub fn node(&self, name: Name) -> Node {
        let bound = self.binding.iter().rfind(|&&(variable, _)| variable == name).map(|&(_, node)| node);
        bound.or_else(|| self.semantics.universe.find(name)).expect("the universe has every name of the formula")
    }

    fn set(&self, members: impl IntoIterator<Item = Node>) -> Members {
        let mut set = Members::with_capacity(self.size());
        members.into_iter().for_each(|member| set.insert(member as usize));
        set
    }

    fn poll(&self) -> Result<(), Stop> {
        Ok(self.semantics.budget.check()?)
    }
}

/// The top data property relates each element to infinitely many values.
pub fn top_data_property() -> Stop {
    Stop::Unknown("the top data property, except above another, is not supported".into())
}
