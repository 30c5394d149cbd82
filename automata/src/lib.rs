//! Automata on infinite trees, and the games that decide their emptiness.
//!
//! This crate is the inside of `arbory`, whose library is the interface to depend on.
//!
//! ```text
//! TwoWay ─────────────────┐
//!                         ├─► Product ─► one-way automaton ─► Game ─► Verdict, Strategy
//! Matcher ─► Complement ──┘
//! ```
//!
//! Everything right of the two inputs is lazy: a state is made when the game first reaches it.
//!
//! This automaton asks for a child at every node, and for an end that never comes:
//!
//! ```
//! use arbory_automata::{Budget, Effect, Explorer, Game, Grade, Set, State, Tally, TwoWay, Verdict};
//!
//! let mut automaton = TwoWay::default();
//! let (waiting, down) = (automaton.add_state(), automaton.add_step());
//! automaton.add_grade(waiting, Grade::AtLeast(1, down));
//! automaton.add_move(State::ALWAYS, down, Effect::Send(waiting));
//! let root = Set::from_iter([State::ALWAYS, waiting]);
//!
//! let mut game = Game::new(automaton.clone(), Explorer::Learning);
//! assert!(matches!(game.play(&root, &Tally::default(), &Budget::default())?, Verdict::Won(_)));
//!
//! automaton.defer(waiting, Some(down), waiting);
//! let mut game = Game::new(automaton, Explorer::Learning);
//! assert!(matches!(game.play(&root, &Tally::default(), &Budget::default())?, Verdict::Lost(_)));
//! # Ok::<(), arbory_automata::Exhausted>(())
//! ```

mod anchor;
mod budget;
pub mod closure;
pub mod complement;
pub mod counting;
mod game;
mod learning;
pub mod matching;
mod meter;
pub mod nfa;
mod one_way;
pub mod parity;
mod plain;
mod product;
mod set;
mod solver;
mod two_way;
pub mod walk;

pub use anchor::{Anchors, Scarcity};
pub use budget::{Budget, Exhausted};
pub use game::{Choice, Explorer, Game, Strategy, Verdict, Win};
pub use meter::{Counter, Meter, Stage, Timing};
pub use one_way::{Candidate, Lemma, Tally};
pub use plain::{Spot, Survey};
pub use product::{Product, Rule};
pub use set::Set;
pub use two_way::{Clause, Effect, Grade, Move, State, Step, TwoWay};
