//! The complement of a match automaton, by a lazy subset construction.
//!
//! A match is finite, so having none is a safety condition. All that a subtree tells the nodes above is its *summary*:
//! its [loops](crate::walk) and its partial matches, the [`Item`]s. Each gets a state when it is first met. A label
//! holds what the children report; what follows from that at the node itself is worked out here, and never stored.
//!
//! Items are joined only where a walk closes between them. Parts of a match that are still apart therefore travel
//! apart, and a query with n independent parts costs their sum and not their product.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::matching::{Atom, Condition, Matcher, Variable};
use crate::product::Rule;
use crate::walk::{Climb, Direction, Place};
use crate::{Budget, Candidate, Exhausted, Set, State, Step, TwoWay};

/// How far an item has come with one atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Progress {
    /// A walk from the source reaches this node in the place `from`, and one that leaves it in `to` reaches the target.
    /// A half is missing while its variable is not placed.
    Open {
        from: Option<Place>,
        to: Option<Place>,
    },
    Done,
    /// The match will do without this atom.
    GivenUp,
}

const UNTOUCHED: Progress = Progress::Open { from: None, to: None };

/// A partial match, as seen from a node.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Item {
    pub placed: Set<Variable>,
    /// For each atom of the matcher.
    pub progress: Box<[Progress]>,
}

impl Item {
    fn subsumes(&self, other: &Self) -> bool {
        let no_worse = |(&mine, &theirs)| mine == theirs || mine == Progress::Done || theirs == Progress::GivenUp;
        self.placed == other.placed && self.progress.iter().zip(&other.progress).all(no_worse)
    }

    fn meets(&self, condition: &Condition) -> bool {
        condition.holds(&|atom| self.progress[atom] == Progress::Done)
    }

    fn may_meet(&self, condition: &Condition) -> bool {
        condition.holds(&|atom| self.progress[atom] != Progress::GivenUp)
    }

    /// Gives up the atoms that can no longer matter, so that items which differ only there become one.
    fn tidy(&mut self, condition: &Condition, matters: bool) {
        match condition {
            &Condition::Atom(atom) if !matters && self.progress[atom] != UNTOUCHED => {
                self.progress[atom] = Progress::GivenUp;
            }
            Condition::Atom(_) => {}
            Condition::All(parts) => parts.iter().for_each(|part| self.tidy(part, matters)),
            Condition::Any(parts) => {
                let met = parts.iter().position(|part| self.meets(part));
                for (index, part) in parts.iter().enumerate() {
                    self.tidy(part, matters && met.map_or_else(|| self.may_meet(part), |met| met == index));
                }
            }
        }
    }

    fn tidied(mut self, condition: &Condition) -> Option<Self> {
        self.may_meet(condition).then_some(())?;
        self.tidy(condition, true);
        self.progress.iter().any(|&progress| progress != UNTOUCHED && progress != Progress::GivenUp).then_some(self)
    }
}

/// An item, and the states and steps that it follows from.
struct Derived {
    item: Item,
    states: Vec<State>,
    steps: Vec<Step>,
}

#[derive(Clone, Default)]
pub struct Complement {
    matcher: Matcher,
    states: FxHashMap<Item, State>,
    items: FxHashMap<State, Item>,
}

impl Complement {
    pub fn new(matcher: Matcher) -> Self {
        Self { matcher, ..Self::default() }
    }

    pub fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    pub(crate) fn matcher_mut(&mut self) -> &mut Matcher {
        &mut self.matcher
    }

    /// The item that `state` stands for, if any.
    pub fn item(&self, state: State) -> Option<&Item> {
        self.items.get(&state)
    }

    /// All that have been met, in no set order.
    pub fn items(&self) -> impl Iterator<Item = (State, &Item)> {
        self.items.iter().map(|(&state, item)| (state, item))
    }

    /// What a child adds to its parent's summary. New states are taken from `two_way`.
    pub(crate) fn rules(
        &mut self,
        child: &Candidate,
        two_way: &mut TwoWay,
        budget: &Budget,
    ) -> Result<Vec<Rule>, Exhausted> {
        let mut rules = self.matcher.walks.loop_rules(child, two_way, false);
        if two_way.anchors().proxy(child).is_some() {
            return Ok(rules); // Variables are placed on the real node.
        }
        let here = self.items_at(&child.label, budget)?;
        let Matcher { condition, rejects, .. } = &self.matcher;
        if *rejects && let Some(full) = here.iter().find(|derived| derived.item.meets(condition)) {
            return Ok(vec![Rule { steps: Vec::new(), states: full.states.clone(), need: None }]);
        }
        let mut lifted: Vec<Derived> = Vec::new();
        for derived in &here {
            for next in self.lift(derived, child) {
                budget.check()?;
                if !lifted.iter().any(|known| known.item.subsumes(&next.item)) {
                    lifted.retain(|known| !next.item.subsumes(&known.item));
                    lifted.push(next);
                }
            }
        }
        for Derived { item, states, steps } in lifted {
            let state = *self.states.entry(item.clone()).or_insert_with(|| two_way.add_state());
            self.items.insert(state, item);
            rules.push(Rule { steps, states, need: Some(state) });
        }
        Ok(rules)
    }

    /// The items at a node: those that its children report, the variables placed on it, and their joins.
    fn items_at(&self, label: &Set<State>, budget: &Budget) -> Result<Vec<Derived>, Exhausted> {
        let placed = self.matcher.roaming.iter().filter_map(|&variable| self.place(variable, label));
        let reported = label.members().filter_map(|state| self.close(self.item(state)?.clone(), vec![state], label));
        let mut agenda: VecDeque<Derived> = placed.chain(reported).collect();
        let mut found: Vec<Derived> = Vec::new();
        while let Some(next) = agenda.pop_front() {
            budget.check()?;
            if !found.iter().any(|known| known.item.subsumes(&next.item)) {
                agenda.extend(found.iter().filter_map(|known| self.join(known, &next, label)));
                found.push(next);
            }
        }
        Ok(found)
    }

    /// ```text
    /// ───────────────────────────────────────────────────────────────────────────────
    /// x is here: its walks are at their start or end, its state atoms done or given up
    /// ```
    fn place(&self, variable: Variable, label: &Set<State>) -> Option<Derived> {
        let atoms = self.matcher.atoms();
        let begin = |&atom| match atom {
            Atom::State(_, on) if on != variable => UNTOUCHED,
            Atom::State(state, _) if label.has(state) => Progress::Done,
            Atom::State(..) => Progress::GivenUp,
            Atom::Walk { source, start, target, end } => {
                Progress::Open { from: (source == variable).then_some(start), to: (target == variable).then_some(end) }
            }
        };
        let item = Item { placed: Set::from_iter([variable]), progress: atoms.iter().map(begin).collect() };
        let mut derived = self.close(item, Vec::new(), label)?;
        for (&atom, &progress) in atoms.iter().zip(&derived.item.progress) {
            if let (Atom::State(state, _), Progress::Done) = (atom, progress) {
                derived.states.push(state);
            }
        }
        Some(derived)
    }

    /// ```text
    /// I    J    no variable in both    a walk closes between them
    /// ───────────────────────────────────────────────────────────
    ///                           I ∪ J
    /// ```
    fn join(&self, left: &Derived, right: &Derived, label: &Set<State>) -> Option<Derived> {
        if left.item.placed.has_any(&right.item.placed) {
            return None;
        }
        let mut closes = false;
        let merge = |(&mine, &theirs)| match (mine, theirs) {
            (UNTOUCHED, other) | (other, UNTOUCHED) => other,
            (Progress::Open { from, to }, Progress::Open { from: other_from, to: other_to }) => {
                let both = Progress::Open { from: from.or(other_from), to: to.or(other_to) };
                closes = closes || self.closing(both, label).is_some();
                both
            }
            _ => Progress::GivenUp,
        };
        let progress = left.item.progress.iter().zip(&right.item.progress).map(merge).collect();
        closes.then_some(())?;
        let item = Item { placed: left.item.placed.with(right.item.placed.members()), progress };
        self.close(item, [&left.states[..], &right.states].concat(), label)
    }

    /// ```text
    /// source ⇝ p    p ⇝ q here    q ⇝ target
    /// ──────────────────────────────────────
    ///            the atom is done
    /// ```
    fn close(&self, mut item: Item, mut states: Vec<State>, label: &Set<State>) -> Option<Derived> {
        for progress in &mut item.progress {
            if let Some(tests) = self.closing(*progress, label) {
                *progress = Progress::Done;
                states.extend(tests);
            }
        }
        Some(Derived { item: item.tidied(&self.matcher.condition)?, states, steps: Vec::new() })
    }

    /// The states that a walk tests between its two halves, if they meet at this node.
    fn closing(&self, progress: Progress, label: &Set<State>) -> Option<Vec<State>> {
        let Progress::Open { from: Some(from), to: Some(to) } = progress else { return None };
        let stays = self.matcher.walks.stays(from, Direction::Forward, label);
        stays.into_iter().find(|stay| stay.place == to).map(|stay| stay.tests)
    }

    /// ```text
    /// I at the child    each open half climbs the edge, or its atom is given up
    /// ─────────────────────────────────────────────────────────────────────────
    ///                              I at the parent
    /// ```
    fn lift(&self, below: &Derived, child: &Candidate) -> impl Iterator<Item = Derived> {
        let climb = |half: Option<Place>, direction| match half {
            Some(place) => self.matcher.walks.climbs(place, direction, child).into_iter().map(Some).collect(),
            None => vec![None],
        };
        let choices = |&progress| {
            let Progress::Open { from, to } = progress else { return vec![(progress, [None, None])] };
            let ways = climb(from, Direction::Forward).into_iter().cartesian_product(climb(to, Direction::Backward));
            let place = |half: &Option<Climb>| half.as_ref().map(|climb| climb.place);
            let ways = ways.map(|(from, to)| (Progress::Open { from: place(&from), to: place(&to) }, [from, to]));
            ways.pad_using(1, |_| (Progress::GivenUp, [None, None])).collect()
        };
        let choices = below.item.progress.iter().map(choices).collect_vec();
        choices.into_iter().multi_cartesian_product().filter_map(|choice| {
            let progress = choice.iter().map(|&(progress, _)| progress).collect();
            let item = Item { placed: below.item.placed.clone(), progress }.tidied(&self.matcher.condition)?;
            let mut lifted = Derived { item, states: below.states.clone(), steps: Vec::new() };
            let kept = choice.into_iter().zip(&lifted.item.progress).filter(|&(_, &now)| now != Progress::GivenUp);
            for climb in kept.flat_map(|((_, halves), _)| halves).flatten() {
                lifted.states.extend(climb.tests);
                lifted.steps.extend(climb.step);
            }
            Some(lifted)
        })
    }
}
