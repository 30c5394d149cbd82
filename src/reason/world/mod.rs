//! The roots of a run, and what follows from their labels.
//!
//! A world has two phases. First it takes only what is forced, so all that it holds is *certain*, and nodes that must
//! be equal are merged. Then it may *guess*: it takes some atoms as given and picks a head of each open disjunction,
//! until it is a model or has conflicts. It keeps a reason for each guessed atom, and can take them all back.

mod census;
mod closing;
mod concrete;
mod equality;
mod guess;
mod journal;
mod keys;
mod playing;
mod queue;
mod repair;
mod sending;
mod supply;
mod ties;

use std::collections::VecDeque;
use std::sync::Arc;

use arbory_automata::closure::Extent;
use arbory_automata::matching::Variable;
use arbory_automata::{Budget, Clause, Exhausted, Game, State, Step};
use itertools::Itertools;

use self::closing::{Closer, Closing};
pub use self::concrete::{Finding, Valuation};
use self::guess::{Guesses, Open, Reason};
pub use self::journal::{Attempt, Ending, Journal};
use self::playing::Outcomes;
use self::queue::Queue;
use self::sending::Post;
use self::ties::Relays;
pub use self::ties::Ties;
use super::atom::Atom;
use super::facts::Roots;
use super::graph::{Graph, Node, SetId};
use super::identity::Identities;
use crate::compile::Comparing;
use crate::data::Value;
use crate::shortcut::Shortcuts;

/// Why a world that has no conflict may yet be no model.
#[derive(Clone, Debug)]
pub enum Doubt {
    /// The finite cell with this state may have too few values.
    Supply(State),
    /// A nominal may have more than so many unnamed neighbours.
    Crowd(u64),
    /// Comparisons may leave unnamed elements no other values than these.
    Pinned(Vec<Value>),
    /// Why no further search would help.
    Undecided(&'static str),
}

pub struct World {
    pub graph: Graph,
    pub identities: Identities,
    pub ties: Ties,
    pub game: Game,
    thing: State,
    shortcuts: Shortcuts,
    pub comparing: Comparing,
    /// Set once any model of this world has been in doubt.
    pub doubt: Option<Doubt>,
    /// How often the automaton has been amended.
    pub revision: usize,
    pub journal: Option<Journal>,
    node_closer: Closer<State>,
    edge_closer: Closer<Step>,
    post: Post,
    outcomes: Outcomes,
    relays: Relays,
    agenda: Agenda,
    /// Where each round of guessing starts.
    open: Option<Arc<Open>>,
    guesses: Option<Guesses>,
    /// Clauses that hold in every model, and that this world breaks beyond repair.
    conflicts: Vec<Clause<Atom>>,
}

/// The work that is waiting.
#[derive(Default)]
struct Agenda {
    /// Horn clauses whose bodies hold.
    implied: VecDeque<Clause<Atom>>,
    changed_edges: VecDeque<(Node, Node)>,
    changed_nodes: Queue,
    incomplete: Queue,
    unplayed: Queue,
    /// The nodes whose game is lost in a way that forces nothing.
    undecided: Queue,
}

impl World {
    /// All that the graph holds must be certain.
    pub fn new(Roots { graph, identities, ties }: Roots, game: Game, thing: State, shortcuts: Shortcuts) -> Self {
        let mut world = Self {
            graph,
            identities,
            ties,
            game,
            thing,
            shortcuts,
            comparing: Comparing::Nothing,
            doubt: None,
            revision: 0,
            journal: None,
            node_closer: Closer::new(&[]),
            edge_closer: Closer::new(&[]),
            post: Post::default(),
            outcomes: Outcomes::default(),
            relays: Relays::default(),
            agenda: Agenda::default(),
            open: None,
            guesses: None,
            conflicts: Vec::new(),
        };
        world.start();
        world
    }

    /// A copy of the roots, which must hold no guess.
    pub fn roots(&self) -> Roots {
        Roots { graph: self.graph.clone(), identities: self.identities.clone(), ties: self.ties.clone() }
    }

    pub fn set_roaming(&mut self, roaming: Vec<Variable>) {
        self.retract();
        self.game.set_roaming(roaming);
        self.restart();
    }

    /// Starts again from the certain roots, after the automaton has been amended.
    fn restart(&mut self) {
        self.revision += 1;
        (self.post, self.outcomes, self.relays, self.agenda, self.open, self.conflicts) = Default::default();
        self.start();
    }

    fn start(&mut self) {
        let two_way = self.game.product().two_way();
        let identity = two_way.anchors().identity();
        (self.node_closer, self.edge_closer) =
            (Closer::new(two_way.node_clauses()), Closer::new(two_way.edge_clauses()));
        self.import_lemmas();
        self.post.shown = vec![SetId::EMPTY; self.graph.len()];
        self.agenda.changed_nodes.extend(self.graph.nodes());
        if let Some(identity) = identity {
            self.nodes().collect_vec().into_iter().for_each(|node| self.assert(Atom::step(node, identity, node)));
        }
    }

    /// The nodes that stand for themselves.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.graph.nodes().filter(|&node| !self.identities.is_merged(node))
    }

    pub fn holds(&self, atom: Atom) -> bool {
        match atom {
            Atom::State(node, state) => self.graph.label(node).has(state),
            Atom::Step(from, step, to) => self.graph.edge(from, to).has(step),
            Atom::Same(first, second) => first == second || self.partners(first).contains(&second),
            Atom::Defined(_) => false,
        }
    }

    pub fn is_certain(&self, atom: Atom) -> bool {
        self.holds(atom) && !self.is_guessed(atom)
    }

    /// Takes an atom as certain. All such come before the first guess.
    pub fn assert(&mut self, atom: Atom) {
        self.add(atom, || Reason::Given);
    }

    pub fn assert_distinct(&mut self, nodes: &[Node]) {
        if !self.identities.separate(nodes) {
            self.clash(Vec::new());
        }
    }

    /// Adds all that is forced. Gives false if that is a contradiction.
    pub fn saturate(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        if self.post.shown.iter().all(|&shown| shown == SetId::EMPTY) {
            self.close_edges_in_bulk(budget)?;
        }
        self.propagate(budget)?;
        if let Some(conflict) = self.conflicts.first().cloned() {
            self.note_conflict(&conflict);
        }
        Ok(self.conflicts.is_empty())
    }

    /// Loops and clashes are left to the visits.
    fn close_edges_in_bulk(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let edges = &mut self.graph.edges;
        let closed = edges.ids().map(|edge| match self.edge_closer.close(edge, Extent::Forced, edges, budget)? {
            Some(Closing::Grown(closed, _)) => Ok(closed),
            _ => Ok(edge),
        });
        let closed: Vec<_> = closed.collect::<Result<_, Exhausted>>()?;
        self.graph.replace_edges(&closed);
        Ok(())
    }

    /// Cheap work goes first: what is forced, then guesses, then games, then keys.
    fn propagate(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while self.conflicts.is_empty() || self.guesses.is_some() {
            budget.check()?;
            if let Some(clause) = self.agenda.implied.pop_front() {
                self.imply(clause);
            } else if let Some((from, to)) = self.agenda.changed_edges.pop_front() {
                self.visit_edge(from, to, budget)?;
            } else if let Some(node) = self.agenda.changed_nodes.pop() {
                self.visit_node(node, budget)?;
            } else if let Some(node) = self.agenda.incomplete.pop() {
                if self.close_node(node, Extent::Complete, budget)? {
                    self.agenda.changed_nodes.push(node);
                }
            } else if let Some(node) = self.agenda.unplayed.pop() {
                self.play(node, budget)?;
            } else {
                self.apply_keys(budget)?;
                if self.agenda.implied.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, atom: Atom, reason: impl FnOnce() -> Reason) {
        if self.holds(atom) {
            return;
        }
        match atom {
            Atom::State(node, state) => {
                let label = self.graph.labels.with(self.graph.label_id(node), state);
                self.graph.set_label(node, label);
                self.agenda.changed_nodes.push(node);
            }
            Atom::Step(from, step, to) => {
                let edge = self.graph.edges.with(self.graph.edge_id(from, to), step);
                self.graph.set_edge(from, to, edge);
                self.agenda.changed_edges.push_back((from, to));
            }
            Atom::Same(first, second) => self.equate(first, second),
            Atom::Defined(_) => return,
        }
        if let Some(guesses) = &mut self.guesses {
            guesses.record(atom, reason);
        }
    }

    fn clash(&mut self, body: Vec<Atom>) {
        self.conflicts.push(Clause { body, heads: Vec::new() });
    }

    fn visit_node(&mut self, node: Node, budget: &Budget) -> Result<(), Exhausted> {
        if self.identities.is_merged(node) || self.is_spoiled(node) {
            return Ok(());
        }
        self.close_node(node, Extent::Forced, budget)?;
        self.show(node, budget)?;
        self.share_with_partners(node);
        self.relay(node);
        self.agenda.unplayed.push(node);
        if self.guesses.is_some() {
            self.agenda.incomplete.push(node);
        }
        Ok(())
    }

    fn visit_edge(&mut self, from: Node, to: Node, budget: &Budget) -> Result<(), Exhausted> {
        self.close_edge(from, to, self.graph.edge_id(from, to), budget)?;
        for (from, to) in [(from, to), (to, from)] {
            self.send(from, to, self.graph.edge_id(from, to));
            self.share_edge_with_partners(from, to);
            self.agenda.unplayed.push(from);
        }
        Ok(())
    }

    /// Gives whether the label grew.
    fn close_node(&mut self, node: Node, extent: Extent, budget: &Budget) -> Result<bool, Exhausted> {
        if self.is_spoiled(node) {
            return Ok(false);
        }
        let closing = match extent {
            Extent::Forced => {
                self.node_closer.close(self.graph.label_id(node), extent, &mut self.graph.labels, budget)?
            }
            Extent::Complete => self.completion(node, budget)?,
        };
        match closing {
            None => return Ok(false),
            Some(Closing::Clash(states)) => {
                self.clash(states.iter().map(|&state| Atom::State(node, state)).collect());
                self.spoil(node);
                return Ok(false);
            }
            Some(Closing::Grown(label, reasons)) => {
                self.graph.set_label(node, label);
                if let Some(guesses) = &mut self.guesses {
                    for &(state, motive) in reasons.iter() {
                        guesses.record(Atom::State(node, state), || Reason::Node(motive));
                    }
                }
            }
        }
        Ok(true)
    }

    /// Gives the closed edge. A far end that has yet to be visited will see it then.
    fn close_edge(&mut self, from: Node, to: Node, edge: SetId, budget: &Budget) -> Result<SetId, Exhausted> {
        let extent = if self.guesses.is_some() { Extent::Complete } else { Extent::Forced };
        match self.edge_closer.close(edge, extent, &mut self.graph.edges, budget)? {
            None => return Ok(edge),
            Some(Closing::Clash(steps)) => self.clash(steps.iter().map(|&step| Atom::step(from, step, to)).collect()),
            Some(Closing::Grown(closed, reasons)) => {
                self.graph.set_edge(from, to, closed);
                if let Some(guesses) = &mut self.guesses {
                    for &(step, motive) in reasons.iter() {
                        guesses.record(Atom::step(from, step, to), || Reason::Edge(from, motive, to));
                    }
                }
                if from == to || self.guesses.is_some() || self.post.shown[to.index()] != SetId::EMPTY {
                    self.agenda.changed_edges.push_back((from, to));
                }
            }
        }
        Ok(self.graph.edge_id(from, to))
    }
}
