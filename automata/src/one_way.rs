//! The one-way nondeterministic automaton of a two-way one. It is never built: these are its rules.
//!
//! A state is a [`Candidate`], the edge from the parent and the label of the node, with the set of threads that the
//! node *owes*. A transition picks children that fit the label and that, with the parent, meet its grades. The owed
//! sets are the breakpoint construction of Miyano and Hayashi, "Alternating Finite Automata on ω-Words": a node that
//! owes nothing is a *breakpoint*, and every branch must have breakpoints without end.

use itertools::Itertools;

use crate::two_way::{Effect, Grade};
use crate::walk::{Direction, Letter, Place};
use crate::{Scarcity, Set, State, Step, TwoWay};

/// The priority of a breakpoint. Any other state has the odd priority below.
pub(crate) const BREAKPOINT: u32 = 2;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Candidate {
    /// The steps from the parent to the node.
    pub edge: Set<Step>,
    pub label: Set<State>,
}

impl Candidate {
    /// Whether the moves of `parent` find all that they send.
    pub(crate) fn obeys(&self, parent: &Set<State>, two_way: &TwoWay) -> bool {
        two_way.moves_across(parent, self.edge.members()).iter().all(|sent| match sent.effect {
            Effect::Send(state) => self.label.has(state),
            Effect::Mark(step) => self.edge.has(step),
        })
    }

    /// The states that the node's own moves send to its parent.
    pub(crate) fn sent_up(&self, two_way: &TwoWay) -> impl Iterator<Item = State> {
        let moves = two_way.moves_across(&self.label, self.edge.members().map(Step::inverse));
        moves.into_iter().filter_map(|sent| match sent.effect {
            Effect::Send(state) => Some(state),
            Effect::Mark(_) => None,
        })
    }

    /// The parent, counted as a neighbour.
    pub(crate) fn tally(&self) -> Tally {
        Tally { below_root: true, ..self.edge.members().map(|step| (step.inverse(), 1)).collect() }
    }
}

/// For each step, how many of a node's neighbours along it are not its children.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Tally {
    counts: Vec<(Step, u64)>,
    /// A root counts itself and all other roots as neighbours that it could have, and so gets no proxy of them.
    below_root: bool,
}

impl Tally {
    /// The least tally that a node with this label cannot tell from this one.
    pub fn as_seen_by(mut self, label: &Set<State>, two_way: &TwoWay) -> Self {
        let grades = label.members().flat_map(|state| two_way.grades(state)).collect_vec();
        self.counts.retain_mut(|(step, count)| {
            let telling = grades.iter().map(|&&grade| match grade {
                Grade::AtLeast(least, along) if along == *step => least,
                Grade::AtMost(most, along) if along == *step => most.saturating_add(1),
                _ => 0,
            });
            let supply = if let Some(Scarcity::AtMost(most)) = two_way.anchors().scarcity(*step) { most } else { 0 };
            *count = telling.fold(supply, u64::max).min(*count);
            *count > 0
        });
        self
    }

    pub fn along(&self, step: Step) -> u64 {
        self.counts.binary_search_by_key(&step, |&(step, _)| step).map_or(0, |index| self.counts[index].1)
    }
}

/// The tally of a root, which adds up the counts of each step.
impl FromIterator<(Step, u64)> for Tally {
    fn from_iter<I: IntoIterator<Item = (Step, u64)>>(counts: I) -> Self {
        let add = |a: (Step, u64), b: (Step, u64)| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) };
        Self { counts: counts.into_iter().sorted_unstable().coalesce(add).collect(), below_root: false }
    }
}

/// Why a node has no accepting subtree. It holds at every node of every structure that the automaton speaks of.
///
/// Take a node that has all of `body`, and for each step in `crowded` that many different neighbours along it. Then
/// the node has one of `heads`, or more of these neighbours lie along a `wanted` step than the tally said. For a step
/// that can lead to one node only, that node counts as a neighbour whether it is one or not.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Lemma {
    pub body: Set<State>,
    /// The most promising first.
    pub heads: Vec<State>,
    pub crowded: Set<(Step, u64)>,
    /// Empty if `crowded` is.
    pub wanted: Set<Step>,
}

/// A grade of the state `by`, less the neighbours in the tally.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quota {
    pub by: State,
    pub step: Step,
    pub number: u64,
    pub tallied: u64,
}

/// The numbers of children that a node needs and allows.
#[derive(Default)]
pub(crate) struct Quotas {
    pub least: Vec<Quota>,
    pub most: Vec<Quota>,
}

impl Quotas {
    /// Fails if the tally alone breaks a grade.
    pub fn new(label: &Set<State>, tally: &Tally, two_way: &TwoWay) -> Result<Self, Lemma> {
        let mut quotas = Self::default();
        for by in label.members() {
            for &grade in two_way.grades(by) {
                let (Grade::AtLeast(number, step) | Grade::AtMost(number, step)) = grade;
                let tallied = tally.along(step);
                let quota = Quota { by, step, number: number.saturating_sub(tallied), tallied };
                match grade {
                    Grade::AtLeast(..) if quota.number == 0 => {}
                    Grade::AtLeast(..) => quotas.least.push(quota),
                    Grade::AtMost(..) if tallied <= number => quotas.most.push(quota),
                    Grade::AtMost(..) => {
                        let crowded = Set::from_iter([(step, number + 1)]);
                        return Err(Lemma { body: Set::from_iter([by]), crowded, ..Lemma::default() });
                    }
                }
            }
        }
        // The strictest quota on a step speaks for the others.
        quotas.least.sort_by_key(|quota| (quota.step, u64::MAX - quota.number));
        quotas.most.sort_by_key(|quota| (quota.step, quota.number));
        quotas.least.dedup_by_key(|quota| quota.step);
        quotas.most.dedup_by_key(|quota| quota.step);
        Ok(quotas)
    }

    /// Adds the upper quotas on the scarce steps of a child's edge. There are too many to list them all beforehand.
    pub fn limit(&mut self, edge: &Set<Step>, tally: &Tally, two_way: &TwoWay) {
        for step in edge.members().filter(|_| !two_way.anchors().is_empty()) {
            let (most, tallied) = match two_way.anchors().scarcity(step) {
                Some(Scarcity::AtMost(most)) => (most, tally.along(step).min(most)),
                Some(_) => (1, if tally.below_root { tally.along(step) } else { 1 }),
                None => continue,
            };
            if self.most.iter().all(|quota| quota.step != step) {
                self.most.push(Quota { by: State::ALWAYS, step, number: most - tallied, tallied });
            }
        }
    }

    /// The lemma that no children meet these quotas, at a node that has all of `body` and none of `heads`.
    pub fn lemma(&self, body: impl Iterator<Item = State>, heads: impl Iterator<Item = State>) -> Lemma {
        let body = self.least.iter().chain(&self.most).map(|quota| quota.by).chain(body).collect();
        let crowded: Set<_> = self.most.iter().filter(|q| q.tallied > 0).map(|q| (q.step, q.tallied)).collect();
        let wanted = self.least.iter().filter(|_| !crowded.is_empty()).map(|quota| quota.step).collect();
        Lemma { body, heads: heads.unique().collect(), crowded, wanted }
    }
}

/// A step along which an owed thread leaves a node.
#[derive(Clone, Debug)]
pub(crate) struct Debt {
    pub step: Step,
    /// The state in which the thread was owed, and the states that lead it from there to the step.
    pub owed: State,
    pub tests: Vec<State>,
    /// The state in which the neighbour owes it.
    pub passed: State,
}

/// The debts that a node hands down. A breakpoint hands down all its threads.
pub(crate) fn debts(label: &Set<State>, owed: &Set<State>, two_way: &TwoWay) -> Vec<Debt> {
    let threads = two_way.threads();
    let mut debts: Vec<Debt> = Vec::new();
    let starts = if owed.is_empty() && !threads.is_empty() { label } else { owed };
    for owed in starts.members() {
        for stay in threads.stays(Place::of(owed), Direction::Forward, label) {
            for &(letter, to) in threads.moves(stay.place, Direction::Forward) {
                if let Letter::Step(step) = letter
                    && debts.iter().all(|debt| debt.step != step)
                {
                    debts.push(Debt { step, owed, tests: stay.tests.clone(), passed: to.state() });
                }
            }
        }
    }
    debts
}

/// What a child below `edge` owes.
pub(crate) fn owed_below(edge: &Set<Step>, debts: &[Debt]) -> Set<State> {
    debts.iter().filter(|debt| edge.has(debt.step)).map(|debt| debt.passed).collect()
}
