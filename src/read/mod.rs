//! Readers: a module for each format.

mod source;

pub use source::{Header, MAX_NESTING, Source};
