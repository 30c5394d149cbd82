//! Which entities the bare names and the labels of a text may mean. One pass over the names finds them for all.

use std::cell::LazyCell;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::spelling::local_name;
use super::syntax::{Node, Reference};
use crate::logic::vocabulary::{OWL, RDFS_LABEL, STANDARD_PREFIXES, XSD_STRING};
use crate::logic::{Kind, KnowledgeBase, Literal, Name, Names, Term};

/// The names that a text uses, gathered while it is parsed.
#[derive(Default)]
pub struct Mentions {
    bare: FixedBitSet,
    exact: FixedBitSet,
    labels: Vec<Name>,
}

impl Mentions {
    pub fn bare(&mut self, names: &mut Names, text: &str) -> Node {
        Node::Name(Reference::Bare(mark(&mut self.bare, names.intern(Term::Iri(text)))))
    }

    pub fn label(&mut self, names: &mut Names, text: &str) -> Node {
        let label = names.intern(Term::Literal(Literal { text, datatype: XSD_STRING, language: None }));
        self.labels.push(label);
        Node::Name(Reference::Label(label))
    }

    pub fn iri(&mut self, names: &mut Names, iri: &str) -> Node {
        match iri.strip_prefix(OWL) {
            Some("Thing") => Node::Thing,
            Some("Nothing") => Node::Nothing,
            Some("topObjectProperty") => Node::Top { data: false },
            Some("topDataProperty") => Node::Top { data: true },
            Some("bottomObjectProperty") => Node::Bottom { data: false },
            Some("bottomDataProperty") => Node::Bottom { data: true },
            _ => Node::Name(Reference::Exact(mark(&mut self.exact, names.intern(Term::Iri(iri))))),
        }
    }
}

fn mark(set: &mut FixedBitSet, name: Name) -> Name {
    if set.len() <= name.index() {
        set.grow(2 * name.index() + 1);
    }
    set.insert(name.index());
    name
}

/// An entity as it was before the text was lowered, so that the order of statements has no say.
struct Candidate {
    name: Name,
    /// Empty for a name that the text itself brings in, which may turn out to be anything.
    kinds: Vec<Kind>,
}

pub struct Lexicon {
    /// By bare name or label. A bare name that can only mean itself is left out.
    candidates: FxHashMap<Name, Vec<Candidate>>,
}

impl Lexicon {
    /// With `text_declares`, the IRIs that the text spells out count as entities too.
    pub fn new(kb: &KnowledgeBase, mentions: &Mentions, text_declares: bool) -> Self {
        let names = &kb.names;
        let is_entity = |name: Name| names.is_entity(name) || text_declares && mentions.exact.contains(name.index());
        let mut found = Vec::new();

        let bare = LazyCell::new(|| by_text(names, names.iter().filter(|name| mentions.bare.contains(name.index()))));
        if !mentions.bare.is_clear() {
            for name in names.iter().filter(|&name| is_entity(name)) {
                if let Term::Iri(iri) = names.term(name)
                    && let local = local_name(iri)
                    && local.len() < iri.len()
                    && let Some(&written) = bare.get(local)
                    && !is_standard(iri)
                {
                    found.push((written, name));
                    found.extend(is_entity(written).then_some((written, written)));
                }
            }
        }
        if !mentions.labels.is_empty() {
            let wanted = by_text(names, mentions.labels.iter().copied());
            let labelled = labels(kb).filter(|&(name, _)| is_entity(name));
            found.extend(labelled.filter_map(|(name, label)| Some((*wanted.get(label)?, name))));
        }

        found.sort_unstable();
        found.dedup();
        let mut candidates = FxHashMap::<_, Vec<_>>::default();
        for (written, name) in found {
            candidates.entry(written).or_default().push(Candidate { name, kinds: kinds(names, name).collect() });
        }
        Self { candidates }
    }

    /// The entity meant where one of `kinds` is needed. The error lists the candidates, and is empty for a label that
    /// nothing bears.
    pub fn resolve(&self, reference: Reference, kinds: &[Kind]) -> Result<Name, Vec<Name>> {
        let (written, candidates) = match reference {
            Reference::Exact(name) => return Ok(name),
            Reference::Bare(name) | Reference::Label(name) if let Some(all) = self.candidates.get(&name) => (name, all),
            Reference::Bare(name) => return Ok(name),
            Reference::Label(_) => return Err(Vec::new()),
        };
        if let [only] = &candidates[..] {
            return Ok(only.name);
        }
        let fits =
            |candidate: &&Candidate| candidate.kinds.is_empty() || kinds.iter().any(|k| candidate.kinds.contains(k));
        let fitting: Vec<Name> = candidates.iter().filter(fits).map(|candidate| candidate.name).collect();
        match fitting[..] {
            [] => Err(candidates.iter().map(|candidate| candidate.name).collect()),
            [only] => Ok(only),
            _ if fitting.contains(&written) => Ok(written),
            _ => Err(fitting),
        }
    }

    /// One name for all the ways to write an entity, as far as is known before its kind is.
    pub fn key(&self, reference: Reference) -> Name {
        let (Reference::Exact(written) | Reference::Bare(written) | Reference::Label(written)) = reference;
        self.resolve(reference, &[]).unwrap_or(written)
    }

    /// Whether an entity that `key` may mean is of this kind.
    pub fn may_be(&self, names: &Names, key: Name, kind: Kind) -> bool {
        let candidates = self.candidates.get(&key).into_iter().flatten();
        candidates.map(|candidate| candidate.name).chain([key]).any(|name| names.is(name, kind))
    }
}

fn by_text(names: &Names, written: impl Iterator<Item = Name>) -> FxHashMap<&str, Name> {
    written.map(|name| (text(names, name), name)).collect()
}

/// Each `rdfs:label`, after what bears it.
pub fn labels(kb: &KnowledgeBase) -> impl Iterator<Item = (Name, &str)> {
    let label = kb.names.find(Term::Iri(RDFS_LABEL));
    let facts = kb.annotations.iter().filter(move |fact| Some(fact.predicate) == label);
    facts.map(|fact| (fact.arguments[0], text(&kb.names, fact.arguments[1])))
}

/// The kinds of entity that `name` stands for.
pub fn kinds(names: &Names, name: Name) -> impl Iterator<Item = Kind> {
    use Kind::*;
    let all = [Class, ObjectProperty, DataProperty, AnnotationProperty, Datatype, Individual];
    all.into_iter().filter(move |&kind| names.is(name, kind))
}

/// An IRI, the label of a blank node, or the text of a literal.
pub fn text(names: &Names, name: Name) -> &str {
    names.term(name).text()
}

/// Whether `iri` belongs to RDF, RDFS, OWL or XSD. No bare name means one of those: `date` and `type` are the user's.
pub fn is_standard(iri: &str) -> bool {
    STANDARD_PREFIXES.iter().any(|(_, namespace)| iri.starts_with(namespace))
}
