//! Breadth-first search for one plan that works in several databases at once.

use arbory_automata::Counter;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::grounding::{Grounding, Terms};
use super::{Plan, Task, conjunction};
use crate::change::Schema;
use crate::database::{Node, Semantics, State};
use crate::logic::{Action, Atom, Axiom, Call, Name, Predicate, Signature, Update};
use crate::reason::Stop;

/// A database to start from.
pub struct World<'a> {
    pub semantics: Semantics<'a>,
    pub start: State,
    pub binding: Vec<(Name, Node)>,
}

impl World<'_> {
    pub fn node(&self, term: Name) -> Node {
        self.semantics.evaluator(&self.start, &self.binding).node(term)
    }
}

/// Whether there is a plan of some length.
pub enum Reach {
    Plan(Plan),
    NotYet,
    /// Nor is there a longer one.
    Never,
    /// The effort did not suffice to tell.
    Unsettled,
}

/// How a state was first reached.
struct Link {
    parent: usize,
    call: Option<Call>,
    depth: usize,
    untouched: usize,
    /// Whether a plan may go on from it.
    is_valid: bool,
}

struct Rules<'a> {
    worlds: Vec<World<'a>>,
    terms: Vec<Name>,
    /// Each action that can matter, with the condition under which it does anything.
    actions: Vec<(usize, Grounding)>,
    goal: Grounding,
    invariant: Axiom,
    relevant: FxHashSet<Predicate>,
}

#[derive(Default)]
struct Visited {
    /// A state is known by the facts in which it differs from the start, each by its place in `facts`.
    states: IndexMap<Box<[u32]>, Link, FxBuildHasher>,
    facts: IndexSet<(usize, Atom<Node>), FxBuildHasher>,
    plan: Option<Plan>,
}

pub struct Breadth<'a> {
    rules: Rules<'a>,
    visited: Visited,
    /// How many states have had their successors made.
    expanded: usize,
    first_fresh: usize,
}

impl<'a> Breadth<'a> {
    /// The last of the terms are `fresh` elements. A variable of the goal that a world does not bind takes any term.
    pub fn new(schema: &Schema, task: &Task, worlds: Vec<World<'a>>, terms: Vec<Name>, fresh: usize) -> Self {
        let (kb, goal, invariant) = (&schema.kb, conjunction(&task.goal), conjunction(task.invariants(schema)));
        let (relevant, actions) = relevant(schema, Signature::of(kb, [&goal, &invariant]));
        let guarded =
            |place: usize| (place, Grounding::new(kb, kb.actions[place].parameters.clone(), guard(&kb.actions[place])));
        let free =
            Signature::of(kb, [&goal]).variables.into_iter().filter(|variable| !terms.contains(variable)).collect();
        let (actions, goal) = (actions.into_iter().map(guarded).collect(), Grounding::new(kb, free, goal));
        let first_fresh = terms.len() - fresh;
        Self {
            rules: Rules { worlds, terms, actions, goal, invariant, relevant },
            visited: Visited::default(),
            expanded: 0,
            first_fresh,
        }
    }

    /// Goes on until it knows of plans of `length` steps, or has tried about so many more calls.
    pub fn reach(&mut self, length: usize, mut calls: usize) -> Result<Reach, Stop> {
        let Self { rules, visited, expanded, first_fresh } = self;
        if visited.states.is_empty() {
            let states = rules.worlds.iter().map(|world| world.start.clone()).collect_vec();
            visited.add(
                rules,
                &states,
                Link { parent: 0, call: None, depth: 0, untouched: *first_fresh, is_valid: true },
            )?;
        }
        loop {
            match visited.states.get_index(*expanded) {
                _ if let Some(plan) = visited.plan.take() => return Ok(Reach::Plan(plan)),
                None => return Ok(Reach::Never),
                Some((_, link)) if link.depth >= length => return Ok(Reach::NotYet),
                _ if calls == 0 => return Ok(Reach::Unsettled),
                _ => calls = calls.saturating_sub(visited.expand(rules, *expanded)?),
            }
            *expanded += 1;
        }
    }
}

impl Visited {
    /// Gives the number of calls that it tried.
    fn expand(&mut self, rules: &Rules<'_>, parent: usize) -> Result<usize, Stop> {
        let Some((changes, &Link { depth, untouched, is_valid: true, .. })) = self.states.get_index(parent) else {
            return Ok(0);
        };
        let mut states = rules.worlds.iter().map(|world| world.start.clone()).collect_vec();
        changes.iter().map(|&change| self.facts[change as usize]).for_each(|(world, fact)| states[world].toggle(fact));
        let (pairs, mut calls) = (rules.worlds.iter().zip(&states).collect_vec(), 0);
        for (action, guard) in &rules.actions {
            let mut successor = |arguments: &[Name], untouched| {
                let (call, mut next) = (Call { action: *action, arguments: arguments.to_vec() }, states.clone());
                for (world, state) in rules.worlds.iter().zip(&mut next) {
                    world.semantics.budget.check()?;
                    world.semantics.call(&call, &world.binding, state)?;
                }
                calls += 1;
                self.add(rules, &next, Link { parent, call: Some(call), depth: depth + 1, untouched, is_valid: true })
            };
            if guard.visit(&pairs, Terms { all: &rules.terms, untouched }, &mut successor)? {
                break;
            }
        }
        Ok(calls)
    }

    /// Tells whether the states are new and meet the goal.
    fn add(&mut self, rules: &Rules<'_>, states: &[State], mut link: Link) -> Result<bool, Stop> {
        let pairs = rules.worlds.iter().zip(states);
        let changes = pairs.clone().enumerate().flat_map(|(place, (world, state))| {
            world.start.changes_to(state).into_iter().map(move |fact| (place, fact))
        });
        let changes = changes.filter(|(_, fact)| rules.relevant.contains(&fact.predicate));
        let key: Box<[u32]> = changes.map(|change| self.facts.insert_full(change).0 as u32).collect();
        if self.states.contains_key(&key) {
            return Ok(false);
        }
        let (terms, mut values) = (Terms { all: &rules.terms, untouched: link.untouched }, Some(Vec::new()));
        for (world, state) in pairs {
            world.semantics.budget.count(Counter::Visited, 1);
            if !world.semantics.evaluator(state, &world.binding).holds(&rules.invariant)? {
                (link.is_valid, values) = (false, None);
                break;
            }
            if values.take().is_some() {
                let mut found = |found: &[Name], _| Ok(values.replace(found.to_vec()).is_none());
                rules.goal.visit(&[(world, state)], terms, &mut found)?;
            }
        }
        let (place, _) = self.states.insert_full(key, link);
        self.plan = values.map(|values| {
            let links = std::iter::successors(Some(&self.states[place]), |link| Some(&self.states[link.parent]));
            let mut steps = links.map_while(|link| link.call.clone()).collect_vec();
            steps.reverse();
            Plan { steps, values: rules.goal.variables.iter().copied().zip(values).collect(), ..Plan::default() }
        });
        Ok(self.plan.is_some())
    }
}

/// The predicates that bear on some formulas, and the actions that assign one of them.
fn relevant(schema: &Schema, mut signature: Signature) -> (FxHashSet<Predicate>, Vec<usize>) {
    let (actions, mut taken) = (&schema.kb.actions, IndexSet::<_>::new());
    let assigns = |action: &Action, signature: &Signature| {
        action
            .updates()
            .into_iter()
            .any(|it| matches!(it, Update::Assign(it) if signature.predicates.contains(&it.predicate)))
    };
    while let Some(place) =
        (0..actions.len()).find(|place| !taken.contains(place) && assigns(&actions[*place], &signature))
    {
        signature.add_action(&schema.kb, &actions[place]);
        taken.insert(place);
    }
    (signature.predicates.into_iter().collect(), taken.into_iter().sorted().collect())
}

/// A formula without which the action does nothing.
fn guard(action: &Action) -> Axiom {
    let (mut conditions, mut body) = (Vec::new(), &action.body);
    while let [Update::If { condition, then, otherwise }] = &body[..]
        && otherwise.is_empty()
    {
        conditions.push(condition.clone());
        body = then;
    }
    Axiom::all(conditions)
}
