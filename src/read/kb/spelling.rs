//! How words, names and numbers are spelt: what the reader and the writer must agree on.

use super::lexer::{Token, is_reserved, scan};
use crate::logic::{Comparator, Facet};

pub const FACETS: [(&str, Facet); 11] = [
    (">=", Facet::MinInclusive),
    (">", Facet::MinExclusive),
    ("<=", Facet::MaxInclusive),
    ("<", Facet::MaxExclusive),
    ("length", Facet::Length),
    ("minLength", Facet::MinLength),
    ("maxLength", Facet::MaxLength),
    ("pattern", Facet::Pattern),
    ("langRange", Facet::LangRange),
    ("totalDigits", Facet::TotalDigits),
    ("fractionDigits", Facet::FractionDigits),
];

pub const COMPARATORS: [(&str, Comparator); 6] = [
    ("<", Comparator::Less),
    ("<=", Comparator::AtMost),
    ("=", Comparator::Equal),
    ("!=", Comparator::Different),
    (">=", Comparator::AtLeast),
    (">", Comparator::Greater),
];

/// Whether `c` may stand between `<` and `>` unescaped.
pub fn is_iri_char(c: char) -> bool {
    !(c.is_whitespace() || c.is_control() || matches!(c, '<' | '>' | '"'))
}

/// Whether `iri` has no escape, and no character that Turtle bars between `<` and `>`.
pub fn is_plain_iri(iri: &[u8]) -> bool {
    let is_barred = |byte: u8| {
        let is_either = |one, other| (byte == one) | (byte == other);
        (byte <= b' ')
            | is_either(b'<', b'>')
            | is_either(b'"', b'`')
            | is_either(b'\\', b'^')
            | (byte.wrapping_sub(b'{') <= b'}' - b'{')
    };
    // With a fixed length and no early exit, the loop becomes a few vector instructions.
    let has_barred = |chunk: &[u8; 16]| chunk.iter().fold(false, |found, &byte| found | is_barred(byte));
    match iri.last_chunk() {
        Some(last) => !has_barred(last) && !iri.as_chunks().0.iter().any(has_barred),
        None => !iri.iter().any(|&byte| is_barred(byte)),
    }
}

pub fn local_name(iri: &str) -> &str {
    iri.bytes().rposition(|byte| matches!(byte, b'#' | b'/' | b':')).map_or(iri, |at| &iri[at + 1..])
}

/// Whether `text` reads as one bare name wherever it stands.
pub fn is_bare_name(text: &str) -> bool {
    scan(text) == (Token::Word, text.len()) && !is_reserved(text)
}

pub fn is_prefixed_name(text: &str) -> bool {
    scan(text) == (Token::Prefixed, text.len()) && !text.starts_with("_:")
}

/// The local name of the XSD datatype that `text` has, if it reads as a number.
pub fn number_type(text: &str) -> Option<&'static str> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    match scan(digits) {
        (Token::Number(datatype), length) if length == digits.len() => Some(datatype),
        _ => None,
    }
}
