//! The arena of the one-way automaton, laid out breadth first.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Limit;
use super::catalogue::Catalogue;
use crate::counting::{self, Bound, Outcome};
use crate::game::{Choice, Strategy, Win};
use crate::one_way::{BREAKPOINT, Candidate, Quota, Quotas, Tally, debts, owed_below};
use crate::parity::{Arena, Player, Position, Solution};
use crate::{Counter, Exhausted, Set, State, Step};

/// What a position stands for.
#[derive(Clone, Debug)]
pub enum Spot {
    /// A state of the one-way automaton, where Even picks the profiles of the children. Some that would serve need a
    /// state of it that it `lacks`.
    State { node: Candidate, owed: Set<State>, lacks: Set<State> },
    /// Odd picks a profile. So many children have each, in the order of his moves.
    Children(Vec<u64>),
    /// Even picks a child whose edge has just these of the graded steps.
    Profile(Set<Step>),
}

#[derive(Default)]
pub struct Board {
    pub arena: Arena,
    pub spots: Vec<Spot>,
    /// The states of the one-way automaton, each with its tally.
    nodes: IndexMap<(Candidate, Set<State>, Tally), Position, FxBuildHasher>,
}

impl Board {
    pub fn root(&mut self, label: &Set<State>, tally: &Tally) -> Position {
        self.position(Candidate { edge: Set::default(), label: label.clone() }, Set::default(), tally.clone())
    }

    fn position(&mut self, node: Candidate, owed: Set<State>, tally: Tally) -> Position {
        let key = (node.clone(), owed.clone(), tally);
        self.nodes.get(&key).copied().unwrap_or_else(|| {
            let priority = BREAKPOINT - u32::from(!owed.is_empty());
            let position = self.add(Player::Even, priority, Spot::State { node, owed, lacks: Set::default() });
            self.nodes.insert(key, position);
            position
        })
    }

    fn add(&mut self, owner: Player, priority: u32, spot: Spot) -> Position {
        self.spots.push(spot);
        self.arena.add(owner, priority)
    }

    pub fn lay_out(&mut self, catalogue: &mut Catalogue<'_>) -> Result<(), Exhausted> {
        let two_way = catalogue.product.two_way();
        let mut next = 0;
        while let Some(((node, owed, tally), &position)) = self.nodes.get_index(next) {
            catalogue.limit.spend()?;
            next += 1;
            catalogue.limit.budget.count(Counter::Positions, 1);
            if two_way.anchors().proxy(node).is_some() {
                self.offer(position, &[]);
                continue;
            }
            let Ok(mut quotas) = Quotas::new(&node.label, tally, two_way) else { continue };
            catalogue.children[&node.label].keys().for_each(|child| quotas.limit(&child.edge, tally, two_way));
            let (label, debts) = (node.label.clone(), debts(&node.label, owed, two_way));
            let graded: Set<Step> = quotas.least.iter().chain(&quotas.most).map(|quota| quota.step).collect();
            let mut profiles = IndexMap::<Set<Step>, Position, FxBuildHasher>::default();
            for (child, _) in catalogue.children[&label].iter().filter(|(_, needs)| label.has_all(needs)) {
                let profile = child.edge.members().filter(|&step| graded.has(step)).collect();
                let picking = *profiles
                    .entry(profile)
                    .or_insert_with_key(|it| self.add(Player::Even, 0, Spot::Profile(it.clone())));
                let below = self.position(child.clone(), owed_below(&child.edge, &debts), child.tally());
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
        let challenge = self.add(Player::Odd, 0, Spot::Children(profiles.iter().map(|&(_, count)| count).collect()));
        self.arena.add_move(position, challenge);
        profiles.iter().for_each(|&(picking, _)| self.arena.add_move(challenge, picking));
    }

    /// Adds Even's strategy from `root` to `strategy`.
    pub fn record(&self, root: Position, solution: &Solution, strategy: &mut Strategy) -> Win {
        let choice = |position| solution.choice(position).expect("Even stays where she wins");
        let first = strategy.0.len();
        let mut reached = IndexSet::<Position, FxBuildHasher>::from_iter([root]);
        while let Some(&position) = reached.get_index(strategy.0.len() - first) {
            let challenge = choice(position);
            let children =
                self.arena.moves(challenge).iter().map(|&picking| Win(first + reached.insert_full(choice(picking)).0));
            let (Spot::State { node, .. }, Spot::Children(counts)) =
                (&self.spots[position.index()], &self.spots[challenge.index()])
            else {
                unreachable!("from a state, Even moves to its children")
            };
            let children = children.zip(counts.iter().copied()).collect();
            strategy.0.push(Choice { node: node.clone(), children });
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
