//! Writers: a module for each format.

pub mod database;
pub mod datalog;
pub mod kb;
mod order;
pub mod pddl;
pub mod results;
mod speller;
mod table;
pub mod term;

pub use speller::Speller;
pub use table::{table, terms};
