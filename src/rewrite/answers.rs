//! The matches of a query on the roots, as rules. A variable sits on a root, or lies below one as part of an item.

use arbory_automata::complement::{Complement, Item, Progress};
use arbory_automata::matching::{self, Condition, Variable};
use arbory_automata::walk::{Direction, Letter, Place};
use arbory_automata::{Budget, Exhausted, State};
use indexmap::IndexSet;
use itertools::Itertools;

use super::rules::{Writer, X, Y, Z};
use crate::compile::CompiledQuery;
use crate::datalog::{Atom, Label, Relation, Term};

/// The item in which each variable lies, if any.
type Seating<'a> = Vec<Option<(State, &'a Item)>>;

impl Writer<'_> {
    pub fn answers(
        &mut self,
        relation: Relation,
        complement: &Complement,
        query: &CompiledQuery,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut terms = (0..query.variables).map(Term::Variable).collect_vec();
        query.constants.iter().for_each(|&(variable, name)| terms[variable.index()] = self.name(name));
        let answer = query.answer.iter().map(|variable| terms[variable.index()]).collect_vec();
        let head = Atom::new(relation, answer.clone());
        let named = answer.iter().map(|&term| Atom::new(self.program.relation("named", 1), [term])).collect_vec();

        let matcher = complement.matcher();
        let items = complement.items().sorted_by_key(|&(state, _)| state).collect_vec();
        for atoms in disjuncts(&matcher.condition, budget)? {
            let variables = atoms.iter().flat_map(|&atom| match matcher.atoms()[atom] {
                matching::Atom::State(_, variable) => [variable; 2],
                matching::Atom::Walk { source, target, .. } => [source, target],
            });
            let (variables, mut seatings) = (variables.unique().collect_vec(), Vec::new());
            let is_useful =
                |(_, item): &(State, &Item)| atoms.iter().all(|&atom| item.progress[atom] != Progress::GivenUp);
            let useful = items.iter().copied().filter(is_useful).collect_vec();
            seat(&variables, &useful, &mut vec![None; query.variables], &mut IndexSet::new(), &mut seatings, budget)?;
            for seating in seatings {
                if let Some(body) = self.body(complement, &atoms, &seating, &terms) {
                    self.rule(head.clone(), body.into_iter().chain(named.clone()));
                }
            }
        }
        Ok(())
    }

    /// The variables of an item share the root below which it lies.
    fn body(
        &mut self,
        complement: &Complement,
        atoms: &[usize],
        seating: &Seating<'_>,
        terms: &[Term],
    ) -> Option<Vec<Atom>> {
        let root = |variable: Variable| {
            let seat = seating[variable.index()];
            terms[seat.and_then(|(_, item)| item.placed.members().next()).unwrap_or(variable).index()]
        };
        let progress = |variable: Variable, atom: usize| seating[variable.index()].map(|(_, item)| item.progress[atom]);
        let seats = seating
            .iter()
            .enumerate()
            .filter_map(|(variable, seat)| Some((seat.as_ref()?.0, root(Variable(variable as u32)))));
        let mut body = seats.map(|(state, root)| self.state(state, root)).collect_vec();
        for &atom in atoms {
            match complement.matcher().atoms()[atom] {
                matching::Atom::State(state, variable) => match progress(variable, atom) {
                    None => body.push(self.state(state, root(variable))),
                    Some(progress) => (progress == Progress::Done).then_some(())?,
                },
                matching::Atom::Walk { source, .. } if progress(source, atom) == Some(Progress::Done) => {}
                matching::Atom::Walk { source, start, target, end } => {
                    let half =
                        |variable, own, pick: fn([Option<Place>; 2]) -> Option<Place>| match progress(variable, atom) {
                            None => Some(own),
                            Some(Progress::Open { from, to }) => pick([from, to]),
                            Some(_) => None,
                        };
                    let (from, to) = (half(source, start, |[from, _]| from)?, half(target, end, |[_, to]| to)?);
                    body.push(Atom::new(self.walks(complement, from, to), [root(source), root(target)]));
                }
            }
        }
        Some(body)
    }

    /// The pairs of roots between which a walk goes from one place to another. Its loops below a root are tests.
    fn walks(&mut self, complement: &Complement, from: Place, to: Place) -> Relation {
        let (walks, query) = (complement.matcher().walks(), self.query);
        let label = |place: Place| format!("walk{query}_{}_{}", from.index(), place.index());
        if self.program.relations.contains_key(&Label::Word(label(from))) {
            return self.program.relation(label(to), 2);
        }
        let reached = |this: &mut Self, place, ends: [Term; 2]| Atom::new(this.program.relation(label(place), 2), ends);
        let (itself, node) = (reached(self, from, [X, X]), self.state(State::ALWAYS, X));
        let (partner, congruent) =
            (reached(self, from, [X, Y]), Atom::new(self.program.relation("congruent", 2), [X, Y]));
        self.rule(itself, [node]);
        self.rule(partner, [congruent]);
        let (mut places, mut next) = (IndexSet::from([from]), 0);
        let is_reentered = !walks.moves(from, Direction::Backward).is_empty();
        while let Some(&place) = places.get_index(next) {
            for &(letter, onward) in walks.moves(place, Direction::Forward) {
                let (head, body) = match letter {
                    Letter::Step(step) if place == from && !is_reentered => {
                        (reached(self, onward, [X, Y]), vec![self.step(step, X, Y)])
                    }
                    Letter::Step(step) => {
                        (reached(self, onward, [X, Z]), vec![reached(self, place, [X, Y]), self.step(step, Y, Z)])
                    }
                    Letter::Test(state) => {
                        (reached(self, onward, [X, Y]), vec![reached(self, place, [X, Y]), self.state(state, Y)])
                    }
                };
                self.rule(head, body);
                places.insert(onward);
            }
            next += 1;
        }
        self.program.relation(label(to), 2)
    }
}

/// The disjunctive normal form.
fn disjuncts(condition: &Condition, budget: &Budget) -> Result<Vec<Vec<usize>>, Exhausted> {
    let all = |parts: &[Condition]| parts.iter().map(|part| disjuncts(part, budget)).collect::<Result<Vec<_>, _>>();
    match condition {
        &Condition::Atom(atom) => Ok(vec![vec![atom]]),
        Condition::Any(parts) => Ok(all(parts)?.concat()),
        Condition::All(parts) => {
            all(parts)?.into_iter().multi_cartesian_product().map(|it| budget.check().map(|()| it.concat())).collect()
        }
    }
}

/// Every way to seat the variables. Each in turn goes on a root, or into an item that has none of those before it.
fn seat<'a>(
    variables: &[Variable],
    items: &[(State, &'a Item)],
    seating: &mut Seating<'a>,
    taken: &mut IndexSet<Variable>,
    found: &mut Vec<Seating<'a>>,
    budget: &Budget,
) -> Result<(), Exhausted> {
    budget.check()?;
    let Some(&variable) = variables.iter().find(|variable| !taken.contains(*variable)) else {
        found.push(seating.clone());
        return Ok(());
    };
    let fits =
        |(_, item): &(State, &Item)| item.placed.has(variable) && item.placed.members().all(|it| !taken.contains(&it));
    for choice in items.iter().copied().filter(fits).map(Some).chain([None]).collect_vec() {
        let (placed, before) =
            (choice.map_or(vec![variable], |(_, item)| item.placed.members().collect()), taken.len());
        placed.iter().for_each(|variable| seating[variable.index()] = choice);
        taken.extend(&placed);
        seat(variables, items, seating, taken, found, budget)?;
        taken.truncate(before);
        placed.iter().for_each(|variable| seating[variable.index()] = None);
    }
    Ok(())
}
