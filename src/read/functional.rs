//! OWL 2 functional-style syntax.

use super::structure::{Content, Dialect, Document, Element, Result, TokenKind, Tokens};
use super::{Header, Source};
use crate::logic::{KnowledgeBase, Name};

pub fn read(source: &Source, kb: &mut KnowledgeBase) -> Result<Header> {
    let mut parser = Parser { tokens: Tokens::new(source, Dialect::Functional), document: Document::new(source, kb) };
    parser.prefixes()?;
    parser.ontology()?;
    Ok(parser.document.header)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    document: Document<'a>,
}

impl<'a> Parser<'a> {
    fn prefixes(&mut self) -> Result<()> {
        while self.tokens.eat("Prefix") {
            self.tokens.expect("(")?;
            let prefix = self.tokens.prefix()?;
            self.tokens.expect("=")?;
            self.document.declare_prefix(prefix, &self.tokens.full_iri()?);
            self.tokens.expect(")")?;
        }
        Ok(())
    }

    fn ontology(&mut self) -> Result<()> {
        self.tokens.expect("Ontology")?;
        self.tokens.expect("(")?;
        while self.at_name() && self.document.header.iris.len() < 2 {
            let iri = self.iri_text()?;
            self.document.header.iris.push(iri);
        }
        while !self.tokens.eat(")") {
            let offset = self.tokens.next.start;
            if self.tokens.eat("Import") {
                self.tokens.expect("(")?;
                let iri = self.iri_text()?;
                self.document.import(&iri, offset);
                self.tokens.expect(")")?;
            } else if self.tokens.next.kind == TokenKind::Word {
                let axiom = self.element(0)?;
                self.document.add(&axiom)?;
            } else {
                return Err(self.tokens.expected("an axiom or the `)` that closes `Ontology`"));
            }
        }
        match self.tokens.next.kind {
            TokenKind::End => Ok(()),
            _ => Err(self.tokens.expected("nothing after the `)` that closes `Ontology`")),
        }
    }

    fn element(&mut self, depth: usize) -> Result<Element<'a>> {
        let first = self.tokens.next;
        let content = match first.kind {
            _ if self.at_name() => Content::Name(self.name()?),
            TokenKind::String => Content::Name(self.literal()?),
            TokenKind::Word if first.text.starts_with(char::is_alphabetic) => {
                if self.tokens.second().text != "(" {
                    return Err(self.tokens.expected("a keyword and `(`, or a name with a prefix"));
                }
                Content::Form(self.tokens.advance().text, self.arguments(depth)?)
            }
            TokenKind::Word => Content::Count(self.document.count(self.tokens.advance().text, &first.span())?),
            _ if self.tokens.at("(") => Content::Form("", self.arguments(depth)?),
            _ => return Err(self.tokens.expected("an argument or `)`")),
        };
        Ok(Element { content, span: first.start..self.tokens.consumed })
    }

    fn arguments(&mut self, depth: usize) -> Result<Vec<Element<'a>>> {
        self.document.check_depth(depth, &self.tokens.advance().span())?;
        let mut arguments = Vec::new();
        while !self.tokens.eat(")") {
            arguments.push(self.element(depth + 1)?);
        }
        Ok(arguments)
    }

    fn literal(&mut self) -> Result<Name> {
        let text = self.tokens.advance().content();
        if self.tokens.eat("^^") {
            let datatype = self.iri()?;
            Ok(self.document.typed_literal(&text, datatype))
        } else {
            Ok(self.document.string(&text, self.tokens.language()))
        }
    }

    fn at_name(&self) -> bool {
        let next = self.tokens.next;
        next.kind == TokenKind::Iri || (next.kind == TokenKind::Word && next.text.contains(':'))
    }

    fn name(&mut self) -> Result<Name> {
        self.tokens.advance().name(&mut self.document)
    }

    fn iri(&mut self) -> Result<Name> {
        if !self.at_name() || self.tokens.next.text.starts_with("_:") {
            return Err(self.tokens.expected("an IRI"));
        }
        self.name()
    }

    fn iri_text(&mut self) -> Result<String> {
        let name = self.iri()?;
        Ok(self.document.iri_text(name).to_owned())
    }
}
