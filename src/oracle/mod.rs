//! Finite interpretations, and oracles for the tests that know only the semantics. They share no code with the engine that they check.
//!
//! Elements are of two sorts. A concept is a set of *objects*, a data range is a set of *values*, and the identity
//! role, hence every `R*`, holds on both. The datatypes are `xsd:integer`, `xsd:boolean` and `xsd:string`. To meet
//! another is an error.

mod data;
mod finite;
mod matching;
mod mentions;
pub mod random;
mod search;
pub mod tests;

use std::collections::BTreeSet;
use std::fmt::Debug;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use data::Datum;
pub use finite::Interpretation;
pub use search::find_model;

use crate::logic::{Axiom, Kind, KnowledgeBase, Name, Origin, Statement, Term};
use crate::write::{self, kb::name as shown};

/// Tuples of names, in the order of a query's answer variables. The answer "true" is one empty tuple.
pub type Answers = BTreeSet<Vec<Name>>;

/// The element that each individual and literal denotes.
type Naming = FxHashMap<Name, usize>;

fn denotation(kb: &KnowledgeBase, named: &Naming, name: Name) -> Result<usize, String> {
    named.get(&name).copied().ok_or_else(|| format!("{} denotes no element", shown(kb, name)))
}

/// Every name denotes an element of its own sort, and names that must differ do. `datum` is the value that an
/// element is, if it is one.
fn check_naming<'a>(
    kb: &KnowledgeBase,
    named: &Naming,
    unique_names: bool,
    datum: impl Fn(usize) -> Option<&'a Datum>,
) -> Result<(), String> {
    for name in kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)) {
        denotation(kb, named, name)?;
    }
    let mut bearers = FxHashMap::default();
    for (&name, &element) in named.iter().sorted() {
        if is_literal(kb, name) != datum(element).is_some() {
            return Err(format!("{} denotes an element of the wrong sort", shown(kb, name)));
        }
        if let Some(datum) = datum(element) {
            if Datum::of(kb, name)? != *datum {
                return Err(format!("{} denotes {datum:?}", shown(kb, name)));
            }
        } else if let Some(other) = bearers.insert(element, name)
            && unique_names
        {
            return Err(format!("{} and {} denote one element", shown(kb, other), shown(kb, name)));
        }
    }
    Ok(())
}

fn check_different<'a>(values: impl Iterator<Item = &'a Datum>) -> Result<(), String> {
    let repeated = values.filter(|&datum| *datum != Datum::Other).duplicates().next();
    repeated.map_or(Ok(()), |datum| Err(format!("two elements are {datum:?}")))
}

/// Those that `HasKey` binds. A blank node is an anonymous individual.
fn named_individuals(kb: &KnowledgeBase) -> impl Iterator<Item = Name> {
    kb.names.of_kind(Kind::Individual).filter(|&name| matches!(kb.names.term(name), Term::Iri(_)))
}

fn is_literal(kb: &KnowledgeBase, name: Name) -> bool {
    matches!(kb.names.term(name), Term::Literal(_))
}

fn require_fact(kb: &KnowledgeBase, holds: bool, origin: Origin) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{}:{}: a fact is false", kb.file_name(origin.file), origin.line)) }
}

fn require_statements(kb: &KnowledgeBase, mut holds: impl FnMut(&Axiom) -> Result<bool, String>) -> Result<(), String> {
    for Statement { axiom, origin } in &kb.statements {
        if !holds(axiom)? {
            let (file, text) = (kb.file_name(origin.file), write::kb::axiom(kb, axiom));
            return Err(format!("{file}:{}: `{text}` is false", origin.line));
        }
    }
    Ok(())
}

fn uninterpreted(construct: &impl Debug) -> String {
    format!("{construct:?} is not interpreted")
}
