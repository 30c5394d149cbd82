//! The prefixes of a query, and the way from its IRIs to bare names.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use spargebra::SparqlParser;

use super::outline::{Class, Outline};
use crate::logic::vocabulary::{ARBORY, RDF};
use crate::logic::{KnowledgeBase, Names};
use crate::read::kb::lexicon::Mentions;
use crate::read::kb::prefixes::Prefixes;
use crate::read::kb::syntax::{Node, Span};

/// spargebra takes only absolute IRIs. These stand in for a base and for a prefix `:` that the query does not
/// declare, so that `<parent>` and `:parent` reach the bare names of `.kb` text.
pub const NO_BASE: &str = "x-arbory-bare:/";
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
        if !kb.prefixes.iter().any(|(prefix, _)| prefix == "arbory") {
            namespaces.prefixes.declare("arbory", ARBORY);
        }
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

    /// The bare names of a query, for the lexicon to find.
    pub fn mentions(&self, query: &spargebra::Query, names: &mut Names) -> Mentions {
        let mut mentions = Mentions::default();
        for iri in query.to_string().split(['<', '>']) {
            if let Err(bare) = self.iri_or_bare(iri, names) {
                mentions.bare(names, &bare);
            }
        }
        mentions
    }

    pub fn node(&self, iri: &str, names: &mut Names, mentions: &mut Mentions) -> Node {
        match self.iri_or_bare(iri, names) {
            Ok(iri) => mentions.iri(names, &iri),
            Err(bare) => mentions.bare(names, &bare),
        }
    }

    /// Takes the stand-ins away again. The error is a bare name.
    pub fn iri_or_bare(&self, iri: &str, names: &Names) -> Result<String, String> {
        if let Some(local) = iri.strip_prefix(NO_DEFAULT) {
            return self.prefixes.in_default_namespace(names, local).ok_or_else(|| local.to_owned());
        }
        match iri.strip_prefix(NO_BASE) {
            Some(relative) => Err(relative.trim_start_matches('#').to_owned()),
            None => Ok(iri.to_owned()),
        }
    }

    pub fn place(&self, iri: &str) -> Option<Span> {
        self.places.get(iri).copied()
    }
}

/// What the parser makes of `<iri>` when there is no BASE.
fn absolute(bracketed: &str) -> String {
    let iri = &bracketed[1..bracketed.len() - 1];
    [if iri.contains(':') { "" } else { NO_BASE }, iri].concat()
}
