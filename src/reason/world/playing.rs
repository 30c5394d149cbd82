//! The game below each root. Roots with the same label and the same tally of neighbours share one.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use arbory_automata::closure::Extent;
use arbory_automata::{Budget, Clause, Exhausted, Game, Lemma, Scarcity, Set, State, Tally, Verdict, Win};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::World;
use super::guess::Reason;
use crate::reason::atom::Atom;
use crate::reason::graph::{Graph, Node, SetId, profile};
use crate::shortcut::Shortcut;

#[derive(Default)]
pub(super) struct Outcomes {
    /// By label and profile.
    by_profile: FxHashMap<(SetId, SetId), Arc<Verdict>>,
    /// By label and tally, and by root too if games are not shared.
    by_tally: FxHashMap<(SetId, Tally, Option<Node>), Arc<Verdict>>,
    /// How many of the game's lemmas the node closer has been told.
    lemmas_seen: usize,
}

impl World {
    /// The strategy below a root of a world that has no conflict.
    pub fn win(&mut self, node: Node, budget: &Budget) -> Result<Win, Exhausted> {
        if let Verdict::Won(win) = *self.verdict(node, budget)? { Ok(win) } else { Err(Exhausted::Unconfirmed) }
    }

    /// What the game below a root depends on.
    pub fn standing(&mut self, node: Node) -> (Set<State>, Tally) {
        let (label, profile) = (self.graph.label_id(node), self.profile_of_leaders(node));
        (self.graph.labels[label].clone(), tally(&self.graph, label, profile, &self.game))
    }

    fn verdict(&mut self, node: Node, budget: &Budget) -> Result<Arc<Verdict>, Exhausted> {
        self.verdict_on(node, self.graph.label_id(node), budget)
    }

    /// The verdict if `node` had this label.
    pub(super) fn verdict_on(&mut self, node: Node, label: SetId, budget: &Budget) -> Result<Arc<Verdict>, Exhausted> {
        let (profile, owner) =
            (self.profile_of_leaders(node), (!self.shortcuts.has(Shortcut::SharedGames)).then_some(node));
        if let Some(known) = self.outcomes.by_profile.get(&(label, profile)).filter(|_| owner.is_none()) {
            return Ok(Arc::clone(known));
        }
        let mut played = None;
        let verdict = match self.outcomes.by_tally.entry((label, tally(&self.graph, label, profile, &self.game), owner))
        {
            Entry::Occupied(known) => Arc::clone(known.get()),
            Entry::Vacant(entry) => {
                let verdict = self.game.play(&self.graph.labels[label], &entry.key().1, budget)?;
                played = self.journal.as_ref().map(|_| entry.key().1.clone());
                Arc::clone(entry.insert(Arc::new(verdict)))
            }
        };
        if let (Some(tally), Verdict::Lost(lemmas)) = (played, &*verdict) {
            self.note_loss(node, self.graph.labels[label].clone(), tally, lemmas);
        }
        self.outcomes.by_profile.insert((label, profile), Arc::clone(&verdict));
        self.import_lemmas();
        Ok(verdict)
    }

    pub(super) fn play(&mut self, node: Node, budget: &Budget) -> Result<(), Exhausted> {
        if self.identities.is_merged(node) || !self.is_leader(node) || self.is_spoiled(node) {
            return Ok(());
        }
        // Lemmas may have come since the label was closed.
        let may_guess = self.guesses.is_some();
        if self.close_node(node, if may_guess { Extent::Complete } else { Extent::Forced }, budget)? {
            self.agenda.changed_nodes.push(node);
            return Ok(());
        }
        if self.is_spoiled(node) {
            return Ok(());
        }
        let Verdict::Lost(ref lemmas) = *self.verdict(node, budget)? else { return Ok(()) };
        // The node closer has been told each lemma that counts no neighbour.
        if lemmas.iter().any(|lemma| lemma.crowded.is_empty() && (may_guess || lemma.heads.len() < 2)) {
            self.agenda.changed_nodes.push(node);
            return Ok(());
        }
        let clause = self.instance(&lemmas[0], node);
        match clause.heads[..] {
            [] => {
                self.conflicts.push(clause);
                self.spoil(node);
            }
            [head, ref others @ ..] if may_guess || others.is_empty() => {
                self.add(head, || Reason::Ground(Box::new(clause)));
                self.agenda.unplayed.push(node);
            }
            _ => self.agenda.undecided.push(node),
        }
        Ok(())
    }

    pub(super) fn import_lemmas(&mut self) {
        let lemmas = self.game.lemmas();
        let count = lemmas.len();
        for lemma in lemmas.skip(self.outcomes.lemmas_seen).filter(|lemma| lemma.crowded.is_empty()) {
            self.node_closer.add(&lemma.body, &lemma.heads);
        }
        self.outcomes.lemmas_seen = count;
    }

    /// Partners are one neighbour.
    fn profile_of_leaders(&mut self, node: Node) -> SetId {
        let has_partners = self.guesses.as_ref().is_some_and(|guesses| !guesses.partners.is_empty());
        let links = self.graph.row(node).iter();
        if self.shortcuts.has(Shortcut::Profiles)
            && !(has_partners && links.clone().any(|link| !self.is_leader(link.0)))
        {
            return self.graph.profile_id(node);
        }
        let profile = profile(links.filter(|link| self.is_leader(link.0)).map(|&(_, edge)| edge));
        self.graph.profiles.intern(profile)
    }

    /// What a lemma says of one root and the neighbours that crowd it.
    fn instance(&self, lemma: &Lemma, node: Node) -> Clause<Atom> {
        let mut body = lemma.body.members().map(|state| Atom::State(node, state)).collect_vec();
        let (mut witnesses, mut merges) = (Vec::new(), Vec::new());
        for (step, count) in lemma.crowded.members() {
            let crowd = match self.game.product().two_way().anchors().scarcity(step) {
                Some(Scarcity::Root(nominal)) => {
                    // The tally counted partners once.
                    let root = self.root_of(nominal);
                    body.push(Atom::same(root, self.leader(root)));
                    vec![self.leader(root)]
                }
                Some(Scarcity::Identity) => vec![node],
                _ => {
                    let crowd = self.graph.neighbours(node, step).filter(|&neighbour| self.is_leader(neighbour));
                    let crowd = crowd.take(count as usize).collect_vec();
                    body.extend(crowd.iter().map(|&neighbour| Atom::step(node, step, neighbour)));
                    crowd
                }
            };
            let wanted = lemma.wanted.members().cartesian_product(&crowd);
            witnesses.extend(wanted.map(|(step, &neighbour)| Atom::step(node, step, neighbour)));
            let pairs = crowd.into_iter().array_combinations().filter(|&[a, b]| !self.identities.are_distinct(a, b));
            merges.extend(pairs.map(|[a, b]| Atom::same(a, b)));
        }
        let heads = witnesses
            .into_iter()
            .chain(lemma.heads.iter().copied().map(|state| Atom::State(node, state)))
            .chain(merges);
        Clause { body, heads: heads.filter(|&head| !self.holds(head)).unique().collect() }
    }
}

fn tally(graph: &Graph, label: SetId, profile: SetId, game: &Game) -> Tally {
    let (label, two_way) = (&graph.labels[label], game.product().two_way());
    if label.members().all(|state| two_way.grades(state).is_empty()) {
        return Tally::default();
    }
    let counts = |(edge, count): (SetId, u32)| graph.edges[edge].members().map(move |step| (step, u64::from(count)));
    graph.profiles[profile].members().flat_map(counts).collect::<Tally>().as_seen_by(label, two_way)
}
