//! The command line, run as a user runs it.

mod change;
mod classify;
mod entails;
mod folder;
mod refusals;
mod results;
mod running;
#[cfg(unix)]
mod terminal;
