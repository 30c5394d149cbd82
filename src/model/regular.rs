//! Regular models: finite graphs that stand for forest-shaped, often infinite, interpretations.

use rustc_hash::FxHashMap;

use crate::logic::Name;

/// Stands for its unravelling: the graph of roots and, under every element, `count` fresh copies of each branch.
///
/// A simple role holds exactly where it is listed. The other roles are the least relations that hold the listed
/// edges and are closed under the transitivity and inclusion axioms.
#[derive(Clone, Default, Debug)]
pub struct RegularModel {
    /// The root of each individual and literal. Several names may share a root, and a root may have no name.
    pub named: FxHashMap<Name, usize>,
    pub roots: Vec<Element>,
    /// An object or data property and two roots, which may be the same.
    pub links: Vec<(Name, usize, usize)>,
    pub inner: Vec<Element>,
}

#[derive(Clone, Default, Debug)]
pub struct Element {
    /// A data value is no `Thing`.
    pub is_value: bool,
    pub classes: Vec<Name>,
    pub children: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub count: u64,
    /// The properties that lead from the parent to the child.
    pub down: Vec<Name>,
    /// The properties that lead from the child to the parent.
    pub up: Vec<Name>,
    /// An index into [`RegularModel::inner`].
    pub to: usize,
}
