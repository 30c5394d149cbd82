//! Interns the triples of one file as a parser finds them.

use std::fmt::Write;

use arbory_automata::{Budget, Counter};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::word::{Type, Word, Words};
use crate::logic::vocabulary::{RDF, RDF_LANG_STRING, XSD_STRING};
use crate::logic::{FileId, Kind, KnowledgeBase, Literal, Name, Origin, Term};
use crate::read::Header;

/// The length past which a blank node's label is taken for the random number that the parsers give to `[]`.
const RANDOM_LABEL: usize = 20;

/// How many triples are reported to the budget at a time.
const COUNTED: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Triple {
    pub subject: Name,
    pub predicate: Name,
    pub object: Name,
    pub origin: Origin,
}

impl Triple {
    pub fn names(self) -> [Name; 3] {
        [self.subject, self.predicate, self.object]
    }
}

/// The triples of all files so far.
#[derive(Default)]
pub struct Triples {
    pub all: Vec<Triple>,
    /// The last file that put one in a named graph.
    pub with_graphs: Option<FileId>,
}

pub struct Document<'a> {
    kb: &'a mut KnowledgeBase,
    triples: &'a mut Vec<Triple>,
    with_graphs: &'a mut Option<FileId>,
    file: FileId,
    /// Where this file's triples begin.
    start: usize,
    /// Random labels are replaced by a count, so that results are the same on every run.
    unlabelled: FxHashMap<u128, Name>,
    blanks: usize,
    scratch: String,
    budget: &'a Budget,
}

impl<'a> Document<'a> {
    pub fn new(file: FileId, kb: &'a mut KnowledgeBase, triples: &'a mut Triples, budget: &'a Budget) -> Self {
        let Triples { all: triples, with_graphs } = triples;
        let start = triples.len();
        Self {
            kb,
            triples,
            with_graphs,
            file,
            start,
            unlabelled: FxHashMap::default(),
            blanks: 0,
            scratch: String::new(),
            budget,
        }
    }

    pub(super) fn add_names(&mut self, [subject, predicate, object]: [Name; 3], line: u32) {
        self.triples.push(Triple { subject, predicate, object, origin: Origin { file: self.file, line } });
        if (self.triples.len() - self.start).is_multiple_of(COUNTED) {
            self.budget.count(Counter::Triples, COUNTED);
        }
    }

    pub(super) fn add(&mut self, terms: [Term<'_>; 3], line: u32) {
        let names = terms.map(|term| self.name(term));
        self.add_names(names, line);
    }

    pub(super) fn add_parsed(&mut self, triple: oxrdf::TripleRef<'_>, line: u32) {
        self.add([triple.subject.into(), triple.predicate.into(), triple.object].map(term), line);
    }

    pub(super) fn note_named_graph(&mut self) {
        *self.with_graphs = Some(self.file);
    }

    pub(super) fn add_prefix(&mut self, prefix: &str, namespace: &str) {
        self.kb.prefixes.push((prefix.to_owned(), namespace.to_owned()));
    }

    pub(super) fn name(&mut self, term: Term<'_>) -> Name {
        match term {
            Term::Iri(_) => self.kb.names.intern(term),
            Term::Blank(label) => match random_number(label) {
                Some(number) => self.unlabelled(number),
                None => {
                    self.scratch.clear();
                    let _ = write!(self.scratch, "f{}_{label}", self.file.index());
                    self.kb.names.intern(Term::Blank(&self.scratch))
                }
            },
            Term::Literal(Literal { text, language: Some(language), .. }) => self.string(text, language),
            Term::Literal(Literal { text, datatype, .. }) if datatype.strip_prefix(RDF) == Some("PlainLiteral") => {
                let is_language = |tag: &str| tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
                let (text, language) = text.rsplit_once('@').filter(|(_, tag)| is_language(tag)).unwrap_or((text, ""));
                self.string(text, language)
            }
            Term::Literal(_) => self.kb.names.intern(term),
        }
    }

    pub(super) fn joined(&mut self, namespace: &str, local: &str) -> Name {
        self.scratch.clear();
        self.scratch.extend([namespace, local]);
        self.kb.names.intern(Term::Iri(&self.scratch))
    }

    pub(super) fn fresh_blank(&mut self) -> Name {
        self.blanks += 1;
        self.kb.names.intern(Term::Blank(&format!("f{}b{}", self.file.index(), self.blanks)))
    }

    fn unlabelled(&mut self, number: u128) -> Name {
        let name = self.unlabelled.get(&number).copied().unwrap_or_else(|| self.fresh_blank());
        *self.unlabelled.entry(number).or_insert(name)
    }

    fn string(&mut self, text: &str, language: &str) -> Name {
        let language = language.to_ascii_lowercase();
        self.kb.names.intern(Term::Literal(match language.as_str() {
            "" => Literal { text, datatype: XSD_STRING, language: None },
            language => Literal { text, datatype: RDF_LANG_STRING, language: Some(language) },
        }))
    }

    /// What the file says of itself. Its properties and datatypes are declared at once, for Manchester syntax needs them.
    pub(super) fn finish(self) -> Header {
        let (names, triples) = (&mut self.kb.names, &self.triples[self.start..]);
        self.budget.count(Counter::Triples, triples.len() % COUNTED);
        let words = Words::find(names);
        let schema = triples.iter().copied().filter(|&triple| !words.of(triple).is_data()).collect_vec();
        for &triple in &schema {
            if let Some(kind) = words.of(triple).declares().filter(|&kind| kind != Kind::Class) {
                words.declare(triple.subject, kind, names);
            }
        }
        let iri = |name| match names.term(name) {
            Term::Iri(iri) | Term::Literal(Literal { text: iri, .. }) => Some(iri.to_owned()),
            Term::Blank(_) => None,
        };
        let mut header = Header::default();
        let mut ontologies = FxHashSet::default();
        for &triple in &schema {
            match words.of(triple) {
                Word::Is(Type::Ontology) => drop(ontologies.insert(triple.subject)),
                Word::VersionIri => header.iris.extend(iri(triple.object)),
                Word::Imports => header.imports.extend(iri(triple.object).map(|iri| (iri, triple.origin))),
                _ => {}
            }
        }
        if ontologies.is_empty() {
            return header;
        }
        // OWL 1 also gives the type to an ontology that is merely imported or named as a prior version.
        let about_ontologies = triples.iter().filter(|triple| ontologies.contains(&triple.subject));
        let (described, mentioned): (FxHashSet<Name>, FxHashSet<Name>) = about_ontologies
            .filter(|&&triple| words.of(triple) != Word::Is(Type::Ontology))
            .map(|triple| (triple.subject, triple.object))
            .unzip();
        let own = ontologies.into_iter().filter(|name| described.contains(name) || !mentioned.contains(name));
        header.iris.extend(own.filter_map(iri));
        header
    }
}

fn random_number(label: &str) -> Option<u128> {
    let number = u128::from_str_radix(label, 16).ok().filter(|_| label.len() > RANDOM_LABEL)?;
    (label == format!("{number:x}")).then_some(number)
}

fn term(term: oxrdf::TermRef<'_>) -> Term<'_> {
    match term {
        oxrdf::TermRef::NamedNode(node) => Term::Iri(node.as_str()),
        oxrdf::TermRef::BlankNode(node) => Term::Blank(node.as_str()),
        oxrdf::TermRef::Literal(literal) => Term::Literal(Literal {
            text: literal.value(),
            datatype: literal.datatype().as_str(),
            language: literal.language(),
        }),
    }
}
