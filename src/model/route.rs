//! A match spelt out step by step, for an explanation. It is sought in ever deeper prefixes of the unravelling.

use std::collections::VecDeque;
use std::rc::Rc;

use arbory_automata::{Budget, Exhausted};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Automaton, Ends, Step};
use super::concepts::Checker;
use super::graph::{Edge, Graph};
pub use super::hierarchy::{Directed, Letter};
use super::matching::{Atom, Evaluated, components};
use super::{Context, Objection, RegularModel};
use crate::logic::{Argument, Query, Role};

/// A prefix with more elements below the roots is not searched.
const MOST_PLACES: usize = 20_000;

/// One conjunction of a query, and how it holds.
pub struct Route {
    /// The root on which each term stands, if it is on one.
    pub places: Vec<(Argument, Option<usize>)>,
    /// The atoms, as indices into [`crate::logic::Pattern::atoms`], each with its walk.
    pub atoms: Vec<(usize, Vec<Leg>)>,
}

#[derive(Clone, Copy)]
pub enum Leg {
    Test(Role),
    Step {
        along: Letter,
        /// The root at which it ends, if it does so.
        to: Option<usize>,
        /// Set if the atom allows any number of this step here. Steps with the same number are of one repetition.
        repetition: Option<usize>,
    },
}

/// Also gives the model with all its literals named. None if no match lies near enough to the roots.
pub fn route(
    context: Context<'_>,
    model: &RegularModel,
    query: &Query,
) -> Result<Option<(Route, RegularModel)>, Objection> {
    let model = model.with_loose_values(context, std::slice::from_ref(query))?;
    let mut checker = Checker::new(context, &model);
    let evaluated = checker.evaluate(query)?;
    let (mut depth, mut size) = (0, 0);
    let found = loop {
        let prefix = Prefix::new(&checker.graph, depth);
        if std::mem::replace(&mut size, prefix.nodes.len()) == size {
            break None;
        }
        let mut search =
            Search { prefix, evaluated: &evaluated, budget: context.budget, reaches: FxHashMap::default() };
        match search.run(query)? {
            None => depth += 1 + depth / 4,
            found => break found,
        }
    };
    Ok(found.map(|route| (route, model)))
}

/// The top of the unravelling, with one copy of each branch. The roots keep their numbers.
struct Prefix<'g> {
    graph: &'g Graph<'g>,
    nodes: Vec<usize>,
    neighbours: Vec<Vec<(usize, Edge<'g>)>>,
}

impl<'g> Prefix<'g> {
    fn new(graph: &'g Graph<'g>, depth: usize) -> Self {
        let links = |root| graph.links(root).map(|edge| (edge.to, edge)).collect();
        let (mut nodes, mut neighbours) =
            ((0..graph.roots()).collect_vec(), (0..graph.roots()).map(links).collect::<Vec<Vec<_>>>());
        let mut level = 0..graph.roots();
        for _ in 0..depth {
            let edges = level.clone().flat_map(|parent| graph.descents(nodes[parent]).map(move |edge| (parent, edge)));
            for (parent, down) in edges.take(graph.roots() + MOST_PLACES - nodes.len()).collect_vec() {
                let place = nodes.len();
                nodes.push(down.to);
                neighbours.push(graph.own_loop(down.to).map(|edge| (place, edge)).into_iter().collect());
                for (other, edge) in
                    graph.anchors(down.to).map(|edge| (edge.to, edge)).chain([(parent, down.reversed())])
                {
                    neighbours[place].push((other, edge));
                    neighbours[other].push((place, edge.reversed()));
                }
            }
            level = level.end..nodes.len();
        }
        Self { graph, nodes, neighbours }
    }

    fn root(&self, place: usize) -> Option<usize> {
        (place < self.graph.roots()).then_some(place)
    }

    /// A breadth-first search that counts steps and no tests.
    fn reach(&self, automaton: &Automaton, place: usize, state: usize) -> Reach {
        let (mut reach, mut pending) = (Reach::default(), VecDeque::from([((place, state), None)]));
        while let Some((here @ (place, state), came)) = pending.pop_front() {
            if reach.contains_key(&here) {
                continue;
            }
            let (index, node) = (reach.insert_full(here, came).0, &self.graph.nodes[self.nodes[place]]);
            for stay in automaton.stays.iter().filter(|stay| stay.from == state && stay.is_open(node)) {
                pending.push_front(((place, stay.to), Some((index, stay.role.map(Leg::Test)))));
            }
            for moved in automaton.moves.iter().filter(|moved| moved.from == state) {
                let targets = match moved.step {
                    Step::Leap(ends) if !node.has(ends) => Vec::new(),
                    Step::Leap(ends) => self.nodes.iter().positions(|&to| self.graph.nodes[to].has(ends)).collect(),
                    ref step => {
                        self.neighbours[place].iter().filter(|it| step.holds(self.graph, it.1)).map(|it| it.0).collect()
                    }
                };
                for to in targets {
                    let repetition = automaton.repetition(moved);
                    let leg = moved.letter.map(|along| Leg::Step { along, to: self.root(to), repetition });
                    pending.push_back(((to, moved.to), Some((index, leg))));
                }
            }
        }
        reach
    }
}

/// Each place and state that a walk reaches, nearest first, with the index of the one before and what was read since.
type Reach = IndexMap<(usize, usize), Option<(usize, Option<Leg>)>, FxBuildHasher>;

struct Search<'s> {
    prefix: Prefix<'s>,
    evaluated: &'s Evaluated,
    budget: &'s Budget,
    /// By atom, the end that is given, and its place.
    reaches: FxHashMap<(usize, usize, usize), Rc<Reach>>,
}

impl Search<'_> {
    fn run(&mut self, query: &Query) -> Result<Option<Route>, Exhausted> {
        let Evaluated { terms, atoms, .. } = self.evaluated;
        'conjunctions: for conjunction in query.body.conjunctions() {
            let mut places = vec![None; terms.len()];
            for component in components(atoms, conjunction.clone()) {
                if !self.extend(&component, &mut places)? {
                    continue 'conjunctions;
                }
            }
            let atoms = conjunction.into_iter().map(|atom| (atom, self.legs(atom, &places))).collect();
            let places = terms.iter().zip(places).filter_map(|(&term, place)| Some((term, self.prefix.root(place?))));
            return Ok(Some(Route { places: places.collect(), atoms }));
        }
        Ok(None)
    }

    fn extend(&mut self, atoms: &[usize], places: &mut [Option<usize>]) -> Result<bool, Exhausted> {
        self.budget.check()?;
        let Evaluated { terms, allowed, atoms: all } = self.evaluated;
        let open = atoms.iter().flat_map(|&atom| all[atom].terms()).copied().filter(|&term| places[term].is_none());
        let is_constant = |term: usize| matches!(terms[term], Argument::Constant(_));
        let lead = |term: usize| {
            let ends = atoms.iter().copied().cartesian_product([0, 1]);
            ends.filter(|&(atom, end)| all[atom].terms().get(1 - end) == Some(&term))
                .find_map(|(atom, end)| Some((atom, end, places[*all[atom].terms().get(end)?]?)))
        };
        let Some(term) = open.min_by_key(|&term| (!is_constant(term), lead(term).is_none())) else { return Ok(true) };
        let candidates = match lead(term) {
            Some((atom, end, place)) => self.ends(atom, end, place),
            None => (0..self.prefix.nodes.len()).collect(),
        };
        for place in candidates {
            places[term] = Some(place);
            if self.prefix.graph.nodes[self.prefix.nodes[place]].has(allowed[term])
                && atoms.iter().all(|&atom| !all[atom].terms().contains(&term) || self.may_hold(atom, places))
                && self.extend(atoms, places)?
            {
                return Ok(true);
            }
        }
        places[term] = None;
        Ok(false)
    }

    fn may_hold(&mut self, atom: usize, places: &[Option<usize>]) -> bool {
        match self.evaluated.atoms[atom] {
            Atom::Member(mark, term) => {
                places[term].is_none_or(|at| self.prefix.graph.nodes[self.prefix.nodes[at]].has(mark))
            }
            Atom::Path(_, ends, [from, to]) => places[from]
                .zip(places[to])
                .is_none_or(|(from, to)| self.reach(atom, 0, from).contains_key(&(to, ends.end))),
        }
    }

    /// Where the other end of a path may be.
    fn ends(&mut self, atom: usize, end: usize, place: usize) -> Vec<usize> {
        let Atom::Path(_, Ends { start, end: last }, _) = self.evaluated.atoms[atom] else { return Vec::new() };
        let reach = self.reach(atom, end, place);
        reach.keys().filter(|&&(_, state)| state == [last, start][end]).map(|&(place, _)| place).collect()
    }

    fn reach(&mut self, atom: usize, end: usize, place: usize) -> Rc<Reach> {
        let reach = self.reaches.entry((atom, end, place)).or_insert_with(|| match &self.evaluated.atoms[atom] {
            Atom::Path(automaton, ends, _) if end == 0 => Rc::new(self.prefix.reach(automaton, place, ends.start)),
            Atom::Path(automaton, ends, _) => Rc::new(self.prefix.reach(&automaton.reversed(), place, ends.end)),
            Atom::Member(..) => Rc::default(),
        });
        Rc::clone(reach)
    }

    fn legs(&mut self, atom: usize, places: &[Option<usize>]) -> Vec<Leg> {
        let Atom::Path(_, ends, terms) = self.evaluated.atoms[atom] else { return Vec::new() };
        let [from, to] = terms.map(|term| places[term].expect("a match places every term of its atoms"));
        let reach = self.reach(atom, 0, from);
        let way_back = std::iter::successors(reach[&(to, ends.end)], |&(before, _)| reach[before]);
        way_back.filter_map(|(_, leg)| leg).collect_vec().into_iter().rev().collect()
    }
}
