//! Functions on an ordered set that change at finitely many places.

use std::cmp::Ordering;
use std::hash::Hash;
use std::iter::once;

/// What a function here may map to: `bool` for a set, a number for the cells of a partition, or another function.
pub trait Label: Clone + Eq + Hash {}

impl<T: Clone + Eq + Hash> Label for T {}

/// Each change holds from its key on. Neighbouring pieces differ, so equal functions have equal forms.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Steps<K, L> {
    first: L,
    changes: Vec<(K, L)>,
}

/// A longest stretch with one label. It includes `from` and not `to`; `None` is unbounded.
pub struct Piece<'a, K, L> {
    pub from: Option<&'a K>,
    pub to: Option<&'a K>,
    pub label: &'a L,
}

impl<K: Ord + Clone, L: Label> Steps<K, L> {
    pub fn constant(label: L) -> Self {
        Self { first: label, changes: Vec::new() }
    }

    /// The keys must not fall. Of changes with one key, the last counts.
    pub fn new(first: L, changes: impl IntoIterator<Item = (K, L)>) -> Self {
        let mut steps = Self::constant(first);
        for (key, label) in changes {
            steps.changes.pop_if(|(last, _)| *last == key);
            steps.push(&key, label);
        }
        steps
    }

    fn push(&mut self, key: &K, label: L) {
        if *self.before(self.changes.len()) != label {
            self.changes.push((key.clone(), label));
        }
    }

    fn before(&self, change: usize) -> &L {
        change.checked_sub(1).map_or(&self.first, |previous| &self.changes[previous].1)
    }

    pub fn at(&self, key: &K) -> &L {
        self.after(|change| change <= key)
    }

    /// The label past all the keys that `is_passed`, for a place that is not itself a key.
    pub fn after(&self, mut is_passed: impl FnMut(&K) -> bool) -> &L {
        self.before(self.changes.partition_point(|(key, _)| is_passed(key)))
    }

    pub fn labels(&self) -> impl Iterator<Item = &L> {
        once(&self.first).chain(self.changes.iter().map(|(_, label)| label))
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_, K, L>> {
        let key = |change: usize| self.changes.get(change).map(|(key, _)| key);
        let piece =
            move |(index, label): (usize, _)| Piece { from: index.checked_sub(1).and_then(key), to: key(index), label };
        self.labels().enumerate().map(piece)
    }

    pub fn map<M: Label>(&self, mut f: impl FnMut(&L) -> M) -> Steps<K, M> {
        let mut steps = Steps::constant(f(&self.first));
        self.changes.iter().for_each(|(key, label)| steps.push(key, f(label)));
        steps
    }

    pub fn zip<M: Label, N: Label>(&self, other: &Steps<K, M>, mut f: impl FnMut(&L, &M) -> N) -> Steps<K, N> {
        let mut steps = Steps::constant(f(&self.first, &other.first));
        let (mut mine, mut theirs) = (0, 0);
        loop {
            let (key, order) = match (self.changes.get(mine), other.changes.get(theirs)) {
                (None, None) => return steps,
                (Some((key, _)), None) => (key, Ordering::Less),
                (None, Some((key, _))) => (key, Ordering::Greater),
                (Some((left, _)), Some((right, _))) => (left.min(right), left.cmp(right)),
            };
            mine += usize::from(order.is_le());
            theirs += usize::from(order.is_ge());
            steps.push(key, f(self.before(mine), other.before(theirs)));
        }
    }
}

impl<K: Ord + Clone> Steps<K, bool> {
    /// From `from` up to, and without, `to`.
    pub fn between(from: Option<K>, to: Option<K>) -> Self {
        match (from, to) {
            (Some(from), Some(to)) if from >= to => Self::constant(false),
            (from, to) => {
                Self::new(from.is_none(), from.map(|key| (key, true)).into_iter().chain(to.map(|key| (key, false))))
            }
        }
    }

    /// The ends of the stretches that belong to the set.
    pub fn intervals(&self) -> impl Iterator<Item = (Option<&K>, Option<&K>)> {
        self.pieces().filter(|piece| *piece.label).map(|piece| (piece.from, piece.to))
    }
}
