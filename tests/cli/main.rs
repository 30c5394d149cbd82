//! The command line, run as a user runs it.

mod change;
mod classify;
mod engines;
mod entails;
mod folder;
mod horn;
mod refusals;
mod results;
mod running;
#[cfg(unix)]
mod terminal;
