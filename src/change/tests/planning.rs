//! The planners against each other. Each replays its own plans.

use arbory_automata::Budget;
use fastrand::Rng;

use super::{random_database, random_schema};
use crate::change::plan::{Plan, Task};
use crate::finite::Horizon;
use crate::logic::{Axiom, Kind, Statement};
use crate::oracle::random::seeds;
use crate::reason::Stop;
use crate::shortcut::Shortcut;

const POLLS: u64 = 50_000;

/// The length of the plan or that there is none, unless the polls ran out.
fn length(outcome: &Result<Option<Plan>, Stop>) -> Option<Option<usize>> {
    assert!(!matches!(outcome, Err(Stop::Unknown(why)) if why.contains("bug")));
    outcome.as_ref().ok().map(|plan| plan.as_ref().map(|plan| plan.steps.len()))
}

fn task(goal: &[Statement], most_steps: usize) -> Task {
    let (pre, goal, horizon) = (Vec::new(), goal.to_vec(), Horizon::default());
    Task { pre, goal, most_steps: Some(most_steps), keeps_constraints: false, horizon }
}

#[test]
fn the_explicit_and_the_symbolic_search_agree() {
    let mut lengths = Vec::new();
    for seed in seeds(0..200) {
        let ((mut schema, text), rng) = (random_schema(seed, 2), &mut Rng::with_seed(seed));
        let contents = random_database(&schema.kb, rng);
        let goal = schema.constraints.split_off(schema.constraints.len().min(2) - 1);
        let task = Task { keeps_constraints: rng.bool(), ..task(&goal[..1], 3) };
        let symbolic = length(&schema.clone().plan_after(1, &contents, 1, &task, &Budget::of_polls(POLLS)));
        schema.settings.shortcuts = schema.settings.shortcuts.without(Shortcut::SatPlanning);
        let explicit = length(&schema.plan_from(&contents, 1, &task, &Budget::of_polls(POLLS)));
        if let Some((explicit, symbolic)) = explicit.zip(symbolic) {
            assert_eq!(explicit, symbolic, "{seed}\n{text}");
            lengths.push(explicit);
        }
    }
    assert!([None, Some(1), Some(2)].iter().all(|length| lengths.contains(length)), "{lengths:?}");
}

#[test]
fn a_plan_from_some_database_is_no_longer_than_one_from_a_given_one_and_that_no_longer_than_one_from_all() {
    let mut lengths = Vec::new();
    for seed in seeds(0..100) {
        let ((mut schema, text), rng) = (random_schema(seed, 2), &mut Rng::with_seed(seed));
        schema.horizon.most = Some(4);
        let (contents, goal) = (random_database(&schema.kb, rng), [schema.constraints.remove(0)]);
        schema.constraints.clear();
        let denied = Statement { axiom: Axiom::Not(Box::new(goal[0].axiom.clone())), ..goal[0].clone() };
        let task = Task { pre: vec![denied], ..task(&goal, 2) };
        assert!(schema.kb.names.of_kind(Kind::Individual).count() <= 4);
        let some = length(&schema.clone().plan_from_some(&task, &Budget::of_polls(POLLS)));
        let all = length(&schema.clone().plan_from_all(&task, &Budget::of_polls(POLLS)));
        let given = length(&schema.plan_from(&contents, 0, &task, &Budget::of_polls(POLLS)));
        // A plan of no steps shows that the database does not meet `pre`.
        if let (Some(some), Some(given), Some(all)) = (some, given.filter(|&given| given != Some(0)), all) {
            assert!([some, given, all].map(|length| length.unwrap_or(usize::MAX)).is_sorted(), "{seed}\n{text}");
            lengths.extend([some, all]);
        }
    }
    assert!([None, Some(1), Some(2)].iter().all(|length| lengths.contains(length)), "{lengths:?}");
}
