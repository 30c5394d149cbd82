//! Parity games from files.

use std::fmt;

use arbory_automata::parity::{self, Player};
use arbory_automata::{Budget, Exhausted};

use super::session::source;
use super::stats::Monitor;
use super::worker::Worker;
use super::{Error, Input, Limits, stopped};
use crate::logic::KnowledgeBase;
use crate::read;
use crate::reason::Stop;

/// Who wins a parity game from each node, and how. It displays in the format of PGSolver.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct GameSolution(Vec<(u64, Player, Option<u64>)>);

impl GameSolution {
    /// In ascending order: the id of a node, whether Even (player 0) wins there, and the winner's move if it is theirs.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (u64, bool, Option<u64>)> {
        self.0.iter().map(|&(id, winner, choice)| (id, winner == Player::Even, choice))
    }
}

/// Solves a game in the format of PGSolver, where the highest priority that recurs decides. A verifier that shares no
/// code with the solver confirms both strategies.
///
/// # Errors
///
/// [`Error::Input`] for a fault in the game, and [`Error::Unfinished`] if a limit is reached.
pub fn solve_game(game: Input, limits: &Limits) -> Result<GameSolution, Error> {
    let solve = move |(): &mut (), budget: &Budget| -> Result<_, Stop> {
        let game =
            source(&game.0, &mut KnowledgeBase::default()).and_then(|source| read::pgsolver::read(&source, budget));
        let read::pgsolver::Game { arena, ids } = game.map_err(Stop::Refused)?;
        let solution = parity::solve(&arena, budget)?;
        parity::verify(&arena, &solution).map_err(|_| Exhausted::Unconfirmed)?;
        let node = |at: parity::Position| {
            (ids[at.index()], solution.winner(at), solution.choice(at).map(|to| ids[to.index()]))
        };
        Ok(GameSolution(arena.positions().map(node).collect()))
    };
    let worker = Worker::spawn(|| (), Monitor::default()).map_err(Error::Unfinished)?;
    worker.start(solve).wait(limits).map_err(Error::Unfinished)?.map_err(stopped)
}

impl fmt::Display for GameSolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "paritysol {};", self.0.last().map_or(0, |node| node.0))?;
        self.0.iter().try_for_each(|&(id, winner, choice)| match choice {
            Some(to) => writeln!(f, "{id} {} {to};", winner as u8),
            None => writeln!(f, "{id} {};", winner as u8),
        })
    }
}
