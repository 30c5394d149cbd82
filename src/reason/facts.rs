//! From facts and assertions to roots.

use arbory_automata::{Clause, State};
use itertools::Itertools;

use super::Settings;
use super::atom::Atom;
use super::graph::{Graph, Node};
use super::ground::Grounding;
use super::identity::Identities;
use super::world::World;
use crate::compile::{Assertion, Compiler, Individual, Symbols};
use crate::logic::{Fact, Kind, KnowledgeBase, Term};

/// The roots before anything is derived.
#[derive(Default)]
pub struct Roots {
    pub graph: Graph,
    pub identities: Identities,
}

impl Roots {
    pub fn of_facts(kb: &KnowledgeBase, compiler: &mut Compiler<'_>, settings: &Settings) -> Self {
        let mut roots = Self::default();
        for name in
            kb.names.iter().filter(|&name| kb.names.is(name, Kind::Individual) || kb.names.is(name, Kind::Value))
        {
            roots.add(Individual::Named(name), kb, &compiler.symbols, settings);
        }
        if kb.names.of_kind(Kind::Individual).next().is_none() {
            // A model is never empty.
            roots.add(Individual::Witness(0), kb, &compiler.symbols, settings);
        }
        let Self { graph, identities } = &mut roots;
        let node = |name| identities.find(Individual::Named(name)).expect("readers declare the names in a fact");
        for &Fact { predicate, arguments: [member], .. } in &kb.memberships {
            graph.add_state(node(member), compiler.class(predicate));
        }
        for (facts, kind) in [(&kb.links, Kind::ObjectProperty), (&kb.values, Kind::DataProperty)] {
            let steps = facts.iter().map(|fact| compiler.property(fact.predicate, kind)).collect_vec();
            let link = |(&Fact { arguments: [from, to], .. }, &step): (&Fact<2>, _)| (node(from), step, node(to));
            graph.add_steps(facts.iter().zip(&steps).map(link));
        }
        roots
    }

    /// Gives an individual a node, unless it has one.
    pub fn add(&mut self, individual: Individual, kb: &KnowledgeBase, symbols: &Symbols, settings: &Settings) {
        if self.identities.find(individual).is_some() {
            return;
        }
        let (sort, unique) = match individual {
            Individual::Named(name) => match kb.names.term(name) {
                Term::Literal(_) => (symbols.value, true),
                Term::Iri(_) => (symbols.thing, settings.unique_names),
                Term::Blank(_) => (symbols.thing, false),
            },
            Individual::Witness(_) => (symbols.thing, false),
        };
        let node = self.graph.add_node();
        self.identities.add(node, Some(individual), unique);
        self.graph.add_state(node, State::ALWAYS);
        self.graph.add_state(node, sort);
    }
}

impl Assertion {
    pub(super) fn individuals(&self) -> Vec<Individual> {
        match *self {
            Self::Everywhere(_) => Vec::new(),
            Self::State(individual, _) => vec![individual],
            Self::Step(first, _, second) | Self::Same(first, second) => vec![first, second],
            Self::Distinct(ref individuals) => individuals.clone(),
            Self::All(ref parts) | Self::Any(ref parts) => parts.iter().flat_map(Self::individuals).collect(),
        }
    }

    fn atom(&self, world: &World) -> Option<Atom> {
        match *self {
            Self::State(individual, state) => Some(Atom::State(node(world, individual), state)),
            Self::Step(from, step, to) => Some(Atom::step(node(world, from), step, node(world, to))),
            Self::Same(first, second) => Some(Atom::same(node(world, first), node(world, second))),
            Self::Everywhere(_) | Self::Distinct(_) | Self::All(_) | Self::Any(_) => None,
        }
    }

    /// Tells the world what is certain of this assertion, and leaves the disjunctions in `open`.
    pub(super) fn assert(self, world: &mut World, open: &mut Vec<Self>) {
        match self {
            Self::All(parts) => parts.into_iter().for_each(|part| part.assert(world, open)),
            Self::Any(mut parts) if parts.len() == 1 => parts.remove(0).assert(world, open),
            // A later query may bring new roots.
            Self::Any(_) | Self::Everywhere(_) => open.push(self),
            Self::Distinct(all) => world.assert_distinct(&all.into_iter().map(|one| node(world, one)).collect_vec()),
            _ => self.atom(world).into_iter().for_each(|atom| world.assert(atom)),
        }
    }

    /// Tells the solver that this holds wherever the `given` atoms do.
    pub(super) fn ground(&self, given: &[Atom], world: &World, grounding: &mut Grounding) {
        let heads = match self {
            Self::All(parts) => return parts.iter().for_each(|part| part.ground(given, world, grounding)),
            Self::Distinct(all) => {
                for [&first, &second] in all.iter().array_combinations() {
                    let body = [given, &[Atom::same(node(world, first), node(world, second))]].concat();
                    grounding.add(world, Clause { body, heads: Vec::new() });
                }
                return;
            }
            &Self::Everywhere(state) => {
                let clause = |node| Clause { body: given.to_vec(), heads: vec![Atom::State(node, state)] };
                return world.nodes().for_each(|node| grounding.add(world, clause(node)));
            }
            Self::Any(parts) => parts,
            _ => std::slice::from_ref(self),
        };
        let head = |part: &Self| {
            part.atom(world).unwrap_or_else(|| {
                let name = grounding.fresh();
                part.ground(&[name], world, grounding);
                name
            })
        };
        let heads = heads.iter().map(head).collect();
        grounding.add(world, Clause { body: given.to_vec(), heads });
    }
}

fn node(world: &World, individual: Individual) -> Node {
    world.identities.find(individual).expect("the individuals of an assertion are given nodes first")
}
