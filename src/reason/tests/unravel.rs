//! The model that a world and the game's strategy stand for.

use arbory_automata::{Budget, Set, State, Step, Verdict, Win};
use itertools::Itertools;

use crate::logic::Name;
use crate::model::regular::{Branch, Element, RegularModel};
use crate::reason::Engine;
use crate::reason::graph::Node;

impl Engine {
    /// The world must be a model.
    pub(super) fn unravel(&mut self) -> RegularModel {
        let roots = self.world.nodes().filter(|&node| self.world.is_leader(node)).collect_vec();
        let win = |&node: &Node| match self.world.verdict(node, &Budget::default()) {
            Ok(Verdict::Won(win)) => win,
            other => panic!("a root of a model has not won: {other:?}"),
        };
        let wins = roots.iter().map(win).collect_vec();
        let world = &self.world;
        let mut model = RegularModel {
            named: Default::default(),
            roots: wins.into_iter().map(|win| self.element(win)).collect(),
            links: Vec::new(),
            inner: world
                .game
                .strategy()
                .iter()
                .map(|choice| self.element_of(&choice.node.label, &choice.children))
                .collect(),
        };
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

    fn element(&self, win: Win) -> Element {
        let choice = &self.world.game.strategy()[win.index()];
        self.element_of(&choice.node.label, &choice.children)
    }

    fn element_of(&self, label: &Set<State>, children: &[(Win, u64)]) -> Element {
        let branch = |&(child, count): &(Win, u64)| {
            let edge = &self.world.game.strategy()[child.index()].node.edge;
            Branch {
                count,
                down: self.properties(edge, |step| step),
                up: self.properties(edge, Step::inverse),
                to: child.index(),
            }
        };
        Element {
            is_value: label.has(self.symbols.value),
            classes: self.symbols.classes().filter(|&(_, state)| label.has(state)).map(|(name, _)| name).collect(),
            children: children.iter().map(branch).collect(),
            ..Element::default()
        }
    }

    fn properties(&self, edge: &Set<Step>, turn: fn(Step) -> Step) -> Vec<Name> {
        self.symbols.properties().filter(|&(_, step)| edge.has(turn(step))).map(|(name, _)| name).collect()
    }
}
