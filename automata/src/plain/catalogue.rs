//! All the candidates that a label may need as a child.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Limit;
use crate::one_way::{Candidate, Quotas, Tally};
use crate::two_way::Effect;
use crate::{Clause, Exhausted, Product, Rule, Set, State, Step};

/// Candidates, each with what it needs of its parent.
type Children = IndexMap<Candidate, Set<State>, FxBuildHasher>;

/// For each label met, the candidates that obey it, whether or not it has what they need.
pub struct Catalogue<'a> {
    pub product: &'a mut Product,
    pub children: IndexMap<Set<State>, Children, FxBuildHasher>,
    pub rules: IndexSet<Rule, FxBuildHasher>,
    pub(super) limit: Limit<'a>,
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(product: &'a mut Product, limit: Limit<'a>) -> Self {
        Self { product, children: IndexMap::default(), rules: IndexSet::default(), limit }
    }

    /// A candidate grows by whatever its own children may need of it, and by taking its parent as a witness.
    pub fn saturate<'r>(&mut self, roots: impl IntoIterator<Item = &'r Set<State>>) -> Result<(), Exhausted> {
        self.children.extend(roots.into_iter().map(|root| (root.clone(), Children::default())));
        let mut tried = FxHashSet::default();
        loop {
            let (mut seeds, anchors) = (Vec::new(), self.product.two_way().anchors());
            for (parent, children) in &self.children {
                let (least, bounded) = self.graded(parent);
                let sizes = 1..=if bounded { least.len() } else { 1 };
                for steps in sizes
                    .flat_map(|size| least.iter().copied().combinations(size))
                    .take(self.limit.left.saturating_add(1))
                {
                    seeds.push((parent.clone(), Candidate { edge: Set::from_iter(steps), label: Set::default() }));
                }
                for Candidate { edge, label } in children.keys().filter(|child| anchors.proxy(child).is_none()) {
                    let grown =
                        self.lacked_by(label).members().map(|need| (edge.clone(), label.with([need]))).collect_vec();
                    let (least, bounded) = self.graded(label);
                    let witnessed =
                        least.iter().filter(|_| bounded).map(|up| (edge.with([up.inverse()]), label.clone()));
                    seeds.extend(
                        grown
                            .into_iter()
                            .chain(witnessed)
                            .map(|(edge, label)| (parent.clone(), Candidate { edge, label })),
                    );
                }
            }
            seeds.retain(|seed| tried.insert(seed.clone()));
            if seeds.is_empty() {
                return Ok(());
            }
            for (parent, seed) in seeds {
                self.complete(&parent, seed)?;
            }
        }
    }

    /// The steps of a label's lower grades, and whether it has an upper one.
    fn graded(&self, label: &Set<State>) -> (Vec<Step>, bool) {
        let quotas = Quotas::new(label, &Tally::default(), self.product.two_way()).unwrap_or_default();
        (
            quotas.least.iter().map(|quota| quota.step).collect(),
            !quotas.most.is_empty() || !self.product.two_way().anchors().is_empty(),
        )
    }

    pub fn lacked_by(&self, label: &Set<State>) -> Set<State> {
        let needs = self.children.get(label).into_iter().flat_map(Children::values);
        needs.flat_map(Set::members).filter(|&need| !label.has(need)).collect()
    }

    /// Lists every way to extend `seed`, one broken clause or move at a time, until none is broken.
    fn complete(&mut self, parent: &Set<State>, seed: Candidate) -> Result<(), Exhausted> {
        let mut pending = vec![seed];
        while let Some(candidate) = pending.pop() {
            self.limit.budget.check()?;
            if let Some(repairs) = self.repairs(parent, &candidate) {
                if repairs.len() > 1 {
                    self.limit.spend()?;
                }
                pending.extend(repairs);
                continue;
            }
            self.limit.spend()?;
            let rules = self.product.rules(&candidate, self.limit.budget)?;
            if let Some(summary) = rules.iter().map(|rule| rule.need).collect::<Option<Set<State>>>() {
                let needs = summary.with(candidate.sent_up(self.product.two_way()));
                if self.product.two_way().anchors().proxy(&candidate).is_none() {
                    self.children.entry(candidate.label.clone()).or_default();
                }
                self.children[parent].insert(candidate, needs);
            }
            self.rules.extend(rules);
        }
        Ok(())
    }

    /// The ways to mend something that the candidate breaks, if it breaks anything.
    fn repairs(&self, parent: &Set<State>, Candidate { edge, label }: &Candidate) -> Option<Vec<Candidate>> {
        fn broken<'a, T: Copy + Ord>(clauses: &'a [Clause<T>], set: &Set<T>) -> Option<&'a [T]> {
            let broken = clauses.iter().filter(|clause| set.has_all(&clause.body) && !set.has_any(&clause.heads));
            broken.map(|clause| &clause.heads[..]).min_by_key(|heads| heads.len())
        }
        let two_way = self.product.two_way();
        let with_state = |state| Candidate { edge: edge.clone(), label: label.with([state]) };
        let with_step = |step| Candidate { edge: edge.with([step]), label: label.clone() };
        let down = two_way.moves_across(parent, edge.members()).into_iter().map(|sent| sent.effect);
        let up = two_way.moves_across(label, edge.members().map(Step::inverse)).into_iter();
        let up = up.filter_map(|sent| match sent.effect {
            Effect::Mark(step) => Some(Effect::Mark(step.inverse())),
            Effect::Send(_) => None,
        });
        let moved = down.chain(up).find_map(|effect| match effect {
            Effect::Send(state) => (!label.has(state)).then(|| vec![with_state(state)]),
            Effect::Mark(step) => (!edge.has(step)).then(|| vec![with_step(step)]),
        });
        moved
            .or_else(|| Some(broken(two_way.edge_clauses(), edge)?.iter().copied().map(with_step).collect()))
            .or_else(|| Some(broken(two_way.node_clauses(), label)?.iter().copied().map(with_state).collect()))
    }
}
