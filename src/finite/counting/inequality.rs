//! The inequalities, and which of them to add.

use arbory_automata::Exhausted;
use arbory_automata::counting::BigInt;
use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use itertools::Itertools;
use num_traits::Signed;

use super::types::{Bound, ENDS, Feature, Types};

/// The features that are true at each end. An element has one end, and an edge two. With none, it is the number 1.
pub type Unknown = Vec<FixedBitSet>;

/// Some features, each with its truth.
pub type Cube = Vec<(Feature, bool)>;

/// A sum that is not negative in any finite model.
#[derive(Clone)]
pub struct Inequality {
    pub constant: i128,
    /// The ends that it speaks of.
    pub cube: Cube,
    pub per_element: i128,
    /// For each end of an edge that has this feature too.
    pub per_edge: Option<(i128, Feature)>,
    /// Whether it goes on to the next world, as it does once it has served in a proof.
    pub is_kept: bool,
}

impl Inequality {
    /// What each end adds, of an unknown with so many, if it is in the cube.
    pub fn share(&self, ends: usize) -> Option<(i128, impl Iterator<Item = (Feature, bool)>)> {
        let (factor, more) =
            if ends == 1 { (self.per_element, None) } else { self.per_edge.map(|(it, more)| (it, Some(more)))? };
        Some((factor, self.cube.iter().copied().chain(more.map(|feature| (feature, true)))))
    }

    fn at_end(&self, end: &FixedBitSet, ends: usize) -> i128 {
        self.share(ends)
            .map_or(0, |(factor, mut cube)| if cube.all(|(it, truth)| end[it] == truth) { factor } else { 0 })
    }

    pub fn factor(&self, unknown: &Unknown) -> i128 {
        if unknown.is_empty() { self.constant } else { unknown.iter().map(|end| self.at_end(end, unknown.len())).sum() }
    }
}

/// That of a bound, for the types in a cube in which it is true, or false.
fn of_bound(bound: &Bound, truth: bool, cube: &[Feature]) -> Option<Inequality> {
    let count = i128::from(bound.count);
    let (per_element, sign) = if truth { (-count, 1) } else { (count - 1, -1) };
    let cube = cube.iter().map(|&feature| (feature, true)).chain([(bound.holds, truth)]).unique().collect();
    let inequality =
        Inequality { constant: 0, cube, per_element, per_edge: Some((sign, bound.counts)), is_kept: false };
    bound.is_needed[usize::from(truth)].then_some(inequality)
}

/// Those that a proof by hand would use. A class needs so many edges. They end in types that have some atoms in common,
/// and those can take only so many.
pub fn likely(types: &mut Types) -> Result<Vec<Inequality>, Exhausted> {
    let (mut lower, mut ends) = (Vec::new(), vec![Vec::new()]);
    let Types { circuit, bits, bounds, atoms, classes, .. } = types;
    let [source, target] = ENDS.map(|end| &bits[end]);
    for bound in bounds.iter().filter(|bound| bound.is_needed[1]) {
        for class in [None].into_iter().chain(atoms[..*classes].iter().copied().map(Some)) {
            let is_member = source[class.unwrap_or(bound.holds)];
            if circuit.solve(&[is_member, -source[bound.holds]])?
                || !circuit.solve(&[is_member, source[bound.counts]])?
            {
                continue;
            }
            lower.extend(of_bound(bound, true, class.as_slice()));
            let mut common = Vec::new();
            for atom in atoms.iter().copied().filter(|&atom| circuit.value(target[atom])).collect_vec() {
                common.extend((!circuit.solve(&[is_member, source[bound.counts], -target[atom]])?).then_some(atom));
            }
            ends.push(common);
        }
    }
    let upper =
        ends.iter().unique().cartesian_product(&*bounds).filter_map(|(cube, bound)| of_bound(bound, false, cube));
    Ok(lower.into_iter().chain(upper).collect())
}

/// Some inequalities that a solution breaks, and none only if every type meets all its bounds. The more types an
/// inequality sums over, the more solutions it rules out.
pub fn broken(types: &Types, likely: &[Inequality], solution: &[(&Unknown, &BigInt)]) -> Vec<Inequality> {
    let is_broken = |it: &&Inequality| {
        solution.iter().map(|&(unknown, number)| number * it.factor(unknown)).sum::<BigInt>().is_negative()
    };
    let broken = likely.iter().filter(is_broken).cloned().collect_vec();
    if !broken.is_empty() {
        return broken;
    }
    let all =
        types.bounds.iter().cartesian_product([false, true]).filter_map(|(bound, truth)| of_bound(bound, truth, &[]));
    all.filter_map(|inequality| narrowed(types, inequality, solution))
        .min_set_by_key(|inequality| inequality.cube.len())
}

/// The inequality for a short cube of types in which it fails, if it fails for any one type.
fn narrowed(types: &Types, mut inequality: Inequality, solution: &[(&Unknown, &BigInt)]) -> Option<Inequality> {
    let mut balances = IndexMap::<_, BigInt>::new();
    for &(unknown, number) in solution {
        for (end, factor) in
            unknown.iter().map(|end| (end, inequality.at_end(end, unknown.len()))).filter(|it| it.1 != 0)
        {
            *balances.entry(types.type_of(end)).or_default() += number * factor;
        }
    }
    let worst = &balances.iter().min_by_key(|&(_, balance)| balance).filter(|(_, it)| it.is_negative())?.0.clone();
    while !balances.values().sum::<BigInt>().is_negative() {
        let alike = |atom: Feature| balances.iter().filter(move |(other, _)| other[atom] == worst[atom]);
        let telling = types.atoms.iter().copied().filter(|&atom| alike(atom).count() < balances.len());
        let atom = telling.min_by_key(|&atom| alike(atom).map(|(_, balance)| balance).sum::<BigInt>())?;
        inequality.cube.push((atom, worst[atom]));
        balances.retain(|other, _| other[atom] == worst[atom]);
    }
    Some(inequality)
}
