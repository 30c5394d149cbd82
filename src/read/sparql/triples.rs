//! From triple patterns and unions to goals.

use itertools::Itertools;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern};

use super::classes::Descriptions;
use super::regroup::Names;
use super::terms::Translator;
use super::words::word;
use crate::algebra::{Atom, Class, Goal, Lookup, Plan, Planner};
use crate::logic::vocabulary::RDF;
use crate::logic::{Argument, Kind, Name, Term, Variable};
use crate::read::kb::lexicon::is_standard;
use crate::read::kb::parser::Parsed;

pub type Ends<'t> = [&'t TermPattern; 2];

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

    pub fn standard(&mut self, namespace: &str, local: &str) -> Name {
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
