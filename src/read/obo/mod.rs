//! OBO flat files, read as OWL 2 ("OBO Flat File Format 1.4 Syntax and Semantics").
//!
//! The `[Typedef]` that tells what `part_of` stands for may be in another file, so all files are surveyed first.

mod frames;
mod identifiers;
mod syntax;
#[cfg(test)]
mod tests;

use self::identifiers::Identifiers;
pub use self::identifiers::Relations;
use super::structure::{Document, Result};
use super::{Header, Source};
use crate::logic::KnowledgeBase;

/// Adds the file's relations to `relations`, and gives its names and imports.
pub fn survey(source: &Source, kb: &mut KnowledgeBase, relations: &mut Relations) -> Result<Header> {
    let file = syntax::parse(source)?;
    let identifiers = Identifiers::new(&file)?;
    relations.extend(identifiers.relations.clone());
    let mut document = Document::new(source, kb);
    document.header.iris = identifiers.ontology_iris(&file);
    for clause in file.header.iter().filter(|clause| clause.tag == "import") {
        document.import(&identifiers::import_iri(&clause.text()), clause.span.start);
    }
    Ok(document.header)
}

/// `relations` holds those of all files.
pub fn read(source: &Source, kb: &mut KnowledgeBase, relations: &Relations) -> Result<Header> {
    let file = syntax::parse(source)?;
    let mut identifiers = Identifiers::new(&file)?;
    for (id, relation) in relations {
        identifiers.relations.entry(id.clone()).or_insert_with(|| relation.clone());
    }
    frames::translate(&file, &identifiers, Document::new(source, kb))
}
