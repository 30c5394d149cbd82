//! Recursive descent from statements down to roles, with no backtracking. Names and literals are in [`super::terms`].

use super::lexer::{Lexer, Token, is_reserved};
use super::lexicon::Mentions;
use super::prefixes::Prefixes;
use super::syntax::{ActionText, Expr, Joiner, Node, Quantifier, Relation, Repetition, Span};
use crate::diagnostic::Diagnostic;
use crate::logic::{Characteristic, FileId, KnowledgeBase};
use crate::read::{MAX_NESTING, Source};

pub type Parsed<T = Expr> = Result<T, Diagnostic>;

/// How many of `*`, `+`, `?` and `⁻` may follow one another. Each deepens the tree with no bracket to count.
const MAX_POSTFIXES: usize = 4;

pub struct Parser<'a> {
    pub source: &'a Source,
    pub kb: &'a mut KnowledgeBase,
    pub mentions: &'a mut Mentions,
    pub prefixes: Prefixes,
    /// On the next token to read.
    pub lexer: Lexer<'a>,
    /// The last token read.
    pub last: Span,
    pub in_query: bool,
    /// Those that [`Self::statement`] has passed.
    pub actions: Vec<ActionText>,
    /// The file whose blank nodes the text speaks of.
    pub home: FileId,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(
        source: &'a Source,
        kb: &'a mut KnowledgeBase,
        mentions: &'a mut Mentions,
        in_query: bool,
    ) -> Parsed<Self> {
        if u32::try_from(source.text.len()).is_err() {
            return Err(Diagnostic::new("the text is longer than 4 GiB: split it").on_line(&source.name, 0));
        }
        let (prefixes, lexer) = (Prefixes::of(kb), Lexer::new(&source.text, !in_query));
        Ok(Self {
            source,
            kb,
            mentions,
            prefixes,
            lexer,
            last: Span::default(),
            in_query,
            actions: Vec::new(),
            home: source.file,
            depth: 0,
        })
    }

    /// The next statement, with its line.
    pub fn statement(&mut self) -> Parsed<Option<(Expr, u32)>> {
        loop {
            match self.lexer.token {
                Token::End => return Ok(None),
                Token::Newline => self.advance(),
                _ if self.at_action() => {
                    let action = self.action()?;
                    self.actions.push(action);
                    self.end_of_line()?;
                }
                _ if self.at_prefix() => {
                    self.prefix_declaration()?;
                    self.end_of_line()?;
                }
                _ => {
                    let line = self.lexer.line;
                    let statement = self.expression()?;
                    self.eat(".");
                    self.end_of_line()?;
                    return Ok(Some((statement, line)));
                }
            }
        }
    }

    fn end_of_line(&self) -> Parsed<()> {
        match self.lexer.token {
            Token::Newline | Token::End => Ok(()),
            _ => Err(self.expected("an operator such as `and`, `some` or `SubClassOf`, or the end of the line")),
        }
    }

    /// An axiom, or anything tighter.
    pub fn expression(&mut self) -> Parsed {
        let start = self.lexer.span;
        let node = if let Some(characteristic) = Characteristic::from_keyword(self.lexer.keyword()) {
            self.advance();
            Node::Characteristic(characteristic, Box::new(self.role()?))
        } else if self.eat("Distinct") {
            Node::Distinct(self.separated(",", Self::term)?)
        } else if self.at_key() {
            self.advance();
            let paths = self.bracketed("(", ")", |parser| parser.separated(",", Self::path_of_names))?;
            self.expect("for")?;
            Node::Key(Box::new(self.disjunction()?), paths)
        } else {
            let left = self.disjunction()?;
            if self.eat("HasKey") {
                Node::HasKey(Box::new(left), self.bracketed("(", ")", |parser| parser.separated(",", Self::role))?)
            } else if let Some(first) = relation(self.lexer.keyword()) {
                let mut sides = vec![left];
                let chains = matches!(first, Relation::Equivalent | Relation::Disjoint);
                while relation(self.lexer.keyword()) == Some(first) && (chains || sides.len() < 2) {
                    self.advance();
                    sides.push(self.disjunction()?);
                }
                Node::Axiom(first, sides)
            } else {
                return Ok(left);
            }
        };
        Ok(node.at(start.to(self.last)))
    }

    /// Tells `key (a, b) for C` from an assertion on a property named `key`.
    fn at_key(&self) -> bool {
        if self.lexer.keyword() != "key" || self.lexer.following().keyword() != "(" {
            return false;
        }
        let mut ahead = self.lexer.following().following();
        while !matches!(ahead.token, Token::Symbol("(" | ")") | Token::End) {
            ahead = ahead.following();
        }
        ahead.following().keyword() == "for"
    }

    fn disjunction(&mut self) -> Parsed {
        self.junction(Self::conjunction, Node::Or, &[("or", Joiner::Word), ("⊔", Joiner::Symbol)])
    }

    fn conjunction(&mut self) -> Parsed {
        self.junction(Self::negation, Node::And, &[(",", Joiner::Comma), ("and", Joiner::Word), ("⊓", Joiner::Symbol)])
    }

    fn junction(
        &mut self,
        operand: fn(&mut Self) -> Parsed,
        join: fn(Joiner, Vec<Expr>) -> Node,
        joiners: &[(&str, Joiner)],
    ) -> Parsed {
        let first = operand(self)?;
        let (mut rest, mut strictest) = (Vec::new(), Joiner::Symbol);
        while let Some(&(_, joiner)) = joiners.iter().find(|(keyword, _)| self.eat(keyword)) {
            strictest = strictest.max(joiner);
            rest.push(operand(self)?);
        }
        Ok(self.joined(first, rest, |parts| join(strictest, parts)))
    }

    fn joined(&self, first: Expr, mut rest: Vec<Expr>, join: impl FnOnce(Vec<Expr>) -> Node) -> Expr {
        if rest.is_empty() {
            return first;
        }
        let span = first.span.to(self.last);
        rest.insert(0, first);
        join(rest).at(span)
    }

    /// `not`, or an assertion. Arguments apply to a whole restriction: `∃r.C(a)` is `(∃r.C)(a)`.
    fn negation(&mut self) -> Parsed {
        let start = self.lexer.span;
        let node = if self.eat("not") || self.eat("¬") {
            Node::Not(Box::new(self.nested(Self::negation)?))
        } else {
            let left = self.restriction()?;
            match self.lexer.keyword() {
                "(" => self.bracketed("(", ")", |parser| parser.arguments(left))?,
                "=" => {
                    self.advance();
                    let rest = self.separated("=", Self::term)?;
                    return Ok(self.joined(left, rest, Node::Same));
                }
                "!=" => {
                    self.advance();
                    Node::Distinct(vec![left, self.term()?])
                }
                _ => return Ok(left),
            }
        };
        Ok(node.at(start.to(self.last)))
    }

    fn arguments(&mut self, predicate: Expr) -> Parsed<Node> {
        let first = self.term()?;
        if !self.eat(",") {
            return Ok(Node::Member(Box::new([predicate, first])));
        }
        let second = self.term()?;
        if self.lexer.keyword() == "," {
            return Err(self.expected("`)`").note("a concept takes one argument, and a role two"));
        }
        Ok(Node::Related(Box::new([predicate, first, second])))
    }

    fn filler(&mut self) -> Parsed {
        self.nested(|parser| {
            let start = parser.lexer.span;
            if parser.eat("not") || parser.eat("¬") {
                return Ok(Node::Not(Box::new(parser.filler()?)).at(start.to(parser.last)));
            }
            parser.restriction()
        })
    }

    fn restriction(&mut self) -> Parsed {
        if matches!(self.lexer.keyword(), "∃" | "∀" | ">=" | "<=" | "=") {
            return self.textbook_restriction();
        }
        let role = self.role()?;
        let start = role.span;
        let node = if self.eat("Self") {
            Node::HasSelf(Box::new(role))
        } else if self.eat("value") {
            let value = Node::Set(vec![self.term()?]).at(self.last);
            Node::Restriction(Quantifier::Some, Box::new(role), Some(Box::new(value)))
        } else if matches!(self.lexer.keyword(), "some" | "only" | "min" | "max" | "exactly") {
            let quantifier = self.quantifier()?;
            let has_filler = matches!(quantifier, Quantifier::Some | Quantifier::Only) || self.at_filler();
            let filler = has_filler.then(|| self.filler()).transpose()?;
            Node::Restriction(quantifier, Box::new(role), filler.map(Box::new))
        } else {
            return Ok(role);
        };
        Ok(node.at(start.to(self.last)))
    }

    fn textbook_restriction(&mut self) -> Parsed {
        let start = self.lexer.span;
        let quantifier = self.quantifier()?;
        let role = Box::new(self.role()?);
        let node = if !self.eat(".") {
            if quantifier == Quantifier::Only {
                return Err(self.expected("`.` and a concept"));
            }
            Node::Restriction(quantifier, role, None)
        } else if quantifier == Quantifier::Some && self.eat("Self") {
            Node::HasSelf(role)
        } else {
            Node::Restriction(quantifier, role, Some(Box::new(self.filler()?)))
        };
        Ok(node.at(start.to(self.last)))
    }

    fn quantifier(&mut self) -> Parsed<Quantifier> {
        let keyword = self.lexer.keyword();
        self.advance();
        Ok(match keyword {
            "some" | "∃" => Quantifier::Some,
            "only" | "∀" => Quantifier::Only,
            "min" | ">=" => Quantifier::Min(self.count()?),
            "max" | "<=" => Quantifier::Max(self.count()?),
            _ => Quantifier::Exactly(self.count()?),
        })
    }

    /// Whether a concept follows the number in `r max 2`.
    fn at_filler(&self) -> bool {
        match self.lexer.token {
            Token::Word => !ends_concept(self.lexer.text()),
            Token::Symbol("{") => !self.at_block(),
            Token::Symbol(symbol) => {
                matches!(symbol, "(" | "[" | "^" | "¬" | "∃" | "∀" | "⊤" | "⊥" | ">=" | "<=")
            }
            Token::Newline | Token::End => false,
            _ => true,
        }
    }

    fn role(&mut self) -> Parsed {
        self.infix("|", Self::sequence, Node::Union)
    }

    fn sequence(&mut self) -> Parsed {
        self.infix("/", Self::meet, Node::Sequence)
    }

    fn infix(&mut self, symbol: &str, operand: fn(&mut Self) -> Parsed, join: fn(Vec<Expr>) -> Node) -> Parsed {
        let first = operand(self)?;
        let rest = if self.eat(symbol) { self.separated(symbol, operand)? } else { Vec::new() };
        Ok(self.joined(first, rest, join))
    }

    fn meet(&mut self) -> Parsed {
        let first = self.inverse()?;
        if !matches!(self.lexer.token, Token::Symbol("&" | "\\")) {
            return Ok(first);
        }
        let start = first.span;
        let (mut kept, mut removed) = (vec![first], Vec::new());
        while let Token::Symbol(symbol @ ("&" | "\\")) = self.lexer.token {
            self.advance();
            if symbol == "&" { &mut kept } else { &mut removed }.push(self.inverse()?);
        }
        Ok(Node::Meet(kept, removed).at(start.to(self.last)))
    }

    fn inverse(&mut self) -> Parsed {
        let start = self.lexer.span;
        if self.eat("^") {
            return Ok(Node::Inverse(Box::new(self.nested(Self::inverse)?)).at(start.to(self.last)));
        }
        let mut role = self.primary()?;
        let mut postfixes = 0;
        while let Token::Symbol(symbol @ ("*" | "+" | "?" | "⁻")) = self.lexer.token {
            postfixes += 1;
            if postfixes > MAX_POSTFIXES {
                return Err(self.expected(&format!("at most {MAX_POSTFIXES} of `*`, `+`, `?` and `⁻` in a row")));
            }
            self.advance();
            let node = match symbol {
                "*" => Node::Repeat(Repetition::Star, Box::new(role)),
                "+" => Node::Repeat(Repetition::Plus, Box::new(role)),
                "?" => Node::Repeat(Repetition::Optional, Box::new(role)),
                _ => Node::Inverse(Box::new(role)),
            };
            role = node.at(start.to(self.last));
        }
        Ok(role)
    }

    fn primary(&mut self) -> Parsed {
        let start = self.lexer.span;
        let node = match self.lexer.keyword() {
            "(" => self.bracketed("(", ")", Self::expression)?.node,
            "[" => Node::Test(Box::new(self.bracketed("[", "]", Self::expression)?)),
            "{" => self.bracketed("{", "}", Self::set)?,
            "Thing" | "⊤" => self.single(Node::Thing),
            "Nothing" | "⊥" => self.single(Node::Nothing),
            "holds" if self.at_comparison() => {
                self.advance();
                self.bracketed("(", ")", Self::comparison)?
            }
            keyword if Characteristic::from_keyword(keyword).is_some() || keyword == "Distinct" => {
                return Err(self.expected("a concept, a role or an assertion").note(AXIOMS_IN_BRACKETS));
            }
            _ if !self.at_term() => return Err(self.expected("a concept, a role or an assertion")),
            _ => {
                let term = self.term()?;
                if self.lexer.keyword() != "[" {
                    return Ok(term);
                }
                Node::Facets(Box::new(term), self.bracketed("[", "]", |parser| parser.separated(",", Self::facet))?)
            }
        };
        Ok(node.at(start.to(self.last)))
    }

    /// Tells `holds(a < b)` from an assertion on a property named `holds`.
    fn at_comparison(&self) -> bool {
        let open = self.lexer.following();
        open.keyword() == "(" && open.following().following().keyword() != ","
    }

    fn set(&mut self) -> Parsed<Node> {
        let pair = |parser: &mut Self| {
            parser.bracketed("(", ")", |parser| {
                let first = parser.term()?;
                parser.expect(",")?;
                Ok([first, parser.term()?])
            })
        };
        Ok(match self.lexer.keyword() {
            "}" => Node::Set(Vec::new()),
            "(" => Node::Pairs(self.separated(",", pair)?),
            _ => Node::Set(self.separated(",", Self::term)?),
        })
    }

    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.fault(self.last, format!("expressions may nest at most {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    pub fn bracketed<T>(&mut self, open: &str, close: &str, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opening = self.lexer;
        self.expect(open)?;
        let parsed = self.nested(inner)?;
        if self.eat(close) {
            return Ok(parsed);
        }
        let gap = &self.source.text[self.last.range().end..self.lexer.span.range().start];
        if self.lexer.token == Token::End || gap.contains('\n') {
            let message = format!("this `{open}` is not closed: expected `{close}`, found {}", self.found());
            return Err(self.fault(opening.span, message));
        }
        Err(self.expected(&format!("`{close}`")))
    }

    pub fn separated<T>(&mut self, separator: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn advance(&mut self) {
        self.last = self.lexer.span;
        self.lexer = self.lexer.following();
    }

    /// Reads the one token that stands for `meaning`.
    pub fn single<T>(&mut self, meaning: T) -> T {
        self.advance();
        meaning
    }

    pub fn eat(&mut self, keyword: &str) -> bool {
        self.lexer.keyword() == keyword && self.single(true)
    }

    pub fn expect(&mut self, keyword: &str) -> Parsed<()> {
        if self.eat(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let span = match self.lexer.token {
            Token::Invalid(why) if !why.is_empty() => return self.fault(self.lexer.span, why),
            Token::End | Token::Newline => self.last,
            _ => self.lexer.span,
        };
        self.fault(span, format!("expected {what}, found {}", self.found()))
    }

    fn found(&self) -> String {
        match self.lexer.token {
            Token::End => "the end of the text".into(),
            Token::Newline => "the end of the line".into(),
            Token::Word if is_reserved(self.lexer.text()) => format!("the keyword `{}`", self.lexer.text()),
            _ => quote(self.lexer.text()),
        }
    }

    pub fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.fault(span.range(), message)
    }
}

pub const AXIOMS_IN_BRACKETS: &str = "an axiom inside a formula stands in brackets";

/// The start of `text` in backquotes, fit for one line of a message.
pub fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown = String::from("`");
    for (count, c) in text.chars().enumerate() {
        match c {
            _ if count == SHOWN || c == '\n' || c == '\r' => return shown + "…`",
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown + "`"
}

/// Whether `word` is a keyword that may follow a whole concept.
fn ends_concept(word: &str) -> bool {
    matches!(word, "and" | "or" | "HasKey") || relation(word).is_some()
}

/// Whether `word` is a keyword that may follow a name.
pub fn continues(word: &str) -> bool {
    ends_concept(word) || matches!(word, "some" | "only" | "value")
}

fn relation(keyword: &str) -> Option<Relation> {
    Some(match keyword {
        "SubClassOf" => Relation::SubClass,
        "SubPropertyOf" => Relation::SubProperty,
        "⊑" => Relation::Included,
        "EquivalentTo" | "≡" => Relation::Equivalent,
        "DisjointWith" => Relation::Disjoint,
        "Domain" => Relation::Domain,
        "Range" => Relation::Range,
        _ => return None,
    })
}
