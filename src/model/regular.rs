//! Regular models: finite graphs that stand for forest-shaped, often infinite, interpretations.

mod automaton;
mod checker;
mod graph;
mod hierarchy;
mod prefix;
mod walks;

use rustc_hash::FxHashMap;

pub(super) use self::checker::Checker;
use self::prefix::Prefix;
use super::{Answers, Interpretation, check_naming, denotation, matching, require_fact, require_statements, shown};
use crate::logic::{Kind, KnowledgeBase, Name, Query};

/// Stands for its unravelling: the graph of roots and, under every element, `count` fresh copies of each branch.
///
/// A simple role holds exactly where it is listed. The other roles are the least relations that hold the listed
/// edges and are closed under the transitivity, inclusion and chain axioms that stand outside `not` and `or`.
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
    /// The properties that lead from the element to itself.
    pub loops: Vec<Name>,
    pub anchors: Vec<Anchor>,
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
    model.check_shape(kb)?;
    check_naming(kb, &model.named, unique_names, |root| model.roots[root].is_value)?;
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
/// the roots. Paths and concepts reach to any depth. The query's constants must have roots.
pub fn answers(kb: &KnowledgeBase, model: &RegularModel, query: &Query, depth: usize) -> Result<Answers, String> {
    model.check_shape(kb)?;
    matching::answers(kb, &model.named, &Prefix::new(Checker::new(kb, model), &query.body, depth)?, query)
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
            is_value: x >= finite.objects,
            classes: finite.classes.iter().filter(|(_, members)| members.contains(&x)).map(|(&name, _)| name).collect(),
            ..Element::default()
        };
        let links = finite.properties.iter().flat_map(|(&name, pairs)| pairs.iter().map(move |&(x, y)| (name, x, y)));
        Self {
            named: finite.named.clone(),
            roots: (0..finite.objects + finite.values).map(root).collect(),
            links: links.collect(),
            inner: Vec::new(),
        }
    }
}
