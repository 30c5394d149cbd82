//! OWL 2 Manchester syntax, with the extensions that the OWL API reads and writes.
//!
//! The grammar does not tell object properties from data properties, so a first pass reads the heads of the frames.

mod expressions;
mod frames;
mod names;

use rustc_hash::FxHashMap;

pub use self::frames::is_frame;
use super::structure::{Dialect, Document, Result, Token, TokenKind, Tokens, excerpt};
use super::{Header, Source};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Name};

pub fn read(source: &Source, kb: &mut KnowledgeBase) -> Result<Header> {
    let mut parser = Parser::start(source, kb)?;
    while parser.tokens.next.kind != TokenKind::End {
        parser.frame()?;
    }
    Ok(parser.document.header)
}

/// Only declares the heads of the frames and finds the imports, so that [`read`] can wait for the other files.
pub fn survey(source: &Source, kb: &mut KnowledgeBase) -> Result<Header> {
    let mut parser = Parser::start(source, kb)?;
    while parser.tokens.next.kind != TokenKind::End {
        if parser.tokens.next.text == "Import:" {
            parser.frame()?;
        } else {
            parser.tokens.advance();
        }
    }
    Ok(parser.document.header)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    document: Document<'a>,
    /// What bears each `rdfs:label`, here or in an earlier file.
    labels: FxHashMap<String, Vec<Name>>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn start(source: &'a Source, kb: &'a mut KnowledgeBase) -> Result<Self> {
        let mut parser = Self {
            tokens: Tokens::new(source, Dialect::Manchester),
            document: Document::new(source, kb),
            labels: FxHashMap::default(),
            depth: 0,
        };
        parser.header()?;
        parser.survey()?;
        Ok(parser)
    }

    fn header(&mut self) -> Result<()> {
        self.prefixes()?;
        if self.tokens.eat("Ontology:") {
            while self.at_name() && self.document.header.iris.len() < 2 {
                let word = self.tokens.next;
                if self.tokens.second().kind == TokenKind::End && frames::begins_keyword(word.text) {
                    return Err(self.cut_short(word));
                }
                let iri = self.iri_text()?;
                self.document.header.iris.push(iri);
            }
        }
        self.prefixes()?;
        let namespace = match self.document.header.iris.first() {
            Some(iri) if iri.ends_with(['#', '/']) => iri.clone(),
            Some(iri) => format!("{iri}#"),
            None => String::new(),
        };
        self.document.assume_default_namespace(namespace);
        Ok(())
    }

    fn prefixes(&mut self) -> Result<()> {
        while self.tokens.eat("Prefix:") {
            self.document.declare_prefix(self.tokens.prefix()?, &self.tokens.full_iri()?);
        }
        Ok(())
    }

    fn cut_short(&self, last: Token<'_>) -> Diagnostic {
        self.document.source.fault(last.span(), format!("the file is cut short after `{}`", excerpt(last.text)))
    }

    /// Takes a keyword of an expression, which may also be written in capitals.
    fn eat_operator(&mut self, operator: &str) -> bool {
        is_operator(self.tokens.next.text, operator) && self.tokens.eat(self.tokens.next.text)
    }

    /// One or more items, with a `separator` between them.
    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat_operator(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursion of the grammar passes through here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.document.check_depth(self.depth + 1, &self.tokens.next.span())?;
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// The `inner` part of a bracket that was just opened, and its `close`.
    fn until<T>(&mut self, close: &str, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = inner(self)?;
        self.tokens.expect(close)?;
        Ok(result)
    }
}

fn is_operator(word: &str, operator: &str) -> bool {
    word == operator || (word.eq_ignore_ascii_case(operator) && !word.contains(char::is_lowercase))
}
