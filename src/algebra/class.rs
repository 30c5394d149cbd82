//! Class expressions and data ranges in which a variable may stand for a name.

use crate::logic::vocabulary::{OWL, RDFS};
use crate::logic::{
    Argument, Concept, ConceptNode, DataRange, DataRangeNode, Facet, Kind, KnowledgeBase, Name, Role, RoleNode,
    Variable,
};
use crate::read::kb::sorts::is_built_in_datatype;
use crate::read::kb::syntax::Quantifier;

/// The names that some variables have taken.
pub type Binding = Vec<(Variable, Name)>;

/// A variable that takes each name of these kinds in turn.
pub type Hole = (Variable, &'static [Kind]);

pub const PROPERTIES: &[Kind] = &[Kind::ObjectProperty, Kind::DataProperty];

/// RDF writes classes and data ranges alike. The names tell which this is.
#[derive(Clone)]
pub enum Class {
    Named(Argument),
    Not(Box<Class>),
    And(Vec<Class>),
    Or(Vec<Class>),
    OneOf(Vec<Argument>),
    Restriction(Step, Quantifier, Option<Box<Class>>),
    HasSelf(Step),
    Facets(Name, Vec<(Facet, Name)>),
}

#[derive(Clone, Copy)]
pub struct Step {
    pub property: Argument,
    pub is_inverse: bool,
}

pub fn value(argument: Argument, binding: &Binding) -> Option<Name> {
    match argument {
        Argument::Constant(name) => Some(name),
        Argument::Variable(variable) => binding.iter().find(|it| it.0 == variable).map(|it| it.1),
    }
}

fn hole(argument: Argument, kinds: &'static [Kind]) -> Vec<Hole> {
    if let Argument::Variable(variable) = argument { vec![(variable, kinds)] } else { Vec::new() }
}

impl Step {
    pub fn inverse(self) -> Self {
        Self { is_inverse: !self.is_inverse, ..self }
    }

    pub fn holes(self) -> Vec<Hole> {
        hole(self.property, PROPERTIES)
    }

    /// Nothing if the property is not of this kind. One that the knowledge base lacks is of either.
    pub fn role(self, kind: Kind, binding: &Binding, kb: &mut KnowledgeBase) -> Option<Role> {
        let (name, is_data) = (value(self.property, binding)?, kind == Kind::DataProperty);
        let fits = kb.names.is(name, kind) || !PROPERTIES.iter().any(|&kind| kb.names.is(name, kind));
        let node = match (kb.names.term(name).text().strip_prefix(OWL), is_data) {
            (_, true) if self.is_inverse => return None,
            (Some("topObjectProperty"), false) => RoleNode::Universal,
            (Some("topDataProperty"), true) => RoleNode::UniversalData,
            (Some("bottomObjectProperty"), false) | (Some("bottomDataProperty"), true) => RoleNode::Union(Vec::new()),
            (None, true) if fits => RoleNode::DataProperty(name),
            (None, false) if fits => RoleNode::Property(name),
            _ => return None,
        };
        let role = kb.expressions.role(node);
        Some(if self.is_inverse { kb.expressions.role(RoleNode::Inverse(role)) } else { role })
    }
}

impl Class {
    /// What has a `step` to `filler`, or to anything.
    pub fn some(step: Step, filler: Option<Self>) -> Self {
        Self::Restriction(step, Quantifier::Some, filler.map(Box::new))
    }

    pub fn holes(&self) -> Vec<Hole> {
        self.holes_among(&[Kind::Class])
    }

    fn holes_among(&self, kinds: &'static [Kind]) -> Vec<Hole> {
        match self {
            Self::Named(name) => hole(*name, kinds),
            Self::Not(inner) => inner.holes_among(kinds),
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(|part| part.holes_among(kinds)).collect(),
            Self::OneOf(members) => members.iter().flat_map(|&it| hole(it, &[Kind::Individual, Kind::Value])).collect(),
            Self::Restriction(step, _, filler) => {
                let fillers = filler.iter().flat_map(|filler| filler.holes_among(&[Kind::Class, Kind::Datatype]));
                step.holes().into_iter().chain(fillers).collect()
            }
            Self::HasSelf(step) => step.holes(),
            Self::Facets(..) => Vec::new(),
        }
    }

    /// Nothing if the names do not fit their places, as with a data property that leads to a class.
    pub fn concept(&self, binding: &Binding, kb: &mut KnowledgeBase) -> Option<Concept> {
        let mut all = |parts: &[Self]| parts.iter().map(|part| part.concept(binding, kb)).collect::<Option<_>>();
        let node = match self {
            Self::And(parts) => ConceptNode::And(all(parts)?),
            Self::Or(parts) => ConceptNode::Or(all(parts)?),
            Self::Named(name) => match value(*name, binding)? {
                name if is_datatype(kb, name) && !kb.names.is(name, Kind::Class) => return None,
                name => match kb.names.term(name).text().strip_prefix(OWL) {
                    Some("Thing") => ConceptNode::Thing,
                    Some("Nothing") => ConceptNode::Nothing,
                    _ => ConceptNode::Class(name),
                },
            },
            Self::Not(inner) => ConceptNode::Not(inner.concept(binding, kb)?),
            Self::OneOf(members) => ConceptNode::OneOf(elements(members, false, binding, kb)?),
            Self::HasSelf(step) => ConceptNode::HasSelf(step.role(Kind::ObjectProperty, binding, kb)?),
            Self::Restriction(step, Quantifier::Exactly(count), filler) => {
                let bounds = [Quantifier::Min(*count), Quantifier::Max(*count)];
                ConceptNode::And(all(&bounds.map(|bound| Self::Restriction(*step, bound, filler.clone())))?)
            }
            Self::Restriction(step, quantifier, filler) => {
                let filler = filler.as_deref();
                on_objects(*step, *quantifier, filler, binding, kb)
                    .or_else(|| on_values(*step, *quantifier, filler, binding, kb))?
            }
            Self::Facets(..) => return None,
        };
        Some(kb.expressions.concept(node))
    }

    fn range(&self, binding: &Binding, kb: &mut KnowledgeBase) -> Option<DataRange> {
        let mut all = |parts: &[Self]| parts.iter().map(|part| part.range(binding, kb)).collect::<Option<_>>();
        let node = match self {
            Self::And(parts) => DataRangeNode::And(all(parts)?),
            Self::Or(parts) => DataRangeNode::Or(all(parts)?),
            Self::Named(name) => match value(*name, binding).filter(|&name| is_datatype(kb, name))? {
                name if kb.names.term(name).text().strip_prefix(RDFS) == Some("Literal") => DataRangeNode::Any,
                name => DataRangeNode::Datatype(name),
            },
            Self::Not(inner) => DataRangeNode::Not(inner.range(binding, kb)?),
            Self::OneOf(members) => DataRangeNode::OneOf(elements(members, true, binding, kb)?),
            Self::Facets(datatype, facets) => DataRangeNode::Restriction(*datatype, facets.clone()),
            Self::Restriction(..) | Self::HasSelf(_) => return None,
        };
        Some(kb.expressions.range(node))
    }
}

fn on_objects(
    step: Step,
    quantifier: Quantifier,
    filler: Option<&Class>,
    binding: &Binding,
    kb: &mut KnowledgeBase,
) -> Option<ConceptNode> {
    let role = step.role(Kind::ObjectProperty, binding, kb)?;
    let filler = match filler {
        Some(filler) => filler.concept(binding, kb)?,
        None => kb.expressions.concept(ConceptNode::Thing),
    };
    Some(match quantifier {
        Quantifier::Some => ConceptNode::Some(role, filler),
        Quantifier::Only => ConceptNode::Only(role, filler),
        Quantifier::Min(count) => ConceptNode::AtLeast(count, role, filler),
        Quantifier::Max(count) | Quantifier::Exactly(count) => ConceptNode::AtMost(count, role, filler),
    })
}

fn on_values(
    step: Step,
    quantifier: Quantifier,
    filler: Option<&Class>,
    binding: &Binding,
    kb: &mut KnowledgeBase,
) -> Option<ConceptNode> {
    let role = step.role(Kind::DataProperty, binding, kb)?;
    let filler = match filler {
        Some(filler) => filler.range(binding, kb)?,
        None => kb.expressions.range(DataRangeNode::Any),
    };
    Some(match quantifier {
        Quantifier::Some => ConceptNode::SomeValue(role, filler),
        Quantifier::Only => ConceptNode::OnlyValues(role, filler),
        Quantifier::Min(count) => ConceptNode::AtLeastValues(count, role, filler),
        Quantifier::Max(count) | Quantifier::Exactly(count) => ConceptNode::AtMostValues(count, role, filler),
    })
}

fn elements(members: &[Argument], are_values: bool, binding: &Binding, kb: &KnowledgeBase) -> Option<Vec<Name>> {
    members.iter().map(|&it| value(it, binding).filter(|&name| kb.names.is_literal(name) == are_values)).collect()
}

fn is_datatype(kb: &KnowledgeBase, name: Name) -> bool {
    kb.names.is(name, Kind::Datatype) || is_built_in_datatype(kb.names.term(name).text())
}
