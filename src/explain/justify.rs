//! A minimal set of statements and facts from which a claim follows.
//!
//! The search is QuickXplain (Junker, "QuickXplain: Preferred Explanations and Relaxations for Over-Constrained
//! Problems"). Its checks take half of the input on average, so large data is first cut down: to the surroundings of the
//! claim's individuals, and then an individual at a time. An item is dropped only where the claim was shown to follow from
//! the rest, so the search may stop at any point.

use std::cell::OnceCell;

use arbory_automata::Budget;
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Claim;
use super::nearby::{Index, by_relevance};
use crate::compile::drop_undeclared_paths;
use crate::logic::{
    Axiom, ConceptNode, Fact, Kind, KnowledgeBase, Name, Origin, Part, Predicate, RoleNode, Signature, Statement,
};
use crate::reason::{Engine, Settings, Stop};

/// Up to this many individuals, QuickXplain alone is quick.
const FEW_INDIVIDUALS: usize = 16;

pub struct Justification {
    /// Facts are restated as axioms, and all stand in the order of their origins.
    pub statements: Vec<Statement>,
    /// Whether it was shown that the claim fails once any of them is left out.
    pub is_minimal: bool,
}

/// A statement, with the names in it.
pub struct Stated {
    statement: Statement,
    elements: Vec<Name>,
    is_assertion: bool,
    predicates: Vec<Predicate>,
    /// Some of these must hold somewhere for it to matter, as far as its form tells.
    triggers: Vec<Predicate>,
}

/// Finds justifications in one knowledge base.
pub struct Justifier<'a> {
    /// Holds the last justification and nothing else, with all the names and expressions.
    pub kb: KnowledgeBase,
    source: &'a KnowledgeBase,
    stated: Vec<Stated>,
    index: OnceCell<Index>,
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Statement(&'a Stated),
    Membership(Fact<1>),
    Link(Fact<2>),
    Value(Fact<2>),
    /// That there is such an individual.
    Name([Name; 1]),
}

impl<'a> Justifier<'a> {
    pub fn new(source: &'a KnowledgeBase) -> Self {
        let stated = source.statements.iter().map(|statement| Stated::new(source, statement)).collect();
        Self { kb: source.vocabulary(), source, stated, index: OnceCell::new() }
    }

    /// The claim must follow from the whole knowledge base.
    pub fn justify(&mut self, claim: &Claim, settings: &Settings, budget: &Budget) -> Justification {
        let Self { kb, source, stated, index } = self;
        let facts = source.memberships.iter().copied().map(Item::Membership);
        let facts = facts
            .chain(source.links.iter().copied().map(Item::Link))
            .chain(source.values.iter().copied().map(Item::Value));
        let mut items = stated.iter().map(Item::Statement).chain(facts).collect_vec();
        let mut signature = Signature::of(source, claim.denial().iter().map(|denial| &denial.axiom));
        if let Some(query) = claim.query() {
            query.body.parts().into_iter().for_each(|part| signature.add_part(source, part));
            query.constants().for_each(|constant| signature.add_term(source, constant));
        }
        let seeds = signature.individuals.iter().copied().collect_vec();

        // A name that no item has matters only if it is unique, in a domain that may be too small for it.
        let mut trial = Trial { kb, source, claim, settings, budget };
        let index = index.get_or_init(|| Index::new(&items));
        if settings.unique_names && trial.follows(&items) != Some(true) {
            items.extend(source.names.of_kind(Kind::Individual).map(|name| Item::Name([name])));
        }
        let mut search = Search::new(budget, |items| trial.follows(items).map(|follows| !follows));
        let nearest = index.around(&items, &seeds).map(|number| items[number]);
        let near = search.grow(&items, nearest);
        let near = search.narrow(near);
        let needed = search.minimise(by_relevance(near, signature.predicates));
        let is_minimal = search.is_exact;
        trial.load(&needed);
        kb.statements.truncate(kb.statements.len() - usize::from(claim.denial().is_some()));
        let statements = needed.into_iter().map(|item| item.restate(kb)).sorted_by_key(|statement| statement.origin);
        Justification { statements: statements.collect(), is_minimal }
    }
}

impl Stated {
    fn new(kb: &KnowledgeBase, statement: &Statement) -> Self {
        let (signature, mut left) = (Signature::of(kb, [&statement.axiom]), Signature::default());
        let elements =
            signature.parts.iter().filter_map(|&it| if let Part::Element(name) = it { Some(name) } else { None });
        match statement.axiom {
            Axiom::SubClass(sub, _) => left.add_part(kb, Part::Concept(sub)),
            Axiom::SubRole(sub, _) | Axiom::Domain(sub, _) | Axiom::Range(sub, _) => left.add_part(kb, Part::Role(sub)),
            _ => left.predicates.clone_from(&signature.predicates),
        }
        Self {
            statement: statement.clone(),
            elements: elements.collect(),
            is_assertion: statement.axiom.is_assertion(),
            predicates: signature.predicates.iter().copied().collect(),
            triggers: left.predicates.into_iter().collect(),
        }
    }
}

impl Item<'_> {
    /// Those of an assertion. An axiom has none here.
    pub fn individuals(&self) -> &[Name] {
        match self {
            Self::Statement(stated) if !stated.is_assertion => &[],
            Self::Value(fact) => &fact.arguments[..1],
            _ => self.elements(),
        }
    }

    fn elements(&self) -> &[Name] {
        match self {
            Self::Statement(stated) => &stated.elements,
            Self::Membership(fact) => &fact.arguments,
            Self::Link(fact) | Self::Value(fact) => &fact.arguments,
            Self::Name(name) => name,
        }
    }

    pub fn predicates(&self) -> Vec<Predicate> {
        match self {
            Self::Statement(stated) => stated.predicates.clone(),
            Self::Membership(fact) => vec![Predicate::Class(fact.predicate)],
            Self::Link(fact) => vec![Predicate::Property(fact.predicate)],
            Self::Value(fact) => vec![Predicate::DataProperty(fact.predicate)],
            Self::Name(_) => Vec::new(),
        }
    }

    pub fn triggers(&self) -> &[Predicate] {
        if let Self::Statement(stated) = self { &stated.triggers } else { &[] }
    }

    fn restate(self, kb: &mut KnowledgeBase) -> Statement {
        let mut related = |role, Fact { arguments: [from, to], origin, .. }: Fact<2>| Statement {
            axiom: Axiom::Related(kb.expressions.role(role), from, to),
            origin,
        };
        match self {
            Self::Statement(stated) => stated.statement.clone(),
            Self::Name([name]) => Statement {
                axiom: Axiom::Member(kb.expressions.concept(ConceptNode::Thing), name),
                origin: Origin { file: kb.add_file("<declaration>"), line: 0 },
            },
            Self::Link(fact) => related(RoleNode::Property(fact.predicate), fact),
            Self::Value(fact) => related(RoleNode::DataProperty(fact.predicate), fact),
            Self::Membership(Fact { predicate, arguments: [member], origin }) => Statement {
                axiom: Axiom::Member(kb.expressions.concept(ConceptNode::Class(predicate)), member),
                origin,
            },
        }
    }
}

/// Puts a claim to the pipeline, with some items for the whole knowledge base.
struct Trial<'t> {
    kb: &'t mut KnowledgeBase,
    source: &'t KnowledgeBase,
    claim: &'t Claim,
    settings: &'t Settings,
    budget: &'t Budget,
}

impl Trial<'_> {
    /// The denial of the claim comes last.
    fn load(&mut self, items: &[Item<'_>]) {
        let (kb, denial) = (&mut *self.kb, self.claim.denial().map(|denial| Stated::new(self.source, &denial)));
        (kb.statements, kb.memberships, kb.links, kb.values) = Default::default();
        [Kind::Individual, Kind::Value].into_iter().for_each(|kind| kb.names.forget(kind));
        let is_known =
            |&name: &Name| self.source.names.is(name, Kind::Individual) || self.source.names.is(name, Kind::Value);
        let constants = self.claim.query().into_iter().flat_map(|query| query.constants());
        constants.filter(is_known).for_each(|name| kb.names.declare_element(name));
        for item in items.iter().copied().chain(denial.as_ref().map(Item::Statement)) {
            item.elements().iter().for_each(|&name| kb.names.declare_element(name));
            match item {
                Item::Statement(stated) => kb.statements.push(stated.statement.clone()),
                Item::Membership(fact) => kb.memberships.push(fact),
                Item::Link(fact) => kb.links.push(fact),
                Item::Value(fact) => kb.values.push(fact),
                Item::Name(_) => {}
            }
        }
    }

    /// `None` if the engine cannot tell.
    fn follows(&mut self, items: &[Item<'_>]) -> Option<bool> {
        self.load(items);
        drop_undeclared_paths(self.kb);
        let engine = Engine::new(self.kb, self.settings, self.budget);
        match engine.and_then(|mut engine| engine.proves(self.kb, self.claim.query(), self.budget)) {
            Ok(follows) => Some(follows),
            // The query has a path that these items do not declare functional.
            Err(Stop::Refused(_)) => Some(false),
            Err(Stop::Unknown(_)) => None,
        }
    }
}

/// Items are *consistent* here if they have a model with the denial of the claim.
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

    /// The axioms with ever more of the `nearest` assertions, as soon as that is enough, or else all items.
    fn grow(&mut self, items: &[Item<'a>], mut nearest: impl Iterator<Item = Item<'a>>) -> Vec<Item<'a>> {
        let mut near = items.iter().copied().filter(|item| item.individuals().is_empty()).collect_vec();
        let (assertions, mut more) = (items.len() - near.len(), FEW_INDIVIDUALS);
        while 4 * more <= assertions {
            let size = near.len();
            near.extend(nearest.by_ref().take(more));
            if near.len() == size && more > FEW_INDIVIDUALS {
                break;
            } else if self.is_refuted(&near) {
                return near;
            }
            more *= 4;
        }
        items.to_vec()
    }

    fn minimise(&mut self, items: Vec<Item<'a>>) -> Vec<Item<'a>> {
        // QuickXplain checks anew whatever was left open so far.
        self.is_exact = true;
        self.quick_xplain(&mut Vec::new(), true, &items)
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
    use crate::logic::Term;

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

    fn minimal<'a>(
        search: &mut Search<'_, impl FnMut(&[Item<'a>]) -> Option<bool>>,
        items: Vec<Item<'a>>,
    ) -> Vec<Item<'a>> {
        let narrowed = search.narrow(items);
        search.minimise(narrowed)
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
            let found = minimal(&mut search, items);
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
            let found = minimal(&mut search, items);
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
        assert_eq!(lines(&minimal(&mut search, items)), conflict);
        assert!(checked < 400_000, "{checked} items were checked");
    }
}
