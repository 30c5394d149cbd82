//! Which variables of a solution can move through endlessly many values, while the others stay.
//!
//! A number or a time moves far out along a ray, or by ever smaller amounts where its range is dense. The directions
//! that keep all constraints form a cone, which is again a conjunction of comparisons.

use arbory_automata::{Budget, Exhausted};
use itertools::Itertools;
use num_rational::BigRational;

use super::piece::{Kind, Piece, UNORDERED, charted, coordinates};
use super::{Comparisons, Conjunction, Constraint, Relation, Theory};
use crate::data::number::Scale;
use crate::data::surd::Surd;
use crate::data::{Value, ValueSet};
use crate::logic::vocabulary::OWL;
use crate::logic::{Comparator, Facet};

/// Whether a variable may go down, and up.
type Leeway = [bool; 2];

/// No constraint may say that two variables are the same.
pub fn endless(conjunction: &Conjunction, solution: &[Value], budget: &Budget) -> Result<Vec<bool>, Exhausted> {
    let Conjunction { ranges, constraints } = conjunction;
    let places = ranges.iter().zip(solution).map(|(range, value)| Place::new(range, value)).collect_vec();
    let binding = constraints.iter().filter_map(|constraint| on_directions(constraint, solution)).collect_vec();

    let far = places.iter().map(|place| place.as_ref().map_or([false; 2], |place| place.tails(place.scale)));
    let far = movable(far.collect(), binding.iter().map(|(constraint, _)| constraint), budget)?;
    let near = places.iter().zip(&far).map(|(place, &is_far)| match place {
        Some(place) if is_far => [place.tails(place.scale) == place.tails(place.finer()); 2],
        Some(place) => place.sides(),
        None => [false; 2],
    });
    let tight = binding.iter().filter(|(_, is_tight)| *is_tight).map(|(constraint, _)| constraint);
    let near = movable(near.collect(), tight, budget)?;

    // Other values may jump, where that leaves each constraint as it is.
    let jumps = |variable: usize| {
        let is_compared = constraints.iter().any(|it| !it.is_difference() && it.arguments.contains(&variable));
        let is_unordered = UNORDERED.contains(&solution[variable]);
        !is_compared && ranges[variable].size().is_none()
            || is_unordered && ranges[variable].intersection(&UNORDERED).size().is_none()
    };
    Ok((0..ranges.len()).map(|variable| far[variable] || near[variable] || jumps(variable)).collect())
}

/// A number or a time, and the pieces of its range that have its kind. Single holes in them stop no movement.
struct Place {
    position: Surd,
    scale: Scale,
    pieces: Vec<Piece>,
}

impl Place {
    fn new(range: &ValueSet, value: &Value) -> Option<Self> {
        let (kind, position) = position_of(value)?;
        let scale = if position.is_rational() { Scale::of(&position.rational) } else { Scale::Irrational };
        let pieces = charted(&range.chart).into_iter().filter(|piece| piece.kind == kind).collect();
        Some(Self { position, scale, pieces })
    }

    /// The scale after a very small decimal is added.
    fn finer(&self) -> Scale {
        self.scale.max(Scale::Digits(u32::MAX))
    }

    fn pieces_at(&self, scale: Scale) -> impl Iterator<Item = &Piece> {
        self.pieces.iter().filter(move |piece| piece.coarsest <= scale && piece.too_fine.is_none_or(|it| scale < it))
    }

    fn tails(&self, scale: Scale) -> Leeway {
        [self.pieces_at(scale).any(|piece| piece.from.is_none()), self.pieces_at(scale).any(|piece| piece.to.is_none())]
    }

    fn sides(&self) -> Leeway {
        let order = |at: &BigRational| Surd::from(at.clone()).cmp(&self.position);
        self.pieces_at(self.finer()).fold([false; 2], |[down, up], piece| {
            let from = piece.from.as_ref().map_or(std::cmp::Ordering::Less, |cut| order(&cut.at));
            let to = piece.to.as_ref().map_or(std::cmp::Ordering::Greater, |cut| order(&cut.at));
            [down || from.is_lt() && to.is_ge(), up || from.is_le() && to.is_gt()]
        })
    }
}

fn position_of(value: &Value) -> Option<(Kind, Surd)> {
    match value {
        Value::Irrational(number) => Some((Kind::Real, (**number).clone())),
        Value::Float(_) => None,
        _ => coordinates(value).map(|(kind, position, _)| (kind, position)),
    }
}

/// What a constraint asks of a direction, if anything, and whether the solution has no slack in it.
fn on_directions(constraint: &Constraint, solution: &[Value]) -> Option<(Constraint, bool)> {
    use Comparator::*;
    let Constraint { predicate, arguments, holds } = constraint;
    let values = arguments.iter().map(|&variable| &solution[variable]).collect_vec();
    let kinds: Vec<_> = values.iter().map(|value| position_of(value).map(|(kind, _)| kind)).collect::<Option<_>>()?;
    let are_times = predicate.is_binary() && !kinds.contains(&Kind::Real);
    if constraint.is_difference() || !are_times && kinds.iter().any(|&kind| kind != Kind::Real) {
        return None;
    }
    let comparator = match (predicate.comparator, holds) {
        (Less | AtMost, true) | (AtLeast | Greater, false) => AtMost,
        (AtLeast | Greater, true) | (Less | AtMost, false) => AtLeast,
        (Equal, true) | (Different, false) => Equal,
        (Different, true) | (Equal, false) => return None,
    };
    let with = |comparator| Relation { comparator, ..predicate.clone() };
    // The bound between a time with an offset and one without lies elsewhere, so it is taken to be reached.
    let is_tight = !kinds.iter().all_equal() || with(AtMost).holds_of(&values) && with(AtLeast).holds_of(&values);
    Some((Constraint { predicate: with(comparator), arguments: arguments.clone(), holds: true }, is_tight))
}

/// The variables that some direction moves. A sum of directions moves them all at once.
fn movable<'c>(
    leeways: Vec<Leeway>,
    constraints: impl Iterator<Item = &'c Constraint>,
    budget: &Budget,
) -> Result<Vec<bool>, Exhausted> {
    let zero = Value::Number(BigRational::default());
    let range = |&[down, up]: &Leeway| {
        let bounds = [(down, Facet::MinInclusive), (up, Facet::MaxInclusive)].into_iter();
        let bounds = bounds.filter(|&(is_open, _)| !is_open).map(|(_, facet)| (facet, zero.clone())).collect_vec();
        ValueSet::restricted(&format!("{OWL}rational"), &bounds).expect("numbers have bounds")
    };
    let cone = Conjunction { ranges: leeways.iter().map(range).collect(), constraints: constraints.cloned().collect() };
    let mut moves = vec![false; leeways.len()];
    for variable in (0..leeways.len()).filter(|&variable| leeways[variable] != [false; 2]) {
        if !moves[variable] {
            let mut moving = cone.clone();
            moving.ranges[variable] = cone.ranges[variable].without([zero.clone()]);
            for (moves, step) in moves.iter_mut().zip(Comparisons.solve(&moving, budget)?.unwrap_or_default()) {
                *moves |= step != zero;
            }
        }
    }
    Ok(moves)
}
