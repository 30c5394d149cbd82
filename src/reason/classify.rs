//! The subsumers of each class and the classes of each individual, read off models.
//!
//! A *probe* is a root of which nothing is asserted. In a model that puts it in a class, its label bounds the subsumers
//! of that class from above, and the part of the label that needed no choice bounds them from below. What lies between
//! is denied. Each further model strikes out all that it refutes, and what cannot be denied is a subsumer.

use std::collections::VecDeque;
use std::mem::take;

use arbory_automata::matching::Matcher;
use arbory_automata::{Budget, Counter, Exhausted, Set, Stage, State};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::Atom;
use super::graph::Node;
use super::ground::Grounding;
use super::taxonomy::{Class, Hierarchy};
use super::world::World;
use super::{Engine, Stop};
use crate::compile::Individual;
use crate::data;
use crate::logic::{Axiom, DataRangeNode, Kind, KnowledgeBase, Name, Part, RoleNode, Term};
use crate::parallel;
use crate::shortcut::Shortcut;

/// It is no other witness, since those are numbered upwards.
const PROBE: Individual = Individual::Witness(u32::MAX);
/// How many memberships are denied at once. Each that is certain costs the SAT solver a pass over all of them.
const BATCH: usize = 1024;
/// After this many searches the SAT solver starts afresh, since each search pays for the atoms of all before it.
const SEARCHES_A_SOLVER: usize = 256;
/// Fewer classes do not pay for compiling the knowledge base again.
const CLASSES_A_THREAD: usize = 256;
/// So few roots cost less to keep than the terminology costs to compile again.
const FEW_ROOTS: usize = 256;

/// The hierarchy of the named classes of `kb`, which the engine has found consistent.
pub fn classify(
    kb: &KnowledgeBase,
    engine: &mut Engine,
    with_individuals: bool,
    budget: &Budget,
) -> Result<Hierarchy, Stop> {
    let _timing = budget.enter(Stage::Classifying);
    let named = |kind| kb.names.of_kind(kind).filter(|&name| matches!(kb.names.term(name), Term::Iri(_)));
    let classes = named(Kind::Class).collect_vec();
    budget.record(Counter::Classes, classes.len());
    let subsumers = subsumers(kb, engine, &classes, budget)?;
    let mut hierarchy = Hierarchy::new(&classes, &subsumers);
    if with_individuals {
        let individuals = named(Kind::Individual).collect_vec();
        let types = probing(kb, engine, &classes, budget, |prober| prober.types(&individuals, &subsumers))?;
        hierarchy.place(individuals.into_iter().zip(types), &subsumers);
    }
    Ok(hierarchy)
}

/// Each thread takes a share of the classes, and each but the first needs an engine of its own.
pub(super) fn subsumers(
    kb: &KnowledgeBase,
    engine: &mut Engine,
    classes: &[Name],
    budget: &Budget,
) -> Result<Vec<Set<Class>>, Stop> {
    let settings = &engine.settings.clone();
    let is_apart = settings.shortcuts.has(Shortcut::Terminology) && !has_ties(kb);
    let all = Class::all().take(classes.len() + 1).collect_vec();
    let threads = settings.threads.get().min(all.len() / CLASSES_A_THREAD).max(1);
    let shares = all.chunks(all.len().div_ceil(threads)).collect_vec();
    let settle = |kb: &_, engine: &mut _, share| probing(kb, engine, classes, budget, |prober| prober.subsumers(share));
    let afresh = |share| {
        let relevant = if is_apart { &terminology(kb) } else { kb };
        settle(relevant, &mut Engine::new(relevant, settings, budget)?, share)
    };
    let has_data = is_apart && engine.world.graph.len() > FEW_ROOTS;
    let first = || if has_data { afresh(shares[0]) } else { settle(kb, engine, shares[0]) };
    parallel::beside(first, &shares[1..], |share| afresh(share)).into_iter().flatten_ok().collect()
}

fn probing<'a, T>(
    kb: &KnowledgeBase,
    engine: &mut Engine,
    classes: &[Name],
    budget: &'a Budget,
    job: impl Fn(&mut Prober<'a>) -> Result<T, Exhausted>,
) -> Result<T, Stop> {
    engine.beyond_doubt(kb, budget, |engine| {
        let mut prober = Prober::new(engine.with_probe(kb, classes), budget)?;
        Ok((job(&mut prober)?, prober.engine.world.doubt.take()))
    })
}

/// Whether the assertions may bear on subsumption. They do not if any model of the axioms may be set beside one of the whole.
pub(super) fn has_ties(kb: &KnowledgeBase) -> bool {
    let is_top = |role| matches!(kb.expressions[role], RoleNode::Universal | RoleNode::UniversalData);
    let ties_models_together = |axiom: &Axiom| match *axiom {
        Axiom::HasKey(..) | Axiom::Key(..) => true,
        Axiom::Not(_) | Axiom::And(_) | Axiom::Or(_) if !axiom.is_assertion() => true,
        Axiom::SubRole(_, sup) if is_top(sup) => false,
        _ => kb.expressions.parts_of(axiom).any(|part| match part {
            Part::Role(role) => is_top(role),
            Part::Element(_) => !axiom.is_assertion(),
            Part::Concept(_) => false,
        }),
    };
    // What a fact says of a value and an opaque datatype holds wherever that value occurs.
    let is_opaque = |range| match kb.expressions[range] {
        DataRangeNode::Datatype(name) | DataRangeNode::Restriction(name, _) => {
            !matches!(kb.names.term(name), Term::Iri(iri) if data::is_known(iri))
        }
        _ => false,
    };
    kb.expressions.ranges().any(is_opaque)
        || kb.statements.iter().any(|statement| ties_models_together(&statement.axiom))
}

pub(super) fn terminology(kb: &KnowledgeBase) -> KnowledgeBase {
    let mut terminology = kb.vocabulary();
    terminology.names.forget(Kind::Individual);
    terminology.statements.extend(kb.statements.iter().filter(|statement| !statement.axiom.is_assertion()).cloned());
    terminology
}

/// The states that put a root inside a class, and outside it.
#[derive(Clone, Copy)]
struct Sides {
    inside: State,
    outside: State,
}

impl Engine {
    /// Adds the probe, and gives the sides of `owl:Thing` and then of each class.
    fn with_probe(&mut self, kb: &KnowledgeBase, classes: &[Name]) -> (Self, Vec<Sides>) {
        let mut compiler = self.resume(kb);
        let states = [compiler.symbols.thing].into_iter().chain(classes.iter().map(|&name| compiler.class(name)));
        let sides = states.collect_vec().into_iter().map(|inside| {
            let outside = compiler.automaton.add_state();
            compiler.automaton.add_node_clause(vec![inside, outside], Vec::new());
            Sides { inside, outside }
        });
        let sides = sides.collect();
        (self.extended(compiler, [PROBE], Matcher::default()), sides)
    }
}

/// That an individual is in a class.
type Membership = (Individual, Class);

/// What one model tells of the classes of a root.
#[derive(Clone)]
struct Bounds {
    certain: Set<Class>,
    /// The others that it is in.
    open: Vec<Class>,
}

struct Prober<'a> {
    engine: Engine,
    grounding: Grounding,
    searches_left: usize,
    /// By class.
    sides: Vec<Sides>,
    classes: FxHashMap<State, Class>,
    budget: &'a Budget,
}

impl<'a> Prober<'a> {
    fn new((engine, sides): (Engine, Vec<Sides>), budget: &'a Budget) -> Result<Self, Stop> {
        let classes = sides.iter().map(|sides| sides.inside).zip(Class::all()).collect();
        let mut prober = Self { engine, grounding: Grounding::default(), searches_left: 0, sides, classes, budget };
        prober.restart()?;
        Ok(prober)
    }

    /// Leaves the world a model. The more that took to learn, the longer the solver is kept.
    fn restart(&mut self) -> Result<(), Exhausted> {
        self.grounding = self.engine.saturate(self.budget)?.ok_or(Exhausted::Unconfirmed)?;
        self.grounding.find_model(&mut self.engine.world, &[], self.budget)?.map_err(|_| Exhausted::Unconfirmed)?;
        self.searches_left = SEARCHES_A_SOLVER + self.grounding.clause_count();
        Ok(())
    }

    /// Leaves the world a model with the `given` membership and none of the `denied`, or gives the places of denied
    /// ones that cannot all fail.
    fn search(
        &mut self,
        given: Option<Membership>,
        denied: &[Membership],
    ) -> Result<Result<(), Vec<usize>>, Exhausted> {
        if self.searches_left == 0 {
            self.restart()?;
        }
        self.searches_left -= 1;
        self.budget.count(Counter::Searches, 1);
        let denials = denied.iter().map(|&membership| self.outside(membership)).collect_vec();
        let assumed = given.map(|given| self.inside(given)).into_iter().chain(denials.clone()).collect_vec();
        Ok(match self.grounding.find_model(&mut self.engine.world, &assumed, self.budget)? {
            Ok(()) => Ok(()),
            Err(core) if core.is_empty() => return Err(Exhausted::Unconfirmed),
            Err(core) => Err(denials.iter().positions(|denial| core.contains(denial)).collect()),
        })
    }

    /// For each of these classes all that subsume it, which are none if it is unsatisfiable.
    fn subsumers(&mut self, classes: &[Class]) -> Result<Vec<Set<Class>>, Exhausted> {
        let mut subsumers = vec![Set::default(); self.sides.len()];
        let mut open = vec![Vec::new(); self.sides.len()];
        let first: Vec<_> = classes.iter().map(|&class| self.probe(class)).try_collect()?;
        for (class, bounds) in classes.iter().zip(&first) {
            (subsumers[class.index()], open[class.index()]) = (bounds.certain.clone(), bounds.open.clone());
        }
        // The model of one class is also a model of each other class in the label.
        for Bounds { certain, open: others } in &first {
            for class in certain.members().chain(others.iter().copied()) {
                open[class.index()].retain(|&above| certain.has(above) || others.binary_search(&above).is_ok());
            }
        }

        // General classes go first, and hand down what was settled for them.
        for &class in classes.iter().sorted_by_key(|class| subsumers[class.index()].len()) {
            let bounds = Bounds { certain: subsumers[class.index()].clone(), open: take(&mut open[class.index()]) };
            let Bounds { certain, open } = bounds.raised(&subsumers);
            let open = open.into_iter().map(|above| (PROBE, above)).collect();
            let found = self.sieve(Some((PROBE, class)), open, &subsumers)?;
            subsumers[class.index()] = certain.with(found.into_iter().map(|(_, above)| above));
        }
        Ok(classes.iter().map(|class| take(&mut subsumers[class.index()])).collect())
    }

    fn probe(&mut self, class: Class) -> Result<Bounds, Exhausted> {
        Ok(match self.search(Some((PROBE, class)), &[])? {
            Ok(()) => self.bounds(PROBE, &mut FxHashMap::from_iter([(self.inside((PROBE, class)), true)])),
            Err(_) => Bounds { certain: Set::default(), open: Vec::new() },
        })
    }

    /// All the classes of each individual.
    fn types(&mut self, individuals: &[Name], subsumers: &[Set<Class>]) -> Result<Vec<Set<Class>>, Exhausted> {
        self.search(None, &[])?.map_err(|_| Exhausted::Unconfirmed)?;
        let individuals = individuals.iter().copied().map(Individual::Named);
        let (mut forced, mut types, mut open) = (FxHashMap::default(), Vec::new(), Vec::new());
        for individual in individuals.clone() {
            self.budget.check()?;
            let bounds = self.bounds(individual, &mut forced).raised(subsumers);
            open.extend(bounds.open.into_iter().map(|class| (individual, class)));
            types.push(bounds.certain);
        }
        let mut found = self.sieve(None, open, subsumers)?.into_iter().into_group_map();
        let complete = |(individual, certain): (_, Set<_>)| certain.with(found.remove(&individual).unwrap_or_default());
        Ok(individuals.zip(types).map(complete).collect())
    }

    /// Those of the `open` memberships that follow from the `given` one.
    fn sieve(
        &mut self,
        given: Option<Membership>,
        open: Vec<Membership>,
        subsumers: &[Set<Class>],
    ) -> Result<Vec<Membership>, Exhausted> {
        let (mut waiting, mut batch, mut certain) = (VecDeque::from(open), Vec::new(), Vec::new());
        let mut implied = FxHashSet::default();
        loop {
            if batch.is_empty() {
                batch.extend(waiting.drain(..BATCH.min(waiting.len())));
            }
            if batch.is_empty() {
                return Ok(certain);
            }
            certain.extend(batch.extract_if(.., |membership| implied.contains(membership)));
            if batch.is_empty() {
                continue;
            }
            let Err(core) = self.search(given, &batch)? else {
                batch.clear();
                waiting.retain(|&membership| self.engine.world.holds(self.inside(membership)));
                continue;
            };
            match core[..] {
                [] => return Err(Exhausted::Unconfirmed),
                [only] => {
                    let (individual, class) = batch[only];
                    implied.extend(subsumers[class.index()].members().chain([class]).map(|above| (individual, above)));
                }
                [.., last] => waiting.push_back(batch.remove(last)),
            }
        }
    }

    /// `forced` holds the assumptions of the present model, and gathers what is found out about its other atoms.
    fn bounds(&self, individual: Individual, forced: &mut FxHashMap<Atom, bool>) -> Bounds {
        let (world, node) = (&self.engine.world, self.node(individual));
        let classes = world.graph.label(node).members().filter_map(|state| self.classes.get(&state).copied());
        let is_certain = |&class: &Class| is_forced(world, self.inside((individual, class)), forced);
        let (certain, open): (Vec<_>, _) = classes.sorted().partition(is_certain);
        Bounds { certain: certain.into_iter().collect(), open }
    }

    fn inside(&self, (individual, class): Membership) -> Atom {
        Atom::State(self.node(individual), self.sides[class.index()].inside)
    }

    fn outside(&self, (individual, class): Membership) -> Atom {
        Atom::State(self.node(individual), self.sides[class.index()].outside)
    }

    fn node(&self, individual: Individual) -> Node {
        self.engine.world.identities.find(individual).expect("the probe and every individual are roots")
    }
}

impl Bounds {
    /// Takes as certain the known subsumers of the classes that are.
    fn raised(mut self, subsumers: &[Set<Class>]) -> Self {
        let is_implied = |open: &mut Class| self.certain.iter().any(|class| subsumers[class.index()].has(*open));
        let implied = self.open.extract_if(.., is_implied).collect_vec();
        Self { certain: self.certain.with(implied), open: self.open }
    }
}

/// Whether an atom of the world goes back to certain ones and to those that are `known` to be forced, by clauses with
/// one head.
fn is_forced(world: &World, atom: Atom, known: &mut FxHashMap<Atom, bool>) -> bool {
    // An atom comes up twice: to visit the body of its reason, and then to be judged by that body.
    let mut pending = vec![(atom, None::<Vec<Atom>>)];
    let holds = |known: &FxHashMap<_, _>, atom| known.get(&atom).copied().unwrap_or_else(|| world.is_certain(atom));
    while let Some((atom, body)) = pending.pop() {
        if let Some(body) = body {
            known.insert(atom, body.into_iter().all(|part| holds(known, part)));
        } else if !known.contains_key(&atom) && !world.is_certain(atom) {
            known.insert(atom, false);
            if let Some(reason) = world.reason(atom).filter(|reason| reason.heads == [atom]) {
                pending.push((atom, Some(reason.body.clone())));
                pending.extend(reason.body.into_iter().map(|part| (part, None)));
            }
        }
    }
    holds(known, atom)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Argument, ConceptNode, Pattern, Query, Variable};
    use crate::oracle::random::{Case, Features};
    use crate::reason::Settings;

    /// The classes of a group and of all above it. `owl:Thing` has no name.
    fn above(hierarchy: &Hierarchy, index: usize) -> Vec<Option<Name>> {
        let group = &hierarchy.groups[index];
        let higher = group.parents.iter().flat_map(|&parent| above(hierarchy, parent));
        group.classes.iter().copied().map(Some).chain(higher).chain((index == 0).then_some(None)).unique().collect()
    }

    #[test]
    fn the_hierarchy_agrees_with_a_test_of_every_pair() {
        let (budget, settings, mut proper) = (&Budget::default(), &Settings::default(), 0);
        let is_consistent = |kb: &_| Engine::new(kb, settings, budget).unwrap().is_consistent(kb, budget).unwrap();
        for seed in 0..400 {
            let features = if seed % 3 == 0 { Features { holds: false, ..Features::ALL } } else { Features::default() };
            let case = if seed % 8 == 0 { Case::hard } else { Case::random }(seed, features);
            let (mut kb, _) = case.load();
            if kb.statements.is_empty() || !is_consistent(&kb) {
                continue;
            }
            let hierarchy = classify(&kb, &mut Engine::new(&kb, settings, budget).unwrap(), true, budget).unwrap();
            let (mut subsumptions, mut memberships) = (FxHashSet::default(), FxHashSet::default());
            for (index, group) in hierarchy.groups.iter().enumerate() {
                let members = group.classes.iter().copied().map(Some).chain((index == 0).then_some(None));
                subsumptions.extend(members.cartesian_product(above(&hierarchy, index)));
                memberships.extend(group.individuals.iter().copied().cartesian_product(above(&hierarchy, index)));
            }
            let classes = kb.names.of_kind(Kind::Class).map(Some).chain([None]).collect_vec();
            let concept =
                |class: &Option<_>| kb.expressions.concept(class.map_or(ConceptNode::Thing, ConceptNode::Class));
            let classes = classes.iter().copied().zip(classes.iter().map(concept)).collect_vec();

            for (&(sub, below), &(sup, above)) in classes.iter().cartesian_product(&classes) {
                kb.state(Axiom::Not(Box::new(Axiom::SubClass(below, above))), kb.statements[0].origin);
                let is_empty = sub.is_some_and(|sub| hierarchy.unsatisfiable.contains(&sub));
                assert_eq!(is_empty || subsumptions.contains(&(sub, sup)), !is_consistent(&kb), "{seed}: {case}");
                proper += usize::from(sub != sup && sup.is_some() && subsumptions.contains(&(sub, sup)));
                kb.statements.pop();
            }
            let mut engine = Engine::new(&kb, settings, budget).unwrap();
            for (class, concept) in classes {
                let body = Pattern::Member(concept, Argument::Variable(Variable(0)));
                let query = Query { variables: vec!["x".into()], answer: vec![Variable(0)], body };
                let answers = engine.answer(&kb, &query, budget).unwrap().to_vecs().concat().into_iter();
                let named = answers.filter(|&name| matches!(kb.names.term(name), Term::Iri(_)));
                let members = memberships.iter().filter(|membership| membership.1 == class).map(|&(name, _)| name);
                assert_eq!(members.sorted().collect_vec(), named.sorted().collect_vec(), "{seed}: {case}");
            }
        }
        assert!(proper > 20, "only {proper} subsumptions were met");
    }
}
