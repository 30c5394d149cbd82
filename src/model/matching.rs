//! Whether a query matches anywhere in the unravelling. The answer is exact: neither the folded graph, which has cycles
//! that the unravelling lacks, nor a prefix of some depth would do.
//!
//! Each conjunction of the query is taken alone. A *piece* is a connected part of a match that lies at or below one
//! element, with all the states in which its unfinished walks can stand there. There are finitely many, so those of
//! the inner nodes are a least fixpoint. A match is then a choice of pieces at the roots whose walks meet.

use std::rc::Rc;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Objection;
use super::automaton::{Automaton, Ends};
use super::concepts::Checker;
use super::graph::{Graph, Mark};
use super::hierarchy::Letter;
use super::relation::{Set, set_of};
use super::walks::{Arrivals, Walks};
use crate::logic::{Argument, Pattern, Query, Variable};
use crate::write;

/// How many arrivals at roots are remembered.
const REMEMBERED: usize = 1 << 20;

/// A query over marks and automata. Its *terms* are its variables and then its constants.
pub struct Evaluated {
    pub terms: Vec<Argument>,
    /// Where each term may stand.
    pub allowed: Vec<Mark>,
    /// In the order of [`Pattern::atoms`].
    pub atoms: Vec<Atom>,
}

pub enum Atom {
    Member(Mark, usize),
    Path(Automaton, Ends, [usize; 2]),
}

impl Atom {
    pub fn terms(&self) -> &[usize] {
        match self {
            Self::Member(_, term) => std::slice::from_ref(term),
            Self::Path(.., ends) => ends,
        }
    }
}

impl Checker<'_> {
    pub(super) fn check_no_match(&mut self, query: &Query) -> Result<(), Objection> {
        if self.negatively(|checker| checker.find_match(query))?.is_none() {
            return Ok(());
        }
        let Some(places) = self.find_match(query)? else {
            return Err(Objection::Open("the query compares values that the model does not spell out".into()));
        };
        let name_of = |root| self.model.named.iter().filter(|&(_, &it)| it == root).map(|(&name, _)| name).min();
        let named = places.iter().filter_map(|&(variable, root)| {
            Some(format!("?{} = {}", query.variables.get(variable)?, write::kb::name(self.kb, name_of(root)?)))
        });
        let named = named.sorted().join(", ");
        Err(Objection::Invalid(format!("the query has a match{}{named}", if named.is_empty() { "" } else { " with " })))
    }

    pub(super) fn evaluate(&mut self, query: &Query) -> Result<Evaluated, Objection> {
        let variables = (0..query.variables.len() as u32).map(|index| Argument::Variable(Variable(index)));
        let terms = variables.chain(query.body.arguments()).unique().collect_vec();
        let term = |argument| terms.iter().position(|&term| term == argument).expect("all arguments are terms");
        let named = self.graph.mark_all(&self.model.named.values().copied().collect_vec());
        let allowed = terms.iter().map(|&term| match term {
            Argument::Constant(name) => self.one_of(&[name]),
            Argument::Variable(variable) if query.answer.contains(&variable) => Ok(named),
            Argument::Variable(_) => Ok(self.anything),
        });
        let (allowed, mut atoms) = (allowed.try_collect()?, Vec::new());
        for atom in query.body.atoms() {
            atoms.push(match *atom {
                Pattern::Member(concept, member) => Atom::Member(self.concept(concept)?, term(member)),
                Pattern::Path(role, from, to) => {
                    let mut automaton = Automaton::default();
                    let ends = self.compile(&mut automaton, &[Letter::forth(role)])?;
                    Atom::Path(automaton, ends, [term(from), term(to)])
                }
                Pattern::And(_) | Pattern::Or(_) => unreachable!("these are no atoms"),
            });
        }
        Ok(Evaluated { terms, allowed, atoms })
    }

    /// The terms that some match places on roots, each with its root.
    pub(super) fn find_match(&mut self, query: &Query) -> Result<Option<Vec<(usize, usize)>>, Objection> {
        let Evaluated { allowed, atoms, .. } = self.evaluate(query)?;
        let automata = atoms.iter().map(|atom| {
            let Atom::Path(automaton, ..) = atom else { return None };
            let forward = self.on_forest(automaton.clone());
            Some([forward.clone(), forward.reversed()])
        });
        let automata = automata.collect_vec();
        let graph = &self.graph;
        let walks =
            automata.iter().map(|both| both.as_ref().map(|both| both.each_ref().map(|it| Walks::new(graph, it))));
        let walks = walks.collect_vec();
        let mut verdicts = FxHashMap::default();
        'conjunctions: for conjunction in query.body.conjunctions() {
            let mut places = Vec::new();
            for component in components(&atoms, conjunction) {
                self.budget.check()?;
                if !verdicts.contains_key(&component) {
                    let found = Search::new(graph, &atoms, &walks, &allowed, &component, self.budget).run()?;
                    verdicts.insert(component.clone(), found);
                }
                let Some(found) = &verdicts[&component] else { continue 'conjunctions };
                places.extend(found);
            }
            return Ok(Some(places));
        }
        Ok(None)
    }
}

/// The groups of atoms that share terms.
pub fn components(atoms: &[Atom], mut conjunction: Vec<usize>) -> Vec<Vec<usize>> {
    let mut components = Vec::new();
    while let Some(first) = conjunction.pop() {
        let (mut component, mut next) = (vec![first], 0);
        while let Some(&atom) = component.get(next) {
            let touches =
                |other: &mut usize| atoms[*other].terms().iter().any(|term| atoms[atom].terms().contains(term));
            component.extend(conjunction.extract_if(.., touches));
            next += 1;
        }
        component.sort_unstable();
        components.push(component);
    }
    components
}

#[derive(Clone, PartialEq, Eq)]
enum Progress {
    /// The states in which walks from the source get here, and those from which they get on to the target. A half is
    /// missing while its term is not placed.
    Open([Option<Set>; 2]),
    Done,
}

#[derive(Clone)]
struct Piece {
    placed: Set,
    /// For each path of the conjunction.
    progress: Vec<Progress>,
}

impl Piece {
    fn subsumes(&self, other: &Self) -> bool {
        let covers = |pair: (&Progress, &Progress)| match pair {
            (&Progress::Done, _) => true,
            (Progress::Open(mine), Progress::Open(theirs)) => {
                mine.iter().flatten().zip(theirs.iter().flatten()).all(|(mine, theirs)| theirs.is_subset(mine))
            }
            (Progress::Open(_), &Progress::Done) => false,
        };
        self.placed == other.placed && self.progress.iter().zip(&other.progress).all(covers)
    }
}

struct Path<'s> {
    /// Forward from the source, and backward from the target.
    walks: &'s [Walks<'s, 's>; 2],
    starts: [Set; 2],
    terms: [usize; 2],
}

/// A half of a path at a root.
type Half = (usize, Set);

/// The search for one connected conjunction.
struct Search<'s> {
    graph: &'s Graph<'s>,
    budget: &'s Budget,
    /// Each term with the marks that its element must have.
    terms: Vec<(usize, Vec<Mark>)>,
    width: usize,
    paths: Vec<Path<'s>>,
    pieces: Vec<Vec<Piece>>,
    arrivals: FxHashMap<(usize, usize, Half), Rc<Arrivals>>,
    remembered: usize,
}

impl<'s> Search<'s> {
    fn new(
        graph: &'s Graph<'s>,
        atoms: &[Atom],
        walks: &'s [Option<[Walks<'s, 's>; 2]>],
        allowed: &[Mark],
        conjunction: &[usize],
        budget: &'s Budget,
    ) -> Self {
        let marks = |term: usize| {
            let own = conjunction.iter().filter_map(|&atom| match atoms[atom] {
                Atom::Member(mark, on) if on == term => Some(mark),
                _ => None,
            });
            own.chain([allowed[term]]).collect_vec()
        };
        let terms = conjunction.iter().flat_map(|&atom| atoms[atom].terms()).unique().map(|&term| (term, marks(term)));
        let room = |(_, marks): &(usize, Vec<Mark>)| graph.nodes.iter().filter(|node| node.has_all(marks)).count();
        let paths = conjunction.iter().filter_map(|&atom| match (&atoms[atom], &walks[atom]) {
            (&Atom::Path(_, Ends { start, end }, terms), Some(walks)) => {
                Some(Path { walks, starts: [start, end].map(|state| set_of(walks[0].below[0].size(), [state])), terms })
            }
            _ => None,
        });
        let (terms, paths, pieces) =
            (terms.sorted_by_cached_key(room).collect(), paths.collect(), vec![Vec::new(); graph.nodes.len()]);
        Self {
            graph,
            budget,
            terms,
            width: allowed.len(),
            paths,
            pieces,
            arrivals: FxHashMap::default(),
            remembered: 0,
        }
    }

    fn run(mut self) -> Result<Option<Vec<(usize, usize)>>, Exhausted> {
        let graph = self.graph;
        graph.settle(|node| node >= graph.roots() && self.gather(node));
        self.budget.check()?;
        let mut places = Vec::new();
        let halves = vec![[None, None]; self.paths.len()];
        Ok(self.extend(&Set::with_capacity(self.width), &halves, &mut places)?.then_some(places))
    }

    /// Adds to the pieces of an inner node, and tells whether they grew.
    fn gather(&mut self, node: usize) -> bool {
        let placed = self.terms.iter().filter_map(|(term, _)| self.place(*term, node));
        let (mut agenda, mut grew) = (placed.chain(self.lifted(node)).collect_vec(), false);
        let mut known = std::mem::take(&mut self.pieces[node]);
        while let Some(piece) = agenda.pop().filter(|_| self.budget.check().is_ok()) {
            if !known.iter().any(|other| other.subsumes(&piece)) {
                known.retain(|other| !piece.subsumes(other));
                agenda.extend(known.iter().filter_map(|other| self.join(&piece, other, node)));
                known.push(piece);
                grew = true;
            }
        }
        self.pieces[node] = known;
        grew
    }

    fn place(&self, term: usize, node: usize) -> Option<Piece> {
        let (_, marks) = self.terms.iter().find(|(known, _)| *known == term)?;
        self.graph.nodes[node].has_all(marks).then_some(())?;
        let begin =
            |path: &Path| Progress::Open([0, 1].map(|end| (path.terms[end] == term).then(|| path.starts[end].clone())));
        self.closed(
            Piece { placed: set_of(self.width, [term]), progress: self.paths.iter().map(begin).collect() },
            node,
        )
    }

    /// The pieces of the children, with each half taken over the edge.
    fn lifted(&self, node: usize) -> impl Iterator<Item = Piece> {
        let children = self.graph.nodes[node].children.iter().enumerate();
        let below =
            children.flat_map(|(position, &child)| self.pieces[child].iter().map(move |piece| (position, piece)));
        below.filter_map(move |(position, piece)| {
            let mut piece = piece.clone();
            for (path, progress) in self.paths.iter().zip(&mut piece.progress) {
                let Progress::Open(halves) = progress else { continue };
                for (walks, half) in path.walks.iter().zip(halves) {
                    *half = half.as_ref().map(|states| walks.crossings[node][position].up.image(states));
                }
            }
            self.closed(piece, node)
        })
    }

    /// Two pieces on different terms that a path connects.
    fn join(&self, one: &Piece, other: &Piece, node: usize) -> Option<Piece> {
        let connects = |path: &Path| [one, other].iter().all(|piece| path.terms.iter().any(|&term| piece.placed[term]));
        (one.placed.is_disjoint(&other.placed) && self.paths.iter().any(connects)).then_some(())?;
        let merge = |pair: (&Progress, &Progress)| match pair {
            (Progress::Open(mine), Progress::Open(theirs)) => {
                Progress::Open([0, 1].map(|end| mine[end].clone().or_else(|| theirs[end].clone())))
            }
            _ => Progress::Done,
        };
        let progress = one.progress.iter().zip(&other.progress).map(merge).collect();
        self.closed(Piece { placed: &one.placed | &other.placed, progress }, node)
    }

    /// Extends each half by the loops at `node`. Halves that meet finish their path, and an empty one ends the piece.
    fn closed(&self, mut piece: Piece, node: usize) -> Option<Piece> {
        for (path, progress) in self.paths.iter().zip(&mut piece.progress) {
            let Progress::Open(halves) = progress else { continue };
            for (walks, half) in path.walks.iter().zip(&mut *halves) {
                if let Some(states) = half {
                    *states = Some(walks.below[node].image(states)).filter(|states| !states.is_clear())?;
                }
            }
            if matches!(halves, [Some(from), Some(to)] if !from.is_disjoint(to)) {
                *progress = Progress::Done;
            }
        }
        Some(piece)
    }

    /// Places the remaining terms, a piece at a time, on the roots that the walks so far can reach.
    fn extend(
        &mut self,
        placed: &Set,
        halves: &[[Option<Half>; 2]],
        places: &mut Vec<(usize, usize)>,
    ) -> Result<bool, Exhausted> {
        let ends = (0..self.paths.len()).cartesian_product([0, 1]);
        let loose_ends = ends.filter(|&(path, end)| !placed[self.paths[path].terms[1 - end]]).collect_vec();
        let leads = loose_ends.into_iter().filter_map(|(path, end)| {
            let arrivals = self.arrivals(path, end, halves[path][end].as_ref()?);
            Some((self.paths[path].terms[1 - end], arrivals))
        });
        let (term, roots) = match leads.min_by_key(|(_, arrivals)| arrivals.len()) {
            Some((term, arrivals)) => (term, arrivals.keys().copied().sorted().collect_vec()),
            None if placed.is_clear() => (self.terms[0].0, (0..self.graph.roots()).collect()),
            None => return Ok(true),
        };
        for root in roots {
            self.budget.check()?;
            let below = self.lifted(root).filter(|piece| piece.placed[term] && piece.placed.is_disjoint(placed));
            let (on_root, below) = (self.place(term, root), below.collect_vec());
            for (piece, is_on_root) in
                on_root.map(|it| (it, true)).into_iter().chain(below.into_iter().map(|it| (it, false)))
            {
                if let Some(halves) = self.fitted(&piece, root, halves)
                    && self.extend(&(placed | &piece.placed), &halves, places)?
                {
                    places.extend(is_on_root.then_some((term, root)));
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The halves with those of a piece at `root`, if each path that then has both can be walked.
    fn fitted(&mut self, piece: &Piece, root: usize, halves: &[[Option<Half>; 2]]) -> Option<Vec<[Option<Half>; 2]>> {
        let mut all = halves.to_vec();
        for (path, progress) in piece.progress.iter().enumerate() {
            let Progress::Open(new) = progress else { continue };
            let Some(last) = new.iter().rposition(Option::is_some) else { continue };
            for end in [0, 1] {
                all[path][end] = new[end].clone().map(|states| (root, states)).or(all[path][end].take());
            }
            if let (Some(older), Some((_, states))) = (&all[path][1 - last], &all[path][last]) {
                self.arrivals(path, 1 - last, older).get(&root).filter(|arrived| !arrived.is_disjoint(states))?;
            }
        }
        Some(all)
    }

    fn arrivals(&mut self, path: usize, end: usize, half: &Half) -> Rc<Arrivals> {
        if self.remembered > REMEMBERED {
            (self.arrivals, self.remembered) = Default::default();
        }
        let known = self.arrivals.entry((path, end, half.clone())).or_insert_with(|| {
            let arrivals = self.paths[path].walks[end].spread([half.clone()]);
            self.remembered += arrivals.len();
            Rc::new(arrivals)
        });
        Rc::clone(known)
    }
}
