//! Static verification. A run is safe just if no finite model of the constraints breaks a regressed one (Theorem 3 of
//! the paper).

use arbory_automata::Budget;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::apply::edit;
use super::regress::{Progress, Regression, regressed};
use super::{Breach, Example, Schema, breaches, confirm};
use crate::database::Ranges;
use crate::finite::Goal;
use crate::logic::{Axiom, Call, Characteristic, Name, Signature, Statement};
use crate::reason::Stop;
use crate::write::database::Edit;

/// That each of the runs leads from every valid database that meets `pre` to one that meets `post`.
#[derive(Clone)]
pub struct Claim {
    pub runs: Vec<Vec<Call>>,
    pub pre: Vec<Statement>,
    pub post: Vec<Statement>,
    /// The individuals and variables that a counterexample must have, beside those of the formulas and the run.
    pub terms: Vec<Name>,
}

pub struct Counterexample {
    pub example: Example,
    /// With an element for each variable.
    pub run: Vec<Call>,
    pub edit: Edit,
    pub breaches: Vec<Breach>,
}

impl Schema {
    /// A smallest counterexample to any of the runs. A claim that holds of no database for want of any gets a warning.
    pub fn verify(&mut self, claim: &Claim, budget: &Budget) -> Result<Option<Counterexample>, Stop> {
        let counterexample = self.counterexample(claim, budget)?;
        if counterexample.is_none() {
            self.warn_if_vacuous(&claim.pre, budget)?;
        }
        Ok(counterexample)
    }

    pub fn counterexample(&mut self, claim: &Claim, budget: &Budget) -> Result<Option<Counterexample>, Stop> {
        let mut shared = self.signature(claim.pre.iter().chain(&claim.post));
        claim.terms.iter().for_each(|&term| shared.add_term(&self.kb, term));
        let signatures = claim.runs.iter().map(|run| self.signature_of(run, shared.clone())).collect_vec();
        let mut problem = self.problem(&claim.pre, if let [only] = &signatures[..] { only } else { &shared });
        let (unchanged, mut runs) = (Progress::default(), Vec::new());
        let known = problem.premises.iter().map(|premise| regressed(&mut self.kb, &unchanged, premise));
        let known: FxHashSet<_> = known.chain([Axiom::TRUE]).collect();
        for (place, (run, signature)) in claim.runs.iter().zip(&signatures).enumerate() {
            let (mut regression, mut progress) = (Regression::new(signature), Progress::default());
            run.iter().for_each(|call| drop(regression.call(&mut self.kb, call, &mut progress)));
            let after = claim.post.iter().map(|statement| regressed(&mut self.kb, &progress, &statement.axiom));
            let after = after.filter(|formula| !known.contains(formula)).unique().collect_vec();

            let is_functional =
                |formula: &&Axiom| matches!(formula, Axiom::Characteristic(Characteristic::Functional, _));
            let has_more_names = self.settings.unique_names && signature.individuals.len() > problem.distinct.len();
            let distinct = has_more_names.then(|| Axiom::Distinct(signature.individuals.iter().copied().collect()));
            for formula in &after {
                let given = after.iter().filter(is_functional).filter(|_| !is_functional(&formula)).cloned().collect();
                problem.goals.push(Goal {
                    formula: Axiom::all(distinct.iter().cloned().chain([formula.clone().negated()])),
                    given,
                });
                runs.push(place);
            }
            problem.terms.extend(signature.terms());
            problem.definitions.extend(regression.definitions);
        }
        match self.search(&problem, |goal| signatures[runs[goal]].clone(), budget)? {
            Some((example, model)) => self.replay(example, &claim.runs[runs[model.goal]], claim, budget).map(Some),
            None => Ok(None),
        }
    }

    /// Adds the names and variables of a run.
    pub(super) fn signature_of(&self, run: &[Call], mut signature: Signature) -> Signature {
        run.iter().flat_map(|call| &call.arguments).for_each(|&term| signature.add_term(&self.kb, term));
        self.with_actions(signature, run.iter().map(|call| call.action))
    }

    fn replay(&self, example: Example, run: &[Call], claim: &Claim, budget: &Budget) -> Result<Counterexample, Stop> {
        let ((universe, before), ranges) = (example.contents.open(&self.kb, []), Ranges::new(&self.kb));
        let (semantics, binding) = (self.semantics(&universe, &ranges, budget), example.binding(&universe));
        for formulas in [&self.constraints, &claim.pre] {
            confirm(breaches(semantics, &before, &binding, formulas)?.is_empty())?;
        }
        let (run, mut after) = (run.iter().map(|call| example.ground(call)).collect_vec(), before.clone());
        run.iter().try_for_each(|call| semantics.call(call, &[], &mut after))?;
        let breaches = breaches(semantics, &after, &binding, &claim.post)?;
        confirm(!breaches.is_empty())?;
        Ok(Counterexample { edit: edit(&example.contents, &universe, &before, &after), example, run, breaches })
    }
}
