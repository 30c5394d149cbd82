//! The parser's leaves: names, literals and numbers, and the facets, sums and prefix lines made of them.

use std::borrow::Cow;

use super::lexer::{Token, is_reserved, unescape};
use super::parser::{Parsed, Parser, continues};
use super::spelling::{COMPARATORS, FACETS};
use super::syntax::{Expr, Node, Reference, Span, Summand};
use crate::logic::vocabulary::{RDF_LANG_STRING, XSD, XSD_STRING};
use crate::logic::{Facet, Literal, MAX_COUNT, Term};
use crate::read::source::check_namespace;

impl<'a> Parser<'a> {
    pub fn at_prefix(&self) -> bool {
        self.lexer.keyword().eq_ignore_ascii_case("prefix") && {
            let name = self.lexer.following();
            let lacks_colon = || !continues(name.text()) && name.following().token == Token::Iri;
            name.token == Token::Prefixed || name.token == Token::Word && lacks_colon()
        }
    }

    /// `prefix ex: <…>`
    pub fn prefix_declaration(&mut self) -> Parsed<()> {
        self.advance();
        let prefix = self.lexer.text().strip_suffix(':').ok_or_else(|| self.expected("a prefix such as `ex:`"))?;
        self.advance();
        if self.lexer.token != Token::Iri {
            return Err(self.expected("a namespace such as `<http://example.org/>`"));
        }
        let namespace = self.delimited()?;
        check_namespace(namespace.len()).map_err(|message| self.fault(self.last, message))?;
        self.eat(".");
        self.prefixes.declare(prefix, &namespace);
        if !self.in_query {
            self.kb.prefixes.push((prefix.to_owned(), namespace.into_owned()));
        }
        Ok(())
    }

    pub fn at_term(&self) -> bool {
        match self.lexer.token {
            Token::Word => matches!(self.lexer.text(), "true" | "false") || !is_reserved(self.lexer.text()),
            Token::Prefixed | Token::Iri | Token::Label | Token::Variable | Token::Number(_) | Token::String => true,
            _ => self.at_signed_number(),
        }
    }

    fn at_signed_number(&self) -> bool {
        matches!(self.lexer.keyword(), "+" | "-") && {
            let digits = self.lexer.following();
            matches!(digits.token, Token::Number(_)) && self.lexer.span.touches(digits.span)
        }
    }

    /// A name, a literal or a variable.
    pub fn term(&mut self) -> Parsed {
        if !self.at_term() {
            return Err(self.expected(if self.in_query {
                "a variable, a name or a literal"
            } else {
                "a name or a literal"
            }));
        }
        let (start, text) = (self.lexer.span, self.lexer.text());
        let node = match self.lexer.token {
            Token::Word if matches!(text, "true" | "false") => {
                self.advance();
                self.literal(text, &[XSD, "boolean"].concat(), None)
            }
            Token::Word => {
                self.advance();
                self.mentions.bare(&mut self.kb.names, text)
            }
            Token::Prefixed if text.starts_with("_:") => {
                self.advance();
                self.blank_node(text)
            }
            Token::Prefixed if let Some(local) = text.strip_prefix(':') => {
                self.advance();
                match self.prefixes.in_default_namespace(&self.kb.names, local) {
                    Some(iri) => self.mentions.iri(&mut self.kb.names, &iri),
                    None => self.mentions.bare(&mut self.kb.names, local),
                }
            }
            Token::Prefixed | Token::Iri => {
                let iri = self.iri()?;
                self.mentions.iri(&mut self.kb.names, &iri)
            }
            Token::Label => {
                let label = self.delimited()?;
                self.mentions.label(&mut self.kb.names, &label)
            }
            Token::Variable => self.single(Node::Variable(text[1..].to_owned())),
            Token::String => self.string()?,
            _ => self.number()?,
        };
        Ok(node.at(start.to(self.last)))
    }

    fn blank_node(&mut self, text: &str) -> Node {
        if self.in_query {
            return Node::Variable(text.to_owned());
        }
        let (file, label) = (self.home.index(), &text[2..]);
        let own = format!("f{file}-{label}");
        let of_rdf =
            || [format!("f{file}_{label}"), label.to_owned()].iter().find_map(|it| self.kb.names.find(Term::Blank(it)));
        let known = if self.home == self.source.file { None } else { of_rdf() };
        Node::Name(Reference::Exact(known.unwrap_or_else(|| self.kb.names.intern(Term::Blank(&own)))))
    }

    fn iri(&mut self) -> Parsed<Cow<'a, str>> {
        match (self.lexer.token, self.lexer.text().split_once(':')) {
            (Token::Iri, _) => self.delimited(),
            (Token::Prefixed, Some((prefix, local))) => {
                self.advance();
                let namespace = self.prefixes.namespace(prefix).map_err(|why| self.fault(self.last, why))?;
                Ok([namespace, local].concat().into())
            }
            _ => Err(self.expected("an IRI or a prefixed name, such as `xsd:date`")),
        }
    }

    /// Reads a string, a label or an IRI, and gives what stands between its delimiters.
    fn delimited(&mut self) -> Parsed<Cow<'a, str>> {
        let text = self.lexer.text();
        self.advance();
        unescape(&text[1..text.len() - 1]).map_err(|offset| {
            let at = self.last.range().start + 1 + offset;
            let message = r#"expected an escape: \t, \n, \r, \b, \f, \", \', \\, \uXXXX or \UXXXXXXXX"#;
            self.fault(Span::from(at..at + 2), message)
        })
    }

    fn string(&mut self) -> Parsed<Node> {
        let text = self.delimited()?;
        if self.lexer.token == Token::Language {
            let language = self.single(self.lexer.text()[1..].to_lowercase());
            return Ok(self.literal(&text, RDF_LANG_STRING, Some(&language)));
        }
        if !self.eat("^") {
            return Ok(self.literal(&text, XSD_STRING, None));
        }
        self.expect("^")?;
        let datatype = self.iri()?;
        Ok(self.literal(&text, &datatype, None))
    }

    fn number(&mut self) -> Parsed<Node> {
        let sign = if self.at_signed_number() { self.single(self.lexer.keyword()) } else { "" };
        let Token::Number(datatype) = self.lexer.token else { return Err(self.expected("a number")) };
        let text = self.single([sign, self.lexer.text()].concat());
        Ok(self.literal(&text, &[XSD, datatype].concat(), None))
    }

    fn literal(&mut self, text: &str, datatype: &str, language: Option<&str>) -> Node {
        Node::Literal(self.kb.names.intern(Term::Literal(Literal { text, datatype, language })))
    }

    pub fn count(&mut self) -> Parsed<u64> {
        if self.lexer.token != Token::Number("integer") {
            return Err(self.expected("a whole number"));
        }
        let count = self.lexer.text().parse().ok().filter(|&count| count <= MAX_COUNT);
        let count = count.ok_or_else(|| self.expected(&format!("a number of at most {MAX_COUNT}")))?;
        Ok(self.single(count))
    }

    pub fn facet(&mut self) -> Parsed<(Facet, Expr)> {
        let Some(&(_, facet)) = FACETS.iter().find(|(keyword, _)| self.eat(keyword)) else {
            return Err(self.expected("a facet such as `>= 0`, `maxLength 8` or `pattern \"a*\"`"));
        };
        Ok((facet, self.term()?))
    }

    pub fn path_of_names(&mut self) -> Parsed<Vec<Expr>> {
        self.separated("/", Self::term)
    }

    pub fn comparison(&mut self) -> Parsed<Node> {
        let left = self.sum()?;
        let Some(&(_, comparator)) = COMPARATORS.iter().find(|(symbol, _)| self.eat(symbol)) else {
            return Err(self.expected("one of `<`, `<=`, `=`, `!=`, `>=` and `>`"));
        };
        Ok(Node::Holds(left, comparator, self.sum()?))
    }

    fn sum(&mut self) -> Parsed<Vec<Summand>> {
        let mut summands = Vec::new();
        let mut negated = !self.at_signed_number() && self.eat("-");
        loop {
            summands.push(Summand { negated, parts: self.path_of_names()? });
            negated = self.eat("-");
            if !negated && !self.eat("+") {
                return Ok(summands);
            }
        }
    }
}
