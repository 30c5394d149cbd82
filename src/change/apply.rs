//! Runs actions on a given database, and checks the constraints on the result.

use arbory_automata::{Budget, Stage};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Breach, Schema, breaches};
use crate::database::{Contents, Ranges, State, Universe};
use crate::logic::{Atom, Call};
use crate::reason::Stop;
use crate::write::database::Edit;

pub struct Applied {
    pub edit: Edit,
    /// Of the database after the run.
    pub breaches: Vec<Breach>,
}

impl Schema {
    /// The names in the constraints and in the run are elements too.
    pub fn apply(&self, contents: &Contents, run: &[Call], budget: &Budget) -> Result<Applied, Stop> {
        let _timing = budget.enter(Stage::Evaluating);
        let stated = self.signature([]);
        let mut signature = self.with_actions(stated.clone(), run.iter().map(|call| call.action));
        signature.individuals.extend(run.iter().flat_map(|call| &call.arguments));
        let ((universe, before), ranges) = (contents.open(&self.kb, signature.individuals), Ranges::new(&self.kb));
        let (semantics, mut after) = (self.semantics(&universe, &ranges, budget), before.clone());
        run.iter().try_for_each(|call| semantics.call(call, &[], &mut after))?;

        let mut edit = edit(contents, &universe, &before, &after);
        let mut is_mentioned = FixedBitSet::with_capacity(universe.size());
        let kept = contents.facts.iter().filter(|fact| edit.removed.binary_search(fact).is_err());
        let pairs =
            kept.chain(&edit.added).map(|fact| (fact.subject, fact.object)).chain(contents.aliases.iter().copied());
        let declared = contents.individuals.iter().chain(&stated.individuals).copied();
        let nodes = pairs.flat_map(|(one, other)| [one, other]).chain(declared).map(|name| universe.node(name));
        is_mentioned.extend(nodes.filter(|&node| !universe.is_value(node)).map(|node| node as usize));
        edit.isolated =
            universe.elements().filter(|&it| !is_mentioned[it as usize]).map(|it| universe.name(it)).collect();
        Ok(Applied { edit, breaches: breaches(semantics, &after, &[], &self.constraints)? })
    }
}

/// The facts that `after` has gained and lost. The lost ones are in order.
pub fn edit(contents: &Contents, universe: &Universe, before: &State, after: &State) -> Edit {
    let (added, removed): (Vec<_>, Vec<_>) = before.changes_to(after).into_iter().partition(|&fact| after.has(fact));
    let is_removed = |fact: &Atom| removed.binary_search(&fact.map(|name| universe.node(name))).is_ok();
    Edit {
        added: added.into_iter().map(|fact| fact.map(|node| universe.name(node))).collect(),
        removed: contents.facts.iter().copied().filter(is_removed).sorted_unstable().dedup().collect(),
        isolated: Vec::new(),
    }
}
