//! Carries out a plan. Its result is a list of relations, as the branches of a union may bind different variables.

use arbory_automata::Budget;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Block;
use super::class::{Binding, Hole};
use super::goal::{Lookup, Plan, Schema};
use super::relation::{Domains, Relation, gathered};
use super::spellings::Spellings;
use crate::logic::vocabulary::{OWL, RDFS};
use crate::logic::{Argument, Kind, KnowledgeBase, Name, Term, Variable};
use crate::read::kb::syntax::Repetition;
use crate::reason::{Engine, Settings, Stop};

pub struct Solver<'a> {
    /// It gains the names and expressions of the query, and nothing else.
    pub kb: &'a mut KnowledgeBase,
    /// It has found the knowledge base consistent.
    pub engine: &'a mut Engine,
    pub settings: &'a Settings,
    pub variables: &'a [String],
    pub budget: &'a Budget,
}

impl Solver<'_> {
    pub fn block(&mut self, block: &Block) -> Result<Vec<Relation>, Stop> {
        let visible = |parts: Vec<Relation>| {
            gathered(parts.into_iter().map(|part| part.project(|it| block.columns.contains(&it))))
        };
        let answers = visible(self.solve(&block.answers, &Domains::default())?);
        let mut answers = answers.into_iter().map(Relation::distinct).collect_vec();
        if !block.is_aggregated {
            return Ok(answers);
        }
        let mut matches =
            block.matches.as_ref().map_or(Ok(Vec::new()), |plan| self.solve(plan, &Domains::default()))?;
        let spellings = Spellings::among(answers.iter().chain(&matches), self.kb);
        answers.iter_mut().chain(&mut matches).for_each(|part| spellings.choose(part, &block.answers, self.kb));
        let matches = visible(matches);
        for part in &mut answers {
            let alike = matches.iter().filter(|other| other.columns == part.columns);
            let counted: FxHashSet<_> = alike.flat_map(|other| &other.rows).map(|row| spellings.key(row)).collect();
            part.rows.retain(|row| !counted.contains(&spellings.key(row)));
        }
        Ok(gathered(answers.into_iter().chain(matches)))
    }

    fn solve(&mut self, plan: &Plan, domains: &Domains) -> Result<Vec<Relation>, Stop> {
        self.budget.check()?;
        let parts = match plan {
            Plan::Matches(atoms, named) => self.matches(atoms, named, domains)?,
            Plan::Lookup(lookup) => vec![self.look_up(lookup, domains)?],
            Plan::Join(plans) => self.join(plans, domains.clone())?,
            Plan::Union(plans) => plans.iter().map(|plan| self.solve(plan, domains)).flatten_ok().try_collect()?,
        };
        Ok(gathered(parts.into_iter().map(|part| part.within(domains))))
    }

    /// What is cheap comes first, and narrows the names that the rest must try.
    fn join(&mut self, plans: &[Plan], mut domains: Domains) -> Result<Vec<Relation>, Stop> {
        let mut factors = Vec::new();
        for plan in plans.iter().sorted_by_key(|plan| cost(plan)) {
            let parts = self.solve(plan, &domains)?;
            let Some(first) = parts.first() else { return Ok(Vec::new()) };
            for &column in first.columns.iter().filter(|&&it| parts.iter().all(|part| part.place(it).is_some())) {
                let places = parts.iter().filter_map(|part| Some((part, part.place(column)?)));
                let names = places.flat_map(|(part, place)| part.rows.iter().map(move |row| row[place]));
                domains.insert(column, names.collect());
            }
            factors.push(parts);
        }
        let mut product: Option<Vec<Relation>> = None;
        loop {
            let is_known = |column| product.iter().flatten().any(|part| part.place(column).is_some());
            let rank = |parts: &Vec<Relation>| {
                let is_apart = !parts.iter().flat_map(|part| &part.columns).any(|&column| is_known(column));
                (is_apart, parts.iter().map(|part| part.rows.len()).sum::<usize>())
            };
            let Some(next) = factors.iter().map(rank).position_min() else {
                return Ok(product.unwrap_or_else(|| vec![Relation::of(&Binding::new())]));
            };
            let next = factors.swap_remove(next).into_iter().map(|part| part.within(&domains)).collect_vec();
            product = Some(match product {
                None => next,
                Some(before) => {
                    let pairs = before.iter().cartesian_product(&next);
                    gathered(pairs.map(|(left, right)| left.join(right, self.budget)).collect::<Result<Vec<_>, _>>()?)
                }
            });
        }
    }

    fn look_up(&mut self, lookup: &Lookup, domains: &Domains) -> Result<Relation, Stop> {
        let (built_in, names) = (self.built_in(), &self.kb.names);
        Ok(match lookup {
            Lookup::Is(argument, name) => Relation::matching([*argument], [[*name]]),
            Lookup::OfKind(argument, kinds) => {
                let fits = |&name: &Name| !names.is_blank(name) && kinds.iter().any(|&kind| names.is(name, kind));
                Relation::matching([*argument], names.iter().filter(fits).map(|name| [name]))
            }
            Lookup::Itself(ends) => {
                let annotated = self.kb.annotations.iter().flat_map(|fact| fact.arguments);
                let all =
                    names.iter().filter(|&name| names.is_entity(name)).chain(annotated).chain(built_in.map(|it| it.0));
                let others = all.filter(|&name| !names.is(name, Kind::Individual) && !names.is(name, Kind::Value));
                Relation::matching(*ends, others.map(|name| [name; 2]))
            }
            Lookup::Annotation(triple, excluded) => {
                let facts = self.kb.annotations.iter().filter(|fact| !excluded.contains(&fact.predicate));
                Relation::matching(*triple, facts.map(|it| [it.arguments[0], it.predicate, it.arguments[1]]))
            }
            Lookup::Schema(Schema::SubClass(sub, sup)) => self.subclasses(sub, sup, domains)?,
            Lookup::Schema(Schema::SubProperty(sub, sup)) => self.subproperties(*sub, *sup, domains)?,
            Lookup::Schema(Schema::Characteristic(which, step)) => self.characterised(*which, *step, domains)?,
            Lookup::Closure { step, between, repetition, ends } => {
                self.closure(step, *between, *repetition, *ends, domains)?
            }
        })
    }

    fn closure(
        &mut self,
        step: &Plan,
        mut between: [Variable; 2],
        repetition: Repetition,
        mut ends: [Argument; 2],
        domains: &Domains,
    ) -> Result<Relation, Stop> {
        let known = |end| match end {
            Argument::Constant(name) => Some(vec![name]),
            Argument::Variable(variable) => domains.get(&variable).map(|names| names.iter().copied().collect()),
        };
        let size = |end| (!matches!(end, Argument::Constant(_)), known(end).map_or(usize::MAX, |names| names.len()));
        if size(ends[1]) < size(ends[0]) {
            ends.reverse();
            between.reverse();
        }
        let mut successors = FxHashMap::<Name, Vec<Name>>::default();
        // A single step has the ends of the whole.
        let limits = (0..2).filter_map(|side| Some((between[side], known(ends[side])?.into_iter().collect())));
        let limits = if repetition == Repetition::Optional { limits.collect() } else { Domains::default() };
        for part in self.solve(step, &limits)? {
            let [Some(from), Some(to)] = between.map(|end| part.place(end)) else { continue };
            part.rows.iter().for_each(|row| successors.entry(row[from]).or_default().push(row[to]));
        }
        let names = &self.kb.names;
        let nodes = || {
            let annotated = self.kb.annotations.iter().flat_map(|fact| fact.arguments);
            let is_node =
                |&name: &Name| [Kind::Individual, Kind::Value, Kind::Class].iter().any(|&it| names.is(name, it));
            names.iter().filter(is_node).chain(annotated).chain(successors.keys().copied()).unique().collect()
        };
        let mut pairs = Vec::new();
        for start in known(ends[0]).unwrap_or_else(nodes) {
            self.budget.check()?;
            let (mut reached, mut pending) = (FxHashSet::default(), vec![start]);
            while let Some(here) = pending.pop() {
                let new = successors.get(&here).into_iter().flatten().filter(|&&next| reached.insert(next));
                pending.extend(new.filter(|_| repetition != Repetition::Optional));
            }
            reached.extend((repetition != Repetition::Plus).then_some(start));
            pairs.extend(reached.into_iter().map(|end| [start, end]));
        }
        Ok(Relation::matching(ends, pairs))
    }

    fn built_in(&mut self) -> [(Name, Kind); 3] {
        let built_in = [(OWL, "Thing", Kind::Class), (OWL, "Nothing", Kind::Class), (RDFS, "Literal", Kind::Datatype)];
        built_in.map(|(space, local, kind)| (self.kb.names.intern(Term::Iri(&[space, local].concat())), kind))
    }

    /// Each variable of the holes, with the names that fit all its places.
    pub fn candidates(&mut self, holes: &[Hole], domains: &Domains) -> Vec<(Variable, Vec<Name>)> {
        let (built_in, names) = (self.built_in(), &self.kb.names);
        let is = |name, kind| names.is(name, kind) || built_in.contains(&(name, kind));
        let variables = holes.iter().map(|&(variable, _)| variable).unique();
        let candidates = variables.map(|variable| {
            let places = holes.iter().filter(|hole| hole.0 == variable).map(|hole| hole.1).collect_vec();
            let fits = |&name: &Name| places.iter().all(|kinds| kinds.iter().any(|&kind| is(name, kind)));
            let is_left = |name: &Name| domains.get(&variable).is_none_or(|domain| domain.contains(name));
            (variable, names.iter().filter(fits).filter(is_left).collect())
        });
        candidates.collect()
    }
}

/// Each way to choose a name for each variable.
pub fn bindings(candidates: Vec<(Variable, Vec<Name>)>) -> impl Iterator<Item = Binding> {
    let choices = candidates.into_iter().map(|(variable, names)| names.into_iter().map(move |name| (variable, name)));
    choices.multi_cartesian_product()
}

fn cost(plan: &Plan) -> usize {
    match plan {
        Plan::Lookup(Lookup::Is(..) | Lookup::Itself(_) | Lookup::OfKind(..) | Lookup::Annotation(..)) => 0,
        Plan::Matches(atoms, _) if atoms.iter().all(|atom| atom.holes().is_empty()) => 1,
        Plan::Lookup(Lookup::Schema(_)) => 2,
        Plan::Lookup(Lookup::Closure { .. }) => 3,
        Plan::Matches(..) => 4,
        Plan::Join(plans) | Plan::Union(plans) => plans.iter().map(cost).max().unwrap_or(0),
    }
}
