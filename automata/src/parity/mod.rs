//! Parity games on finite arenas.
//!
//! The convention is max-parity: [`Player::Even`] wins an infinite play when the highest priority that recurs is even.
//! A player who cannot move loses. The solver follows Zielonka, "Infinite Games on Finitely Coloured Graphs with
//! Applications to Automata on Infinite Trees", one strongly connected component at a time.
//!
//! ```
//! use arbory_automata::Budget;
//! use arbory_automata::parity::{Arena, Player, solve, verify};
//!
//! let mut arena = Arena::default();
//! let start = arena.add(Player::Even, 1);
//! let goal = arena.add(Player::Odd, 2);
//! arena.add_move(start, start);
//! arena.add_move(start, goal);
//! arena.add_move(goal, start);
//!
//! let solution = solve(&arena, &Budget::default())?;
//! assert_eq!(solution.winner(start), Player::Even);
//! assert_eq!(solution.choice(start), Some(goal));
//! verify(&arena, &solution)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arena;
mod components;
#[cfg(test)]
mod tests;
mod verifier;
mod zielonka;

pub use arena::{Arena, Player, Position, Solution};
pub use verifier::{Flaw, verify};
pub use zielonka::solve;
