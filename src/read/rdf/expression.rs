//! From nodes to concepts, roles and data ranges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Triple;
use super::graph::Part;
use super::kinds::{Sort, sort_of_restriction};
use super::mapper::{Lapse, Mapper};
use super::word::{Constant, Type, Word};
use crate::diagnostic::Diagnostic;
use crate::logic::{
    Concept, ConceptNode, DataRange, DataRangeNode, Facet, Kind, MAX_COUNT, Name, Origin, Role, RoleNode, Term,
};
use crate::read::MAX_NESTING;

type Mapped<T> = Result<T, Diagnostic>;

/// The blank nodes met so far. Each is mapped once, however many expressions share it, and is kept with its height.
#[derive(Default)]
pub struct Nesting {
    concepts: FxHashMap<Name, (Concept, usize)>,
    ranges: FxHashMap<Name, (DataRange, usize)>,
    roles: FxHashMap<Name, (Role, usize)>,
    /// The nodes that are being mapped.
    open: FxHashSet<Name>,
    /// Of the highest operand so far of the innermost open node.
    height: usize,
}

/// What a restriction demands of the successors.
#[derive(Clone, Copy)]
enum Filler {
    Class(Concept),
    Values(DataRange),
}

impl Filler {
    fn at_least(self, count: u64, role: Role) -> ConceptNode {
        match self {
            Filler::Class(class) => ConceptNode::AtLeast(count, role, class),
            Filler::Values(range) => ConceptNode::AtLeastValues(count, role, range),
        }
    }

    fn at_most(self, count: u64, role: Role) -> ConceptNode {
        match self {
            Filler::Class(class) => ConceptNode::AtMost(count, role, class),
            Filler::Values(range) => ConceptNode::AtMostValues(count, role, range),
        }
    }
}

impl Mapper<'_> {
    pub fn concept(&mut self, node: Name, origin: Origin) -> Mapped<Concept> {
        let concept = match (self.graph.words.constant(node), self.kb.names.term(node)) {
            (Some(Constant::Thing), _) => ConceptNode::Thing,
            (Some(Constant::Nothing), _) => ConceptNode::Nothing,
            (_, Term::Literal(_)) => return Err(self.expected("a class", node, origin)),
            (_, Term::Blank(_)) => {
                return self.nested(node, origin, |nesting| &mut nesting.concepts, Self::anonymous_concept);
            }
            (_, Term::Iri(_)) => {
                self.declare(node, Kind::Class, origin);
                ConceptNode::Class(node)
            }
        };
        Ok(self.kb.expressions.concept(concept))
    }

    pub fn concepts(&mut self, list: Triple) -> Mapped<Vec<Concept>> {
        self.list(list)?.into_iter().map(|node| self.concept(node, list.origin)).collect()
    }

    pub fn role(&mut self, node: Name, sort: Sort, origin: Origin) -> Mapped<Role> {
        let role = match (self.graph.words.constant(node), self.kb.names.term(node)) {
            (Some(Constant::TopObjectProperty | Constant::TopDataProperty), _) => match sort {
                Sort::Object => RoleNode::Universal,
                Sort::Data => RoleNode::UniversalData,
            },
            (Some(Constant::BottomObjectProperty | Constant::BottomDataProperty), _) => RoleNode::Union(Vec::new()),
            (_, Term::Blank(_)) if sort == Sort::Object => {
                return self.nested(node, origin, |nesting| &mut nesting.roles, Self::inverse);
            }
            (_, Term::Blank(_)) => return Err(self.expected("the name of a data property", node, origin)),
            (_, Term::Literal(_)) => return Err(self.expected("a property", node, origin)),
            (_, Term::Iri(_)) => {
                self.declare(node, sort.kind(), origin);
                match sort {
                    Sort::Object => RoleNode::Property(node),
                    Sort::Data => RoleNode::DataProperty(node),
                }
            }
        };
        Ok(self.kb.expressions.role(role))
    }

    pub fn roles(&mut self, nodes: &[Name], sort: Sort, origin: Origin) -> Mapped<Vec<Role>> {
        nodes.iter().map(|&node| self.role(node, sort, origin)).collect()
    }

    /// The sort of `property` where only one can be had.
    pub fn main_sort(&self, property: Name) -> Sort {
        self.kinds.property(property).sorts().next().unwrap_or(Sort::Object)
    }

    pub fn range(&mut self, node: Name, origin: Origin) -> Mapped<DataRange> {
        let range = match (self.graph.words.constant(node), self.kb.names.term(node)) {
            (Some(Constant::Literal | Constant::Thing), _) => DataRangeNode::Any,
            (Some(Constant::Nothing), _) => return Ok(self.empty_range()),
            (_, Term::Literal(_)) => return Err(self.expected("a datatype", node, origin)),
            (_, Term::Blank(_)) => {
                return self.nested(node, origin, |nesting| &mut nesting.ranges, Self::anonymous_range);
            }
            (_, Term::Iri(_)) => {
                self.declare(node, Kind::Datatype, origin);
                DataRangeNode::Datatype(node)
            }
        };
        Ok(self.kb.expressions.range(range))
    }

    /// An individual or a literal, by `sort`.
    pub fn element(&mut self, node: Name, sort: Sort, origin: Origin) -> Mapped<Name> {
        let (kind, what) = match sort {
            Sort::Object => (Kind::Individual, "an individual"),
            Sort::Data => (Kind::Value, "a literal"),
        };
        if Sort::of_value(node, &self.kb.names) != sort {
            return Err(self.expected(what, node, origin));
        }
        self.kb.names.declare(node, kind);
        Ok(node)
    }

    pub fn elements(&mut self, list: Triple, sort: Sort) -> Mapped<Vec<Name>> {
        self.list(list)?.into_iter().map(|node| self.element(node, sort, list.origin)).collect()
    }

    /// The class that a [connective](Word::is_connective) describes.
    pub fn connective(&mut self, Part { word, triple, .. }: Part) -> Mapped<Concept> {
        let concept = match word {
            Word::ComplementOf => ConceptNode::Not(self.concept(triple.object, triple.origin)?),
            Word::OneOf => match self.elements(triple, Sort::Object)? {
                none if none.is_empty() => ConceptNode::Nothing,
                individuals => ConceptNode::OneOf(individuals),
            },
            _ => {
                let operands = self.concepts(triple)?;
                self.note_few_operands(operands.len(), triple);
                match (word, &operands[..]) {
                    (_, &[only]) => return Ok(only),
                    (Word::UnionOf, []) => ConceptNode::Nothing,
                    (Word::UnionOf, _) => ConceptNode::Or(operands),
                    (_, []) => ConceptNode::Thing,
                    (_, _) => ConceptNode::And(operands),
                }
            }
        };
        Ok(self.kb.expressions.concept(concept))
    }

    /// The restriction that the subject of `on`, an `owl:onProperty` or `owl:onProperties`, stands for.
    pub fn restriction(&mut self, on: Part) -> Mapped<Concept> {
        let Triple { subject: node, origin, .. } = on.triple;
        self.take(node, on.word)?;
        let property = match on.word {
            Word::OnProperty => on.triple.object,
            _ => match self.list(on.triple)?[..] {
                [only] => only,
                _ => {
                    return Err(
                        self.fault(origin, "expected one property in `owl:onProperties`, as no datatype has pairs")
                    );
                }
            },
        };
        let sort = sort_of_restriction(node, self.graph, &self.kb.names).unwrap_or_else(|| self.main_sort(property));
        let role = self.role(property, sort, origin)?;
        let constraints = self.take_all(node, Word::is_constraint);
        if constraints.is_empty() {
            return Err(
                self.missing(on.triple, "`owl:someValuesFrom`, `owl:allValuesFrom`, `owl:hasValue` or a number")
            );
        }
        let concepts = constraints.into_iter().map(|part| self.constraint(role, sort, part)).collect::<Mapped<_>>()?;
        Ok(self.all_of(concepts, origin))
    }

    /// The data range that a part describes.
    pub fn range_from(&mut self, Part { word, triple, .. }: Part) -> Mapped<DataRange> {
        let Triple { object, origin, .. } = triple;
        let range = match word {
            Word::DatatypeComplementOf | Word::ComplementOf => DataRangeNode::Not(self.range(object, origin)?),
            Word::OneOf => match self.elements(triple, Sort::Data)? {
                none if none.is_empty() => return Ok(self.empty_range()),
                literals => DataRangeNode::OneOf(literals),
            },
            Word::OnDatatype => {
                if !matches!(self.kb.names.term(object), Term::Iri(_)) {
                    return Err(self.expected("the name of a datatype", object, origin));
                }
                self.declare(object, Kind::Datatype, origin);
                DataRangeNode::Restriction(object, self.facets(triple)?)
            }
            _ => {
                let operands = self.list(triple)?.into_iter().map(|node| self.range(node, origin));
                let operands = operands.collect::<Mapped<Vec<_>>>()?;
                self.note_few_operands(operands.len(), triple);
                match (word, &operands[..]) {
                    (_, &[only]) => return Ok(only),
                    (Word::UnionOf, []) => return Ok(self.empty_range()),
                    (Word::UnionOf, _) => DataRangeNode::Or(operands),
                    (_, []) => DataRangeNode::Any,
                    (_, _) => DataRangeNode::And(operands),
                }
            }
        };
        Ok(self.kb.expressions.range(range))
    }

    /// Maps a blank node with `build` unless `known` has it, and guards against circles and depth.
    fn nested<T: Copy>(
        &mut self,
        node: Name,
        origin: Origin,
        known: fn(&mut Nesting) -> &mut FxHashMap<Name, (T, usize)>,
        build: fn(&mut Self, Name, Origin) -> Mapped<T>,
    ) -> Mapped<T> {
        let too_deep = |mapper: &Self| mapper.fault(origin, format!("expressions nest more than {MAX_NESTING} deep"));
        let outer = self.nesting.height;
        let (expression, height) = match known(&mut self.nesting).get(&node).copied() {
            Some(mapped) => mapped,
            None if self.nesting.open.len() >= MAX_NESTING => return Err(too_deep(self)),
            None if !self.nesting.open.insert(node) => return Err(self.fault(origin, "an expression contains itself")),
            None => {
                self.nesting.height = 0;
                let mapped = (build(self, node, origin)?, self.nesting.height + 1);
                self.nesting.open.remove(&node);
                known(&mut self.nesting).insert(node, mapped);
                mapped
            }
        };
        self.nesting.height = outer.max(height);
        if height > MAX_NESTING { Err(too_deep(self)) } else { Ok(expression) }
    }

    fn anonymous_concept(&mut self, node: Name, origin: Origin) -> Mapped<Concept> {
        let mut concepts = Vec::new();
        for part in
            self.take_all(node, |word| word.is_connective() || matches!(word, Word::OnProperty | Word::OnProperties))
        {
            concepts.push(if part.word.is_connective() { self.connective(part)? } else { self.restriction(part)? });
        }
        if !concepts.is_empty() {
            return Ok(self.all_of(concepts, origin));
        }
        if let Some(part) = self.graph.parts(node).next() {
            return Err(match part.word {
                word if word.is_constraint() || word == Word::Is(Type::Restriction) => {
                    self.missing(part.triple, "`owl:onProperty`")
                }
                _ => self.fault(origin, format!("expected a class, found a node with {}", self.show_end(part.triple))),
            });
        }
        self.lapse(Lapse::Expression, origin, |_| "a blank node with no definition is read as a class".to_owned());
        self.kb.names.declare(node, Kind::Class);
        Ok(self.kb.expressions.concept(ConceptNode::Class(node)))
    }

    fn anonymous_range(&mut self, node: Name, origin: Origin) -> Mapped<DataRange> {
        let defines =
            |word: Word| word.is_connective() || matches!(word, Word::OnDatatype | Word::DatatypeComplementOf);
        match self.take_all(node, defines)[..] {
            [part] => self.range_from(part),
            [] => Err(self.fault(origin, "expected a data range, found a blank node that defines none")),
            [_, second, ..] => {
                Err(self.fault(second.triple.origin, "a data range has a second definition; expected one"))
            }
        }
    }

    fn inverse(&mut self, node: Name, origin: Origin) -> Mapped<Role> {
        let Some(triple) = self.take(node, Word::InverseOf)? else {
            return Err(self.fault(origin, "expected a property, found a blank node with no `owl:inverseOf`"));
        };
        let role = self.role(triple.object, Sort::Object, triple.origin)?;
        Ok(self.kb.expressions.role(RoleNode::Inverse(role)))
    }

    /// The conjunction of all that is said to define one node. OWL 2 allows only one definition.
    fn all_of(&mut self, concepts: Vec<Concept>, origin: Origin) -> Concept {
        if let [only] = concepts[..] {
            return only;
        }
        self.lapse(Lapse::Expression, origin, |_| {
            "several definitions of one node are read as their intersection".into()
        });
        self.kb.expressions.concept(ConceptNode::And(concepts))
    }

    fn constraint(&mut self, role: Role, sort: Sort, Part { word, triple, .. }: Part) -> Mapped<Concept> {
        let Triple { subject, object, origin, .. } = triple;
        let filler = match word {
            Word::HasSelf => return self.has_self(role, triple),
            Word::SomeValuesFrom | Word::AllValuesFrom => self.filler(Some(object), sort, origin)?,
            Word::HasValue => {
                let only = vec![self.element(object, sort, origin)?];
                match sort {
                    Sort::Object => Filler::Class(self.kb.expressions.concept(ConceptNode::OneOf(only))),
                    Sort::Data => Filler::Values(self.kb.expressions.range(DataRangeNode::OneOf(only))),
                }
            }
            _ => {
                let on = match self.take(subject, Word::OnClass)? {
                    None => self.take(subject, Word::OnDataRange)?,
                    class => class,
                };
                self.filler(on.map(|on| on.object), sort, origin)?
            }
        };
        let concept = match (word, filler) {
            (Word::Min, _) => filler.at_least(self.count(triple)?, role),
            (Word::Max, _) => filler.at_most(self.count(triple)?, role),
            (Word::Exactly, _) => {
                let count = self.count(triple)?;
                let bounds = [filler.at_least(count, role), filler.at_most(count, role)];
                ConceptNode::And(bounds.map(|bound| self.kb.expressions.concept(bound)).to_vec())
            }
            (Word::AllValuesFrom, Filler::Class(class)) => ConceptNode::Only(role, class),
            (Word::AllValuesFrom, Filler::Values(range)) => ConceptNode::OnlyValues(role, range),
            (_, Filler::Class(class)) => ConceptNode::Some(role, class),
            (_, Filler::Values(range)) => ConceptNode::SomeValue(role, range),
        };
        Ok(self.kb.expressions.concept(concept))
    }

    /// With no node, anything fills.
    fn filler(&mut self, node: Option<Name>, sort: Sort, origin: Origin) -> Mapped<Filler> {
        Ok(match (sort, node) {
            (Sort::Object, Some(node)) => Filler::Class(self.concept(node, origin)?),
            (Sort::Object, None) => Filler::Class(self.kb.expressions.concept(ConceptNode::Thing)),
            (Sort::Data, Some(node)) => Filler::Values(self.range(node, origin)?),
            (Sort::Data, None) => Filler::Values(self.kb.expressions.range(DataRangeNode::Any)),
        })
    }

    fn has_self(&mut self, role: Role, triple: Triple) -> Mapped<Concept> {
        match self.kb.names.term(triple.object) {
            Term::Literal(literal) if matches!(literal.text.trim(), "true" | "1") => {
                Ok(self.kb.expressions.concept(ConceptNode::HasSelf(role)))
            }
            _ => Err(self.expected("`true` after `owl:hasSelf`", triple.object, triple.origin)),
        }
    }

    fn count(&self, triple: Triple) -> Mapped<u64> {
        let count = match self.kb.names.term(triple.object) {
            Term::Literal(literal) => literal.text.trim().parse().ok().filter(|&count| count <= MAX_COUNT),
            _ => None,
        };
        count.ok_or_else(|| {
            self.expected(&format!("a whole number from 0 to {MAX_COUNT}"), triple.object, triple.origin)
        })
    }

    fn facets(&mut self, on_datatype: Triple) -> Mapped<Vec<(Facet, Name)>> {
        let list = self.take_beside(on_datatype, Word::WithRestrictions, "`owl:withRestrictions`")?;
        let mut facets = Vec::new();
        for node in self.list(list)? {
            let parts = self.take_all(node, |word| matches!(word, Word::Facet(_)));
            if parts.is_empty() {
                let message = "expected a facet, such as `xsd:minInclusive`, in each item of `owl:withRestrictions`";
                return Err(self.fault(list.origin, message));
            }
            for Part { word, triple, .. } in parts {
                if let Word::Facet(facet) = word {
                    facets.push((facet, self.element(triple.object, Sort::Data, triple.origin)?));
                }
            }
        }
        Ok(facets)
    }

    fn empty_range(&mut self) -> DataRange {
        let any = self.kb.expressions.range(DataRangeNode::Any);
        self.kb.expressions.range(DataRangeNode::Not(any))
    }

    pub fn note_few_operands(&mut self, count: usize, list: Triple) {
        if count < 2 {
            let describe = |mapper: &Self| format!("{} has fewer than two operands", mapper.show(list.predicate));
            self.lapse(Lapse::Expression, list.origin, describe);
        }
    }
}
