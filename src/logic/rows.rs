//! Tuples of one width, end to end in one vector, since a query may have millions of answers.

use itertools::Itertools;

use super::Name;

#[derive(Clone, Debug)]
pub struct Rows<T = Name> {
    width: usize,
    /// Rows of width 0 have no cells to be counted by.
    len: usize,
    cells: Vec<T>,
}

impl<T: Copy> Rows<T> {
    pub fn new(width: usize) -> Self {
        Self { width, len: 0, cells: Vec::new() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.cells.extend(row);
        self.len += 1;
        assert_eq!(self.cells.len(), self.len * self.width);
    }

    /// Adds a row for each way to choose one cell from each of `choices`.
    pub fn push_product(&mut self, choices: impl Iterator<Item = impl Iterator<Item = T>>) {
        let start = self.cells.len();
        let mut count = 1;
        for (column, mut choice) in choices.enumerate() {
            let Some(first) = choice.next() else { return self.cells.truncate(start) };
            if column == 0 {
                self.cells.resize(start + self.width, first);
            }
            let so_far = start..self.cells.len();
            self.fill(start, column, first);
            for other in choice {
                let copy = self.cells.len();
                self.cells.extend_from_within(so_far.clone());
                self.fill(copy, column, other);
                count += so_far.len() / self.width;
            }
        }
        self.len += count;
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        (0..self.len).map(|row| &self.cells[row * self.width..][..self.width])
    }

    /// Puts `cell` in one column of the rows that begin at `start` or later.
    fn fill(&mut self, start: usize, column: usize, cell: T) {
        self.cells[start + column..].iter_mut().step_by(self.width).for_each(|place| *place = cell);
    }

    #[cfg(test)]
    pub fn to_vecs(&self) -> Vec<Vec<T>> {
        self.iter().map(<[T]>::to_vec).collect()
    }
}

impl Rows<u32> {
    /// Sorts column by column. Narrow rows are sorted in place, as numbers or arrays.
    pub fn sort_and_dedup(&mut self) {
        let Self { width, len, cells } = self;
        match *width {
            0 => return *len = (*len).min(1),
            1 => cells.sort_unstable(),
            2 => cells.as_chunks_mut().0.sort_unstable_by_key(|&[high, low]| u64::from(high) << 32 | u64::from(low)),
            3 => cells.as_chunks_mut::<3>().0.sort_unstable(),
            _ => *cells = cells.chunks(*width).sorted_unstable().flatten().copied().collect(),
        }
        *cells = cells.chunks(*width).dedup().flatten().copied().collect();
        *len = cells.len() / *width;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_any_width_are_sorted_and_stand_once() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in 0..6 {
            let mut rows = Rows::new(width);
            (0..200).for_each(|_| rows.push((0..width).map(|_| [0, 1, u32::MAX][random.usize(..3)])));
            let expected = rows.to_vecs().into_iter().sorted().dedup().collect_vec();
            rows.sort_and_dedup();
            assert_eq!(rows.to_vecs(), expected);
        }
    }

    #[test]
    fn a_product_has_each_choice_once() {
        for sizes in (0..4).flat_map(|width| (0..width).map(|_| 0..4).multi_cartesian_product()) {
            let choices = || sizes.iter().map(|&size| 0..size);
            let mut rows = Rows::new(sizes.len());
            rows.push(sizes.iter().copied());
            rows.push_product(choices());
            let expected = choices().multi_cartesian_product().chain([sizes.clone()]).collect_vec();
            assert_eq!(rows.to_vecs().into_iter().sorted().collect_vec(), expected);
        }
    }
}
