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
        let more = more.into_iter();
        let mut members = Vec::with_capacity(self.len() + more.size_hint().0);
        members.extend(more);
        members.sort_unstable();
        // Merges from the back, into the room that the old members take.
        let (mut new, mut old) = (members.len(), self.len());
        members.extend_from_slice(self);
        while new > 0 && old > 0 {
            let is_new = members[new - 1] > self[old - 1];
            members[new + old - 1] = if is_new { members[new - 1] } else { self[old - 1] };
            (new, old) = if is_new { (new - 1, old) } else { (new, old - 1) };
        }
        members[..old].copy_from_slice(&self[..old]);
        members.dedup();
        Self(members.into())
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

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn more_members_are_merged_in() {
        for (old, new) in (0..5).powerset().cartesian_product((0..5).rev().powerset()) {
            let expected: Set<u8> = old.iter().chain(&new).copied().collect();
            assert_eq!(Set::from_iter(old).with(new), expected);
        }
    }
}
