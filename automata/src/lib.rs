//! Automata on infinite trees, and the games that decide their emptiness.

mod budget;
pub mod counting;
pub mod parity;

pub use budget::{Budget, Exhausted};
