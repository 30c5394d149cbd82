//! Readers: a module for each format, and [`load`], which chooses among them.

mod ahead;
pub mod database;
mod decode;
mod entities;
mod folder;
mod functional;
mod gzip;
mod imports;
pub mod kb;
mod load;
mod manchester;
pub mod model;
mod obo;
mod opaque;
mod owl_xml;
pub mod pddl;
pub mod pgsolver;
mod question;
mod rdf;
mod sniff;
mod source;
mod sparql;
mod structure;
#[cfg(test)]
mod testing;
mod xml;

pub use decode::Text;
#[cfg(test)]
pub use load::load;
pub use load::{Input, LoadOptions, load_into, merge};
pub use question::{Asked, Reading, asked, question};
pub use source::{Header, MAX_NESTING, Source};
pub use sparql::{NO_BASE, has_negated_set};
