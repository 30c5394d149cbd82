//! Writers: a module for each format.

pub mod database;
pub mod datalog;
pub mod kb;
pub mod model;
mod order;
pub mod path;
pub mod pddl;
pub mod pgsolver;
pub mod results;
mod speller;
mod table;
pub mod term;

pub use speller::Speller;
pub use table::{Order, listing, table, terms};
