//! Definitions as axioms. A name that only helps a formula to hold need only imply its meaning, and one that only
//! hinders it need only follow from it. Either half is far cheaper for the automata than both.

use indexmap::IndexSet;

use super::{Definitions, Meaning};
use crate::logic::{
    Axiom, Characteristic, ConceptNode, Expressions, Extent, KnowledgeBase, Part, Predicate, RoleNode, Signature,
};

/// A part, and whether more members can only make the whole true.
type Use = (Part, bool);

/// Adds the halves of the definitions that `axioms` need.
pub fn add_definitions(kb: &mut KnowledgeBase, definitions: &Definitions, axioms: &mut Vec<Axiom>) {
    let (mut uses, mut next) = (IndexSet::<Use>::new(), 0);
    for axiom in &*axioms {
        add_formula(&mut kb.expressions, axiom, true, &mut uses);
    }
    while let Some(&(part, helps)) = uses.get_index(next) {
        next += 1;
        uses.extend(operands(&kb.expressions, (part, helps)));
        let predicate = match part {
            Part::Concept(concept) => match kb.expressions[concept] {
                ConceptNode::Class(name) => Predicate::Class(name),
                ConceptNode::Holds(_) => {
                    let mut signature = Signature::default();
                    signature.add_part(kb, part);
                    add_both_ways(&mut kb.expressions, signature.compared, &mut uses);
                    continue;
                }
                _ => continue,
            },
            Part::Role(role) if let RoleNode::Property(name) = kb.expressions[role] => Predicate::Property(name),
            Part::Role(role) if let RoleNode::DataProperty(name) = kb.expressions[role] => {
                Predicate::DataProperty(name)
            }
            _ => continue,
        };
        let Some(meaning) = definitions.get(&predicate) else { continue };
        let named = predicate.extent(&mut kb.expressions);
        let [none, all] =
            [false, true].map(|truth| inclusion(named, Extent::Members(kb.expressions.constant(truth)), !truth));
        axioms.push(match meaning {
            &Meaning::Extent(extent) => {
                uses.insert((extent.into(), helps));
                inclusion(named, extent, helps)
            }
            Meaning::Flag(formula) => {
                add_formula(&mut kb.expressions, formula, helps, &mut uses);
                Axiom::any(if helps { [formula.clone(), none] } else { [formula.clone().negated(), all] })
            }
            Meaning::Choice => Axiom::any([none, all]),
        });
    }
}

/// That `one` lies inside `other`, or the other way round.
fn inclusion(one: Extent, other: Extent, is_inside: bool) -> Axiom {
    match if is_inside { (one, other) } else { (other, one) } {
        (Extent::Members(sub), Extent::Members(sup)) => Axiom::SubClass(sub, sup),
        (Extent::Pairs(sub), Extent::Pairs(sup)) => Axiom::SubRole(sub, sup),
        _ => Axiom::TRUE,
    }
}

fn add_formula(expressions: &mut Expressions, formula: &Axiom, helps: bool, uses: &mut IndexSet<Use>) {
    use Characteristic::{Reflexive, Symmetric, Transitive};
    match formula {
        Axiom::Not(inner) => add_formula(expressions, inner, !helps, uses),
        Axiom::And(parts) | Axiom::Or(parts) => {
            parts.iter().for_each(|part| add_formula(expressions, part, helps, uses))
        }
        Axiom::Key(_, paths) => add_both_ways(expressions, paths.iter().flat_map(|path| path.properties()), uses),
        _ => {}
    }
    for (place, operand) in formula.operands().into_iter().enumerate() {
        let ways: &[bool] = match formula {
            Axiom::Equivalent(_) | Axiom::EquivalentRoles(_) | Axiom::Characteristic(Transitive | Symmetric, _) => {
                &[true, false]
            }
            Axiom::Member(..) | Axiom::Related(..) | Axiom::Characteristic(Reflexive, _) => &[helps],
            Axiom::SubClass(..) | Axiom::SubRole(..) | Axiom::Domain(..) | Axiom::Range(..) if place == 1 => &[helps],
            _ => &[!helps],
        };
        uses.extend(ways.iter().map(|&helps| (operand, helps)));
    }
}

fn add_both_ways(expressions: &mut Expressions, all: impl IntoIterator<Item = Predicate>, uses: &mut IndexSet<Use>) {
    for property in all {
        uses.extend([true, false].map(|helps| (property.extent(expressions).into(), helps)));
    }
}

pub fn operands(expressions: &Expressions, (part, helps): Use) -> impl Iterator<Item = Use> {
    let all = expressions.operands(part).into_iter().enumerate();
    all.map(move |(place, operand)| (operand, helps != reverses(expressions, part, place)))
}

/// Whether `part` shrinks as its operand at this place grows.
fn reverses(expressions: &Expressions, part: Part, place: usize) -> bool {
    match part {
        Part::Concept(concept) => match expressions[concept] {
            ConceptNode::Not(_) | ConceptNode::AtMost(..) | ConceptNode::AtMostValues(..) => true,
            ConceptNode::Only(..) | ConceptNode::OnlyValues(..) => place == 0,
            _ => false,
        },
        Part::Role(role) => matches!(expressions[role], RoleNode::Difference(..)) && place == 1,
        Part::Element(_) => false,
    }
}
