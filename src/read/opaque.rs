//! Warnings about datatypes and literals whose values are not known.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::data;
use crate::diagnostic::Diagnostic;
use crate::logic::{
    Axiom, ConceptNode, DataRange, DataRangeNode, Kind, KnowledgeBase, Name, Operand, Origin, Part, Term,
};
use crate::write;

/// How many datatypes the warning names.
const NAMED: usize = 3;

/// One warning for all unknown datatypes and one for all ill-formed literals, among the names from `first_new` on.
pub fn warnings(kb: &KnowledgeBase, first_new: usize, strict: bool) -> Result<Vec<Diagnostic>, Diagnostic> {
    let defined = kb.statements.iter().filter_map(|statement| match statement.axiom {
        Axiom::DatatypeDefinition(name, _) => Some(name),
        _ => None,
    });
    let defined: FxHashSet<Name> = defined.collect();
    let is_opaque = |&name: &Name| match kb.names.term(name) {
        _ if name.index() < first_new => false,
        Term::Literal(literal) => !matches!(data::value(literal), Ok(Some(_))),
        Term::Iri(iri) => !data::is_known(iri) && !defined.contains(&name),
        Term::Blank(_) => false,
    };
    let in_ranges = kb.expressions.ranges().flat_map(|range| names_in(kb, range));
    let mut opaque: FxHashSet<Name> = kb.names.of_kind(Kind::Value).chain(in_ranges).filter(is_opaque).collect();
    if opaque.is_empty() {
        return Ok(Vec::new());
    }

    let stated = kb.statements.iter().flat_map(|it| names_of(kb, &it.axiom).into_iter().map(|name| (name, it.origin)));
    let uses = stated.chain(kb.values.iter().map(|fact| (fact.arguments[1], fact.origin)));
    let uses = uses.filter(|(name, _)| opaque.contains(name)).sorted_by_key(|&(_, origin)| origin).collect_vec();
    let (mut unknown, mut ill_formed) = (IndexMap::<&str, Origin>::new(), Vec::new());
    for (name, origin) in uses.into_iter().filter(|(name, _)| opaque.remove(name)) {
        match kb.names.term(name) {
            Term::Literal(literal) => match data::value(literal) {
                Err(expected) => ill_formed.push((name, origin, expected)),
                Ok(_) => drop(unknown.entry(literal.datatype).or_insert(origin)),
            },
            Term::Iri(iri) => drop(unknown.entry(iri).or_insert(origin)),
            Term::Blank(_) => {}
        }
    }

    let mut warnings = Vec::new();
    if let Some((name, origin, expected)) = ill_formed.first() {
        let message = format!("the literal `{}` is ill-formed: {expected}", write::kb::name(kb, *name));
        let mut fault = Diagnostic::new(message).at_origin(kb, *origin);
        if ill_formed.len() > 1 {
            fault = fault.note(format!("and {} more", ill_formed.len() - 1));
        }
        if strict {
            return Err(fault.note("without `--strict`, it is taken as an unknown value, with a warning"));
        }
        warnings.push(fault.note("taken as an unknown value; `--strict` makes this an error"));
    }
    if let Some((_, &origin)) = unknown.first() {
        let mut list = unknown.keys().take(NAMED).map(|iri| format!("`{}`", write::kb::iri(kb, iri))).join(", ");
        if unknown.len() > NAMED {
            list += &format!(" and {} more", unknown.len() - NAMED);
        }
        let message = format!(
            "the OWL 2 datatype map gives no values to {list}, so such a literal equals no value of a known datatype"
        );
        warnings.push(Diagnostic::new(message).at_origin(kb, origin));
    }
    Ok(warnings)
}

/// The datatypes and literals that a range has, other than in its parts.
fn names_in(kb: &KnowledgeBase, range: DataRange) -> Vec<Name> {
    match kb.expressions[range] {
        DataRangeNode::Datatype(name) | DataRangeNode::Restriction(name, _) => vec![name],
        DataRangeNode::OneOf(ref literals) => literals.clone(),
        _ => Vec::new(),
    }
}

/// The datatypes and literals of an axiom.
fn names_of(kb: &KnowledgeBase, axiom: &Axiom) -> Vec<Name> {
    use ConceptNode::*;
    let own = axiom.leaves().into_iter().filter_map(|leaf| match *leaf {
        Axiom::ValueRange(_, range) | Axiom::DatatypeDefinition(_, range) => Option::Some(range),
        _ => None,
    });
    let (mut names, mut ranges) = (Vec::new(), own.collect_vec());
    for part in kb.expressions.parts_of(axiom) {
        match part {
            Part::Element(name) if kb.names.is(name, Kind::Value) => names.push(name),
            Part::Concept(concept) => match kb.expressions[concept] {
                SomeValue(_, range) | OnlyValues(_, range) => ranges.push(range),
                AtLeastValues(_, _, range) | AtMostValues(_, _, range) => ranges.push(range),
                Holds(ref comparison) => {
                    for operand in comparison.left.iter().chain(&comparison.right) {
                        if let Operand::Constant { literal, .. } = *operand {
                            names.push(literal);
                        }
                    }
                }
                _ => {}
            },
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    while let Option::Some(range) = ranges.pop() {
        match kb.expressions[range] {
            _ if !seen.insert(range) => {}
            DataRangeNode::Not(inner) => ranges.push(inner),
            DataRangeNode::And(ref parts) | DataRangeNode::Or(ref parts) => ranges.extend(parts),
            _ => names.extend(names_in(kb, range)),
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use crate::read::LoadOptions;
    use crate::read::testing::{clean, load, loaded, text};

    #[test]
    fn unknown_datatypes_make_one_warning_at_the_first_use() {
        let kb = "g(a, 1)\ng(a, \"2020-01-01\"^^xsd:date), g(b, \"2021-01-01\"^^xsd:date)\nh Range not xsd:duration";
        let (_, warning) = loaded(&[text("a", kb)]);
        assert_eq!(warning.lines().count(), 1, "{warning}");
        assert!(warning.contains("a:2: ") && warning.contains("`xsd:date`, `xsd:duration`, so"), "{warning}");
    }

    #[test]
    fn a_defined_datatype_is_known() {
        assert_eq!(clean(&[text("a", "Small EquivalentTo xsd:integer[< 10]\ng Range Small")]).len(), 2);
    }

    #[test]
    fn an_ill_formed_literal_is_a_warning_or_under_strict_an_error() {
        let inputs = [text("a", "A(a)\nA SubClassOf g value \"x\"^^xsd:int\ng(a, \"300\"^^xsd:byte)")];
        let error = load(&inputs, &LoadOptions { strict: true, ..LoadOptions::default() }).err().unwrap().to_string();
        for message in [loaded(&inputs).1, error] {
            assert!(message.contains("a:2: the literal `\"x\"^^xsd:int` is ill-formed: expected"), "{message}");
            assert!(message.contains("and 1 more"), "{message}");
        }
    }
}
