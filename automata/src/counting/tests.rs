use fastrand::Rng;
use itertools::Itertools;
use num_traits::{One, Signed};

use super::*;

const HUGE: u64 = 1_000_000_000_000_000_000;
const NOT_INTEGRAL: Outcome = Outcome::Infeasible { weights: None };

fn between(kinds: &[usize], least: u64, most: u64) -> Bound {
    Bound { kinds: kinds.to_vec(), least, most: Some(most) }
}

fn exactly(kinds: &[usize], count: u64) -> Bound {
    between(kinds, count, count)
}

fn at_least(kinds: &[usize], least: u64) -> Bound {
    Bound { kinds: kinds.to_vec(), least, most: None }
}

fn meets(counts: &[u64], bound: &Bound) -> bool {
    let sum: u128 = bound.kinds.iter().unique().map(|&kind| u128::from(counts[kind])).sum();
    sum >= bound.least.into() && bound.most.is_none_or(|most| sum <= most.into())
}

/// Solves, and checks the solution or the certificate.
fn checked(kinds: usize, bounds: &[Bound]) -> Outcome {
    let outcome = solve(kinds, bounds, &Budget::default()).unwrap();
    match &outcome {
        Outcome::Feasible(counts) => {
            assert!(counts.len() == kinds && bounds.iter().all(|bound| meets(counts, bound)), "{bounds:?}");
        }
        Outcome::Infeasible { weights: Some(weights) } => check_certificate(kinds, bounds, weights),
        Outcome::Infeasible { weights: None } => {}
    }
    outcome
}

fn check_certificate(kinds: usize, bounds: &[Bound], weights: &[BigInt]) {
    let used = bounds.iter().zip_eq(weights).filter(|(_, weight)| !weight.is_zero()).collect_vec();
    for kind in 0..kinds {
        let sum: BigInt = used.iter().filter(|(bound, _)| bound.kinds.contains(&kind)).map(|&(_, w)| w).sum();
        assert!(!sum.is_positive(), "{bounds:?}");
    }
    let limit = |bound: &Bound, weight: &BigInt| if weight.is_positive() { bound.least } else { bound.most.unwrap() };
    assert!(used.iter().map(|&(bound, weight)| weight * limit(bound, weight)).sum::<BigInt>().is_positive());
    assert!(weights.iter().fold(BigInt::ZERO, |divisor, weight| divisor.gcd(weight)).is_one());
    for fewer in used.iter().map(|&(bound, _)| bound.clone()).combinations(used.len() - 1) {
        let outcome = solve(kinds, &fewer, &Budget::default()).unwrap();
        assert!(!matches!(outcome, Outcome::Infeasible { weights: Some(_) }), "{bounds:?}");
    }
}

/// Bounds that lie close around a point whose coordinates are halves or thirds, so that integrality matters.
fn random_bounds(rng: &mut Rng, kinds: usize, count: usize, largest: u64) -> Vec<Bound> {
    let parts = rng.u64(2..=3);
    let point = (0..kinds).map(|_| if rng.u8(..5) == 0 { 0 } else { rng.u64(..=largest * parts) }).collect_vec();
    let bound = |_| {
        let (kinds, sum) = loop {
            let kinds = (0..kinds).filter(|_| rng.bool()).collect_vec();
            let sum: u64 = kinds.iter().map(|&kind| point[kind]).sum();
            if sum.is_multiple_of(parts) || rng.u8(..8) == 0 {
                break (kinds, sum);
            }
        };
        match rng.u8(..8) {
            0 => at_least(&kinds, sum.div_ceil(parts)),
            1 => between(&kinds, 0, sum / parts),
            2 | 3 => between(&kinds, sum / parts, sum.div_ceil(parts)),
            _ => exactly(&kinds, sum / parts),
        }
    };
    (0..count).map(bound).collect()
}

/// Tries every value up to the largest `least`, for one kind after another.
fn enumerate(counts: &mut Vec<u64>, kinds: usize, bounds: &[Bound]) -> bool {
    let sum = |bound: &Bound| bound.kinds.iter().filter_map(|&kind| counts.get(kind)).sum::<u64>();
    if bounds.iter().any(|bound| bound.most.is_some_and(|most| sum(bound) > most)) {
        return false;
    }
    if counts.len() == kinds {
        return bounds.iter().all(|bound| meets(counts, bound));
    }
    (0..=bounds.iter().map(|bound| bound.least).max().unwrap_or(0)).any(|count| {
        counts.push(count);
        let found = enumerate(counts, kinds, bounds);
        counts.pop();
        found
    })
}

#[test]
fn outcomes_agree_with_enumeration() {
    let mut rng = Rng::with_seed(1);
    let (mut feasible, mut refuted, mut not_integral) = (0, 0, 0);
    for _ in 0..6000 {
        let (kinds, count) = (rng.usize(3..=8), rng.usize(4..=12));
        let bounds = random_bounds(&mut rng, kinds, count, 1);
        let outcome = checked(kinds, &bounds);
        let is_feasible = matches!(outcome, Outcome::Feasible(_));
        assert_eq!(is_feasible, enumerate(&mut Vec::new(), kinds, &bounds), "{bounds:?}");
        match outcome {
            Outcome::Feasible(_) => feasible += 1,
            Outcome::Infeasible { weights: Some(_) } => refuted += 1,
            Outcome::Infeasible { weights: None } => not_integral += 1,
        }
    }
    assert!(feasible > 100 && refuted > 100 && not_integral > 50, "{feasible} {refuted} {not_integral}");
}

#[test]
fn a_planted_solution_with_huge_numbers_is_never_missed() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let kinds = rng.usize(1..=14);
        let point = (0..kinds).map(|_| if rng.bool() { rng.u64(..3) } else { rng.u64(..HUGE / 14) }).collect_vec();
        let mut bounds = Vec::new();
        for _ in 0..rng.usize(1..=10) {
            let held = (0..kinds).filter(|_| rng.bool()).collect_vec();
            let sum: u64 = held.iter().map(|&kind| point[kind]).sum();
            bounds.push(between(&held, sum, sum + rng.u64(..2)));
        }
        assert!(matches!(checked(kinds, &bounds), Outcome::Feasible(_)), "{bounds:?}");
    }
}

#[test]
fn narrow_bounds_with_huge_numbers_are_decided() {
    let mut rng = Rng::with_seed(3);
    let outcomes = (0..1000).map(|_| {
        let (kinds, count) = (rng.usize(6..=12), rng.usize(6..=10));
        checked(kinds, &random_bounds(&mut rng, kinds, count, HUGE / 12))
    });
    assert!(outcomes.filter(|outcome| *outcome == NOT_INTEGRAL).count() > 10);
}

/// Three groups of kinds, of which each two hold `total`: there is room in every direction, and `total` must be even.
fn triangle(group: usize, total: u64) -> Vec<Bound> {
    let without = |left_out| (0..3 * group).filter(|kind| kind / group != left_out).collect_vec();
    (0..3).map(|left_out| exactly(&without(left_out), total)).collect()
}

#[test]
fn parity_is_seen_whatever_the_numbers() {
    for group in [1, 2, 20] {
        for total in [1, 1_000_000_001, HUGE - 1] {
            assert_eq!(checked(3 * group + 2, &triangle(group, total)), NOT_INTEGRAL);
            let Outcome::Feasible(counts) = checked(3 * group + 2, &triangle(group, total + 1)) else { panic!() };
            assert_eq!(counts.iter().filter(|&&count| count > 0).count(), 3);
        }
    }
}

#[test]
fn parity_is_seen_when_the_equations_are_only_implied() {
    let mut bounds = Vec::new();
    for (spare, Bound { mut kinds, least, .. }) in (12..).zip(triangle(4, HUGE - 1)) {
        bounds.push(at_least(&kinds, least));
        kinds.push(spare);
        bounds.push(between(&kinds, 0, least));
    }
    // Choices that have no bearing on the parity must not be tried in all their combinations.
    bounds.splice(0..0, (0..40).map(|pair| exactly(&[15 + 2 * pair, 16 + 2 * pair], 1)));
    assert_eq!(checked(95, &bounds), NOT_INTEGRAL);
}

#[test]
fn a_certificate_leaves_out_the_bounds_that_it_does_not_need() {
    let bounds = [at_least(&[3], 7), at_least(&[0], 2), between(&[0, 1, 2], 1, 3), at_least(&[1], 2)];
    let weights = Some([0, 1, -1, 1].map(BigInt::from).to_vec());
    assert_eq!(checked(4, &bounds), Outcome::Infeasible { weights });
}

#[test]
fn degenerate_bounds() {
    assert_eq!(checked(0, &[]), Outcome::Feasible(vec![]));
    assert_eq!(checked(0, &[at_least(&[], 1)]), Outcome::Infeasible { weights: Some(vec![BigInt::one()]) });
    assert_eq!(checked(1, &[between(&[0], 2, 1)]), Outcome::Infeasible { weights: None });
    assert_eq!(checked(1, &[exactly(&[0, 0], 3)]), Outcome::Feasible(vec![3]));
    let bounds = [at_least(&[0], u64::MAX), at_least(&[1], u64::MAX), at_least(&[0, 1], u64::MAX)];
    assert_eq!(checked(2, &bounds), Outcome::Feasible(vec![u64::MAX; 2]));
}

#[test]
fn the_search_stops_when_the_budget_ends() {
    let budget = Budget::default();
    budget.exhaust(Exhausted::Memory);
    assert_eq!(solve(3, &triangle(1, 1), &budget), Err(Exhausted::Memory));
}
