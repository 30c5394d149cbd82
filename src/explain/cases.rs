//! The walks by which a query matches, or the cases into which that splits.
//!
//! A match in one model, spelt out step by step, is itself a query. If that is certain, it is the walk. If not, a model
//! without it has another match, which is the next case, and so on until no model is left.

use arbory_automata::Budget;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::logic::{Argument, KnowledgeBase, Name, Pattern, Query, Role, RoleNode, Variable};
use crate::model::route::{Directed, Leg, Letter, Route, route};
use crate::model::{Context, RegularModel};
use crate::reason::{Engine, Settings, Stop, find_model};
use crate::write::{self, path};

const MOST_CASES: usize = 32;
/// How many are shown if there are more than that.
const SAMPLE: usize = 3;
/// The cases may have no end, so their search has a fixed effort.
const POLLS: u64 = 1_000_000;

#[derive(Default)]
pub struct Cases {
    pub cases: Vec<Case>,
    /// Whether each model has one of them.
    pub are_all: bool,
}

/// One way in which a query matches.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Case {
    /// Those of its facts that hold in some models only.
    pub assumptions: Vec<String>,
    /// A line for each atom. A path is spelt out as in `ann -parent-> bob <-child- ?y`, with `_` for an unnamed element.
    pub walks: Vec<String>,
}

/// A match as a query, and in words.
#[derive(Clone, Default)]
struct Spelt {
    atoms: Vec<Pattern>,
    lines: Vec<String>,
}

/// `query` must follow from `kb`, which gains expressions, and the constants of the query as its own.
pub fn cases(kb: &mut KnowledgeBase, query: &Query, settings: &Settings, budget: &Budget) -> Cases {
    query.constants().for_each(|name| kb.names.declare_element(name));
    let mut search =
        Search { kb, query, settings, budget: &budget.share(POLLS), variables: Vec::new(), found: Vec::new() };
    let are_all = matches!(search.gather(), Ok(true));
    if are_all {
        // A limit leaves the cases right, and only less neat.
        let _ = search.tidy();
    } else {
        search.found.truncate(SAMPLE);
    }
    search.budget = budget;
    let (is_split, mut certain) = (search.found.len() > 1 || !are_all, FxHashMap::default());
    let cases = search.found.iter().map(|[spelt, _]| {
        let is_ground = |atom: &&Pattern| atom.arguments().iter().all(|it| matches!(it, Argument::Constant(_)));
        let ground = spelt.atoms.iter().filter(is_ground).filter(|_| is_split).unique();
        let assumed = ground
            .filter(|&atom| !*certain.entry(atom).or_insert_with(|| search.follows(atom.clone()).unwrap_or(false)));
        Case {
            assumptions: assumed.map(|atom| write::kb::pattern(search.kb, &[], atom)).collect(),
            walks: spelt.lines.clone(),
        }
    });
    Cases { cases: cases.collect(), are_all }
}

struct Search<'a> {
    kb: &'a mut KnowledgeBase,
    query: &'a Query,
    settings: &'a Settings,
    budget: &'a Budget,
    /// Of all cases.
    variables: Vec<String>,
    /// Each with its repetitions left open, and as it was found.
    found: Vec<[Spelt; 2]>,
}

impl Search<'_> {
    /// Gives whether no model is left.
    fn gather(&mut self) -> Result<bool, Stop> {
        loop {
            let denied = Query { variables: self.variables.clone(), answer: Vec::new(), body: self.either(None) };
            let Some(model) = find_model(self.kb, Some(&denied), self.settings, self.budget)? else {
                return Ok(true);
            };
            let Settings { unique_names, ref domain, .. } = *self.settings;
            let context = Context { kb: self.kb, unique_names, domain, budget: self.budget };
            match route(context, &model, self.query) {
                Ok(Some((route, model))) if self.found.len() < MOST_CASES => {
                    let both = [true, false].map(|is_open| self.spell(&route, &model, is_open));
                    self.found.push(both);
                }
                _ => return Ok(false),
            }
        }
    }

    /// Drops the cases that the others cover, and closes the repetitions that need not be open.
    fn tidy(&mut self) -> Result<(), Stop> {
        for index in (0..self.found.len()).rev() {
            if self.found.len() > 1 && self.follows(self.either(Some(index)))? {
                self.found.remove(index);
            }
        }
        for index in 0..self.found.len() {
            let [open, exact] = self.found[index].clone();
            if open.lines != exact.lines
                && self.follows(Pattern::Or(vec![self.either(Some(index)), Pattern::And(exact.atoms)]))?
            {
                self.found[index].swap(0, 1);
            }
        }
        Ok(())
    }

    fn either(&self, but: Option<usize>) -> Pattern {
        let others = self.found.iter().enumerate().filter(|&(index, _)| Some(index) != but);
        Pattern::Or(others.map(|(_, [spelt, _])| Pattern::And(spelt.atoms.clone())).collect())
    }

    fn follows(&self, body: Pattern) -> Result<bool, Stop> {
        let query = Query { variables: self.variables.clone(), answer: Vec::new(), body };
        Engine::new(self.kb, self.settings, self.budget)?.proves(self.kb, Some(&query), self.budget)
    }

    /// With `is_open`, a step into the unnamed that the query lets repeat stands for any number of them.
    fn spell(&mut self, route: &Route, model: &RegularModel, is_open: bool) -> Spelt {
        let mut names = FxHashMap::<usize, Name>::default();
        model.named.iter().sorted().rev().for_each(|(&name, &root)| _ = names.insert(root, name));
        let mut terms = FxHashMap::default();
        for &(term, root) in &route.places {
            let argument = match (term, root.and_then(|root| names.get(&root))) {
                (Argument::Constant(_), _) => term,
                (_, Some(&name)) => Argument::Constant(name),
                (Argument::Variable(variable), None) => self.variable(&self.query.variables[variable.0 as usize]),
            };
            terms.insert(term, argument);
        }
        let (mut spelt, atoms) = (Spelt::default(), self.query.body.atoms());
        for (atom, legs) in &route.atoms {
            match atoms[*atom].with_arguments(|term| terms[&term]) {
                Pattern::Path(_, from, to) if legs.iter().any(|leg| matches!(leg, Leg::Step { .. })) => {
                    self.spell_walk([from, to], legs, is_open, &names, &mut spelt);
                }
                Pattern::Path(_, from, to) => {
                    let tests =
                        legs.iter().filter_map(|leg| if let Leg::Test(role) = *leg { Some(role) } else { None });
                    let mut atoms = tests.map(|role| self.test(role, from)).collect_vec();
                    atoms
                        .extend((from != to).then(|| {
                            Pattern::Path(self.kb.expressions.role(RoleNode::Sequence(Vec::new())), from, to)
                        }));
                    atoms.into_iter().for_each(|atom| self.state(atom, &mut spelt));
                }
                member => self.state(member, &mut spelt),
            }
        }
        spelt.lines = spelt.lines.into_iter().unique().collect();
        spelt
    }

    fn state(&self, atom: Pattern, spelt: &mut Spelt) {
        spelt.lines.push(write::kb::pattern(self.kb, &self.variables, &atom));
        spelt.atoms.push(atom);
    }

    fn spell_walk(
        &mut self,
        [mut here, end]: [Argument; 2],
        legs: &[Leg],
        is_open: bool,
        names: &FxHashMap<usize, Name>,
        spelt: &mut Spelt,
    ) {
        let last = legs.iter().rposition(|leg| matches!(leg, Leg::Step { .. }));
        let (mut line, mut is_run) = (write::kb::argument(self.kb, &self.variables, here), false);
        for (index, &leg) in legs.iter().enumerate() {
            let Leg::Step { along, to, repetition } = leg else {
                if let Leg::Test(role) = leg {
                    line += &format!(" {}", write::kb::role(self.kb, role));
                    spelt.atoms.push(self.test(role, here));
                }
                continue;
            };
            let name = to.and_then(|root| names.get(&root)).map(|&name| Argument::Constant(name));
            is_run |= is_open && repetition.is_some() && name.is_none();
            let goes_on =
                matches!(legs.get(index + 1), Some(Leg::Step { repetition: next, .. }) if *next == repetition);
            if is_run && goes_on && name.is_none() {
                continue;
            }
            let (mut role, is_inverted) = match along {
                Letter::Property(Directed { name, inverted }) => {
                    (self.kb.expressions.role(RoleNode::Property(name)), inverted)
                }
                Letter::Other(role, inverted) => (role, inverted),
            };
            if std::mem::take(&mut is_run) {
                role = self.kb.expressions.plus(role);
            }
            let next = if Some(index) == last { end } else { name.unwrap_or_else(|| self.variable("_")) };
            let (step, there) =
                (path::operand(&write::kb::role(self.kb, role)), write::kb::argument(self.kb, &self.variables, next));
            line += &if is_inverted { format!(" <-{step}- {there}") } else { format!(" -{step}-> {there}") };
            spelt.atoms.push(if is_inverted {
                Pattern::Path(role, next, here)
            } else {
                Pattern::Path(role, here, next)
            });
            here = next;
        }
        spelt.lines.push(line);
    }

    fn test(&self, role: Role, at: Argument) -> Pattern {
        if let RoleNode::Test(concept) = self.kb.expressions[role] {
            Pattern::Member(concept, at)
        } else {
            Pattern::Path(role, at, at)
        }
    }

    fn variable(&mut self, name: &str) -> Argument {
        self.variables.push(name.to_owned());
        Argument::Variable(Variable(self.variables.len() as u32 - 1))
    }
}
