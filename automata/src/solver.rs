//! A conflict-driven solver in which variables are false until forced.
//!
//! It branches only on a clause whose body holds, and Horn clauses fire forwards only. A solution therefore costs the
//! variables that it makes true, however many others there are. Learning is by the first unique implication point, as
//! in Zhang, Madigan, Moskewicz and Malik, "Efficient Conflict Driven Learning in a Boolean Satisfiability Solver".

use std::ops::{Not, Range};

use smallvec::SmallVec;

use crate::{Budget, Exhausted};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Literal(u32);

impl Literal {
    /// The literal that says `variable` is true.
    pub fn of(variable: u32) -> Self {
        Self(variable << 1)
    }

    pub fn variable(self) -> u32 {
        self.0 >> 1
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn slot(self) -> usize {
        self.variable() as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Assumptions that cannot all hold.
pub(crate) type Core = Vec<Literal>;

/// Where a clause lies in [`Solver::literals`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A clause that waits for its body, the first `body` literals, to hold.
#[derive(Clone, Copy)]
struct Trigger {
    clause: Span,
    body: u32,
    waivable: bool,
}

#[derive(Clone, Copy, Default)]
enum Reason {
    #[default]
    Assumed,
    /// Picked from the heads of this clause.
    Decided(Span),
    Implied(Span),
}

#[derive(Clone, Default)]
struct Slot {
    level: u32,
    reason: Reason,
    seen: bool,
    is_waiver: bool,
    /// The clauses that wait for this variable to be true.
    triggers: Vec<Trigger>,
}

/// What to restore on leaving a decision level.
struct Level {
    trail: usize,
    open: usize,
    next_open: usize,
}

/// All assumptions share this level, so that a core needs no search.
const ASSUMED: u32 = 1;

#[derive(Default)]
pub(crate) struct Solver {
    literals: Vec<Literal>,
    slots: Vec<Slot>,
    /// By literal.
    holds: Vec<bool>,
    /// By literal: the disjunctions and learned clauses to visit when it turns false, each with another of its literals.
    watches: Vec<Vec<(Span, Literal)>>,
    trail: Vec<Literal>,
    propagated: usize,
    levels: Vec<Level>,
    /// The disjunctions whose bodies hold. Those before `next_open` have a true head.
    open: Vec<Trigger>,
    next_open: usize,
    /// How many waivers are true.
    waivers: usize,
    contradictory: bool,
}

impl Solver {
    /// Adds `body → heads`, and forgets the last solution.
    pub fn add(&mut self, body: impl IntoIterator<Item = u32>, heads: impl IntoIterator<Item = u32>) {
        self.add_clause(body, heads, false);
    }

    /// Adds a clause of which no head is picked once a waiver is true.
    pub fn add_waivable(&mut self, body: impl IntoIterator<Item = u32>, heads: impl IntoIterator<Item = u32>) {
        self.add_clause(body, heads, true);
    }

    /// Must come before any clause.
    pub fn add_waiver(&mut self, variable: u32) {
        self.make_room(Literal::of(variable));
        self.slots[variable as usize].is_waiver = true;
    }

    fn add_clause(
        &mut self,
        body: impl IntoIterator<Item = u32>,
        heads: impl IntoIterator<Item = u32>,
        waivable: bool,
    ) {
        self.backtrack(0);
        let mut clause = SmallVec::<[Literal; 8]>::new();
        for literal in body.into_iter().map(|variable| !Literal::of(variable)).chain(heads.into_iter().map(Literal::of))
        {
            self.make_room(literal);
            if self.is_true(literal) {
                clause.iter().for_each(|&kept: &Literal| self.slots[kept.slot()].seen = false);
                return;
            }
            let repeats = self.slots[literal.slot()].seen && clause.contains(&literal);
            if !self.is_true(!literal) && !repeats {
                self.slots[literal.slot()].seen = true;
                clause.push(literal);
            }
        }
        let variables = clause.iter().filter(|kept| std::mem::take(&mut self.slots[kept.slot()].seen)).count();
        if variables < clause.len() {
            return; // A head is in the body.
        }
        let body = clause.iter().filter(|literal| !literal.is_positive()).count();
        let trigger = Trigger { clause: self.store(&clause), body: body as u32, waivable };
        match clause[..] {
            [] => self.contradictory = true,
            [only] => {
                self.assign(only, Reason::Implied(trigger.clause));
                self.contradictory |= self.propagate().is_some();
            }
            [first, ..] => {
                if body == 0 {
                    self.open.push(trigger);
                } else {
                    self.slots[first.slot()].triggers.push(trigger);
                }
                if clause.len() - body > 1 {
                    self.watch(&clause);
                }
            }
        }
    }

    /// Makes true what the assumptions force, and no more.
    pub fn force(&mut self, assumptions: &[Literal]) -> Result<(), Core> {
        self.backtrack(0);
        if self.contradictory {
            return Err(Core::new());
        }
        self.open_level();
        for &assumption in assumptions {
            self.make_room(assumption);
            if self.is_true(!assumption) {
                return Err([self.assumptions_behind(!assumption), vec![assumption]].concat());
            }
            if !self.is_true(assumption) {
                self.assign(assumption, Reason::Assumed);
            }
        }
        match self.propagate() {
            Some(conflict) => Err(self.trace(self.literals[conflict.range()].to_vec())),
            None => Ok(()),
        }
    }

    /// Looks for a solution: with all that is not true taken as false, every clause holds.
    pub fn solve(&mut self, assumptions: &[Literal], budget: &Budget) -> Result<Result<(), Core>, Exhausted> {
        'assume: loop {
            if let Err(core) = self.force(assumptions) {
                return Ok(Err(core));
            }
            while self.decide() {
                while let Some(conflict) = self.propagate() {
                    budget.check()?;
                    match self.levels.len() as u32 {
                        0 => self.contradictory = true,
                        ASSUMED => return Ok(Err(self.trace(self.literals[conflict.range()].to_vec()))),
                        _ => self.learn(conflict),
                    }
                    if self.contradictory {
                        continue 'assume;
                    }
                }
                if self.levels.is_empty() {
                    continue 'assume;
                }
            }
            return Ok(Ok(()));
        }
    }

    /// The true variables, each after those that made it so.
    pub fn true_variables(&self) -> impl Iterator<Item = u32> {
        self.trail.iter().filter(|literal| literal.is_positive()).map(|literal| literal.variable())
    }

    /// Whether a true variable owes nothing to a decision.
    pub fn is_forced(&self, variable: u32) -> bool {
        self.slots[variable as usize].level <= ASSUMED
    }

    /// The clause that has a true variable as a head and made it true, unless it was assumed.
    pub fn motive(&self, variable: u32) -> Option<Span> {
        match self.slots[variable as usize].reason {
            Reason::Assumed => None,
            Reason::Decided(clause) | Reason::Implied(clause) => Some(clause),
        }
    }

    pub fn literals(&self, clause: Span) -> &[Literal] {
        &self.literals[clause.range()]
    }

    /// Whether some disjunction has a true body and no true head.
    pub fn has_open_disjunction(&self) -> bool {
        let is_met = |open: &Trigger| self.literals(open.clause).iter().any(|&literal| self.is_true(literal));
        !self.open[self.next_open..].iter().all(is_met)
    }

    /// The assumptions that force `literal`.
    pub fn assumptions_behind(&mut self, literal: Literal) -> Vec<Literal> {
        self.trace(vec![!literal])
    }

    /// The assumptions that make these literals false.
    fn trace(&mut self, mut pending: Vec<Literal>) -> Core {
        let (mut core, mut visited) = (Core::new(), Vec::new());
        while let Some(literal) = pending.pop() {
            let slot = &mut self.slots[literal.slot()];
            if slot.level == 0 || std::mem::replace(&mut slot.seen, true) {
                continue;
            }
            visited.push(literal);
            match slot.reason {
                Reason::Implied(clause) => pending.extend(&self.literals[clause.range()]),
                Reason::Assumed | Reason::Decided(_) => core.push(!literal),
            }
        }
        visited.iter().for_each(|literal| self.slots[literal.slot()].seen = false);
        core
    }

    fn is_true(&self, literal: Literal) -> bool {
        self.holds[literal.0 as usize]
    }

    fn make_room(&mut self, literal: Literal) {
        if literal.slot() >= self.slots.len() {
            self.slots.resize(literal.slot() + 1, Slot::default());
            self.holds.resize(2 * self.slots.len(), false);
            self.watches.resize(2 * self.slots.len(), Vec::new());
        }
    }

    fn store(&mut self, clause: &[Literal]) -> Span {
        let start = self.literals.len() as u32;
        self.literals.extend(clause);
        Span { start, end: self.literals.len() as u32 }
    }

    /// Stores a copy of `clause` that propagates in every direction, watched by its first two literals.
    fn watch(&mut self, clause: &[Literal]) -> Span {
        let span = self.store(clause);
        if let [first, second, ..] = *clause {
            self.watches[first.0 as usize].push((span, second));
            self.watches[second.0 as usize].push((span, first));
        }
        span
    }

    fn assign(&mut self, literal: Literal, reason: Reason) {
        self.holds[literal.0 as usize] = true;
        let slot = &mut self.slots[literal.slot()];
        (slot.level, slot.reason) = (self.levels.len() as u32, reason);
        self.waivers += usize::from(slot.is_waiver && literal.is_positive());
        self.trail.push(literal);
    }

    fn open_level(&mut self) {
        self.levels.push(Level { trail: self.trail.len(), open: self.open.len(), next_open: self.next_open });
    }

    fn backtrack(&mut self, level: u32) {
        let Some(left) = self.levels.drain((level as usize).min(self.levels.len())..).next() else { return };
        for literal in self.trail.drain(left.trail..) {
            self.holds[literal.0 as usize] = false;
            self.waivers -= usize::from(literal.is_positive() && self.slots[literal.slot()].is_waiver);
        }
        self.open.truncate(left.open);
        (self.propagated, self.next_open) = (left.trail, left.next_open);
    }

    /// Picks a head of the first disjunction that has no true one, if there is such a disjunction.
    fn decide(&mut self) -> bool {
        while let Some(&Trigger { clause, body, waivable }) = self.open.get(self.next_open) {
            let heads = &self.literals[clause.range()][body as usize..];
            if !(waivable && self.waivers > 0 || heads.iter().any(|&head| self.is_true(head))) {
                let head = heads.iter().find(|&&head| !self.is_true(!head));
                let head = *head.expect("propagation finds a disjunction whose heads are all false");
                self.open_level();
                self.assign(head, Reason::Decided(clause));
                return true;
            }
            self.next_open += 1;
        }
        false
    }

    /// Gives a clause that has become false, if one does.
    fn propagate(&mut self) -> Option<Span> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let conflict = if literal.is_positive() { self.fire_triggers(literal) } else { None };
            if let Some(conflict) = conflict.or_else(|| self.visit_watches(!literal)) {
                return Some(conflict);
            }
        }
        None
    }

    fn fire_triggers(&mut self, literal: Literal) -> Option<Span> {
        let mut triggers = std::mem::take(&mut self.slots[literal.slot()].triggers);
        let mut conflict = None;
        triggers.retain(|&trigger| {
            if conflict.is_some() {
                return true;
            }
            let (body, heads) = self.literals[trigger.clause.range()].split_at(trigger.body as usize);
            if let Some(awaited) = body.iter().find(|&&negated| !self.holds[(!negated).0 as usize]) {
                self.slots[awaited.slot()].triggers.push(trigger);
                return false;
            }
            match *heads {
                [head] if self.is_true(head) => {}
                [head] if !self.is_true(!head) => self.assign(head, Reason::Implied(trigger.clause)),
                [] | [_] => conflict = Some(trigger.clause),
                _ => self.open.push(trigger),
            }
            true
        });
        self.slots[literal.slot()].triggers = triggers;
        conflict
    }

    fn visit_watches(&mut self, falsified: Literal) -> Option<Span> {
        let mut watches = std::mem::take(&mut self.watches[falsified.0 as usize]);
        let mut conflict = None;
        watches.retain_mut(|(span, other)| {
            if conflict.is_some() || self.is_true(*other) {
                return true;
            }
            let clause = &mut self.literals[span.range()];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            *other = clause[0];
            if self.holds[other.0 as usize] {
                return true;
            }
            if let Some(free) = (2..clause.len()).find(|&index| !self.holds[(!clause[index]).0 as usize]) {
                clause.swap(1, free);
                self.watches[clause[1].0 as usize].push((*span, *other));
                return false;
            }
            if self.is_true(!*other) {
                conflict = Some(*span);
            } else {
                self.assign(*other, Reason::Implied(*span));
            }
            true
        });
        self.watches[falsified.0 as usize] = watches;
        conflict
    }

    /// Learns a clause from a conflict, and jumps back to the level at which it first propagates.
    fn learn(&mut self, mut clause: Span) {
        let level = self.levels.len() as u32;
        let (mut learned, mut unresolved, mut position) = (Vec::new(), 0, self.trail.len());
        let mut pivot = None;
        let asserted = loop {
            for &literal in self.literals[clause.range()].iter().filter(|&&literal| Some(literal) != pivot) {
                let slot = &mut self.slots[literal.slot()];
                if slot.level > 0 && !std::mem::replace(&mut slot.seen, true) {
                    if slot.level == level { unresolved += 1 } else { learned.push(literal) }
                }
            }
            position =
                (0..position).rfind(|&at| self.slots[self.trail[at].slot()].seen).expect("a literal is unresolved");
            let literal = self.trail[position];
            self.slots[literal.slot()].seen = false;
            unresolved -= 1;
            match self.slots[literal.slot()].reason {
                Reason::Implied(reason) if unresolved > 0 => (clause, pivot) = (reason, Some(literal)),
                _ => break !literal,
            }
        };
        learned.iter().for_each(|literal| self.slots[literal.slot()].seen = false);
        learned.sort_unstable_by_key(|literal| std::cmp::Reverse(self.slots[literal.slot()].level));
        self.backtrack(learned.first().map_or(0, |literal| self.slots[literal.slot()].level));
        learned.insert(0, asserted);
        let span = self.watch(&learned);
        self.assign(asserted, Reason::Implied(span));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARIABLES: u32 = 9;

    fn mask(variables: impl IntoIterator<Item = u32>) -> u32 {
        variables.into_iter().fold(0, |mask, variable| mask | 1 << variable)
    }

    fn satisfies(truth: u32, clauses: &[(u32, u32)], assumptions: &[Literal]) -> bool {
        clauses.iter().all(|&(body, heads)| body & !truth != 0 || heads & truth != 0)
            && assumptions.iter().all(|literal| (truth >> literal.variable() & 1 == 1) == literal.is_positive())
    }

    #[test]
    fn solutions_and_cores_agree_with_truth_tables() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut solver, mut clauses) = (Solver::default(), Vec::new());
            for _ in 0..40 {
                let mut some = |most| (0..random.usize(..=most)).map(|_| random.u32(..VARIABLES)).collect::<Vec<_>>();
                let (body, heads, held, denied) = (some(3), some(4), some(2), some(2));
                if body.len() + heads.len() > 1 {
                    clauses.push((mask(body.clone()), mask(heads.clone())));
                    solver.add(body, heads);
                }
                let denied = denied.into_iter().map(|variable| !Literal::of(variable));
                let assumptions: Vec<_> = held.into_iter().map(Literal::of).chain(denied).collect();
                match solver.solve(&assumptions, &Budget::default()).unwrap() {
                    Ok(()) => assert!(satisfies(mask(solver.true_variables()), &clauses, &assumptions), "seed {seed}"),
                    Err(core) => {
                        assert!(core.iter().all(|literal| assumptions.contains(literal)), "seed {seed}");
                        assert!(!(0..1 << VARIABLES).any(|truth| satisfies(truth, &clauses, &core)), "seed {seed}");
                    }
                }
            }
        }
    }
}
