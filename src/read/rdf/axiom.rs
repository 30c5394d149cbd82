//! From triples to facts and axioms.

use itertools::Itertools;

use super::document::Triple;
use super::graph::Part;
use super::kinds::{Sort, sort_of_filler};
use super::mapper::{Lapse, Mapper};
use super::word::{Type, Word};
use crate::diagnostic::Diagnostic;
use crate::logic::{Axiom, Characteristic, ConceptNode, Fact, Kind, Name, RoleNode};

type Done = Result<(), Diagnostic>;

impl Mapper<'_> {
    /// Maps one triple. The parts of an anonymous expression wait for an axiom that uses it.
    pub fn triple(&mut self, part: Part) -> Done {
        use Word::*;
        let Part { word, triple, .. } = part;
        let Triple { subject, object, origin, .. } = triple;
        match word {
            Member | SubClassOf | EquivalentClass | DisjointWith | Domain | Range | SameAs | DifferentFrom
            | SubPropertyOf | EquivalentProperty | PropertyDisjointWith
                if self.is_literal(object) =>
            {
                self.skip(origin, format!("{} has a literal where a name belongs", self.show_triple(triple)));
            }
            Plain => self.assertion(triple)?,
            Member => self.membership(triple)?,
            Is(kind) => self.declaration(kind, part)?,
            First | Rest => {
                self.mark_used(part);
                if !self.graph.is_syntax_cell(subject) {
                    self.assertion(triple)?;
                }
            }
            SameAs | DifferentFrom => {
                let pair =
                    vec![self.element(subject, Sort::Object, origin)?, self.element(object, Sort::Object, origin)?];
                self.kb.state(if word == SameAs { Axiom::Same(pair) } else { Axiom::Distinct(pair) }, origin);
            }
            SourceIndividual => self.negative_assertion(triple)?,
            Members | DistinctMembers => self.members(word, triple)?,
            SubClassOf | EquivalentClass | DisjointWith => self.between_classes(word, triple)?,
            DisjointUnionOf => self.disjoint_union(triple)?,
            HasKey => self.key(triple)?,
            SubPropertyOf | EquivalentProperty | PropertyDisjointWith => self.between_properties(word, triple)?,
            PropertyChainAxiom => self.chain(triple)?,
            Domain | Range => self.domain_or_range(word, triple)?,
            InverseOf | UnionOf | IntersectionOf | ComplementOf | OneOf | OnProperty | OnProperties | OnDatatype
            | DatatypeComplementOf
                if !self.is_blank(subject) =>
            {
                self.mark_used(part);
                let definition = self.definition(part)?;
                self.kb.state(definition, origin);
            }
            AnnotatedSource | AnnotatedProperty | AnnotatedTarget if self.graph.reified(subject).is_some() => {
                self.mark_used(part);
            }
            RuleSide => self.rule(part),
            _ => {}
        }
        Ok(())
    }

    fn assertion(&mut self, triple: Triple) -> Done {
        if self.kinds.is_annotation(triple) {
            self.annotation(triple);
            return Ok(());
        }
        let Triple { subject, predicate, object, origin } = triple;
        let sort = Sort::of_value(object, &self.kb.names);
        let arguments = [self.element(subject, Sort::Object, origin)?, self.element(object, sort, origin)?];
        if self.graph.words.constant(predicate).is_some() {
            let role = self.role(predicate, sort, origin)?;
            self.kb.state(Axiom::Related(role, subject, object), origin);
            return Ok(());
        }
        self.declare(predicate, sort.kind(), origin);
        let facts = match sort {
            Sort::Object => &mut self.kb.links,
            Sort::Data => &mut self.kb.values,
        };
        facts.push(Fact { predicate, arguments, origin });
        Ok(())
    }

    /// Also for an axiom about annotation properties, whose predicate is reserved.
    fn annotation(&mut self, triple: Triple) {
        let Triple { subject, predicate, object, origin } = triple;
        if self.graph.words.of(triple) == Word::Plain {
            self.declare(predicate, Kind::AnnotationProperty, origin);
        } else {
            self.kb.names.declare(predicate, Kind::AnnotationProperty);
        }
        self.kb.annotations.push(Fact { predicate, arguments: [subject, object], origin });
    }

    fn membership(&mut self, Triple { subject, object, origin, .. }: Triple) -> Done {
        self.element(subject, Sort::Object, origin)?;
        if self.is_blank(object) || self.graph.words.constant(object).is_some() {
            let concept = self.concept(object, origin)?;
            self.kb.state(Axiom::Member(concept, subject), origin);
        } else {
            self.declare(object, Kind::Class, origin);
            self.kb.memberships.push(Fact { predicate: object, arguments: [subject], origin });
        }
        Ok(())
    }

    /// The declarations of classes, datatypes and OWL's properties are in already.
    fn declaration(&mut self, kind: Type, part: Part) -> Done {
        let Triple { subject, origin, .. } = part.triple;
        match kind {
            Type::Individual => drop(self.element(subject, Sort::Object, origin)?),
            Type::List if !self.graph.is_syntax_cell(subject) => self.membership(part.triple)?,
            Type::Restriction | Type::Datatype => self.mark_used(part),
            Type::Characteristic(characteristic) => self.characteristic(characteristic, part.triple)?,
            Type::Rule => self.rule(part),
            Type::PlainProperty if !self.is_blank(subject) && self.graph.words.constant(subject).is_none() => {
                let property = self.kinds.property(subject);
                let annotation = (!property.is_logical()).then_some(Kind::AnnotationProperty);
                property.sorts().map(Sort::kind).chain(annotation).for_each(|kind| self.declare(subject, kind, origin));
            }
            _ => {}
        }
        Ok(())
    }

    /// What a name means that stands where OWL 2 has a blank node.
    fn definition(&mut self, part: Part) -> Result<Axiom, Diagnostic> {
        let Triple { subject, object, origin, .. } = part.triple;
        let is_datatype = sort_of_filler(subject, self.graph, &self.kb.names) == Some(Sort::Data);
        let concept = match part.word {
            Word::InverseOf => {
                let (role, other) =
                    (self.role(subject, Sort::Object, origin)?, self.role(object, Sort::Object, origin)?);
                return Ok(Axiom::EquivalentRoles(vec![role, self.kb.expressions.role(RoleNode::Inverse(other))]));
            }
            Word::OnProperty | Word::OnProperties => self.restriction(part)?,
            _ if is_datatype || !part.word.is_connective() => {
                return Ok(Axiom::DatatypeDefinition(subject, self.range_from(part)?));
            }
            _ => self.connective(part)?,
        };
        Ok(Axiom::Equivalent(vec![self.concept(subject, origin)?, concept]))
    }

    fn between_classes(&mut self, word: Word, triple: Triple) -> Done {
        let Triple { subject, object, origin, .. } = triple;
        let is_range = |node| sort_of_filler(node, self.graph, &self.kb.names) == Some(Sort::Data);
        if is_range(subject) || is_range(object) {
            let (name, range) = if self.is_blank(subject) { (object, subject) } else { (subject, object) };
            if word == Word::EquivalentClass && !self.is_blank(name) {
                self.declare(name, Kind::Datatype, origin);
                let range = self.range(range, origin)?;
                self.kb.state(Axiom::DatatypeDefinition(name, range), origin);
            } else {
                self.skip(origin, format!("{} treats a datatype as a class", self.show_triple(triple)));
            }
            return Ok(());
        }
        let (left, right) = (self.concept(subject, origin)?, self.concept(object, origin)?);
        let axiom = match word {
            Word::SubClassOf => Axiom::SubClass(left, right),
            Word::EquivalentClass => Axiom::Equivalent(vec![left, right]),
            _ => Axiom::Disjoint(vec![left, right]),
        };
        self.kb.state(axiom, origin);
        Ok(())
    }

    fn disjoint_union(&mut self, triple: Triple) -> Done {
        let (whole, parts) = (self.concept(triple.subject, triple.origin)?, self.concepts(triple)?);
        self.note_few_operands(parts.len(), triple);
        let union = self.kb.expressions.concept(ConceptNode::Or(parts.clone()));
        self.kb.state(Axiom::Equivalent(vec![whole, union]), triple.origin);
        self.kb.state(Axiom::Disjoint(parts), triple.origin);
        Ok(())
    }

    fn key(&mut self, triple: Triple) -> Done {
        let class = self.concept(triple.subject, triple.origin)?;
        let properties = self.list(triple)?.into_iter();
        let roles = properties.map(|property| self.role(property, self.main_sort(property), triple.origin));
        let axiom = Axiom::HasKey(class, roles.try_collect()?);
        self.kb.state(axiom, triple.origin);
        Ok(())
    }

    fn between_properties(&mut self, word: Word, triple: Triple) -> Done {
        let Triple { subject, object, origin, .. } = triple;
        let (left, right) = (self.kinds.property(subject), self.kinds.property(object));
        if left.is_logical() && right.is_logical() {
            return self.among_properties(word, &[subject, object], triple);
        }
        if left.is_logical() || right.is_logical() {
            self.lapse(Lapse::Punning, origin, |mapper| {
                format!("{} relates an annotation property, and is read as an annotation", mapper.show_triple(triple))
            });
        }
        self.annotation(triple);
        Ok(())
    }

    /// States the axiom for each sort that all the properties have.
    fn among_properties(&mut self, word: Word, properties: &[Name], triple: Triple) -> Done {
        let kinds = self.kinds;
        let is_shared = |&sort: &Sort| properties.iter().all(|&property| kinds.property(property).has(sort));
        if !Sort::BOTH.iter().any(is_shared) {
            self.skip(triple.origin, format!("{} mixes object and data properties", self.show_triple(triple)));
        }
        for sort in Sort::BOTH.into_iter().filter(is_shared) {
            let roles = self.roles(properties, sort, triple.origin)?;
            let axiom = match (word, &roles[..]) {
                (Word::SubPropertyOf, &[sub, sup]) => Axiom::SubRole(sub, sup),
                (Word::EquivalentProperty, _) => Axiom::EquivalentRoles(roles),
                _ => Axiom::DisjointRoles(roles),
            };
            self.kb.state(axiom, triple.origin);
        }
        Ok(())
    }

    fn chain(&mut self, triple: Triple) -> Done {
        let steps = self.list(triple)?;
        let steps = self.roles(&steps, Sort::Object, triple.origin)?;
        self.note_few_operands(steps.len(), triple);
        let chain = match steps[..] {
            [] => return Err(self.fault(triple.origin, "expected a property in `owl:propertyChainAxiom`")),
            [only] => only,
            _ => self.kb.expressions.role(RoleNode::Sequence(steps)),
        };
        let implied = self.role(triple.subject, Sort::Object, triple.origin)?;
        self.kb.state(Axiom::SubRole(chain, implied), triple.origin);
        Ok(())
    }

    fn domain_or_range(&mut self, word: Word, triple: Triple) -> Done {
        let Triple { subject, object, origin, .. } = triple;
        let property = self.kinds.property(subject);
        let filler = sort_of_filler(object, self.graph, &self.kb.names);
        if !property.is_logical() {
            self.annotation(triple);
            // An expression here has no meaning, but it is not left over.
            return match filler {
                _ if !self.is_blank(object) => Ok(()),
                Some(Sort::Data) => self.range(object, origin).map(drop),
                _ => self.concept(object, origin).map(drop),
            };
        }
        let sorts = match (word, filler) {
            (Word::Domain, Some(Sort::Data)) => {
                self.skip(origin, format!("{} treats a datatype as a class", self.show_triple(triple)));
                Vec::new()
            }
            (Word::Domain, _) => property.sorts().collect(),
            _ => vec![filler.unwrap_or_else(|| self.main_sort(subject))],
        };
        for sort in sorts {
            let role = self.role(subject, sort, origin)?;
            let axiom = match (word, sort) {
                (Word::Domain, _) => Axiom::Domain(role, self.concept(object, origin)?),
                (_, Sort::Object) => Axiom::Range(role, self.concept(object, origin)?),
                (_, Sort::Data) => Axiom::ValueRange(role, self.range(object, origin)?),
            };
            self.kb.state(axiom, origin);
        }
        Ok(())
    }

    fn characteristic(&mut self, characteristic: Characteristic, Triple { subject, origin, .. }: Triple) -> Done {
        let sorts = match characteristic {
            Characteristic::Functional | Characteristic::InverseFunctional => {
                self.kinds.property(subject).sorts().collect()
            }
            _ => vec![Sort::Object],
        };
        for sort in sorts {
            let role = self.role(subject, sort, origin)?;
            let axiom = if (characteristic, sort) == (Characteristic::InverseFunctional, Sort::Data) {
                self.lapse(Lapse::Punning, origin, |mapper| {
                    format!("the inverse-functional data property {} is read as a key", mapper.show(subject))
                });
                Axiom::HasKey(self.kb.expressions.concept(ConceptNode::Thing), vec![role])
            } else {
                Axiom::Characteristic(characteristic, role)
            };
            self.kb.state(axiom, origin);
        }
        Ok(())
    }

    fn members(&mut self, word: Word, triple: Triple) -> Done {
        let is_group = |word| {
            matches!(word, Word::Is(Type::AllDifferent | Type::AllDisjointClasses | Type::AllDisjointProperties))
        };
        let group = self.take_all(triple.subject, is_group).first().map(|part| part.word);
        let members = self.list(triple)?;
        self.note_few_operands(members.len(), triple);
        let axiom = match group {
            Some(Word::Is(Type::AllDisjointClasses)) => Axiom::Disjoint(self.concepts(triple)?),
            Some(Word::Is(Type::AllDisjointProperties)) if word == Word::Members => {
                return self.among_properties(Word::PropertyDisjointWith, &members, triple);
            }
            None if word == Word::Members => {
                let types = "the type `owl:AllDifferent`, `owl:AllDisjointClasses` or `owl:AllDisjointProperties`";
                return Err(self.missing(triple, types));
            }
            _ => Axiom::Distinct(self.elements(triple, Sort::Object)?),
        };
        self.kb.state(axiom, triple.origin);
        Ok(())
    }

    fn negative_assertion(&mut self, source: Triple) -> Done {
        self.take(source.subject, Word::Is(Type::NegativeAssertion))?;
        let property = self.take_beside(source, Word::AssertionProperty, "`owl:assertionProperty`")?;
        let target = self.take_beside(source, Word::Target, "`owl:targetIndividual` or `owl:targetValue`")?;
        let sort = Sort::of_value(target.object, &self.kb.names);
        let related = Axiom::Related(
            self.role(property.object, sort, property.origin)?,
            self.element(source.object, Sort::Object, source.origin)?,
            self.element(target.object, sort, target.origin)?,
        );
        self.kb.state(Axiom::Not(Box::new(related)), source.origin);
        Ok(())
    }

    /// Reports a rule at the first of its triples.
    fn rule(&mut self, part: Part) {
        let Triple { subject, origin, .. } = part.triple;
        let parts = self.take_all(subject, |word| matches!(word, Word::Is(Type::Rule) | Word::RuleSide));
        if parts.first().is_some_and(|first| first.place == part.place) {
            self.skip(origin, "a SWRL rule is outside the logic".to_owned());
        }
    }
}
