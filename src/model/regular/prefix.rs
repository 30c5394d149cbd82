//! The top of the unravelling, on which the variables of a query are placed.
//!
//! It has one copy of each branch. To fold the copies onto one keeps every edge and every concept, so a query, being
//! positive, loses no match.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Ends};
use super::checker::{Checker, forth};
use super::graph::{Graph, Mark};
use super::walks::Walks;
use crate::logic::{Concept, Pattern, Role};
use crate::model::matching::Structure;
use crate::model::relation::{Relation, Set, grow, set_of};

pub struct Prefix<'a> {
    graph: Graph<'a>,
    /// The roots come first, and keep their numbers.
    places: Vec<Place>,
    atoms: Atoms,
}

struct Place {
    node: usize,
    depth: usize,
    /// The place of the parent, and the position among its children.
    parent: Option<(usize, usize)>,
}

#[derive(Default)]
struct Atoms {
    concepts: FxHashMap<Concept, Mark>,
    roles: FxHashMap<Role, (Automaton, Ends)>,
}

impl Atoms {
    fn add(&mut self, checker: &mut Checker, pattern: &Pattern) -> Result<(), String> {
        match pattern {
            &Pattern::Member(concept, _) => {
                self.concepts.insert(concept, checker.concept(concept)?);
            }
            &Pattern::Path(role, ..) => {
                let mut automaton = Automaton::default();
                let ends = checker.compile(&mut automaton, &[forth(role)])?;
                self.roles.insert(role, (automaton, ends));
            }
            Pattern::And(parts) | Pattern::Or(parts) => parts.iter().try_for_each(|part| self.add(checker, part))?,
        }
        Ok(())
    }
}

impl<'a> Prefix<'a> {
    /// Evaluates the concepts of `pattern` first, since that splits nodes.
    pub fn new(mut checker: Checker<'a>, pattern: &Pattern, depth: usize) -> Result<Self, String> {
        let mut atoms = Atoms::default();
        atoms.add(&mut checker, pattern)?;
        let graph = checker.graph;
        let mut places = (0..graph.roots()).map(|node| Place { node, depth: 0, parent: None }).collect_vec();
        let mut parent = 0;
        while let Some(&Place { node, depth: above, .. }) = places.get(parent).filter(|place| place.depth < depth) {
            for (position, &node) in graph.nodes[node].children.iter().enumerate() {
                places.push(Place { node, depth: above + 1, parent: Some((parent, position)) });
            }
            parent += 1;
        }
        Ok(Self { graph, places, atoms })
    }

    /// For each place, the adjacent ones, and how the states change on the way there.
    fn neighbours<'w>(&self, walks: &'w Walks) -> Vec<Vec<(usize, &'w Relation)>> {
        let mut neighbours: Vec<Vec<(usize, &Relation)>> = vec![Vec::new(); self.size()];
        for (index, place) in self.places.iter().enumerate() {
            if let Some((parent, position)) = place.parent {
                let crossing = &walks.crossings[self.places[parent].node][position];
                neighbours[parent].push((index, &crossing.down));
                neighbours[index].push((parent, &crossing.up));
            } else {
                neighbours[index].extend(walks.links[index].iter().map(|(root, link)| (*root, link)));
            }
        }
        neighbours
    }
}

impl Structure for Prefix<'_> {
    fn size(&self) -> usize {
        self.places.len()
    }

    fn members(&self, concept: Concept) -> Result<Set, String> {
        let mark = self.atoms.concepts[&concept];
        Ok(set_of(self.size(), self.places.iter().positions(|place| self.graph.nodes[place.node].has(mark))))
    }

    fn paths(&self, role: Role) -> Result<Relation, String> {
        let (automaton, ends) = &self.atoms.roles[&role];
        let walks = Walks::new(&self.graph, automaton);
        let neighbours = self.neighbours(&walks);
        let targets = |source| {
            let mut reached = FxHashMap::<usize, Set>::default();
            let mut pending: Vec<(usize, Set)> = vec![(source, automaton.only(ends.start))];
            while let Some((place, states)) = pending.pop() {
                let known = reached.entry(place).or_insert_with(|| Set::with_capacity(automaton.states));
                if grow(known, &walks.below[self.places[place].node].image(&states)) {
                    pending.extend(neighbours[place].iter().map(|&(next, change)| (next, change.image(known))));
                }
            }
            reached.into_iter().filter(|(_, states)| states.contains(ends.end)).map(move |(target, _)| (source, target))
        };
        Ok(Relation::of(self.size(), (0..self.size()).flat_map(targets)))
    }
}
