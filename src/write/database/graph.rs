//! A database in RDF. Every triple stays that is not a removed fact or an annotation of one.

use std::io;

use itertools::Itertools;
use oxrdf::{BlankNode, LiteralRef, NamedNode, NamedNodeRef, TripleRef};
use oxrdfxml::RdfXmlSerializer;
use oxttl::{NTriplesSerializer, TurtleSerializer};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Edit;
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, OWL_THING, RDF};
use crate::logic::{Atom, FileId, Kind, KnowledgeBase, Literal, Name, Predicate, Term};
use crate::read::database::Triple;
use crate::read::kb::lexicon::is_standard;
use crate::read::kb::spelling::local_name;
use crate::write::speller::own_label;

/// For bare names, in a database that has no namespace to lend them.
const FALLBACK_NAMESPACE: &str = "urn:arbory:";

/// A way to write RDF.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum RdfSyntax {
    /// Turtle, with the prefixes of the file that was read.
    Turtle,
    /// N-Triples.
    NTriples,
    /// RDF/XML.
    RdfXml,
}

pub struct Graph<'a> {
    pub kb: &'a KnowledgeBase,
    pub file: FileId,
    pub triples: &'a [Triple],
    pub prefixes: &'a [(String, String)],
}

impl Graph<'_> {
    pub fn write(&self, edit: &Edit, syntax: RdfSyntax) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
        let (rdf_type, names) = ([RDF, "type"].concat(), &self.kb.names);
        let (iris, warnings) = self.iris_for_bare_names(edit)?;
        let term = |name| match (iris.get(&name), names.term(name)) {
            (Some(iri), _) => Term::Iri(iri),
            (_, Term::Blank(label)) => Term::Blank(own_label(names, label, Some(self.file))),
            (_, term) => term,
        };
        let added = edit.added.iter().map(|&Atom { predicate, subject, object }| match predicate {
            Predicate::Class(class) => [term(subject), Term::Iri(&rdf_type), term(class)],
            _ => [subject, predicate.name(), object].map(term),
        });
        let isolated = edit.isolated.iter().map(|&name| [term(name), Term::Iri(&rdf_type), Term::Iri(OWL_THING)]);
        let triples = self.kept(edit).map(|triple| triple.map(term)).chain(added).chain(isolated);
        let bytes = self.serialize(triples, syntax);
        let bytes =
            bytes.map_err(|error| Diagnostic::new(format!("the new database cannot be written as RDF: {error}")))?;
        Ok((String::from_utf8(bytes).expect("the serializers write UTF-8"), warnings))
    }

    fn kept(&self, edit: &Edit) -> impl Iterator<Item = [Name; 3]> {
        let find = |namespace: &str, local: &str| self.kb.names.find(Term::Iri(&[namespace, local].concat()));
        let rdf_type = find(RDF, "type");
        let removed = edit.removed.iter().filter_map(|&Atom { predicate, subject, object }| match predicate {
            Predicate::Class(class) => Some([subject, rdf_type?, class]),
            _ => Some([subject, predicate.name(), object]),
        });
        let removed: FxHashSet<_> = removed.collect();

        // OWL annotates a fact on a node that states it again.
        let restating = ["annotatedSource", "annotatedProperty", "annotatedTarget"].map(|local| find(OWL, local));
        let mut restated = FxHashMap::<_, [Name; 3]>::default();
        for triple in self.triples {
            if let Some(place) = restating.iter().position(|&property| property == Some(triple.predicate)) {
                restated.entry(triple.subject).or_insert([triple.subject; 3])[place] = triple.object;
            }
        }
        restated.retain(|_, fact| removed.contains(fact));
        let all = self.triples.iter().map(|triple| triple.names());
        all.filter(move |triple| !removed.contains(triple) && !restated.contains_key(&triple[0]))
    }

    /// RDF has no bare names. Each gets the namespace that most of the database's names of its kind have.
    fn iris_for_bare_names(&self, edit: &Edit) -> Result<(FxHashMap<Name, String>, Vec<Diagnostic>), Diagnostic> {
        let names = &self.kb.names;
        let is_individual = |name| names.is(name, Kind::Individual);
        let namespace = |of_individuals: bool| {
            let used =
                self.triples.iter().flat_map(|triple| triple.names()).filter(|&it| is_individual(it) == of_individuals);
            let namespaces = used.filter_map(|name| match names.term(name) {
                Term::Iri(iri) if !is_standard(iri) => iri.strip_suffix(local_name(iri)),
                _ => None,
            });
            let commonest = namespaces.counts().into_iter().max_by_key(|&(namespace, count)| (count, namespace));
            commonest.map_or(FALLBACK_NAMESPACE, |(namespace, _)| namespace)
        };
        let (mut namespaces, mut iris, mut warnings) = ([None; 2], FxHashMap::default(), Vec::new());
        let used = edit.added.iter().flat_map(|fact| [fact.subject, fact.predicate.name(), fact.object]);
        for name in used.chain(edit.isolated.iter().copied()).unique() {
            let unfit = |error: &dyn ToString| {
                let name = crate::write::kb::name(self.kb, name);
                Diagnostic::new(format!("`{name}` cannot be written in RDF: {}", error.to_string()))
            };
            match names.term(name) {
                Term::Iri(bare) if !bare.contains(':') => {
                    let kind = is_individual(name);
                    let iri = [*namespaces[usize::from(kind)].get_or_insert_with(|| namespace(kind)), bare].concat();
                    let iri = NamedNode::new(iri).map_err(|error| unfit(&error))?;
                    warnings.push(Diagnostic::new(format!("`{bare}` has no IRI, and is written as {iri}")));
                    iris.insert(name, iri.into_string());
                }
                Term::Iri(iri) | Term::Literal(Literal { datatype: iri, language: None, .. }) => {
                    NamedNodeRef::new(iri).map_err(|error| unfit(&error))?;
                }
                Term::Literal(Literal { language: Some(language), .. }) => {
                    oxrdf::Literal::new_language_tagged_literal("", language).map_err(|error| unfit(&error))?;
                }
                Term::Blank(_) => {}
            }
        }
        Ok((iris, warnings))
    }

    fn serialize<'t>(
        &self,
        mut triples: impl Iterator<Item = [Term<'t>; 3]>,
        syntax: RdfSyntax,
    ) -> io::Result<Vec<u8>> {
        let mut feed = |write: &mut dyn FnMut(TripleRef<'_>) -> io::Result<()>| {
            triples.try_for_each(|triple| with_triple(triple, write))
        };
        let mut prefixes = self.prefixes.iter().filter(|(_, namespace)| NamedNodeRef::new(namespace).is_ok());
        match syntax {
            RdfSyntax::NTriples => {
                let mut out = NTriplesSerializer::new().for_writer(Vec::new());
                feed(&mut |triple| out.serialize_triple(triple)).map(|()| out.finish())
            }
            RdfSyntax::Turtle => {
                // An XML name may begin with `_` or end in a full stop. A prefix of Turtle may not.
                let mut prefixes = prefixes.filter(|(prefix, _)| !prefix.starts_with('_') && !prefix.ends_with('.'));
                let out = prefixes.try_fold(TurtleSerializer::new(), |out, (prefix, iri)| out.with_prefix(prefix, iri));
                let mut out = out.map_err(io::Error::other)?.for_writer(Vec::new());
                feed(&mut |triple| out.serialize_triple(triple)).and_then(|()| out.finish())
            }
            RdfSyntax::RdfXml => {
                let out = prefixes.try_fold(RdfXmlSerializer::new(), |out, (prefix, iri)| out.with_prefix(prefix, iri));
                let mut out = out.map_err(io::Error::other)?.for_writer(Vec::new());
                feed(&mut |triple| expect_fit_for_xml(triple).and_then(|()| out.serialize_triple(triple)))?;
                // A parser of XML would read a bare carriage return as the end of a line.
                Ok(out.finish()?.split(|&byte| byte == b'\r').collect_vec().join(&b"&#13;"[..]))
            }
        }
    }
}

/// A property or a class becomes the name of an element, and XML has no way to write most control characters.
pub(in crate::write) fn expect_fit_for_xml(triple: TripleRef<'_>) -> io::Result<()> {
    let has_xml_name = |iri: NamedNodeRef<'_>| {
        let ending = iri.as_str().chars().rev().take_while(|&c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
        ending.into_iter().any(|c| c.is_alphabetic() || c == '_')
    };
    let is_barred = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    let is_fit = match triple.object {
        oxrdf::TermRef::NamedNode(class) if triple.predicate == oxrdf::vocab::rdf::TYPE => has_xml_name(class),
        oxrdf::TermRef::Literal(literal) if literal.value().contains(is_barred) => false,
        _ => has_xml_name(triple.predicate),
    };
    if is_fit { Ok(()) } else { Err(io::Error::other(format!("RDF/XML cannot hold `{triple}`, but Turtle can"))) }
}

fn with_triple(terms: [Term<'_>; 3], write: &mut dyn FnMut(TripleRef<'_>) -> io::Result<()>) -> io::Result<()> {
    let blanks = terms.map(|term| if let Term::Blank(label) = term { Some(blank_node(label)) } else { None });
    let [subject, predicate, object]: [oxrdf::TermRef<'_>; 3] =
        std::array::from_fn(|place| match (terms[place], &blanks[place]) {
            (_, Some(blank)) => blank.into(),
            (Term::Literal(Literal { text, language: Some(language), .. }), _) => {
                LiteralRef::new_language_tagged_literal_unchecked(text, language).into()
            }
            (Term::Literal(Literal { text, datatype, .. }), _) => {
                LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)).into()
            }
            (term, _) => NamedNodeRef::new_unchecked(term.text()).into(),
        });
    match (subject, predicate) {
        (oxrdf::TermRef::NamedNode(from), oxrdf::TermRef::NamedNode(step)) => write(TripleRef::new(from, step, object)),
        (oxrdf::TermRef::BlankNode(from), oxrdf::TermRef::NamedNode(step)) => write(TripleRef::new(from, step, object)),
        _ => Err(io::Error::other(format!("{subject} {predicate} {object} is no triple"))),
    }
}

/// A label that some syntax cannot hold is spelt in hexadecimal.
fn blank_node(label: &str) -> BlankNode {
    let is_portable = label.starts_with(|first: char| first.is_ascii_alphabetic())
        && !label.starts_with("x-")
        && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    let spelt = || format!("x-{}", label.bytes().format_with("", |byte, out| out(&format_args!("{byte:02x}"))));
    BlankNode::new_unchecked(if is_portable { label.to_owned() } else { spelt() })
}
