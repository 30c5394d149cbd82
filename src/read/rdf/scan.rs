//! Finds the terms in lines of N-Triples and N-Quads that need no unescaping. It borrows where the full parser
//! allocates, and gives up on a line with anything unusual.

use std::ops::Range;

use memchr::{memchr, memchr2};

use crate::logic::vocabulary::{RDF_LANG_STRING, XSD_STRING};
use crate::logic::{Literal, Term};
use crate::read::kb::spelling::is_plain_iri;

type Span = Range<usize>;

/// A line, by its place in the text that was scanned.
pub struct Line {
    /// With the line end.
    pub span: Span,
    pub statement: Option<Statement>,
}

pub struct Statement {
    pub terms: [Token; 3],
    pub has_graph: bool,
}

pub enum Token {
    /// The IRI that the line above has in the same place. Data comes grouped by subject or by predicate.
    Ditto(Span),
    Iri(Span),
    Blank(Span),
    Plain(Span),
    /// The text and the language.
    Tagged(Span, Span),
    /// The text and the datatype.
    Typed(Span, Span),
}

impl Token {
    /// `source` is the text that was scanned.
    #[inline]
    pub fn term<'a>(&self, source: &'a str) -> Term<'a> {
        let part = |span: &Span| &source[span.clone()];
        let literal = |text, datatype, language| Term::Literal(Literal { text: part(text), datatype, language });
        match self {
            Self::Ditto(iri) | Self::Iri(iri) => Term::Iri(part(iri)),
            Self::Blank(label) => Term::Blank(part(label)),
            Self::Plain(text) => literal(text, XSD_STRING, None),
            Self::Tagged(text, language) => literal(text, RDF_LANG_STRING, Some(part(language))),
            Self::Typed(text, datatype) => literal(text, part(datatype), None),
        }
    }
}

/// All lines of `text`. With `find_terms` off, none has a statement.
pub fn lines(text: &str, find_terms: bool) -> Vec<Line> {
    let text = text.as_bytes();
    let (mut lines, mut start) = (Vec::<Line>::new(), 0);
    while start < text.len() {
        let end = memchr(b'\n', &text[start..]).map_or(text.len(), |newline| start + newline + 1);
        let above = lines.last().and_then(|line| line.statement.as_ref());
        let statement =
            if find_terms { Scanner { text: &text[..end], position: start }.statement(above) } else { None };
        lines.push(Line { span: start..end, statement });
        start = end;
    }
    lines
}

/// The statement of a text of one line.
pub fn statement(line: &str) -> Option<Statement> {
    Scanner { text: line.as_bytes(), position: 0 }.statement(None)
}

struct Scanner<'a> {
    /// It ends with the line that is read.
    text: &'a [u8],
    position: usize,
}

impl Scanner<'_> {
    fn statement(mut self, above: Option<&Statement>) -> Option<Statement> {
        let above = |place: usize| above.map(|above| &above.terms[place]);
        let subject = self.ditto(above(0)).or_else(|| self.node())?;
        self.skip_space();
        let predicate = self.ditto(above(1)).or_else(|| self.iri().map(Token::Iri))?;
        self.skip_space();
        let object = if self.eat(b"\"") { self.literal()? } else { self.node()? };
        self.skip_space();
        let has_graph = !self.rest().starts_with(b".");
        if has_graph {
            self.node()?;
        }
        (self.rest().trim_ascii() == b".").then_some(Statement { terms: [subject, predicate, object], has_graph })
    }

    #[inline]
    fn ditto(&mut self, above: Option<&Token>) -> Option<Token> {
        let (Token::Iri(iri) | Token::Ditto(iri)) = above? else { return None };
        self.eat(&self.text[iri.start - 1..=iri.end]).then(|| Token::Ditto(iri.clone()))
    }

    #[inline]
    fn node(&mut self) -> Option<Token> {
        if !self.eat(b"_:") {
            return self.iri().map(Token::Iri);
        }
        let label = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        (!label.is_empty()).then_some(Token::Blank(label))
    }

    fn iri(&mut self) -> Option<Span> {
        self.eat(b"<").then_some(())?;
        let span = self.take(memchr(b'>', self.rest())?);
        let iri = &self.text[span.clone()];
        let is_absolute = iri.iter().find(|byte| !byte.is_ascii_alphabetic()) == Some(&b':') && !iri.starts_with(b":");
        (is_absolute && is_plain_iri(iri) && self.eat(b">")).then_some(span)
    }

    /// After the opening quote.
    fn literal(&mut self) -> Option<Token> {
        let text = self.take(memchr2(b'"', b'\\', self.rest())?);
        if self.eat(b"\"^^") {
            let datatype = self.iri()?;
            (self.text[datatype.clone()] != *RDF_LANG_STRING.as_bytes()).then_some(Token::Typed(text, datatype))
        } else if self.eat(b"\"@") {
            let language = self.take_while(|byte| byte.is_ascii_alphabetic());
            (language.len() > 1).then_some(Token::Tagged(text, language))
        } else {
            self.eat(b"\"").then_some(Token::Plain(text))
        }
    }

    fn skip_space(&mut self) {
        self.take_while(|byte| byte.is_ascii_whitespace());
    }

    #[inline]
    fn eat(&mut self, expected: &[u8]) -> bool {
        let is_next = self.rest().starts_with(expected);
        self.position += if is_next { expected.len() } else { 0 };
        is_next
    }

    fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> Span {
        self.take(self.rest().iter().take_while(|&&byte| accept(byte)).count())
    }

    fn take(&mut self, length: usize) -> Span {
        self.position += length;
        self.position - length..self.position
    }

    fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }
}
