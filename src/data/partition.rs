//! The regions into which some sets cut the space of all values.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::chart::Chart;
use super::set::ValueSet;
use super::value::Value;

/// Two values share a cell just if they lie in the same sets. No cell is empty.
#[derive(Clone, Debug)]
pub struct Partition {
    cells: Vec<ValueSet>,
    inside: Vec<Vec<usize>>,
    chart: Chart<usize>,
    /// The cells of the values about which the chart is wrong.
    exceptions: FxHashMap<Value, usize>,
}

impl Partition {
    pub fn new(sets: &[ValueSet]) -> Self {
        // A region is known by its signature: the indices of the sets that hold it, in order.
        let mut signatures: IndexSet<Vec<usize>, FxBuildHasher> = IndexSet::default();
        let chart = overlay(sets).map(|signature| match signatures.get_index_of(signature) {
            Some(region) => region,
            None => signatures.insert_full(signature.clone()).0,
        });
        let charted = signatures.len();

        let mut moved = Vec::new();
        let listings = sets.iter().enumerate().flat_map(|(index, set)| set.exceptions.iter().map(move |v| (v, index)));
        for (value, listings) in &listings.sorted().chunk_by(|&(value, _)| value) {
            let from = *chart.at(value);
            let mentions = signatures[from].iter().copied().merge(listings.map(|(_, index)| index));
            let signature = mentions.dedup_with_count().filter(|&(count, _)| count == 1).map(|(_, index)| index);
            moved.push((value, from, signatures.insert_full(signature.collect()).0));
        }
        let mut exceptions = vec![BTreeSet::new(); signatures.len()];
        for &(value, from, to) in &moved {
            exceptions[from].insert(value.clone());
            exceptions[to].insert(value.clone());
        }

        let (mut cells, mut inside, mut cell_of) = (Vec::new(), vec![Vec::new(); sets.len()], Vec::new());
        for (region, exceptions) in exceptions.into_iter().enumerate() {
            let cell = match region < charted {
                true => ValueSet::new(chart.map(|&label| label == region), exceptions),
                false => ValueSet::of_values(exceptions),
            };
            // No value is located in an empty region, so its number does not matter.
            cell_of.push(cells.len());
            if !cell.is_empty() {
                signatures[region].iter().for_each(|&set| inside[set].push(cells.len()));
                cells.push(cell);
            }
        }
        let exceptions = moved.into_iter().map(|(value, _, to)| (value.clone(), cell_of[to])).collect();
        Self { cells, inside, chart: chart.map(|&region| cell_of[region]), exceptions }
    }

    pub fn cells(&self) -> &[ValueSet] {
        &self.cells
    }

    /// The cells that make up one of the sets, in order.
    pub fn inside(&self, set_index: usize) -> &[usize] {
        &self.inside[set_index]
    }

    /// The cell of a value. For `None`, that of the values of no known datatype.
    pub fn locate(&self, value: Option<&Value>) -> usize {
        value.map_or(self.chart.others, |value| *self.exceptions.get(value).unwrap_or_else(|| self.chart.at(value)))
    }
}

/// Labels each value with the sets whose charts hold it.
fn overlay(sets: &[ValueSet]) -> Chart<Vec<usize>> {
    let charted = sets.iter().enumerate().filter(|(_, set)| !set.is_listed());
    charted
        .map(|(index, set)| set.chart.map(|&is_in| if is_in { vec![index] } else { Vec::new() }))
        .tree_reduce(|left, right| left.zip(&right, |left, right| [&left[..], right].concat()))
        .unwrap_or_else(|| Chart::constant(Vec::new()))
}
