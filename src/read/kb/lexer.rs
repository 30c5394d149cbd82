//! The tokens of `.kb` text and of rules.

use super::spelling::is_iri_char;
use super::syntax::Span;

/// The words that are never a bare name. Every other keyword is one only where no name could stand.
const RESERVED: [&str; 21] = [
    "and",
    "or",
    "not",
    "some",
    "only",
    "true",
    "false",
    "Thing",
    "Nothing",
    "SubClassOf",
    "SubPropertyOf",
    "EquivalentTo",
    "DisjointWith",
    "Distinct",
    "Functional",
    "InverseFunctional",
    "Transitive",
    "Symmetric",
    "Asymmetric",
    "Reflexive",
    "Irreflexive",
];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token {
    /// A bare name or a keyword.
    Word,
    Prefixed,
    Iri,
    Label,
    Variable,
    /// Without its sign, and with the local name of its XSD datatype.
    Number(&'static str),
    String,
    Language,
    /// Punctuation, in one spelling for all its variants: `∘` is `/`.
    Symbol(&'static str),
    Newline,
    End,
    /// No token, and why.
    Invalid(&'static str),
}

/// Each spelling and the symbol that it stands for. The common ones come first, and the longer before the shorter.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 57] = [
    ("(", "("), (")", ")"), (",", ","), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"), (".", "."), (":-", ":-"),
    ("|", "|"), ("∪", "|"), ("/", "/"), ("∘", "/"), ("◦", "/"), ("&", "&"), ("∩", "&"), ("\\", "\\"), ("∖", "\\"),
    ("+=", "+="), ("⊕", "+="), ("-=", "-="), ("⊖", "-="), (";", ";"),
    ("^", "^"), ("⁻¹", "⁻"), ("⁻", "⁻"), ("*", "*"), ("∗", "*"), ("+", "+"), ("⁺", "+"), ("?", "?"),
    ("-", "-"), ("−", "-"), ("=", "="), ("!=", "!="), ("≠", "!="),
    ("<=", "<="), ("≤", "<="), ("⩽", "<="), ("<", "<"), (">=", ">="), ("≥", ">="), ("⩾", ">="), (">", ">"),
    ("⊑", "⊑"), ("≡", "≡"), ("⊓", "⊓"), ("∧", "⊓"), ("⊔", "⊔"), ("∨", "⊔"), ("¬", "¬"),
    ("∃", "∃"), ("∀", "∀"), ("⊤", "⊤"), ("⊥", "⊥"), ("←", ":-"), ("≐", "≡"),
];

/// A cursor on one token. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a str,
    pub token: Token,
    pub span: Span,
    pub line: u32,
    /// While a bracket is open, the end of a line is only a space.
    open: u32,
}

impl<'a> Lexer<'a> {
    /// On the first token of `text`, which must be shorter than 4 GiB.
    pub fn new(text: &'a str, lines_matter: bool) -> Self {
        Self { text, token: Token::End, span: Span::default(), line: 1, open: u32::from(!lines_matter) }.following()
    }

    pub fn text(&self) -> &'a str {
        &self.text[self.span.range()]
    }

    /// The text of a word, or the spelling of a symbol. For other tokens it is empty.
    pub fn keyword(&self) -> &'a str {
        match self.token {
            Token::Word => self.text(),
            Token::Symbol(symbol) => symbol,
            _ => "",
        }
    }

    /// The token after a `{` that opens a block, in which lines still matter.
    pub fn in_block(self) -> Self {
        Self { token: Token::End, ..self }.following()
    }

    pub fn following(mut self) -> Self {
        match self.token {
            Token::Symbol("(" | "[" | "{") => self.open += 1,
            Token::Symbol(")" | "]" | "}") => self.open = self.open.saturating_sub(1),
            Token::Newline => self.line += 1,
            _ => {}
        }
        let mut rest = &self.text[self.span.range().end..];
        loop {
            rest = rest.trim_start_matches(|c: char| c != '\n' && (c.is_whitespace() || c == '\u{feff}'));
            match rest.as_bytes().first() {
                Some(b'#') => rest = &rest[rest.find('\n').unwrap_or(rest.len())..],
                Some(b'\n') if self.open > 0 => (rest, self.line) = (&rest[1..], self.line + 1),
                _ => break,
            }
        }
        let start = self.text.len() - rest.len();
        let (token, length) = scan(rest);
        Self { token, span: Span::from(start..start + length), ..self }
    }
}

/// The token that `text` begins with, and its length.
pub fn scan(text: &str) -> (Token, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    let rest = &text[first.len_utf8()..];
    match first {
        '\n' => (Token::Newline, 1),
        '"' => quoted(text, Token::String, "this string is not closed: expected `\"` on the same line"),
        '\'' => quoted(text, Token::Label, "this label is not closed: expected `'` on the same line"),
        '0'..='9' => number(text),
        '?' if rest.starts_with(is_name_char) => (Token::Variable, 1 + word_length(rest)),
        '@' if rest.starts_with(|c: char| c.is_ascii_alphabetic()) => (Token::Language, 1 + word_length(rest)),
        '<' if let Some(length) = iri_length(rest) => (Token::Iri, length + 2),
        ':' if !rest.starts_with('-') => name(text),
        _ if first.is_alphabetic() || first == '_' => name(text),
        _ => match SYMBOLS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
            Some(&(spelling, symbol)) => (Token::Symbol(symbol), spelling.len()),
            None => (Token::Invalid(""), first.len_utf8()),
        },
    }
}

pub fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

fn word_length(text: &str) -> usize {
    joined_length(text, |rest| rest.strip_prefix('-').is_some_and(|after| after.starts_with(is_name_char)))
}

/// How far the characters of a name go, with the punctuation that `joins` lets through.
fn joined_length(text: &str, joins: impl Fn(&str) -> bool) -> usize {
    text.char_indices().find(|&(at, c)| !is_name_char(c) && !joins(&text[at..])).map_or(text.len(), |(at, _)| at)
}

fn name(text: &str) -> (Token, usize) {
    let length = word_length(text);
    let Some(local) = text[length..].strip_prefix(':').filter(|local| !local.starts_with('-')) else {
        return (Token::Word, length);
    };
    // A full stop before a letter ends the role in `∃ex:r.ex:C`.
    let local_length = joined_length(local, |rest| match rest.as_bytes() {
        [b'-' | b'%', ..] => rest[1..].starts_with(is_name_char),
        [b'.', next, ..] => next.is_ascii_digit(),
        _ => false,
    });
    (Token::Prefixed, length + 1 + local_length)
}

/// The length of what stands between `<` and `>`, unless those are comparisons as in `[<2,>0]`.
fn iri_length(text: &str) -> Option<usize> {
    let (iri, rest) = text.split_at(text.find(|c| !is_iri_char(c))?);
    (rest.starts_with('>') && (iri.contains(':') || !iri.contains([',', ')', ']']))).then_some(iri.len())
}

fn quoted(text: &str, token: Token, unclosed: &'static str) -> (Token, usize) {
    let bytes = text.as_bytes();
    let mut escaped = false;
    for (at, &byte) in bytes.iter().enumerate().skip(1) {
        match byte {
            b'\n' => return (Token::Invalid(unclosed), at),
            _ if byte == bytes[0] && !escaped => return (token, at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (Token::Invalid(unclosed), text.len())
}

fn number(text: &str) -> (Token, usize) {
    let bytes = text.as_bytes();
    let past_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut datatype, mut end) = ("integer", past_digits(0));
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        (datatype, end) = ("decimal", past_digits(end + 1));
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end..] {
        (datatype, end) = ("double", past_digits(end + 2));
    }
    (Token::Number(datatype), end)
}

/// Replaces the escapes of Turtle in `text`. The error is the offset of a backslash that begins none.
pub fn unescape(text: &str) -> Result<std::borrow::Cow<'_, str>, usize> {
    if !text.contains('\\') {
        return Ok(text.into());
    }
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, escape)) = rest.split_once('\\') {
        let code = |digits: usize| {
            let hex = escape.get(1..=digits).filter(|hex| hex.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
            Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, 1 + digits))
        };
        let meant = match escape.chars().next() {
            Some('t') => Some(('\t', 1)),
            Some('n') => Some(('\n', 1)),
            Some('r') => Some(('\r', 1)),
            Some('b') => Some(('\u{8}', 1)),
            Some('f') => Some(('\u{c}', 1)),
            Some(c @ ('"' | '\'' | '\\')) => Some((c, 1)),
            Some('u') => code(4),
            Some('U') => code(8),
            _ => None,
        };
        let (c, length) = meant.ok_or(text.len() - escape.len() - 1)?;
        plain.push_str(before);
        plain.push(c);
        rest = &escape[length..];
    }
    Ok((plain + rest).into())
}
