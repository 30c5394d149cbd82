//! What each name stands for: as declared in any file, or else as its use shows.

use std::ops::ControlFlow::{self, Break, Continue};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::document::Triple;
use super::graph::{Graph, Part};
use super::word::{Constant, Type, Word, is_built_in_datatype};
use crate::logic::{Characteristic, Kind, Name, Names, Term};
use crate::read::MAX_NESTING;

/// What a property leads to.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sort {
    Object,
    Data,
}

impl Sort {
    pub const BOTH: [Sort; 2] = [Sort::Object, Sort::Data];

    /// The sort of a property that has `object` as a value.
    pub fn of_value(object: Name, names: &Names) -> Self {
        if names.is_literal(object) { Sort::Data } else { Sort::Object }
    }

    pub fn kind(self) -> Kind {
        match self {
            Sort::Object => Kind::ObjectProperty,
            Sort::Data => Kind::DataProperty,
        }
    }
}

/// All that is known of a property.
#[derive(Clone, Copy, Default)]
pub struct Property {
    /// By [`Sort`]. With neither, it only annotates.
    sorts: [bool; 2],
    /// Whether a declaration gave the sorts.
    pub is_declared: bool,
    /// Whether it has a type such as `owl:TransitiveProperty`, which says enough to stand for a declaration.
    pub is_characterised: bool,
    pub is_annotation: bool,
    /// Whether it stands where an annotation property cannot.
    in_logic: bool,
    /// Whether it is said of a class, a property, an axiom or an ontology, and whether of anything else.
    of_schema: bool,
    of_data: bool,
}

impl Property {
    pub fn has(self, sort: Sort) -> bool {
        self.sorts[sort as usize]
    }

    pub fn sorts(self) -> impl Iterator<Item = Sort> {
        Sort::BOTH.into_iter().filter(move |&sort| self.has(sort))
    }

    pub fn is_logical(self) -> bool {
        self.sorts != [false; 2]
    }

    fn is_open(self) -> bool {
        !self.is_declared && (self.in_logic || !self.is_annotation)
    }
}

pub struct Kinds {
    properties: FxHashMap<Name, Property>,
    /// The entities and expressions that OWL's vocabulary declares, unless they are individuals too.
    schema: FixedBitSet,
    ontologies: FixedBitSet,
    /// The nodes that stand for an axiom or a rule.
    axioms: FixedBitSet,
}

impl Kinds {
    /// Also enters the graph's declarations into `names`.
    pub fn infer(graph: &Graph, names: &mut Names) -> Self {
        let none = FixedBitSet::with_capacity(names.len());
        let mut kinds =
            Self { properties: FxHashMap::default(), schema: none.clone(), ontologies: none.clone(), axioms: none };
        kinds.read_declarations(graph, names);
        declare_defined_datatypes(graph, names);
        let related = kinds.observe(graph, names);
        kinds.settle(&related);
        kinds
    }

    pub fn property(&self, name: Name) -> Property {
        self.properties.get(&name).copied().unwrap_or_default()
    }

    /// Whether a triple with a predicate that is not reserved has no logical meaning.
    pub fn is_annotation(&self, triple: Triple) -> bool {
        let (property, subject) = (self.property(triple.predicate), triple.subject.index());
        !property.is_logical()
            || self.axioms[subject]
            || self.ontologies[subject] && (property.is_annotation || !property.is_declared)
            || self.schema[subject] && property.is_annotation
    }

    fn read_declarations(&mut self, graph: &Graph, names: &mut Names) {
        const SCHEMA: [Kind; 5] =
            [Kind::Class, Kind::Datatype, Kind::ObjectProperty, Kind::DataProperty, Kind::AnnotationProperty];
        let declared_elsewhere = names.iter().filter(|&name| SCHEMA.iter().any(|&kind| names.is(name, kind)));
        self.schema.extend(declared_elsewhere.map(Name::index));
        for Part { word, triple: Triple { subject, origin, .. }, .. } in graph.schema() {
            match word {
                // RDFS knows no annotations: outside an ontology, what it says of a class or a property is data.
                Word::Is(Type::PlainClass) if !graph.is_ontology(origin.file) => {
                    graph.words.declare(subject, Kind::Class, names);
                }
                Word::Is(Type::PlainProperty) if graph.is_ontology(origin.file) => self.schema.insert(subject.index()),
                _ if let Some(kind) = word.declares() => {
                    self.schema.insert(subject.index());
                    graph.words.declare(subject, kind, names);
                }
                Word::Is(Type::Ontology) | Word::Imports | Word::VersionIri => self.ontologies.insert(subject.index()),
                Word::Is(Type::Reification | Type::Rule | Type::RulePart)
                | Word::RuleSide
                | Word::AnnotatedSource
                | Word::Members
                | Word::DistinctMembers
                | Word::SourceIndividual => self.axioms.insert(subject.index()),
                _ => {}
            }
        }
        let typed = graph.iter().filter(|(word, _)| matches!(word, Word::Member | Word::Is(Type::Individual)));
        for individual in typed.map(|(_, triple)| triple.subject).chain(names.of_kind(Kind::Individual)) {
            self.schema.remove(individual.index());
        }
    }

    /// Records each use of a property. Gives the pairs (sub, super) that should agree in sort.
    fn observe(&mut self, graph: &Graph, names: &Names) -> Vec<(Name, Name)> {
        let Self { properties, schema, ontologies, axioms } = self;
        let mut uses = Uses { properties, graph, names };
        let mut related = Vec::new();
        let list = |head| graph.list(head).map(|(items, _)| items).unwrap_or_default();
        for (word, Triple { subject, predicate, object, .. }) in graph.iter() {
            match word {
                Word::First | Word::Rest if graph.is_syntax_cell(subject) => {}
                Word::Plain | Word::First | Word::Rest => {
                    if [&*schema, ontologies, axioms].iter().any(|nodes| nodes[subject.index()]) {
                        uses.of(predicate, None).of_schema = true;
                    } else {
                        uses.of(predicate, Some(Sort::of_value(object, names))).of_data = true;
                    }
                }
                Word::Is(Type::PlainProperty) | Word::Domain => drop(uses.of(subject, None)),
                Word::Range => drop(uses.of(subject, sort_of_filler(object, graph, names))),
                Word::Is(Type::Characteristic(characteristic)) => {
                    let fits_data =
                        matches!(characteristic, Characteristic::Functional | Characteristic::InverseFunctional);
                    uses.in_logic([subject], (!fits_data).then_some(Sort::Object));
                    uses.of(subject, None).is_characterised |= characteristic != Characteristic::Functional;
                }
                Word::InverseOf => uses.in_logic([subject, object], Some(Sort::Object)),
                Word::PropertyChainAxiom => {
                    uses.in_logic(list(object).into_iter().chain([subject]), Some(Sort::Object))
                }
                Word::HasKey => uses.in_logic(list(object), None),
                Word::OnProperty => uses.in_logic([object], sort_of_restriction(subject, graph, names)),
                Word::OnProperties => uses.in_logic(list(object), Some(Sort::Data)),
                Word::AssertionProperty => {
                    let target = graph.object(subject, Word::Target);
                    uses.in_logic([object], target.map(|target| Sort::of_value(target, names)));
                }
                Word::SubPropertyOf => related.push((subject, object)),
                Word::EquivalentProperty => related.extend([(subject, object), (object, subject)]),
                Word::PropertyDisjointWith => {
                    uses.in_logic([subject, object], None);
                    related.push((subject, object));
                }
                Word::Members if graph.object(subject, Word::Is(Type::AllDisjointProperties)).is_some() => {
                    let members = list(object);
                    related.extend(members.windows(2).map(|pair| (pair[0], pair[1])));
                    uses.in_logic(members, None);
                }
                _ => {}
            }
        }
        for &(sub, sup) in &related {
            uses.of(sub, None);
            uses.of(sup, None);
        }
        related
    }

    /// Gives each property a sort, or makes it an annotation property.
    fn settle(&mut self, related: &[(Name, Name)]) {
        for property in self.properties.values_mut().filter(|property| !property.is_declared) {
            property.is_annotation |= property.of_schema && !property.of_data && !property.in_logic;
            if !property.is_open() {
                property.sorts = [false; 2];
            }
        }
        // A property leads to whatever those below it lead to.
        self.spread(related.iter().copied(), |sub, sup| {
            let sorts = Sort::BOTH.map(|sort| sub.has(sort) || sup.has(sort));
            (sup.is_open() && sorts != sup.sorts).then_some(Property { sorts, ..sup })
        });
        // One that shows nothing itself is like its neighbours.
        let neighbours = related.iter().flat_map(|&(sub, sup)| [(sub, sup), (sup, sub)]);
        self.spread(neighbours.clone(), |known, other| {
            (known.is_logical() && other.is_open() && !other.is_logical())
                .then_some(Property { sorts: known.sorts, ..other })
        });
        self.spread(neighbours, |known, other| {
            (known.is_annotation && !other.is_annotation && !other.is_logical() && !other.in_logic)
                .then_some(Property { is_annotation: true, ..other })
        });
        for property in self.properties.values_mut().filter(|property| property.is_open() && !property.is_logical()) {
            property.sorts[Sort::Object as usize] = true;
        }
    }

    /// Lets `change` alter the target of each edge after its source, until nothing changes.
    fn spread(
        &mut self,
        edges: impl Iterator<Item = (Name, Name)>,
        change: impl Fn(Property, Property) -> Option<Property>,
    ) {
        let mut targets = FxHashMap::<Name, Vec<Name>>::default();
        edges.for_each(|(source, target)| targets.entry(source).or_default().push(target));
        let mut work: Vec<Name> = targets.keys().copied().collect();
        while let Some(source) = work.pop() {
            for &target in targets.get(&source).into_iter().flatten() {
                if let Some(changed) = change(self.property(source), self.property(target)) {
                    self.properties.insert(target, changed);
                    work.push(target);
                }
            }
        }
    }
}

struct Uses<'a> {
    properties: &'a mut FxHashMap<Name, Property>,
    graph: &'a Graph,
    names: &'a Names,
}

impl Uses<'_> {
    /// Records that a property occurs, and the sort that this shows.
    fn of(&mut self, name: Name, sort: Option<Sort>) -> &mut Property {
        let property = self.properties.entry(name).or_insert_with(|| {
            let sorts = match self.graph.words.constant(name) {
                Some(Constant::TopObjectProperty | Constant::BottomObjectProperty) => [true, false],
                Some(Constant::TopDataProperty | Constant::BottomDataProperty) => [false, true],
                _ => Sort::BOTH.map(|sort| self.names.is(name, sort.kind())),
            };
            let is_annotation =
                self.names.is(name, Kind::AnnotationProperty) || self.graph.words.is_built_in_annotation(name);
            Property { sorts, is_declared: sorts != [false; 2], is_annotation, ..Property::default() }
        });
        if let Some(sort) = sort.filter(|_| !property.is_declared) {
            property.sorts[sort as usize] = true;
        }
        property
    }

    fn in_logic(&mut self, names: impl IntoIterator<Item = Name>, sort: Option<Sort>) {
        names.into_iter().for_each(|name| self.of(name, sort).in_logic = true);
    }
}

fn declare_defined_datatypes(graph: &Graph, names: &mut Names) {
    for Part { word, triple: Triple { subject, object, .. }, .. } in graph.schema() {
        let is_datatype = match word {
            Word::OnDatatype | Word::DatatypeComplementOf => true,
            Word::EquivalentClass => sort_of_filler(object, graph, names) == Some(Sort::Data),
            _ => {
                word.is_connective()
                    && !names.is_blank(subject)
                    && sort_of_expression(subject, graph, names) == Some(Sort::Data)
            }
        };
        if is_datatype {
            graph.words.declare(subject, Kind::Datatype, names);
        }
    }
}

/// Whether `node` is a class or a data range, if that is known. `owl:Thing` is widely used for both.
pub fn sort_of_filler(node: Name, graph: &Graph, names: &Names) -> Option<Sort> {
    match names.term(node) {
        Term::Iri(iri) if is_built_in_datatype(iri) || names.is(node, Kind::Datatype) => Some(Sort::Data),
        Term::Iri(_) => names.is(node, Kind::Class).then_some(Sort::Object),
        Term::Blank(_) => sort_of_expression(node, graph, names),
        Term::Literal(_) => None,
    }
}

/// The same, told from the triples about `node`. A Boolean combination is like its first operand.
fn sort_of_expression(mut node: Name, graph: &Graph, names: &Names) -> Option<Sort> {
    let mut passed = Vec::new();
    let sort = loop {
        let known = graph.inner_operands.borrow().get(&node).copied();
        match known.map_or_else(|| first_operand(node, graph, names), Continue) {
            Break(sort) => break sort,
            Continue(operand) if !names.is_blank(operand) => break sort_of_filler(operand, graph, names),
            Continue(operand) if operand == node || passed.len() == MAX_NESTING => break None,
            Continue(operand) => passed.push(std::mem::replace(&mut node, operand)),
        }
    };
    graph.inner_operands.borrow_mut().extend(passed.into_iter().map(|outer| (outer, node)));
    sort
}

/// The first operand of a Boolean combination, or the sort of any other expression.
fn first_operand(node: Name, graph: &Graph, names: &Names) -> ControlFlow<Option<Sort>, Name> {
    let mut operand = None;
    for part in graph.parts(node) {
        let first = graph.object(part.triple.object, Word::First);
        match part.word {
            Word::Is(Type::Datatype) | Word::OnDatatype | Word::DatatypeComplementOf => return Break(Some(Sort::Data)),
            Word::OnProperty | Word::OnProperties => return Break(Some(Sort::Object)),
            Word::OneOf if let Some(first) = first => return Break(Some(Sort::of_value(first, names))),
            Word::UnionOf | Word::IntersectionOf => operand = first,
            Word::ComplementOf => operand = Some(part.triple.object),
            _ => {}
        }
    }
    operand.map_or(Break(None), Continue)
}

/// The sort of a restriction's property, if the rest of the restriction shows it.
pub fn sort_of_restriction(node: Name, graph: &Graph, names: &Names) -> Option<Sort> {
    graph.parts(node).find_map(|part| match part.word {
        Word::SomeValuesFrom | Word::AllValuesFrom | Word::OnClass => sort_of_filler(part.triple.object, graph, names),
        Word::HasValue => Some(Sort::of_value(part.triple.object, names)),
        Word::HasSelf => Some(Sort::Object),
        Word::OnDataRange => Some(Sort::Data),
        _ => None,
    })
}
