//! Small sorted sets that are cheap to share.

use std::ops::Deref;
use std::sync::Arc;

/// An immutable set, in ascending order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Set<T>(Arc<[T]>);

impl<T: Copy + Ord> Set<T> {
    pub fn has(&self, member: T) -> bool {
        self.0.binary_search(&member).is_ok()
    }

    pub fn has_all(&self, members: &[T]) -> bool {
        members.iter().all(|&member| self.has(member))
    }

    pub fn has_any(&self, members: &[T]) -> bool {
        members.iter().any(|&member| self.has(member))
    }

    pub fn members(&self) -> impl Iterator<Item = T> + Clone {
        self.0.iter().copied()
    }

    pub fn with(&self, more: impl IntoIterator<Item = T>) -> Self {
        self.members().chain(more).collect()
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut members: Vec<T> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        Self(members.into())
    }
}
