//! Readers: a module for each format, and [`load`], which chooses among them.

mod decode;
mod entities;
mod functional;
pub mod kb;
mod manchester;
mod owl_xml;
mod question;
mod imports;
mod load;
mod rdf;
mod sniff;
mod source;
mod structure;
mod xml;

pub use question::question;
pub use load::{Input, LoadOptions, load};
pub use source::{Header, MAX_NESTING, Source};
