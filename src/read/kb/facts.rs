//! Assertions made of names alone. A file may hold millions, so each is kept in a few words, not as a tree.

use super::entities::Lowerer;
use super::parser::Parsed;
use super::syntax::{Expr, Node, Reference, Span};
use crate::diagnostic::Diagnostic;
use crate::logic::{Atom, Fact, Kind, Name, Origin, Predicate};

pub struct PlainFact {
    predicate: Reference,
    subject: Reference,
    object: Object,
    pub span: Span,
    line: u32,
}

enum Object {
    None,
    Individual(Reference),
    Value(Name),
}

impl PlainFact {
    pub fn of(statement: &Expr, line: u32) -> Option<Self> {
        let (parts, object) = match &statement.node {
            Node::Member(parts) => (&parts[..], Object::None),
            Node::Related(parts) => match parts[2].node {
                Node::Name(reference) => (&parts[..], Object::Individual(reference)),
                Node::Literal(literal) => (&parts[..], Object::Value(literal)),
                _ => return None,
            },
            _ => return None,
        };
        let (&Node::Name(predicate), &Node::Name(subject)) = (&parts[0].node, &parts[1].node) else { return None };
        Some(Self { predicate, subject, object, span: statement.span, line })
    }
}

impl Lowerer<'_> {
    /// Gives the fact, unless it is an annotation.
    pub fn add_fact(&mut self, fact: PlainFact, warnings: &mut Vec<Diagnostic>) -> Parsed<Option<Atom>> {
        let PlainFact { predicate, subject, object, span, line } = fact;
        let origin = Origin { file: self.source.file, line };
        let (kind, object) = match object {
            Object::None => {
                let (predicate, member) = (self.class(predicate, span)?, self.named_individual(subject, span)?);
                self.kb.memberships.push(Fact { predicate, arguments: [member], origin });
                return Ok(Some(Atom { predicate: Predicate::Class(predicate), subject: member, object: member }));
            }
            Object::Individual(reference) => (Kind::ObjectProperty, reference),
            Object::Value(literal) => (Kind::DataProperty, Reference::Exact(literal)),
        };

        let predicate = self.resolve(predicate, span, &[kind])?;
        if self.is_annotation(predicate) {
            let arguments = [self.resolve(subject, span, &[])?, self.resolve(object, span, &[])?];
            self.kb.names.declare(predicate, Kind::AnnotationProperty);
            self.kb.annotations.push(Fact { predicate, arguments, origin });
            return Ok(None);
        }
        if !self.kb.names.is(predicate, kind) && self.is_property(predicate) {
            let message = format!("{} is used both as an object and as a data property", self.show(predicate));
            warnings.push(Diagnostic::new(message).at_origin(self.kb, origin));
        }
        self.admit_property(predicate, span, kind)?;

        let subject = self.named_individual(subject, span)?;
        if kind == Kind::ObjectProperty {
            let object = self.named_individual(object, span)?;
            self.kb.links.push(Fact { predicate, arguments: [subject, object], origin });
            return Ok(Some(Atom { predicate: Predicate::Property(predicate), subject, object }));
        }
        let object = self.lexicon.key(object);
        self.kb.names.declare(object, Kind::Value);
        self.kb.values.push(Fact { predicate, arguments: [subject, object], origin });
        Ok(Some(Atom { predicate: Predicate::DataProperty(predicate), subject, object }))
    }
}
