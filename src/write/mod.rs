//! Writers: a module for each format.

pub mod kb;
mod order;
pub mod results;
mod table;
pub mod term;

pub use table::{table, terms};
