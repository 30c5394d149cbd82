//! Writers: a module for each format.

pub mod kb;
pub mod results;
mod table;

pub use table::{table, terms};
