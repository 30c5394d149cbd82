//! The command line, run as a user runs it.

mod change;
mod classify;
mod engines;
mod entails;
mod evidence;
mod folder;
mod horn;
mod refusals;
mod results;
mod running;
mod server;
mod teaching;
#[cfg(unix)]
mod terminal;
