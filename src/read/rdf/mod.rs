//! RDF, read as OWL 2 ("OWL 2 Mapping to RDF Graphs") or as plain data.
//!
//! What a triple means depends on declarations that may come later or in another file, so there are two stages:
//!
//! ```text
//! each file:  turtle | rdf_xml | json_ld ─► document ─► triples of names
//! all files:  graph (index) ─► kinds (of properties) ─► axiom, expression ─► knowledge base
//! ```

mod axiom;
mod document;
mod expression;
mod graph;
mod json_ld;
mod json_survey;
mod kinds;
mod mapper;
mod rdf_xml;
mod scan;
#[cfg(test)]
mod tests;
mod turtle;
mod turtle_bounds;
mod word;

pub use document::{Document, Triple, Triples};
pub use json_ld::read as read_json_ld;
pub use mapper::map;
pub use rdf_xml::read as read_xml;
pub use turtle::read as read_turtle;
