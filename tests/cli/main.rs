//! The command line, run as a user runs it.

mod folder;
mod refusals;
mod results;
