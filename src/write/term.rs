//! IRIs, blank nodes and literals in `.kb` syntax.

use super::kb::spelt;
use crate::data::{Spelling, Value, spelling};
use crate::logic::vocabulary::{STANDARD_PREFIXES, XSD, XSD_STRING};
use crate::logic::{Facet, KnowledgeBase, Literal, Name, Term};
use crate::read::kb::spelling::{FACETS, is_iri_char, is_prefixed_name, number_type};

/// Each with its namespace.
type Prefixes = [(String, String)];

/// An IRI goes with its prefix or in full, and never by its local name alone.
pub fn qualified(prefixes: &Prefixes, term: Term<'_>) -> String {
    match term {
        Term::Iri(iri) => prefixed(prefixes, iri).unwrap_or_else(|| bracketed(iri)),
        Term::Blank(variable) if variable.starts_with('?') => variable.to_owned(),
        Term::Blank(label) => format!("_:{label}"),
        Term::Literal(value) => literal(prefixes, value),
    }
}

/// A value as a literal. One of no known datatype has only a number to go by.
pub fn value(kb: &KnowledgeBase, value: &Value) -> String {
    match (value, spelling(value)) {
        (Value::Other(number), _) => format!("value {number} of no known datatype"),
        (_, Some(Spelling { text, datatype, language })) => {
            literal(&kb.prefixes, Literal { text: &text, datatype: &datatype, language: language.as_deref() })
        }
        (Value::Irrational(surd), _) => surd.to_string(),
        (_, None) => "a value that has no literal".into(),
    }
}

/// The text by which a model speaks of an opaque datatype, or of a restriction of one.
pub fn opaque(kb: &KnowledgeBase, datatype: Name, facets: &[(Facet, Name)]) -> String {
    let facet = |&(facet, bound)| format!("[{} {}]", spelt(&FACETS, facet), qualified(&[], kb.names.term(bound)));
    [kb.names.term(datatype).text().to_owned()].into_iter().chain(facets.iter().map(facet)).collect()
}

/// The shortest way to write `iri` with a prefix that has one meaning.
pub fn prefixed(prefixes: &Prefixes, iri: &str) -> Option<String> {
    let declared = prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
    let all = STANDARD_PREFIXES.into_iter().chain(declared);
    let shortened = all.clone().filter_map(|(prefix, namespace)| {
        let text = format!("{prefix}:{}", iri.strip_prefix(namespace)?);
        let is_standard = STANDARD_PREFIXES.contains(&(prefix, namespace));
        let is_disputed = || all.clone().any(|other| other.0 == prefix && other.1 != namespace);
        (is_prefixed_name(&text) && (is_standard || !is_disputed())).then_some(text)
    });
    shortened.min_by_key(String::len)
}

fn literal(prefixes: &Prefixes, Literal { text, datatype, language }: Literal<'_>) -> String {
    let is_plain = |datatype| match datatype {
        "boolean" => matches!(text, "true" | "false"),
        _ => number_type(text) == Some(datatype),
    };
    match language {
        Some(language) => format!("{}@{language}", quoted(text)),
        None if datatype == XSD_STRING => quoted(text),
        None if datatype.strip_prefix(XSD).is_some_and(is_plain) => text.to_owned(),
        None => format!("{}^^{}", quoted(text), qualified(prefixes, Term::Iri(datatype))),
    }
}

fn bracketed(iri: &str) -> String {
    format!("<{}>", escaped(iri, |c| is_iri_char(c) && c != '\\'))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text, |c| !c.is_control() && !matches!(c, '"' | '\\')))
}

fn escaped(text: &str, is_plain: impl Fn(char) -> bool) -> String {
    let mut written = String::new();
    for c in text.chars() {
        match c {
            _ if is_plain(c) => written.push(c),
            '\n' | '\r' | '\t' | '\\' => written.extend(c.escape_default()),
            '"' if is_plain(' ') => written += "\\\"",
            _ => written += &format!("\\u{:04X}", c as u32),
        }
    }
    written
}
