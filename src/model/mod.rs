//! Interpretations, and oracles that know only the semantics. They share no code with the engine that they check.
//!
//! Elements are of two sorts. A concept is a set of *objects*, a data range is a set of *values*, and the identity
//! role, hence every `R*`, holds on both. Different literals are different values. Datatypes, `holds` and keys are not
//! interpreted: to meet one is an error.

mod circuit;
mod finite;
mod matching;
pub mod random;
pub mod regular;
mod relation;
mod search;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fmt::Debug;

use itertools::Itertools;
use rustc_hash::FxHashMap;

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

/// Every name denotes an element of its own sort, and names that must differ do.
fn check_naming(
    kb: &KnowledgeBase,
    named: &Naming,
    unique_names: bool,
    is_value: impl Fn(usize) -> bool,
) -> Result<(), String> {
    for name in kb.names.of_kind(Kind::Individual).chain(kb.names.of_kind(Kind::Value)) {
        denotation(kb, named, name)?;
    }
    let mut bearers = FxHashMap::default();
    for (&name, &element) in named.iter().sorted() {
        if is_literal(kb, name) != is_value(element) {
            return Err(format!("{} denotes an element of the wrong sort", shown(kb, name)));
        }
        if let Some(other) = bearers.insert(element, name)
            && (unique_names || is_value(element))
        {
            return Err(format!("{} and {} denote one element", shown(kb, other), shown(kb, name)));
        }
    }
    Ok(())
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
