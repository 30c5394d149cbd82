//! Writers: a module for each format.

pub mod database;
pub mod kb;
mod order;
pub mod results;
mod speller;
mod table;
pub mod term;

pub use speller::Speller;
pub use table::{table, terms};
