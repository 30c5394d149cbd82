//! The tokens of functional and Manchester syntax.

use std::borrow::Cow;

use super::{Document, Result, Span, excerpt};
use crate::diagnostic::Diagnostic;
use crate::logic::Name;
use crate::read::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Functional,
    Manchester,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A keyword, a number, or a name with or without a prefix.
    Word,
    /// `<…>`
    Iri,
    /// `"…"`
    String,
    /// `'…'`
    Label,
    /// Punctuation.
    Mark,
    /// The opening of an IRI, a string or a label that has no end. No rule accepts it.
    Unclosed,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: TokenKind,
    /// As written, with any quotes.
    pub text: &'a str,
    pub start: usize,
}

impl<'a> Token<'a> {
    pub fn span(&self) -> Span {
        self.start..self.start + self.text.len()
    }

    /// The text without its brackets, quotes and escapes.
    pub fn content(&self) -> Cow<'a, str> {
        let inside = || &self.text[1..self.text.len() - 1];
        match self.kind {
            TokenKind::Iri => inside().into(),
            TokenKind::String | TokenKind::Label => unescape(inside(), |next| matches!(next, '"' | '\'' | '\\')),
            _ => unescape(self.text, |_| true),
        }
    }

    /// Reads the token as a full IRI, an abbreviated one or a blank node.
    pub fn name(&self, document: &mut Document<'_>) -> Result<Name> {
        let content = self.content();
        if self.kind == TokenKind::Iri {
            Ok(document.iri(&content))
        } else if let Some(label) = content.strip_prefix("_:") {
            Ok(document.blank(label))
        } else {
            document.abbreviated(&content, &self.span())
        }
    }
}

/// A place in the text. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    source: &'a Source,
    dialect: Dialect,
    pub next: Token<'a>,
    /// Where the token before `next` ends.
    pub consumed: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source, dialect: Dialect) -> Self {
        Self { source, dialect, next: scan(&source.text, 0, dialect), consumed: 0 }
    }

    pub fn advance(&mut self) -> Token<'a> {
        self.consumed = self.next.span().end;
        std::mem::replace(&mut self.next, scan(&self.source.text, self.consumed, self.dialect))
    }

    pub fn second(mut self) -> Token<'a> {
        self.advance();
        self.next
    }

    pub fn at(&self, text: &str) -> bool {
        self.next.text == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn full_iri(&mut self) -> Result<Cow<'a, str>> {
        match self.next.kind {
            TokenKind::Iri => Ok(self.advance().content()),
            _ => Err(self.expected("an IRI in `<…>`")),
        }
    }

    /// The `ex:` of a prefix declaration, without its colon.
    pub fn prefix(&mut self) -> Result<&'a str> {
        let prefix = self.next.text.strip_suffix(':').ok_or_else(|| self.expected("a prefix that ends in `:`"))?;
        self.advance();
        Ok(prefix)
    }

    /// The language tag after a string, or nothing.
    pub fn language(&mut self) -> &'a str {
        let language = self.next.text.strip_prefix('@').unwrap_or_default();
        if !language.is_empty() {
            self.advance();
        }
        language
    }

    /// The error for a next token that is not `what`.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, .. } = self.next;
        match kind {
            TokenKind::End => {
                self.source.fault(self.consumed..self.consumed, format!("expected {what}, but the file ends"))
            }
            TokenKind::Unclosed => self.source.fault(self.next.span(), format!("this `{text}` is never closed")),
            _ => self.source.fault(self.next.span(), format!("expected {what}, found `{}`", excerpt(text))),
        }
    }
}

/// The first token at or after `from`.
fn scan(text: &str, from: usize, dialect: Dialect) -> Token<'_> {
    let mut rest = text[from..].trim_ascii_start();
    while rest.starts_with('#') {
        rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_ascii_start();
    }
    let manchester = dialect == Dialect::Manchester;
    let is_mark = |byte| match byte {
        b'(' | b')' | b'<' | b'>' | b'"' | b'^' => true,
        b'[' | b']' | b'{' | b'}' | b',' => manchester,
        b'=' => !manchester,
        _ => false,
    };
    let bytes = rest.as_bytes();
    let quoted = |kind, quote| match find_unescaped(&bytes[1..], |byte| byte == quote) {
        Some(length) => (kind, length + 2),
        None => (TokenKind::Unclosed, 1),
    };
    let (kind, length) = match *bytes {
        [] => (TokenKind::End, 0),
        [b'^', b'^', ..] | [b'<' | b'>', b'=', ..] => (TokenKind::Mark, 2),
        // A facet, as in `xsd:integer[<5]`.
        [b'<', next, ..] if manchester && matches!(next, 0..=b' ' | b'"' | b'+' | b'-' | b'.' | b'0'..=b'9') => {
            (TokenKind::Mark, 1)
        }
        [b'<', ..] => match bytes[1..].iter().position(|&byte| matches!(byte, b'>' | b'<' | b'\n' | b'\0')) {
            Some(length) if bytes[length + 1] == b'>' => (TokenKind::Iri, length + 2),
            _ => (TokenKind::Unclosed, 1),
        },
        [b'"', ..] => quoted(TokenKind::String, b'"'),
        [b'\'', ..] if manchester => quoted(TokenKind::Label, b'\''),
        [first, ..] if is_mark(first) || first < b' ' => (TokenKind::Mark, 1),
        _ => (TokenKind::Word, find_unescaped(bytes, |byte| byte <= b' ' || is_mark(byte)).unwrap_or(bytes.len())),
    };
    Token { kind, text: &rest[..length], start: text.len() - rest.len() }
}

fn find_unescaped(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> Option<usize> {
    let mut escaped = false;
    bytes.iter().position(|&byte| {
        let found = !escaped && wanted(byte);
        escaped = !escaped && byte == b'\\';
        found
    })
}

/// Drops the backslash before each character that `needs_escape`. Any other stays, as in the pattern `"\d+"`.
fn unescape(text: &str, needs_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut characters = text.chars().peekable();
    std::iter::from_fn(|| {
        let character = characters.next()?;
        Some(characters.next_if(|&next| character == '\\' && needs_escape(next)).unwrap_or(character))
    })
    .collect()
}
