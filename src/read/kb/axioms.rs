//! From the syntax tree to axioms and formulas.

use super::entities::Lowerer;
use super::lower::Target;
use super::parser::Parsed;
use super::sorts::one;
use super::syntax::{Expr, Node, Relation};
use crate::logic::{Axiom, Characteristic, Role, RoleNode};

impl Lowerer<'_> {
    pub fn formula(&mut self, expr: &Expr) -> Parsed<Axiom> {
        Ok(match &expr.node {
            Node::Not(inner) => Axiom::Not(Box::new(self.formula(inner)?)),
            Node::And(_, parts) => Axiom::And(self.all(parts, Self::formula)?),
            Node::Or(_, parts) => Axiom::Or(self.all(parts, Self::formula)?),
            Node::Member(parts) => Axiom::Member(self.concept(&parts[0])?, self.individual(&parts[1])?),
            Node::Related(parts) => match &**parts {
                [role, from, to @ Expr { node: Node::Literal(_), .. }] => {
                    Axiom::Related(self.role(role, Target::Values)?, self.individual(from)?, self.value(to)?)
                }
                [role, from, to] => {
                    Axiom::Related(self.role(role, Target::Individuals)?, self.individual(from)?, self.individual(to)?)
                }
            },
            Node::Same(names) => Axiom::Same(self.all(names, Self::individual)?),
            Node::Distinct(names) => Axiom::Distinct(self.all(names, Self::individual)?),
            Node::Axiom(relation, sides) => self.axiom(*relation, sides)?,
            Node::Characteristic(characteristic, role) => {
                Axiom::Characteristic(*characteristic, self.characterised(*characteristic, role)?)
            }
            Node::Key(concept, paths) => {
                let paths = paths.iter().map(|path| self.feature_path(path)).collect::<Parsed<_>>()?;
                Axiom::Key(self.concept(concept)?, paths)
            }
            Node::HasKey(concept, roles) => {
                let roles = self.all(roles, |this, role| this.any_step(role, "in a key"))?;
                Axiom::HasKey(self.concept(concept)?, roles)
            }
            _ => return Err(self.expected("an assertion such as `A(a)` or an axiom such as `A SubClassOf B`", expr)),
        })
    }

    fn axiom(&mut self, relation: Relation, sides: &[Expr]) -> Parsed<Axiom> {
        let (left, right) = (&sides[0], &sides[1]);
        let are_roles = |this: &Self| this.sorts().are_roles(sides);
        Ok(match relation {
            Relation::SubProperty => self.role_inclusion(sides)?,
            Relation::Included if are_roles(self) => self.role_inclusion(sides)?,
            Relation::SubClass | Relation::Included => Axiom::SubClass(self.concept(left)?, self.concept(right)?),
            Relation::Equivalent if are_roles(self) => Axiom::EquivalentRoles(self.steps(sides, "`EquivalentTo`")?),
            Relation::Equivalent if sides.len() == 2 && self.target(&[], sides)? == Target::Values => {
                Axiom::DatatypeDefinition(self.datatype(left)?, self.range(right)?)
            }
            Relation::Equivalent => Axiom::Equivalent(self.all(sides, Self::concept)?),
            Relation::Disjoint if are_roles(self) => Axiom::DisjointRoles(self.steps(sides, "`DisjointWith`")?),
            Relation::Disjoint => Axiom::Disjoint(self.all(sides, Self::concept)?),
            Relation::Domain => Axiom::Domain(self.any_step(left, "before `Domain`")?, self.concept(right)?),
            Relation::Range => {
                let target = self.target(one(left), one(right))?;
                let role = self.step(left, target, "before `Range`")?;
                match target {
                    Target::Values => Axiom::ValueRange(role, self.range(right)?),
                    _ => Axiom::Range(role, self.concept(right)?),
                }
            }
        })
    }

    fn role_inclusion(&mut self, sides: &[Expr]) -> Parsed<Axiom> {
        let target = self.target(sides, &[])?;
        let sub = self.role(&sides[0], target)?;
        let expressions = &self.kb.expressions;
        let is_step = |&role: &Role| expressions.is_single_step(role);
        let is_test = |&role: &Role| matches!(expressions[role], RoleNode::Test(_));
        let is_chain = matches!(&expressions[sub], RoleNode::Sequence(links)
            if links.iter().any(is_step) && links.iter().all(|link| is_step(link) || is_test(link)));
        match target {
            _ if is_step(&sub) => {}
            Target::Values => return Err(self.expected("a single step under a data property", &sides[0])),
            _ if is_chain => {}
            _ => return Err(self.expected("a single step or a chain such as `r/s` on the left", &sides[0])),
        }
        Ok(Axiom::SubRole(sub, self.step(&sides[1], target, "on the right of an inclusion")?))
    }

    fn characterised(&mut self, characteristic: Characteristic, expr: &Expr) -> Parsed<Role> {
        let place = format!("after `{characteristic:?}`");
        if characteristic == Characteristic::Functional {
            return self.any_step(expr, &place);
        }
        let role = self.step(expr, Target::Individuals, &place)?;
        let mut base = expr;
        while let Node::Inverse(inner) = &base.node {
            base = inner;
        }
        let is_named = matches!(base.node, Node::Name(_) | Node::Top { .. } | Node::Bottom { .. });
        if characteristic == Characteristic::Transitive && !is_named {
            return Err(self.expected(&format!("a property or its inverse {place}"), expr));
        }
        Ok(role)
    }

    /// A single step over object properties or over data properties.
    fn any_step(&mut self, expr: &Expr, place: &str) -> Parsed<Role> {
        self.step(expr, self.target(one(expr), &[])?, place)
    }

    fn steps(&mut self, sides: &[Expr], keyword: &str) -> Parsed<Vec<Role>> {
        let target = self.target(sides, &[])?;
        self.all(sides, |this, side| this.step(side, target, &format!("beside {keyword}")))
    }
}
