//! Choosing children that meet a node's quotas: integer feasibility over kinds of child, made on demand.
//!
//! Each lower quota first gets children of its own. If that breaks an upper quota, further kinds come by column
//! generation: a Farkas certificate says what a new kind must offer, and if no such kind exists it refutes the node.

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::child::{Blame, Kind, Parent, Pause, Refusal, Wish};
use super::{NodeId, Play};
use crate::counting::{self, Bound, Outcome};
use crate::one_way::{Lemma, Quota, Quotas, Tally, debts};
use crate::{Budget, Exhausted, Set, State};

/// A lemma, which is provisional if it leans on claims.
pub(super) struct Refutation {
    pub lemma: Lemma,
    pub owed: Set<State>,
    pub claims: Vec<NodeId>,
}

/// Children, each with the number of its copies.
type Children = Vec<(NodeId, u64)>;

/// There is at least one refutation.
type Evaluation = Result<Children, Vec<Refutation>>;

/// The copies of one child, and the lower quotas that they are there for.
struct Brood {
    child: NodeId,
    count: u64,
    serves: Vec<Quota>,
}

/// Quotas, each with a weight. A kind gains a quota's weight by lying along a lower one, or off an upper one.
struct Certificate {
    quotas: Quotas,
    /// Lower quotas first.
    weights: Vec<u128>,
}

/// What is known of the children that one node can have.
struct Stock<'a> {
    parent: &'a Parent,
    tally: &'a Tally,
    quotas: Quotas,
    children: Vec<NodeId>,
    refusals: Vec<Refusal>,
}

impl Play<'_> {
    pub(super) fn evaluate(&mut self, node: NodeId) -> Result<Evaluation, Pause> {
        let (candidate, two_way) = (self.learner.candidate_of(node).clone(), self.product.two_way());
        if two_way.anchors().proxy(&candidate).is_some() {
            return Ok(Ok(Children::new()));
        }
        let tally = if node == self.root { self.tally.clone() } else { candidate.tally() };
        let quotas = match Quotas::new(&candidate.label, &tally, two_way) {
            Ok(quotas) => quotas,
            Err(lemma) => return Ok(Err(vec![Refutation { lemma, owed: Set::default(), claims: Vec::new() }])),
        };
        let debts = debts(&candidate.label, &self.learner.nodes[node.0].owed, two_way);
        let mut evaluation = self.meet(&Parent { label: candidate.label, debts }, &tally, quotas)?;
        if let (Err(refutations), false) = (&mut evaluation, node == self.root) {
            // There is one parent, so a step that leads to it cannot be wanted more.
            for Refutation { lemma, .. } in refutations {
                lemma.wanted = lemma.wanted.members().filter(|&step| tally.along(step) == 0).collect();
            }
        }
        Ok(evaluation)
    }

    fn meet(&mut self, parent: &Parent, tally: &Tally, quotas: Quotas) -> Result<Evaluation, Pause> {
        let (mut broods, mut refutations) = (Vec::new(), Vec::new());
        for &quota in &quotas.least {
            match self.child(parent, &Set::from_iter([Wish::With(quota.step)])) {
                Ok(Ok(child)) => broods.push(Brood { child, count: quota.number, serves: vec![quota] }),
                Ok(Err(refusals)) => {
                    let alone = Quotas { least: vec![quota], most: Vec::new() };
                    refutations.extend(refusals.into_iter().map(|refusal| refutation(&alone, refusal.blame)));
                }
                Err(Pause::Awaiting(_)) if !refutations.is_empty() => break,
                Err(pause) => return Err(pause),
            }
        }
        if !refutations.is_empty() {
            return Ok(Err(refutations));
        }
        let mut stock = Stock { parent, tally, quotas, children: Vec::new(), refusals: Vec::new() };
        broods.iter().for_each(|brood| self.add_to(&mut stock, brood.child));
        let mut certificate = match self.merge(broods, &mut stock)? {
            Ok(children) => return Ok(Ok(children)),
            Err(certificate) => certificate,
        };
        loop {
            if let Some(Certificate { quotas, weights }) = certificate.take() {
                let wishes = wishes(&quotas);
                let threshold: u128 = weights[quotas.least.len()..].iter().sum();
                let gain = |kind: &[Wish]| -> u128 {
                    wishes.iter().zip(&weights).filter(|(wish, _)| kind.contains(wish)).map(|(_, weight)| weight).sum()
                };
                if let Err(blame) = self.restock(&wishes, &|kind| gain(kind) > threshold, &mut stock)? {
                    return Ok(Err(vec![refutation(&quotas, blame)]));
                }
            }
            match counting::solve(stock.children.len(), &self.bounds(&stock.quotas, &stock.children), self.budget)? {
                Outcome::Feasible(counts) => {
                    return Ok(Ok(stock.children.into_iter().zip(counts).filter(|&(_, count)| count > 0).collect()));
                }
                Outcome::Infeasible { weights } => certificate = weights.and_then(|all| weighted(&stock.quotas, &all)),
            }
            if certificate.is_none() {
                // Fractions would do, so any kind that is better than all known ones may help.
                let edges =
                    stock.children.iter().map(|&child| self.learner.candidate_of(child).edge.clone()).collect_vec();
                let is_new = |kind: &[Wish]| {
                    kind.iter().any(|wish| matches!(wish, Wish::With(_)))
                        && !edges.iter().any(|edge| kind.iter().all(|wish| wish.is_met_by(edge)))
                };
                if let Err(blame) = self.restock(&wishes(&stock.quotas), &is_new, &mut stock)? {
                    return Ok(Err(vec![refutation(&stock.quotas, blame)]));
                }
            }
        }
    }

    /// Tries to settle the upper quotas without arithmetic, by merging children. Failing that, it may guess a certificate.
    fn merge(
        &mut self,
        mut broods: Vec<Brood>,
        stock: &mut Stock<'_>,
    ) -> Result<Result<Children, Option<Certificate>>, Pause> {
        loop {
            let along = |brood: &Brood, quota: &Quota| self.learner.candidate_of(brood.child).edge.has(quota.step);
            let count =
                |quota| -> u128 { broods.iter().filter(|b| along(b, quota)).map(|b| u128::from(b.count)).sum() };
            let Some(&broken) = stock.quotas.most.iter().find(|&quota| count(quota) > u128::from(quota.number)) else {
                return Ok(Ok(broods.into_iter().map(|brood| (brood.child, brood.count)).collect()));
            };
            let (crowd, rest): (Vec<_>, Vec<_>) = broods.into_iter().partition(|brood| along(brood, &broken));
            let guess = |least: Vec<Quota>, weight| {
                let weights = std::iter::repeat_n(1, least.len()).chain([weight]).collect();
                Ok(Err(Some(Certificate { quotas: Quotas { least, most: vec![broken] }, weights })))
            };
            if broken.number == 0 && crowd[0].serves.len() == 1 {
                return guess(crowd[0].serves.clone(), 1);
            }
            if broken.number != 1 || crowd.iter().any(|brood| brood.count > 1) {
                let before = crowd.len();
                let packed = self.pack(crowd, stock)?;
                if packed.len() == before {
                    return Ok(Err(None));
                }
                broods = rest.into_iter().chain(packed).collect();
                continue;
            }
            let serves = crowd.into_iter().flat_map(|brood| brood.serves).collect_vec();
            match self.child(stock.parent, &serves.iter().map(|quota| Wish::With(quota.step)).collect())? {
                Ok(child) => {
                    self.add_to(stock, child);
                    broods = rest;
                    broods.push(Brood { child, count: 1, serves });
                }
                Err(refusals) => {
                    let clash = serves.into_iter().filter(|q| refusals[0].kind.has(Wish::With(q.step))).collect_vec();
                    stock.refusals.extend(refusals);
                    let spare = clash.len() as u128;
                    return if spare > 1 { guess(clash, spare - 1) } else { Ok(Err(None)) };
                }
            }
        }
    }

    /// Lets each brood join the first that can serve its quotas too.
    fn pack(&mut self, crowd: Vec<Brood>, stock: &mut Stock<'_>) -> Result<Vec<Brood>, Pause> {
        let mut packed: Vec<Brood> = Vec::new();
        'broods: for brood in crowd.into_iter().sorted_by_key(|brood| std::cmp::Reverse(brood.count)) {
            for host in &mut packed {
                let kind: Kind = host.serves.iter().chain(&brood.serves).map(|quota| Wish::With(quota.step)).collect();
                if stock.refusals.iter().any(|refusal| kind.has_all(&refusal.kind)) {
                    continue;
                }
                match self.child(stock.parent, &kind)? {
                    Ok(child) => {
                        host.child = child;
                        host.serves.extend(brood.serves);
                        continue 'broods;
                    }
                    Err(refusals) => stock.refusals.extend(refusals),
                }
            }
            packed.push(brood);
        }
        packed.iter().for_each(|brood| self.add_to(stock, brood.child));
        Ok(packed)
    }

    fn add_to(&self, stock: &mut Stock<'_>, child: NodeId) {
        stock.quotas.limit(&self.learner.candidate_of(child).edge, stock.tally, self.product.two_way());
        if !stock.children.contains(&child) {
            stock.children.push(child);
        }
    }

    fn bounds(&self, quotas: &Quotas, children: &[NodeId]) -> Vec<Bound> {
        let along = |quota: &Quota| {
            children.iter().positions(|&child| self.learner.candidate_of(child).edge.has(quota.step)).collect()
        };
        let least = quotas.least.iter().map(|quota| Bound { kinds: along(quota), least: quota.number, most: None });
        let most = quotas.most.iter().map(|quota| Bound { kinds: along(quota), least: 0, most: Some(quota.number) });
        least.chain(most).collect()
    }

    /// Adds a child of a useful kind to the stock, or says why there is none. More wishes never make a kind useless.
    fn restock(
        &mut self,
        wishes: &[Wish],
        is_useful: &dyn Fn(&[Wish]) -> bool,
        stock: &mut Stock<'_>,
    ) -> Result<Result<(), Blame>, Pause> {
        loop {
            let mut search = Search { refusals: &stock.refusals, is_useful, used: Vec::new(), budget: self.budget };
            let Some(kind) = search.within(wishes, &mut Vec::new())? else {
                let mut blame = Blame::default();
                search.used.into_iter().for_each(|index| blame.absorb(&stock.refusals[index].blame));
                return Ok(Err(blame));
            };
            match self.child(stock.parent, &kind)? {
                Ok(child) => {
                    self.add_to(stock, child);
                    return Ok(Ok(()));
                }
                Err(refusals) => stock.refusals.extend(refusals),
            }
        }
    }
}

/// A search for a useful kind that no refusal rules out.
struct Search<'a> {
    refusals: &'a [Refusal],
    is_useful: &'a dyn Fn(&[Wish]) -> bool,
    used: Vec<usize>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Looks among the subsets of `wishes` that keep all of `kept`.
    fn within(&mut self, wishes: &[Wish], kept: &mut Vec<Wish>) -> Result<Option<Kind>, Exhausted> {
        self.budget.check()?;
        if !(self.is_useful)(wishes) {
            return Ok(None);
        }
        let applies = |(_, refusal): &(usize, &Refusal)| refusal.kind.iter().all(|wish| wishes.contains(wish));
        let weight = |(_, refusal): &(usize, &Refusal)| (refusal.kind.len(), refusal.blame.lacked.len());
        let Some((index, refusal)) = self.refusals.iter().enumerate().filter(applies).min_by_key(weight) else {
            return Ok(Some(wishes.iter().copied().collect()));
        };
        if !self.used.contains(&index) {
            self.used.push(index);
        }
        let before = kept.len();
        for &dropped in refusal.kind.iter().rev() {
            if !kept.contains(&dropped) {
                let fewer = wishes.iter().copied().filter(|&wish| wish != dropped).collect_vec();
                if let Some(kind) = self.within(&fewer, kept)? {
                    return Ok(Some(kind));
                }
                kept.push(dropped);
            }
        }
        kept.truncate(before);
        Ok(None)
    }
}

/// The wish that helps with each quota, lower quotas first.
fn wishes(quotas: &Quotas) -> Vec<Wish> {
    let with = quotas.least.iter().map(|quota| Wish::With(quota.step));
    with.chain(quotas.most.iter().map(|quota| Wish::Without(quota.step))).collect()
}

/// The quotas that Farkas weights use, unless the weights are too large to add up.
fn weighted(quotas: &Quotas, weights: &[counting::BigInt]) -> Option<Certificate> {
    let weights: Vec<u128> =
        weights.iter().map(|weight| weight.magnitude().to_u64().map(u128::from)).collect::<Option<_>>()?;
    let (of_least, of_most) = weights.split_at(quotas.least.len());
    let used = |quotas: &[Quota], weights: &[u128]| {
        quotas.iter().zip(weights).filter(|&(_, &weight)| weight > 0).map(|(&quota, _)| quota).collect()
    };
    let quotas = Quotas { least: used(&quotas.least, of_least), most: used(&quotas.most, of_most) };
    Some(Certificate { quotas, weights: weights.into_iter().filter(|&weight| weight > 0).collect() })
}

fn refutation(quotas: &Quotas, blame: Blame) -> Refutation {
    let lemma = quotas.lemma(blame.held.into_iter(), blame.lacked.into_iter());
    Refutation { lemma, owed: Set::from_iter(blame.owed), claims: blame.claims }
}
