//! Boolean circuits over a SAT solver. Every gate is defined in both directions, so it may be negated freely.

use rustc_hash::FxHashMap;

/// A literal of the solver: `-bit` is its negation.
pub type Bit = i32;

pub const TRUE: Bit = 1;
pub const FALSE: Bit = -TRUE;

pub struct Circuit {
    solver: cadical::Solver,
    last: Bit,
    gates: FxHashMap<Vec<Bit>, Bit>,
}

impl Circuit {
    pub fn new() -> Self {
        let mut solver = cadical::Solver::new();
        solver.add_clause([TRUE]);
        Self { solver, last: TRUE, gates: FxHashMap::default() }
    }

    pub fn input(&mut self) -> Bit {
        self.last += 1;
        self.last
    }

    pub fn require(&mut self, bit: Bit) {
        self.solver.add_clause([bit]);
    }

    pub fn and(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: Vec<Bit> = bits.into_iter().filter(|&bit| bit != TRUE).collect();
        bits.sort_unstable();
        bits.dedup();
        match bits[..] {
            [] => return TRUE,
            [only] => return only,
            _ if bits.contains(&FALSE) => return FALSE,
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

    /// The conjunction at each position.
    pub fn both(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.and([a, b])).collect()
    }

    /// The disjunction at each position.
    pub fn either(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.or([a, b])).collect()
    }

    /// The conjunction of `left` with the negation of `right`, at each position.
    pub fn without(&mut self, left: &[Bit], right: &[Bit]) -> Vec<Bit> {
        left.iter().zip(right).map(|(&a, &b)| self.and([a, -b])).collect()
    }

    pub fn meet(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let shared = self.both(left, right);
        self.or(shared)
    }

    pub fn subset(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let excess = self.without(left, right);
        -self.or(excess)
    }

    pub fn at_least(&mut self, n: u64, bits: &[Bit]) -> Bit {
        if n > bits.len() as u64 {
            return FALSE;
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

    pub fn solve(&mut self) -> bool {
        self.solver.reserve(self.last);
        self.solver.solve().expect("the solver has no limit")
    }

    pub fn value(&self, bit: Bit) -> bool {
        self.solver.value(bit.abs()).unwrap_or(false) == (bit > 0)
    }
}
