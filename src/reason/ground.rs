//! The choices among the roots, as a SAT problem that grows only where a guess has gone wrong.
//!
//! A world guesses greedily. For each conflict, the solver is told the clause that was broken and the reasons of the
//! guessed atoms in it, and so on back. Its next solution is given to the world, which guesses the rest again. Every
//! round adds a clause, and parts of the data in which the first guess works never reach the solver.

use arbory_automata::walk::Letter;
use arbory_automata::{Budget, Clause, Counter, Exhausted, Set, Stage};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::atom::Atom;
use super::circling::circles;
use super::world::{Finding, World};
use crate::circuit::Watchdog;

/// Assumed atoms that no model has all of.
pub type Core = Vec<Atom>;

/// What the solver tells the world.
struct Choice {
    given: Vec<Atom>,
    /// The other atoms that some clause has in its body.
    refused: Vec<Atom>,
}

#[derive(Default)]
pub struct Grounding {
    solver: cadical::Solver<Watchdog>,
    atoms: IndexSet<Atom, FxBuildHasher>,
    /// Bodies and heads, by the indices of their atoms.
    clauses: IndexSet<(Set<usize>, Vec<usize>), FxBuildHasher>,
    /// For each atom, the clauses that have it in their body.
    uses: Vec<Vec<usize>>,
    /// The states and steps that some atom has.
    letters: FxHashSet<Letter>,
    /// The atoms whose reasons in the present world have been added.
    explained: FxHashSet<Atom>,
    formulas: FxHashMap<Clause<Atom>, Atom>,
    defined: u32,
}

impl Grounding {
    pub fn fresh(&mut self) -> Atom {
        self.defined += 1;
        Atom::Defined(self.defined)
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// Whether the solver has a choice of this letter anywhere.
    pub fn is_open(&self, letter: Letter) -> bool {
        self.letters.contains(&letter)
    }

    /// An atom that is true if all of `parts` are.
    pub fn conjunction(&mut self, world: &World, parts: Vec<Atom>) -> Atom {
        self.define(Clause { body: parts.clone(), heads: Vec::new() }, world, vec![parts])
    }

    /// An atom that is true if any of `parts` is.
    pub fn disjunction(&mut self, world: &World, parts: Vec<Atom>) -> Atom {
        let bodies = parts.iter().map(|&part| vec![part]).collect();
        self.define(Clause { body: Vec::new(), heads: parts }, world, bodies)
    }

    fn define(&mut self, key: Clause<Atom>, world: &World, bodies: Vec<Vec<Atom>>) -> Atom {
        let atom = self.formulas.get(&key).copied().unwrap_or_else(|| self.fresh());
        self.formulas.insert(key, atom);
        bodies.into_iter().for_each(|body| self.add(world, Clause { body, heads: vec![atom] }));
        atom
    }

    /// Adds a clause, and all the reasons why its body holds in the world.
    pub fn add(&mut self, world: &World, clause: Clause<Atom>) {
        let mut pending = vec![clause];
        while let Some(Clause { mut body, heads }) = pending.pop() {
            if heads.iter().any(|&head| world.is_certain(head)) {
                continue;
            }
            body.retain(|&atom| !world.is_certain(atom));
            pending.extend(
                body.iter().filter(|&&atom| self.explained.insert(atom)).filter_map(|&atom| world.reason(atom)),
            );
            let body: Set<usize> = body.into_iter().map(|atom| self.index(atom)).collect();
            let heads = heads.into_iter().map(|atom| self.index(atom)).collect_vec();
            let literals =
                body.members().map(|atom| -literal(atom)).chain(heads.iter().copied().map(literal)).collect_vec();
            if let (index, true) = self.clauses.insert_full((body.clone(), heads)) {
                body.members().for_each(|atom| self.uses[atom].push(index));
                self.solver.add_clause(literals);
            }
        }
    }

    /// The clauses that speak of the roots alone, and so mean the same to another solver.
    pub fn lessons(&self) -> Vec<Clause<Atom>> {
        let atoms = |indices: &[usize]| -> Option<Vec<Atom>> {
            indices.iter().map(|&index| Some(self.atoms[index]).filter(|it| !matches!(it, Atom::Defined(_)))).collect()
        };
        self.clauses
            .iter()
            .filter_map(|(body, heads)| Some(Clause { body: atoms(body)?, heads: atoms(heads)? }))
            .collect()
    }

    /// Adds one of the [lessons](Self::lessons), which may be older than a merge.
    pub fn recall(&mut self, world: &World, lesson: &Clause<Atom>) {
        let current = |atoms: &[Atom]| atoms.iter().map(|&atom| world.identities.current(atom)).collect();
        self.add(world, Clause { body: current(&lesson.body), heads: current(&lesson.heads) });
    }

    /// Leaves the world a model in which the assumed atoms are true, if there is one.
    pub fn find_model(
        &mut self,
        world: &mut World,
        assumed: &[Atom],
        budget: &Budget,
    ) -> Result<Result<(), Core>, Exhausted> {
        let _timing = budget.enter(Stage::Roots);
        loop {
            let Choice { given, refused } = match self.choose(assumed, budget)? {
                Ok(choice) => choice,
                Err(core) => return Ok(Err(core)),
            };
            let mut conflicts = world.guess(&given, &refused, budget)?;
            self.explained.clear();
            if conflicts.is_empty() {
                conflicts = circles(world);
            }
            if conflicts.is_empty() {
                match if world.amend(budget)? { Finding::Amended } else { world.check_values(budget)? } {
                    Finding::Model => return Ok(Ok(())),
                    Finding::Conflicts(found) => conflicts = found,
                    Finding::Amended if !world.saturate(budget)? => return Ok(Err(Core::new())),
                    Finding::Amended => {
                        self.follow_merges(world);
                        continue;
                    }
                }
            }
            conflicts.first().into_iter().for_each(|conflict| world.note_conflict(conflict));
            let known = self.clause_count();
            conflicts.into_iter().for_each(|conflict| self.add(world, conflict));
            if self.clause_count() == known {
                return Err(Exhausted::Unconfirmed);
            }
        }
    }

    /// Makes each atom on a node that has since been merged equivalent to its present form.
    fn follow_merges(&mut self, world: &World) {
        for old in self.atoms.clone() {
            let new = world.identities.current(old);
            if new != old {
                self.add(world, Clause { body: vec![old], heads: vec![new] });
                self.add(world, Clause { body: vec![new], heads: vec![old] });
            }
        }
    }

    fn index(&mut self, atom: Atom) -> usize {
        let (index, is_new) = self.atoms.insert_full(atom);
        if is_new {
            self.uses.push(Vec::new());
            match atom {
                Atom::State(_, state) => drop(self.letters.insert(Letter::Test(state))),
                Atom::Step(_, step, _) => self.letters.extend([Letter::Step(step), Letter::Step(step.inverse())]),
                Atom::Same(..) | Atom::Defined(_) => {}
            }
        }
        index
    }

    fn choose(&mut self, assumed: &[Atom], budget: &Budget) -> Result<Result<Choice, Core>, Exhausted> {
        let _timing = budget.enter(Stage::Sat);
        budget.count(Counter::Rounds, 1);
        let assumed = assumed.iter().map(|&atom| self.index(atom)).collect_vec();
        if self.clauses.is_empty() {
            return Ok(Ok(self.supported(assumed)));
        }
        self.solver.set_callbacks(Some(Watchdog(budget.clone())));
        match self.solver.solve_with(assumed.iter().copied().map(literal)) {
            Some(true) => Ok(Ok(self.supported(assumed))),
            Some(false) => {
                let failed = assumed.into_iter().filter(|&atom| self.solver.failed(literal(atom)));
                Ok(Err(failed.map(|atom| self.atoms[atom]).collect()))
            }
            None => Err(budget.check().err().unwrap_or(Exhausted::Unconfirmed)),
        }
    }

    /// The part of the solver's solution that the assumed atoms and the clauses call for. It too is a solution.
    fn supported(&self, mut pending: Vec<usize>) -> Choice {
        let mut missing = self.clauses.iter().map(|(body, _)| body.len()).collect_vec();
        let mut fired = missing.iter().positions(|&count| count == 0).collect_vec();
        let (mut taken, mut disjunctions) = (vec![false; self.atoms.len()], Vec::new());
        loop {
            if let Some(atom) = pending.pop() {
                if !std::mem::replace(&mut taken[atom], true) {
                    for &clause in &self.uses[atom] {
                        missing[clause] -= 1;
                        fired.extend((missing[clause] == 0).then_some(clause));
                    }
                }
            } else if let Some(clause) = fired.pop() {
                match &self.clauses[clause].1[..] {
                    &[head] => pending.push(head),
                    heads => disjunctions.push(heads),
                }
            } else if let Some(heads) = disjunctions.pop() {
                if !heads.iter().any(|&head| taken[head]) {
                    pending.extend(heads.iter().find(|&&head| self.solver.value(literal(head)) != Some(false)));
                }
            } else {
                let atoms = |keep: &dyn Fn(usize) -> bool| {
                    (0..taken.len()).filter(|&it| keep(it)).map(|it| self.atoms[it]).collect()
                };
                let refused = atoms(&|atom| !taken[atom] && !self.uses[atom].is_empty());
                return Choice { given: atoms(&|atom| taken[atom]), refused };
            }
        }
    }
}

/// CaDiCaL tries true first, so an atom is a negative literal.
fn literal(atom: usize) -> i32 {
    -(atom as i32 + 1)
}
