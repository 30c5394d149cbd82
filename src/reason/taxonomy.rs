//! From all subsumptions to the direct ones, between groups of equivalent classes.

use std::cmp::Reverse;

use arbory_automata::Set;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::logic::Name;

/// `owl:Thing` is the first class, and the named ones follow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct Class(u32);

impl Class {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..).map(Self)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Hierarchy {
    /// The first is that of `owl:Thing`, which is not listed among its classes.
    pub groups: Vec<Group>,
    pub unsatisfiable: Vec<Name>,
    /// By class.
    homes: Vec<Option<usize>>,
}

/// Satisfiable classes that are equivalent.
#[derive(Default)]
pub struct Group {
    pub classes: Vec<Name>,
    /// The groups directly above.
    pub parents: Vec<usize>,
    /// Those that are in these classes, and in none below.
    pub individuals: Vec<Name>,
}

impl Hierarchy {
    /// `subsumers` is by class, reflexive and transitive, and empty for a class that is unsatisfiable.
    pub(super) fn new(names: &[Name], subsumers: &[Set<Class>]) -> Self {
        let mut hierarchy = Self { groups: Vec::new(), unsatisfiable: Vec::new(), homes: Vec::new() };
        let is_strictly_above = |above: Class, class| !subsumers[above.index()].has(class);
        let mut leaders = Vec::new();
        for (class, name) in Class::all().zip([None].into_iter().chain(names.iter().copied().map(Some))) {
            let home = match subsumers[class.index()].members().find(|&above| !is_strictly_above(above, class)) {
                Some(leader) if leader == class => {
                    leaders.push(class);
                    hierarchy.groups.push(Group::default());
                    Some(leaders.len() - 1)
                }
                leader => leader.and_then(|leader| hierarchy.homes[leader.index()]),
            };
            hierarchy.homes.push(home);
            home.map_or(&mut hierarchy.unsatisfiable, |home| &mut hierarchy.groups[home].classes).extend(name);
        }
        for (group, leader) in leaders.into_iter().enumerate() {
            let above = subsumers[leader.index()].members().filter(|&above| is_strictly_above(above, leader));
            hierarchy.groups[group].parents = hierarchy.lowest(above, subsumers);
        }
        hierarchy
    }

    /// Puts each individual in the most specific of its classes.
    pub(super) fn place(&mut self, types: impl Iterator<Item = (Name, Set<Class>)>, subsumers: &[Set<Class>]) {
        for (individual, classes) in types {
            for group in self.lowest(classes.members(), subsumers) {
                self.groups[group].individuals.push(individual);
            }
        }
    }

    /// The groups of those `classes` that have no other below them. A lower class has more subsumers.
    fn lowest(&self, classes: impl Iterator<Item = Class>, subsumers: &[Set<Class>]) -> Vec<usize> {
        let (mut covered, mut groups) = (FxHashSet::default(), Vec::new());
        for class in classes.sorted_by_key(|class| Reverse(subsumers[class.index()].len())) {
            if !covered.contains(&class) {
                covered.extend(subsumers[class.index()].members());
                groups.extend(self.homes[class.index()]);
            }
        }
        groups
    }
}
