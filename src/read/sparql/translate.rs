//! From spargebra's algebra to the syntax tree of a rule's body.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use spargebra::SparqlParser;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern, TriplePattern};

use super::outline::{Class, Outline};
use crate::logic::vocabulary::RDF;
use crate::logic::{KnowledgeBase, Literal, Names, Term};
use crate::read::kb::lexicon::Mentions;
use crate::read::kb::parser::Parsed;
use crate::read::kb::prefixes::Prefixes;
use crate::read::kb::syntax::{Expr, Joiner, Node, Repetition, Span};

/// spargebra takes only absolute IRIs. These stand in for a base and for a prefix `:` that the query does not
/// declare, so that `<parent>` and `:parent` reach the bare names of `.kb` text.
const NO_BASE: &str = "x-arbory-bare:/";
const NO_DEFAULT: &str = "x-arbory-default:";

/// The prefixes of a query, and where it spells each IRI.
pub struct Namespaces<'a> {
    pub prefixes: Prefixes,
    used: Vec<&'a str>,
    places: FxHashMap<String, Span>,
}

impl<'a> Namespaces<'a> {
    pub fn new(kb: &KnowledgeBase, outline: &Outline<'a>) -> Self {
        let mut namespaces = Self { prefixes: Prefixes::of(kb), used: Vec::new(), places: FxHashMap::default() };
        let mut default = NO_DEFAULT.to_owned();
        for (keyword, prefix, iri) in outline.tokens.iter().tuple_windows() {
            if keyword.is("PREFIX") && iri.class == Class::Iri {
                match prefix.text.trim_end_matches(':') {
                    "" => default = absolute(iri.text),
                    prefix => namespaces.prefixes.declare(prefix, &absolute(iri.text)),
                }
            }
        }
        for token in &outline.tokens {
            let iri = match (token.class, token.text.split_once(':')) {
                (Class::Iri, _) => absolute(token.text),
                (Class::Word, _) if token.text == "a" => [RDF, "type"].concat(),
                (Class::Prefixed, Some(("", local))) => [&default, local].concat(),
                (Class::Prefixed, Some((prefix, local)))
                    if let Ok(namespace) = namespaces.prefixes.namespace(prefix) =>
                {
                    namespaces.used.push(prefix);
                    [namespace, local].concat()
                }
                _ => continue,
            };
            namespaces.places.entry(iri).or_insert(token.span);
        }
        namespaces
    }

    /// A parser that knows the standard prefixes and those of the loaded files.
    pub fn parser(&self) -> SparqlParser {
        let known =
            self.used.iter().unique().filter_map(|&prefix| Some((prefix, self.prefixes.namespace(prefix).ok()?)));
        let parser = SparqlParser::new().with_base_iri(NO_BASE).unwrap_or_default();
        // A namespace that is no IRI is left out, and then the parser reports its use.
        known
            .chain([("", NO_DEFAULT)])
            .fold(parser, |parser, (prefix, namespace)| parser.clone().with_prefix(prefix, namespace).unwrap_or(parser))
    }
}

/// What the parser makes of `<iri>` when there is no BASE.
fn absolute(bracketed: &str) -> String {
    let iri = &bracketed[1..bracketed.len() - 1];
    [if iri.contains(':') { "" } else { NO_BASE }, iri].concat()
}

pub struct Translator<'a> {
    outline: &'a Outline<'a>,
    namespaces: &'a Namespaces<'a>,
    names: &'a mut Names,
    mentions: &'a mut Mentions,
    /// The place of whatever has none of its own.
    whole: Span,
    /// spargebra labels anonymous nodes at random. Numbering them makes each reading of a query the same.
    blank_nodes: FxHashMap<&'a str, usize>,
}

impl<'a> Translator<'a> {
    pub fn new(
        outline: &'a Outline,
        namespaces: &'a Namespaces,
        names: &'a mut Names,
        mentions: &'a mut Mentions,
    ) -> Self {
        Self { outline, namespaces, names, mentions, whole: outline.form(), blank_nodes: FxHashMap::default() }
    }

    pub fn pattern(&mut self, pattern: &'a GraphPattern) -> Parsed {
        let branches = operands(pattern, |pattern| match pattern {
            GraphPattern::Union { left, right } => Some((left, right)),
            _ => None,
        });
        let branches = branches.into_iter().map(|branch| self.group(branch)).collect::<Parsed<_>>()?;
        Ok(self.joined(branches, |branches| Node::Or(Joiner::Word, branches)))
    }

    fn group(&mut self, group: &'a GraphPattern) -> Parsed {
        let members = operands(group, |pattern| match pattern {
            GraphPattern::Join { left, right } => Some((left, right)),
            _ => None,
        });
        let mut atoms = Vec::new();
        for member in members {
            match member {
                GraphPattern::Bgp { patterns } => {
                    patterns.iter().try_for_each(|triple| self.triple(triple).map(|atom| atoms.push(atom)))?;
                }
                GraphPattern::Path { subject, path, object } => {
                    let path = self.path(path);
                    atoms.push(self.related(path, subject, object));
                }
                GraphPattern::Union { .. } => atoms.push(self.pattern(member)?),
                _ => return Err(self.outline.unsupported(self.whole, feature(member))),
            }
        }
        Ok(self.joined(atoms, |atoms| Node::And(Joiner::Comma, atoms)))
    }

    fn triple(&mut self, TriplePattern { subject, predicate, object }: &'a TriplePattern) -> Parsed {
        let predicate = match predicate {
            NamedNodePattern::NamedNode(predicate) => predicate,
            NamedNodePattern::Variable(variable) => {
                let feature = format!("a variable for a property (`{variable}`)");
                return Err(self.outline.unsupported(self.outline.variable(variable.as_str()), &feature));
            }
        };
        if predicate.as_str().strip_prefix(RDF) != Some("type") {
            let property = self.name(predicate);
            return Ok(self.related(property, subject, object));
        }
        let (span, feature) = match object {
            TermPattern::NamedNode(class) => {
                return Ok(Node::Member(Box::new([self.name(class), self.term(subject)])).at(self.whole));
            }
            TermPattern::Variable(variable) => {
                (self.outline.variable(variable.as_str()), format!("a variable for a class (`{variable}`)"))
            }
            TermPattern::BlankNode(_) => (self.place(predicate), "a class expression, or rdf:type in a path".into()),
            TermPattern::Literal(literal) => {
                return Err(self.outline.fault(self.place(predicate), format!("expected a class, found {literal}")));
            }
        };
        Err(self.outline.unsupported(span, &feature))
    }

    fn related(&mut self, role: Expr, subject: &'a TermPattern, object: &'a TermPattern) -> Expr {
        Node::Related(Box::new([role, self.term(subject), self.term(object)])).at(self.whole)
    }

    fn path(&mut self, path: &Path) -> Expr {
        let node = match path {
            Path::NamedNode(property) => return self.name(property),
            Path::Reverse(inner) => Node::Inverse(Box::new(self.path(inner))),
            Path::ZeroOrMore(inner) => Node::Repeat(Repetition::Star, Box::new(self.path(inner))),
            Path::OneOrMore(inner) => Node::Repeat(Repetition::Plus, Box::new(self.path(inner))),
            Path::ZeroOrOne(inner) => Node::Repeat(Repetition::Optional, Box::new(self.path(inner))),
            Path::Sequence(..) => Node::Sequence(self.paths(path, |path| match path {
                Path::Sequence(left, right) => Some((left, right)),
                _ => None,
            })),
            Path::Alternative(..) => Node::Union(self.paths(path, |path| match path {
                Path::Alternative(left, right) => Some((left, right)),
                _ => None,
            })),
            Path::NegatedPropertySet(excluded) => {
                let span = excluded.first().map_or(self.whole, |first| self.place(first));
                return Node::AllBut(excluded.iter().map(|property| self.name(property)).collect()).at(span);
            }
        };
        node.at(self.whole)
    }

    fn paths(&mut self, path: &Path, split: fn(&Path) -> Option<(&Path, &Path)>) -> Vec<Expr> {
        operands(path, split).into_iter().map(|part| self.path(part)).collect()
    }

    fn term(&mut self, term: &'a TermPattern) -> Expr {
        let node = match term {
            TermPattern::NamedNode(individual) => return self.name(individual),
            TermPattern::Variable(variable) => Node::Variable(variable.as_str().to_owned()),
            TermPattern::BlankNode(node) => {
                let next = self.blank_nodes.len();
                Node::Variable(format!("_:b{}", self.blank_nodes.entry(node.as_str()).or_insert(next)))
            }
            TermPattern::Literal(literal) => {
                let (Ok(datatype) | Err(datatype)) = &self.iri_or_bare(literal.datatype().as_str());
                let literal = Literal { text: literal.value(), datatype, language: literal.language() };
                Node::Literal(self.names.intern(Term::Literal(literal)))
            }
        };
        node.at(self.whole)
    }

    fn name(&mut self, name: &NamedNode) -> Expr {
        let node = match self.iri_or_bare(name.as_str()) {
            Ok(iri) => self.mentions.iri(self.names, &iri),
            Err(bare) => self.mentions.bare(self.names, &bare),
        };
        node.at(self.place(name))
    }

    /// Takes the stand-ins away again. The error is a bare name.
    fn iri_or_bare(&self, iri: &str) -> Result<String, String> {
        if let Some(local) = iri.strip_prefix(NO_DEFAULT) {
            return self.namespaces.prefixes.in_default_namespace(self.names, local).ok_or_else(|| local.to_owned());
        }
        match iri.strip_prefix(NO_BASE) {
            Some(relative) => Err(relative.trim_start_matches('#').to_owned()),
            None => Ok(iri.to_owned()),
        }
    }

    fn place(&self, name: &NamedNode) -> Span {
        self.namespaces.places.get(name.as_str()).copied().unwrap_or(self.whole)
    }

    fn joined(&self, mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Node) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { join(parts).at(self.whole) }
    }
}

/// The leaves of a tree of one binary operator, left to right. The tree may be too deep to recurse over.
fn operands<T>(tree: &T, split: fn(&T) -> Option<(&T, &T)>) -> Vec<&T> {
    let (mut leaves, mut pending) = (Vec::new(), vec![tree]);
    while let Some(node) = pending.pop() {
        match split(node) {
            Some((left, right)) => pending.extend([right, left]),
            None => leaves.push(node),
        }
    }
    leaves
}

/// The outline refuses these first, unless a keyword touches the next token, as in `LIMIT1`.
fn feature(pattern: &GraphPattern) -> &'static str {
    match pattern {
        GraphPattern::LeftJoin { .. } => "OPTIONAL",
        GraphPattern::Filter { .. } => "FILTER or HAVING",
        GraphPattern::Graph { .. } => "GRAPH",
        GraphPattern::Extend { .. } => "BIND",
        GraphPattern::Minus { .. } => "MINUS",
        GraphPattern::Values { .. } => "VALUES",
        GraphPattern::OrderBy { .. } => "ORDER BY",
        GraphPattern::Slice { .. } => "LIMIT or OFFSET",
        GraphPattern::Group { .. } => "GROUP BY",
        GraphPattern::Service { .. } => "SERVICE",
        _ => "subquery",
    }
}
