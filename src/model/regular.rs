//! Regular models: finite graphs that stand for forest-shaped, often infinite, interpretations.

mod automaton;
mod checker;
mod graph;
mod hierarchy;
mod keys;
mod prefix;
mod values;
mod walks;

use rustc_hash::FxHashMap;

pub(super) use self::checker::Checker;
use self::graph::Graph;
use self::prefix::Prefix;
pub use super::Datum;
use super::data::Cells;
use super::mentions::Mentions;
use super::{Answers, Interpretation, check_naming, denotation, matching, require_fact, require_statements, shown};
use crate::logic::{Kind, KnowledgeBase, Name, Query};

/// Stands for its unravelling: the graph of roots and, under every element, `count` fresh copies of each branch.
///
/// A simple role holds exactly where it is listed. The other roles are the least relations that hold the listed
/// edges and are closed under the transitivity, inclusion and chain axioms that stand outside `not` and `or`.
#[derive(Clone, Default, Debug)]
pub struct RegularModel {
    /// The root of each individual and literal. Several names may share a root, and a root may have no name.
    /// Literals of equal value share one. A literal that is left out gets the root of its value, or a new one.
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
    /// The properties that lead from the element to itself.
    pub loops: Vec<Name>,
    pub anchors: Vec<Anchor>,
    /// What an unnamed value is. With `None`, it is a [`Datum::Other`].
    pub values: Option<Values>,
}

/// A root is its `sample`. The copies of an inner element are values of the sample's *cell*: they lie in the same data
/// ranges of the knowledge base. Under one parent they differ from one another and from its other values.
#[derive(Clone, Debug)]
pub struct Values {
    pub sample: Datum,
    /// How many values the cell has at least, or `None` for infinitely many.
    pub size: Option<u64>,
}

/// An edge between every copy of an element and one root. It adds to any other edge between the two.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// The properties that lead from the element to the root.
    pub out: Vec<Name>,
    /// The properties that lead from the root to the element.
    pub back: Vec<Name>,
    pub root: usize,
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

/// Decides whether the unravelling of `model` is a model of `kb`, and if not, tells why.
pub fn check(kb: &KnowledgeBase, model: &RegularModel, unique_names: bool) -> Result<(), String> {
    let cells = Cells::new(kb, Mentions::new(kb, None));
    let (given, model) = (model, &model.with_values(kb, &cells)?);
    given.check_sizes(&cells)?;
    check_naming(kb, &model.named, unique_names, |root| model.roots[root].datum())?;
    let mut checker = Checker::new(kb, model);
    for fact in &kb.memberships {
        let member = &model.roots[denotation(kb, &model.named, fact.arguments[0])?];
        require_fact(kb, member.classes.contains(&fact.predicate), fact.origin)?;
    }
    for fact in kb.links.iter().chain(&kb.values) {
        require_fact(kb, checker.links(fact.predicate, fact.arguments)?, fact.origin)?;
    }
    require_statements(kb, |axiom| checker.holds(axiom))
}

/// The tuples of names with which `query` matches in the unravelling, with no variable more than `depth` steps below
/// the roots. Paths and concepts reach to any depth. The query's individuals must have roots.
///
/// An inner value is taken to differ from all other values, unless it is alone in its cell: see [`has_fresh_values`].
pub fn answers(kb: &KnowledgeBase, model: &RegularModel, query: &Query, depth: usize) -> Result<Answers, String> {
    let model = &model.with_values(kb, &Cells::new(kb, Mentions::new(kb, Some(query))))?;
    matching::answers(kb, &model.named, &Prefix::new(Checker::new(kb, model), &query.body, depth)?, query)
}

/// Whether there are enough values for the inner ones to differ as [`answers`] takes them to. If not, some of them
/// coincide, and a query that joins on a value or names one may have more matches.
pub fn has_fresh_values(kb: &KnowledgeBase, model: &RegularModel, query: &Query) -> Result<bool, String> {
    let cells = Cells::new(kb, Mentions::new(kb, Some(query)));
    let model = model.with_values(kb, &cells)?;
    let graph = Graph::new(&model);
    Ok(values::scarce(&graph, &cells, graph.populations().into_iter().enumerate())?.is_empty())
}

impl RegularModel {
    /// The indices are in range, and objects and values each keep to their sort.
    fn check_shape(&self, kb: &KnowledgeBase) -> Result<(), String> {
        let root = |index: usize| self.roots.get(index).ok_or_else(|| format!("there is no root {index}"));
        let edge = |property: Name, from: &Element, to: &Element| {
            let kinds = [Kind::ObjectProperty, Kind::DataProperty].map(|kind| kb.names.is(property, kind));
            if from.is_value || kinds == [to.is_value, !to.is_value] {
                return Err(format!("{} joins elements of the wrong sort", shown(kb, property)));
            }
            Ok(())
        };
        if self.roots.iter().all(|root| root.is_value) {
            return Err("there is no object".into());
        }
        self.named.values().try_for_each(|&index| root(index).map(drop))?;
        self.links.iter().try_for_each(|&(property, from, to)| edge(property, root(from)?, root(to)?))?;
        if self.inner.iter().any(|element| element.is_value && !element.anchors.is_empty()) {
            return Err("an inner value has an anchor".into());
        }
        for element in self.roots.iter().chain(&self.inner) {
            if element.is_value && !(element.classes.is_empty() && element.children.is_empty()) {
                return Err("a value has a class or a child".into());
            }
            element.loops.iter().try_for_each(|&property| edge(property, element, element))?;
            for anchor in &element.anchors {
                let root = root(anchor.root)?;
                anchor.out.iter().try_for_each(|&property| edge(property, element, root))?;
                anchor.back.iter().try_for_each(|&property| edge(property, root, element))?;
            }
            for branch in &element.children {
                let child =
                    self.inner.get(branch.to).ok_or_else(|| format!("there is no inner element {}", branch.to))?;
                branch.down.iter().try_for_each(|&property| edge(property, element, child))?;
                branch.up.iter().try_for_each(|&property| edge(property, child, element))?;
            }
        }
        Ok(())
    }
}

/// A finite interpretation is a regular one with roots only.
impl From<&Interpretation> for RegularModel {
    fn from(finite: &Interpretation) -> Self {
        let root = |x| Element {
            classes: finite.classes.iter().filter(|(_, members)| members.contains(&x)).map(|(&name, _)| name).collect(),
            ..finite.datum(x).cloned().map(Element::value).unwrap_or_default()
        };
        let links = finite.properties.iter().flat_map(|(&name, pairs)| pairs.iter().map(move |&(x, y)| (name, x, y)));
        Self {
            named: finite.named.clone(),
            roots: (0..finite.objects + finite.values.len()).map(root).collect(),
            links: links.collect(),
            inner: Vec::new(),
        }
    }
}
