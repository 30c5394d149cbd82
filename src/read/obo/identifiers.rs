//! From OBO identifiers to IRIs. Where the specification and the OWL API differ, published files follow the OWL API.

use rustc_hash::FxHashMap;

use super::syntax::{Clause, File, Frame};
use crate::logic::Kind;
use crate::logic::vocabulary::STANDARD_PREFIXES;
use crate::read::source::check_namespace;
use crate::read::structure::Result;

pub const OBO: &str = "http://purl.obolibrary.org/obo/";
pub const OBO_IN_OWL: &str = "http://www.geneontology.org/formats/oboInOwl#";

/// What each `[Typedef]` says of its identifier.
pub type Relations = FxHashMap<String, Relation>;

#[derive(Clone)]
pub struct Relation {
    iri: String,
    /// It is an annotation property.
    pub is_metadata: bool,
    /// It relates to the class itself, and not to some member.
    pub is_class_level: bool,
}

pub struct Identifiers {
    ontology: Option<String>,
    /// The header's `idspace` clauses: a prefix and its namespace.
    pub spaces: Vec<(String, String)>,
    pub relations: Relations,
}

impl Identifiers {
    pub fn new(file: &File<'_>) -> Result<Self> {
        for clause in file.header.iter().filter(|clause| clause.tag == "ontology") {
            check_namespace(clause.text().len()).map_err(|message| clause.fault(message))?;
        }
        let mut spaces = Vec::new();
        for clause in file.header.iter().filter(|clause| clause.tag == "idspace") {
            let [prefix, namespace, ..] = &clause.parts()?.words[..] else {
                return Err(clause.expected("a prefix and an IRI"));
            };
            check_namespace(namespace.text.len()).map_err(|message| clause.fault(message))?;
            spaces.push((prefix.text.clone(), namespace.text.clone()));
        }
        let mut identifiers =
            Self { ontology: header_value(file, "ontology"), spaces, relations: Relations::default() };
        for frame in file.frames.iter().filter(|frame| frame.kind == Kind::ObjectProperty) {
            let relation = Relation {
                iri: identifiers.expand(&long_form(frame)),
                is_metadata: frame.is("is_metadata_tag")?,
                is_class_level: frame.is("is_class_level")?,
            };
            identifiers.relations.entry(frame.id.clone()).or_insert(relation);
        }
        Ok(identifiers)
    }

    pub fn iri(&self, id: &str) -> String {
        self.relations.get(id).map_or_else(|| self.expand(id), |relation| relation.iri.clone())
    }

    /// The IRIs under which the file may be imported.
    pub fn ontology_iris(&self, file: &File<'_>) -> Vec<String> {
        match &self.ontology {
            None => Vec::new(),
            Some(iri) if is_iri(iri) => vec![iri.clone()],
            Some(id) => {
                let version = header_value(file, "data-version").map(|version| format!("{OBO}{id}/{version}/{id}.owl"));
                [format!("{OBO}{id}.owl"), format!("{OBO}{id}.obo")].into_iter().chain(version).collect()
            }
        }
    }

    fn expand(&self, id: &str) -> String {
        let Some((prefix, local)) = id.split_once(':') else {
            return match self.ontology.as_deref().unwrap_or("TEMP") {
                iri if is_iri(iri) => format!("{iri}#{id}"),
                ontology => format!("{OBO}{ontology}#{id}"),
            };
        };
        let declared = self.spaces.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
        let mut spaces = declared.chain(STANDARD_PREFIXES).chain([("oboInOwl", OBO_IN_OWL)]);
        match spaces.find(|&(known, _)| known == prefix) {
            _ if is_iri(id) => id.to_owned(),
            Some((_, namespace)) => format!("{namespace}{local}"),
            None if local.contains('_') => format!("{OBO}{prefix}#_{local}"),
            None => format!("{OBO}{prefix}_{local}"),
        }
    }
}

/// An import is an IRI, the path of a file, or the identifier of an ontology.
pub fn import_iri(import: &str) -> String {
    if import.contains([':', '.']) { import.to_owned() } else { format!("{OBO}{import}.owl") }
}

/// A relation called `part_of` with `xref: BFO:0000050` is that relation of BFO.
fn long_form(frame: &Frame<'_>) -> String {
    let xrefs = frame.all("xref").filter_map(|xref| Some(xref.text().split_whitespace().next()?.to_owned()));
    let best = xrefs.filter(|id| id.contains(':')).min_by_key(|id| !id.starts_with("BFO:") && !id.starts_with("RO:"));
    best.filter(|_| !frame.id.contains(':')).unwrap_or_else(|| frame.id.clone())
}

pub fn header_value(file: &File<'_>, tag: &str) -> Option<String> {
    file.header.iter().find(|clause| clause.tag == tag).map(Clause::text)
}

fn is_iri(id: &str) -> bool {
    ["http:", "https:", "ftp:", "urn:", "file:"].iter().any(|scheme| id.starts_with(scheme))
}
