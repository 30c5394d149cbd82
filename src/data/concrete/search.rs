//! The search for values that meet some comparisons.
//!
//! Each variable is relaxed to the hull of its pieces, and each constraint to the one linear condition that it implies
//! there, if any. Where a solution of that is no true one, the search splits the pieces or the constraint at fault.

use std::ops::Range;

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::linear::{Condition, Sum, System};
use super::piece::{Catalogue, Kind, Piece, first_values};
use super::{Conjunction, Constraint};
use crate::data::surd::Surd;
use crate::data::time::uncertainty;
use crate::data::{Value, ValueSet};
use crate::logic::Comparator;

/// Up to this many variables with several pieces are split without a first try at one piece each.
const FEW_SPLITS: usize = 4;

/// No constraint may say that two variables are the same.
pub fn solve(conjunction: &Conjunction, budget: &Budget) -> Result<Option<Vec<Value>>, Exhausted> {
    let Conjunction { ranges, constraints } = conjunction;
    if ranges.iter().all(|range| range.size() == Some(1)) {
        let values: Vec<_> = ranges.iter().map(|range| first_values(range, 1)).flatten_ok().try_collect()?;
        return Ok(constraints.iter().all(|constraint| constraint.is_met_by(&values)).then_some(values));
    }
    let search = Search::new(conjunction, budget)?;
    if search.pieces.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let node = |left: fn(usize) -> Range<usize>| Node {
        pieces: search.pieces.iter().map(|all| left(all.len())).collect(),
        choices: Vec::new(),
    };
    // Many linked variables often fit into like pieces, which splitting one variable at a time is slow to find.
    if search.pieces.iter().filter(|all| all.len() > 1).count() > FEW_SPLITS
        && let Visit::Solved(values) = search.visit(&node(|_| 0..1), budget)?
    {
        return Ok(Some(values));
    }
    let mut pending = vec![node(|count| 0..count)];
    while let Some(node) = pending.pop() {
        budget.check()?;
        match search.visit(&node, budget)? {
            Visit::Solved(values) => return Ok(Some(values)),
            Visit::Split(children) => pending.extend(children.into_iter().rev()),
        }
    }
    Ok(None)
}

struct Search<'a> {
    ranges: &'a [ValueSet],
    constraints: &'a [Constraint],
    pieces: Vec<Vec<Piece>>,
    catalogue: Catalogue,
}

#[derive(Clone)]
struct Node {
    /// For each variable, which of its pieces are left.
    pieces: Vec<Range<usize>>,
    choices: Vec<Choice>,
}

#[derive(Clone)]
enum Choice {
    /// Which of its alternatives a constraint is met by.
    Alternative { constraint: usize, index: usize },
    /// A variable lies on one side of an irrational that is not in its range.
    Beside { variable: usize, hole: Surd, is_above: bool },
}

enum Visit {
    Solved(Vec<Value>),
    Split(Vec<Node>),
}

/// A variable in the linear system of a node.
struct Coordinates {
    /// If all the pieces left are of one kind.
    kind: Option<Kind>,
    position: Sum,
    tag: Sum,
}

impl<'a> Search<'a> {
    fn new(Conjunction { ranges, constraints }: &'a Conjunction, budget: &Budget) -> Result<Self, Exhausted> {
        // With one unordered value more than it has constraints, a variable can differ from all that it must.
        let mut enough = vec![1; ranges.len()];
        let mut last_kind = vec![Kind::Unordered; ranges.len()];
        for constraint in constraints {
            for &variable in &constraint.arguments {
                enough[variable] += 1;
                if constraint.holds && !constraint.is_difference() {
                    let last = if constraint.predicate.is_binary() { Kind::ZonedTime } else { Kind::Real };
                    last_kind[variable] = last_kind[variable].min(last);
                }
            }
        }
        let (mut catalogue, mut pieces) = (Catalogue::default(), Vec::new());
        for ((range, enough), last) in ranges.iter().zip(enough).zip(last_kind) {
            budget.check()?;
            let all = catalogue.pieces(range, if last == Kind::Unordered { enough } else { 0 })?;
            pieces.push(all.into_iter().filter(|piece| piece.kind <= last).collect());
        }
        Ok(Self { ranges, constraints, pieces, catalogue })
    }

    fn left(&self, node: &Node, variable: usize) -> &[Piece] {
        &self.pieces[variable][node.pieces[variable].clone()]
    }

    fn visit(&self, node: &Node, budget: &Budget) -> Result<Visit, Exhausted> {
        let (system, variables) = self.relax(node);
        let Some(point) = system.solve(budget)? else { return Ok(Visit::Split(Vec::new())) };
        let mut values = Vec::new();
        for (variable, coordinates) in variables.iter().enumerate() {
            let position = coordinates.position.at(&point);
            let tag = coordinates.tag.at(&point).floor().to_i16().expect("a tag lies between two others");
            let piece = self.left(node, variable).iter().find(|piece| piece.contains(&position, tag));
            match piece.and_then(|piece| self.catalogue.value(piece.kind, position.clone(), tag)) {
                None => return Ok(self.split_pieces(node, variable)),
                Some(value) if self.ranges[variable].contains(&value) => values.push(value),
                Some(_) if coordinates.kind.is_none() => return Ok(self.split_pieces(node, variable)),
                Some(_) => {
                    let beside = |is_above| Choice::Beside { variable, hole: position.clone(), is_above };
                    return Ok(node.choose([true, false].map(beside)));
                }
            }
        }
        let Some(constraint) = self.constraints.iter().position(|constraint| !constraint.is_met_by(&values)) else {
            return Ok(Visit::Solved(values));
        };
        let broken = &self.constraints[constraint];
        Ok(match broken.arguments.iter().find(|&&variable| variables[variable].kind.is_none()) {
            Some(&variable) => self.split_pieces(node, variable),
            None => {
                let count = alternatives(broken, &variables).map_or(0, |conditions| conditions.len());
                node.choose((0..count).map(|index| Choice::Alternative { constraint, index }))
            }
        })
    }

    /// Parts the first kind from the others, or else halves the pieces.
    fn split_pieces(&self, node: &Node, variable: usize) -> Visit {
        let (pieces, Range { start, end }) = (self.left(node, variable), node.pieces[variable].clone());
        assert!(pieces.len() > 1, "the relaxation of one piece is exact");
        let middle = start + pieces.iter().position(|piece| piece.kind != pieces[0].kind).unwrap_or(pieces.len() / 2);
        let child = |part| {
            let mut child = node.clone();
            child.pieces[variable] = part;
            child
        };
        Visit::Split(vec![child(start..middle), child(middle..end)])
    }

    fn relax(&self, node: &Node) -> (System, Vec<Coordinates>) {
        let mut system = System::default();
        let variables = (0..self.pieces.len()).map(|it| Coordinates::new(self.left(node, it), &mut system));
        let variables = variables.collect_vec();
        for constraint in self.constraints {
            match alternatives(constraint, &variables).as_deref() {
                Some([]) => system.require(Condition::Positive(Sum::default())),
                Some([only]) => system.require(only.clone()),
                _ => {}
            }
        }
        for choice in &node.choices {
            match choice {
                &Choice::Alternative { constraint, index } => {
                    let mut all = alternatives(&self.constraints[constraint], &variables).into_iter().flatten();
                    system.require(all.nth(index).expect("the alternatives stay as they are once the kinds are known"));
                }
                Choice::Beside { variable, hole, is_above } => {
                    let excess = variables[*variable].position.clone() - &Sum::from(hole.clone());
                    system.require(Condition::Positive(if *is_above { excess } else { -excess }));
                }
            }
        }
        (system, variables)
    }
}

impl Node {
    fn choose(&self, choices: impl IntoIterator<Item = Choice>) -> Visit {
        let child = |choice| Self { pieces: self.pieces.clone(), choices: [&self.choices[..], &[choice]].concat() };
        Visit::Split(choices.into_iter().map(child).collect())
    }
}

impl Coordinates {
    fn new(pieces: &[Piece], system: &mut System) -> Self {
        let hull = pieces[1..].iter().fold(pieces[0].clone(), Piece::hull);
        Self {
            kind: Some(hull.kind).filter(|&kind| pieces[pieces.len() - 1].kind == kind),
            position: hull.irrational.clone().map_or_else(|| system.number_in(hull.band()), Sum::from),
            tag: system.integer_between(hull.tags.start.into(), BigInt::from(hull.tags.end) - 1),
        }
    }
}

/// Conditions of which the constraint implies one, or `None` if it implies nothing. Once the kinds of its arguments are
/// known, each also implies the constraint.
fn alternatives(constraint: &Constraint, variables: &[Coordinates]) -> Option<Vec<Condition>> {
    let Constraint { predicate, holds, .. } = constraint;
    let arguments = constraint.arguments.iter().map(|&variable| &variables[variable]).collect_vec();
    let terms = predicate.factors().zip(&arguments);
    let excess = terms.fold(Sum::default(), |sum, (factor, argument)| sum.plus(&argument.position, &factor));
    let Some(kinds) = arguments.iter().map(|argument| argument.kind).collect::<Option<Vec<_>>>() else {
        return (*holds && !constraint.is_difference()).then(|| signs(predicate.comparator, true, excess));
    };
    if constraint.is_difference() {
        let differences = [excess, arguments[0].tag.clone() - &arguments[1].tag];
        let conditions = differences.into_iter().flat_map(|difference| signs(Comparator::Different, true, difference));
        return (kinds[0] == kinds[1]).then(|| conditions.collect());
    }
    match kinds[..] {
        _ if kinds.iter().all(|&kind| kind == Kind::Real) => Some(signs(predicate.comparator, *holds, excess)),
        [left, right] if predicate.is_binary() && left == right && left != Kind::Unordered => {
            Some(signs(predicate.comparator, *holds, excess))
        }
        [Kind::LocalTime, Kind::ZonedTime] | [Kind::ZonedTime, Kind::LocalTime] if predicate.is_binary() => {
            let lead =
                if matches!(predicate.comparator, Comparator::Less | Comparator::AtMost) { -excess } else { excess };
            Some(signs(Comparator::Greater, *holds, lead - &Sum::from(Surd::from(uncertainty()))))
        }
        _ => holds.then(Vec::new),
    }
}

/// The ways for `sum` to compare so with 0, or not to.
fn signs(comparator: Comparator, holds: bool, sum: Sum) -> Vec<Condition> {
    use Comparator::*;
    match (comparator, holds) {
        (Less, true) | (AtLeast, false) => vec![Condition::Positive(-sum)],
        (AtMost, true) | (Greater, false) => vec![Condition::NotNegative(-sum)],
        (Equal, true) | (Different, false) => vec![Condition::Zero(sum)],
        (Different, true) | (Equal, false) => vec![Condition::Positive(-sum.clone()), Condition::Positive(sum)],
        (AtLeast, true) | (Less, false) => vec![Condition::NotNegative(sum)],
        (Greater, true) | (AtMost, false) => vec![Condition::Positive(sum)],
    }
}
