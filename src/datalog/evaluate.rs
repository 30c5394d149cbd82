//! Semi-naive evaluation, one fact at a time: each new fact is joined with those before it.

use arbory_automata::{Budget, Exhausted};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Atom, Literal, Relation, Rule, Term};
use crate::logic::Name;

pub type Tuple = SmallVec<[Name; 4]>;
pub type Facts = IndexSet<(Relation, Tuple), FxBuildHasher>;

/// For rules whose negations are of relations that are already complete.
pub struct Evaluator {
    rules: Vec<Rule>,
    /// By the relation of their first atom.
    joins: FxHashMap<Option<Relation>, Vec<Join>>,
    /// A relation, and the columns that a join knows.
    keys: IndexSet<(Relation, Vec<usize>), FxBuildHasher>,
    keys_of: FxHashMap<Relation, Vec<usize>>,
}

/// The order in which to go through the body of a rule.
struct Join {
    rule: usize,
    variables: usize,
    steps: Vec<Step>,
}

struct Step {
    literal: usize,
    /// The key by which an atom with a new variable is looked up.
    key: Option<usize>,
    /// The columns that give a variable its value.
    binds: SmallVec<[(usize, usize); 4]>,
}

struct Run<'a> {
    evaluator: &'a Evaluator,
    facts: &'a Facts,
    indexes: &'a [FxHashMap<Tuple, Vec<u32>>],
    /// The facts before this one are in the indexes.
    seen: usize,
    binding: Tuple,
    found: &'a mut Vec<(usize, Tuple)>,
    budget: &'a Budget,
}

impl Evaluator {
    pub fn new(rules: Vec<Rule>) -> Self {
        let mut evaluator =
            Self { rules, joins: FxHashMap::default(), keys: IndexSet::default(), keys_of: FxHashMap::default() };
        for rule in 0..evaluator.rules.len() {
            let atoms = evaluator.rules[rule].body.iter().positions(|literal| literal.positive().is_some());
            for first in atoms.map(Some).pad_using(1, |_| None).collect_vec() {
                let relation =
                    first.and_then(|first| evaluator.rules[rule].body[first].atom()).map(|atom| atom.relation);
                let join = evaluator.join(rule, first);
                evaluator.joins.entry(relation).or_default().push(join);
            }
        }
        evaluator.keys_of = evaluator
            .keys
            .iter()
            .enumerate()
            .map(|(key, &(relation, _))| (relation, key))
            .into_group_map()
            .into_iter()
            .collect();
        evaluator
    }

    /// Tests come as soon as they can, and else the atom that shares a variable and brings the fewest new ones.
    fn join(&mut self, rule: usize, first: Option<usize>) -> Join {
        let (body, variables) = (&self.rules[rule].body, self.rules[rule].variable_count());
        let (mut is_bound, mut rest, mut steps) = (vec![false; variables], (0..body.len()).collect_vec(), Vec::new());
        loop {
            let new = |literal: usize| body[literal].variables().filter(|&variable| !is_bound[variable]).count();
            let is_apart = |literal: usize| new(literal) > 0 && new(literal) == body[literal].variables().count();
            let ready = rest.iter().copied().filter(|&literal| new(literal) == 0 || body[literal].positive().is_some());
            let best = || ready.min_by_key(|&literal| (is_apart(literal), new(literal)));
            let Some(literal) = first.filter(|_| steps.is_empty()).or_else(best) else { break };
            let terms = body[literal].terms();
            let known =
                terms.iter().positions(|term| term.variable().is_none_or(|variable| is_bound[variable])).collect_vec();
            let columns = terms.iter().enumerate().filter_map(|(column, term)| Some((column, term.variable()?)));
            let binds: SmallVec<_> =
                columns.filter(|&(_, variable)| !std::mem::replace(&mut is_bound[variable], true)).collect();
            let atom = body[literal].atom().filter(|_| !binds.is_empty() && Some(literal) != first);
            steps.push(Step { literal, key: atom.map(|atom| self.keys.insert_full((atom.relation, known)).0), binds });
            rest.retain(|&other| other != literal);
        }
        Join { rule, variables, steps }
    }

    /// Adds all that follows. `visit` sees each instance of a rule, by its place and its binding, at least once.
    pub fn run(
        &self,
        facts: &mut Facts,
        budget: &Budget,
        mut visit: impl FnMut(usize, Tuple),
    ) -> Result<(), Exhausted> {
        let (mut indexes, mut found) = (vec![FxHashMap::<Tuple, Vec<u32>>::default(); self.keys.len()], Vec::new());
        for seen in 0_usize.. {
            let newest = seen.checked_sub(1).map(|place| facts.get_index(place));
            if newest == Some(None) {
                break;
            }
            let newest = newest.flatten();
            if let Some((relation, tuple)) = newest {
                for &key in self.keys_of.get(relation).into_iter().flatten() {
                    let values = self.keys[key].1.iter().map(|&column| tuple[column]).collect();
                    indexes[key].entry(values).or_default().push(seen as u32 - 1);
                }
            }
            for join in self.joins.get(&newest.map(|&(relation, _)| relation)).into_iter().flatten() {
                let binding = Tuple::from_elem(Name::FIRST, join.variables);
                let mut run =
                    Run { evaluator: self, facts, indexes: &indexes, seen, binding, found: &mut found, budget };
                match newest {
                    Some((_, tuple)) => run.try_tuple(join, 0, tuple)?,
                    None => run.step(join, 0)?,
                }
            }
            for (rule, binding) in found.drain(..) {
                facts.insert(self.rules[rule].head.ground(&binding));
                visit(rule, binding);
            }
        }
        Ok(())
    }
}

impl Run<'_> {
    fn step(&mut self, join: &Join, place: usize) -> Result<(), Exhausted> {
        self.budget.check()?;
        let Some(step) = join.steps.get(place) else {
            self.found.push((join.rule, self.binding.clone()));
            return Ok(());
        };
        let (evaluator, facts, indexes) = (self.evaluator, self.facts, self.indexes);
        let place_of = |atom: &Atom| facts.get_index_of(&atom.ground(&self.binding));
        let passes = match (&evaluator.rules[join.rule].body[step.literal], step.key) {
            (literal, Some(key)) => {
                let values: Tuple =
                    evaluator.keys[key].1.iter().map(|&column| literal.terms()[column].value(&self.binding)).collect();
                let mut matches = indexes[key].get(&values).into_iter().flatten();
                return matches.try_for_each(|&fact| self.try_tuple(join, place, &facts[fact as usize].1));
            }
            (Literal::Holds(atom), None) => place_of(atom).is_some_and(|place| place < self.seen),
            (Literal::Fails(atom), None) => place_of(atom).is_none(),
            (&Literal::Same([one, other], is_same), None) => {
                (one.value(&self.binding) == other.value(&self.binding)) == is_same
            }
        };
        if passes { self.step(join, place + 1) } else { Ok(()) }
    }

    fn try_tuple(&mut self, join: &Join, place: usize, tuple: &[Name]) -> Result<(), Exhausted> {
        let step = &join.steps[place];
        step.binds.iter().for_each(|&(column, variable)| self.binding[variable] = tuple[column]);
        let terms = self.evaluator.rules[join.rule].body[step.literal].terms();
        let fits = terms.iter().zip(tuple).all(|(&term, &name): (&Term, _)| term.value(&self.binding) == name);
        if fits { self.step(join, place + 1) } else { Ok(()) }
    }
}

/// For rules with stratified negation.
pub struct Strata(Vec<Evaluator>);

impl Strata {
    /// `levels` has the stratum of each relation.
    pub fn new<'a>(rules: impl IntoIterator<Item = &'a Rule>, levels: &[usize]) -> Self {
        let strata = rules.into_iter().cloned().into_group_map_by(|rule| levels[rule.head.relation]);
        Self(strata.into_iter().sorted_by_key(|&(level, _)| level).map(|(_, rules)| Evaluator::new(rules)).collect())
    }

    pub fn run(&self, facts: &mut Facts, budget: &Budget) -> Result<(), Exhausted> {
        self.0.iter().try_for_each(|stratum| stratum.run(facts, budget, |_, _| {}))
    }
}
