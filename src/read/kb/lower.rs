//! From the syntax tree to concepts, roles and data ranges.

use super::entities::Lowerer;
use super::parser::{AXIOMS_IN_BRACKETS, Parsed};
use super::sorts::one;
use super::syntax::{Expr, Joiner, Node, Quantifier, Repetition, Summand};
use crate::logic::{
    Comparison, Concept, ConceptNode, DataRange, DataRangeNode, FeaturePath, Kind, Operand, Role, RoleNode,
};

/// What a role leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Individuals,
    Values,
    /// The path of a query, which may pass through either at any step.
    Either,
}

impl Target {
    /// The target of the steps before the last.
    fn on_the_way(self) -> Self {
        if self == Self::Either { self } else { Self::Individuals }
    }
}

impl Lowerer<'_> {
    /// Whether `roles` lead to values or to individuals, given that they lead into `sets`.
    pub fn target(&self, roles: &[Expr], sets: &[Expr]) -> Parsed<Target> {
        match self.sorts().are_data(roles, sets) {
            Ok(true) => Ok(Target::Values),
            Ok(false) => Ok(Target::Individuals),
            Err(name) => {
                let name = self.show(name);
                let message = format!("{name} is both an object and a data property, and nothing here tells which");
                Err(self.fault(roles[0].span, message))
            }
        }
    }

    pub fn all<T>(&mut self, parts: &[Expr], lower: impl Fn(&mut Self, &Expr) -> Parsed<T>) -> Parsed<Vec<T>> {
        parts.iter().map(|part| lower(self, part)).collect()
    }

    pub fn concept(&mut self, expr: &Expr) -> Parsed<Concept> {
        let node = match &expr.node {
            &Node::Name(reference) => ConceptNode::Class(self.class(reference, expr.span)?),
            Node::Thing => ConceptNode::Thing,
            Node::Nothing => ConceptNode::Nothing,
            Node::Set(members) => ConceptNode::OneOf(self.all(members, Self::individual)?),
            Node::Not(inner) => ConceptNode::Not(self.concept(inner)?),
            Node::And(Joiner::Comma, _) => {
                let note = format!("`and` joins concepts, and a comma assertions; {AXIOMS_IN_BRACKETS}");
                return Err(self.expected("a concept", expr).note(note));
            }
            Node::And(_, parts) => ConceptNode::And(self.all(parts, Self::concept)?),
            Node::Or(_, parts) => ConceptNode::Or(self.all(parts, Self::concept)?),
            Node::Restriction(quantifier, role, filler) => {
                return self.restriction(*quantifier, role, filler.as_deref());
            }
            Node::HasSelf(role) => ConceptNode::HasSelf(self.step(role, Target::Individuals, "before `Self`")?),
            Node::Holds(left, comparator, right) => ConceptNode::Holds(Box::new(Comparison {
                left: self.sum(left)?,
                comparator: *comparator,
                right: self.sum(right)?,
            })),
            Node::Member(_) | Node::Related(_) => {
                return Err(self.expected("a concept", expr).note(AXIOMS_IN_BRACKETS));
            }
            _ => return Err(self.expected("a concept", expr)),
        };
        Ok(self.kb.expressions.concept(node))
    }

    fn restriction(&mut self, quantifier: Quantifier, role: &Expr, filler: Option<&Expr>) -> Parsed<Concept> {
        let counts = !matches!(quantifier, Quantifier::Some | Quantifier::Only);
        let target = self.target(one(role), filler.map_or(&[], one))?;
        let path =
            if counts { self.step(role, target, "in a counting restriction")? } else { self.role(role, target)? };
        if target == Target::Individuals {
            let filler = filler.map(|filler| self.concept(filler)).transpose()?;
            let filler = filler.unwrap_or_else(|| self.kb.expressions.concept(ConceptNode::Thing));
            return Ok(self.quantify(quantifier, path, filler));
        }

        let range = filler.map(|filler| self.range(filler)).transpose()?;
        let expressions = &mut self.kb.expressions;
        let range = range.unwrap_or_else(|| expressions.range(DataRangeNode::Any));
        match expressions[path].clone() {
            _ if expressions.is_single_step(path) => Ok(self.quantify_values(quantifier, path, range)),
            // `r/g some D` is `r some (g some D)`.
            RoleNode::Sequence(ref steps)
                if let Some((&last, way)) = steps.split_last()
                    && expressions.is_single_step(last) =>
            {
                let way = self.joined(way.to_vec(), RoleNode::Sequence);
                let inner = self.quantify_values(quantifier, last, range);
                Ok(self.quantify(quantifier, way, inner))
            }
            _ => Err(self.expected("a path whose last step alone leads to data values", role)),
        }
    }

    fn quantify(&mut self, quantifier: Quantifier, role: Role, filler: Concept) -> Concept {
        let node = match quantifier {
            Quantifier::Some => ConceptNode::Some(role, filler),
            Quantifier::Only => ConceptNode::Only(role, filler),
            Quantifier::Min(count) => ConceptNode::AtLeast(count, role, filler),
            Quantifier::Max(count) => ConceptNode::AtMost(count, role, filler),
            Quantifier::Exactly(count) => {
                ConceptNode::And(bounds(count).map(|b| self.quantify(b, role, filler)).into())
            }
        };
        self.kb.expressions.concept(node)
    }

    fn quantify_values(&mut self, quantifier: Quantifier, role: Role, range: DataRange) -> Concept {
        let node = match quantifier {
            Quantifier::Some => ConceptNode::SomeValue(role, range),
            Quantifier::Only => ConceptNode::OnlyValues(role, range),
            Quantifier::Min(count) => ConceptNode::AtLeastValues(count, role, range),
            Quantifier::Max(count) => ConceptNode::AtMostValues(count, role, range),
            Quantifier::Exactly(count) => {
                ConceptNode::And(bounds(count).map(|bound| self.quantify_values(bound, role, range)).into())
            }
        };
        self.kb.expressions.concept(node)
    }

    fn sum(&mut self, summands: &[Summand]) -> Parsed<Vec<Operand>> {
        let operand = |&Summand { negated, ref parts }| match &parts[..] {
            [constant @ Expr { node: Node::Literal(_), .. }] => {
                Ok(Operand::Constant { negated, literal: self.value(constant)? })
            }
            _ => Ok(Operand::Path { negated, path: self.feature_path(parts)? }),
        };
        summands.iter().map(operand).collect()
    }

    pub fn feature_path(&mut self, path: &[Expr]) -> Parsed<FeaturePath> {
        let mut property = |expr: &Expr, kind| match expr.node {
            Node::Name(reference) => self.property(reference, expr.span, kind),
            _ => Err(self.expected("the name of a property", expr)),
        };
        let (steps, feature) = path.split_at(path.len() - 1);
        let steps = steps.iter().map(|step| property(step, Kind::ObjectProperty)).collect::<Parsed<_>>()?;
        Ok(FeaturePath { steps, feature: property(&feature[0], Kind::DataProperty)? })
    }

    pub fn range(&mut self, expr: &Expr) -> Parsed<DataRange> {
        let node = match &expr.node {
            Node::Name(_) => {
                let datatype = self.datatype(expr)?;
                if self.is_any_literal(datatype) { DataRangeNode::Any } else { DataRangeNode::Datatype(datatype) }
            }
            Node::Facets(datatype, facets) => {
                let datatype = self.datatype(datatype)?;
                let facets = facets.iter().map(|(facet, bound)| Ok((*facet, self.value(bound)?)));
                DataRangeNode::Restriction(datatype, facets.collect::<Parsed<_>>()?)
            }
            Node::Set(members) => DataRangeNode::OneOf(self.all(members, Self::value)?),
            Node::Not(inner) => DataRangeNode::Not(self.range(inner)?),
            Node::And(Joiner::Word | Joiner::Symbol, parts) => DataRangeNode::And(self.all(parts, Self::range)?),
            Node::Or(_, parts) => DataRangeNode::Or(self.all(parts, Self::range)?),
            _ => return Err(self.expected("a data range such as `xsd:integer`", expr)),
        };
        Ok(self.kb.expressions.range(node))
    }

    pub fn role(&mut self, expr: &Expr, target: Target) -> Parsed<Role> {
        let leads_to_individuals = match expr.node {
            Node::Pairs(_) => !self.assigns_values,
            ref other => {
                matches!(other, Node::Top { data: false } | Node::Test(_) | Node::Inverse(_) | Node::Repeat(..))
            }
        };
        let node = match &expr.node {
            _ if leads_to_individuals && target == Target::Values => {
                return Err(self.expected("a data property", expr));
            }
            &Node::Name(reference) => match target {
                Target::Individuals => RoleNode::Property(self.property(reference, expr.span, Kind::ObjectProperty)?),
                Target::Values => RoleNode::DataProperty(self.property(reference, expr.span, Kind::DataProperty)?),
                Target::Either => self.any_property(reference, expr.span)?,
            },
            Node::Top { data: false } => RoleNode::Universal,
            Node::Top { data: true } if target != Target::Individuals => RoleNode::UniversalData,
            Node::Top { .. } => return Err(self.expected("an object property", expr)),
            Node::Bottom { .. } => RoleNode::Union(Vec::new()),
            Node::Set(members) if members.is_empty() => RoleNode::Union(Vec::new()),
            Node::Pairs(pairs) => {
                let end = if target == Target::Values { Self::value } else { Self::individual };
                let pairs = pairs.iter().map(|[from, to]| Ok((self.individual(from)?, end(self, to)?)));
                RoleNode::Pairs(pairs.collect::<Parsed<_>>()?)
            }
            Node::Test(set) if target == Target::Either && self.target(&[], one(set))? == Target::Values => {
                RoleNode::ValueTest(self.range(set)?)
            }
            Node::Test(concept) => {
                let assigns_values = std::mem::take(&mut self.assigns_values);
                let concept = self.concept(concept)?;
                self.assigns_values = assigns_values;
                RoleNode::Test(concept)
            }
            Node::Inverse(inner) => RoleNode::Inverse(self.role(inner, target)?),
            Node::Repeat(repetition, inner) => {
                let inner = self.role(inner, target)?;
                match repetition {
                    Repetition::Star => RoleNode::Star(inner),
                    Repetition::Plus => return Ok(self.kb.expressions.plus(inner)),
                    Repetition::Optional => return Ok(self.kb.expressions.optional(inner)),
                }
            }
            Node::Union(parts) | Node::Or(Joiner::Symbol, parts) => {
                RoleNode::Union(self.all(parts, |this, part| this.role(part, target))?)
            }
            Node::Sequence(parts) if let Some((last, before)) = parts.split_last() => {
                let mut steps = self.all(before, |this, part| this.role(part, target.on_the_way()))?;
                steps.push(self.role(last, target)?);
                RoleNode::Sequence(steps)
            }
            Node::And(Joiner::Symbol, kept) => return self.meet(kept, &[], target),
            Node::Meet(kept, removed) => return self.meet(kept, removed, target),
            Node::AllBut(excluded) => self.other_properties(excluded)?,
            _ => return Err(self.expected("a role", expr)),
        };
        Ok(self.kb.expressions.role(node))
    }

    fn meet(&mut self, kept: &[Expr], removed: &[Expr], target: Target) -> Parsed<Role> {
        let step = |this: &mut Self, part: &Expr| this.step(part, target, "beside `&` or `\\`");
        let (kept, removed) = (self.all(kept, step)?, self.all(removed, step)?);
        let kept = self.joined(kept, RoleNode::Intersection);
        if removed.is_empty() {
            return Ok(kept);
        }
        let removed = self.joined(removed, RoleNode::Union);
        Ok(self.kb.expressions.role(RoleNode::Difference(kept, removed)))
    }

    fn joined(&mut self, parts: Vec<Role>, join: fn(Vec<Role>) -> RoleNode) -> Role {
        if let [only] = parts[..] { only } else { self.kb.expressions.role(join(parts)) }
    }

    /// A role that must be a single step, because of the `place` where it stands.
    pub fn step(&mut self, expr: &Expr, target: Target, place: &str) -> Parsed<Role> {
        let role = self.role(expr, target)?;
        if self.kb.expressions.is_single_step(role) {
            return Ok(role);
        }
        let note = "a single step is made of names and pairs with `^`, `|`, `&` and `\\`, and tests at either end";
        Err(self.expected(&format!("a single step {place}"), expr).note(note))
    }
}

fn bounds(count: u64) -> [Quantifier; 2] {
    [Quantifier::Min(count), Quantifier::Max(count)]
}
