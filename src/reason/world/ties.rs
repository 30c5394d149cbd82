//! What ties the roots to one another and to the trees, other than edges.
//!
//! A proxy knows only what is sent to it, and what the automaton says of its nominal. So a finished world is checked:
//! where a root would send something back to an unnamed neighbour, that part of its label is *published* to its proxies.
//! Where it has too many unnamed neighbours for a bound, those are given nominals of their own, as in Horrocks and
//! Sattler, "A Tableau Decision Procedure for SHOIQ". Either way the games are played again.

use std::sync::Arc;

use arbory_automata::{Budget, Candidate, Clause, Effect, Exhausted, Grade, Scarcity, Set, State, Step, Win};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::census::Census;
use super::concrete::Concrete;
use super::guess::Reason;
use super::queue::Queue;
use super::{Doubt, World};
use crate::compile::Key;
use crate::reason::atom::Atom;
use crate::reason::graph::{Node, SetId};
use crate::reason::identity::Origin;

/// The most nominals that are made for one bound.
const MOST_NEW_NOMINALS: u64 = 4096;

/// If the root `from` has the state `cause`, every root has `effect`.
#[derive(Clone, Copy)]
struct Broadcast {
    from: Node,
    cause: State,
    effect: State,
}

#[derive(Clone, Default)]
pub struct Ties {
    /// The root of each nominal.
    roots: IndexMap<State, Node, FxBuildHasher>,
    broadcasts: Vec<Broadcast>,
    /// Each nominal with the certain states of its root that its proxies have too.
    published: FxHashSet<(State, State)>,
    /// The bounds whose neighbours have been given nominals.
    named_crowds: FxHashSet<Breach>,
    pub(super) keys: Vec<Key>,
    pub concrete: Concrete,
}

/// How far the world has come with its ties.
#[derive(Default)]
pub(super) struct Relays {
    /// The states of a label that speak of other roots.
    relayed: FxHashMap<SetId, Arc<[State]>>,
    /// The nodes whose labels have had such a state.
    relaying: Queue,
    /// The broadcasts that have been made.
    pub broadcast: FxHashSet<usize>,
    /// Each proxy of a root, after its parent, among the first `wins_seen` nodes of the strategy.
    proxies: Vec<(Win, Win)>,
    wins_seen: usize,
}

/// A way in which the real neighbour behind a proxy is not satisfied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Breach {
    Unpublished { nominal: State, state: State },
    Crowded { nominal: State, by: State, step: Step, most: u64 },
}

impl World {
    /// The root that has a nominal.
    pub fn root_of(&self, nominal: State) -> Node {
        self.identities.representative(self.ties.roots[&nominal])
    }

    pub fn assert_nominal(&mut self, node: Node, nominal: State) {
        self.ties.roots.insert(nominal, node);
        self.assert(Atom::State(node, nominal));
    }

    pub fn assert_broadcast(&mut self, from: Node, state: State) {
        self.ties.broadcasts.push(Broadcast { from, cause: state, effect: state });
    }

    pub fn assert_key(&mut self, key: Key) {
        self.ties.keys.push(key);
    }

    /// Queues what the label of `node` says of other roots.
    pub(super) fn relay(&mut self, node: Node) {
        let anchors = self.game.product().two_way().anchors();
        if !self.ties.roots.is_empty() {
            let relayed = self.relays.relayed.entry(self.graph.label_id(node)).or_insert_with(|| {
                let is_relayed = |&state: &State| anchors.is_nominal(state) || anchors.reported(state).is_some();
                self.graph.label(node).members().filter(is_relayed).collect()
            });
            if !relayed.is_empty() {
                self.relays.relaying.push(node);
            }
            for &state in Arc::clone(relayed).iter() {
                let head = match anchors.reported(state) {
                    Some((nominal, reported)) => Atom::State(self.root_of(nominal), reported),
                    None => Atom::same(node, self.root_of(state)),
                };
                if !self.holds(head) {
                    self.agenda.implied.push_back(Clause { body: vec![Atom::State(node, state)], heads: vec![head] });
                }
            }
        }
        for (index, &Broadcast { from, cause, effect }) in self.ties.broadcasts.iter().enumerate() {
            if self.identities.representative(from) == node
                && self.graph.label(node).has(cause)
                && self.relays.broadcast.insert(index)
            {
                let to =
                    |other| Clause { body: vec![Atom::State(node, cause)], heads: vec![Atom::State(other, effect)] };
                self.agenda
                    .implied
                    .extend(self.graph.nodes().filter(|&other| !self.identities.is_merged(other)).map(to));
            }
        }
    }

    /// Has all that was relayed to these nodes relayed again, now that they have lost these states.
    pub(super) fn renew_ties(&mut self, bereft: &[(Node, Set<State>)]) {
        for (index, &Broadcast { from, cause, effect }) in self.ties.broadcasts.iter().enumerate() {
            if bereft.iter().any(|(_, lost)| lost.has_any(&[cause, effect])) && self.relays.broadcast.remove(&index) {
                self.agenda.changed_nodes.push(self.identities.representative(from));
            }
        }
        let anchors = self.game.product().two_way().anchors();
        let is_nominal = |&(node, _): &(Node, _)| self.graph.label(node).members().any(|it| anchors.is_nominal(it));
        if !self.ties.roots.is_empty() && bereft.iter().any(is_nominal) {
            self.relays.relaying.iter().collect_vec().into_iter().for_each(|node| self.relay(node));
        }
    }

    /// Takes the head of a clause that may be older than a merge.
    pub(super) fn imply(&mut self, clause: Clause<Atom>) {
        self.add(self.identities.current(clause.heads[0]), || Reason::Ground(Box::new(clause)));
    }

    /// Checks a world that has no conflict against what its trees need of the roots. If it fails, the automaton is
    /// amended, all guesses are taken back, and the world must be saturated again.
    pub fn amend(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        self.find_proxies();
        let suspects = self
            .relays
            .proxies
            .iter()
            .flat_map(|&(parent, proxy)| self.breaches(parent, proxy).map(move |b| (b, parent)));
        let suspects = suspects.collect_vec();
        if suspects.is_empty() {
            return Ok(false);
        }
        let census = Census::new(self, budget)?;
        let mut breaches = IndexSet::new();
        for (breach, parents) in
            suspects.into_iter().fold(IndexMap::<_, Vec<Win>>::new(), |mut all, (breach, parent)| {
                all.entry(breach).or_default().push(parent);
                all
            })
        {
            let unnamed = parents.into_iter().map(|parent| census.copies(parent)).fold(0, u64::saturating_add);
            match breach {
                _ if unnamed == 0 => {}
                Breach::Crowded { nominal, step, most, .. }
                    if unnamed.saturating_add(self.degree(nominal, step, budget)?) <= most => {}
                Breach::Crowded { most, .. } if most > MOST_NEW_NOMINALS => self.doubt = Some(Doubt::Crowd(most)),
                _ => drop(breaches.insert(breach)),
            }
        }
        if !breaches.is_empty() {
            self.mend(breaches.iter().copied());
        }
        Ok(!breaches.is_empty())
    }

    /// Lists the proxies of roots in the part of the strategy that is new.
    fn find_proxies(&mut self) {
        let (strategy, anchors) = (self.game.strategy(), self.game.product().two_way().anchors());
        for parent in strategy.wins().skip(self.relays.wins_seen).filter(|_| !self.ties.roots.is_empty()) {
            let is_proxy = |&child: &Win| matches!(anchors.proxy(&strategy[child].node), Some(Scarcity::Root(_)));
            let children = strategy[parent].children.iter().map(|&(child, _)| child);
            self.relays.proxies.extend(children.filter(is_proxy).map(|proxy| (parent, proxy)));
        }
        self.relays.wins_seen = strategy.wins().len();
    }

    /// The moves of the real root that are not obeyed, and its bounds that count the parent.
    fn breaches(&self, parent: Win, proxy: Win) -> impl Iterator<Item = Breach> {
        let (strategy, two_way) = (self.game.strategy(), self.game.product().two_way());
        let (parent, proxy @ Candidate { edge, .. }) = (&strategy[parent].node, &strategy[proxy].node);
        let Some(Scarcity::Root(nominal)) = two_way.anchors().proxy(proxy) else {
            unreachable!("only proxies are listed")
        };
        let real = self.graph.label(self.root_of(nominal));
        let moves = two_way.moves_across(real, edge.members().map(Step::inverse)).into_iter();
        let ignored = moves.filter(|sent| match sent.effect {
            Effect::Send(state) => !parent.label.has(state),
            Effect::Mark(step) => !edge.has(step.inverse()),
        });
        let bounds = real.members().flat_map(move |by| {
            two_way.grades(by).iter().filter_map(move |&grade| match grade {
                Grade::AtMost(most, step) if edge.has(step.inverse()) => {
                    Some(Breach::Crowded { nominal, by, step, most })
                }
                _ => None,
            })
        });
        ignored.map(move |sent| Breach::Unpublished { nominal, state: sent.by }).chain(bounds)
    }

    /// The neighbours of a nominal's root along a step: other roots, and its own children.
    fn degree(&mut self, nominal: State, step: Step, budget: &Budget) -> Result<u64, Exhausted> {
        let root = self.leader(self.root_of(nominal));
        let named = self.graph.neighbours(root, step).filter(|&neighbour| self.is_leader(neighbour)).count() as u64;
        let win = self.win(root, budget)?;
        let strategy = self.game.strategy();
        let along = strategy[win].children.iter().filter(|&&(child, _)| strategy[child].node.edge.has(step));
        Ok(along.fold(named, |sum, &(_, count)| sum.saturating_add(count)))
    }

    fn mend(&mut self, breaches: impl Iterator<Item = Breach>) {
        self.retract();
        let Self { ties, graph, identities, game, thing, .. } = self;
        let mut newcomers = Vec::new();
        game.amend(|two_way| {
            let adjacent = two_way.anchors().adjacent().expect("there is a nominal");
            // What is certain costs one clause, so all of it goes at once.
            let mut certain = FxHashSet::default();
            for (&nominal, &root) in &ties.roots {
                for state in graph.label(identities.representative(root)).members().filter(|&state| state != nominal) {
                    certain.insert((nominal, state));
                    if ties.published.insert((nominal, state)) {
                        two_way.add_node_clause(vec![nominal], vec![state]);
                        two_way.omit_report(nominal, state);
                    }
                }
            }
            for breach in breaches {
                match breach {
                    Breach::Unpublished { nominal, state } if certain.contains(&(nominal, state)) => {}
                    Breach::Unpublished { nominal, state } => {
                        let news = two_way.add_state();
                        two_way.add_move(news, adjacent, Effect::Send(news));
                        two_way.add_node_clause(vec![news, nominal], vec![state]);
                        ties.roots.keys().for_each(|&any| two_way.omit_report(any, news));
                        ties.broadcasts.push(Broadcast { from: ties.roots[&nominal], cause: state, effect: news });
                    }
                    // The proxies have yet to hear of its nominals, which is a breach of its own.
                    Breach::Crowded { .. } if !ties.named_crowds.insert(breach) => {}
                    Breach::Crowded { nominal, by, step, most } => {
                        let (bounded, counted) = (two_way.add_state(), two_way.add_state());
                        let nominals = (0..most).map(|_| two_way.add_nominal(adjacent)).collect_vec();
                        two_way.add_node_clause(vec![nominal, by], vec![bounded]);
                        two_way.add_move(bounded, step, Effect::Send(counted));
                        two_way.add_node_clause(vec![counted], nominals.clone());
                        newcomers.extend(nominals);
                    }
                }
            }
        });
        for nominal in newcomers {
            let node = graph.add_node();
            identities.add(node, None, Origin::default());
            [State::ALWAYS, *thing, nominal].into_iter().for_each(|state| graph.add_state(node, state));
            ties.roots.insert(nominal, node);
        }
        self.restart();
    }
}
