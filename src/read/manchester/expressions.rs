//! Class expressions, properties and data ranges.

use super::names::{is_literal, is_name};
use super::{Parser, is_operator};
use crate::diagnostic::Diagnostic;
use crate::logic::{Concept, ConceptNode, DataRange, DataRangeNode, Facet, Kind, Name, Role, RoleNode};
use crate::read::structure::{Bound, Filler, Result, Token, TokenKind, Tokens, excerpt, facet};

const QUANTIFIERS: [&str; 8] = ["some", "only", "onlysome", "value", "min", "max", "exactly", "Self"];

impl Parser<'_> {
    pub(super) fn description(&mut self) -> Result<Concept> {
        let parts = self.separated("or", Self::conjunction)?;
        Ok(self.document.concept(ConceptNode::Or(parts)))
    }

    fn conjunction(&mut self) -> Result<Concept> {
        let mut parts = vec![self.primary()?];
        while self.eat_operator("and") || self.eat_operator("that") {
            parts.push(self.primary()?);
        }
        Ok(self.document.concept(ConceptNode::And(parts)))
    }

    fn primary(&mut self) -> Result<Concept> {
        let node = if self.eat_operator("not") {
            ConceptNode::Not(self.nested(Self::primary)?)
        } else if self.tokens.eat("(") {
            return self.until(")", |parser| parser.nested(Self::description));
        } else if self.tokens.eat("{") {
            ConceptNode::OneOf(self.until("}", |parser| parser.separated(",", Self::individual))?)
        } else if self.at_inverse() || (self.at_name() && quantifier(self.tokens.second()).is_some()) {
            return self.nested(Self::restriction);
        } else {
            return self.class();
        };
        Ok(self.document.concept(node))
    }

    fn class(&mut self) -> Result<Concept> {
        if self.names_datatype(self.tokens.next) {
            return Err(self.tokens.expected("a class expression").note("that is a datatype"));
        }
        let name = self.entity(Kind::Class, "a class expression")?;
        Ok(self.document.class(name))
    }

    fn restriction(&mut self) -> Result<Concept> {
        let kind = self.property_kind(Self::filler_kind);
        let role = self.property(kind)?;
        let quantifier = quantifier(self.tokens.next);
        let quantifier = quantifier.ok_or_else(|| self.tokens.expected("`some`, `only` or another restriction"))?;
        let over_objects = kind == Kind::ObjectProperty;
        if !over_objects && matches!(quantifier, "Self" | "onlysome") {
            return Err(self.tokens.expected("a restriction on a data property"));
        }
        self.tokens.advance();
        if quantifier == "Self" || (quantifier == "some" && over_objects && self.eat_operator("Self")) {
            return Ok(self.document.concept(ConceptNode::HasSelf(role)));
        }
        let bound = match quantifier {
            "onlysome" => return self.only_some(role),
            "only" => Bound::Only,
            "min" => Bound::Min(self.count()?),
            "max" => Bound::Max(self.count()?),
            "exactly" => Bound::Exactly(self.count()?),
            _ => Bound::Some,
        };
        let filler = if quantifier == "value" {
            let name = self.target(kind)?;
            self.document.singleton(name)
        } else if !matches!(bound, Bound::Some | Bound::Only) && !starts_primary(self.tokens.next) {
            self.document.anything(kind)
        } else if over_objects {
            Filler::Objects(self.primary()?)
        } else {
            Filler::Values(self.data_primary()?)
        };
        Ok(self.document.restriction(role, bound, filler))
    }

    /// `r onlysome [C, D]` is `r some C and r some D and r only (C or D)`.
    fn only_some(&mut self, role: Role) -> Result<Concept> {
        let fillers = if self.tokens.eat("[") {
            self.until("]", |parser| parser.separated(",", Self::description))?
        } else {
            vec![self.primary()?]
        };
        let document = &mut self.document;
        let mut parts: Vec<_> =
            fillers.iter().map(|&filler| document.concept(ConceptNode::Some(role, filler))).collect();
        let union = document.concept(ConceptNode::Or(fillers));
        parts.push(document.concept(ConceptNode::Only(role, union)));
        Ok(document.concept(ConceptNode::And(parts)))
    }

    fn count(&mut self) -> Result<u64> {
        if self.tokens.next.kind != TokenKind::Word {
            return Err(self.tokens.expected("a whole number"));
        }
        let token = self.tokens.advance();
        self.document.count(token.text, &token.span())
    }

    /// An individual or a literal, as suits a property of this kind.
    pub(super) fn target(&mut self, property: Kind) -> Result<Name> {
        if property == Kind::DataProperty { self.value() } else { self.individual() }
    }

    fn at_inverse(&self) -> bool {
        let is_keyword = is_operator(self.tokens.next.text, "inverse") || self.tokens.at("inv");
        is_keyword && starts_primary(self.tokens.second()) && quantifier(self.tokens.second()).is_none()
    }

    /// The kind of the property that is next. Where declarations leave it open, `from_use` is asked: it gets the tokens
    /// after the property.
    pub(super) fn property_kind(&mut self, from_use: impl FnOnce(&mut Self, Tokens<'_>) -> Option<Kind>) -> Kind {
        if self.at_inverse() || !self.at_name() {
            return Kind::ObjectProperty;
        }
        let mut rest = self.tokens;
        let property = rest.advance();
        if let Some(kind) = self.declared_property_kind(property).or_else(|| from_use(self, rest)) {
            return kind;
        }
        let message = format!("nothing says what kind of property `{}` is", excerpt(property.text));
        let warning = Diagnostic::new(message).at_origin(self.document.kb, self.document.origin(property.start));
        self.document.header.warnings.push(warning.note("it is read as an object property"));
        Kind::ObjectProperty
    }

    pub(super) fn declared_property_kind(&mut self, token: Token<'_>) -> Option<Kind> {
        match [Kind::ObjectProperty, Kind::DataProperty].map(|kind| self.is_declared(token, kind)) {
            [true, false] => Some(Kind::ObjectProperty),
            [false, true] => Some(Kind::DataProperty),
            _ => None,
        }
    }

    /// The kind of property that a restriction calls for, from its quantifier on.
    fn filler_kind(&mut self, mut rest: Tokens<'_>) -> Option<Kind> {
        match quantifier(rest.advance())? {
            "Self" => return Some(Kind::ObjectProperty),
            "min" | "max" | "exactly" => drop(rest.advance()),
            _ => {}
        }
        while rest.at("(") || rest.at("{") || is_operator(rest.next.text, "not") {
            rest.advance();
        }
        if is_literal(rest.next) || self.names_datatype(rest.next) || rest.second().text == "[" {
            return Some(Kind::DataProperty);
        }
        starts_primary(rest.next).then_some(Kind::ObjectProperty)
    }

    fn is_declared(&mut self, token: Token<'_>, kind: Kind) -> bool {
        is_name(token) && self.resolve_as(token, kind).is_ok_and(|name| self.document.is(name, kind))
    }

    fn names_datatype(&mut self, token: Token<'_>) -> bool {
        is_name(token)
            && !self.is_declared(token, Kind::Class)
            && self.resolve_as(token, Kind::Datatype).is_ok_and(|name| self.document.is_datatype(name))
    }

    pub(super) fn property(&mut self, kind: Kind) -> Result<Role> {
        if kind == Kind::DataProperty {
            let name = self.entity(kind, "a data property")?;
            Ok(self.document.data_property(name))
        } else if self.at_inverse() {
            self.tokens.advance();
            let forward = self.nested(|parser| parser.property(kind))?;
            Ok(self.document.role(RoleNode::Inverse(forward)))
        } else if self.tokens.eat("(") {
            self.until(")", |parser| parser.nested(|parser| parser.property(kind)))
        } else {
            let name = self.entity(kind, "an object property")?;
            Ok(self.document.object_property(name))
        }
    }

    pub(super) fn data_range(&mut self) -> Result<DataRange> {
        let parts = self.separated("or", |parser| {
            let parts = parser.separated("and", Self::data_primary)?;
            Ok(parser.document.range(DataRangeNode::And(parts)))
        })?;
        Ok(self.document.range(DataRangeNode::Or(parts)))
    }

    /// In `age some xsd:integer and Person`, the range is a primary and `and` goes on with the class expression.
    fn data_primary(&mut self) -> Result<DataRange> {
        let node = if self.eat_operator("not") {
            DataRangeNode::Not(self.nested(Self::data_primary)?)
        } else if self.tokens.eat("(") {
            return self.until(")", |parser| parser.nested(Self::data_range));
        } else if self.tokens.eat("{") {
            DataRangeNode::OneOf(self.until("}", |parser| parser.separated(",", Self::value))?)
        } else {
            if self.is_declared(self.tokens.next, Kind::Class) && !self.is_declared(self.tokens.next, Kind::Datatype) {
                return Err(self.tokens.expected("a data range").note("that is a class"));
            }
            let name = self.entity(Kind::Datatype, "a data range")?;
            if !self.tokens.eat("[") {
                return Ok(self.document.datatype(name));
            }
            DataRangeNode::Restriction(name, self.until("]", |parser| parser.separated(",", Self::facet_restriction))?)
        };
        Ok(self.document.range(node))
    }

    fn facet_restriction(&mut self) -> Result<(Facet, Name)> {
        let facet = match self.tokens.next.text {
            ">=" => Facet::MinInclusive,
            ">" => Facet::MinExclusive,
            "<=" => Facet::MaxInclusive,
            "<" => Facet::MaxExclusive,
            word => facet(word.trim_start_matches("xsd:").trim_start_matches("rdf:"))
                .ok_or_else(|| self.tokens.expected("a facet such as `>=` or `length`"))?,
        };
        self.tokens.advance();
        Ok((facet, self.value()?))
    }
}

fn quantifier(token: Token<'_>) -> Option<&'static str> {
    QUANTIFIERS.into_iter().find(|quantifier| is_operator(token.text, quantifier))
}

fn starts_primary(token: Token<'_>) -> bool {
    is_name(token) || matches!(token.text, "(" | "{")
}
