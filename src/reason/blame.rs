//! The statements and facts at fault in an inconsistent knowledge base.
//!
//! The search is QuickXplain (Junker, "QuickXplain: Preferred Explanations and Relaxations for Over-Constrained
//! Problems"). Its checks take half of the input on average, so large data is first cut down, an individual at a time.
//! An item is dropped only where the rest was shown inconsistent, so the search may stop at any point.

use arbory_automata::Budget;
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Engine, Settings};
use crate::compile::drop_undeclared_paths;
use crate::logic::{Axiom, ConceptNode, Fact, KnowledgeBase, Name, RoleNode, Statement};

/// Up to this many individuals, QuickXplain alone is quick.
const FEW_INDIVIDUALS: usize = 16;

pub struct Blame {
    /// They have no model. Facts are restated as axioms, and all stand in the order of their origins.
    pub statements: Vec<Statement>,
    /// Whether it was shown that they have a model once any of them is left out.
    pub is_minimal: bool,
}

/// `kb` must be inconsistent. It serves as the workspace, and keeps only its names, expressions and files.
pub fn blame(kb: &mut KnowledgeBase, settings: &Settings, budget: &Budget) -> Blame {
    let statements = std::mem::take(&mut kb.statements);
    let items = statements.iter().map(Item::Statement);
    let items = items.chain(kb.memberships.drain(..).map(Item::Membership));
    let items = items.chain(kb.links.drain(..).map(Item::Link)).chain(kb.values.drain(..).map(Item::Value)).collect();
    kb.annotations = Vec::new();

    let mut search = Search::new(budget, |items| is_consistent(kb, items, settings, budget));
    let culprits = search.minimise(items);
    let is_minimal = search.is_exact;
    let mut statements = culprits.into_iter().map(|item| item.restate(kb)).collect_vec();
    statements.sort_by_key(|statement| statement.origin);
    Blame { statements, is_minimal }
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Statement(&'a Statement),
    Membership(Fact<1>),
    Link(Fact<2>),
    Value(Fact<2>),
}

impl Item<'_> {
    /// The individuals of a fact. A statement has none here.
    fn individuals(&self) -> &[Name] {
        match self {
            Self::Statement(_) => &[],
            Self::Membership(fact) => &fact.arguments,
            Self::Link(fact) => &fact.arguments,
            Self::Value(fact) => &fact.arguments[..1],
        }
    }

    fn restate(self, kb: &mut KnowledgeBase) -> Statement {
        let mut related = |role, Fact { arguments: [from, to], origin, .. }: Fact<2>| Statement {
            axiom: Axiom::Related(kb.expressions.role(role), from, to),
            origin,
        };
        match self {
            Self::Statement(statement) => statement.clone(),
            Self::Link(fact) => related(RoleNode::Property(fact.predicate), fact),
            Self::Value(fact) => related(RoleNode::DataProperty(fact.predicate), fact),
            Self::Membership(Fact { predicate, arguments: [member], origin }) => Statement {
                axiom: Axiom::Member(kb.expressions.concept(ConceptNode::Class(predicate)), member),
                origin,
            },
        }
    }
}

/// Makes `items` the whole content of `kb`, and checks it. `None` if the engine cannot tell.
fn is_consistent(kb: &mut KnowledgeBase, items: &[Item<'_>], settings: &Settings, budget: &Budget) -> Option<bool> {
    kb.statements.clear();
    kb.memberships.clear();
    kb.links.clear();
    kb.values.clear();
    for &item in items {
        match item {
            Item::Statement(statement) => kb.statements.push(statement.clone()),
            Item::Membership(fact) => kb.memberships.push(fact),
            Item::Link(fact) => kb.links.push(fact),
            Item::Value(fact) => kb.values.push(fact),
        }
    }
    drop_undeclared_paths(kb);
    Engine::new(kb, settings, budget).and_then(|mut engine| engine.is_consistent(kb, budget)).ok()
}

struct Search<'b, F> {
    is_consistent: F,
    budget: &'b Budget,
    /// No check of QuickXplain was left open.
    is_exact: bool,
}

impl<'a, 'b, F: FnMut(&[Item<'a>]) -> Option<bool>> Search<'b, F> {
    fn new(budget: &'b Budget, is_consistent: F) -> Self {
        Self { is_consistent, budget, is_exact: true }
    }

    fn minimise(&mut self, items: Vec<Item<'a>>) -> Vec<Item<'a>> {
        let items = self.narrow(items);
        // QuickXplain checks anew whatever was left open so far.
        self.is_exact = true;
        self.quick_xplain(&mut Vec::new(), false, &items)
    }

    fn is_refuted(&mut self, items: &[Item<'a>]) -> bool {
        let is_consistent = self.budget.check().ok().and_then(|()| (self.is_consistent)(items));
        self.is_exact &= is_consistent.is_some();
        is_consistent == Some(false)
    }

    /// Drops halves of the individuals, then quarters, and so on. A fact stays while one of its individuals does, so a
    /// conflict around one individual is never split, and each round takes about half the time of the one before.
    fn narrow(&mut self, mut items: Vec<Item<'a>>) -> Vec<Item<'a>> {
        let mut kept: FixedBitSet = items.iter().flat_map(Item::individuals).map(|name| name.index()).collect();
        let mut share = kept.count_ones(..);
        while share > 1 && kept.count_ones(..) > FEW_INDIVIDUALS {
            share = share.div_ceil(2);
            for dropped in kept.ones().collect_vec().chunks(share) {
                if self.budget.check().is_err() {
                    return items;
                }
                dropped.iter().for_each(|&index| kept.remove(index));
                let stays = |item: &Item<'_>| {
                    item.individuals().is_empty() || item.individuals().iter().any(|name| kept[name.index()])
                };
                let rest = items.iter().copied().filter(stays).collect_vec();
                if self.is_refuted(&rest) {
                    items = rest;
                } else {
                    kept.extend(dropped.iter().copied());
                }
            }
        }
        items
    }

    /// A minimal part of `candidates` that is inconsistent with `background`, given that all of them are.
    fn quick_xplain(
        &mut self,
        background: &mut Vec<Item<'a>>,
        has_grown: bool,
        candidates: &[Item<'a>],
    ) -> Vec<Item<'a>> {
        if has_grown && self.is_refuted(background) {
            return Vec::new();
        }
        if candidates.len() <= 1 {
            return candidates.to_vec();
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let size = background.len();
        background.extend(first);
        let of_second = self.quick_xplain(background, true, second);
        background.truncate(size);
        background.extend(&of_second);
        let of_first = self.quick_xplain(background, !of_second.is_empty(), first);
        background.truncate(size);
        [of_first, of_second].concat()
    }
}

#[cfg(test)]
mod tests {
    use arbory_automata::Exhausted;

    use super::*;
    use crate::logic::{Origin, Term};

    /// Random links, told apart by their lines, which count from 0.
    fn links(count: u32, individuals: usize, random: &mut fastrand::Rng) -> Vec<Item<'static>> {
        let mut kb = KnowledgeBase::default();
        let file = kb.add_file("links");
        let names = (0..individuals).map(|index| kb.names.intern(Term::Iri(&index.to_string()))).collect_vec();
        let link = |line| {
            let arguments = [(); 2].map(|()| names[random.usize(..individuals)]);
            Item::Link(Fact { predicate: names[0], arguments, origin: Origin { file, line } })
        };
        (0..count).map(link).collect()
    }

    fn lines(items: &[Item<'_>]) -> Vec<u32> {
        let line = |item: &Item<'_>| if let Item::Link(fact) = item { fact.origin.line } else { unreachable!() };
        items.iter().map(line).sorted().collect()
    }

    /// A stand-in for the engine: items are inconsistent when they hold one of the conflicts.
    fn avoids(conflicts: &[Vec<u32>], items: &[Item<'_>]) -> bool {
        let lines = lines(items);
        !conflicts.iter().any(|conflict| conflict.iter().all(|line| lines.binary_search(line).is_ok()))
    }

    fn conflicts(count: u32, random: &mut fastrand::Rng) -> Vec<Vec<u32>> {
        (0..random.u32(1..4)).map(|_| (0..random.u32(1..6)).map(|_| random.u32(..count)).collect()).collect()
    }

    #[test]
    fn the_result_is_inconsistent_and_minimal() {
        let random = &mut fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let count = random.u32(1..200);
            let (items, conflicts) = (links(count, random.usize(1..100), random), conflicts(count, random));
            let budget = Budget::default();
            let mut search = Search::new(&budget, |items| Some(avoids(&conflicts, items)));
            let found = search.minimise(items);
            assert!(search.is_exact && !avoids(&conflicts, &found));
            assert!(found.iter().copied().combinations(found.len() - 1).all(|rest| avoids(&conflicts, &rest)));
        }
    }

    #[test]
    fn a_search_cut_short_still_gives_an_inconsistent_set_and_says_so() {
        let random = &mut fastrand::Rng::with_seed(2);
        for allowed in 1..60 {
            let (items, conflicts) = (links(500, 100, random), conflicts(500, random));
            let (budget, mut checks) = (Budget::default(), 0);
            let mut search = Search::new(&budget, |items| {
                checks += 1;
                if checks > allowed {
                    budget.exhaust(Exhausted::Time);
                }
                budget.check().ok().map(|()| avoids(&conflicts, items))
            });
            let found = search.minimise(items);
            assert!(!avoids(&conflicts, &found));
            assert!(
                !search.is_exact
                    || (0..found.len()).all(|out| { avoids(&conflicts, &[&found[..out], &found[out + 1..]].concat()) })
            );
        }
    }

    #[test]
    fn a_conflict_around_one_individual_costs_a_few_passes_over_large_data() {
        let items = links(100_000, 20_000, &mut fastrand::Rng::with_seed(3));
        let centre = items[70_000].individuals()[0];
        let conflict = lines(&items.iter().copied().filter(|item| item.individuals().contains(&centre)).collect_vec());
        let (budget, mut checked) = (Budget::default(), 0);
        let mut search = Search::new(&budget, |items| {
            checked += items.len();
            Some(avoids(std::slice::from_ref(&conflict), items))
        });
        assert_eq!(lines(&search.minimise(items)), conflict);
        assert!(checked < 400_000, "{checked} items were checked");
    }
}
