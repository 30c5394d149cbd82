//! Comparisons and keys, after Lutz, Areces, Horrocks and Sattler, "Keys, Nominals, and Concrete Domains".
//!
//! The games know the cell of each value and no more. So a finished world is checked: are there values that meet the
//! rules? At the [roots](roots) a failure is a ground clause. At an [unnamed](unnamed) node, a rule on its own values
//! fails with a clause for the automaton. Where a rule reaches further, its nodes are [promoted](promote) to roots.
//! Last, the values that keys and queries compare must be in good [supply](supply).

mod promote;
mod roots;
mod supply;
mod unnamed;
mod valuation;

use std::sync::Arc;

use arbory_automata::{Budget, Clause, Exhausted, Set, State};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::promote::Promotions;
use self::roots::RootValues;
use self::unnamed::{Detectors, Inspection};
pub use self::valuation::Valuation;
use super::census::Census;
use super::{Doubt, World};
use crate::compile::{Cell, Cells, Comparing, Rule, Symbols};
use crate::data::Domain;
use crate::reason::atom::Atom;

/// The rules on values, and what has been added to the automaton for them.
#[derive(Clone, Default)]
pub struct Concrete {
    pub rules: Vec<Rule>,
    values: Arc<Values>,
    detectors: Detectors,
    promotions: Promotions,
}

/// What the states of values mean.
#[derive(Default)]
struct Values {
    domain: Domain,
    any: State,
    cells: Arc<Cells>,
    by_state: FxHashMap<State, usize>,
    opaque: Set<State>,
}

impl Values {
    fn cell(&self, state: State) -> Option<&Cell> {
        self.by_state.get(&state).map(|&index| &self.cells.cells[index])
    }

    /// None for an object.
    fn cell_in(&self, label: &Set<State>) -> Option<&Cell> {
        label.members().find_map(|state| self.cell(state))
    }
}

impl Concrete {
    pub fn interpret(&mut self, symbols: &Symbols, domain: &Domain) {
        self.values = Arc::new(Values {
            domain: domain.clone(),
            any: symbols.value,
            cells: Arc::clone(&symbols.cells),
            by_state: symbols.cells.cells.iter().map(|cell| cell.state).zip(0..).collect(),
            opaque: symbols.opaque_states().collect(),
        });
    }

    /// The states of opaque data ranges.
    pub fn opaque(&self) -> &Set<State> {
        &self.values.opaque
    }

    fn rules_at(&self, label: &Set<State>) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| label.has(rule.state()))
    }
}

/// What the check of the values finds.
pub enum Finding {
    /// The world is a model, unless it has a [`Doubt`].
    Model,
    Conflicts(Vec<Clause<Atom>>),
    /// All guesses have been taken back, and the world must be saturated again.
    Amended,
}

impl World {
    /// Checks a world that has no conflict, and that [`Self::amend`] has passed.
    pub fn check_values(&mut self, budget: &Budget) -> Result<Finding, Exhausted> {
        if self.ties.concrete.rules.is_empty() {
            return self.check_supply(budget).map(|()| Finding::Model);
        }
        let census = Census::new(self, budget)?;
        let mut roots = RootValues::gather(self, budget)?;
        let comparing = self.comparing_in(&roots, &census);
        let taken = match roots.solve(comparing, budget)? {
            Ok(taken) => taken,
            Err(conflicts) => return Ok(self.settle(conflicts)),
        };
        let RootValues { literals, gaps, orders_opaque, .. } = roots;
        let Inspection { elements, mends, far_reaching } = self.inspect_unnamed(&census, budget)?;
        if !mends.is_empty() {
            self.mend_unnamed(mends);
            return Ok(Finding::Amended);
        }
        let doubt = if !gaps.is_empty() || !far_reaching.is_empty() {
            match self.promote(&census, &gaps, far_reaching, budget)? {
                None => return Ok(Finding::Amended),
                doubt => doubt,
            }
        } else if orders_opaque {
            Some(Doubt::Undecided("`holds` orders or adds a literal of an unknown datatype"))
        } else {
            self.shortage(&census, elements, comparing, &literals, taken, budget)?
        };
        self.doubt = doubt.or(self.doubt.take());
        Ok(Finding::Model)
    }

    /// Two elements that are one value would have to agree on each opaque datatype.
    fn comparing_in(&self, roots: &RootValues<'_>, census: &Census) -> Comparing {
        let (strategy, opaque) = (self.game.strategy(), self.ties.concrete.opaque());
        let is_opaque = |(win, _, is_root): (_, _, bool)| !is_root && strategy[win].node.label.has_any(opaque);
        if roots.has_opaque || census.iter().any(is_opaque) { Comparing::AllValues } else { self.comparing }
    }

    /// An equality that rests on no guess is certain, so its roots are merged for good.
    fn settle(&mut self, conflicts: Vec<Clause<Atom>>) -> Finding {
        let forced = conflicts.iter().filter(|it| it.heads.len() == 1 && it.body.iter().all(|&it| self.is_certain(it)));
        let forced = forced.map(|clause| clause.heads[0]).collect_vec();
        if forced.is_empty() {
            return Finding::Conflicts(conflicts);
        }
        self.retract();
        self.restart();
        forced.into_iter().for_each(|atom| self.assert(self.identities.current(atom)));
        Finding::Amended
    }
}
