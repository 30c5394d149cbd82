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
mod keys;
mod playing;
mod queue;
mod supply;
mod ties;

use std::collections::VecDeque;
use std::mem::take;
use std::rc::Rc;

use arbory_automata::closure::Extent;
use arbory_automata::matching::Variable;
use arbory_automata::{Budget, Clause, Effect, Exhausted, Game, Move, Set, State, Step, Tally, Verdict, Win};
use rustc_hash::{FxHashMap, FxHashSet};

use self::closing::{Closer, Closing};
pub use self::concrete::Finding;
use self::guess::{Guesses, Open, Reason};
use self::queue::Queue;
pub use self::ties::Ties;
use super::atom::Atom;
use super::facts::Roots;
use super::graph::{Graph, Node, SetId};
use super::identity::Identities;
use crate::compile::Comparing;
use crate::data::Value;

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
    pub comparing: Comparing,
    /// The states of opaque data ranges.
    pub opaque: Set<State>,
    /// Set once any model of this world has been in doubt.
    pub doubt: Option<Doubt>,
    /// How often the automaton has been amended.
    pub revision: usize,
    node_closer: Closer<State>,
    edge_closer: Closer<Step>,
    /// How many of the game's lemmas the node closer has been told.
    lemmas_seen: usize,
    /// The moves of a label across an edge.
    moves: FxHashMap<(SetId, SetId), Vec<Move>>,
    /// Those of them that would change something, given also the label at the far end.
    unmade: FxHashMap<[SetId; 3], Option<Rc<[Move]>>>,
    /// By node: the label whose moves have been made along all its edges. It is empty before the first visit.
    shown: Vec<SetId>,
    /// The steps that a label has grades on.
    graded: FxHashMap<SetId, Set<Step>>,
    verdicts: FxHashMap<(SetId, Tally), Verdict>,
    /// The states of a label that speak of other roots.
    relayed: FxHashMap<SetId, Rc<[State]>>,
    /// The broadcasts that have been made.
    broadcast: FxHashSet<usize>,
    /// Each proxy of a root, after its parent, among the first `wins_seen` nodes of the strategy.
    proxies: Vec<(Win, Win)>,
    wins_seen: usize,
    /// Horn clauses whose bodies hold.
    implied: VecDeque<Clause<Atom>>,
    changed_nodes: Queue,
    changed_edges: VecDeque<(Node, Node)>,
    incomplete: Queue,
    unplayed: Queue,
    /// The nodes whose game is lost in a way that forces nothing.
    undecided: Queue,
    /// Where each round of guessing starts.
    open: Option<Rc<Open>>,
    guesses: Option<Guesses>,
    /// Clauses that hold in every model, and that this world breaks beyond repair.
    conflicts: Vec<Clause<Atom>>,
}

impl World {
    /// All that the graph holds must be certain.
    pub fn new(Roots { graph, identities, ties }: Roots, game: Game, thing: State) -> Self {
        let two_way = game.product().two_way();
        let mut world = Self {
            node_closer: Closer::new(two_way.node_clauses()),
            edge_closer: Closer::new(two_way.edge_clauses()),
            changed_nodes: graph.nodes().collect(),
            graph,
            identities,
            ties,
            game,
            thing,
            comparing: Comparing::Nothing,
            opaque: Set::default(),
            doubt: None,
            revision: 0,
            relayed: FxHashMap::default(),
            broadcast: FxHashSet::default(),
            proxies: Vec::new(),
            wins_seen: 0,
            implied: VecDeque::new(),
            lemmas_seen: 0,
            moves: FxHashMap::default(),
            unmade: FxHashMap::default(),
            shown: Vec::new(),
            graded: FxHashMap::default(),
            verdicts: FxHashMap::default(),
            changed_edges: VecDeque::new(),
            incomplete: Queue::default(),
            unplayed: Queue::default(),
            undecided: Queue::default(),
            open: None,
            guesses: None,
            conflicts: Vec::new(),
        };
        world.import_lemmas();
        if let Some(identity) = world.game.product().two_way().anchors().identity() {
            world
                .nodes()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|node| world.assert(Atom::step(node, identity, node)));
        }
        world
    }

    /// A copy of the certain roots.
    pub fn roots(&mut self) -> Roots {
        self.retract();
        Roots { graph: self.graph.clone(), identities: self.identities.clone(), ties: self.ties.clone() }
    }

    /// Spares the edges a second visit where this world's automaton adds no move to that of `base`, whose roots it copied.
    pub fn inherit(&mut self, base: &Self) {
        let (old, new) = (base.game.product().two_way(), self.game.product().two_way());
        if !base.changed_edges.is_empty() || old.edge_clauses().len() != new.edge_clauses().len() {
            return;
        }
        let known: FxHashSet<Move> = old.moves().collect();
        let senders: Set<State> = new.moves().filter(|sent| !known.contains(sent)).map(|sent| sent.by).collect();
        let is_quiet: Vec<bool> = base.graph.labels.sets().map(|label| !label.has_any(&senders)).collect();
        self.shown =
            base.shown.iter().map(|&label| if is_quiet[label.index()] { label } else { SetId::EMPTY }).collect();
    }

    pub fn set_roaming(&mut self, roaming: Vec<Variable>) {
        self.retract();
        self.game.set_roaming(roaming);
        self.restart();
    }

    /// Starts again from the certain roots, after the automaton has been amended.
    fn restart(&mut self) {
        let (graph, identities, ties) = (take(&mut self.graph), take(&mut self.identities), take(&mut self.ties));
        let game = std::mem::replace(&mut self.game, Game::new(Default::default(), Default::default()));
        let Self { thing, comparing, revision, .. } = *self;
        *self = Self {
            comparing,
            opaque: take(&mut self.opaque),
            doubt: self.doubt.take(),
            revision: revision + 1,
            ..Self::new(Roots { graph, identities, ties }, game, thing)
        };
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
        self.propagate(budget)?;
        Ok(self.conflicts.is_empty())
    }

    /// Cheap work goes first: what is forced, then guesses, then games, then keys.
    fn propagate(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while self.conflicts.is_empty() || self.guesses.is_some() {
            budget.check()?;
            if let Some(clause) = self.implied.pop_front() {
                self.imply(clause);
            } else if let Some((from, to)) = self.changed_edges.pop_front() {
                self.visit_edge(from, to, budget)?;
            } else if let Some(node) = self.changed_nodes.pop() {
                self.visit_node(node, budget)?;
            } else if let Some(node) = self.incomplete.pop() {
                if self.close_node(node, Extent::Complete, budget)? {
                    self.changed_nodes.push(node);
                }
            } else if let Some(node) = self.unplayed.pop() {
                self.play(node, budget)?;
            } else {
                self.apply_keys(budget)?;
                if self.implied.is_empty() {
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
                self.relabel(node, label);
                self.changed_nodes.push(node);
            }
            Atom::Step(from, step, to) => {
                let edge = self.graph.edges.with(self.graph.edge_id(from, to), step);
                self.relink(from, to, edge);
                self.changed_edges.push_back((from, to));
            }
            Atom::Same(first, second) => self.equate(first, second),
            Atom::Defined(_) => return,
        }
        if let Some(guesses) = &mut self.guesses {
            guesses.reasons.insert(atom, reason());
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
        if self.has_news(node) {
            for index in 0..self.graph.row(node).len() {
                let (neighbour, edge) = self.graph.row(node)[index];
                let edge = self.close_edge(node, neighbour, edge, budget)?;
                self.send(node, neighbour, edge);
            }
        }
        self.share_with_partners(node);
        self.relay(node);
        self.unplayed.push(node);
        if self.guesses.is_some() {
            self.incomplete.push(node);
        }
        Ok(())
    }

    /// Whether the label of `node` has moves that its edges have not been shown. From now on they count as shown.
    fn has_news(&mut self, node: Node) -> bool {
        self.shown.resize(self.graph.len(), SetId::EMPTY);
        let label = self.graph.label_id(node);
        let shown = std::mem::replace(&mut self.shown[node.index()], label);
        let (labels, two_way) = (&self.graph.labels, self.game.product().two_way());
        let is_news = |state| two_way.has_moves(state) && !labels[shown].has(state);
        shown == SetId::EMPTY || shown != label && labels[label].members().any(is_news)
    }

    fn visit_edge(&mut self, from: Node, to: Node, budget: &Budget) -> Result<(), Exhausted> {
        self.close_edge(from, to, self.graph.edge_id(from, to), budget)?;
        for (from, to) in [(from, to), (to, from)] {
            self.send(from, to, self.graph.edge_id(from, to));
            self.share_edge_with_partners(from, to);
            self.unplayed.push(from);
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
                self.relabel(node, label);
                if let Some(guesses) = &mut self.guesses {
                    let reasons =
                        reasons.iter().map(|(state, clause)| (Atom::State(node, *state), Reason::Node(clause.clone())));
                    guesses.reasons.extend(reasons);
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
                self.relink(from, to, closed);
                if let Some(guesses) = &mut self.guesses {
                    for (step, clause) in reasons.iter() {
                        let reason = || Reason::Edge(from, clause.clone(), to);
                        guesses.reasons.entry(Atom::step(from, *step, to)).or_insert_with(reason);
                    }
                }
                if from == to || self.shown.get(to.index()).is_some_and(|&shown| shown != SetId::EMPTY) {
                    self.changed_edges.push_back((from, to));
                }
            }
        }
        Ok(self.graph.edge_id(from, to))
    }

    /// Makes the moves of one end of an edge.
    fn send(&mut self, from: Node, to: Node, edge: SetId) {
        if let Some(identity) = self.game.product().two_way().anchors().identity()
            && self.graph.edges[edge].has(identity)
            && !self.holds(Atom::same(from, to))
        {
            self.implied
                .push_back(Clause { body: vec![Atom::step(from, identity, to)], heads: vec![Atom::same(from, to)] });
        }
        let (label, far_label) = (self.graph.label_id(from), self.graph.label_id(to));
        let unmade = self.unmade.entry([label, edge, far_label]).or_insert_with(|| {
            let (graph, two_way) = (&self.graph, self.game.product().two_way());
            let moves = self.moves.entry((label, edge));
            let moves =
                moves.or_insert_with(|| two_way.moves_across(&graph.labels[label], graph.edges[edge].members()));
            let is_made = |sent: &&Move| match sent.effect {
                Effect::Send(state) => graph.labels[far_label].has(state),
                Effect::Mark(step) => graph.edges[edge].has(step),
            };
            Some(moves.iter().filter(|sent| !is_made(sent)).copied().collect::<Rc<[Move]>>())
                .filter(|unmade| !unmade.is_empty())
        });
        for &Move { by, along, effect } in unmade.clone().iter().flat_map(|unmade| unmade.iter()) {
            let atom = match effect {
                Effect::Send(state) => Atom::State(to, state),
                Effect::Mark(step) => Atom::step(from, step, to),
            };
            self.add(atom, || Reason::Both([Atom::State(from, by), Atom::step(from, along, to)]));
        }
    }
}
