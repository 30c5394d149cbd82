//! Names and literals, and the first pass that finds what the names stand for.

use super::frames::{entity_frame, is_frame, is_keyword};
use super::{Parser, is_operator};
use crate::logic::vocabulary::{OWL, RDFS_LABEL, XSD};
use crate::logic::{Kind, Name, Term};
use crate::read::structure::{Result, Token, TokenKind, excerpt};

impl Parser<'_> {
    /// The first pass. It passes over most errors, which the second meets in their order.
    pub(super) fn survey(&mut self) -> Result<()> {
        let start = self.tokens;
        let (mut uses_labels, mut brackets, mut negations) = (false, 0_usize, 0);
        while self.tokens.next.kind != TokenKind::End {
            let token = self.tokens.advance();
            uses_labels |= token.kind == TokenKind::Label;
            negations = if is_operator(token.text, "not") { negations + 1 } else { 0 };
            // The last `not` may be a name.
            self.document.check_depth(negations.max(1) - 1, &token.span())?;
            match token.text {
                "(" | "[" | "{" => {
                    // The innermost bracket may hold no expression, and so not count.
                    self.document.check_depth(brackets, &token.span())?;
                    brackets += 1;
                }
                ")" | "]" | "}" => brackets = brackets.saturating_sub(1),
                word if self.tokens.consumed == self.document.source.text.len()
                    && word.ends_with(':')
                    && !is_keyword(word) =>
                {
                    return Err(self.cut_short(token));
                }
                _ => {}
            }
        }
        if uses_labels {
            self.tokens = start;
            self.collect_labels();
        }
        self.tokens = start;
        while self.tokens.next.kind != TokenKind::End {
            if let Some(kind) = entity_frame(self.tokens.advance().text)
                && let Some(name) = self.frame_subject()
            {
                self.document.declare(name, kind);
            }
        }
        self.tokens = start;
        Ok(())
    }

    /// The name that is next, if it is the whole head of a frame.
    fn frame_subject(&mut self) -> Option<Name> {
        let (subject, after) = (self.tokens.next, self.tokens.second());
        if !self.at_name() || !(is_keyword(after.text) || after.kind == TokenKind::End) {
            return None;
        }
        if subject.kind == TokenKind::Label && !self.labels.contains_key(&*subject.content()) {
            return self.document.prefixed("", &subject.content(), &subject.span()).ok();
        }
        self.resolve(subject).ok()
    }

    fn collect_labels(&mut self) {
        let label = self.document.iri(RDFS_LABEL);
        let earlier = self.document.kb.annotations.iter().filter(|fact| fact.predicate == label);
        let mut labelled: Vec<[Name; 2]> = earlier.map(|fact| fact.arguments).collect();
        let mut subject = None;
        while self.tokens.next.kind != TokenKind::End {
            let token = self.tokens.advance();
            if is_frame(token.text) {
                let is_named = entity_frame(token.text).is_some() && self.tokens.next.kind != TokenKind::Label;
                subject = if is_named { self.frame_subject() } else { None };
            } else if let Some(subject) = subject
                // After a keyword or a comma, annotations are on an axiom and not on the entity.
                && !(is_keyword(token.text) || token.text == ",")
            {
                while self.tokens.eat("Annotations:") {
                    let annotations = self.annotations().unwrap_or_default();
                    let labels = annotations.iter().filter(|annotation| annotation.property == label);
                    labelled.extend(labels.map(|annotation| [subject, annotation.value]));
                }
            }
        }
        for [subject, value] in labelled {
            if let Term::Literal(literal) = self.document.kb.names.term(value) {
                let bearers = self.labels.entry(literal.text.to_owned()).or_default();
                // Two are enough to show that a label is ambiguous.
                if bearers.len() < 2 && !bearers.contains(&subject) {
                    bearers.push(subject);
                }
            }
        }
    }

    pub(super) fn at_name(&self) -> bool {
        is_name(self.tokens.next)
    }

    fn resolve(&mut self, token: Token<'_>) -> Result<Name> {
        if token.kind != TokenKind::Label {
            return token.name(&mut self.document);
        }
        let label = token.content();
        let problem = match self.labels.get(&*label).map(Vec::as_slice) {
            Some(&[name]) => return Ok(name),
            Some(&[one, other]) => {
                format!("both <{}> and <{}> have", self.document.iri_text(one), self.document.iri_text(other))
            }
            _ => {
                // The quotes may only be there to guard the spaces in the name of a frame.
                let name = self.document.prefixed("", &label, &token.span())?;
                if ENTITY_KINDS.iter().any(|&kind| self.document.is(name, kind)) {
                    return Ok(name);
                }
                "no entity has".to_owned()
            }
        };
        Err(self.document.source.fault(token.span(), format!("{problem} the label {}", excerpt(token.text))))
    }

    /// What `token` would name as an entity of this kind.
    pub(super) fn resolve_as(&mut self, token: Token<'_>, kind: Kind) -> Result<Name> {
        let name = self.resolve(token)?;
        let namespace = match (kind, token.text) {
            _ if self.document.is(name, kind) => return Ok(name),
            (Kind::Class, "Thing" | "Nothing") => OWL,
            (Kind::Datatype, "integer" | "decimal" | "float" | "string") => XSD,
            _ => return Ok(name),
        };
        Ok(self.document.iri(&[namespace, token.text].concat()))
    }

    /// Takes the name of an entity, which a message calls `what`.
    pub(super) fn entity(&mut self, kind: Kind, what: &str) -> Result<Name> {
        if !self.at_name() || (kind != Kind::Individual && self.tokens.next.text.starts_with("_:")) {
            return Err(self.tokens.expected(what));
        }
        let token = self.tokens.advance();
        let name = self.resolve_as(token, kind)?;
        Ok(self.document.declare(name, kind))
    }

    pub(super) fn individual(&mut self) -> Result<Name> {
        self.entity(Kind::Individual, "an individual")
    }

    /// Takes a name without declaring it.
    pub(super) fn resource(&mut self, what: &str) -> Result<Name> {
        if !self.at_name() {
            return Err(self.tokens.expected(what));
        }
        let token = self.tokens.advance();
        self.resolve(token)
    }

    pub(super) fn iri_text(&mut self) -> Result<String> {
        let name = self.resource("an IRI")?;
        Ok(self.document.iri_text(name).to_owned())
    }

    /// Takes a literal that an axiom uses.
    pub(super) fn value(&mut self) -> Result<Name> {
        let literal = self.literal()?;
        Ok(self.document.declare(literal, Kind::Value))
    }

    pub(super) fn literal(&mut self) -> Result<Name> {
        if let Some((text, datatype)) = unquoted_literal(self.tokens.next.text) {
            self.tokens.advance();
            let datatype = self.document.iri(&[XSD, datatype].concat());
            return Ok(self.document.typed_literal(text, datatype));
        }
        if self.tokens.next.kind != TokenKind::String {
            return Err(self.tokens.expected("a literal"));
        }
        let text = self.tokens.advance().content();
        if !self.tokens.eat("^^") {
            return Ok(self.document.string(&text, self.tokens.language()));
        }
        if !self.at_name() || self.tokens.next.text.starts_with("_:") {
            return Err(self.tokens.expected("a datatype"));
        }
        let token = self.tokens.advance();
        let datatype = self.resolve_as(token, Kind::Datatype)?;
        Ok(self.document.typed_literal(&text, datatype))
    }
}

const ENTITY_KINDS: [Kind; 6] =
    [Kind::Class, Kind::ObjectProperty, Kind::DataProperty, Kind::AnnotationProperty, Kind::Datatype, Kind::Individual];

pub(super) fn is_name(token: Token<'_>) -> bool {
    match token.kind {
        TokenKind::Iri | TokenKind::Label => true,
        TokenKind::Word => !is_keyword(token.text) && !matches!(token.text, "and" | "or" | "AND" | "OR" | "that"),
        _ => false,
    }
}

pub(super) fn is_literal(token: Token<'_>) -> bool {
    token.kind == TokenKind::String || unquoted_literal(token.text).is_some()
}

/// The lexical form of a number or a truth value, and the local name of its datatype.
fn unquoted_literal(word: &str) -> Option<(&str, &'static str)> {
    if matches!(word, "true" | "false") {
        return Some((word, "boolean"));
    }
    let number = word.strip_suffix(['f', 'F']).unwrap_or(word);
    // Rust would also take `inf` and `nan`, which are names here.
    if !number.contains(|character: char| character.is_ascii_digit()) || number.parse::<f64>().is_err() {
        return None;
    }
    let datatype = if number != word {
        "float"
    } else if number.contains(['e', 'E']) {
        "double"
    } else if number.contains('.') {
        "decimal"
    } else {
        "integer"
    };
    Some((number, datatype))
}
