//! Sets and binary relations over `0..size`.

use fixedbitset::FixedBitSet;

pub type Set = FixedBitSet;

pub fn set_of(size: usize, members: impl IntoIterator<Item = usize>) -> Set {
    let mut set = Set::with_capacity(size);
    set.extend(members);
    set
}

/// Adds `more` to `set`, and tells whether it grew.
pub fn grow(set: &mut Set, more: &Set) -> bool {
    let grows = !more.is_subset(set);
    set.union_with(more);
    grows
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Relation {
    rows: Vec<Set>,
}

impl Relation {
    pub fn of(size: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut rows = vec![Set::with_capacity(size); size];
        for (from, to) in pairs {
            rows[from].insert(to);
        }
        Self { rows }
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn contains(&self, from: usize, to: usize) -> bool {
        self.rows[from].contains(to)
    }

    pub fn image(&self, sources: &Set) -> Set {
        let mut image = Set::with_capacity(self.size());
        sources.ones().for_each(|from| image.union_with(&self.rows[from]));
        image
    }

    pub fn then(&self, next: &Self) -> Self {
        Self { rows: self.rows.iter().map(|row| next.image(row)).collect() }
    }

    pub fn union(mut self, other: &Self) -> Self {
        self.rows.iter_mut().zip(&other.rows).for_each(|(row, more)| row.union_with(more));
        self
    }

    /// The reflexive and transitive closure, by Warshall's algorithm.
    pub fn star(mut self) -> Self {
        for middle in 0..self.size() {
            self.rows[middle].insert(middle);
            let onward = self.rows[middle].clone();
            self.rows.iter_mut().filter(|row| row.contains(middle)).for_each(|row| row.union_with(&onward));
        }
        self
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.rows.iter().zip(&other.rows).all(|(row, other)| row.is_subset(other))
    }
}

/// What only the oracles of the tests need.
#[cfg(test)]
impl Relation {
    /// The identity on `members`.
    pub fn diagonal(size: usize, members: impl IntoIterator<Item = usize>) -> Self {
        Self::of(size, members.into_iter().map(|member| (member, member)))
    }

    pub fn successors(&self, from: usize) -> &Set {
        &self.rows[from]
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.iter().enumerate().flat_map(|(from, row)| row.ones().map(move |to| (from, to)))
    }

    pub fn filter(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        Self::of(self.size(), self.pairs().filter(|&(from, to)| keep(from, to)))
    }

    pub fn inverse(&self) -> Self {
        Self::of(self.size(), self.pairs().map(|(from, to)| (to, from)))
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.rows.iter().zip(&other.rows).all(|(row, other)| row.is_disjoint(other))
    }
}
