//! The relations from which a rewriting reads the data.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::compile::value_of;
use crate::database::Datum;
use crate::datalog::{Facts, Program, Relation, Tuple};
use crate::logic::{Axiom, ConceptNode, Kind, KnowledgeBase, Name, Predicate};

/// Those that are no class and no property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Individual,
    Literal,
    /// A literal whose value is known, and so differs from that of any other such.
    Exact,
    Same,
    Different,
}

impl Input {
    pub const ALL: [Self; 5] = [Self::Individual, Self::Literal, Self::Exact, Self::Same, Self::Different];

    pub fn relation(self, program: &mut Program) -> Relation {
        let (word, arity) =
            [("individual", 1), ("literal", 1), ("exact", 1), ("same", 2), ("different", 2)][self as usize];
        program.relation(word, arity)
    }

    pub fn of_name(kb: &KnowledgeBase, name: Name) -> &'static [Self] {
        match (kb.names.is_literal(name), value_of(kb, name)) {
            (false, _) => &[Self::Individual],
            (true, None) => &[Self::Literal],
            (true, Some(_)) => &[Self::Literal, Self::Exact],
        }
    }
}

/// Whether a statement is data, though it is no plain fact.
pub fn is_data(kb: &KnowledgeBase, axiom: &Axiom) -> bool {
    match *axiom {
        Axiom::Member(concept, _) => kb.expressions[concept] == ConceptNode::Thing,
        ref other => matches!(other, Axiom::Same(_) | Axiom::Distinct(_)),
    }
}

/// Datalog compares spellings, so each value gets one.
pub fn canonical_literals(kb: &mut KnowledgeBase) -> FxHashMap<Name, Name> {
    let literals = kb.names.iter().filter(|&name| kb.names.is_literal(name)).collect_vec();
    literals.into_iter().filter_map(|literal| Some((literal, Datum::of(kb, literal).literal(kb)?))).collect()
}

/// The individuals and facts of `kb`, in the relations of `program`.
pub fn facts(kb: &mut KnowledgeBase, program: &mut Program) -> Facts {
    let (canonical, mut facts) = (canonical_literals(kb), Facts::default());
    let inputs = Input::ALL.map(|input| input.relation(program));
    let mut add = |input: Input, names: &[Name]| facts.insert((inputs[input as usize], Tuple::from_slice(names)));
    kb.names.of_kind(Kind::Individual).for_each(|name| _ = add(Input::Individual, &[name]));
    for literal in kb.values.iter().map(|fact| canonical[&fact.arguments[1]]).unique() {
        Input::of_name(kb, literal).iter().for_each(|&input| _ = add(input, &[literal]));
    }
    for statement in &kb.statements {
        match &statement.axiom {
            Axiom::Same(names) => names.windows(2).for_each(|two| _ = add(Input::Same, two)),
            Axiom::Distinct(names) => {
                names.iter().copied().array_combinations::<2>().for_each(|two| _ = add(Input::Different, &two))
            }
            _ => {}
        }
    }
    for (fact, _) in kb.atoms() {
        let names = [fact.subject, canonical.get(&fact.object).copied().unwrap_or(fact.object)];
        let arity = if matches!(fact.predicate, Predicate::Class(_)) { 1 } else { 2 };
        facts.insert((program.data(fact.predicate), Tuple::from_slice(&names[..arity])));
    }
    facts
}
