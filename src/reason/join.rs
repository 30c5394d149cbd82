//! Matching a query on the roots, where each root's summary stands in for the trees below it.
//!
//! The search follows the query's formula and always takes its cheapest goal next. A variable sits on a root, or lies
//! below one as part of an item, whose open halves then go on from that root.

use std::rc::Rc;

use arbory_automata::complement::{Complement, Item, Progress};
use arbory_automata::matching::{Atom, Condition, Variable};
use arbory_automata::walk::{Direction, Place};
use arbory_automata::{Budget, Exhausted, State, Step};
use itertools::{Either, Itertools};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::Node;
use super::walking::{Spot, Spots, Walker};
use super::world::World;
use crate::compile::{CompiledQuery, Individual};

/// Where a variable is: on a root, or below it in the item that has this state.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Seat {
    pub node: Node,
    pub item: Option<State>,
}

/// A seat for each variable that a match needs.
pub type Seating = Vec<Option<Seat>>;

pub type Tuple = SmallVec<[Node; 4]>;

/// One of so many parts into which the roots are dealt.
#[derive(Clone, Copy)]
pub struct Part {
    pub index: usize,
    pub parts: usize,
}

impl Part {
    const WHOLE: Self = Self { index: 0, parts: 1 };

    /// They are dealt in runs, since neighbours tend to have close numbers.
    fn has(self, node: Node) -> bool {
        self.parts == 1 || node.index() / 64 % self.parts == self.index
    }
}

/// What a seating makes of one end of an atom.
#[derive(Clone, Copy)]
pub enum End {
    Unseated,
    /// The atom is true, or false, whatever happens among the roots.
    Settled(bool),
    /// A walk leaves this spot, or must reach it.
    At(Spot),
}

/// The source and the target of a walk atom.
pub fn ends(complement: &Complement, walker: &Walker<'_>, atom: usize, seating: &[Option<Seat>]) -> [End; 2] {
    let Atom::Walk { source, start, target, end } = complement.matcher().atoms()[atom] else {
        return [End::Unseated; 2];
    };
    [(source, start, Direction::Forward), (target, end, Direction::Backward)].map(|(variable, place, direction)| {
        let Some(Seat { node, item }) = seating[variable.index()] else { return End::Unseated };
        match item.and_then(|item| complement.item(item)).map(|item| item.progress[atom]) {
            None => End::At((node, place)),
            Some(progress) => half(progress, direction)
                .map_or(End::Settled(progress == Progress::Done), |p| End::At(walker.spot(node, p))),
        }
    })
}

/// The place from which a search in `direction` continues an open atom.
fn half(progress: Progress, direction: Direction) -> Option<Place> {
    match (progress, direction) {
        (Progress::Open { from: place, .. }, Direction::Forward)
        | (Progress::Open { to: place, .. }, Direction::Backward) => place,
        _ => None,
    }
}

#[derive(Default)]
struct Answers {
    all: Vec<Tuple>,
    /// The same, if they are apt to be found twice.
    known: FxHashSet<Tuple>,
}

enum Task<'t> {
    Answers(&'t mut Answers),
    Matches { found: &'t mut Vec<Seating>, most: usize },
    AnyMatch,
}

enum Halt {
    Enough,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Halt {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

type Goals<'a> = SmallVec<[&'a Condition; 12]>;

pub struct Join<'a> {
    world: &'a World,
    complement: &'a Complement,
    walker: Walker<'a>,
    query: &'a CompiledQuery,
    budget: &'a Budget,
    seating: Seating,
    /// When each variable was seated. A search from the older end of a walk serves for more of the loop.
    seated_at: Vec<usize>,
    clock: usize,
    /// Whether an answer may have several matches, since a variable roams or there is an `or`.
    repeats: bool,
    /// Where the next variable may be seated.
    part: Part,
    single_steps: Vec<Option<Rc<[Step]>>>,
    /// For each atom, its last search.
    searches: Vec<Option<(Spot, Direction, Rc<Spots>)>>,
    members: FxHashMap<State, Rc<[Node]>>,
    /// By label.
    items: Rc<[Vec<(State, &'a Item)>]>,
}

impl<'a> Join<'a> {
    pub fn new(world: &'a World, query: &'a CompiledQuery, budget: &'a Budget) -> Self {
        let complement = world.game.product().complement();
        let matcher = complement.matcher();
        let walker = Walker::new(world, matcher.walks());
        let mut seating = vec![None; query.variables];
        for &(variable, name) in &query.constants {
            seating[variable.index()] =
                world.identities.find(Individual::Named(name)).map(|node| Seat { node, item: None });
        }
        let steps_of = |&atom| match atom {
            Atom::Walk { start, end, .. } => matcher.walks().single_steps(start, end).map(Rc::from),
            Atom::State(..) => None,
        };
        let items_in = |label: &arbory_automata::Set<State>| {
            label.members().filter_map(|state| Some((state, complement.item(state)?))).collect()
        };
        Self {
            world,
            complement,
            query,
            budget,
            seating,
            seated_at: vec![0; query.variables],
            clock: 0,
            repeats: !matcher.roaming.is_empty() || matcher.condition.has_choice(),
            part: Part::WHOLE,
            single_steps: matcher.atoms().iter().map(steps_of).collect(),
            searches: vec![None; matcher.atoms().len()],
            members: FxHashMap::default(),
            walker,
            items: world.graph.labels.sets().map(items_in).collect(),
        }
    }

    /// The roots that the answer variables take, in order, in all matches whose first seat is in `part`.
    pub fn answers(mut self, part: Part) -> Result<Vec<Tuple>, Exhausted> {
        self.part = part;
        let mut answers = Answers::default();
        self.run(&[&self.complement.matcher().condition], &mut Task::Answers(&mut answers))?;
        answers.all.sort();
        answers.all.dedup();
        Ok(answers.all)
    }

    /// Some matches that have this answer, and at least one if there is any.
    pub fn matches(&mut self, answer: &[Node], most: usize) -> Result<Vec<Seating>, Exhausted> {
        for (variable, &node) in self.query.answer.iter().zip(answer) {
            (self.seating[variable.index()], self.seated_at[variable.index()]) =
                (Some(Seat { node: self.world.identities.representative(node), item: None }), 1);
        }
        self.clock = 1;
        let mut found = Vec::new();
        self.run(&[&self.complement.matcher().condition], &mut Task::Matches { found: &mut found, most })?;
        self.query.answer.iter().for_each(|variable| self.seating[variable.index()] = None);
        Ok(found)
    }

    /// Gives whether the task had enough before the search ended.
    fn run(&mut self, goals: &[&'a Condition], task: &mut Task<'_>) -> Result<bool, Exhausted> {
        match self.search(goals, task) {
            Ok(()) => Ok(false),
            Err(Halt::Enough) => Ok(true),
            Err(Halt::Exhausted(reason)) => Err(reason),
        }
    }

    fn search(&mut self, goals: &[&'a Condition], task: &mut Task<'_>) -> Result<(), Halt> {
        self.budget.check()?;
        if let Task::Answers(answers) = task {
            let unseated = self.query.answer.iter().find(|variable| self.seating[variable.index()].is_none());
            match unseated {
                None => {
                    let seats = self.query.answer.iter().filter_map(|variable| self.seating[variable.index()]);
                    let answer: Tuple = seats.map(|seat| seat.node).collect();
                    if self.repeats && answers.known.contains(&answer) {
                        return Ok(());
                    }
                    if goals.is_empty() || self.run(goals, &mut Task::AnyMatch)? {
                        answers.known.extend(self.repeats.then(|| answer.clone()));
                        answers.all.push(answer);
                    }
                    return Ok(());
                }
                Some(&variable) if goals.is_empty() => {
                    return self.world.nodes().try_for_each(|node| self.seat(variable, node, goals, task));
                }
                Some(_) => {}
            }
        }
        let Some(next) =
            (0..goals.len()).min_by_key(|&index| if goals.len() > 1 { self.cost(goals[index]) } else { 0 })
        else {
            let Task::Matches { found, most } = task else { return Err(Halt::Enough) };
            found.push(self.seating.clone());
            return if found.len() < *most { Ok(()) } else { Err(Halt::Enough) };
        };
        let mut rest = Goals::from_slice(goals);
        match rest.remove(next) {
            &Condition::Atom(atom) => match self.complement.matcher().atoms()[atom] {
                Atom::State(state, variable) => self.match_state(atom, state, variable, &rest, task),
                Atom::Walk { .. } => self.match_walk(atom, goals, &rest, task),
            },
            Condition::All(parts) => {
                rest.extend(parts);
                self.search(&rest, task)
            }
            any @ Condition::Any(parts) if self.is_seated(any) => {
                for part in parts {
                    if self.run(&[part], &mut Task::AnyMatch)? {
                        return self.search(&rest, task);
                    }
                }
                Ok(())
            }
            Condition::Any(parts) => {
                parts.iter().try_for_each(|part| self.search(&[&[part], &rest[..]].concat(), task))
            }
        }
    }

    fn is_seated(&self, goal: &Condition) -> bool {
        let is_seated = |variable: Variable| self.seating[variable.index()].is_some();
        match goal {
            &Condition::Atom(atom) => match self.complement.matcher().atoms()[atom] {
                Atom::State(_, variable) => is_seated(variable),
                Atom::Walk { source, target, .. } => is_seated(source) && is_seated(target),
            },
            Condition::All(parts) | Condition::Any(parts) => parts.iter().all(|part| self.is_seated(part)),
        }
    }

    /// About how many ways there are to go on with a goal.
    fn cost(&mut self, goal: &Condition) -> usize {
        let size = self.world.graph.len();
        let atom = match goal {
            &Condition::Atom(atom) => atom,
            Condition::All(parts) => return parts.iter().map(|part| self.cost(part)).min().unwrap_or(0),
            Condition::Any(parts) => return parts.iter().map(|part| self.cost(part)).sum(),
        };
        if let Atom::State(state, variable) = self.complement.matcher().atoms()[atom] {
            return if self.seating[variable.index()].is_some() { 0 } else { 2 + self.members(state).len() };
        }
        let is_single = self.single_steps[atom].is_some();
        match ends(self.complement, &self.walker, atom, &self.seating) {
            [End::Settled(_), _] | [_, End::Settled(_)] => 0,
            [End::At(_), End::At(_)] => usize::from(!is_single),
            [End::At((node, _)), _] | [_, End::At((node, _))] => {
                2 + self.world.graph.row(node).len() * if is_single { 1 } else { 4 }
            }
            [End::Unseated, End::Unseated] => 2 + size * if is_single { 2 } else { 8 },
        }
    }

    fn members(&mut self, state: State) -> Rc<[Node]> {
        let graph = &self.world.graph;
        Rc::clone(self.members.entry(state).or_insert_with(|| {
            let has_state = graph.labels.sets().map(|label| label.has(state)).collect_vec();
            graph.nodes().filter(|&node| has_state[graph.label_id(node).index()]).collect()
        }))
    }

    fn match_state(
        &mut self,
        atom: usize,
        state: State,
        variable: Variable,
        rest: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        let is_done = |item: &Item| item.progress[atom] == Progress::Done;
        let holds = match self.seating[variable.index()] {
            Some(Seat { node, item: None }) => self.world.graph.label(node).has(state),
            Some(Seat { item: Some(item), .. }) => self.complement.item(item).is_some_and(is_done),
            None => {
                self.members(state).iter().try_for_each(|&node| self.seat(variable, node, rest, task))?;
                return self.seat_below_any(variable, &is_done, rest, task);
            }
        };
        if holds { self.search(rest, task) } else { Ok(()) }
    }

    /// `goals` has the atom, and `rest` has not.
    fn match_walk(
        &mut self,
        atom: usize,
        goals: &[&'a Condition],
        rest: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        let Atom::Walk { source, start, target, end } = self.complement.matcher().atoms()[atom] else { return Ok(()) };
        let (spot, direction, variable, place) = match ends(self.complement, &self.walker, atom, &self.seating) {
            [End::Settled(holds), _] | [_, End::Settled(holds)] => {
                return if holds { self.search(rest, task) } else { Ok(()) };
            }
            [End::At(from), End::At(to)] => {
                let holds = match &self.single_steps[atom] {
                    Some(steps) => {
                        (from.1, to.1) == (start, end) && self.world.graph.edge(from.0, to.0).has_any(steps)
                            || from == to
                    }
                    None if self.seated_at[source.index()] <= self.seated_at[target.index()] => {
                        self.reach(atom, from, Direction::Forward)?.contains(&to)
                    }
                    None => self.reach(atom, to, Direction::Backward)?.contains(&from),
                };
                return if holds { self.search(rest, task) } else { Ok(()) };
            }
            [End::At(from), End::Unseated] => (from, Direction::Forward, target, end),
            [End::Unseated, End::At(to)] => (to, Direction::Backward, source, start),
            [End::Unseated, End::Unseated] => {
                let mut sources = match source == target {
                    true => Either::Left(self.walker.may_return(start, end, self.budget)?.into_iter()),
                    false => Either::Right(self.world.nodes()),
                };
                sources.try_for_each(|node| self.seat(source, node, goals, task))?;
                return self.seat_below_any(source, &|item| item.progress[atom] != Progress::GivenUp, goals, task);
            }
        };
        let roams = self.complement.matcher().roaming.contains(&variable);
        if let (Some(steps), false, true) = (self.single_steps[atom].clone(), roams, spot.1 != place) {
            let graph = &self.world.graph;
            let turn = |&step: &Step| if direction == Direction::Forward { step } else { step.inverse() };
            let mut along = graph
                .row(spot.0)
                .iter()
                .filter(|&&(_, edge)| steps.iter().any(|step| graph.edges[edge].has(turn(step))));
            return along.try_for_each(|&(node, _)| self.seat(variable, node, rest, task));
        }
        let back = if direction == Direction::Forward { Direction::Backward } else { Direction::Forward };
        let spots = self.reach(atom, spot, direction)?;
        for &(node, reached) in spots.iter() {
            if reached == place {
                self.seat(variable, node, rest, task)?;
            }
            if roams {
                self.seat_below(variable, node, &|item| half(item.progress[atom], back) == Some(reached), rest, task)?;
            }
        }
        let (world, walks) = (self.world, self.complement.matcher().walks());
        if !walks.has_parked_places() {
            return Ok(());
        }
        let is_parked_on_the_way = |item: &Item| {
            let parked = half(item.progress[atom], back).and_then(|place| walks.unpark(place));
            parked.is_some_and(|(nominal, place)| spots.contains(&(world.root_of(nominal), place)))
        };
        self.seat_below_any(variable, &is_parked_on_the_way, rest, task)
    }

    fn reach(&mut self, atom: usize, start: Spot, direction: Direction) -> Result<Rc<Spots>, Exhausted> {
        if let Some((from, towards, spots)) = &self.searches[atom]
            && (*from, *towards) == (start, direction)
        {
            return Ok(Rc::clone(spots));
        }
        let spots = Rc::new(self.walker.reach(start, direction, |_| true, self.budget)?);
        self.searches[atom] = Some((start, direction, Rc::clone(&spots)));
        Ok(spots)
    }

    fn seat(
        &mut self,
        variable: Variable,
        node: Node,
        goals: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        self.seat_all(&[variable], Seat { node, item: None }, goals, task)
    }

    fn seat_below_any(
        &mut self,
        variable: Variable,
        fits: &dyn Fn(&Item) -> bool,
        goals: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        if self.complement.matcher().roaming.contains(&variable) {
            self.world.nodes().try_for_each(|node| self.seat_below(variable, node, fits, goals, task))?;
        }
        Ok(())
    }

    /// Tries each item at `node` that fits and places `variable`, and none that is seated already.
    fn seat_below(
        &mut self,
        variable: Variable,
        node: Node,
        fits: &dyn Fn(&Item) -> bool,
        goals: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        for &(state, item) in &Rc::clone(&self.items)[self.world.graph.label_id(node).index()] {
            let is_free = item.placed.iter().all(|placed| self.seating[placed.index()].is_none());
            if item.placed.has(variable) && is_free && fits(item) {
                self.seat_all(&item.placed, Seat { node, item: Some(state) }, goals, task)?;
            }
        }
        Ok(())
    }

    fn seat_all(
        &mut self,
        variables: &[Variable],
        seat: Seat,
        goals: &[&'a Condition],
        task: &mut Task<'_>,
    ) -> Result<(), Halt> {
        if !self.part.has(seat.node) {
            return Ok(());
        }
        let part = std::mem::replace(&mut self.part, Part::WHOLE);
        self.clock += 1;
        for variable in variables {
            (self.seating[variable.index()], self.seated_at[variable.index()]) = (Some(seat), self.clock);
        }
        let outcome = self.search(goals, task);
        variables.iter().for_each(|variable| self.seating[variable.index()] = None);
        self.part = part;
        outcome
    }
}
