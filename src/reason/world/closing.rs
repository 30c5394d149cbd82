//! Closing labels and edges under their clauses, once for each set.

use std::sync::Arc;

use arbory_automata::closure::{Closed, Closure, Extent, Motive, Proposition};
use arbory_automata::{Budget, Clause, Exhausted};
use rustc_hash::FxHashMap;

use crate::reason::graph::{Interner, SetId};

/// What becomes of a set that is not closed.
#[derive(Clone)]
pub(super) enum Closing<T> {
    /// The larger set, and the clause behind each new member.
    Grown(SetId, Arc<[(T, Motive)]>),
    Clash(Arc<[T]>),
}

pub(super) struct Closer<T> {
    pub closure: Closure<T>,
    /// By the set, the extent, and the set to avoid.
    known: FxHashMap<(SetId, Extent, SetId), Closing<T>>,
    /// By set: the last era in which it was found closed, and how far.
    closed: Vec<(usize, Extent)>,
    /// Each new clause begins one.
    era: usize,
}

impl<T: Proposition> Closer<T> {
    pub fn new(clauses: &[Clause<T>]) -> Self {
        Self { closure: Closure::new(clauses), known: FxHashMap::default(), closed: Vec::new(), era: 1 }
    }

    pub fn add(&mut self, body: &[T], heads: &[T]) {
        self.closure.add(body, heads);
        self.era += 1;
        if !self.known.is_empty() {
            self.known = FxHashMap::default();
        }
    }

    /// Nothing if the set is closed.
    #[inline]
    pub fn close(
        &mut self,
        id: SetId,
        extent: Extent,
        sets: &mut Interner<T>,
        budget: &Budget,
    ) -> Result<Option<Closing<T>>, Exhausted> {
        if self.is_closed(id, extent) { Ok(None) } else { self.close_avoiding(id, extent, SetId::EMPTY, sets, budget) }
    }

    /// The set must have none of the `avoided`.
    pub fn close_avoiding(
        &mut self,
        id: SetId,
        extent: Extent,
        avoided: SetId,
        sets: &mut Interner<T>,
        budget: &Budget,
    ) -> Result<Option<Closing<T>>, Exhausted> {
        if self.is_closed(id, extent) {
            return Ok(None);
        }
        if let Some(known) = self.known.get(&(id, extent, avoided)) {
            return Ok(Some(known.clone()));
        }
        let closing = match self.closure.close(&sets[id], &sets[avoided], extent, budget)? {
            Closed::Clash(members) => Closing::Clash(members.into()),
            Closed::Extended { added, is_complete } => {
                let closed =
                    if added.is_empty() { id } else { sets.intern(sets[id].with(added.iter().map(|it| it.0))) };
                self.closed.resize(self.closed.len().max(closed.index() + 1), (0, Extent::Forced));
                self.closed[closed.index()] = (self.era, if is_complete { Extent::Complete } else { extent });
                if added.is_empty() {
                    return Ok(None);
                }
                Closing::Grown(closed, added.into())
            }
        };
        self.known.insert((id, extent, avoided), closing.clone());
        Ok(Some(closing))
    }

    fn is_closed(&self, id: SetId, extent: Extent) -> bool {
        self.closed.get(id.index()).is_some_and(|&(era, reached)| era == self.era && reached >= extent)
    }
}
