//! The explorer that builds the whole arena and learns nothing. It is for small inputs, and checks the other one.
//!
//! It shares the automata with the learning explorer, but none of its search. First it lists every candidate that a
//! label may need as a child. Then it lays out the game, in which one transition takes three moves: Even picks the
//! *profiles* that the children will have (which graded steps lie on their edges), Odd picks one of these, and Even
//! picks a child that has it.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::counting::{self, Bound, Outcome};
use crate::game::{Choice, Strategy, Verdict, Win};
use crate::one_way::{BREAKPOINT, Candidate, Quota, Quotas, Tally, debts, owed_below};
use crate::parity::{self, Arena, Player, Position, Solution};
use crate::two_way::Effect;
use crate::{Budget, Clause, Counter, Exhausted, Product, Set, Stage, State, Step};

pub(crate) fn play(
    label: &Set<State>,
    tally: &Tally,
    product: &mut Product,
    strategy: &mut Strategy,
    positions: usize,
    budget: &Budget,
) -> Result<Verdict, Exhausted> {
    let _timing = budget.enter(Stage::Game);
    let mut quotas = match Quotas::new(label, tally, product.two_way()) {
        Ok(quotas) => quotas,
        Err(lemma) => return Ok(Verdict::Lost(vec![lemma])),
    };
    let mut catalogue = Catalogue { product, children: IndexMap::default(), limit: Limit { left: positions, budget } };
    catalogue.saturate(label)?;
    let mut board = Board::default();
    board.position(Candidate { edge: Set::default(), label: label.clone() }, Set::default());
    board.lay_out(tally, &mut catalogue)?;
    let solution = parity::solve(&board.arena, budget)?;
    parity::verify(&board.arena, &solution).map_err(|_| Exhausted::Unconfirmed)?;
    Ok(match solution.winner(board.nodes[0]) {
        Player::Even => Verdict::Won(board.record(&solution, strategy)),
        Player::Odd => {
            catalogue.children[label]
                .keys()
                .for_each(|child| quotas.limit(&child.edge, tally, catalogue.product.two_way()));
            Verdict::Lost(vec![quotas.lemma(label.members(), catalogue.lacked_by(label).members())])
        }
    })
}

struct Limit<'a> {
    left: usize,
    budget: &'a Budget,
}

impl Limit<'_> {
    fn spend(&mut self) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(1).ok_or(Exhausted::Positions)?;
        self.budget.check()
    }
}

/// Candidates, each with what it needs of its parent.
type Children = IndexMap<Candidate, Set<State>, FxBuildHasher>;

/// For each label met, the candidates that obey it, whether or not it has what they need.
struct Catalogue<'a> {
    product: &'a mut Product,
    children: IndexMap<Set<State>, Children, FxBuildHasher>,
    limit: Limit<'a>,
}

impl Catalogue<'_> {
    /// A candidate grows by whatever its own children may need of it, and by taking its parent as a witness.
    fn saturate(&mut self, root: &Set<State>) -> Result<(), Exhausted> {
        self.children.insert(root.clone(), Children::default());
        let mut tried = FxHashSet::default();
        loop {
            let (mut seeds, anchors) = (Vec::new(), self.product.two_way().anchors());
            for (parent, children) in &self.children {
                let (least, bounded) = self.graded(parent);
                let sizes = 1..=if bounded { least.len() } else { 1 };
                for steps in sizes.flat_map(|size| least.iter().copied().combinations(size)).take(self.limit.left + 1) {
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

    fn lacked_by(&self, label: &Set<State>) -> Set<State> {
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

#[derive(Default)]
struct Board {
    arena: Arena,
    /// The states of the one-way automaton, the root first.
    nodes: IndexMap<(Candidate, Set<State>), Position, FxBuildHasher>,
    /// For each position at which Odd picks a profile, how many children have each, in the order of his moves.
    counts: FxHashMap<Position, Vec<u64>>,
}

impl Board {
    fn position(&mut self, candidate: Candidate, owed: Set<State>) -> Position {
        let priority = BREAKPOINT - u32::from(!owed.is_empty());
        *self.nodes.entry((candidate, owed)).or_insert_with(|| self.arena.add(Player::Even, priority))
    }

    fn lay_out(&mut self, root_tally: &Tally, catalogue: &mut Catalogue<'_>) -> Result<(), Exhausted> {
        let two_way = catalogue.product.two_way();
        let mut next = 0;
        while let Some(((node, owed), &position)) = self.nodes.get_index(next) {
            catalogue.limit.spend()?;
            let tally = if next == 0 { root_tally.clone() } else { node.tally() };
            next += 1;
            catalogue.limit.budget.count(Counter::Positions, 1);
            if two_way.anchors().proxy(node).is_some() {
                self.offer(position, &[]);
                continue;
            }
            let Ok(mut quotas) = Quotas::new(&node.label, &tally, two_way) else { continue };
            catalogue.children[&node.label].keys().for_each(|child| quotas.limit(&child.edge, &tally, two_way));
            let (label, debts) = (node.label.clone(), debts(&node.label, owed, two_way));
            let graded: Set<Step> = quotas.least.iter().chain(&quotas.most).map(|quota| quota.step).collect();
            let mut profiles = IndexMap::<Set<Step>, Position, FxBuildHasher>::default();
            for (child, _) in catalogue.children[&label].iter().filter(|(_, needs)| label.has_all(needs)) {
                let profile = child.edge.members().filter(|&step| graded.has(step)).collect();
                let picking = *profiles.entry(profile).or_insert_with(|| self.arena.add(Player::Even, 0));
                let below = self.position(child.clone(), owed_below(&child.edge, &debts));
                self.arena.add_move(picking, below);
            }
            let offered = profiles.keys().cloned().collect_vec();
            for numbers in solutions(&quotas, &offered, &mut catalogue.limit)? {
                self.offer(
                    position,
                    &numbers.into_iter().map(|(profile, count)| (profiles[profile], count)).collect_vec(),
                );
            }
        }
        Ok(())
    }

    /// Lets Even pick so many children of each profile.
    fn offer(&mut self, position: Position, profiles: &[(Position, u64)]) {
        let challenge = self.arena.add(Player::Odd, 0);
        self.arena.add_move(position, challenge);
        profiles.iter().for_each(|&(picking, _)| self.arena.add_move(challenge, picking));
        self.counts.insert(challenge, profiles.iter().map(|&(_, count)| count).collect());
    }

    /// Adds Even's strategy from the root to `strategy`.
    fn record(&self, solution: &Solution, strategy: &mut Strategy) -> Win {
        let candidates: FxHashMap<_, _> = self.nodes.iter().map(|((node, _), &position)| (position, node)).collect();
        let choice = |position| solution.choice(position).expect("Even stays where she wins");
        let first = strategy.0.len();
        let mut reached = IndexSet::<Position, FxBuildHasher>::from_iter([self.nodes[0]]);
        while let Some(&position) = reached.get_index(strategy.0.len() - first) {
            let challenge = choice(position);
            let children =
                self.arena.moves(challenge).iter().map(|&picking| Win(first + reached.insert_full(choice(picking)).0));
            let children = children.zip(self.counts[&challenge].iter().copied()).collect();
            strategy.0.push(Choice { node: candidates[&position].clone(), children });
        }
        Win(first)
    }
}

/// Numbers of children by profile that meet the quotas: enough of them that any set of profiles which can meet the
/// quotas holds the profiles of one.
fn solutions(
    quotas: &Quotas,
    profiles: &[Set<Step>],
    limit: &mut Limit<'_>,
) -> Result<Vec<Vec<(usize, u64)>>, Exhausted> {
    let mut found: Vec<Vec<(usize, u64)>> = Vec::new();
    let mut tried = FxHashSet::default();
    let mut pending = vec![Set::<usize>::default()];
    while let Some(barred) = pending.pop() {
        limit.spend()?;
        let known = found.iter().position(|numbers| numbers.iter().all(|&(profile, _)| !barred.has(profile)));
        if known.is_none() {
            let along = |quota: &Quota| {
                (0..profiles.len()).filter(|&index| !barred.has(index) && profiles[index].has(quota.step)).collect()
            };
            let least = quotas.least.iter().map(|quota| Bound { kinds: along(quota), least: quota.number, most: None });
            let most =
                quotas.most.iter().map(|quota| Bound { kinds: along(quota), least: 0, most: Some(quota.number) });
            let bounds = least.chain(most).collect_vec();
            let Outcome::Feasible(counts) = counting::solve(profiles.len(), &bounds, limit.budget)? else { continue };
            found.push(
                counts.into_iter().enumerate().filter(|&(index, count)| count > 0 && !barred.has(index)).collect(),
            );
        }
        let numbers = &found[known.unwrap_or(found.len() - 1)];
        pending.extend(
            numbers.iter().map(|&(profile, _)| barred.with([profile])).filter(|more| tried.insert(more.clone())),
        );
    }
    Ok(found)
}
