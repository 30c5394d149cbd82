//! From triple patterns and unions to goals.

use itertools::Itertools;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern};

use super::classes::Descriptions;
use super::regroup::Names;
use super::terms::Translator;
use crate::algebra::{Atom, Class, Goal, Lookup, Plan, Planner, Schema};
use crate::logic::vocabulary::{ARBORY, OWL, RDF, RDFS};
use crate::logic::{Argument, Characteristic, Kind, Name, Pattern, Term, Variable};
use crate::read::kb::lexicon::is_standard;
use crate::read::kb::parser::Parsed;
use crate::read::kb::syntax::Quantifier;

pub type Ends<'t> = [&'t TermPattern; 2];

/// The predicates that have a meaning of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Type,
    TypicalOf,
    DifferentFrom,
    SubClassOf,
    EquivalentClass,
    DisjointWith,
    Domain,
    Range,
    SubPropertyOf,
    EquivalentProperty,
    InverseOf,
}

pub fn word(predicate: &NamedNode) -> Option<Word> {
    let split = |namespace| Some((namespace, predicate.as_str().strip_prefix(namespace)?));
    Some(match [RDF, RDFS, OWL, ARBORY].into_iter().find_map(split)? {
        (RDF, "type") => Word::Type,
        (ARBORY, "typicalOf") => Word::TypicalOf,
        (OWL, "differentFrom") => Word::DifferentFrom,
        (RDFS, "subClassOf") => Word::SubClassOf,
        (OWL, "equivalentClass") => Word::EquivalentClass,
        (OWL, "disjointWith") => Word::DisjointWith,
        (RDFS, "domain") => Word::Domain,
        (RDFS, "range") => Word::Range,
        (RDFS, "subPropertyOf") => Word::SubPropertyOf,
        (OWL, "equivalentProperty") => Word::EquivalentProperty,
        (OWL, "inverseOf") => Word::InverseOf,
        _ => return None,
    })
}

impl Translator<'_> {
    /// Of a block, from which the rest of the query takes the `named` variables, and binds those `beside` it too.
    pub fn goal(&mut self, pattern: &GraphPattern, named: &Names, beside: &Names) -> Parsed<Goal> {
        self.named.clone_from(named);
        let mut goal = self.union(pattern)?;
        // Without the annotations, more of the pattern goes to the engine in one piece.
        if std::mem::take(&mut self.has_pun) && !self.counts && !self.named_only {
            self.reads_puns = false;
            goal = Goal::Any(vec![self.union(pattern)?, goal]);
            self.reads_puns = true;
        }
        let beside = goal.variables().into_iter().filter(|&it| beside.contains(self.name_of(it))).collect();
        Ok(goal.with_idle_walks(beside, &self.lowerer.kb.expressions))
    }

    fn union(&mut self, pattern: &GraphPattern) -> Parsed<Goal> {
        let branches =
            operands(
                pattern,
                |it| if let GraphPattern::Union { left, right } = it { Some((left, right)) } else { None },
            );
        branches.into_iter().map(|branch| self.group(branch)).try_collect().map(Goal::Any)
    }

    fn group(&mut self, group: &GraphPattern) -> Parsed<Goal> {
        let members =
            operands(group, |it| if let GraphPattern::Join { left, right } = it { Some((left, right)) } else { None });
        let triples =
            members.iter().flat_map(|it| if let GraphPattern::Bgp { patterns } = it { &patterns[..] } else { &[] });
        let mut triples = triples.collect_vec();
        let within = &mut Descriptions::take(&mut triples);
        let (mut triples, mut goals) = (triples.into_iter().peekable(), Vec::new());
        for member in members {
            match member {
                GraphPattern::Bgp { patterns } => {
                    while let Some(triple) = triples.next_if(|&it| patterns.as_ptr_range().contains(&(it as *const _)))
                    {
                        let ends = [&triple.subject, &triple.object];
                        goals.push(match &triple.predicate {
                            NamedNodePattern::NamedNode(predicate) => self.triple(predicate, ends, within)?,
                            NamedNodePattern::Variable(property) => self.wildcard(property.as_str(), ends, within)?,
                        });
                    }
                }
                GraphPattern::Path { subject, path, object } => {
                    goals.push(self.path(path, [subject, object], within)?)
                }
                union => goals.push(self.union(union)?),
            }
        }
        for (node, predicate, is_used) in within.nodes() {
            if let TermPattern::Variable(variable) = node
                && self.named.contains(variable.as_str())
            {
                let feature = format!("`{variable}` as a class expression that is selected or looked at");
                let fault = self.outline.unsupported(self.outline.variable(variable.as_str()), &feature);
                return Err(fault.note("an expression has no name; write it between `[` and `]`"));
            }
            if !is_used {
                let fault = self.outline.unsupported(self.place(predicate), "a class expression that stands alone");
                return Err(fault.note("use it in the same group, after `a` or on a side of `rdfs:subClassOf`"));
            }
        }
        Ok(Goal::All(goals))
    }

    pub fn triple(&mut self, predicate: &NamedNode, ends: Ends<'_>, within: &mut Descriptions<'_>) -> Parsed<Goal> {
        let word = word(predicate);
        let property = if word.is_some() {
            self.stated_as(predicate).filter(|_| !ends.iter().any(|end| within.has(end)))
        } else {
            self.expect_terms(&ends, predicate, within)?;
            self.annotation_property(predicate)?
        };
        let mut reasoned = |translator: &mut Self| match word {
            Some(word) => translator.meaning(word, predicate, ends, within),
            None => translator.walk(&Path::NamedNode(predicate.clone()), ends),
        };
        let Some(property) = property else { return reasoned(self) };
        let [from, to] = [self.known_term(ends[0])?, self.known_term(ends[1])?];
        let stated = Goal::Lookup(Lookup::Annotation([from, Argument::Constant(property), to], Vec::new()));
        let is_reasoned = if word.is_some() {
            ![from, to].iter().any(|&end| matches!(end, Argument::Constant(name) if self.lowerer.is_annotation(name)))
        } else {
            !self.lowerer.is_annotation(property) && self.may_be_element(from) && self.may_be_element(to)
        };
        Ok(if is_reasoned { Goal::Any(vec![reasoned(self)?, stated]) } else { stated })
    }

    fn meaning(
        &mut self,
        word: Word,
        predicate: &NamedNode,
        ends: Ends<'_>,
        within: &mut Descriptions<'_>,
    ) -> Parsed<Goal> {
        let ([subject, object], schema) = (ends, |schema| Goal::Lookup(Lookup::Schema(schema)));
        if let (Word::Type, TermPattern::Literal(literal)) = (word, object) {
            return Err(self.outline.fault(self.place(predicate), format!("expected a class, found {literal}")));
        }
        Ok(match word {
            Word::Type if let Some(goal) = self.declaration(ends, within)? => goal,
            Word::Type => {
                self.expect_terms(&[subject], predicate, within)?;
                let class = self.whole_class(object, predicate, within)?;
                self.has_type_variable |= matches!(class, Class::Named(Argument::Variable(_)));
                self.member(class, subject)?
            }
            Word::TypicalOf => {
                self.expect_terms(&[subject], predicate, within)?;
                let Argument::Variable(member) = self.term(subject)? else {
                    return Err(self
                        .outline
                        .fault(self.place(predicate), "expected a variable before `arbory:typicalOf`"));
                };
                Goal::Atom(Atom::Typical(member, self.whole_class(object, predicate, within)?))
            }
            Word::DifferentFrom => {
                self.expect_terms(&ends, predicate, within)?;
                let other = Class::OneOf(vec![self.element(object)?]);
                self.member(Class::Not(other.into()), subject)?
            }
            Word::SubClassOf | Word::EquivalentClass | Word::DisjointWith => {
                let sub = self.whole_class(subject, predicate, within)?;
                let sup = self.whole_class(object, predicate, within)?;
                let converse = (word == Word::EquivalentClass).then(|| Schema::SubClass(sup.clone(), sub.clone()));
                let sup = if word == Word::DisjointWith { Class::Not(sup.into()) } else { sup };
                Goal::All([Schema::SubClass(sub, sup)].into_iter().chain(converse).map(schema).collect())
            }
            Word::Domain => {
                let having = Class::some(self.step(subject, within)?, None);
                schema(Schema::SubClass(having, self.whole_class(object, predicate, within)?))
            }
            Word::Range => {
                let (step, range) = (self.step(subject, within)?, self.class(object, within)?);
                let thing = Class::Named(Argument::Constant(self.standard(OWL, "Thing")));
                let reached = Class::some(step.inverse(), None);
                let valued = Class::Restriction(step, Quantifier::Only, Some(range.clone().into()));
                let is_data = Goal::Lookup(Lookup::OfKind(step.property, &[Kind::DataProperty]));
                Goal::Any(vec![
                    schema(Schema::SubClass(reached, range)),
                    Goal::All(vec![is_data, schema(Schema::SubClass(thing, valued))]),
                ])
            }
            Word::SubPropertyOf if matches!(object, TermPattern::NamedNode(it) if *it == *[OWL, "topDataProperty"].concat()) => {
                Goal::Lookup(Lookup::OfKind(self.known_term(subject)?, &[Kind::DataProperty]))
            }
            Word::SubPropertyOf | Word::EquivalentProperty | Word::InverseOf => {
                let (sub, sup) = (self.step(subject, within)?, self.step(object, within)?);
                let sup = if word == Word::InverseOf { sup.inverse() } else { sup };
                let converse = (word != Word::SubPropertyOf).then_some(Schema::SubProperty(sup, sub));
                Goal::All([Schema::SubProperty(sub, sup)].into_iter().chain(converse).map(schema).collect())
            }
        })
    }

    /// `a owl:Class`, `a owl:TransitiveProperty` and their like.
    fn declaration(&mut self, [subject, object]: Ends<'_>, within: &mut Descriptions<'_>) -> Parsed<Option<Goal>> {
        let TermPattern::NamedNode(node) = object else { return Ok(None) };
        let Some(local) = [OWL, RDFS, RDF].into_iter().find_map(|it| node.as_str().strip_prefix(it)) else {
            return Ok(None);
        };
        let kinds: &[Kind] = match local {
            "Class" => &[Kind::Class],
            "ObjectProperty" => &[Kind::ObjectProperty],
            "DatatypeProperty" => &[Kind::DataProperty],
            "AnnotationProperty" => &[Kind::AnnotationProperty],
            "Property" => &[Kind::ObjectProperty, Kind::DataProperty, Kind::AnnotationProperty],
            "Datatype" => &[Kind::Datatype],
            "NamedIndividual" => &[Kind::Individual],
            _ if let Some(which) = local.strip_suffix("Property").and_then(Characteristic::from_keyword) => {
                return Ok(Some(Goal::Lookup(Lookup::Schema(Schema::Characteristic(
                    which,
                    self.step(subject, within)?,
                )))));
            }
            _ => return Ok(None),
        };
        self.expect_terms(&[subject], node, within)?;
        Ok(Some(Goal::Lookup(Lookup::OfKind(self.known_term(subject)?, kinds))))
    }

    /// A class, and no data range.
    fn whole_class(&mut self, term: &TermPattern, after: &NamedNode, within: &mut Descriptions<'_>) -> Parsed<Class> {
        let class = self.class(term, within)?;
        if class.holes().is_empty() && class.concept(&Vec::new(), self.lowerer.kb).is_none() {
            let fault =
                self.outline.fault(self.place(after), "expected a class, found a datatype or a mixture of the two");
            return Err(fault.note("an object property leads to a class, and a data property to a datatype"));
        }
        Ok(class)
    }

    fn member(&mut self, class: Class, member: &TermPattern) -> Parsed<Goal> {
        let member = self.element(member)?;
        Ok(Goal::Atom(match class.concept(&Vec::new(), self.lowerer.kb) {
            Some(concept) => Atom::Fixed(Pattern::Member(concept, member)),
            None => Atom::Member(class, member),
        }))
    }

    pub fn expect_terms(&self, terms: &[&TermPattern], near: &NamedNode, within: &Descriptions<'_>) -> Parsed<()> {
        if terms.iter().any(|term| within.has(term)) {
            return Err(self.outline.unsupported(self.place(near), "a class expression in the place of an individual"));
        }
        Ok(())
    }

    /// `?s ?p ?o`
    fn wildcard(&mut self, property: &str, ends: Ends<'_>, within: &mut Descriptions<'_>) -> Parsed<Goal> {
        self.expect_terms(&ends, &NamedNode::new_unchecked(""), within)?;
        self.has_wildcard = true;
        let (variable, from, to) = (self.variable(property), self.known_term(ends[0])?, self.known_term(ends[1])?);
        for (term, end) in ends.into_iter().zip([from, to]) {
            if let TermPattern::NamedNode(node) = term
                && (!self.may_be_element(end) || is_standard(node.as_str()))
            {
                self.beyond_wildcards = Some(self.place(node));
            }
        }
        let step = (self.may_be_element(from) && self.may_be_element(to))
            .then_some(Goal::Atom(Atom::Step(variable, from, to)));
        let is_type = Goal::Lookup(Lookup::Is(Argument::Variable(variable), self.standard(RDF, "type")));
        let typed = self.typed(from, to).map(|typed| Goal::All(vec![is_type, typed]));
        let annotated = Goal::Lookup(Lookup::Annotation([from, Argument::Variable(variable), to], Vec::new()));
        Ok(Goal::Any(step.into_iter().chain(typed).chain([annotated]).collect()))
    }

    /// An edge to a named class. That all things are in `owl:Thing` makes no edge.
    pub fn typed(&mut self, from: Argument, to: Argument) -> Option<Goal> {
        let may_be_class =
            if let Argument::Constant(name) = to { self.lowerer.kb.names.is(name, Kind::Class) } else { true };
        let parts =
            || vec![Goal::Lookup(Lookup::OfKind(to, &[Kind::Class])), Goal::Atom(Atom::Member(Class::Named(to), from))];
        (may_be_class && self.may_be_element(from)).then(|| Goal::All(parts()))
    }

    pub fn may_be_element(&self, argument: Argument) -> bool {
        let names = &self.lowerer.kb.names;
        !matches!(argument, Argument::Constant(name) if names.is_entity(name) && !names.is(name, Kind::Individual))
    }

    pub fn plan(&self, goal: Goal, named: &[Variable]) -> Parsed<Plan> {
        let open = Planner::answers(goal.clone(), named.iter().copied());
        let plan = if self.named_only { open.and(Planner::matches(goal)) } else { open };
        plan.map_err(|message| self.outline.fault(self.whole, message))
    }

    fn standard(&mut self, namespace: &str, local: &str) -> Name {
        self.lowerer.kb.names.intern(Term::Iri(&[namespace, local].concat()))
    }
}

/// The leaves of a tree of one binary operator, left to right. The tree may be too deep to recurse over.
pub fn operands<T>(tree: &T, split: fn(&T) -> Option<(&T, &T)>) -> Vec<&T> {
    let (mut leaves, mut pending) = (Vec::new(), vec![tree]);
    while let Some(node) = pending.pop() {
        match split(node) {
            Some((left, right)) => pending.extend([right, left]),
            None => leaves.push(node),
        }
    }
    leaves
}
