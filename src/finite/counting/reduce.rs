//! Axioms as two kinds of statement: that a concept is empty, and that a term is in one. What has no such form is left out.

use itertools::Itertools;

use crate::finite::weaken::with_literals;
use crate::logic::{Axiom, Characteristic, Concept, ConceptNode, Expressions, KnowledgeBase, Part, Role, RoleNode};

/// A consequence of `axioms` with no negation, whose leaves are `C SubClassOf Nothing` and `C(a)`.
pub fn reduced(kb: &mut KnowledgeBase, axioms: &[Axiom]) -> Axiom {
    with_literals(&Axiom::And(axioms.to_vec()), true, &mut |leaf, truth| literal(kb, leaf, truth))
}

fn literal(kb: &mut KnowledgeBase, leaf: &Axiom, truth: bool) -> Axiom {
    let is_data = |part| match part {
        Part::Role(role) => matches!(kb.expressions[role], RoleNode::DataProperty(_) | RoleNode::UniversalData),
        Part::Element(name) => kb.names.is_literal(name),
        Part::Concept(_) => false,
    };
    let roles = leaf.operands().into_iter().filter(|part| matches!(part, Part::Role(_)));
    if kb.expressions.within(roles).any(is_data) {
        return Axiom::TRUE;
    }
    let expressions = &mut kb.expressions;
    let members = match *leaf {
        Axiom::Member(concept, name) => vec![(concept, name)],
        Axiom::Related(role, from, to) => {
            let end = expressions.nominal(to);
            vec![(expressions.concept(ConceptNode::Some(role, end)), from)]
        }
        Axiom::Same(ref names) => {
            names.iter().tuple_windows().map(|(&one, &other)| (expressions.nominal(one), other)).collect()
        }
        Axiom::Distinct(ref names) => {
            let apart = |place: usize| {
                let earlier = expressions.concept(ConceptNode::OneOf(names[..place].to_vec()));
                (expressions.not(earlier), names[place])
            };
            (1..names.len()).map(apart).collect()
        }
        _ => {
            return match offenders(expressions, leaf) {
                Some(offenders) if truth => Axiom::SubClass(offenders, expressions.constant(false)),
                Some(offenders) => Axiom::Member(offenders, kb.names.fresh_variable()),
                None => Axiom::TRUE,
            };
        }
    };
    let member = |(concept, name)| Axiom::Member(if truth { concept } else { expressions.not(concept) }, name);
    Axiom::junction(truth, members.into_iter().map(member))
}

/// The elements at which an axiom fails.
fn offenders(expressions: &mut Expressions, axiom: &Axiom) -> Option<Concept> {
    let thing = expressions.constant(true);
    let having = |it: &mut Expressions, count, role: RoleNode| {
        let role = it.role(role);
        it.concept(ConceptNode::AtLeast(count, role, thing))
    };
    let node = |it: &Expressions, role: Role| it[role].clone();
    let parts = match *axiom {
        Axiom::SubClass(sub, sup) => vec![expressions.without(sub, sup)],
        Axiom::Equivalent(ref all) => {
            all.iter().circular_tuple_windows().map(|(&a, &b)| expressions.without(a, b)).collect()
        }
        Axiom::Disjoint(ref all) => {
            all.iter().copied().array_combinations::<2>().map(|both| expressions.and(both)).collect()
        }
        Axiom::SubRole(sub, sup) if expressions.is_single_step(sub) => {
            vec![having(expressions, 1, RoleNode::Difference(sub, sup))]
        }
        Axiom::EquivalentRoles(ref all) => all
            .iter()
            .circular_tuple_windows()
            .map(|(&a, &b)| having(expressions, 1, RoleNode::Difference(a, b)))
            .collect(),
        Axiom::DisjointRoles(ref all) => all
            .iter()
            .copied()
            .combinations(2)
            .map(|both| having(expressions, 1, RoleNode::Intersection(both)))
            .collect(),
        Axiom::Domain(role, concept) | Axiom::Range(role, concept) => {
            let way =
                if matches!(axiom, Axiom::Domain(..)) { node(expressions, role) } else { RoleNode::Inverse(role) };
            let ends = having(expressions, 1, way);
            vec![expressions.without(ends, concept)]
        }
        Axiom::Characteristic(characteristic, role) => {
            let (back, looped) =
                (expressions.role(RoleNode::Inverse(role)), expressions.concept(ConceptNode::HasSelf(role)));
            vec![match characteristic {
                Characteristic::Functional => expressions.concept(ConceptNode::AtLeast(2, role, thing)),
                Characteristic::InverseFunctional => expressions.concept(ConceptNode::AtLeast(2, back, thing)),
                Characteristic::Symmetric => having(expressions, 1, RoleNode::Difference(role, back)),
                Characteristic::Asymmetric => having(expressions, 1, RoleNode::Intersection(vec![role, back])),
                Characteristic::Reflexive => expressions.not(looped),
                Characteristic::Irreflexive => looped,
                Characteristic::Transitive => return None,
            }]
        }
        _ => return None,
    };
    Some(expressions.or(parts))
}
