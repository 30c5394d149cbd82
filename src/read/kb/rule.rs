//! A query written as a rule: `q(?x) :- parent+(?x, ?y), Deity(?y)`.

use indexmap::IndexMap;

use super::lexer::Token;
use super::lexicon::Mentions;
use super::parser::{Parsed, Parser};
use super::pattern::Body;
use super::syntax::{Expr, Span};
use crate::diagnostic::Diagnostic;
use crate::logic::{KnowledgeBase, Query, Question};
use crate::read::Source;

/// The answer variables, and where each stands.
type Head<'a> = IndexMap<&'a str, Span>;

pub fn read(source: &Source, kb: &mut KnowledgeBase) -> Parsed<(Question, Vec<Diagnostic>)> {
    let mut mentions = Mentions::default();
    let (head, body) = Parser::new(source, kb, &mut mentions, true)?.rule()?;
    let head: Vec<_> = head.into_iter().map(|(name, span)| (name.to_owned(), span)).collect();
    let body = Body::lower(&body, &mentions, source, kb)?;
    let in_body = |(name, span): &(String, Span)| {
        let absent = || source.fault(span.range(), format!("the answer variable `?{name}` does not occur in the body"));
        body.variable(name).ok_or_else(absent)
    };
    let answer = head.iter().map(in_body).collect::<Parsed<_>>()?;
    let query = Query { variables: body.variables.into_iter().collect(), answer, body: body.pattern };
    let question = if head.is_empty() {
        Question::Ask(query)
    } else {
        Question::Select { columns: head.into_iter().map(|(name, _)| name).collect(), parts: vec![query] }
    };
    Ok((question, body.warnings))
}

impl<'a> Parser<'a> {
    fn rule(&mut self) -> Parsed<(Head<'a>, Expr)> {
        const FORM: &str = "a rule such as `q(?x) :- A(?x)`, or SPARQL";
        while self.at_prefix() {
            self.prefix_declaration()?;
        }
        if self.lexer.token != Token::Word || self.lexer.following().keyword() != "(" {
            return Err(self.expected(FORM));
        }
        self.advance();
        let head = self.bracketed("(", ")", Self::head)?;
        self.expect(":-").map_err(|fault| fault.note(format!("a query is {FORM}")))?;
        let body = self.expression()?;
        let is_closed = self.eat(".");
        match self.lexer.token {
            Token::End => Ok((head, body)),
            _ if is_closed => Err(self.expected("the end of the query").note("a query is one rule; `or` joins bodies")),
            _ => Err(self.expected("`,`, `or` or the end of the query")),
        }
    }

    fn head(&mut self) -> Parsed<Head<'a>> {
        let mut head = Head::new();
        while if head.is_empty() { self.lexer.keyword() != ")" } else { self.eat(",") } {
            if self.lexer.token != Token::Variable {
                return Err(self.expected("an answer variable such as `?x`"));
            }
            if head.insert(&self.lexer.text()[1..], self.lexer.span).is_some() {
                return Err(self.fault(self.lexer.span, format!("`{}` stands twice in the head", self.lexer.text())));
            }
            self.advance();
        }
        Ok(head)
    }
}
