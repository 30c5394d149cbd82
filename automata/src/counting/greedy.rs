//! The cheap route: meet one bound after another, and never take anything back.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::Bound;

/// Numbers that meet the bounds, if they are found at the first try. No bound may have `least` above `most`.
pub fn fill(kinds: usize, bounds: &[Bound]) -> Option<Vec<u64>> {
    let mut holders = vec![SmallVec::<[usize; 4]>::new(); kinds];
    for (index, bound) in bounds.iter().enumerate() {
        for &kind in &bound.kinds {
            if holders[kind].last() != Some(&index) {
                holders[kind].push(index);
            }
        }
    }
    let mut needs: Vec<_> = bounds.iter().map(|bound| bound.least).collect();
    let mut rooms: Vec<_> = bounds.iter().map(|bound| bound.most).collect();
    let mut counts = vec![0_u64; kinds];
    // Each round meets a bound or fills one up. The largest need goes first, since its kind may cover smaller ones.
    while let Some(neediest) = (0..bounds.len()).filter(|&index| needs[index] > 0).max_by_key(|&index| needs[index]) {
        let offer = |kind: usize| {
            let amount = holders[kind].iter().filter_map(|&index| rooms[index]).fold(needs[neediest], u64::min);
            let served = holders[kind].iter().filter(|&&index| needs[index] > 0).count();
            (amount > 0).then_some((served, amount, Reverse(kind)))
        };
        let (_, amount, Reverse(kind)) = bounds[neediest].kinds.iter().copied().filter_map(offer).max()?;
        counts[kind] += amount;
        for &index in &holders[kind] {
            needs[index] = needs[index].saturating_sub(amount);
            rooms[index] = rooms[index].map(|room| room - amount);
        }
    }
    Some(counts)
}
