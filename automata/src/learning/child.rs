//! Finding one child of a given kind, or the reason why the parent can have none.

use itertools::Itertools;

use super::variable::{self, Fact};
use super::{CandidateId, NodeId, Play, Status};
use crate::closure::{Closed, Extent};
use crate::one_way::{Candidate, Debt, owed_below};
use crate::solver::Literal;
use crate::two_way::Effect;
use crate::{Exhausted, Set, State, Step};

/// What a parent asks of the edge to a child.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) enum Wish {
    With(Step),
    Without(Step),
}

impl Wish {
    pub fn is_met_by(self, edge: &Set<Step>) -> bool {
        match self {
            Self::With(step) => edge.has(step),
            Self::Without(step) => !edge.has(step),
        }
    }
}

pub(super) type Kind = Set<Wish>;

/// A kind, and what the parent sends along the steps that it implies. Parents that agree on it can mostly share a child.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Demand(Kind, Set<Effect>);

/// The node whose children are sought.
pub(super) struct Parent {
    pub label: Set<State>,
    pub debts: Vec<Debt>,
}

/// The part of a parent that is to blame for a failure.
#[derive(Clone, Default)]
pub(super) struct Blame {
    pub held: Vec<State>,
    pub lacked: Vec<State>,
    pub owed: Vec<State>,
    /// The nodes whose provisional claims it leans on.
    pub claims: Vec<NodeId>,
}

impl Blame {
    pub fn absorb(&mut self, other: &Self) {
        self.held.extend(&other.held);
        self.lacked.extend(&other.lacked);
        self.owed.extend(&other.owed);
        self.claims.extend(&other.claims);
    }
}

/// The parent can have no child of this kind.
pub(super) struct Refusal {
    pub kind: Kind,
    pub blame: Blame,
}

/// Why the search for children breaks off.
pub(super) enum Pause {
    /// It must first be known whether this node can pay what it owes.
    Awaiting(NodeId),
    Exhausted(Exhausted),
}

impl From<Exhausted> for Pause {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

impl Play<'_> {
    /// A child that fits the parent and is not known to lose, or at least one refusal.
    pub(super) fn child(&mut self, parent: &Parent, kind: &Kind) -> Result<Result<NodeId, Vec<Refusal>>, Pause> {
        let demand = self.demand(parent, kind)?;
        if let Some(node) = self.known_child(parent, &demand) {
            return Ok(Ok(node));
        }
        let two_way = self.product.two_way();
        let wishes = kind.members().map(|wish| match wish {
            Wish::With(step) => Fact::Down(step).literal(),
            Wish::Without(step) => !Fact::Down(step).literal(),
        });
        let senders = parent.label.members().filter(|&state| two_way.has_moves(state)).map(Fact::Parent);
        let debts = parent.debts.iter().map(|debt| Fact::Debt(debt.step));
        let mut assumptions = wishes.chain(senders.chain(debts).map(Fact::literal)).collect_vec();
        // The lacked states that every solution so far has asked for. One that is always needed makes a Horn lemma.
        let mut always_lacked: Option<Vec<State>> = None;
        let mut asked: Vec<State> = Vec::new();
        loop {
            // Each round looks through the claims.
            self.budget.spend(1 + self.claims.count())?;
            let trial =
                always_lacked.as_ref().and_then(|states| states.last()).map(|&state| !Fact::Parent(state).literal());
            assumptions.extend(trial);
            let outcome = self.learner.solver.solve(&assumptions, self.budget)?;
            assumptions.truncate(assumptions.len() - usize::from(trial.is_some()));
            if let Err(core) = outcome {
                // A parent that takes the first head of each lemma then gathers what one child needs, and no mixture.
                let mut refusal = self.refusal(parent, core);
                refusal.blame.lacked.sort_by_key(|lacked| asked.iter().position(|state| state == lacked));
                return Ok(Err(vec![refusal]));
            }
            let (candidate, lacked) = self.solution(parent);
            let Some(summary) = self.summarise(&candidate)? else { continue };
            let refusals = self.refusals_for_lack(parent, &lacked);
            if !refusals.is_empty() {
                return Ok(Err(refusals));
            }
            let owed = owed_below(&candidate.edge, &parent.debts);
            let known = self.learner.candidates.get_index_of(&candidate).map(CandidateId);
            let ready = owed.is_empty() || known.is_some_and(|id| self.paying_node(id, owed.clone()).is_some());
            if !ready && let Some(selector) = self.invoke_claim(&candidate, parent) {
                assumptions.push(selector.literal());
                continue;
            }
            if !lacked.is_empty() {
                asked.extend(&lacked);
                let common = always_lacked.get_or_insert_with(|| lacked.clone());
                common.retain(|state| lacked.contains(state));
                if common.is_empty() {
                    assumptions.extend(lacked.into_iter().map(|state| !Fact::Parent(state).literal()));
                }
                continue;
            }
            let two_way = self.product.two_way();
            let id = self.learner.intern(candidate, |candidate| summary.with(candidate.sent_up(two_way)));
            let offers = self.learner.offers.entry(demand).or_default();
            if !offers.contains(&id) {
                offers.push(id);
            }
            let node = self.learner.node(id, owed);
            return if ready { Ok(Ok(node)) } else { Err(Pause::Awaiting(node)) };
        }
    }

    /// A breakpoint may be chosen on trust. A node that owes must already have a finite way to pay.
    fn paying_node(&self, candidate: CandidateId, owed: Set<State>) -> Option<NodeId> {
        let id = *self.learner.node_ids.get(&(candidate, owed))?;
        let node = &self.learner.nodes[id.0];
        (node.owed.is_empty() || matches!(node.status, Status::Expanded | Status::Won(_))).then_some(id)
    }

    fn demand(&mut self, parent: &Parent, kind: &Kind) -> Result<Demand, Exhausted> {
        let with = kind.members().filter_map(|wish| if let Wish::With(step) = wish { Some(step) } else { None });
        let with: Set<Step> = with.collect();
        if !self.learner.implied_steps.contains_key(&with) {
            let implied = match self.learner.edges.close(&with, &[], Extent::Forced, self.budget)? {
                Closed::Extended { added, .. } => with.with(added.into_iter().map(|(step, _)| step)),
                Closed::Clash(_) => with.clone(),
            };
            self.learner.implied_steps.insert(with.clone(), implied);
        }
        let moves = self.product.two_way().moves_across(&parent.label, self.learner.implied_steps[&with].members());
        Ok(Demand(kind.clone(), moves.into_iter().map(|sent| sent.effect).collect()))
    }

    fn known_child(&mut self, parent: &Parent, demand: &Demand) -> Option<NodeId> {
        let learner = &mut *self.learner;
        learner.offers.get_mut(demand)?.retain(|id| !learner.candidates[id.0].refuted);
        let usable = |&id: &CandidateId| {
            let (candidate, record) = self.learner.candidates.get_index(id.0)?;
            (parent.label.has_all(&record.needs) && candidate.obeys(&parent.label, self.product.two_way()))
                .then_some(())?;
            self.paying_node(id, owed_below(&candidate.edge, &parent.debts))
        };
        self.learner.offers[demand].iter().find_map(usable)
    }

    /// The solver's child, and what it asks of the parent in vain.
    fn solution(&self, parent: &Parent) -> (Candidate, Vec<State>) {
        let (mut edge, mut label, mut lacked) = (Vec::new(), Vec::new(), Vec::new());
        for fact in self.learner.solver.true_variables().map(Fact::of) {
            match fact {
                Fact::Here(state) => label.push(state),
                Fact::Down(step) => edge.push(step),
                Fact::Parent(state) if !parent.label.has(state) => lacked.push(state),
                Fact::Parent(_) | Fact::Debt(_) | Fact::Selector(_) => {}
            }
        }
        (Candidate { edge: Set::from_iter(edge), label: Set::from_iter(label) }, lacked)
    }

    /// What the product's rules need of the parent. Nothing if the solver had to be told new rules, and must try again.
    fn summarise(&mut self, candidate: &Candidate) -> Result<Option<Set<State>>, Exhausted> {
        let read = self.product.project(candidate);
        if let Some(needs) = self.learner.summaries.get(&read) {
            return Ok(Some(needs.clone()));
        }
        let rules = self.product.rules(candidate, self.budget)?;
        let needs: Set<State> = rules.iter().filter_map(|rule| rule.need).collect();
        self.learner.summaries.insert(read, needs.clone());
        let known = self.learner.rules.len();
        for rule in rules {
            if !self.learner.rules.contains(&rule) {
                let steps = rule.steps.iter().copied().map(Fact::Down);
                let body = rule.states.iter().copied().map(Fact::Here).chain(steps);
                variable::add(&mut self.learner.solver, body, rule.need.map(Fact::Parent));
                self.learner.rules.insert(rule);
            }
        }
        Ok((self.learner.rules.len() == known).then_some(needs))
    }

    /// A refusal for each state that the parent lacks and that no choice of the child can spare it.
    fn refusals_for_lack(&mut self, parent: &Parent, lacked: &[State]) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        for need in lacked.iter().copied().map(Fact::Parent) {
            if self.learner.solver.is_forced(need.variable()) {
                let mut core = self.learner.solver.assumptions_behind(need.literal());
                core.push(!need.literal());
                refusals.push(self.refusal(parent, core));
            }
        }
        refusals
    }

    fn refusal(&self, parent: &Parent, core: Vec<Literal>) -> Refusal {
        let (mut kind, mut blame) = (Vec::new(), Blame::default());
        for literal in core {
            match (Fact::of(literal.variable()), literal.is_positive()) {
                (Fact::Down(step), true) => kind.push(Wish::With(step)),
                (Fact::Down(step), false) => kind.push(Wish::Without(step)),
                (Fact::Parent(state), true) => blame.held.push(state),
                (Fact::Parent(state), false) => blame.lacked.push(state),
                (Fact::Selector(selector), _) => blame.claims.push(self.claims.owner(selector)),
                (Fact::Debt(step), _) => {
                    for debt in parent.debts.iter().filter(|debt| debt.step == step) {
                        blame.owed.push(debt.owed);
                        blame.held.extend(debt.tests.iter().chain([&debt.owed]));
                    }
                }
                (Fact::Here(_), _) => unreachable!("nothing is assumed of the child's label"),
            }
        }
        Refusal { kind: Set::from_iter(kind), blame }
    }
}
