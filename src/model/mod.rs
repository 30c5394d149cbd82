//! Regular models, which are finite graphs that stand for forest-shaped and often infinite interpretations, and the
//! checker that certifies one.
//!
//! The checker knows only the semantics. With the search it shares the parsed input and the datatype map, and no more.

mod automaton;
mod axioms;
mod concepts;
mod features;
mod graph;
mod hierarchy;
mod matching;
mod ranges;
pub mod relation;
pub mod route;
mod shape;
mod supply;
#[cfg(test)]
mod tests;
mod walks;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::concepts::Checker;
use crate::data::{Domain, Value};
use crate::logic::{KnowledgeBase, Name, Query};

/// Stands for its unravelling: the graph of roots and, under every element, `count` fresh copies of each branch.
///
/// A simple role holds exactly where it is listed. The other roles are the least relations that hold the listed
/// edges and are closed under the transitivity, inclusion and chain axioms that stand outside `not` and `or`.
#[derive(Clone, Default, Debug)]
pub struct RegularModel {
    /// The root of each individual and literal. Several names may share a root, and a root may have no name.
    /// A literal that is left out gets the root of its value, or a new one.
    pub named: FxHashMap<Name, usize>,
    pub roots: Vec<Element>,
    /// The roots that keys take to be named, by names that the knowledge base lacks.
    pub keyed: Vec<usize>,
    /// An object or data property and two roots, which may be the same.
    pub links: Vec<(Name, usize, usize)>,
    pub inner: Vec<Element>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Element {
    /// None for an object.
    pub datum: Option<Datum>,
    pub classes: Vec<Name>,
    pub children: Vec<Branch>,
    /// The properties that lead from the element to itself.
    pub loops: Vec<Name>,
    pub anchors: Vec<Anchor>,
}

/// A root is its value. The copies of an inner element are values of its *cell*: they lie in the same data ranges.
/// Under one parent they differ from one another and from its other values.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Datum {
    pub value: Value,
    /// The [opaque](crate::write::term::opaque) data ranges that hold it.
    pub opaque: Vec<String>,
}

/// An edge between every copy of an element and one root. It adds to any other edge between the two.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Anchor {
    /// The properties that lead from the element to the root.
    pub out: Vec<Name>,
    /// The properties that lead from the root to the element.
    pub back: Vec<Name>,
    pub root: usize,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Branch {
    pub count: u64,
    /// The properties that lead from the parent to the child.
    pub down: Vec<Name>,
    /// The properties that lead from the child to the parent.
    pub up: Vec<Name>,
    /// An index into [`RegularModel::inner`].
    pub to: usize,
}

impl Element {
    pub fn value(value: Value) -> Self {
        Self { datum: Some(Datum { value, opaque: Vec::new() }), ..Self::default() }
    }

    pub fn is_value(&self) -> bool {
        self.datum.is_some()
    }
}

/// Why a model is not certified.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Objection {
    Invalid(String),
    /// The checker cannot tell.
    Open(String),
}

impl From<Exhausted> for Objection {
    fn from(reason: Exhausted) -> Self {
        Self::Open(reason.to_string())
    }
}

/// What a model is read against.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub kb: &'a KnowledgeBase,
    pub unique_names: bool,
    /// What `holds` means.
    pub domain: &'a Domain,
    pub budget: &'a Budget,
}

/// Decides whether the unravelling of `model` is a model of the knowledge base in which none of the queries matches.
/// Their answer variables range over the named roots.
pub fn certify(context: Context<'_>, model: &RegularModel, queries: &[Query]) -> Result<(), Objection> {
    let model = model.with_loose_values(context, queries)?;
    let mut checker = Checker::new(context, &model);
    // Whatever is false for certain goes before what is open.
    let mut verdicts = vec![checker.check_facts(), checker.check_statements(), checker.check_supply(queries)];
    verdicts.extend(queries.iter().map(|query| checker.check_no_match(query)));
    let objections = verdicts.into_iter().filter_map(Result::err);
    objections.find_or_first(|objection| matches!(objection, Objection::Invalid(_))).map_or(Ok(()), Err)
}
