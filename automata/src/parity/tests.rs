use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::{Budget, Exhausted};

fn random_arena(rng: &mut Rng, size: usize, priorities: u32) -> Arena {
    let mut arena = Arena::default();
    let positions = (0..size).map(|_| arena.add(Player::favoured_by(rng.u32(..)), rng.u32(..priorities))).collect_vec();
    let fewest_moves = rng.usize(..2);
    for &from in &positions {
        for _ in 0..rng.usize(fewest_moves..=3) {
            arena.add_move(from, positions[rng.usize(..size)]);
        }
    }
    arena
}

fn solved(arena: &Arena) -> Solution {
    let solution = solve(arena, &Budget::default()).unwrap();
    assert_eq!(verify(arena, &solution), Ok(()));
    solution
}

type Strategy = Vec<Option<Position>>;

fn strategies(arena: &Arena, player: Player) -> Vec<Strategy> {
    let options = |position| match arena.moves(position) {
        moves @ [_, ..] if arena.owner(position) == player => moves.iter().copied().map(Some).collect(),
        _ => vec![None],
    };
    arena.positions().map(options).multi_cartesian_product().collect()
}

fn winner_of_play(arena: &Arena, start: Position, strategies: [&Strategy; 2]) -> Player {
    let mut play = vec![start];
    loop {
        let here = play[play.len() - 1];
        let choices = strategies.map(|strategy| strategy[here.index()]);
        let Some(next) = choices[0].or(choices[1]) else { return arena.owner(here).opponent() };
        if let Some(first) = play.iter().position(|&seen| seen == next) {
            return Player::favoured_by(play[first..].iter().map(|&p| arena.priority(p)).max().unwrap());
        }
        play.push(next);
    }
}

/// Whether the player's part of `solution` beats every positional strategy from each position that it claims.
fn wins_as_claimed(arena: &Arena, solution: &Solution, player: Player) -> bool {
    let own = arena.positions().map(|p| solution.choice(p).filter(|_| arena.owner(p) == player)).collect();
    let claimed = arena.positions().filter(|&position| solution.winner(position) == player).collect_vec();
    let beats = |other| claimed.iter().all(|&start| winner_of_play(arena, start, [&own, other]) == player);
    strategies(arena, player.opponent()).iter().all(beats)
}

#[test]
fn the_verifier_accepts_what_the_solver_finds() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let (size, priorities) = (rng.usize(..120), rng.u32(1..40));
        solved(&random_arena(&mut rng, size, priorities));
    }
}

#[test]
fn winners_agree_with_brute_force() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..2000 {
        let size = rng.usize(1..=7);
        let arena = random_arena(&mut rng, size, 6);
        let solution = solved(&arena);
        let (evens, odds) = (strategies(&arena, Player::Even), strategies(&arena, Player::Odd));
        for start in arena.positions() {
            let wins = |even| odds.iter().all(|odd| winner_of_play(&arena, start, [even, odd]) == Player::Even);
            assert_eq!(solution.winner(start) == Player::Even, evens.iter().any(wins), "{start} of {arena:?}");
        }
    }
}

#[test]
fn the_verifier_refuses_a_changed_winner() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let size = rng.usize(1..12);
        let arena = random_arena(&mut rng, size, 5);
        let mut solution = solved(&arena);
        let position = rng.choice(arena.positions()).unwrap();
        let winner = solution.winner(position).opponent();
        solution.winners[position.index()] = winner;
        solution.choices[position.index()] =
            rng.choice(arena.moves(position)).copied().filter(|_| arena.owner(position) == winner);
        assert!(verify(&arena, &solution).is_err(), "{position} of {arena:?}");
    }
}

#[test]
fn the_verifier_accepts_a_changed_choice_only_if_it_wins() {
    let mut rng = Rng::with_seed(4);
    let mut losing_cycles = 0;
    for _ in 0..4000 {
        let arena = random_arena(&mut rng, 6, 6);
        let mut solution = solved(&arena);
        let position = rng.choice(arena.positions()).unwrap();
        if solution.choice(position).is_some() {
            solution.choices[position.index()] = rng.choice(arena.moves(position)).copied();
            let verdict = verify(&arena, &solution);
            assert_eq!(verdict.is_ok(), wins_as_claimed(&arena, &solution, arena.owner(position)), "{arena:?}");
            losing_cycles += usize::from(matches!(verdict, Err(Flaw::LosingCycle(_))));
        }
    }
    assert!(losing_cycles > 20);
}

#[test]
fn the_verifier_names_the_flaw() {
    let mut arena = Arena::default();
    let [start, good, bad] = [1, 2, 3].map(|priority| arena.add(Player::Even, priority));
    for (from, to) in [(start, start), (start, good), (start, bad), (good, good), (bad, bad)] {
        arena.add_move(from, to);
    }
    let with_choice = |position: Position, choice| {
        let mut solution = solved(&arena);
        solution.choices[position.index()] = choice;
        verify(&arena, &solution)
    };
    assert_eq!(with_choice(start, None), Err(Flaw::MissingChoice(start)));
    assert_eq!(with_choice(bad, Some(bad)), Err(Flaw::LosersChoice(bad)));
    assert_eq!(with_choice(good, Some(start)), Err(Flaw::IllegalChoice { from: good, to: start }));
    assert_eq!(with_choice(start, Some(bad)), Err(Flaw::Escape { from: start, to: bad }));
    assert_eq!(with_choice(start, Some(start)), Err(Flaw::LosingCycle(start)));
    assert_eq!(verify(&Arena::default(), &solved(&arena)), Err(Flaw::WrongSize));
}

#[test]
fn a_long_chain_of_components_with_a_hub() {
    let mut arena = Arena::default();
    let hub = arena.add(Player::Odd, 1);
    let chain = (0..300_000).map(|index| arena.add(Player::Odd, 2 * index)).collect_vec();
    for (&from, &to) in chain.iter().tuple_windows() {
        arena.add_move(from, from);
        arena.add_move(from, to);
        arena.add_move(hub, from);
    }
    assert_eq!(solved(&arena).winner(hub), Player::Even);
}

#[test]
fn a_large_buchi_game() {
    let arena = random_arena(&mut Rng::with_seed(5), 200_000, 2);
    let solution = solved(&arena);
    assert_eq!(arena.positions().map(|position| solution.winner(position)).unique().count(), 2);
}

#[test]
fn the_solver_stops_when_the_budget_ends() {
    let budget = Budget::default();
    budget.exhaust(Exhausted::Time);
    assert_eq!(solve(&random_arena(&mut Rng::with_seed(6), 10, 3), &budget), Err(Exhausted::Time));
}
