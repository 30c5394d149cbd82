//! The search for a model, one size after another.

mod axioms;
mod comparisons;
mod encoder;
mod expressions;
mod palette;

use std::collections::{BTreeMap, BTreeSet};

use arbory_automata::{Budget, Counter, Stage};
use itertools::Itertools;

pub use self::encoder::Encoder;
pub use self::palette::Palette;
use super::{Effort, Horizon, Model, Problem, signature};
use crate::data::Domain;
use crate::database::Ranges;
use crate::logic::{KnowledgeBase, Signature};
use crate::reason::Stop;

/// The search looks past a size that it cannot settle, but not past this many.
const MOST_UNSETTLED: usize = 2;

/// What the circuits of all sizes share.
pub struct Frame<'a> {
    pub problem: &'a Problem,
    pub signature: Signature,
    pub ranges: Ranges,
    pub domain: &'a Domain,
    pub budget: &'a Budget,
}

impl<'a> Frame<'a> {
    pub fn new(kb: &KnowledgeBase, problem: &'a Problem, domain: &'a Domain, budget: &'a Budget) -> Self {
        let signature = signature(kb, &problem.definitions, problem.formulas());
        Self { problem, signature, ranges: Ranges::new(kb), domain, budget }
    }
}

pub struct Search<'a> {
    frame: Frame<'a>,
    horizon: &'a Horizon,
    /// For each open goal, the premises that some size needed to rule it out.
    cores: BTreeMap<usize, BTreeSet<usize>>,
    first_size: usize,
    next_size: usize,
    /// The goals that were left open at each size below that.
    unsettled: BTreeMap<usize, Vec<usize>>,
    /// Whether the circuits have left out no model of their size.
    is_exhaustive: bool,
    /// Why there is no circuit for the next size.
    obstacle: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(
        kb: &KnowledgeBase,
        problem: &'a Problem,
        domain: &'a Domain,
        horizon: &'a Horizon,
        budget: &'a Budget,
    ) -> Self {
        let first_size = problem.distinct.len().max(1);
        Self {
            frame: Frame::new(kb, problem, domain, budget),
            horizon,
            cores: (0..problem.goals.len()).map(|goal| (goal, BTreeSet::new())).collect(),
            first_size,
            next_size: first_size,
            unsettled: BTreeMap::new(),
            is_exhaustive: true,
            obstacle: None,
        }
    }

    pub fn open_goals(&self) -> Vec<usize> {
        self.cores.keys().copied().collect()
    }

    pub fn core(&self, goal: usize) -> Vec<usize> {
        self.cores[&goal].iter().copied().collect()
    }

    /// Drops a goal that has no finite model.
    pub fn close(&mut self, goal: usize) {
        self.cores.remove(&goal);
        self.unsettled.values_mut().for_each(|goals| goals.retain(|&other| other != goal));
        self.unsettled.retain(|_, goals| !goals.is_empty());
    }

    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// Tries the unsettled sizes again, and then new ones.
    pub fn advance(&mut self, kb: &mut KnowledgeBase, effort: Effort) -> Result<Option<Model>, Stop> {
        if effort.sizes == 0 || self.cores.is_empty() {
            return Ok(None);
        }
        if let Some(model) = self.retry(kb, usize::MAX, effort)? {
            return Ok(Some(model));
        }
        let last = (self.first_size - 1).saturating_add(effort.sizes).min(self.horizon.most.unwrap_or(usize::MAX));
        let mut gates = 0;
        while self.next_size <= last
            && gates < effort.gates
            && self.unsettled.len() < MOST_UNSETTLED
            && self.obstacle.is_none()
        {
            self.unsettled.insert(self.next_size, self.open_goals());
            self.next_size += 1;
            if let Some(model) = self.try_size(kb, self.next_size - 1, effort, &mut gates)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// A model no larger than this one, and whether none is smaller.
    pub fn shrink(&mut self, kb: &mut KnowledgeBase, model: Model, effort: Effort) -> Result<(Model, bool), Stop> {
        let model = self.retry(kb, model.size, effort)?.unwrap_or(model);
        let is_settled = self.is_exhaustive && self.unsettled.range(..model.size).next().is_none();
        let is_smallest = is_settled || model.size == self.first_size;
        Ok((model, is_smallest))
    }

    fn retry(&mut self, kb: &mut KnowledgeBase, below: usize, effort: Effort) -> Result<Option<Model>, Stop> {
        let sizes = self.unsettled.range(..below).map(|(&size, _)| size).collect_vec();
        sizes.into_iter().find_map(|size| self.try_size(kb, size, effort, &mut 0).transpose()).transpose()
    }

    fn try_size(
        &mut self,
        kb: &mut KnowledgeBase,
        size: usize,
        effort: Effort,
        gates: &mut usize,
    ) -> Result<Option<Model>, Stop> {
        let budget = self.frame.budget;
        let _timing = budget.enter(Stage::Models);
        budget.record(Counter::Elements, size);
        let outcome = self.solve(kb, size, effort, gates);
        self.unsettled.retain(|_, goals| !goals.is_empty());
        if self.is_exhaustive {
            self.horizon.raise(self.unsettled.keys().next().copied().unwrap_or(self.next_size));
        }
        match outcome {
            Err(Stop::Unknown(why)) => {
                budget.check().map(|()| self.obstacle = Some(why)).map(|()| None).map_err(Stop::from)
            }
            outcome => outcome,
        }
    }

    fn solve(
        &mut self,
        kb: &mut KnowledgeBase,
        size: usize,
        effort: Effort,
        gates: &mut usize,
    ) -> Result<Option<Model>, Stop> {
        let (problem, palette) = (self.frame.problem, Palette::new(kb, &self.frame, size)?);
        let mut encoder = Encoder::new(kb, &self.frame, &palette, size)?;
        let mut assumptions: Vec<_> = problem.premises.iter().map(|premise| encoder.formula(premise)).try_collect()?;
        for goal in self.unsettled[&size].clone() {
            assumptions.truncate(problem.premises.len());
            assumptions.push(encoder.formula(&problem.goals[goal].formula)?);
            self.is_exhaustive &= encoder.is_exhaustive();
            match encoder.solve(&assumptions, effort.conflicts)? {
                Some(true) => return encoder.sparse_model(&assumptions, goal).map(Some),
                Some(false) => {
                    let needed = (0..problem.premises.len()).filter(|&it| encoder.circuit.is_to_blame(assumptions[it]));
                    self.cores.entry(goal).or_default().extend(needed);
                    self.unsettled.entry(size).or_default().retain(|&other| other != goal);
                }
                None => {}
            }
        }
        self.frame.budget.record(Counter::Gates, encoder.circuit.size());
        *gates += encoder.circuit.size();
        Ok(None)
    }
}
