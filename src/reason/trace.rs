//! A run of the pipeline, with all that it made kept to be looked at.

use arbory_automata::{Budget, Clause, Exhausted, Game, Set, State, Step, Tally, TwoWay, Win};
use indexmap::IndexMap;
use itertools::Itertools;

use super::atom::Atom;
pub use super::graph::Node;
pub use super::world::{Attempt, Ending};
use super::{Engine, Settings, Stop};
use crate::compile::{CompiledQuery, Symbols};
use crate::logic::{KnowledgeBase, Query};
use crate::write;

pub struct Trace {
    engine: Engine,
    /// The two-way automaton of the knowledge base alone.
    pub base: TwoWay,
    pub query: Option<CompiledQuery>,
    /// If so, the roots are labelled as in one.
    pub has_model: bool,
    /// The first of the labellings that failed, and the number of all.
    pub attempts: Vec<Attempt>,
    pub failures: usize,
}

/// The roots that share a game.
pub struct Group {
    pub standing: (Set<State>, Tally),
    pub roots: Vec<Node>,
}

impl Trace {
    /// Looks for a model in which the yes-or-no query `denied` has no match.
    pub fn run(kb: &KnowledgeBase, denied: Option<&Query>, settings: &Settings, budget: &Budget) -> Result<Self, Stop> {
        let mut engine = Engine::new(kb, &Settings { is_traced: true, ..settings.clone() }, budget)?;
        let base = engine.world.game.product().two_way().clone();
        let (mut engine, query, has_model) = match denied {
            Some(query) => {
                engine.denial(kb, query, budget).map(|(product, query, has_model)| (product, Some(query), has_model))?
            }
            None => engine.is_consistent(kb, budget).map(|has_model| (engine, None, has_model))?,
        };
        let journal = engine.world.journal.take().unwrap_or_default();
        Ok(Self { engine, base, query, has_model, attempts: journal.attempts, failures: journal.count })
    }

    pub fn game(&self) -> &Game {
        &self.engine.world.game
    }

    pub fn game_mut(&mut self) -> &mut Game {
        &mut self.engine.world.game
    }

    pub fn symbols(&self) -> &Symbols {
        &self.engine.symbols
    }

    /// Whether the automaton changed during the search, so that an early loss may be none now.
    pub fn was_amended(&self) -> bool {
        self.engine.world.revision > 0
    }

    /// The objects among the roots, as the search left them.
    pub fn groups(&mut self) -> Vec<Group> {
        let (world, thing) = (&mut self.engine.world, self.engine.symbols.thing);
        let mut groups = IndexMap::<_, Vec<_>>::new();
        for root in world.nodes().filter(|&it| world.is_leader(it) && world.graph.label(it).has(thing)).collect_vec() {
            groups.entry(world.standing(root)).or_default().push(root);
        }
        groups.into_iter().map(|(standing, roots)| Group { standing, roots }).collect()
    }

    pub fn win(&mut self, root: Node, budget: &Budget) -> Result<Win, Exhausted> {
        self.engine.world.win(root, budget)
    }

    pub fn name(&self, kb: &KnowledgeBase, root: Node) -> String {
        let identities = &self.engine.world.identities;
        let name = identities.names(identities.representative(root)).next();
        name.map_or_else(|| "some element".into(), |name| write::kb::name(kb, name))
    }

    /// The root of a conflict that has all these states, and the first of them.
    pub fn bearer(conflict: &Clause<Atom>, states: &[State]) -> Option<(Node, State)> {
        let mut roots =
            conflict.body.iter().filter_map(|atom| if let Atom::State(root, _) = *atom { Some(root) } else { None });
        roots
            .find(|&root| states.iter().all(|&state| conflict.body.contains(&Atom::State(root, state))))
            .zip(states.first().copied())
    }

    /// The body and the heads as assertions, given the words for a state and for a step.
    pub fn assertions(
        &self,
        kb: &KnowledgeBase,
        conflict: &Clause<Atom>,
        state: impl Fn(State) -> String,
        step: impl Fn(Step) -> String,
    ) -> [Vec<String>; 2] {
        let name = |root| self.name(kb, root);
        let text = |&atom: &Atom| match atom {
            Atom::State(root, it) => Some(format!("{}({})", state(it), name(root))),
            Atom::Step(from, it, to) => Some(format!("{}({}, {})", step(it), name(from), name(to))),
            Atom::Same(first, second) => Some(format!("{} = {}", name(first), name(second))),
            Atom::Defined(_) => None,
        };
        [&conflict.body, &conflict.heads].map(|atoms| atoms.iter().filter_map(text).collect())
    }
}
