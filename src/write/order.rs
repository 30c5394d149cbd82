//! Sorts names by their text.
//!
//! IRIs share long beginnings, which a comparison would read again and again from all over memory. A radix sort reads
//! each byte once: it sorts by eight bytes, and then each run of equals by the next eight.

use crate::logic::{Name, Names, Term};

/// A shorter run is sorted by comparison.
const SHORT_RUN: usize = 8;

pub fn sorted(names: &Names, unsorted: impl Iterator<Item = Name>) -> Vec<Name> {
    let kind = |name| match names.term(name) {
        Term::Iri(_) => 0,
        Term::Blank(_) => 1,
        Term::Literal(_) => 2,
    };
    let mut items: Vec<(u64, Name)> = unsorted.map(|name| (kind(name), name)).collect();
    // Runs whose digits are set, each with the number of bytes that these cover.
    let mut pending = vec![(&mut items[..], 0)];
    while let Some((items, depth)) = pending.pop() {
        items.sort_unstable_by_key(|&(digit, _)| digit);
        for run in items.chunk_by_mut(|left, right| left.0 == right.0) {
            let rest = |name| names.term(name).text().as_bytes().get(depth..).unwrap_or_default();
            if run.len() < SHORT_RUN || run.iter().all(|&(_, name)| rest(name).is_empty()) {
                run.sort_unstable_by_key(|&(_, name)| names.term(name));
            } else {
                run.iter_mut().for_each(|(digit, name)| *digit = first_digit(rest(*name)));
                pending.push((run, depth + size_of::<u64>()));
            }
        }
    }
    items.into_iter().map(|(_, name)| name).collect()
}

/// The first eight bytes, filled up with zeros.
fn first_digit(bytes: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|place| bytes.get(place).copied().unwrap_or(0));
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(padded))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::logic::Literal;

    #[test]
    fn the_order_is_that_of_the_terms() {
        let (mut names, mut random) = (Names::default(), fastrand::Rng::with_seed(1));
        for _ in 0..5000 {
            let pieces = ["http://e.test/", "a", "\0", "é", "\0\0\0\0\0\0\0\0"];
            let text = &(0..random.usize(..5)).map(|_| pieces[random.usize(..pieces.len())]).join("");
            let datatype = &random.u8(..12).to_string();
            let literal = Term::Literal(Literal { text, datatype, language: None });
            names.intern([Term::Iri(text), Term::Blank(text), literal][random.usize(..3)]);
        }
        let expected = names.iter().sorted_by_key(|&name| names.term(name)).collect_vec();
        assert_eq!(sorted(&names, names.iter()), expected);
    }
}
