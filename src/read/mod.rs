//! Readers: a module for each format.

mod functional;
pub mod kb;
mod manchester;
mod owl_xml;
mod question;
mod source;
mod structure;

pub use question::question;
pub use source::{Header, MAX_NESTING, Source};
