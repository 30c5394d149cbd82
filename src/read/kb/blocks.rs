//! The grammar of actions, and of runs of them.

use super::lexer::{Lexer, Token};
use super::parser::{Parsed, Parser, continues};
use super::syntax::{ActionText, CallText, Expr, Step};

impl Parser<'_> {
    pub fn at_action(&self) -> bool {
        self.lexer.keyword() == "action" && {
            let name = self.lexer.following();
            name.token == Token::Word && !continues(name.text()) && matches!(name.following().keyword(), "(" | "{")
        }
    }

    pub fn action(&mut self) -> Parsed<ActionText> {
        let line = self.single(self.lexer.line);
        let name = self.single(self.lexer.span);
        Ok(ActionText { name, parameters: self.argument_list()?, body: self.block()?, line })
    }

    /// Calls, apart by `;` or each on a line. What `arbory plan` prints is such a text, so its first word may stand.
    pub fn run(&mut self) -> Parsed<Vec<CallText>> {
        let mut calls = Vec::new();
        if self.lexer.keyword() == "plan" && matches!(self.lexer.following().token, Token::Newline | Token::End) {
            self.advance();
        }
        while self.skip_separators() != Token::End {
            if self.lexer.token != Token::Word {
                return Err(self.expected("a call such as `hire(ann, p1)`"));
            }
            let name = self.single(self.lexer.span);
            calls.push(CallText { name, arguments: self.argument_list()?, span: name.to(self.last) });
            if !matches!(self.lexer.token, Token::Newline | Token::End | Token::Symbol(";")) {
                return Err(self.expected("`;` or the end of the line"));
            }
        }
        Ok(calls)
    }

    /// With nothing in them, the brackets may be left out.
    fn argument_list(&mut self) -> Parsed<Vec<Expr>> {
        if self.lexer.keyword() != "(" {
            return Ok(Vec::new());
        }
        let terms =
            |it: &mut Self| if it.lexer.keyword() == ")" { Ok(Vec::new()) } else { it.separated(",", Self::term) };
        self.bracketed("(", ")", terms)
    }

    /// Tells a block from a set, after `r max 2`.
    pub fn at_block(&self) -> bool {
        let first = self.lexer.following();
        is_assigned(first) || first.keyword() == "if" && !matches!(first.following().keyword(), "," | "}")
    }

    fn block(&mut self) -> Parsed<Vec<Step>> {
        let opening = self.lexer;
        if opening.keyword() != "{" {
            return Err(self.expected("`{` and the steps"));
        }
        (self.last, self.lexer) = (opening.span, opening.in_block());
        let mut steps = Vec::new();
        while self.skip_separators() != Token::Symbol("}") {
            if self.lexer.token == Token::End || self.at_action() {
                return Err(self.fault(opening.span, "this `{` is not closed: expected `}` after the last step"));
            }
            steps.push(self.nested(Self::step)?);
            if !matches!(self.lexer.token, Token::Newline | Token::End | Token::Symbol(";" | "}")) {
                return Err(self.expected("an operator, `}` or the end of the line"));
            }
        }
        Ok(self.single(steps))
    }

    fn step(&mut self) -> Parsed<Step> {
        if is_assigned(self.lexer) && self.at_term() {
            let target = self.term()?;
            let adds = self.single(self.lexer.keyword() == "+=");
            return Ok(Step::Assign { sides: [target, self.expression()?], adds });
        }
        if !self.eat("if") {
            let note = "a step is `Name += …`, `Name -= …` or `if … { … }`";
            return Err(self.expected("a step").note(note));
        }
        let (condition, then) = (self.expression()?, self.block()?);
        let mut ahead = self.lexer;
        while ahead.token == Token::Newline {
            ahead = ahead.following();
        }
        if ahead.keyword() != "else" || is_assigned(ahead) {
            return Ok(Step::If { condition, then, otherwise: Vec::new() });
        }
        self.lexer = ahead;
        self.advance();
        let otherwise = if self.lexer.keyword() == "if" { vec![self.nested(Self::step)?] } else { self.block()? };
        Ok(Step::If { condition, then, otherwise })
    }

    fn skip_separators(&mut self) -> Token {
        while matches!(self.lexer.token, Token::Newline | Token::Symbol(";")) {
            self.advance();
        }
        self.lexer.token
    }
}

fn is_assigned(name: Lexer<'_>) -> bool {
    matches!(name.following().keyword(), "+=" | "-=")
}
