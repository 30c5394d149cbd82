//! What holds in one state: forward chaining on ground rules, in time that grows with what is true.

use itertools::Itertools;

use super::ground::{GroundRule, Grounded, Id};

/// For each key, some values.
pub struct Table {
    starts: Vec<u32>,
    values: Vec<u32>,
}

impl Table {
    pub fn new(keys: usize, entries: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let entries = entries.into_iter().sorted_unstable().collect_vec();
        let mut starts = vec![0; keys + 1];
        entries.iter().for_each(|&(key, _)| starts[key as usize + 1] += 1);
        (0..keys).for_each(|key| starts[key + 1] += starts[key]);
        Self { starts, values: entries.into_iter().map(|(_, value)| value).collect() }
    }

    #[inline]
    pub fn get(&self, key: u32) -> &[u32] {
        &self.values[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

pub struct Deriver<'a> {
    rules: Vec<&'a GroundRule>,
    /// For each atom, the rules that need it.
    users: Table,
    /// For each rule, how many of the atoms that it needs are missing.
    missing: Vec<u32>,
    unconditional: Vec<u32>,
    /// For each level, the rules that have all they need.
    ready: Vec<Vec<u32>>,
    pub holds: Vec<bool>,
    /// The atoms that hold.
    pub derived: Vec<Id>,
}

/// Which atoms some of these depend on, or are.
pub fn relevant(grounded: &Grounded, by_head: &Table, outputs: impl IntoIterator<Item = Id>) -> Vec<bool> {
    let (mut is_relevant, mut pending) = (vec![false; grounded.atoms.len()], Vec::from_iter(outputs));
    while let Some(atom) = pending.pop() {
        if !std::mem::replace(&mut is_relevant[atom as usize], true) {
            let rules = by_head.get(atom).iter().map(|&rule| &grounded.rules[rule as usize]);
            pending.extend(rules.flat_map(|rule| rule.positive.iter().chain(&rule.negative)));
        }
    }
    is_relevant
}

impl<'a> Deriver<'a> {
    /// For the atoms that are `wanted`, which must include all that those depend on.
    pub fn new(grounded: &'a Grounded, wanted: &[bool]) -> Self {
        let rules = grounded.rules.iter().filter(|rule| wanted[rule.head as usize]).collect_vec();
        let uses = rules.iter().zip(0..).flat_map(|(rule, place)| rule.positive.iter().map(move |&atom| (atom, place)));
        Self {
            users: Table::new(wanted.len(), uses),
            missing: rules.iter().map(|rule| rule.positive.len() as u32).collect(),
            unconditional: rules.iter().positions(|rule| rule.positive.is_empty()).map(|place| place as u32).collect(),
            ready: vec![Vec::new(); rules.iter().map(|rule| rule.level + 1).max().unwrap_or(0)],
            holds: vec![false; wanted.len()],
            derived: Vec::new(),
            rules,
        }
    }

    /// Forgets the last state.
    pub fn derive(&mut self, given: impl Iterator<Item = Id>) {
        for atom in self.derived.drain(..) {
            self.holds[atom as usize] = false;
            self.users.get(atom).iter().for_each(|&rule| self.missing[rule as usize] += 1);
        }
        self.unconditional.iter().for_each(|&rule| self.ready[self.rules[rule as usize].level].push(rule));
        given.for_each(|atom| self.add(atom));
        for level in 0..self.ready.len() {
            while let Some(rule) = self.ready[level].pop() {
                let GroundRule { head, negative, .. } = self.rules[rule as usize];
                if !negative.iter().any(|&atom| self.holds[atom as usize]) {
                    self.add(*head);
                }
            }
        }
    }

    #[inline]
    fn add(&mut self, atom: Id) {
        if std::mem::replace(&mut self.holds[atom as usize], true) {
            return;
        }
        self.derived.push(atom);
        for &rule in self.users.get(atom) {
            self.missing[rule as usize] -= 1;
            if self.missing[rule as usize] == 0 {
                self.ready[self.rules[rule as usize].level].push(rule);
            }
        }
    }
}
