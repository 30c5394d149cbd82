//! A game, and what it is to have solved one.

use std::fmt;

use smallvec::SmallVec;

/// One of the two sides of a game.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Player {
    Even,
    Odd,
}

impl Player {
    pub fn opponent(self) -> Self {
        match self {
            Self::Even => Self::Odd,
            Self::Odd => Self::Even,
        }
    }

    /// Who wins a play in which `priority` is the highest to recur.
    pub fn favoured_by(priority: u32) -> Self {
        if priority.is_multiple_of(2) { Self::Even } else { Self::Odd }
    }
}

/// A position of an [`Arena`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Position(u32);

impl Position {
    /// Positions are numbered from 0, in the order in which they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "position {}", self.0)
    }
}

/// The graph that a game is played on. Its methods panic when given a position that it does not have.
#[derive(Clone, Default, Debug)]
pub struct Arena {
    owners: Vec<Player>,
    priorities: Vec<u32>,
    moves: Vec<SmallVec<[Position; 4]>>,
}

impl Arena {
    /// Adds a position at which `owner` is to move.
    pub fn add(&mut self, owner: Player, priority: u32) -> Position {
        let position = Position(u32::try_from(self.len()).expect("an arena has fewer than 2³² positions"));
        self.owners.push(owner);
        self.priorities.push(priority);
        self.moves.push(SmallVec::new());
        position
    }

    pub fn add_move(&mut self, from: Position, to: Position) {
        assert!(to.index() < self.len(), "{to} is not in this arena");
        self.moves[from.index()].push(to);
    }

    pub fn owner(&self, position: Position) -> Player {
        self.owners[position.index()]
    }

    pub fn priority(&self, position: Position) -> u32 {
        self.priorities[position.index()]
    }

    /// Where the owner of `position` may go, in the order in which the moves were added.
    pub fn moves(&self, position: Position) -> &[Position] {
        &self.moves[position.index()]
    }

    pub fn positions(&self) -> impl DoubleEndedIterator<Item = Position> + ExactSizeIterator + use<> {
        (0..self.len() as u32).map(Position)
    }

    /// The number of positions.
    pub fn len(&self) -> usize {
        self.owners.len()
    }

    pub fn is_empty(&self) -> bool {
        self.owners.is_empty()
    }
}

/// Who wins from each position, and a positional strategy with which each player does.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Solution {
    pub(super) winners: Vec<Player>,
    pub(super) choices: Vec<Option<Position>>,
}

impl Solution {
    pub fn winner(&self, position: Position) -> Player {
        self.winners[position.index()]
    }

    /// The winning move from `position`. There is one exactly where the owner is the winner.
    pub fn choice(&self, position: Position) -> Option<Position> {
        self.choices[position.index()]
    }
}
