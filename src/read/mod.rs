//! Readers: a module for each format.

mod functional;
mod manchester;
mod owl_xml;
mod source;
mod structure;

pub use source::{Header, MAX_NESTING, Source};
