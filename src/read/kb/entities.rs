//! From names as written to entities. A statement declares the kind of each; a query only notes what is missing.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lexicon::{Lexicon, is_standard, labels, text};
use super::nearest::{Missing, Nearest, Wanted};
use super::parser::{Parsed, quote};
use super::sorts::{Sorts, Uses, is_built_in_datatype};
use super::syntax::{Expr, Node, Reference, Span};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDF, RDFS};
use crate::logic::{Kind, KnowledgeBase, Name, RoleNode};
use crate::read::Source;

pub struct Lowerer<'a> {
    pub source: &'a Source,
    pub kb: &'a mut KnowledgeBase,
    pub lexicon: &'a Lexicon,
    pub uses: &'a Uses,
    /// In a query, the names that the knowledge base lacks. In statements there is no such thing.
    pub missing: Option<Missing>,
    pub scope: Scope,
    /// Only what is assigned to a data property may list pairs that end in values.
    pub assigns_values: bool,
}

/// The variables that may stand for an individual.
pub enum Scope {
    None,
    /// Those of an action.
    Parameters(Vec<Name>),
    Any,
}

impl<'a> Lowerer<'a> {
    pub fn for_statements(source: &'a Source, kb: &'a mut KnowledgeBase, lexicon: &'a Lexicon, uses: &'a Uses) -> Self {
        Self { source, kb, lexicon, uses, missing: None, scope: Scope::None, assigns_values: false }
    }

    pub fn for_query(source: &'a Source, kb: &'a mut KnowledgeBase, lexicon: &'a Lexicon, uses: &'a Uses) -> Self {
        Self { source, kb, lexicon, uses, missing: Some(IndexMap::new()), scope: Scope::None, assigns_values: false }
    }

    pub fn sorts(&self) -> Sorts<'_> {
        Sorts { names: &self.kb.names, lexicon: self.lexicon, uses: self.uses }
    }

    pub fn resolve(&self, reference: Reference, span: Span, kinds: &[Kind]) -> Parsed<Name> {
        const LISTED: usize = 8;
        self.lexicon.resolve(reference, kinds).map_err(|candidates| {
            let written = text(&self.kb.names, self.lexicon.key(reference));
            if candidates.is_empty() {
                return self.unknown_label(written, span);
            }
            let mut list =
                candidates.iter().take(LISTED).map(|&c| format!("<{}>", text(&self.kb.names, c))).join(" or ");
            if candidates.len() > LISTED {
                list += &format!(" or {} more", candidates.len() - LISTED);
            }
            self.fault(span, format!("{} is ambiguous: it may mean {list}", quote(written)))
                .note("write the one that you mean with a prefix, or as its IRI")
        })
    }

    fn unknown_label(&self, label: &str, span: Span) -> Diagnostic {
        let mut nearest = Nearest::to(label);
        labels(self.kb).for_each(|(_, other)| nearest.offer(other, other));
        let fault = self.fault(span, format!("nothing has the label {}", quote(label)));
        match nearest.found() {
            Some(other) => fault.note(format!("the nearest label is {}", quote(other))),
            None => fault.note("a label stands in single quotes, and a string in double quotes"),
        }
    }

    fn record(&mut self, name: Name, kind: Kind, span: Span) -> Name {
        match &mut self.missing {
            None => self.kb.names.declare(name, kind),
            Some(missing) => {
                if let Some(wanted) = Wanted::of(kind).filter(|_| !self.kb.names.is(name, kind)) {
                    missing.entry((name, wanted)).or_insert(span);
                }
            }
        }
        name
    }

    pub fn individual(&mut self, expr: &Expr) -> Parsed<Name> {
        match expr.node {
            Node::Name(reference) => self.named_individual(reference, expr.span),
            Node::Variable(ref text) if !matches!(self.scope, Scope::None) => {
                let variable = self.kb.names.variable(text);
                if matches!(&self.scope, Scope::Parameters(parameters) if !parameters.contains(&variable)) {
                    let fault = self.fault(expr.span, format!("`?{text}` is not a parameter of this action"));
                    return Err(fault.note("a parameter is declared in the brackets after the action's name"));
                }
                Ok(variable)
            }
            _ => Err(self.expected("the name of an individual", expr)),
        }
    }

    pub fn named_individual(&mut self, reference: Reference, span: Span) -> Parsed<Name> {
        let name = self.resolve(reference, span, &[Kind::Individual])?;
        Ok(self.record(name, Kind::Individual, span))
    }

    pub fn value(&mut self, expr: &Expr) -> Parsed<Name> {
        match expr.node {
            Node::Literal(literal) => Ok(self.record(literal, Kind::Value, expr.span)),
            Node::Variable(_) if self.assigns_values => Err(self
                .expected("a literal", expr)
                .note("a parameter stands for an element, and never for a data value")),
            _ => Err(self.expected("a literal", expr)),
        }
    }

    pub fn class(&mut self, reference: Reference, span: Span) -> Parsed<Name> {
        let name = self.resolve(reference, span, &[Kind::Class])?;
        if !self.kb.names.is(name, Kind::Class) {
            if self.kb.names.is(name, Kind::Datatype) || is_built_in_datatype(self.iri(name)) {
                return Err(self.fault(span, format!("expected a concept, found the datatype {}", self.show(name))));
            }
            self.refuse_vocabulary(name, span, "a class")?;
        }
        Ok(self.record(name, Kind::Class, span))
    }

    pub fn datatype(&mut self, expr: &Expr) -> Parsed<Name> {
        if let Node::Name(reference) = expr.node {
            let name = self.resolve(reference, expr.span, &[Kind::Datatype])?;
            let is_introduced = matches!(reference, Reference::Exact(_)) || self.sorts().is_defined(reference);
            if self.kb.names.is(name, Kind::Datatype) || is_introduced && !self.kb.names.is(name, Kind::Class) {
                return Ok(self.record(name, Kind::Datatype, expr.span));
            }
        }
        Err(self.expected("a datatype such as `xsd:integer`", expr).note("a data property leads to data values"))
    }

    pub fn is_any_literal(&self, datatype: Name) -> bool {
        self.iri(datatype).strip_prefix(RDFS) == Some("Literal")
    }

    /// An object or a data property, as `kind` says.
    pub fn property(&mut self, reference: Reference, span: Span, kind: Kind) -> Parsed<Name> {
        let name = self.resolve(reference, span, &[kind])?;
        let (wanted, found) = match kind {
            Kind::DataProperty => ("a data", "object"),
            _ => ("an object", "data"),
        };
        if !self.kb.names.is(name, kind) && self.is_property(name) {
            let message = format!("expected {wanted} property, found the {found} property {}", self.show(name));
            return Err(self.fault(span, message));
        }
        self.admit_property(name, span, kind)
    }

    /// Lets `name` be a property of this kind, even if it is one of the other kind too.
    pub fn admit_property(&mut self, name: Name, span: Span, kind: Kind) -> Parsed<Name> {
        if self.is_annotation(name) {
            let message =
                format!("{} is an annotation property, and annotations are not reasoned over", self.show(name));
            return Err(self.fault(span, message).note("a triple pattern of SPARQL can match them"));
        }
        if !self.is_property(name) {
            self.refuse_vocabulary(name, span, "a property")?;
        }
        Ok(self.record(name, kind, span))
    }

    /// A step of a query's path, over whichever kinds of property the name is.
    pub fn any_property(&mut self, reference: Reference, span: Span) -> Parsed<RoleNode> {
        let name = self.resolve(reference, span, &[Kind::ObjectProperty, Kind::DataProperty])?;
        if self.iri(name).strip_prefix(OWL) == Some("sameAs") {
            return Ok(RoleNode::Sequence(Vec::new()));
        }
        Ok(match (self.kb.names.is(name, Kind::ObjectProperty), self.kb.names.is(name, Kind::DataProperty)) {
            (true, true) => {
                let both = [RoleNode::Property(name), RoleNode::DataProperty(name)];
                RoleNode::Union(both.map(|node| self.kb.expressions.role(node)).into())
            }
            (false, true) => RoleNode::DataProperty(name),
            _ => RoleNode::Property(self.admit_property(name, span, Kind::ObjectProperty)?),
        })
    }

    /// A step over any object or data property of the knowledge base but the `excluded` ones.
    pub fn other_properties(&mut self, excluded: &[Expr]) -> Parsed<RoleNode> {
        let mut skipped = FxHashSet::default();
        for expr in excluded {
            let Node::Name(reference) = expr.node else { return Err(self.expected("the name of a property", expr)) };
            let name = self.resolve(reference, expr.span, &[Kind::ObjectProperty, Kind::DataProperty])?;
            if !self.is_property(name) && !self.is_annotation(name) && !is_standard(self.iri(name)) {
                self.record(name, Kind::ObjectProperty, expr.span);
            }
            skipped.insert(name);
        }

        let names = &self.kb.names;
        let objects =
            names.of_kind(Kind::ObjectProperty).filter(|name| !skipped.contains(name)).map(RoleNode::Property);
        let data = names.of_kind(Kind::DataProperty).filter(|name| !skipped.contains(name)).map(RoleNode::DataProperty);
        Ok(RoleNode::Union(objects.chain(data).map(|node| self.kb.expressions.role(node)).collect()))
    }

    pub fn is_property(&self, name: Name) -> bool {
        self.kb.names.is(name, Kind::ObjectProperty) || self.kb.names.is(name, Kind::DataProperty)
    }

    /// Whether `name` is an annotation property and no other.
    pub fn is_annotation(&self, name: Name) -> bool {
        let is_built_in = |iri: &str| {
            matches!(iri.strip_prefix(RDFS), Some("label" | "comment" | "seeAlso" | "isDefinedBy"))
                || matches!(iri.strip_prefix(OWL), Some("deprecated" | "versionInfo"))
        };
        !self.is_property(name) && (self.kb.names.is(name, Kind::AnnotationProperty) || is_built_in(self.iri(name)))
    }

    /// The vocabulary of RDF and OWL has a meaning of its own, which an ordinary name would silently lose.
    fn refuse_vocabulary(&self, name: Name, span: Span, place: &str) -> Parsed<()> {
        let (iri, shown) = (self.iri(name), || self.show(name));
        if iri.strip_prefix(RDF) == Some("type") {
            let fault = self.fault(span, format!("{} is not supported in a path or as {place}", shown()));
            return Err(fault.note("write `C(x)`, or in SPARQL `?x a C`"));
        }
        if is_standard(iri) {
            return Err(self.fault(span, format!("the schema vocabulary {} is not supported as {place}", shown())));
        }
        Ok(())
    }

    fn iri(&self, name: Name) -> &str {
        text(&self.kb.names, name)
    }

    pub fn show(&self, name: Name) -> String {
        format!("`{}`", crate::write::kb::name(self.kb, name))
    }

    pub fn expected(&self, what: &str, found: &Expr) -> Diagnostic {
        let written = quote(&self.source.text[found.span.range()]);
        self.fault(found.span, format!("expected {what}, found {}: {written}", found.node.description()))
    }

    pub fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.fault(span.range(), message)
    }
}
