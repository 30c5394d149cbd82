//! Closing labels and edges under their clauses, once for each set.

use std::rc::Rc;

use arbory_automata::closure::{Closed, Closure, Extent, Proposition};
use arbory_automata::{Budget, Clause, Exhausted};
use rustc_hash::FxHashMap;

use crate::reason::graph::{Interner, SetId};

/// What becomes of a set that is not closed.
#[derive(Clone)]
pub(super) enum Closing<T> {
    /// The larger set, and the clause behind each new member.
    Grown(SetId, Rc<[(T, Rc<Clause<T>>)]>),
    Clash(Rc<[T]>),
}

pub(super) struct Closer<T> {
    closure: Closure<T>,
    /// By the set, the extent, and the set to avoid.
    known: FxHashMap<(SetId, Extent, SetId), Option<Closing<T>>>,
}

impl<T: Proposition> Closer<T> {
    pub fn new(clauses: &[Clause<T>]) -> Self {
        Self { closure: Closure::new(clauses), known: FxHashMap::default() }
    }

    pub fn add(&mut self, body: &[T], heads: &[T]) {
        self.closure.add(body, heads);
        if !self.known.is_empty() {
            self.known = FxHashMap::default();
        }
    }

    /// Nothing if the set is closed.
    pub fn close(
        &mut self,
        id: SetId,
        extent: Extent,
        sets: &mut Interner<T>,
        budget: &Budget,
    ) -> Result<Option<Closing<T>>, Exhausted> {
        self.close_avoiding(id, extent, SetId::EMPTY, sets, budget)
    }

    pub fn close_avoiding(
        &mut self,
        id: SetId,
        extent: Extent,
        avoided: SetId,
        sets: &mut Interner<T>,
        budget: &Budget,
    ) -> Result<Option<Closing<T>>, Exhausted> {
        if let Some(known) = self.known.get(&(id, extent, avoided)) {
            return Ok(known.clone());
        }
        let closing = match self.closure.close(&sets[id], &sets[avoided], extent, budget)? {
            Closed::Clash(members) => Some(Closing::Clash(members.into())),
            Closed::Extended { reasons, .. } if reasons.is_empty() => None,
            Closed::Extended { set, reasons } => {
                let closed = sets.intern(set);
                self.known.extend([extent, Extent::Forced].map(|extent| ((closed, extent, SetId::EMPTY), None)));
                Some(Closing::Grown(closed, reasons.into_iter().map(|(new, clause)| (new, Rc::new(clause))).collect()))
            }
        };
        self.known.insert((id, extent, avoided), closing.clone());
        Ok(closing)
    }
}
