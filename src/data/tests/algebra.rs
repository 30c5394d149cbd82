//! Random Boolean combinations, against membership in their parts.

use Facet::*;
use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::data::Partition;

fn atoms() -> Vec<ValueSet> {
    let names = "Literal real rational decimal integer byte float boolean dateTime dateTimeStamp PlainLiteral string \
                 token NCName anyURI hexBinary base64Binary XMLLiteral";
    let mut atoms: Vec<_> = names.split_whitespace().map(datatype).collect();
    atoms.extend([
        between("integer", "-2", "3"),
        between("decimal", "0.5", "2"),
        between("rational", "1/3", "1/2"),
        between("float", "-1e-45", "3e-45"),
        between("dateTime", "2000-01-01T00:00:00", "2000-01-03T00:00:00Z"),
        between("dateTime", "2000-01-01T00:00:00", "2000-01-01T00:00:00"),
        restricted("real", &[(MinExclusive, int(1)), (MaxExclusive, int(2))]),
        restricted("real", &[(MaxInclusive, int(1))]),
        restricted("decimal", &[(TotalDigits, int(1))]),
        restricted("decimal", &[(FractionDigits, int(2))]),
        restricted("PlainLiteral", &[(LangRange, string("en")), (Pattern, string("a|bb"))]),
        restricted("PlainLiteral", &[(MaxLength, int(2))]),
        restricted("string", &[(MinLength, int(2))]),
        restricted("hexBinary", &[(MaxLength, int(0))]),
        restricted("anyURI", &[(Pattern, string("a?b?"))]),
    ]);
    atoms.extend(["a*", "[ab]{1,3}", "(ab)*a?"].map(|form| restricted("string", &[(Pattern, string(form))])));
    atoms
}

struct Sampler {
    rng: Rng,
    atoms: Vec<ValueSet>,
    probes: Vec<Value>,
}

impl Sampler {
    fn new(seed: u64) -> Self {
        let atoms = atoms();
        let probes = atoms.iter().flat_map(|atom| atom.values(8)).chain([Value::Other(0)]).unique().collect();
        Self { rng: Rng::with_seed(seed), atoms, probes }
    }

    /// A set, and for each probe whether it belongs.
    fn set(&mut self, depth: u32) -> (ValueSet, Vec<bool>) {
        if depth == 0 {
            let set = match self.rng.u8(..4) {
                0 => ValueSet::of_values(self.rng.choose_multiple(self.probes.iter().cloned(), 9)),
                _ => self.rng.choice(&self.atoms).unwrap().clone(),
            };
            let members = self.probes.iter().map(|probe| set.contains(probe)).collect();
            return (set, members);
        }
        let ((left, in_left), (right, in_right)) = (self.set(depth - 1), self.set(depth - 1));
        let (set, operator): (_, fn(bool, bool) -> bool) = match self.rng.u8(..7) {
            0 => (left.complement(), |left, _| !left),
            1 => (left.intersection(&right), |left, right| left && right),
            2 | 3 => (minus(&left, &right), |left, right| left && !right),
            _ => (left.union(&right), |left, right| left || right),
        };
        (set, in_left.into_iter().zip(in_right).map(|(left, right)| operator(left, right)).collect())
    }
}

#[test]
fn membership_size_and_listing_agree() {
    let mut sampler = Sampler::new(1);
    for round in 0..600 {
        let (set, expected) = sampler.set(round % 4);
        let values = set.values(80);
        assert!(values.iter().all_unique() && values.iter().all(|value| set.contains(value)), "round {round}");
        assert_eq!(values.len() as u64, set.size().map_or(80, |size| size.min(80)), "round {round}");
        for (probe, expected) in sampler.probes.iter().zip(expected) {
            assert_eq!(set.contains(probe), expected, "round {round}: {probe:?}");
            assert!(values.len() == 80 || values.contains(probe) == expected, "round {round}: {probe:?}");
        }
        assert!(set.union(&set.complement()).complement().is_empty(), "round {round}");
    }
}

#[test]
fn a_partition_has_one_cell_for_each_way_to_lie_in_the_sets() {
    let mut sampler = Sampler::new(2);
    for round in 0..60 {
        let sets: Vec<_> = (0..round % 9).map(|index| sampler.set(index % 3).0).collect();
        let partition = Partition::new(&sets);
        let signature = |cell: usize| (0..sets.len()).map(|set| partition.inside(set).contains(&cell)).collect_vec();
        let cells = partition.cells();
        assert!((0..cells.len()).map(signature).all_unique() && !cells.iter().any(ValueSet::is_empty));
        for value in cells.iter().flat_map(|cell| cell.values(3)).chain(sampler.probes.clone()) {
            let cell = partition.locate(Some(&value));
            assert_eq!(cells.iter().positions(|cell| cell.contains(&value)).collect_vec(), [cell], "round {round}");
            assert_eq!(sets.iter().map(|set| set.contains(&value)).collect_vec(), signature(cell), "round {round}");
        }
        assert!(cells[partition.locate(None)].contains(&Value::Other(u64::MAX)));
    }
}

#[test]
fn a_partition_takes_many_values_and_intervals() {
    let singles = (0..20_000).flat_map(|number| [int(number), string(&number.to_string())]);
    let ranges = (0..300).map(|start| between("integer", &(start * 100).to_string(), &(start * 100 + 99).to_string()));
    let sets: Vec<_> = singles.map(|value| ValueSet::of_values([value])).chain(ranges).collect();
    let partition = Partition::new(&sets);
    assert_eq!(partition.cells().len(), 40_000 + 100 + 1);
    assert_eq!(partition.inside(14), [partition.locate(Some(&int(7)))]);
    assert_eq!(partition.inside(40_000).len(), 100);
}
