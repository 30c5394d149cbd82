//! The game below each root. Roots with the same label and the same tally of neighbours share one.

use arbory_automata::closure::Extent;
use arbory_automata::{Budget, Clause, Exhausted, Grade, Lemma, Scarcity, Tally, Verdict, Win};
use itertools::Itertools;

use super::World;
use super::guess::Reason;
use crate::reason::atom::Atom;
use crate::reason::graph::{Node, SetId};

impl World {
    /// The strategy below a root of a world that has no conflict.
    pub fn win(&mut self, node: Node, budget: &Budget) -> Result<Win, Exhausted> {
        if let Verdict::Won(win) = self.verdict(node, budget)? { Ok(win) } else { Err(Exhausted::Unconfirmed) }
    }

    fn verdict(&mut self, node: Node, budget: &Budget) -> Result<Verdict, Exhausted> {
        self.verdict_on(node, self.graph.label_id(node), budget)
    }

    /// The verdict if `node` had this label.
    pub(super) fn verdict_on(&mut self, node: Node, label: SetId, budget: &Budget) -> Result<Verdict, Exhausted> {
        let key = (label, self.tally(node, label));
        if let Some(known) = self.verdicts.get(&key) {
            return Ok(known.clone());
        }
        let verdict = self.game.play(&self.graph.labels[label], &key.1, budget)?;
        self.verdicts.insert(key, verdict.clone());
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
            self.changed_nodes.push(node);
            return Ok(());
        }
        if self.is_spoiled(node) {
            return Ok(());
        }
        let Verdict::Lost(lemmas) = self.verdict(node, budget)? else { return Ok(()) };
        // The node closer has been told each lemma that counts no neighbour.
        if lemmas.iter().any(|lemma| lemma.crowded.is_empty() && (may_guess || lemma.heads.len() < 2)) {
            self.changed_nodes.push(node);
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
                self.unplayed.push(node);
            }
            _ => self.undecided.push(node),
        }
        Ok(())
    }

    pub(super) fn import_lemmas(&mut self) {
        let lemmas = self.game.lemmas();
        let count = lemmas.len();
        for lemma in lemmas.skip(self.lemmas_seen).filter(|lemma| lemma.crowded.is_empty()) {
            self.node_closer.add(&lemma.body, &lemma.heads);
        }
        self.lemmas_seen = count;
    }

    fn tally(&mut self, node: Node, label: SetId) -> Tally {
        let graded = self.graded.entry(label).or_insert_with(|| {
            let grades =
                self.graph.labels[label].members().flat_map(|state| self.game.product().two_way().grades(state));
            grades.map(|&(Grade::AtLeast(_, step) | Grade::AtMost(_, step))| step).collect()
        });
        if graded.is_empty() {
            return Tally::default();
        }
        let graded = graded.clone();
        let links = self.graph.row(node).iter().filter(|&&(neighbour, _)| self.is_leader(neighbour));
        let anchors = self.game.product().two_way().anchors();
        let counts = |&step: &_| graded.has(step) || matches!(anchors.scarcity(step), Some(Scarcity::AtMost(_)));
        links.flat_map(|&(_, edge)| self.graph.edges[edge].members()).filter(counts).collect()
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
