//! From facts and assertions to roots.

use arbory_automata::{Clause, State};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Settings;
use super::atom::Atom;
use super::graph::{Graph, Node};
use super::ground::Grounding;
use super::identity::{Identities, Origin};
use super::world::{Ties, World};
use crate::compile::{Assertion, Compiler, Individual, Symbols, value_of};
use crate::logic::{Fact, Kind, KnowledgeBase, Term};

/// The roots before anything is derived.
#[derive(Default)]
pub struct Roots {
    pub graph: Graph,
    pub identities: Identities,
    pub ties: Ties,
}

impl Roots {
    pub fn of_facts(kb: &KnowledgeBase, compiler: &mut Compiler<'_>, settings: &Settings) -> Self {
        let mut roots = Self::default();
        for name in
            kb.names.iter().filter(|&name| kb.names.is(name, Kind::Individual) || kb.names.is(name, Kind::Value))
        {
            roots.add(Individual::Named(name), compiler, settings);
        }
        if kb.names.of_kind(Kind::Individual).next().is_none() {
            // A model is never empty.
            roots.add(Individual::HUB, compiler, settings);
        }
        let Self { graph, identities, .. } = &mut roots;
        let node = |name| identities.find(Individual::Named(name)).expect("readers declare the names in a fact");
        for &Fact { predicate, arguments: [member], .. } in &kb.memberships {
            graph.add_state(node(member), compiler.class(predicate));
        }
        let mut steps = FxHashMap::default();
        let facts = [(&kb.links, Kind::ObjectProperty), (&kb.values, Kind::DataProperty)];
        let facts = facts
            .into_iter()
            .flat_map(|(facts, kind)| facts.iter().map(move |fact| ((fact.predicate, kind), fact.arguments)));
        for (property @ (name, kind), _) in facts.clone() {
            steps.entry(property).or_insert_with(|| compiler.property(name, kind));
        }
        graph.add_steps(facts.map(|(property, [from, to])| (node(from), steps[&property], node(to))));
        roots
    }

    /// Gives an individual a node, unless it has one.
    pub fn add(&mut self, individual: Individual, compiler: &Compiler<'_>, settings: &Settings) {
        if self.identities.find(individual).is_some() {
            return;
        }
        let Symbols { thing, value: any_value, ref cells, .. } = compiler.symbols;
        let (mut origin, mut value) = (Origin::default(), None);
        let mut states: SmallVec<[State; 4]> = smallvec![State::ALWAYS];
        match individual {
            Individual::Named(name) => {
                origin.name = Some(name);
                match compiler.kb.names.term(name) {
                    Term::Iri(_) => (origin.is_unique, origin.is_keyed) = (settings.unique_names, true),
                    Term::Blank(_) => {}
                    Term::Literal(literal) => {
                        value = value_of(compiler.kb, name);
                        origin.is_opaque = value.is_none();
                        states.extend([any_value, cells.locate(value.as_ref()).state]);
                        states.extend(value.is_none().then(|| compiler.opaque_datatype(literal.datatype)).flatten());
                    }
                }
            }
            Individual::Witness(_) => {}
            Individual::KeyedWitness(_) => origin.is_keyed = true,
            Individual::ValueWitness(_) => states.push(any_value),
            Individual::OnlyValueOf(cell) => {
                value = cells.cells[cell].values.values(1).pop();
                states.push(any_value);
            }
        }
        if states.len() == 1 {
            states.push(thing);
        }
        let node = self.graph.add_node();
        self.identities.add(
            node,
            Some(individual),
            Origin { is_unique: origin.is_unique || value.is_some(), ..origin },
        );
        match value.map(|value| self.identities.node_of_value(value, node)) {
            Some(known) if known != node => self.identities.merge(node, known),
            _ => states.into_iter().for_each(|state| self.graph.add_state(node, state)),
        }
    }
}

impl Assertion {
    fn atom(&self, world: &World) -> Option<Atom> {
        match *self {
            Self::State(individual, state) => Some(Atom::State(node(world, individual), state)),
            Self::Step(from, step, to) => Some(Atom::step(node(world, from), step, node(world, to))),
            Self::Same(first, second) => Some(Atom::same(node(world, first), node(world, second))),
            _ => None,
        }
    }

    /// Tells the world what is certain of this assertion, and leaves the disjunctions in `open`.
    pub(super) fn assert(self, world: &mut World, open: &mut Vec<Self>) {
        match self {
            Self::All(parts) => parts.into_iter().for_each(|part| part.assert(world, open)),
            Self::Any(mut parts) if parts.len() == 1 => parts.remove(0).assert(world, open),
            Self::Any(_) => open.push(self),
            Self::Nominal(individual, nominal) => world.assert_nominal(node(world, individual), nominal),
            Self::Broadcast(state) => world.assert_broadcast(node(world, Individual::HUB), state),
            Self::Rule(rule) => world.ties.concrete.rules.push(*rule),
            Self::Key(key) => world.assert_key(key),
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
