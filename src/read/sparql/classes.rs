//! Class expressions in their RDF form, among the triple patterns of one group.

use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern, TriplePattern};

use super::terms::Translator;
use crate::algebra::{Class, Step};
use crate::diagnostic::Diagnostic;
use crate::logic::vocabulary::{OWL, RDF, RDFS, XSD};
use crate::logic::{Argument, Kind, MAX_COUNT};
use crate::read::MAX_NESTING;
use crate::read::kb::parser::Parsed;
use crate::read::kb::sorts::is_built_in_datatype;
use crate::read::kb::syntax::Quantifier;
use crate::read::structure::facet;

/// Nodes may be shared, so an expression can be far larger than its text.
const MAX_NODES: usize = 100_000;

const LISTING: [&str; 4] = ["intersectionOf", "unionOf", "oneOf", "withRestrictions"];
#[rustfmt::skip]
const STRUCTURAL: [&str; 16] = [
    "complementOf", "datatypeComplementOf", "onDatatype", "onProperty", "someValuesFrom", "allValuesFrom", "hasValue",
    "hasSelf", "cardinality", "minCardinality", "maxCardinality", "qualifiedCardinality", "minQualifiedCardinality",
    "maxQualifiedCardinality", "onClass", "onDataRange",
];

/// The local name of a predicate, and the predicate with its object.
type Entry<'t> = (&'t str, &'t NamedNode, &'t TermPattern);

/// The triples that spell out expressions, by their subjects.
#[derive(Default)]
pub struct Descriptions<'t> {
    entries: FxHashMap<&'t TermPattern, Vec<Entry<'t>>>,
    /// In the order written.
    nodes: Vec<&'t TermPattern>,
    used: FxHashSet<&'t TermPattern>,
    depth: usize,
    visits: usize,
}

pub fn predicate(triple: &TriplePattern) -> Option<&NamedNode> {
    if let NamedNodePattern::NamedNode(predicate) = &triple.predicate { Some(predicate) } else { None }
}

fn local<'t>(term: &'t TermPattern, namespace: &str) -> Option<&'t str> {
    if let TermPattern::NamedNode(node) = term { node.as_str().strip_prefix(namespace) } else { None }
}

impl<'t> Descriptions<'t> {
    /// Takes those triples out of the list.
    pub fn take(triples: &mut Vec<&'t TriplePattern>) -> Self {
        let word = |triple: &'t TriplePattern, namespace| predicate(triple)?.as_str().strip_prefix(namespace);
        let is_node = |term: &TermPattern| matches!(term, TermPattern::BlankNode(_) | TermPattern::Variable(_));
        let is_structural =
            |it| word(it, OWL).is_some_and(|word| LISTING.contains(&word) || STRUCTURAL.contains(&word));
        let heads: FxHashSet<_> = triples.iter().filter(|&&it| is_structural(it)).map(|it| &it.subject).collect();
        let has_lists = triples.iter().any(|it| word(it, OWL).is_some_and(|word| LISTING.contains(&word)));
        let mut this = Self::default();
        triples.retain(|&triple| {
            let TriplePattern { subject, object, .. } = triple;
            let key = match (word(triple, OWL), word(triple, RDF).or(word(triple, XSD))) {
                _ if !is_node(subject) => None,
                (Some(word), _) if is_structural(triple) => Some(word),
                (Some("inverseOf"), _) if matches!(subject, TermPattern::BlankNode(_)) => Some("inverseOf"),
                (_, Some("type")) if heads.contains(subject) => {
                    let kind = local(object, OWL).or(local(object, RDFS));
                    matches!(kind, Some("Class" | "Restriction" | "Datatype")).then_some("type")
                }
                (_, Some(word)) if has_lists && (matches!(word, "first" | "rest") || facet(word).is_some()) => {
                    Some(word)
                }
                _ => None,
            };
            let Some((key, predicate)) = key.zip(predicate(triple)) else { return true };
            this.nodes.push(subject);
            this.entries.entry(subject).or_default().push((key, predicate, object));
            false
        });
        this
    }

    pub fn has(&self, node: &TermPattern) -> bool {
        self.entries.contains_key(node)
    }

    /// Each node with one of its predicates, and whether some class or property has come to it.
    pub fn nodes(&self) -> impl Iterator<Item = (&'t TermPattern, &'t NamedNode, bool)> {
        self.nodes.iter().map(|&node| (node, self.entries[node][0].1, self.used.contains(node)))
    }

    /// The entries of a node, but for its type, by key.
    fn read(&mut self, node: &TermPattern) -> Vec<Entry<'t>> {
        let Some((&node, entries)) = self.entries.get_key_value(node) else { return Vec::new() };
        self.used.insert(node);
        self.visits += 1;
        let mut entries: Vec<_> = entries.iter().copied().filter(|entry| entry.0 != "type").collect();
        entries.sort_by_key(|entry| entry.0);
        entries
    }
}

impl Translator<'_> {
    pub fn class(&mut self, node: &TermPattern, descriptions: &mut Descriptions<'_>) -> Parsed<Class> {
        let entries = descriptions.read(node);
        let Some(&(_, first, _)) = entries.first() else { return self.named_class(node).map(Class::Named) };
        if descriptions.depth == MAX_NESTING || descriptions.visits > MAX_NODES {
            let message = format!("this class expression contains itself, or has more than {MAX_NODES} parts");
            return Err(self.outline.fault(self.place(first), message));
        }
        descriptions.depth += 1;
        let class = self.described(entries, descriptions);
        descriptions.depth -= 1;
        class?.ok_or_else(|| self.malformed(first))
    }

    pub fn malformed(&self, predicate: &NamedNode) -> Diagnostic {
        let fault = self.outline.fault(self.place(predicate), "these triples are not one whole class expression");
        fault.note(
            "expected, for example, `[ owl:onProperty :p ; owl:someValuesFrom :C ]`, with constant numbers and lists",
        )
    }

    /// A class or a datatype.
    fn named_class(&mut self, term: &TermPattern) -> Parsed<Argument> {
        let TermPattern::NamedNode(node) = term else {
            return match term {
                TermPattern::Literal(it) => {
                    Err(self.outline.fault(self.whole, format!("expected a class, found {it}")))
                }
                _ => self.term(term),
            };
        };
        let name = self.name(node, &[Kind::Class, Kind::Datatype])?;
        let is_datatype = self.lowerer.kb.names.is(name, Kind::Datatype) || is_built_in_datatype(node.as_str());
        if !is_datatype && !matches!(local(term, OWL), Some("Thing" | "Nothing")) {
            let reference = self.reference(node);
            self.lowerer.class(reference, self.place(node))?;
        }
        Ok(Argument::Constant(name))
    }

    fn described<'t>(&mut self, mut entries: Vec<Entry<'t>>, within: &mut Descriptions<'t>) -> Parsed<Option<Class>> {
        let mut take =
            |keys: &[&str]| entries.iter().position(|it| keys.contains(&it.0)).map(|at| entries.remove(at).2);
        let (property, qualifier) = (take(&["onProperty"]), take(&["onClass", "onDataRange"]));
        let datatype = take(&["onDatatype"]);
        let [(key, predicate, object)] = entries[..] else { return Ok(None) };
        let members = if LISTING.contains(&key) { list(object, within) } else { Some(Vec::new()) };
        let Some(members) = members else { return Ok(None) };
        let mut classes = |this: &mut Self| members.iter().map(|it| this.class(it, within)).collect::<Parsed<_>>();
        Ok(Some(match (key, property, qualifier, datatype) {
            ("intersectionOf", None, None, None) => Class::And(classes(self)?),
            ("unionOf", None, None, None) => Class::Or(classes(self)?),
            ("oneOf", None, None, None) => {
                Class::OneOf(members.iter().map(|it| self.element(it)).collect::<Parsed<_>>()?)
            }
            ("complementOf" | "datatypeComplementOf", None, None, None) => {
                Class::Not(self.class(object, within)?.into())
            }
            ("withRestrictions", None, None, Some(TermPattern::NamedNode(datatype))) => {
                let bound = |member: &&TermPattern| match within.read(member)[..] {
                    [(key, _, TermPattern::Literal(bound))] => Some((facet(key)?, self.literal(bound))),
                    _ => None,
                };
                let Some(facets) = members.iter().map(bound).collect() else { return Ok(None) };
                Class::Facets(self.name(datatype, &[Kind::Datatype])?, facets)
            }
            (_, Some(property), _, None) if key.contains("ualified") == qualifier.is_some() => {
                let step = self.step(property, within)?;
                let text = if let TermPattern::Literal(literal) = object { literal.value() } else { "" };
                let quantifier = match (key, text.parse().ok().filter(|&count| count <= MAX_COUNT)) {
                    ("hasSelf", _) if matches!(text, "true" | "1") => return Ok(Some(Class::HasSelf(step))),
                    ("hasValue", _) => {
                        return Ok(Some(Class::some(step, Some(Class::OneOf(vec![self.element(object)?])))));
                    }
                    ("someValuesFrom", _) => Quantifier::Some,
                    ("allValuesFrom", _) => Quantifier::Only,
                    ("cardinality" | "qualifiedCardinality", Some(count)) => Quantifier::Exactly(count),
                    ("minCardinality" | "minQualifiedCardinality", Some(count)) => Quantifier::Min(count),
                    ("maxCardinality" | "maxQualifiedCardinality", Some(count)) => Quantifier::Max(count),
                    _ => return Err(self.malformed(predicate)),
                };
                let filler = if key.ends_with("From") { Some(object) } else { qualifier };
                Class::Restriction(step, quantifier, filler.map(|it| self.class(it, within)).transpose()?.map(Box::new))
            }
            _ => return Ok(None),
        }))
    }

    /// A property, or `[ owl:inverseOf property ]`.
    pub fn step(&mut self, term: &TermPattern, within: &mut Descriptions<'_>) -> Parsed<Step> {
        let (term, is_inverse) = match within.read(term)[..] {
            [] => (term, false),
            [("inverseOf", _, inner)] if !within.has(inner) => (inner, true),
            [(_, predicate, _), ..] => return Err(self.malformed(predicate)),
        };
        let property = match term {
            TermPattern::NamedNode(node) => {
                let expr = self.expr(node);
                self.lowerer.role(&expr, crate::read::kb::lower::Target::Either)?;
                Argument::Constant(self.name(node, &[Kind::ObjectProperty, Kind::DataProperty])?)
            }
            TermPattern::Literal(it) => {
                return Err(self.outline.fault(self.whole, format!("expected a property, found {it}")));
            }
            _ => self.term(term)?,
        };
        Ok(Step { property, is_inverse })
    }
}

fn list<'t>(mut node: &'t TermPattern, within: &mut Descriptions<'t>) -> Option<Vec<&'t TermPattern>> {
    let mut members = Vec::new();
    while local(node, RDF) != Some("nil") {
        let [("first", _, first), ("rest", _, rest)] = within.read(node)[..] else { return None };
        if members.len() > within.nodes.len() {
            return None;
        }
        members.push(first);
        node = rest;
    }
    Some(members)
}
