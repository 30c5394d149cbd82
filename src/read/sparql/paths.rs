//! From property paths to goals. A *walk*, which has only object and data properties, is one atom for the engine.

use std::sync::Arc;

use itertools::Itertools;
use spargebra::algebra::PropertyPathExpression as Path;
use spargebra::term::{NamedNode, TermPattern};

use super::classes::Descriptions;
use super::terms::Translator;
use super::triples::{Ends, operands};
use super::words::{Word, word};
use crate::algebra::{Atom, Goal, Lookup};
use crate::logic::{Argument, Kind, Name, Pattern, Role, RoleNode};
use crate::read::kb::lower::Target;
use crate::read::kb::parser::Parsed;
use crate::read::kb::syntax::{Expr, Node, Repetition};

impl Translator<'_> {
    pub fn path(&mut self, path: &Path, ends: Ends<'_>, within: &mut Descriptions<'_>) -> Parsed<Goal> {
        let (inner, repetition) = match path {
            Path::NamedNode(predicate) => return self.triple(predicate, ends, within),
            Path::ZeroOrMore(inner) | Path::OneOrMore(inner) | Path::ZeroOrOne(inner)
                if let Some(kinds) = self.ordered_by(inner) =>
            {
                if matches!(path, Path::OneOrMore(_)) || self.has_end_among(kinds, ends, within)? {
                    return self.path(inner, ends, within);
                }
                (inner, Repetition::Optional)
            }
            _ if !self.splits(path) && self.is_walk(path)? => {
                self.expect_terms(&ends, &NamedNode::new_unchecked(""), within)?;
                return self.walk(path, ends);
            }
            Path::Reverse(inner) => return self.path(inner, [ends[1], ends[0]], within),
            Path::Alternative(..) => {
                return alternatives(path)
                    .into_iter()
                    .map(|it| self.path(it, ends, within))
                    .try_collect()
                    .map(Goal::Any);
            }
            Path::Sequence(..) => {
                let steps = sequence(path);
                let stops = (1..steps.len()).map(|_| self.fresh().1).collect_vec();
                let legs = [ends[0]].into_iter().chain(&stops).chain([ends[1]]).tuple_windows();
                let goals = steps.into_iter().zip(legs).map(|(step, (from, to))| self.path(step, [from, to], within));
                return goals.try_collect().map(Goal::All);
            }
            Path::NegatedPropertySet(excluded) => {
                self.expect_terms(&ends, &NamedNode::new_unchecked(""), within)?;
                return self.all_but(path, excluded, ends);
            }
            Path::ZeroOrMore(inner) => (inner, Repetition::Star),
            Path::OneOrMore(inner) => (inner, Repetition::Plus),
            Path::ZeroOrOne(inner) => (inner, Repetition::Optional),
        };
        self.expect_terms(&ends, &NamedNode::new_unchecked(""), within)?;
        self.closure(inner, repetition, ends, within)
    }

    /// The kinds of name among which a step is reflexive and transitive as it is.
    fn ordered_by(&self, step: &Path) -> Option<&'static [Kind]> {
        let Path::NamedNode(predicate) = step else { return None };
        match word(predicate)? {
            _ if self.stated_as(predicate).is_some() => None,
            Word::SubClassOf | Word::EquivalentClass => Some(&[Kind::Class]),
            Word::SubPropertyOf | Word::EquivalentProperty => Some(&[Kind::ObjectProperty, Kind::DataProperty]),
            _ => None,
        }
    }

    fn has_end_among(&mut self, kinds: &[Kind], ends: Ends<'_>, within: &Descriptions<'_>) -> Parsed<bool> {
        for end in ends {
            if let TermPattern::NamedNode(node) = end {
                let name = self.name(node, kinds)?;
                let names = &self.lowerer.kb.names;
                if !names.is_entity(name) && !self.is_annotated(name) || kinds.iter().any(|&it| names.is(name, it)) {
                    return Ok(true);
                }
            }
        }
        Ok(ends.iter().any(|end| within.has(end)))
    }

    /// Whether a path must be taken apart, to bind its stops to names or to count its matches.
    fn splits(&self, path: &Path) -> bool {
        self.named_only || self.counts && matches!(path, Path::Alternative(..) | Path::Sequence(..) | Path::Reverse(_))
    }

    /// Repeats a step among names. Only the branches that are walks pass through unnamed elements, or end in one.
    fn closure(
        &mut self,
        inner: &Path,
        repetition: Repetition,
        ends: Ends<'_>,
        within: &mut Descriptions<'_>,
    ) -> Parsed<Goal> {
        let [(from, start), (to, end)] = [self.fresh(), self.fresh()];
        self.named.extend([from, to].map(|end| self.name_of(end).to_owned()));
        let (walk, mut others) = self.walks_among(inner, [&start, &end], within)?;
        let walk = walk
            .map(|role| if repetition == Repetition::Optional { role } else { self.lowerer.kb.expressions.plus(role) });
        let along = |role, from, to| Goal::Atom(Atom::Fixed(Pattern::Path(role, from, to)));
        others.extend(walk.map(|role| along(role, Argument::Variable(from), Argument::Variable(to))));
        let step = Arc::new(self.plan(Goal::Any(others), &[from, to])?);
        let repeat = |repetition, ends| {
            Goal::Lookup(Lookup::Closure { step: step.clone(), between: [from, to], repetition, ends })
        };

        let ends = [self.known_term(ends[0])?, self.known_term(ends[1])?];
        let hidden = ends.map(|end| matches!(end, Argument::Variable(it) if !self.named.contains(self.name_of(it))));
        let mut branches = vec![repeat(repetition, ends)];
        if self.named_only || self.counts || hidden == [false; 2] {
            return Ok(Goal::Any(branches));
        }
        let identity =
            (repetition != Repetition::Plus).then(|| self.lowerer.kb.expressions.role(RoleNode::Sequence(Vec::new())));
        branches.extend(walk.into_iter().chain(identity).map(|role| along(role, ends[0], ends[1])));
        if let Some(role) = walk.filter(|_| repetition != Repetition::Optional) {
            let [first, last] = [self.fresh().0, self.fresh().0].map(Argument::Variable);
            let (lead, tail, star) =
                (along(role, ends[0], first), along(role, last, ends[1]), |ends| repeat(Repetition::Star, ends));
            branches.extend(hidden[0].then(|| Goal::All(vec![lead.clone(), star([first, ends[1]])])));
            branches.extend(hidden[1].then(|| Goal::All(vec![star([ends[0], last]), tail.clone()])));
            branches.extend((hidden == [true; 2]).then(|| Goal::All(vec![lead, star([first, last]), tail])));
        }
        Ok(Goal::Any(branches))
    }

    /// The union of those branches of a path that are walks, and the others.
    fn walks_among(
        &mut self,
        path: &Path,
        ends: Ends<'_>,
        within: &mut Descriptions<'_>,
    ) -> Parsed<(Option<Role>, Vec<Goal>)> {
        let (step, from) = (self.path(path, ends, within)?, self.term(ends[0])?);
        let (expressions, mut roles, mut others) = (&mut self.lowerer.kb.expressions, Vec::new(), Vec::new());
        for branch in step.branches() {
            match branch.pattern().filter(|_| !self.named_only) {
                Some(Pattern::Path(role, start, _)) if start == from => roles.push(role),
                Some(Pattern::Path(role, ..)) => roles.push(expressions.role(RoleNode::Inverse(role))),
                _ => others.push(branch),
            }
        }
        Ok(((!roles.is_empty()).then(|| expressions.role(RoleNode::Union(roles))), others))
    }

    /// `!(p | q)`
    fn all_but(&mut self, path: &Path, excluded: &[NamedNode], ends: Ends<'_>) -> Parsed<Goal> {
        let (from, to) = (self.known_term(ends[0])?, self.known_term(ends[1])?);
        let (names, has_types, has_annotations) = self.let_through(excluded)?;
        let walk = (self.may_be_element(from) && self.may_be_element(to)).then(|| self.walk(path, ends)).transpose()?;
        let typed = self.typed(from, to).filter(|_| has_types);
        let annotated =
            has_annotations.then(|| Lookup::Annotation([from, Argument::Variable(self.fresh().0), to], names));
        Ok(Goal::Any(walk.into_iter().chain(typed).chain(annotated.map(Goal::Lookup)).collect()))
    }

    /// The names of a negated set, and whether any type and any annotation passes it.
    fn let_through(&mut self, excluded: &[NamedNode]) -> Parsed<(Vec<Name>, bool, bool)> {
        let kinds = [Kind::ObjectProperty, Kind::DataProperty, Kind::AnnotationProperty];
        let names: Vec<_> = excluded.iter().map(|node| self.name(node, &kinds)).try_collect()?;
        let kb = &self.lowerer.kb;
        let has_types =
            !excluded.iter().any(|it| word(it) == Some(Word::Type)) && kb.names.of_kind(Kind::Class).next().is_some();
        let has_annotations = kb.annotations.iter().any(|fact| !names.contains(&fact.predicate));
        Ok((names, has_types, has_annotations))
    }

    /// Whether every step of a path is along an object or a data property.
    fn is_walk(&mut self, path: &Path) -> Parsed<bool> {
        let mut pending = vec![path];
        while let Some(path) = pending.pop() {
            match path {
                Path::NamedNode(it) if word(it).is_some() || self.annotation_property(it)?.is_some() => {
                    return Ok(false);
                }
                Path::NegatedPropertySet(it) if !matches!(self.let_through(it)?, (_, false, false)) => {
                    return Ok(false);
                }
                Path::NamedNode(_) | Path::NegatedPropertySet(_) => {}
                Path::Reverse(it) | Path::ZeroOrMore(it) | Path::OneOrMore(it) | Path::ZeroOrOne(it) => {
                    pending.push(it)
                }
                Path::Sequence(left, right) | Path::Alternative(left, right) => pending.extend([&**left, right]),
            }
        }
        Ok(true)
    }

    pub fn walk(&mut self, path: &Path, [from, to]: Ends<'_>) -> Parsed<Goal> {
        let role = self.role(path);
        let role = self.lowerer.role(&role, Target::Either)?;
        Ok(Goal::Atom(Atom::Fixed(Pattern::Path(role, self.element(from)?, self.element(to)?))))
    }

    fn role(&mut self, path: &Path) -> Expr {
        let node = match path {
            Path::NamedNode(property) => return self.expr(property),
            Path::Reverse(inner) => Node::Inverse(Box::new(self.role(inner))),
            Path::ZeroOrMore(inner) => Node::Repeat(Repetition::Star, Box::new(self.role(inner))),
            Path::OneOrMore(inner) => Node::Repeat(Repetition::Plus, Box::new(self.role(inner))),
            Path::ZeroOrOne(inner) => Node::Repeat(Repetition::Optional, Box::new(self.role(inner))),
            Path::Sequence(..) => Node::Sequence(sequence(path).into_iter().map(|it| self.role(it)).collect()),
            Path::Alternative(..) => Node::Union(alternatives(path).into_iter().map(|it| self.role(it)).collect()),
            Path::NegatedPropertySet(excluded) => Node::AllBut(excluded.iter().map(|it| self.expr(it)).collect()),
        };
        node.at(self.whole)
    }
}

fn sequence(path: &Path) -> Vec<&Path> {
    operands(path, |path| if let Path::Sequence(left, right) = path { Some((left, right)) } else { None })
}

fn alternatives(path: &Path) -> Vec<&Path> {
    operands(path, |path| if let Path::Alternative(left, right) = path { Some((left, right)) } else { None })
}
