//! Concrete domains that a user of the library supplies.

use std::fmt;
use std::sync::Arc;

use arbory_automata::{Budget, Exhausted};

use crate::data::{self, Conjunction, Domain, Sign, Theory};
use crate::logic::{Comparator, Literal};

/// A meaning for the comparisons in `holds(…)`, with a decision procedure for conjunctions of them.
///
/// Between two plain terms, `=` and `!=` must mean identity. Any other comparison may mean anything that depends on the
/// values alone. The reasoner's answers are as right as those of [`Self::solve`].
///
/// ```
/// use arbory::{Comparator, ConcreteDomain, Input, Loader, Problem, Solution, Verdict};
///
/// /// Reads `a <= b` as "a is a prefix of b", where both are known.
/// struct Prefixes;
///
/// impl ConcreteDomain for Prefixes {
///     fn solve(&self, problem: &Problem<'_>) -> Solution {
///         let only = |variable| <[_; 1]>::try_from(problem.values(variable, 2)).ok().map(|[value]| value);
///         let Some(values) = (0..problem.variables()).map(only).collect::<Option<Vec<_>>>() else {
///             return Solution::Unknown;
///         };
///         for constraint in problem.constraints() {
///             let ([left], Comparator::AtMost, [right]) =
///                 (&constraint.left[..], constraint.comparator, &constraint.right[..])
///             else {
///                 return Solution::Unknown;
///             };
///             let texts = values[left.variable].as_str().zip(values[right.variable].as_str());
///             if texts.is_some_and(|(prefix, whole)| whole.starts_with(prefix)) != constraint.holds {
///                 return Solution::None;
///             }
///         }
///         Solution::Values(values)
///     }
/// }
///
/// let kb = r#"
///     Functional area
///     Functional phone
///     holds(area <= phone)(ann), area(ann, "030"), phone(ann, "089 1234")
/// "#;
/// let mut reasoner = Loader::new().input(Input::text("kb", kb)).concrete_domain(Prefixes).load()?;
/// assert_eq!(reasoner.check()?, Verdict::No);
/// # Ok::<(), arbory::Error>(())
/// ```
pub trait ConcreteDomain: Send + Sync + 'static {
    /// Looks for a value of each variable, within its range, such that all constraints are met.
    fn solve(&self, problem: &Problem<'_>) -> Solution;
}

/// What a [`ConcreteDomain`] finds.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Solution {
    /// The value of each variable, in order.
    Values(Vec<Value>),
    /// There is no solution.
    None,
    /// The domain cannot tell. A question that depends on it is left open.
    Unknown,
}

/// Variables, numbered from 0, each with a range of values, and constraints on them. A constant is a variable whose
/// range has one value. A range may be infinite, and may span datatypes.
#[derive(Debug)]
pub struct Problem<'a> {
    conjunction: &'a Conjunction,
    budget: &'a Budget,
}

/// A comparison of two sums, or its negation.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Constraint {
    /// The terms before the comparator.
    pub left: Vec<Summand>,
    /// How the sides are compared.
    pub comparator: Comparator,
    /// The terms after the comparator.
    pub right: Vec<Summand>,
    /// Whether the comparison must be true, or else false.
    pub holds: bool,
}

/// A term of a sum.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Summand {
    /// The number of its variable.
    pub variable: usize,
    /// Whether a minus stands before it.
    pub is_negated: bool,
}

/// A data value. Literals that OWL 2 takes to be identical give equal values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value(data::Value);

impl Problem<'_> {
    /// How many variables there are.
    pub fn variables(&self) -> usize {
        self.conjunction.ranges.len()
    }

    /// Whether `value` is in the range of a variable.
    pub fn allows(&self, variable: usize, value: &Value) -> bool {
        self.conjunction.ranges.get(variable).is_some_and(|range| range.contains(&value.0))
    }

    /// `limit` values in the range of a variable, or all if there are fewer. Strings and binary data of more than 2²⁰
    /// characters or octets may be left out.
    pub fn values(&self, variable: usize, limit: usize) -> Vec<Value> {
        self.conjunction.ranges.get(variable).iter().flat_map(|range| range.values(limit)).map(Value).collect()
    }

    /// All that a solution must meet.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> {
        self.conjunction.constraints.iter().map(|data::Constraint { predicate, arguments, holds }| {
            let summand = |(&variable, &sign)| Summand { variable, is_negated: sign == Sign::Minus };
            let mut left: Vec<_> =
                arguments.iter().zip(predicate.left.iter().chain(&predicate.right)).map(summand).collect();
            let right = left.split_off(predicate.left.len());
            Constraint { left, comparator: predicate.comparator, right, holds: *holds }
        })
    }

    /// Whether a limit has been reached. A long search should then give [`Solution::Unknown`].
    pub fn is_cancelled(&self) -> bool {
        self.budget.check().is_err()
    }
}

impl Value {
    /// The value of a literal, given the full IRI of its datatype. `None` if it is ill-formed or opaque.
    pub fn parse(text: &str, datatype: &str) -> Option<Self> {
        data::value(Literal { text, datatype, language: None }).ok()?.map(Self)
    }

    /// The text, if this is an `xsd:string`.
    pub fn as_str(&self) -> Option<&str> {
        match &self.0 {
            data::Value::Text { text, language } if language.is_empty() => Some(text),
            _ => None,
        }
    }

    /// The number, if this is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        match &self.0 {
            data::Value::Number(number) if number.is_integer() => number.to_integer().try_into().ok(),
            _ => None,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

struct Supplied<D>(D);

pub(super) fn domain(supplied: impl ConcreteDomain) -> Domain {
    Domain(Arc::new(Supplied(supplied)))
}

/// Identity means the same in every domain. So the built-in one decides it alone, and a solution is checked against it.
impl<D: ConcreteDomain> Theory for Supplied<D> {
    fn solve(&self, conjunction: &Conjunction, budget: &Budget) -> Result<Option<Vec<data::Value>>, Exhausted> {
        let Conjunction { ranges, constraints } = conjunction;
        let mut identities = constraints.iter().filter(|constraint| constraint.predicate.identity().is_some());
        if identities.clone().count() == constraints.len() {
            return Domain::default().solve(conjunction, budget);
        }
        let solution = self.0.solve(&Problem { conjunction, budget });
        budget.check()?;
        let values: Vec<_> = match solution {
            Solution::Values(values) => values.into_iter().map(|value| value.0).collect(),
            Solution::None => return Ok(None),
            Solution::Unknown => return Err(Exhausted::Undecided),
        };
        let fits = values.len() == ranges.len() && ranges.iter().zip(&values).all(|(range, it)| range.contains(it));
        if fits && identities.all(|identity| identity.is_met_by(&values)) {
            Ok(Some(values))
        } else {
            Err(Exhausted::Undecided)
        }
    }
}
