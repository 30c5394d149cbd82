//! Consequences of some axioms that the automata accept, where they do not accept the axioms.
//!
//! A database may count along a transitive role, or take pairs away from one. With no bound on the models that is
//! undecidable, so the chains are stated only of the walks that begin or end at a term.

use itertools::Itertools;

use crate::logic::{
    Axiom, Characteristic, ConceptNode, Extent, KnowledgeBase, Part, Predicate, Replacements, Role, RoleNode,
    Signature, Substitution,
};

/// The most terms for which a chain is stated.
const MOST_TERMS: usize = 32;

/// `formula`, or its negation, with each leaf replaced by what `literal` makes of it being true or false.
pub fn with_literals(formula: &Axiom, truth: bool, literal: &mut impl FnMut(&Axiom, bool) -> Axiom) -> Axiom {
    match formula {
        Axiom::Not(inner) => with_literals(inner, !truth, literal),
        Axiom::And(parts) | Axiom::Or(parts) => {
            let parts = parts.iter().map(|part| with_literals(part, truth, literal)).collect_vec();
            Axiom::junction(matches!(formula, Axiom::And(_)) == truth, parts)
        }
        leaf => literal(leaf, truth),
    }
}

/// Every model of `axioms` is one of these too, given a meaning for their new names.
pub fn weakened(kb: &mut KnowledgeBase, axioms: &[Axiom]) -> Vec<Axiom> {
    let functional = axioms.iter().filter_map(|axiom| match *axiom {
        Axiom::Characteristic(Characteristic::Functional, role) => match kb.expressions[role] {
            RoleNode::Property(name) => Some(Predicate::Property(name)),
            RoleNode::DataProperty(name) => Some(Predicate::DataProperty(name)),
            _ => None,
        },
        _ => None,
    });
    let functional = functional.collect_vec();
    let axioms = without_loose_comparisons(kb, axioms, &functional);
    let mut denied = |leaf: &Axiom, truth| match (leaf, chain(kb, leaf)) {
        (Axiom::Key(_, paths), _)
            if paths.iter().flat_map(|path| path.properties()).any(|it| !functional.contains(&it)) =>
        {
            Axiom::TRUE
        }
        _ if truth => leaf.clone(),
        (_, Some((links, sup))) => denial(kb, &links, sup),
        _ => leaf.clone().negated(),
    };
    let axioms = axioms.iter().flat_map(|axiom| with_literals(axiom, true, &mut denied).conjuncts()).collect_vec();

    let signature = Signature::of(kb, &axioms);
    let terms = signature.variables.iter().chain(&signature.individuals).take(MOST_TERMS);
    let nominals = terms.map(|&term| kb.expressions.nominal(term)).collect_vec();
    let mut stated = |leaf: &Axiom, truth: bool, is_certain: bool| match (leaf, chain(kb, leaf)) {
        _ if !truth => leaf.clone().negated(),
        (Axiom::HasKey(..) | Axiom::DatatypeDefinition(..), _) if !is_certain => Axiom::TRUE,
        (_, Some((links, sup))) => {
            let expressions = &mut kb.expressions;
            let forwards = [expressions.role(RoleNode::Sequence(links)), sup];
            let backwards = forwards.map(|role| expressions.role(RoleNode::Inverse(role)));
            Axiom::all([forwards, backwards].into_iter().cartesian_product(&nominals).map(|(sides, &end)| {
                let [sub, sup] = sides.map(|role| expressions.concept(ConceptNode::Some(role, end)));
                Axiom::SubClass(sub, sup)
            }))
        }
        _ => leaf.clone(),
    };
    let weakened = |axiom: &Axiom| with_literals(axiom, true, &mut |leaf, truth| stated(leaf, truth, leaf == axiom));
    axioms.iter().map(weakened).flat_map(Axiom::conjuncts).collect()
}

/// A comparison along a path that may branch becomes a class of which nothing is known.
fn without_loose_comparisons(kb: &mut KnowledgeBase, axioms: &[Axiom], functional: &[Predicate]) -> Vec<Axiom> {
    let mut classes = Replacements::default();
    for part in Signature::of(kb, axioms).parts {
        let Part::Concept(concept) = part else { continue };
        if let ConceptNode::Holds(_) = kb.expressions[concept] {
            let mut signature = Signature::default();
            signature.add_part(kb, part);
            if signature.compared.iter().any(|property| !functional.contains(property)) {
                let class = Predicate::Class(kb.names.fresh("Holds"));
                classes.insert(Extent::Members(concept), class.extent(&mut kb.expressions));
            }
        }
    }
    let mut substitution = Substitution::new(&mut kb.expressions, &classes, &[]);
    axioms.iter().map(|axiom| substitution.axiom(axiom)).collect()
}

/// The links of a chain, and the role that it implies.
fn chain(kb: &KnowledgeBase, leaf: &Axiom) -> Option<(Vec<Role>, Role)> {
    match *leaf {
        Axiom::Characteristic(Characteristic::Transitive, role) => Some((vec![role; 2], role)),
        Axiom::SubRole(sub, sup) if !kb.expressions.is_single_step(sub) => match &kb.expressions[sub] {
            RoleNode::Sequence(links) => Some((links.clone(), sup)),
            _ => Some((vec![sub], sup)),
        },
        _ => None,
    }
}

/// A walk along the links, whose ends `sup` does not join.
fn denial(kb: &mut KnowledgeBase, links: &[Role], sup: Role) -> Axiom {
    let stops = (0..=links.len()).map(|_| kb.names.fresh_variable()).collect_vec();
    let walk =
        links.iter().zip(stops.iter().tuple_windows()).map(|(&link, (&from, &to))| Axiom::Related(link, from, to));
    Axiom::all(walk.chain([Axiom::Related(sup, stops[0], stops[links.len()]).negated()]))
}
