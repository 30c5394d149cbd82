//! The command line, run as a user runs it.

mod change;
mod classify;
mod endpoint;
mod engines;
mod entails;
mod evidence;
mod files;
mod folder;
mod horn;
#[cfg(unix)]
mod manual;
mod refusals;
mod results;
mod running;
mod server;
mod sparql;
mod teaching;
#[cfg(unix)]
mod terminal;
