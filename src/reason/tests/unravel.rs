//! The model that a world and the game's strategy stand for.

use arbory_automata::{Budget, Scarcity, Set, State, Step, Win};
use indexmap::IndexSet;
use itertools::Itertools;

use crate::data::Value;
use crate::logic::Name;
use crate::model::Datum;
use crate::model::regular::{Anchor, Branch, Element, RegularModel, Values};
use crate::reason::Engine;
use crate::reason::graph::Node;

impl Engine {
    /// The world must be a model.
    pub(super) fn unravel(&mut self) -> RegularModel {
        let roots = self.world.nodes().filter(|&node| self.world.is_leader(node)).collect_vec();
        let wins =
            roots.iter().map(|&node| self.world.win(node, &Budget::default()).expect("a root has won")).collect_vec();
        let (world, mut inner) = (&self.world, IndexSet::new());
        let elements = wins.into_iter().map(|win| self.element(win, &roots, &mut inner)).collect();
        let mut model = RegularModel { roots: elements, ..RegularModel::default() };
        while let Some(&win) = inner.get_index(model.inner.len()) {
            model.inner.push(self.element(win, &roots, &mut inner));
        }
        for (index, &root) in roots.iter().enumerate() {
            let equals = [root].into_iter().chain(world.partners(root).iter().copied());
            model.named.extend(equals.flat_map(|node| world.identities.names(node)).map(|name| (name, index)));
            for (other, &to) in roots.iter().enumerate() {
                let properties = self.properties(world.graph.edge(root, to), |step| step);
                model.links.extend(properties.into_iter().map(|property| (property, index, other)));
            }
        }
        model
    }

    /// Numbers the children that are new in `inner`.
    fn element(&self, win: Win, roots: &[Node], inner: &mut IndexSet<Win>) -> Element {
        let (strategy, anchors) = (self.world.game.strategy(), self.world.game.product().two_way().anchors());
        let label = &strategy[win].node.label;
        let mut element = Element {
            is_value: label.has(self.symbols.value),
            classes: self.symbols.classes().filter(|&(_, state)| label.has(state)).map(|(name, _)| name).collect(),
            values: self.values(label),
            ..Element::default()
        };
        for &(child, count) in &strategy[win].children {
            let node = &strategy[child].node;
            let (down, up) = (self.properties(&node.edge, |step| step), self.properties(&node.edge, Step::inverse));
            match anchors.proxy(node) {
                Some(Scarcity::Root(nominal)) => {
                    let root = roots.iter().position(|&root| root == self.world.leader(self.world.root_of(nominal)));
                    element.anchors.push(Anchor { out: down, back: up, root: root.expect("a leader is a root") });
                }
                Some(_) => element.loops = down,
                None => element.children.push(Branch { count, down, up, to: inner.insert_full(child).0 }),
            }
        }
        element
    }

    fn values(&self, label: &Set<State>) -> Option<Values> {
        let cell = self.symbols.cells.cells.iter().find(|cell| label.has(cell.state))?;
        let is_other = std::ptr::eq(cell, self.symbols.cells.locate(None));
        let sample = cell.values.values(1).pop().and_then(datum).filter(|_| !is_other).unwrap_or(Datum::Other);
        Some(Values { sample, size: cell.size })
    }

    fn properties(&self, edge: &Set<Step>, turn: fn(Step) -> Step) -> Vec<Name> {
        self.symbols.properties().filter(|&(_, step)| edge.has(turn(step))).map(|(it, _)| it.name()).collect()
    }
}

/// None for a value that the oracles do not interpret.
pub(super) fn datum(value: Value) -> Option<Datum> {
    match value {
        Value::Number(number) if number.is_integer() => i64::try_from(number.to_integer()).ok().map(Datum::Integer),
        Value::Boolean(truth) => Some(Datum::Boolean(truth)),
        Value::Text { text, language } if language.is_empty() => Some(Datum::Text(text.into())),
        _ => None,
    }
}
