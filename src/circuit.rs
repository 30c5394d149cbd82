//! Boolean circuits over a SAT solver. Every gate is defined in both directions, so it may be negated freely.

use arbory_automata::{Budget, Exhausted};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A literal of the solver: `-bit` is its negation.
pub type Bit = i32;

pub const TRUE: Bit = 1;
pub const FALSE: Bit = -TRUE;

const GATES_IN_A_POLL: usize = 32;

/// Stops the solver once the budget is exhausted.
pub struct Watchdog(pub Budget);

impl cadical::Callbacks for Watchdog {
    fn terminate(&mut self) -> bool {
        self.0.check().is_err()
    }
}

pub struct Circuit {
    solver: cadical::Solver<Watchdog>,
    last: Bit,
    gates: FxHashMap<SmallVec<[Bit; 4]>, Bit>,
    budget: Budget,
}

impl Circuit {
    pub fn new(budget: &Budget) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watchdog(budget.clone())));
        solver.add_clause([TRUE]);
        Self { solver, last: TRUE, gates: FxHashMap::default(), budget: budget.clone() }
    }

    /// The number of inputs and gates.
    pub fn size(&self) -> usize {
        self.last as usize
    }

    /// The solver tries it as true first.
    pub fn input(&mut self) -> Bit {
        self.last += 1;
        self.last
    }

    pub fn require(&mut self, bit: Bit) {
        self.require_any([bit]);
    }

    pub fn require_any(&mut self, bits: impl IntoIterator<Item = Bit>) {
        self.solver.add_clause(bits);
    }

    pub fn and(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: SmallVec<[Bit; 4]> = bits.into_iter().filter(|&bit| bit != TRUE).collect();
        bits.sort_unstable();
        bits.dedup();
        match bits[..] {
            [] => return TRUE,
            [only] => return only,
            _ if bits.contains(&FALSE) || matches!(bits[..], [one, other] if one == -other) => return FALSE,
            _ => {}
        }
        if let Some(&gate) = self.gates.get(&bits) {
            return gate;
        }
        let gate = self.input();
        bits.iter().for_each(|&bit| self.solver.add_clause([-gate, bit]));
        self.solver.add_clause(bits.iter().map(|&bit| -bit).chain([gate]));
        self.gates.insert(bits, gate);
        gate
    }

    pub fn or(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        -self.and(bits.into_iter().map(|bit| -bit))
    }

    pub fn at_least(&mut self, n: u64, bits: &[Bit]) -> Bit {
        if n > bits.len() as u64 {
            return FALSE;
        }
        if 2 * n > bits.len() as u64 + 1 {
            return -self.at_least(bits.len() as u64 + 1 - n, &bits.iter().map(|&bit| -bit).collect::<Vec<_>>());
        }
        if n == 1 {
            return self.or(bits.iter().copied());
        }
        // `reached[k]`: at least k of the bits so far are true.
        let mut reached = vec![FALSE; n as usize + 1];
        reached[0] = TRUE;
        for &bit in bits {
            for k in (1..reached.len()).rev() {
                let now = self.and([reached[k - 1], bit]);
                reached[k] = self.or([reached[k], now]);
            }
        }
        reached[n as usize]
    }

    /// Whether the assumptions can all be true, unless that takes more than so many conflicts.
    pub fn solve_within(&mut self, assumptions: &[Bit], conflicts: Option<u32>) -> Result<Option<bool>, Exhausted> {
        self.budget.spend(1 + self.size() / GATES_IN_A_POLL)?;
        self.solver.reserve(self.last);
        let limit = conflicts.map_or(-1, |conflicts| conflicts.try_into().unwrap_or(i32::MAX));
        self.solver.set_limit("conflicts", limit).expect("the solver knows this limit");
        match self.solver.solve_with(assumptions.iter().copied()) {
            None => self.budget.check().map(|()| None),
            outcome => Ok(outcome),
        }
    }

    pub fn solve(&mut self, assumptions: &[Bit]) -> Result<bool, Exhausted> {
        self.solve_within(assumptions, None)?.ok_or(Exhausted::Undecided)
    }

    /// Right after a refutation, whether it needed this assumption.
    pub fn is_to_blame(&self, assumption: Bit) -> bool {
        self.solver.failed(assumption)
    }

    /// Right after a solution.
    pub fn value(&self, bit: Bit) -> bool {
        self.solver.value(bit.abs()).unwrap_or(false) == (bit > 0)
    }
}
