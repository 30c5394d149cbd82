//! The values of some variables that may make a conjunction true, found one variable after another.

use itertools::Itertools;

use super::breadth::World;
use crate::database::State;
use crate::logic::{Axiom, KnowledgeBase, Name, Signature};
use crate::reason::Stop;

pub struct Grounding {
    pub variables: Vec<Name>,
    /// For each number of variables, the conjuncts that need just so many.
    tests: Vec<Vec<Axiom>>,
}

/// The terms that a variable may take.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub all: &'a [Name],
    /// From this place on they are fresh elements that nothing tells apart, so only the first of them need be tried.
    pub untouched: usize,
}

/// Is given the values, and where the untouched terms then begin. It returns whether to stop.
pub type Visitor<'a> = dyn FnMut(&[Name], usize) -> Result<bool, Stop> + 'a;

impl Grounding {
    pub fn new(kb: &KnowledgeBase, variables: Vec<Name>, formula: Axiom) -> Self {
        let mut tests = vec![Vec::new(); variables.len() + 1];
        for conjunct in formula.conjuncts() {
            let used = Signature::of(kb, [&conjunct]).variables;
            tests[variables.iter().rposition(|it| used.contains(it)).map_or(0, |last| last + 1)].push(conjunct);
        }
        Self { variables, tests }
    }

    /// Visits the values under which the formula holds in some of the states. Tells whether the visitor stopped.
    pub fn visit(
        &self,
        states: &[(&World<'_>, &State)],
        terms: Terms<'_>,
        visitor: &mut Visitor<'_>,
    ) -> Result<bool, Stop> {
        self.extend(&mut Vec::new(), states, terms, visitor)
    }

    fn extend(
        &self,
        values: &mut Vec<Name>,
        states: &[(&World<'_>, &State)],
        terms: Terms<'_>,
        visitor: &mut Visitor<'_>,
    ) -> Result<bool, Stop> {
        let (tests, mut passed) = (&self.tests[values.len()], Vec::new());
        for &(world, state) in states.iter().filter(|_| !tests.is_empty()) {
            world.semantics.budget.check()?;
            let own = self.variables.iter().zip(&*values).map(|(&variable, &value)| (variable, world.node(value)));
            let binding = world.binding.iter().copied().chain(own).collect_vec();
            let mut evaluator = world.semantics.evaluator(state, &binding);
            if tests.iter().try_fold(true, |all, test| Ok::<_, Stop>(all && evaluator.holds(test)?))? {
                passed.push((world, state));
            }
        }
        let states = if tests.is_empty() { states } else { &passed };
        if states.is_empty() {
            return Ok(false);
        }
        if values.len() == self.variables.len() {
            return visitor(values, terms.untouched);
        }
        for (place, &term) in terms.all.iter().enumerate().take(terms.untouched + 1) {
            values.push(term);
            if self.extend(values, states, Terms { untouched: terms.untouched.max(place + 1), ..terms }, visitor)? {
                return Ok(true);
            }
            values.pop();
        }
        Ok(false)
    }
}
