//! Keeping threads from descending for ever: the least fixpoint of the game, below one breakpoint.
//!
//! A node that owes is chosen only after it has been expanded, so the way to the next breakpoints is finite. While that
//! is open, a *claim* stands in for it: "no node like this can pay". Claims are proved by induction on the length of the
//! owed threads: the evaluation of a node may lean on any claim at its children, whose threads are shorter. When a claim
//! is withdrawn or weakened, the nodes that leaned on it are evaluated again. When none is left to evaluate, every
//! standing claim is proved, and becomes a lemma like any other.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::child::{Parent, Pause};
use super::kinds::Refutation;
use super::variable::{self, Fact, lemma_clause};
use super::{NodeId, Play};
use crate::one_way::{Candidate, Lemma};
use crate::walk::{Direction, Place};
use crate::{Counter, Exhausted, Set, State};

/// The lemma holds at the nodes that owe all of `owed`.
struct Claim {
    lemma: Lemma,
    owed: Set<State>,
    selector: u32,
    /// Until its node is first evaluated, the claim is just that node's label.
    evaluated: bool,
    dependants: Vec<NodeId>,
}

impl Claim {
    fn is_broken_by(&self, Candidate { edge, label }: &Candidate) -> bool {
        let Lemma { body, heads, crowded, wanted } = &self.lemma;
        label.has_all(body)
            && !label.has_any(heads)
            && crowded.members().all(|(step, _)| edge.has(step.inverse()))
            && !wanted.members().any(|step| edge.has(step.inverse()))
    }

    fn follows_from(&self, lemma: &Lemma, owed: &Set<State>) -> bool {
        self.owed.has_all(owed)
            && self.lemma.body.has_all(&lemma.body)
            && lemma.heads.iter().all(|head| self.lemma.heads.contains(head))
            && self.lemma.crowded.has_all(&lemma.crowded)
            && self.lemma.wanted.has_all(&lemma.wanted)
    }

    fn weaken(&mut self, lemma: &Lemma, owed: &Set<State>) {
        self.owed = self.owed.with(owed.members());
        self.lemma = Lemma {
            body: self.lemma.body.with(lemma.body.members()),
            heads: self.lemma.heads.iter().chain(&lemma.heads).copied().unique().collect(),
            crowded: self.lemma.crowded.with(lemma.crowded.members()),
            wanted: self.lemma.wanted.with(lemma.wanted.members()),
        };
    }
}

#[derive(Default)]
pub(super) struct Claims {
    standing: IndexMap<NodeId, Claim, FxBuildHasher>,
    owners: FxHashMap<u32, NodeId>,
    /// The bodies of the clauses that the solver has been told.
    invoked: FxHashSet<Vec<Fact>>,
    /// The nodes whose last evaluation leaned on a claim that has changed since.
    stale: Vec<NodeId>,
}

impl Claims {
    pub fn count(&self) -> usize {
        self.standing.len()
    }

    pub fn owner(&self, selector: u32) -> NodeId {
        self.owners[&selector]
    }

    fn withdraw(&mut self, node: NodeId) {
        self.stale.extend(self.standing.swap_remove(&node).into_iter().flat_map(|claim| claim.dependants));
    }
}

impl Play<'_> {
    /// Chooses the children of a breakpoint, and all below them down to the next breakpoints; or refutes it.
    pub(super) fn expand(&mut self, breakpoint: NodeId) -> Result<Result<(), Vec<Lemma>>, Exhausted> {
        self.claims = Claims::default();
        let mut path = vec![breakpoint];
        let mut provisional = Vec::new();
        while let Some(node) = path.pop().or_else(|| self.claims.stale.pop()) {
            self.budget.check()?;
            if node != breakpoint && !self.claims.standing.contains_key(&node) {
                continue;
            }
            self.budget.count(Counter::Positions, 1);
            match self.evaluate(node) {
                Err(Pause::Exhausted(reason)) => return Err(reason),
                Err(Pause::Awaiting(child)) => {
                    self.presume(child);
                    path.extend([node, child]);
                }
                Ok(Ok(children)) => {
                    self.learner.adopt(node, children);
                    if node == breakpoint {
                        return Ok(Ok(()));
                    }
                    self.claims.withdraw(node);
                }
                Ok(Err(mut refutations)) if refutations.iter().all(|refutation| !refutation.claims.is_empty()) => {
                    let refutation = refutations.swap_remove(0);
                    for leaned_on in &refutation.claims {
                        self.claims.standing[leaned_on].dependants.push(node);
                    }
                    if node == breakpoint {
                        provisional = vec![refutation.lemma]
                    } else {
                        self.revise(node, refutation)
                    }
                }
                Ok(Err(refutations)) => {
                    let proved = refutations.into_iter().filter(|refutation| refutation.claims.is_empty());
                    let lemmas = proved.map(|refutation| refutation.lemma).collect();
                    if node == breakpoint {
                        return Ok(Err(lemmas));
                    }
                    self.count(&lemmas);
                    self.learner.refute(node, lemmas);
                    self.claims.withdraw(node);
                }
            }
        }
        for (node, claim) in std::mem::take(&mut self.claims.standing) {
            self.budget.count(Counter::Lemmas, 1);
            self.learner.refute(node, vec![claim.lemma]);
        }
        Ok(Err(provisional))
    }

    /// If a claim says that a child cannot pay, tells the solver so, and gives the selector to assume.
    pub(super) fn invoke_claim(&mut self, candidate: &Candidate, parent: &Parent) -> Option<Fact> {
        // Each state that the node owes, with the facts that make it so.
        let mut owed: FxHashMap<State, Vec<Fact>> = FxHashMap::default();
        for debt in parent.debts.iter().filter(|debt| candidate.edge.has(debt.step)) {
            let threads = self.product.two_way().threads();
            for stay in threads.stays(Place::of(debt.passed), Direction::Forward, &candidate.label) {
                let facts = [Fact::Debt(debt.step), Fact::Down(debt.step)].into_iter();
                owed.entry(stay.place.state())
                    .or_insert_with(|| facts.chain(stay.tests.into_iter().map(Fact::Here)).collect());
            }
        }
        let applies =
            |claim: &&Claim| claim.owed.iter().all(|state| owed.contains_key(state)) && claim.is_broken_by(candidate);
        let size = |claim: &&Claim| (claim.owed.len(), claim.lemma.body.len());
        let claim = self.claims.standing.values().filter(applies).min_by_key(size)?;
        let selector = Fact::Selector(claim.selector);
        let (body, heads) = lemma_clause(&claim.lemma);
        let debts = claim.owed.iter().flat_map(|state| &owed[state]).copied();
        let body = [selector].into_iter().chain(debts).chain(body).collect_vec();
        if self.claims.invoked.insert(body.clone()) {
            variable::add(&mut self.learner.solver, body, heads);
        }
        Some(selector)
    }

    fn presume(&mut self, node: NodeId) {
        let lemma = Lemma { body: self.learner.candidate_of(node).label.clone(), ..Lemma::default() };
        let (owed, selector) = (self.learner.nodes[node.0].owed.clone(), self.new_selector(node));
        self.claims.standing.insert(node, Claim { lemma, owed, selector, evaluated: false, dependants: Vec::new() });
    }

    /// After its first evaluation a claim only grows weaker, which makes the search end.
    fn revise(&mut self, node: NodeId, Refutation { lemma, owed, .. }: Refutation) {
        let upheld = self.claims.standing[&node].follows_from(&lemma, &owed);
        if upheld && self.claims.standing[&node].evaluated {
            return;
        }
        let selector = self.new_selector(node);
        let claim = &mut self.claims.standing[&node];
        if claim.evaluated {
            claim.weaken(&lemma, &owed);
        } else {
            (claim.lemma, claim.owed) = (lemma, owed);
        }
        (claim.selector, claim.evaluated) = (selector, true);
        if !upheld {
            self.claims.stale.append(&mut claim.dependants);
        }
    }

    fn new_selector(&mut self, owner: NodeId) -> u32 {
        self.learner.selectors += 1;
        self.claims.owners.insert(self.learner.selectors, owner);
        self.learner.selectors
    }
}
