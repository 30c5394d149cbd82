//! Frames, their sections, and the axioms that these state.

use super::Parser;
use super::names::is_literal;
use crate::logic::{Axiom, Characteristic, Concept, Kind, Name, Role, RoleNode};
use crate::read::structure::{Result, TokenKind};

/// What a frame is about.
#[derive(Clone, Copy)]
enum Subject {
    Class(Concept),
    Property(Role, Kind),
    AnnotationProperty,
    Datatype(Name),
    Individual(Name),
}

pub(super) struct Annotation {
    pub property: Name,
    pub value: Name,
    offset: usize,
}

const ENTITY_FRAMES: [(&str, Kind); 6] = [
    ("Class:", Kind::Class),
    ("ObjectProperty:", Kind::ObjectProperty),
    ("DataProperty:", Kind::DataProperty),
    ("AnnotationProperty:", Kind::AnnotationProperty),
    ("Datatype:", Kind::Datatype),
    ("Individual:", Kind::Individual),
];

/// The kind of entity that a frame with this keyword describes.
pub(super) fn entity_frame(keyword: &str) -> Option<Kind> {
    ENTITY_FRAMES.iter().find(|(known, _)| *known == keyword).map(|&(_, kind)| kind)
}

const OTHER_FRAMES: &[&str] = &[
    "EquivalentClasses:",
    "DisjointClasses:",
    "EquivalentProperties:",
    "DisjointProperties:",
    "SameIndividual:",
    "DifferentIndividuals:",
    "Rule:",
    "Import:",
];

/// The sections that a frame may have, besides `Annotations:`.
fn sections(kind: Kind) -> &'static [&'static str] {
    const PROPERTY: [&str; 9] = [
        "SubPropertyOf:",
        "Domain:",
        "Range:",
        "Characteristics:",
        "SuperPropertyOf:",
        "EquivalentTo:",
        "DisjointWith:",
        "InverseOf:",
        "SubPropertyChain:",
    ];
    match kind {
        Kind::Class => &[
            "SubClassOf:",
            "SuperClassOf:",
            "EquivalentTo:",
            "DisjointWith:",
            "DisjointUnionOf:",
            "HasKey:",
            "Individuals:",
        ],
        Kind::ObjectProperty => &PROPERTY,
        Kind::DataProperty => &PROPERTY[..7],
        Kind::AnnotationProperty => &PROPERTY[..3],
        Kind::Datatype => &["EquivalentTo:"],
        Kind::Individual => &["Types:", "Facts:", "SameAs:", "DifferentFrom:"],
        Kind::Value => &[],
    }
}

/// Whether `word` is the start of a keyword that may follow the name of the ontology.
pub(super) fn begins_keyword(word: &str) -> bool {
    let frames = ENTITY_FRAMES.iter().map(|(keyword, _)| keyword).chain(OTHER_FRAMES);
    frames.chain(&["Annotations:", "Prefix:"]).any(|keyword| keyword.starts_with(word))
}

pub fn is_frame(word: &str) -> bool {
    entity_frame(word).is_some() || OTHER_FRAMES.contains(&word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    word.ends_with(':')
        && (is_frame(word)
            || matches!(word, "Annotations:" | "Prefix:" | "Ontology:")
            || [Kind::Class, Kind::ObjectProperty, Kind::Individual].iter().any(|&kind| sections(kind).contains(&word)))
}

impl Parser<'_> {
    pub(super) fn frame(&mut self) -> Result<()> {
        if self.tokens.at("Annotations:") {
            return self.skip_annotations();
        }
        if !is_frame(self.tokens.next.text) {
            return Err(self.tokens.expected("a frame such as `Class:`"));
        }
        let keyword = self.tokens.advance();
        if let Some(kind) = entity_frame(keyword.text) {
            return self.entity_frame(kind);
        }
        self.skip_annotations()?;
        let axiom = match keyword.text {
            "EquivalentClasses:" => Axiom::Equivalent(self.separated(",", Self::description)?),
            "DisjointClasses:" => Axiom::Disjoint(self.separated(",", Self::description)?),
            "EquivalentProperties:" => Axiom::EquivalentRoles(self.properties_of_one_kind()?),
            "DisjointProperties:" => Axiom::DisjointRoles(self.properties_of_one_kind()?),
            "SameIndividual:" => Axiom::Same(self.separated(",", Self::individual)?),
            "DifferentIndividuals:" => Axiom::Distinct(self.separated(",", Self::individual)?),
            "Import:" => return self.iri_text().map(|iri| self.document.import(&iri, keyword.start)),
            _ => return self.rule(keyword.start),
        };
        self.document.state(axiom, keyword.start);
        Ok(())
    }

    fn rule(&mut self, start: usize) -> Result<()> {
        while !is_keyword(self.tokens.next.text)
            && !matches!(self.tokens.next.kind, TokenKind::End | TokenKind::Unclosed)
        {
            self.tokens.advance();
        }
        self.document.skip_rule(&(start..self.tokens.consumed));
        Ok(())
    }

    fn properties_of_one_kind(&mut self) -> Result<Vec<Role>> {
        let kind = self.property_kind(|parser, mut rest| {
            std::iter::from_fn(|| rest.eat(",").then(|| rest.advance()))
                .find_map(|property| parser.declared_property_kind(property))
        });
        self.separated(",", |parser| parser.property(kind))
    }

    fn entity_frame(&mut self, kind: Kind) -> Result<()> {
        let head = self.tokens.next;
        let subject = match kind {
            // The OWL API writes a general inclusion as a frame about its left side.
            Kind::Class => Subject::Class(self.description()?),
            Kind::ObjectProperty | Kind::DataProperty => Subject::Property(self.property(kind)?, kind),
            Kind::AnnotationProperty => self.annotation_property().map(|_| Subject::AnnotationProperty)?,
            Kind::Datatype => Subject::Datatype(self.entity(kind, "a datatype")?),
            Kind::Individual | Kind::Value => Subject::Individual(self.individual()?),
        };
        let is_named = self.tokens.consumed == head.span().end;
        let name = if is_named { Some(self.resolve_as(head, kind)?) } else { None };
        while !is_frame(self.tokens.next.text) && self.tokens.next.kind != TokenKind::End {
            if self.tokens.eat("Annotations:") {
                for Annotation { property, value, offset } in self.annotations()? {
                    if let Some(name) = name {
                        self.document.annotate(property, name, value, offset);
                    }
                }
            } else if sections(kind).contains(&self.tokens.next.text) {
                let section = self.tokens.advance().text;
                self.separated(",", |parser| parser.entry(subject, section))?;
            } else {
                let expected = format!("the sections of this frame are {} Annotations:", sections(kind).join(" "));
                return Err(self.tokens.expected("a section or a new frame").note(expected));
            }
        }
        Ok(())
    }

    /// One entry of a section, which is among the [`sections`] of the subject's kind.
    fn entry(&mut self, subject: Subject, section: &str) -> Result<()> {
        self.skip_annotations()?;
        let offset = self.tokens.next.start;
        let axiom = match subject {
            Subject::Class(whole) if section == "DisjointUnionOf:" => {
                let parts = self.separated(",", Self::description)?;
                self.document.state_disjoint_union(whole, parts, offset);
                return Ok(());
            }
            Subject::Class(concept) => self.class_axiom(concept, section)?,
            Subject::Property(role, kind) => self.property_axiom(role, kind, section)?,
            Subject::Individual(name) => self.assertion(name, section)?,
            Subject::Datatype(name) => Axiom::DatatypeDefinition(name, self.data_range()?),
            Subject::AnnotationProperty if section == "SubPropertyOf:" => return self.annotation_property().map(drop),
            Subject::AnnotationProperty => return self.resource("an IRI").map(drop),
        };
        self.document.state(axiom, offset);
        Ok(())
    }

    fn class_axiom(&mut self, class: Concept, section: &str) -> Result<Axiom> {
        Ok(match section {
            "SubClassOf:" => Axiom::SubClass(class, self.description()?),
            "SuperClassOf:" => Axiom::SubClass(self.description()?, class),
            "EquivalentTo:" => Axiom::Equivalent(vec![class, self.description()?]),
            "DisjointWith:" => Axiom::Disjoint(vec![class, self.description()?]),
            "HasKey:" => Axiom::HasKey(class, self.key_properties()?),
            _ => Axiom::Member(class, self.individual()?),
        })
    }

    /// The standard puts spaces between them, and the OWL API commas.
    fn key_properties(&mut self) -> Result<Vec<Role>> {
        let mut properties = Vec::new();
        while properties.is_empty() || self.tokens.eat(",") || self.at_name() {
            let kind = self.property_kind(|_, _| None);
            properties.push(self.property(kind)?);
        }
        Ok(properties)
    }

    fn property_axiom(&mut self, role: Role, kind: Kind, section: &str) -> Result<Axiom> {
        Ok(match section {
            "Domain:" => Axiom::Domain(role, self.description()?),
            "Range:" if kind == Kind::DataProperty => Axiom::ValueRange(role, self.data_range()?),
            "Range:" => Axiom::Range(role, self.description()?),
            "Characteristics:" => Axiom::Characteristic(self.characteristic(kind)?, role),
            "SubPropertyOf:" => Axiom::SubRole(role, self.property(kind)?),
            "SuperPropertyOf:" => Axiom::SubRole(self.property(kind)?, role),
            "EquivalentTo:" => Axiom::EquivalentRoles(vec![role, self.property(kind)?]),
            "DisjointWith:" => Axiom::DisjointRoles(vec![role, self.property(kind)?]),
            "InverseOf:" => {
                let other = self.property(kind)?;
                self.document.inverse_properties(role, other)
            }
            _ => {
                let steps = self.separated("o", |parser| parser.property(kind))?;
                Axiom::SubRole(self.document.role(RoleNode::Sequence(steps)), role)
            }
        })
    }

    fn characteristic(&mut self, property: Kind) -> Result<Characteristic> {
        let characteristic = match Characteristic::from_keyword(self.tokens.next.text) {
            Some(Characteristic::Functional) => Characteristic::Functional,
            _ if property == Kind::DataProperty => return Err(self.tokens.expected("`Functional`")),
            Some(other) => other,
            None => return Err(self.tokens.expected("a characteristic such as `Transitive`")),
        };
        self.tokens.advance();
        Ok(characteristic)
    }

    fn assertion(&mut self, individual: Name, section: &str) -> Result<Axiom> {
        Ok(match section {
            "Types:" => Axiom::Member(self.description()?, individual),
            "SameAs:" => Axiom::Same(vec![individual, self.individual()?]),
            "DifferentFrom:" => Axiom::Distinct(vec![individual, self.individual()?]),
            _ if self.eat_operator("not") => Axiom::Not(Box::new(self.fact(individual)?)),
            _ => self.fact(individual)?,
        })
    }

    fn fact(&mut self, individual: Name) -> Result<Axiom> {
        let kind = self.property_kind(|_, rest| {
            Some(if is_literal(rest.next) { Kind::DataProperty } else { Kind::ObjectProperty })
        });
        Ok(Axiom::Related(self.property(kind)?, individual, self.target(kind)?))
    }

    fn annotation_property(&mut self) -> Result<Name> {
        self.entity(Kind::AnnotationProperty, "an annotation property")
    }

    /// The list after `Annotations:`.
    pub(super) fn annotations(&mut self) -> Result<Vec<Annotation>> {
        self.separated(",", |parser| {
            parser.skip_annotations()?;
            let offset = parser.tokens.next.start;
            let property = parser.annotation_property()?;
            let is_literal = is_literal(parser.tokens.next);
            let value = if is_literal { parser.literal()? } else { parser.resource("a literal or a name")? };
            Ok(Annotation { property, value, offset })
        })
    }

    /// Checks the annotations on an axiom, an annotation or the ontology, which have no bearing on its meaning.
    fn skip_annotations(&mut self) -> Result<()> {
        while self.tokens.eat("Annotations:") {
            self.nested(Self::annotations)?;
        }
        Ok(())
    }
}
