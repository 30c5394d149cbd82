//! Interpretations, and oracles that know only the semantics. They share no code with the engine that they check.
//!
//! Elements are of two sorts. A concept is a set of *objects*, a data range is a set of *values*, and the identity
//! role, hence every `R*`, holds on both. Different literals are different values. Datatypes, `holds` and keys are not
//! interpreted: to meet one is an error.

mod circuit;
mod finite;
mod matching;
pub mod regular;
mod relation;
mod search;

use std::collections::BTreeSet;
use std::fmt::Debug;

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use finite::Interpretation;
pub use search::find_model;

use crate::logic::{Kind, KnowledgeBase, Name, Origin, Term};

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

fn shown(kb: &KnowledgeBase, name: Name) -> String {
    match kb.names.term(name) {
        Term::Iri(text) | Term::Blank(text) => format!("`{text}`"),
        Term::Literal(literal) => format!("{:?}", literal.text),
    }
}

fn require(kb: &KnowledgeBase, holds: bool, origin: Origin) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{}:{}: the statement is false", kb.file_name(origin.file), origin.line)) }
}

fn uninterpreted(construct: &impl Debug) -> String {
    format!("{construct:?} is not interpreted")
}
