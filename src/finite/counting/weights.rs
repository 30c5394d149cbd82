//! A bound on a weighted sum of bits, as a decision diagram.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::circuit::{Bit, Circuit, FALSE, TRUE};

const MOST_NODES: usize = 100_000;

/// Whether the weights of the true bits add up to `least` or more. There is no such bit if the diagram is too large.
pub fn is_at_least(circuit: &mut Circuit, terms: Vec<(Bit, i128)>, mut least: i128) -> Option<Bit> {
    let terms = terms.into_iter().filter(|&(bit, _)| bit != FALSE).into_grouping_map().sum();
    // A negative weight is a constant, and a positive weight on the negation.
    least -= terms.values().filter(|&&weight| weight < 0).sum::<i128>();
    let terms = terms.into_iter().map(|(bit, weight)| if weight < 0 { (-bit, -weight) } else { (bit, weight) });
    let terms = terms.sorted_by_key(|&(bit, weight)| (Reverse(weight), bit)).collect_vec();
    let all = terms.iter().map(|&(_, weight)| weight).sum();
    node(circuit, &terms, all, least, &mut FxHashMap::default())
}

fn node(
    circuit: &mut Circuit,
    terms: &[(Bit, i128)],
    all: i128,
    least: i128,
    nodes: &mut FxHashMap<(usize, i128), Bit>,
) -> Option<Bit> {
    let (&(bit, weight), rest) = match terms.split_first() {
        _ if least <= 0 => return Some(TRUE),
        _ if let Some(&known) = nodes.get(&(terms.len(), least)) => return Some(known),
        _ if nodes.len() > MOST_NODES => return None,
        Some(split) if least <= all => split,
        _ => return Some(FALSE),
    };
    let with = node(circuit, rest, all - weight, least - weight, nodes)?;
    let without = node(circuit, rest, all - weight, least, nodes)?;
    let with = circuit.and([bit, with]);
    Some(*nodes.entry((terms.len(), least)).or_insert(circuit.or([with, without])))
}
