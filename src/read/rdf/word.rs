//! The reserved vocabulary, and what each term makes of a triple.

use rustc_hash::FxHashMap;

use super::document::Triple;
use crate::logic::vocabulary::{OWL, RDF, RDFS, SWRL, XSD};
use crate::logic::{Characteristic, Facet, Kind, Name, Names, Term};

/// What a triple says, as far as its own terms tell.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Word {
    /// The predicate is not reserved, or is a built-in annotation property.
    Plain,
    /// `rdf:type` with a class.
    Member,
    /// `rdf:type` with a reserved term.
    Is(Type),
    Imports,
    VersionIri,

    SubClassOf,
    EquivalentClass,
    DisjointWith,
    DisjointUnionOf,
    HasKey,
    SubPropertyOf,
    EquivalentProperty,
    PropertyDisjointWith,
    PropertyChainAxiom,
    InverseOf,
    Domain,
    Range,
    SameAs,
    DifferentFrom,
    Members,
    DistinctMembers,
    SourceIndividual,
    AssertionProperty,
    Target,

    UnionOf,
    IntersectionOf,
    ComplementOf,
    OneOf,
    OnProperty,
    OnProperties,
    SomeValuesFrom,
    AllValuesFrom,
    HasValue,
    HasSelf,
    /// The cardinalities, qualified or not.
    Min,
    Max,
    Exactly,
    OnClass,
    OnDataRange,
    DatatypeComplementOf,
    OnDatatype,
    WithRestrictions,
    Facet(Facet),

    First,
    Rest,
    AnnotatedSource,
    AnnotatedProperty,
    AnnotatedTarget,
    /// The body or the head of a SWRL rule.
    RuleSide,
    RulePart,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Type {
    Ontology,
    Class,
    /// `rdfs:Class`
    PlainClass,
    Restriction,
    Datatype,
    ObjectProperty,
    DataProperty,
    AnnotationProperty,
    /// `rdf:Property`
    PlainProperty,
    Characteristic(Characteristic),
    Individual,
    List,
    /// A node that annotates an axiom or an annotation.
    Reification,
    AllDifferent,
    AllDisjointClasses,
    AllDisjointProperties,
    NegativeAssertion,
    Rule,
    RulePart,
}

/// The names that stand for a node of the logic.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Constant {
    Thing,
    Nothing,
    Literal,
    TopObjectProperty,
    BottomObjectProperty,
    TopDataProperty,
    BottomDataProperty,
    Nil,
}

impl Word {
    /// The kind that the triple gives to its subject.
    pub fn declares(self) -> Option<Kind> {
        match self {
            Word::Is(Type::Class | Type::PlainClass | Type::Restriction) => Some(Kind::Class),
            Word::Is(Type::Datatype) => Some(Kind::Datatype),
            Word::Is(Type::ObjectProperty) => Some(Kind::ObjectProperty),
            Word::Is(Type::DataProperty) => Some(Kind::DataProperty),
            Word::Is(Type::AnnotationProperty) => Some(Kind::AnnotationProperty),
            _ => None,
        }
    }

    /// Whether the triple means something only with others about the same subject.
    pub fn is_part(self) -> bool {
        use Word::*;
        match self {
            Is(Type::Restriction | Type::Datatype | Type::Rule | Type::NegativeAssertion) => true,
            Is(Type::AllDifferent | Type::AllDisjointClasses | Type::AllDisjointProperties) => true,
            InverseOf | AssertionProperty | Target | First | Rest | RuleSide => true,
            AnnotatedSource | AnnotatedProperty | AnnotatedTarget => true,
            OnProperty | OnProperties | OnClass | OnDataRange => true,
            DatatypeComplementOf | OnDatatype | WithRestrictions | Facet(_) => true,
            _ => self.is_connective() || self.is_constraint(),
        }
    }

    /// Whether it says something of an individual, or annotates. In big files nearly all triples do.
    pub fn is_data(self) -> bool {
        matches!(self, Word::Plain | Word::Member | Word::Is(Type::Individual))
    }

    pub fn is_connective(self) -> bool {
        matches!(self, Word::UnionOf | Word::IntersectionOf | Word::ComplementOf | Word::OneOf)
    }

    /// Whether it says what a restriction demands.
    pub fn is_constraint(self) -> bool {
        use Word::*;
        matches!(self, SomeValuesFrom | AllValuesFrom | HasValue | HasSelf | Min | Max | Exactly)
    }

    /// Whether the object is a list that is syntax, and not data.
    pub fn takes_list(self) -> bool {
        use Word::*;
        matches!(self, UnionOf | IntersectionOf | OneOf | OnProperties | WithRestrictions | RuleSide | RulePart)
            || matches!(self, DisjointUnionOf | HasKey | PropertyChainAxiom | Members | DistinctMembers)
    }
}

/// The reserved terms that occur in a knowledge base, by name.
#[derive(Default)]
pub struct Words {
    predicates: FxHashMap<Name, Word>,
    types: FxHashMap<Name, Type>,
    constants: FxHashMap<Name, Constant>,
}

impl Words {
    pub fn find(names: &Names) -> Self {
        Self { predicates: found(names, PREDICATES), types: found(names, TYPES), constants: found(names, CONSTANTS) }
    }

    #[inline]
    pub fn of(&self, triple: Triple) -> Word {
        match self.predicates.get(&triple.predicate) {
            Some(Word::Member) => self.types.get(&triple.object).map_or(Word::Member, |&kind| Word::Is(kind)),
            Some(&word) => word,
            None => Word::Plain,
        }
    }

    #[inline]
    pub fn constant(&self, name: Name) -> Option<Constant> {
        self.constants.get(&name).copied()
    }

    /// Blank nodes and constants are no entities, whatever a graph says.
    pub fn declare(&self, name: Name, kind: Kind, names: &mut Names) {
        if matches!(names.term(name), Term::Iri(_)) && self.constant(name).is_none() {
            names.declare(name, kind);
        }
    }

    pub fn is_built_in_annotation(&self, name: Name) -> bool {
        self.predicates.get(&name) == Some(&Word::Plain)
    }
}

pub fn is_built_in_datatype(iri: &str) -> bool {
    iri.starts_with(XSD)
        || matches!(iri.strip_prefix(RDF), Some("PlainLiteral" | "langString" | "XMLLiteral" | "HTML" | "JSON"))
        || matches!(iri.strip_prefix(OWL), Some("real" | "rational"))
        || iri.strip_prefix(RDFS) == Some("Literal")
}

/// RDF's classes and properties for lists, containers and statements. They are ordinary names that need no declaration.
pub fn is_for_data(iri: &str) -> bool {
    const TERMS: [&str; 11] =
        ["first", "rest", "value", "subject", "predicate", "object", "List", "Statement", "Bag", "Seq", "Alt"];
    iri.strip_prefix(RDF).is_some_and(|local| local.starts_with('_') || TERMS.contains(&local))
        || matches!(iri.strip_prefix(RDFS), Some("member" | "Container"))
}

pub fn is_reserved(iri: &str) -> bool {
    [RDF, RDFS, OWL].iter().any(|namespace| iri.starts_with(namespace))
}

/// Rows of a namespace, local names apart by spaces, and their meaning.
type Table<T> = &'static [(&'static str, &'static str, T)];

fn found<T: Copy>(names: &Names, table: Table<T>) -> FxHashMap<Name, T> {
    let terms = table.iter().flat_map(|&(namespace, locals, meaning)| {
        locals.split(' ').map(move |local| (format!("{namespace}{local}"), meaning))
    });
    terms.filter_map(|(iri, meaning)| Some((names.find(Term::Iri(&iri))?, meaning))).collect()
}

const PREDICATES: Table<Word> = &[
    (RDFS, "label comment seeAlso isDefinedBy", Word::Plain),
    (OWL, "deprecated versionInfo priorVersion backwardCompatibleWith incompatibleWith", Word::Plain),
    (RDF, "type", Word::Member),
    (OWL, "imports", Word::Imports),
    (OWL, "versionIRI", Word::VersionIri),
    (RDFS, "subClassOf", Word::SubClassOf),
    (OWL, "equivalentClass", Word::EquivalentClass),
    (OWL, "disjointWith", Word::DisjointWith),
    (OWL, "disjointUnionOf", Word::DisjointUnionOf),
    (OWL, "hasKey", Word::HasKey),
    (RDFS, "subPropertyOf", Word::SubPropertyOf),
    (OWL, "equivalentProperty", Word::EquivalentProperty),
    (OWL, "propertyDisjointWith", Word::PropertyDisjointWith),
    (OWL, "propertyChainAxiom", Word::PropertyChainAxiom),
    (OWL, "inverseOf", Word::InverseOf),
    (RDFS, "domain", Word::Domain),
    (RDFS, "range", Word::Range),
    (OWL, "sameAs", Word::SameAs),
    (OWL, "differentFrom", Word::DifferentFrom),
    (OWL, "members", Word::Members),
    (OWL, "distinctMembers", Word::DistinctMembers),
    (OWL, "sourceIndividual", Word::SourceIndividual),
    (OWL, "assertionProperty", Word::AssertionProperty),
    (OWL, "targetIndividual targetValue", Word::Target),
    (OWL, "unionOf", Word::UnionOf),
    (OWL, "intersectionOf", Word::IntersectionOf),
    (OWL, "complementOf", Word::ComplementOf),
    (OWL, "oneOf", Word::OneOf),
    (OWL, "onProperty", Word::OnProperty),
    (OWL, "onProperties", Word::OnProperties),
    (OWL, "someValuesFrom", Word::SomeValuesFrom),
    (OWL, "allValuesFrom", Word::AllValuesFrom),
    (OWL, "hasValue", Word::HasValue),
    (OWL, "hasSelf", Word::HasSelf),
    (OWL, "minCardinality minQualifiedCardinality", Word::Min),
    (OWL, "maxCardinality maxQualifiedCardinality", Word::Max),
    (OWL, "cardinality qualifiedCardinality", Word::Exactly),
    (OWL, "onClass", Word::OnClass),
    (OWL, "onDataRange", Word::OnDataRange),
    (OWL, "datatypeComplementOf", Word::DatatypeComplementOf),
    (OWL, "onDatatype", Word::OnDatatype),
    (OWL, "withRestrictions", Word::WithRestrictions),
    (XSD, "minInclusive", Word::Facet(Facet::MinInclusive)),
    (XSD, "minExclusive", Word::Facet(Facet::MinExclusive)),
    (XSD, "maxInclusive", Word::Facet(Facet::MaxInclusive)),
    (XSD, "maxExclusive", Word::Facet(Facet::MaxExclusive)),
    (XSD, "length", Word::Facet(Facet::Length)),
    (XSD, "minLength", Word::Facet(Facet::MinLength)),
    (XSD, "maxLength", Word::Facet(Facet::MaxLength)),
    (XSD, "pattern", Word::Facet(Facet::Pattern)),
    (XSD, "totalDigits", Word::Facet(Facet::TotalDigits)),
    (XSD, "fractionDigits", Word::Facet(Facet::FractionDigits)),
    (RDF, "langRange", Word::Facet(Facet::LangRange)),
    (RDF, "first", Word::First),
    (RDF, "rest", Word::Rest),
    (OWL, "annotatedSource", Word::AnnotatedSource),
    (OWL, "annotatedProperty", Word::AnnotatedProperty),
    (OWL, "annotatedTarget", Word::AnnotatedTarget),
    (SWRL, "body head", Word::RuleSide),
    (SWRL, "classPredicate propertyPredicate dataRange builtin argument1 argument2 arguments", Word::RulePart),
];

const TYPES: Table<Type> = &[
    (OWL, "Ontology", Type::Ontology),
    (OWL, "Class DeprecatedClass", Type::Class),
    (RDFS, "Class", Type::PlainClass),
    (OWL, "Restriction", Type::Restriction),
    (RDFS, "Datatype", Type::Datatype),
    (OWL, "DataRange", Type::Datatype),
    (OWL, "ObjectProperty", Type::ObjectProperty),
    (OWL, "DatatypeProperty", Type::DataProperty),
    (OWL, "AnnotationProperty OntologyProperty", Type::AnnotationProperty),
    (RDF, "Property", Type::PlainProperty),
    (OWL, "DeprecatedProperty", Type::PlainProperty),
    (OWL, "FunctionalProperty", Type::Characteristic(Characteristic::Functional)),
    (OWL, "InverseFunctionalProperty", Type::Characteristic(Characteristic::InverseFunctional)),
    (OWL, "TransitiveProperty", Type::Characteristic(Characteristic::Transitive)),
    (OWL, "SymmetricProperty", Type::Characteristic(Characteristic::Symmetric)),
    (OWL, "AsymmetricProperty", Type::Characteristic(Characteristic::Asymmetric)),
    (OWL, "ReflexiveProperty", Type::Characteristic(Characteristic::Reflexive)),
    (OWL, "IrreflexiveProperty", Type::Characteristic(Characteristic::Irreflexive)),
    (OWL, "NamedIndividual Thing", Type::Individual),
    (RDFS, "Resource", Type::Individual),
    (RDF, "List", Type::List),
    (OWL, "Axiom Annotation", Type::Reification),
    (OWL, "AllDifferent", Type::AllDifferent),
    (OWL, "AllDisjointClasses", Type::AllDisjointClasses),
    (OWL, "AllDisjointProperties", Type::AllDisjointProperties),
    (OWL, "NegativePropertyAssertion", Type::NegativeAssertion),
    (SWRL, "Imp", Type::Rule),
    (SWRL, "Variable Builtin AtomList ClassAtom DataRangeAtom BuiltinAtom", Type::RulePart),
    (SWRL, "IndividualPropertyAtom DatavaluedPropertyAtom SameIndividualAtom DifferentIndividualsAtom", Type::RulePart),
];

const CONSTANTS: Table<Constant> = &[
    (OWL, "Thing", Constant::Thing),
    (RDFS, "Resource", Constant::Thing),
    (OWL, "Nothing", Constant::Nothing),
    (RDFS, "Literal", Constant::Literal),
    (OWL, "topObjectProperty", Constant::TopObjectProperty),
    (OWL, "bottomObjectProperty", Constant::BottomObjectProperty),
    (OWL, "topDataProperty", Constant::TopDataProperty),
    (OWL, "bottomDataProperty", Constant::BottomDataProperty),
    (RDF, "nil", Constant::Nil),
];
