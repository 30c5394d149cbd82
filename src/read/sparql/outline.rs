//! A rough cut of a query into tokens. spargebra keeps no positions and bounds no recursion, so this is what
//! locates a fault and guards the parser.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bounds::{self, MAX_TOKENS};
use crate::diagnostic::Diagnostic;
use crate::read::Source;
use crate::read::kb::parser::quote;
use crate::read::kb::prefixes::Prefixes;
use crate::read::kb::spelling::is_iri_char;
use crate::read::kb::syntax::Span;

const FORMS: [&str; 4] = ["SELECT", "ASK", "CONSTRUCT", "DESCRIBE"];
const UPDATES: [&str; 10] = ["INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY"];
#[rustfmt::skip]
const KEYWORDS: [&str; 30] = [
    "PREFIX", "BASE", "SELECT", "ASK", "CONSTRUCT", "DISTINCT", "REDUCED", "WHERE", "UNION", "OPTIONAL", "MINUS", "FILTER",
    "NOT", "EXISTS", "IN", "BIND", "AS", "VALUES", "UNDEF", "GROUP", "ORDER", "BY", "HAVING", "LIMIT", "OFFSET",
    "SEPARATOR", "a", "e", "true", "false",
];

/// Each with what to do instead.
const UNSUPPORTED: [(&str, &str); 4] = [
    ("SERVICE", "Arbory makes no network request; load the other data as a file"),
    ("GRAPH", "all graphs of the files are merged into one"),
    ("FROM", "a query is about all the files that are loaded"),
    ("DESCRIBE", "ask `CONSTRUCT WHERE { :name ?p ?o }`"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Word,
    Prefixed,
    Iri,
    Variable,
    /// A string, a number or a language tag.
    Literal,
    UnclosedString,
    Symbol,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        self.class == Class::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_among(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }
}

/// Whether `text` begins as SPARQL does, and not as a rule, whose head may well be `ask()`.
pub fn is_sparql(text: &str) -> bool {
    let mut words = tokens(text).filter(|token| token.class == Class::Word && !token.is("PREFIX"));
    words.next().is_some_and(|first| {
        let after_head = text[first.span.range().end..].trim_start().strip_prefix('(').and_then(|s| s.split_once(')'));
        let is_rule =
            after_head.is_some_and(|(_, rest)| [":-", "←"].iter().any(|neck| rest.trim_start().starts_with(neck)));
        !is_rule && (first.is("BASE") || first.is_among(&FORMS) || first.is_among(&UPDATES))
    })
}

/// Of a query that is one pattern, in which `!` can mean nothing else.
pub fn has_negated_set(text: &str) -> bool {
    is_sparql(text) && tokens(text).any(|token| token.text == "!")
}

pub struct Outline<'a> {
    source: &'a Source,
    pub tokens: Vec<Token<'a>>,
    /// Where each variable first stands.
    variables: FxHashMap<&'a str, Span>,
}

impl<'a> Outline<'a> {
    /// Fails on a query that is too large, or that has a feature that is not supported.
    pub fn of(source: &'a Source) -> Result<Self, Diagnostic> {
        let tokens: Vec<_> = tokens(&source.text).take(MAX_TOKENS + 1).collect();
        if tokens.iter().map(bounds::weight).sum::<usize>() > MAX_TOKENS || u32::try_from(source.text.len()).is_err() {
            let message = format!("a SPARQL query may have at most {MAX_TOKENS} tokens and 4 GiB");
            return Err(Diagnostic::new(message).on_line(&source.name, 0).note("a rule may be longer"));
        }
        let variables = tokens.iter().rev().filter(|token| token.class == Class::Variable);
        let variables = variables.map(|token| (&token.text[1..], token.span)).collect();
        let outline = Self { source, tokens, variables };
        outline.check_features()?;
        bounds::check(&outline)?;
        outline.check_labels()?;
        Ok(outline)
    }

    fn check_features(&self) -> Result<(), Diagnostic> {
        let mut in_pattern = false;
        for token in &self.tokens {
            if let Some((feature, _)) = UNSUPPORTED.iter().find(|(feature, _)| token.is(feature)) {
                return Err(self.unsupported(token.span, feature));
            }
            match token.text {
                _ if token.is_among(&UPDATES) && !in_pattern => {
                    return Err(self.unsupported(token.span, "Update").note("`arbory apply` changes a database"));
                }
                "<<" | "{|" => return Err(self.unsupported(token.span, "triple term")),
                _ => in_pattern |= token.text == "{",
            }
        }
        Ok(())
    }

    /// BIND and VALUES end a basic pattern, but spargebra lets a blank node reach across them.
    fn check_labels(&self) -> Result<(), Diagnostic> {
        let (mut depth, mut stretch, mut stretches) = (0_usize, 0, FxHashMap::default());
        for token in &self.tokens {
            match token.text {
                "{" => depth += 1,
                "}" if depth > 1 => depth -= 1,
                // The labels of a template are its own.
                "}" => (depth, stretches) = (0, FxHashMap::default()),
                _ if token.is_among(&["BIND", "VALUES"]) => stretch += 1,
                label if label.starts_with("_:") && *stretches.entry(label).or_insert(stretch) != stretch => {
                    let fault =
                        self.fault(token.span, format!("`{label}` cannot stand on both sides of BIND or VALUES"));
                    return Err(fault.note("use a variable"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_brackets(&self) -> Result<(), Diagnostic> {
        let mut open = Vec::new();
        for token in &self.tokens {
            match token.text {
                _ if token.class == Class::UnclosedString => {
                    return Err(self.fault(token.span, "this string is not closed"));
                }
                "(" => open.push((token, ")")),
                "[" => open.push((token, "]")),
                "{" => open.push((token, "}")),
                found @ (")" | "]" | "}") => match open.pop() {
                    Some((_, close)) if close == found => {}
                    Some((_, close)) => {
                        return Err(self.fault(token.span, format!("expected `{close}`, found `{found}`")));
                    }
                    None => return Err(self.fault(token.span, format!("this `{found}` closes nothing"))),
                },
                _ => {}
            }
        }
        open.pop().map_or(Ok(()), |(token, close)| {
            Err(self.fault(token.span, format!("this `{}` is not closed: expected `{close}`", token.text)))
        })
    }

    /// Why the query does not parse. `error` gives spargebra's message for a text.
    pub fn explain(&self, prefixes: &Prefixes, error: impl FnOnce(&str) -> Option<String>) -> Diagnostic {
        // A word before a bracket may be a function.
        let is_called = |at: usize| self.tokens.get(at + 1).is_some_and(|next| next.text == "(");
        let words = self.tokens.iter().enumerate().filter(|&(at, token)| token.class != Class::Word || !is_called(at));
        let misspelt = || words.clone().find_map(|(_, token)| self.misspelling(token, prefixes));
        if let Some(fault) = self.check_brackets().err().or_else(misspelt) {
            return fault;
        }
        let selected = self.tokens.iter().take_while(|token| !matches!(token.text, "{" | "("));
        if let Some(twice) =
            selected.filter(|token| token.class == Class::Variable).duplicates_by(|v| &v.text[1..]).next()
        {
            return self.fault(twice.span, format!("`{}` is selected twice", twice.text));
        }
        let span = self.offending_word(error).unwrap_or_else(|| self.form());
        let word = &self.source.text[span.range()];
        let expected = match word {
            _ if word.starts_with("_:") => "the label of a blank node may stand in one group only",
            _ if self.tokens.iter().any(|token| token.is("GROUP")) => {
                "with GROUP BY, a query selects only the variables that it groups by, and aggregates"
            }
            _ => "expected the form `SELECT ?x ?y WHERE { subject path object . subject path object }`",
        };
        self.fault(span, format!("{} cannot stand here in SPARQL", quote(word))).note(expected)
    }

    /// spargebra reports a fault up to a keyword's length too late, and expects the longest keyword that it tried.
    /// So the query is parsed again with each word on a wide line of its own, and the line tells the word.
    fn offending_word(&self, error: impl FnOnce(&str) -> Option<String>) -> Option<Span> {
        let spans = self.tokens.iter().map(|token| token.span);
        let words: Vec<_> = spans.coalesce(|a, b| if a.touches(b) { Ok(a.to(b)) } else { Err((a, b)) }).collect();
        let line = |word: &Span| self.source.text[word.range()].replace('\n', " ") + &" ".repeat(16);
        let error = error(&words.iter().map(line).join("\n"))?;
        let line: usize = error.strip_prefix("error at ")?.split_once(':')?.0.parse().ok()?;
        words.get(line.checked_sub(1)?).copied()
    }

    fn misspelling(&self, token: &Token, prefixes: &Prefixes) -> Option<Diagnostic> {
        let Token { class, text, span } = *token;
        match text.split_once(':') {
            _ if class == Class::Word && !token.is_among(&KEYWORDS) => {
                let fault =
                    self.fault(span, format!("expected a keyword, a variable or a name, found {}", quote(text)));
                Some(fault.note("in SPARQL a name has a prefix, as in `:parent`, or stands between `<` and `>`"))
            }
            Some((prefix, _)) if class == Class::Prefixed && !matches!(prefix, "" | "_") => {
                prefixes.namespace(prefix).err().map(|why| self.fault(span, why))
            }
            _ => None,
        }
    }

    /// The keyword of the form, which stands for the whole query.
    pub fn form(&self) -> Span {
        self.tokens.iter().find(|token| token.is_among(&FORMS)).map_or(Span::default(), |token| token.span)
    }

    pub fn selects_all(&self) -> bool {
        let after = self.tokens.iter().skip_while(|token| !token.is("SELECT")).find(|token| token.class != Class::Word);
        after.is_some_and(|token| token.text == "*")
    }

    pub fn variable(&self, name: &str) -> Span {
        self.variables.get(name).copied().unwrap_or_else(|| self.form())
    }

    pub fn unsupported(&self, span: Span, feature: &str) -> Diagnostic {
        let fault = self.fault(span, format!("this SPARQL feature is not supported: {feature}"));
        UNSUPPORTED.iter().filter(|it| it.0 == feature).fold(fault, |fault, (_, advice)| fault.note(*advice))
    }

    pub fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.fault(span.range(), message)
    }
}

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text.trim_start();
    std::iter::from_fn(move || {
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| !matches!(c, '\n' | '\r')).trim_start();
        }
        let (start, (class, length)) = (text.len() - rest.len(), scan(rest)?);
        let token = Token { class, text: &rest[..length], span: Span::from(start..start + length) };
        rest = rest[length..].trim_start();
        Some(token)
    })
}

/// The class and the length of the token that `text` begins with.
fn scan(text: &str) -> Option<(Class, usize)> {
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    let run = |belongs: fn(char) -> bool| text.len() - rest.trim_start_matches(belongs).len();
    Some(match first {
        '"' | '\'' => string(text),
        '?' | '$' if rest.starts_with(is_name_char) => (Class::Variable, run(is_name_char)),
        '0'..='9' | '@' => (Class::Literal, run(|c| c.is_ascii_alphanumeric() || c == '-')),
        '<' | '{' if text.starts_with("<<") || text.starts_with("{|") => (Class::Symbol, 2),
        '<' if let end = run(is_iri_char)
            && text[end..].starts_with('>') =>
        {
            (Class::Iri, end + 1)
        }
        _ if is_name_char(first) || first == ':' => name(text),
        _ => (Class::Symbol, first.len_utf8()),
    })
}

fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace()
}

fn name(text: &str) -> (Class, usize) {
    let (mut length, mut escaped) = (0, false);
    for (at, c) in text.char_indices() {
        if !(escaped || is_name_char(c) || matches!(c, '-' | '.' | ':' | '%' | '\\')) {
            break;
        }
        if escaped || c != '.' {
            length = at + c.len_utf8();
        }
        escaped = c == '\\' && !escaped;
    }
    (if text[..length].contains(':') { Class::Prefixed } else { Class::Word }, length)
}

fn string(text: &str) -> (Class, usize) {
    let bytes = text.as_bytes();
    let delimiter = &bytes[..if bytes.starts_with(&[bytes[0]; 3]) { 3 } else { 1 }];
    let mut escaped = false;
    for (at, &byte) in bytes.iter().enumerate().skip(delimiter.len()) {
        match byte {
            b'\n' | b'\r' if delimiter.len() == 1 => return (Class::UnclosedString, at),
            _ if !escaped && bytes[at..].starts_with(delimiter) => return (Class::Literal, at + delimiter.len()),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (Class::UnclosedString, text.len())
}
