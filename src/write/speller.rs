//! Names, facts and calls as `.kb` text that reads back as the same, beside the same files.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::term::qualified;
use crate::logic::{Atom, Call, FileId, KnowledgeBase, Name, Names, Predicate, Term};
use crate::read::kb::lexicon::is_standard;
use crate::read::kb::spelling::{is_bare_name, local_name};

pub struct Speller<'a> {
    kb: &'a KnowledgeBase,
    /// The entity with each local name, unless there are several.
    bearers: FxHashMap<&'a str, Option<Name>>,
    prefixes: &'a [(String, String)],
    /// Whether an IRI may go by its local name, which takes another file to spell it out.
    abridges: bool,
    database: Option<FileId>,
}

impl<'a> Speller<'a> {
    pub fn new(kb: &'a KnowledgeBase, database: Option<FileId>) -> Self {
        let mut bearers = FxHashMap::default();
        for name in kb.names.iter().filter(|&name| kb.names.is_entity(name)) {
            if let Term::Iri(iri) = kb.names.term(name)
                && !is_standard(iri)
            {
                bearers.entry(local_name(iri)).and_modify(|bearer| *bearer = None).or_insert(Some(name));
            }
        }
        Self { kb, bearers, prefixes: &kb.prefixes, abridges: true, database }
    }

    /// For a text that has only these prefixes, and may be the only one to have some of the IRIs.
    pub fn within(self, prefixes: &'a [(String, String)]) -> Self {
        Self { prefixes, abridges: false, ..self }
    }

    pub fn is_taken(&self, local: &str) -> bool {
        self.bearers.contains_key(local)
    }

    pub fn name(&self, name: Name) -> String {
        match self.kb.names.term(name) {
            Term::Iri(iri) if self.may_be_bare(name, iri) => local_name(iri).to_owned(),
            Term::Blank(label) => qualified(&[], Term::Blank(own_label(&self.kb.names, label, self.database))),
            term => qualified(self.prefixes, term),
        }
    }

    fn may_be_bare(&self, name: Name, iri: &str) -> bool {
        let local = local_name(iri);
        let is_meant = self.bearers.get(local).map_or(local == iri, |&bearer| bearer == Some(name));
        // `holds(a)` would begin a comparison.
        is_meant && (self.abridges || local == iri) && is_bare_name(local) && local != "holds"
    }

    pub fn fact(&self, Atom { predicate, subject, object }: Atom) -> String {
        match predicate {
            Predicate::Class(class) => format!("{}({})", self.name(class), self.name(subject)),
            _ => format!("{}({}, {})", self.name(predicate.name()), self.name(subject), self.name(object)),
        }
    }

    /// Says that an element exists.
    pub fn element(&self, name: Name) -> String {
        format!("Thing({})", self.name(name))
    }

    pub fn call(&self, Call { action, arguments }: &Call) -> String {
        format!("{}({})", self.kb.actions[*action].name, arguments.iter().map(|&name| self.name(name)).join(", "))
    }
}

/// The label of a blank node as `file` wrote it, without what the readers add to keep the files apart.
pub fn own_label<'a>(names: &Names, label: &'a str, file: Option<FileId>) -> &'a str {
    let own = file.and_then(|file| label.strip_prefix(&format!("f{}", file.index()))?.strip_prefix(['-', '_']));
    own.filter(|own| names.find(Term::Blank(own)).is_none()).unwrap_or(label)
}
