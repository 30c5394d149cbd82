//! The model that a world and the game's strategy stand for.

use arbory_automata::{Budget, Exhausted, Scarcity, Set, State, Step, Win};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::Node;
use super::world::{Valuation, World};
use super::{Engine, Settings, Stop};
use crate::data::Value;
use crate::logic::{KnowledgeBase, Name, Query};
use crate::model::{Anchor, Branch, Datum, Element, RegularModel};

/// A model of `kb` in which the yes-or-no query `denied` has no match, if there is one.
pub fn find_model(
    kb: &KnowledgeBase,
    denied: Option<&Query>,
    settings: &Settings,
    budget: &Budget,
) -> Result<Option<RegularModel>, Stop> {
    let mut engine = Engine::new(kb, settings, budget)?;
    if !engine.is_consistent(kb, budget)? {
        return Ok(None);
    }
    if let Some(query) = denied {
        let (product, _, has_model) = engine.denial(kb, query, budget)?;
        if !has_model {
            return Ok(None);
        }
        engine = product;
    }
    Ok(Some(engine.unravel(kb, budget)?))
}

struct Unraveller<'a> {
    world: &'a World,
    budget: &'a Budget,
    valuation: Valuation,
    classes: FxHashMap<State, Name>,
    properties: FxHashMap<Step, Name>,
    opaque: FxHashMap<State, String>,
    any_value: State,
    model: RegularModel,
    /// By leader.
    roots: FxHashMap<Node, usize>,
    value_roots: FxHashMap<Value, usize>,
    /// The win of each inner element, with a number for a copy that stands apart.
    inner: IndexSet<(Win, usize), FxBuildHasher>,
}

impl Engine {
    /// The world must be a model.
    fn unravel(&mut self, kb: &KnowledgeBase, budget: &Budget) -> Result<RegularModel, Exhausted> {
        let leaders = self.world.nodes().filter(|&node| self.world.is_leader(node)).collect_vec();
        let wins: Vec<_> = leaders.iter().map(|&node| self.world.win(node, budget)).try_collect()?;
        let mut unraveller = Unraveller {
            valuation: self.world.valuation(budget)?,
            world: &self.world,
            budget,
            classes: self.symbols.classes().map(|(name, state)| (state, name)).collect(),
            properties: self.symbols.properties().map(|(property, step)| (step, property.name())).collect(),
            opaque: self.symbols.opaque_keys(kb).collect(),
            any_value: self.symbols.value,
            model: RegularModel::default(),
            roots: FxHashMap::default(),
            value_roots: FxHashMap::default(),
            inner: IndexSet::default(),
        };
        leaders.iter().for_each(|&leader| unraveller.add_root(leader));
        leaders.iter().zip(wins).try_for_each(|(&leader, win)| unraveller.fill_root(leader, win))?;
        while let Some(&(win, _)) = unraveller.inner.get_index(unraveller.model.inner.len()) {
            let element = unraveller.element(win)?;
            unraveller.model.inner.push(element);
        }
        unraveller.model.links.sort_unstable_by_key(|&(property, from, to)| (from, to, property));
        unraveller.model.links.dedup();
        Ok(merge_alike(unraveller.model))
    }
}

impl Unraveller<'_> {
    fn add_root(&mut self, leader: Node) {
        let root = match self.valuation.of_root.get(&leader).cloned() {
            Some(value) => self.value_root(value, self.world.graph.label(leader)),
            None => {
                self.model.roots.push(Element::default());
                self.model.roots.len() - 1
            }
        };
        self.roots.insert(leader, root);
        let (identities, equals) = (&self.world.identities, [&[leader], self.world.partners(leader)].concat());
        let names = equals.iter().flat_map(|&node| identities.names(node)).collect_vec();
        if equals.iter().any(|&node| identities.is_keyed_witness(node)) {
            self.model.keyed.push(root);
        }
        self.model.named.extend(names.into_iter().map(|name| (name, root)));
    }

    fn fill_root(&mut self, leader: Node, win: Win) -> Result<(), Exhausted> {
        let (graph, root) = (&self.world.graph, self.roots[&leader]);
        if !self.model.roots[root].is_value() {
            self.model.roots[root] = self.element(win)?;
        }
        for &(other, edge) in graph.row(leader) {
            if let Some(&to) = self.roots.get(&other) {
                let properties = self.properties(&graph.edges[edge], |step| step);
                self.model.links.extend(properties.into_iter().map(|property| (property, root, to)));
            }
        }
        Ok(())
    }

    /// Numbers the children that are new.
    fn element(&mut self, win: Win) -> Result<Element, Exhausted> {
        self.budget.check()?;
        let (strategy, anchors) = (self.world.game.strategy(), self.world.game.product().two_way().anchors());
        let label = &strategy[win].node.label;
        if label.has(self.any_value) {
            return Ok(Element { datum: Some(self.datum(self.valuation.sample(label)?, label)), ..Element::default() });
        }
        let classes = label.members().filter_map(|state| self.classes.get(&state).copied()).sorted().collect();
        let (mut element, mut compared) =
            (Element { classes, ..Element::default() }, self.valuation.compared(win, self.budget)?);
        for (index, &(child, count)) in strategy[win].children.iter().enumerate() {
            let node = &strategy[child].node;
            let (down, up) = (self.properties(&node.edge, |step| step), self.properties(&node.edge, Step::inverse));
            let root = match anchors.proxy(node) {
                Some(Scarcity::Root(nominal)) => self.roots[&self.world.leader(self.world.root_of(nominal))],
                Some(_) => {
                    element.loops = down;
                    continue;
                }
                None if let Some(value) = compared.remove(&index) => self.value_root(value, &node.label),
                None => {
                    let (copies, count) =
                        if self.valuation.unshared.contains(&child) { (count, 1) } else { (1, count) };
                    for _ in 0..copies {
                        let copy = if self.valuation.unshared.contains(&child) { self.inner.len() + 1 } else { 0 };
                        let to = self.inner.insert_full((child, copy)).0;
                        element.children.push(Branch { count, down: down.clone(), up: up.clone(), to });
                    }
                    continue;
                }
            };
            if down.len() + up.len() > 0 {
                element.anchors.push(Anchor { out: down, back: up, root });
            }
        }
        Ok(element)
    }

    fn value_root(&mut self, value: Value, label: &Set<State>) -> usize {
        let datum = Some(self.datum(value.clone(), label));
        *self.value_roots.entry(value).or_insert_with(|| {
            self.model.roots.push(Element { datum, ..Element::default() });
            self.model.roots.len() - 1
        })
    }

    fn datum(&self, value: Value, label: &Set<State>) -> Datum {
        Datum { value, opaque: label.members().filter_map(|state| self.opaque.get(&state).cloned()).sorted().collect() }
    }

    fn properties(&self, edge: &Set<Step>, turn: fn(Step) -> Step) -> Vec<Name> {
        edge.members().filter_map(|step| self.properties.get(&turn(step)).copied()).sorted().dedup().collect()
    }
}

/// Makes one of the inner elements that unravel to the same tree. They differed in states that name no class.
fn merge_alike(mut model: RegularModel) -> RegularModel {
    let renumbered = |element: &Element, blocks: &[usize]| {
        let children = element.children.iter().map(|branch| Branch { to: blocks[branch.to], ..branch.clone() });
        let mut children = children.sorted_by_key(|it| (it.down.clone(), it.up.clone(), it.to)).collect_vec();
        children.dedup_by(|other, kept| {
            let is_alike = (kept.to, &kept.down, &kept.up) == (other.to, &other.down, &other.up);
            kept.count.checked_add(other.count).filter(|_| is_alike).map(|count| kept.count = count).is_some()
        });
        Element { children, ..element.clone() }
    };
    let (mut blocks, mut count) = (vec![0; model.inner.len()], 0);
    // A chain that only its end tells apart takes as many rounds as it is long, and gains nothing.
    for _ in 0..64 {
        let mut kinds = IndexSet::<_, FxBuildHasher>::default();
        blocks = model
            .inner
            .iter()
            .zip(&blocks)
            .map(|(it, &block)| kinds.insert_full((block, renumbered(it, &blocks))).0)
            .collect();
        if std::mem::replace(&mut count, kinds.len()) == count {
            let first_of_each = model.inner.iter().zip(&blocks).unique_by(|&(_, block)| block);
            model.inner = first_of_each.map(|(element, _)| renumbered(element, &blocks)).collect();
            model.roots.iter_mut().for_each(|root| *root = renumbered(root, &blocks));
            break;
        }
    }
    model
}
