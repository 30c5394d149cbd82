//! The relations from which a rewriting reads the data.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::compile::value_of;
use crate::database::Datum;
use crate::datalog::{Atom, Facts, Label, Literal, Program, Relation, Term, Tuple};
use crate::logic::{Axiom, ConceptNode, Kind, KnowledgeBase, Name, Predicate};

/// Those that are no class and no property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    /// One with a name of its own.
    Individual,
    /// One that is a blank node, which is never unique.
    Blank,
    Literal,
    /// A literal whose value is known, and so differs from that of any other literal.
    Exact,
    Same,
    Different,
}

impl Input {
    pub const ALL: [Self; 6] = [Self::Individual, Self::Blank, Self::Literal, Self::Exact, Self::Same, Self::Different];

    pub fn relation(self, program: &mut Program) -> Relation {
        let (word, arity) =
            [("individual", 1), ("blank", 1), ("literal", 1), ("exact", 1), ("same", 2), ("different", 2)]
                [self as usize];
        program.relation(word, arity)
    }

    pub fn of_name(kb: &KnowledgeBase, name: Name) -> &'static [Self] {
        match (kb.names.is_literal(name), value_of(kb, name)) {
            (false, _) if kb.names.is_blank(name) => &[Self::Blank],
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
    kb.names.of_kind(Kind::Individual).for_each(|name| _ = add(Input::of_name(kb, name)[0], &[name]));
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

/// The relation of the properties that the data uses as another kind than the program was written for.
pub fn misused(kb: &KnowledgeBase, program: &mut Program) -> Relation {
    let other_kind = |label: &Label| match *label {
        Label::Data(Predicate::Property(name)) if !kb.names.is(name, Kind::DataProperty) => {
            Some(Predicate::DataProperty(name))
        }
        Label::Data(Predicate::DataProperty(name)) if !kb.names.is(name, Kind::ObjectProperty) => {
            Some(Predicate::Property(name))
        }
        _ => None,
    };
    let misused = program.relation("misused", 1);
    for property in program.relations.keys().filter_map(other_kind).collect_vec() {
        let fact = Atom::new(program.data(property), [0, 1].map(Term::Variable));
        program.add(Atom::new(misused, [Term::Constant(property.name())]), [Literal::Holds(fact)]);
    }
    misused
}
