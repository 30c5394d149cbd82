//! The document being read: its prefixes, and the way its entities and axioms enter the knowledge base.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Result, Span};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDF, RDF_LANG_STRING, RDFS, STANDARD_PREFIXES, XSD, XSD_STRING};
use crate::logic::{
    Axiom, Concept, ConceptNode, DataRange, DataRangeNode, Facet, Fact, Kind, KnowledgeBase, Literal, MAX_COUNT, Name,
    Origin, Role, RoleNode, Term,
};
use crate::read::source::check_namespace;
use crate::read::{Header, MAX_NESTING, Source};

/// How many characters of the source a message quotes.
const EXCERPT_LENGTH: usize = 100;

pub struct Document<'a> {
    pub source: &'a Source,
    pub kb: &'a mut KnowledgeBase,
    pub header: Header,
    namespaces: FxHashMap<String, String>,
    newlines: Vec<usize>,
    scratch: String,
}

#[derive(Clone, Copy)]
pub enum Bound {
    Some,
    Only,
    Min(u64),
    Max(u64),
    Exactly(u64),
}

#[derive(Clone, Copy)]
pub enum Filler {
    Objects(Concept),
    Values(DataRange),
}

impl<'a> Document<'a> {
    pub fn new(source: &'a Source, kb: &'a mut KnowledgeBase) -> Self {
        Self {
            source,
            kb,
            header: Header::default(),
            namespaces: STANDARD_PREFIXES.iter().map(|&(prefix, iri)| (prefix.to_owned(), iri.to_owned())).collect(),
            newlines: memchr::memchr_iter(b'\n', source.text.as_bytes()).collect(),
            scratch: String::new(),
        }
    }

    pub fn origin(&self, offset: usize) -> Origin {
        Origin { file: self.source.file, line: self.newlines.partition_point(|&newline| newline < offset) as u32 + 1 }
    }

    pub fn check_depth(&self, depth: usize, span: &Span) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(self.source.fault(span.clone(), format!("expressions nest more than {MAX_NESTING} deep")));
        }
        Ok(())
    }

    pub fn check_namespace(&self, namespace: &str, span: &Span) -> Result<()> {
        check_namespace(namespace.len()).map_err(|message| self.source.fault(span.clone(), message))
    }

    pub fn count(&self, digits: &str, span: &Span) -> Result<u64> {
        digits.parse().ok().filter(|&count| count <= MAX_COUNT).ok_or_else(|| {
            let message = format!("expected a whole number from 0 to {MAX_COUNT}, found `{}`", excerpt(digits));
            self.source.fault(span.clone(), message)
        })
    }

    pub fn import(&mut self, iri: &str, offset: usize) {
        self.header.imports.push((iri.to_owned(), self.origin(offset)));
    }

    pub fn skip_rule(&mut self, span: &Span) {
        let rule = Diagnostic::new("a SWRL rule is outside the logic").at_origin(self.kb, self.origin(span.start));
        self.header.skipped.push(rule.note(excerpt(&self.source.text[span.clone()])));
    }

    pub fn declare_prefix(&mut self, prefix: &str, namespace: &str) {
        self.kb.prefixes.push((prefix.to_owned(), namespace.to_owned()));
        self.namespaces.insert(prefix.to_owned(), namespace.to_owned());
    }

    /// Gives the empty prefix a meaning, unless the document does.
    pub fn assume_default_namespace(&mut self, namespace: String) {
        self.namespaces.entry(String::new()).or_insert(namespace);
    }

    pub fn iri(&mut self, iri: &str) -> Name {
        self.kb.names.intern(Term::Iri(iri))
    }

    /// The text of an IRI, and nothing for any other name.
    pub fn iri_text(&self, name: Name) -> &str {
        match self.kb.names.term(name) {
            Term::Iri(iri) => iri,
            _ => "",
        }
    }

    /// `prefix:local`, or `local` alone under the empty prefix.
    pub fn abbreviated(&mut self, text: &str, span: &Span) -> Result<Name> {
        let (prefix, local) = text.split_once(':').unwrap_or(("", text));
        self.prefixed(prefix, local, span)
    }

    pub fn prefixed(&mut self, prefix: &str, local: &str, span: &Span) -> Result<Name> {
        let Some(namespace) = self.namespaces.get(prefix) else {
            return Err(self.source.fault(span.clone(), format!("the prefix `{}:` is not declared", excerpt(prefix))));
        };
        self.check_namespace(namespace, span)?;
        self.scratch.clear();
        self.scratch.extend([namespace, local]);
        Ok(self.kb.names.intern(Term::Iri(&self.scratch)))
    }

    pub fn blank(&mut self, label: &str) -> Name {
        let label = format!("f{}_{label}", self.source.file.index());
        self.kb.names.intern(Term::Blank(&label))
    }

    /// A string, in `language` unless that is empty.
    pub fn string(&mut self, text: &str, language: &str) -> Name {
        let language = language.to_ascii_lowercase();
        self.kb.names.intern(Term::Literal(match language.as_str() {
            "" => Literal { text, datatype: XSD_STRING, language: None },
            language => Literal { text, datatype: RDF_LANG_STRING, language: Some(language) },
        }))
    }

    pub fn typed_literal(&mut self, text: &str, datatype: Name) -> Name {
        if self.is_plain_literal(datatype) {
            let (text, language) = text.rsplit_once('@').filter(|(_, tag)| is_language(tag)).unwrap_or((text, ""));
            return self.string(text, language);
        }
        let datatype = self.iri_text(datatype).to_owned();
        self.kb.names.intern(Term::Literal(Literal { text, datatype: &datatype, language: None }))
    }

    pub fn is_plain_literal(&self, datatype: Name) -> bool {
        self.iri_text(datatype).strip_prefix(RDF) == Some("PlainLiteral")
    }

    /// Whether `name` is a datatype by declaration, by use or by the standard.
    pub fn is_datatype(&self, name: Name) -> bool {
        let iri = self.iri_text(name);
        self.kb.names.is(name, Kind::Datatype)
            || iri.starts_with(XSD)
            || matches!(iri.strip_prefix(RDFS), Some("Literal"))
            || matches!(iri.strip_prefix(OWL), Some("real" | "rational"))
            || matches!(iri.strip_prefix(RDF), Some("PlainLiteral" | "XMLLiteral" | "langString"))
    }

    /// Whether the standard or anything read so far makes `name` an entity of this kind.
    pub fn is(&self, name: Name, kind: Kind) -> bool {
        self.kb.names.is(name, kind) || self.is_top_or_bottom(name, kind)
    }

    /// These have nodes of their own, and are no entities of the knowledge base.
    fn is_top_or_bottom(&self, name: Name, kind: Kind) -> bool {
        let iri = self.iri_text(name);
        match kind {
            Kind::Class => matches!(iri.strip_prefix(OWL), Some("Thing" | "Nothing")),
            Kind::ObjectProperty => matches!(iri.strip_prefix(OWL), Some("topObjectProperty" | "bottomObjectProperty")),
            Kind::DataProperty => matches!(iri.strip_prefix(OWL), Some("topDataProperty" | "bottomDataProperty")),
            Kind::Datatype => iri.strip_prefix(RDFS) == Some("Literal"),
            Kind::AnnotationProperty | Kind::Individual | Kind::Value => false,
        }
    }

    pub fn declare(&mut self, name: Name, kind: Kind) -> Name {
        if !self.is(name, kind) {
            self.kb.names.declare(name, kind);
        }
        name
    }

    pub fn class(&mut self, name: Name) -> Concept {
        self.declare(name, Kind::Class);
        self.concept(match self.iri_text(name).strip_prefix(OWL) {
            Some("Thing") => ConceptNode::Thing,
            Some("Nothing") => ConceptNode::Nothing,
            _ => ConceptNode::Class(name),
        })
    }

    pub fn object_property(&mut self, name: Name) -> Role {
        self.declare(name, Kind::ObjectProperty);
        self.role(match self.iri_text(name).strip_prefix(OWL) {
            Some("topObjectProperty") => RoleNode::Universal,
            Some("bottomObjectProperty") => RoleNode::Union(Vec::new()),
            _ => RoleNode::Property(name),
        })
    }

    pub fn data_property(&mut self, name: Name) -> Role {
        self.declare(name, Kind::DataProperty);
        self.role(match self.iri_text(name).strip_prefix(OWL) {
            Some("topDataProperty") => RoleNode::UniversalData,
            Some("bottomDataProperty") => RoleNode::Union(Vec::new()),
            _ => RoleNode::DataProperty(name),
        })
    }

    pub fn datatype(&mut self, name: Name) -> DataRange {
        self.declare(name, Kind::Datatype);
        let is_top = self.is_top_or_bottom(name, Kind::Datatype);
        self.range(if is_top { DataRangeNode::Any } else { DataRangeNode::Datatype(name) })
    }

    pub fn concept(&mut self, node: ConceptNode) -> Concept {
        match node {
            ConceptNode::And(parts) | ConceptNode::Or(parts) if parts.len() == 1 => parts[0],
            node => self.kb.expressions.concept(node),
        }
    }

    pub fn role(&mut self, node: RoleNode) -> Role {
        match node {
            RoleNode::Sequence(parts) if parts.len() == 1 => parts[0],
            RoleNode::Inverse(role) if let RoleNode::Inverse(forward) = self.kb.expressions[role] => forward,
            node => self.kb.expressions.role(node),
        }
    }

    pub fn range(&mut self, node: DataRangeNode) -> DataRange {
        match node {
            DataRangeNode::And(parts) | DataRangeNode::Or(parts) if parts.len() == 1 => parts[0],
            node => self.kb.expressions.range(node),
        }
    }

    pub fn restriction(&mut self, role: Role, bound: Bound, filler: Filler) -> Concept {
        let node = match (bound, filler) {
            (Bound::Some, Filler::Objects(concept)) => ConceptNode::Some(role, concept),
            (Bound::Only, Filler::Objects(concept)) => ConceptNode::Only(role, concept),
            (Bound::Min(count), Filler::Objects(concept)) => ConceptNode::AtLeast(count, role, concept),
            (Bound::Max(count), Filler::Objects(concept)) => ConceptNode::AtMost(count, role, concept),
            (Bound::Some, Filler::Values(range)) => ConceptNode::SomeValue(role, range),
            (Bound::Only, Filler::Values(range)) => ConceptNode::OnlyValues(role, range),
            (Bound::Min(count), Filler::Values(range)) => ConceptNode::AtLeastValues(count, role, range),
            (Bound::Max(count), Filler::Values(range)) => ConceptNode::AtMostValues(count, role, range),
            (Bound::Exactly(count), _) => ConceptNode::And(
                [Bound::Min(count), Bound::Max(count)].map(|bound| self.restriction(role, bound, filler)).into(),
            ),
        };
        self.concept(node)
    }

    /// The filler that admits `name` alone, be it an individual or a literal.
    pub fn singleton(&mut self, name: Name) -> Filler {
        match self.kb.names.term(name) {
            Term::Literal(_) => Filler::Values(self.range(DataRangeNode::OneOf(vec![name]))),
            _ => Filler::Objects(self.concept(ConceptNode::OneOf(vec![name]))),
        }
    }

    /// The filler of a count that has none, on a property of this kind.
    pub fn anything(&mut self, property: Kind) -> Filler {
        match property {
            Kind::DataProperty => Filler::Values(self.range(DataRangeNode::Any)),
            _ => Filler::Objects(self.concept(ConceptNode::Thing)),
        }
    }

    /// Adds the axiom written at `offset`: as a fact if names alone can say it.
    pub fn state(&mut self, axiom: Axiom, offset: usize) {
        let origin = self.origin(offset);
        let kb = &mut *self.kb;
        match axiom {
            Axiom::Member(concept, individual) if let ConceptNode::Class(predicate) = kb.expressions[concept] => {
                kb.memberships.push(Fact { predicate, arguments: [individual], origin });
            }
            Axiom::Related(role, from, to) => match kb.expressions[role] {
                RoleNode::Property(predicate) => kb.links.push(Fact { predicate, arguments: [from, to], origin }),
                RoleNode::DataProperty(predicate) => kb.values.push(Fact { predicate, arguments: [from, to], origin }),
                RoleNode::Inverse(forward) => self.state(Axiom::Related(forward, to, from), offset),
                _ => kb.state(axiom, origin),
            },
            _ => kb.state(axiom, origin),
        }
    }

    pub fn state_disjoint_union(&mut self, whole: Concept, parts: Vec<Concept>, offset: usize) {
        let union = self.concept(ConceptNode::Or(parts.clone()));
        self.state(Axiom::Equivalent(vec![whole, union]), offset);
        self.state(Axiom::Disjoint(parts), offset);
    }

    pub fn inverse_properties(&mut self, one: Role, other: Role) -> Axiom {
        Axiom::EquivalentRoles(vec![one, self.role(RoleNode::Inverse(other))])
    }

    pub fn annotate(&mut self, property: Name, subject: Name, value: Name, offset: usize) {
        let origin = self.origin(offset);
        self.kb.annotations.push(Fact { predicate: property, arguments: [subject, value], origin });
    }
}

/// The facet with this local name.
pub fn facet(name: &str) -> Option<Facet> {
    Some(match name {
        "minInclusive" => Facet::MinInclusive,
        "minExclusive" => Facet::MinExclusive,
        "maxInclusive" => Facet::MaxInclusive,
        "maxExclusive" => Facet::MaxExclusive,
        "length" => Facet::Length,
        "minLength" => Facet::MinLength,
        "maxLength" => Facet::MaxLength,
        "pattern" => Facet::Pattern,
        "langRange" => Facet::LangRange,
        "totalDigits" => Facet::TotalDigits,
        "fractionDigits" => Facet::FractionDigits,
        _ => return None,
    })
}

fn is_language(tag: &str) -> bool {
    tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// The start of `text`, on one line.
pub fn excerpt(text: &str) -> String {
    let mut line = text.split_whitespace().take(EXCERPT_LENGTH).join(" ");
    if let Some((end, _)) = line.char_indices().nth(EXCERPT_LENGTH) {
        line.replace_range(end.., "…");
    }
    line
}
