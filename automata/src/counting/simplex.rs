//! The simplex method on bounded variables, as in Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)".
//! Bland's rule keeps it from cycling. The tableau has one denominator, so pivots divide exactly and need no gcd.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Bound;
use crate::{Budget, Exhausted};

const CELLS_IN_A_POLL: usize = 64;

/// The number of one kind, or the sum in one bound. Those that [`Tableau::new`] is given come first, kinds before sums.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Variable(pub(super) usize);

#[derive(Clone, Debug)]
pub struct Interval {
    pub least: BigInt,
    pub most: Option<BigInt>,
}

impl Interval {
    pub fn point(value: BigInt) -> Self {
        Self { least: value.clone(), most: Some(value) }
    }

    pub fn is_point(&self) -> bool {
        self.most.as_ref() == Some(&self.least)
    }

    fn end(&self, direction: Direction) -> Option<&BigInt> {
        match direction {
            Direction::Down => Some(&self.least),
            Direction::Up => self.most.as_ref(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Down,
    Up,
}

impl Direction {
    fn reversed(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }

    /// Which way a multiple by `factor` goes. It stays if that is 0.
    fn times(self, factor: &BigInt) -> Option<Self> {
        (!factor.is_zero()).then(|| if factor.is_positive() { self } else { self.reversed() })
    }
}

/// `denominator · basic = Σ coefficient · column`
struct Row {
    basic: Variable,
    coefficients: Vec<BigInt>,
}

/// A variable outside the basis. Its value is an end of its interval.
struct Column {
    variable: Variable,
    value: BigInt,
}

pub struct Tableau {
    intervals: Vec<Interval>,
    rows: Vec<Row>,
    columns: Vec<Column>,
    /// Positive.
    denominator: BigInt,
}

impl Tableau {
    pub fn new<'a>(kinds: usize, bounds: impl IntoIterator<Item = &'a Bound>) -> Self {
        let mut intervals = vec![Interval { least: BigInt::ZERO, most: None }; kinds];
        let columns = (0..kinds).map(|kind| Column { variable: Variable(kind), value: BigInt::ZERO }).collect();
        let mut rows = Vec::new();
        for bound in bounds {
            let mut coefficients = vec![BigInt::ZERO; kinds];
            bound.kinds.iter().for_each(|&kind| coefficients[kind].set_one());
            rows.push(Row { basic: Variable(intervals.len()), coefficients });
            intervals.push(Interval { least: bound.least.into(), most: bound.most.map(BigInt::from) });
        }
        Self { intervals, rows, columns, denominator: BigInt::one() }
    }

    /// A new kind, which adds so many times its number to each of these sums.
    pub fn add_kind(&mut self, shares: &[(Variable, BigInt)]) -> Variable {
        let column_of = |sum| self.columns.iter().position(|column| column.variable == sum);
        let shares: Vec<_> = shares.iter().map(|(sum, factor)| (*sum, column_of(*sum), factor)).collect();
        for row in &mut self.rows {
            let terms = shares.iter().map(|&(sum, column, factor)| match column {
                Some(column) => -factor * &row.coefficients[column],
                None if sum == row.basic => factor * &self.denominator,
                None => BigInt::ZERO,
            });
            row.coefficients.push(terms.sum());
        }
        let variable = self.add_variable();
        self.columns.push(Column { variable, value: BigInt::ZERO });
        variable
    }

    /// A new sum of multiples of variables, which must not be negative.
    pub fn add_sum(&mut self, terms: &[(Variable, BigInt)]) -> Variable {
        let mut coefficients = vec![BigInt::ZERO; self.columns.len()];
        for (variable, factor) in terms {
            coefficients.iter_mut().zip(self.coefficients(*variable)).for_each(|(sum, term)| *sum += term * factor);
        }
        let basic = self.add_variable();
        self.rows.push(Row { basic, coefficients });
        basic
    }

    fn add_variable(&mut self) -> Variable {
        self.intervals.push(Interval { least: BigInt::ZERO, most: None });
        Variable(self.intervals.len() - 1)
    }

    /// The value of each variable at this vertex, times the denominator.
    pub fn scaled_point(&self) -> Vec<BigInt> {
        let mut values = vec![BigInt::ZERO; self.intervals.len()];
        self.rows.iter().for_each(|row| values[row.basic.0] = self.numerator(&row.coefficients));
        self.columns.iter().for_each(|column| values[column.variable.0] = &column.value * &self.denominator);
        values
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.intervals.len()).map(Variable)
    }

    pub fn is_fixed(&self, variable: Variable) -> bool {
        self.intervals[variable.0].is_point()
    }

    /// Gives `variable` a new interval, and returns its old one.
    pub fn confine(&mut self, variable: Variable, interval: Interval) -> Interval {
        if let Some(column) = self.columns.iter_mut().find(|column| column.variable == variable) {
            column.value.clone_from(&interval.least);
        }
        std::mem::replace(&mut self.intervals[variable.0], interval)
    }

    /// Moves to a vertex that lies in all the intervals. If there is none, it returns a weight for each bound; they are
    /// a Farkas certificate unless a variable has been confined.
    pub fn refute(&mut self, budget: &Budget) -> Result<Option<Vec<BigInt>>, Exhausted> {
        let Some(mut weights) = self.conflict(budget)? else { return Ok(None) };
        // That a sum is at least 0 follows from the kinds alone, and it would rule out new kinds for no reason.
        for (weight, interval) in weights.iter_mut().zip(&self.intervals) {
            if weight.is_positive() && interval.least.is_zero() {
                weight.set_zero();
            }
        }
        Ok(Some(weights.split_off(self.columns.len())))
    }

    /// The same, with a weight for every variable. The weighted variables always sum to 0, while the ends of their
    /// intervals do not let them.
    pub fn conflict(&mut self, budget: &Budget) -> Result<Option<Vec<BigInt>>, Exhausted> {
        loop {
            budget.spend(1 + self.rows.len() * self.columns.len() / CELLS_IN_A_POLL)?;
            let violations = (0..self.rows.len()).filter_map(|row| Some((row, self.violation(&self.rows[row])?)));
            let Some((row, (direction, end))) = violations.min_by_key(|&(row, _)| self.rows[row].basic) else {
                return Ok(None);
            };
            match self.entering(&self.rows[row].coefficients, direction) {
                Some((column, _)) => self.pivot(row, column, end.clone()),
                None => return Ok(Some(self.weights(&self.rows[row], direction))),
            }
        }
    }

    /// From a feasible vertex, moves `variable` as far as it goes, and returns its value there unless it has no limit.
    pub fn extreme(
        &mut self,
        variable: Variable,
        direction: Direction,
        budget: &Budget,
    ) -> Result<Option<BigRational>, Exhausted> {
        loop {
            budget.check()?;
            let objective = self.coefficients(variable);
            let Some((column, way)) = self.entering(&objective, direction) else {
                return Ok(Some(BigRational::new(self.numerator(&objective), self.denominator.clone())));
            };
            if !self.advance(column, way) {
                return Ok(None);
            }
        }
    }

    /// The numbers of the kinds at this vertex, if all are integers.
    pub fn integer_point(&self) -> Option<Vec<BigInt>> {
        let mut values = vec![BigInt::ZERO; self.intervals.len()];
        for row in &self.rows {
            let (quotient, remainder) = self.numerator(&row.coefficients).div_rem(&self.denominator);
            values[row.basic.0] = remainder.is_zero().then_some(quotient)?;
        }
        self.columns.iter().for_each(|column| values[column.variable.0].clone_from(&column.value));
        values.truncate(self.columns.len());
        Some(values)
    }

    /// The variables whose values are fractions, and those whose steps change them by fractions.
    pub fn fractions(&self) -> (Vec<Variable>, Vec<Variable>) {
        let is_fraction = |numerator: &BigInt| !numerator.is_multiple_of(&self.denominator);
        let rows: Vec<_> = self.rows.iter().filter(|row| is_fraction(&self.numerator(&row.coefficients))).collect();
        let causes = (0..self.columns.len()).filter(|&at| rows.iter().any(|row| is_fraction(&row.coefficients[at])));
        (rows.iter().map(|row| row.basic).collect(), causes.map(|column| self.columns[column].variable).collect())
    }

    /// The rows as equations over the variables that are not fixed: in each, the coefficients and then the constant.
    pub fn equations(&self) -> Vec<Vec<BigInt>> {
        let equation = |row: &Row| {
            let mut terms = vec![BigInt::ZERO; self.intervals.len()];
            terms[row.basic.0] = -&self.denominator;
            for (column, coefficient) in self.columns.iter().zip(&row.coefficients) {
                terms[column.variable.0].clone_from(coefficient);
            }
            let (mut free, mut constant) = (Vec::new(), BigInt::ZERO);
            for (coefficient, interval) in terms.into_iter().zip(&self.intervals) {
                if interval.is_point() {
                    constant += coefficient * &interval.least;
                } else {
                    free.push(coefficient);
                }
            }
            free.push(constant);
            free
        };
        self.rows.iter().map(equation).collect()
    }

    /// `variable` in terms of the columns, times the denominator.
    fn coefficients(&self, variable: Variable) -> Vec<BigInt> {
        let unit = |column: &Column| if column.variable == variable { self.denominator.clone() } else { BigInt::ZERO };
        match self.rows.iter().find(|row| row.basic == variable) {
            Some(row) => row.coefficients.clone(),
            None => self.columns.iter().map(unit).collect(),
        }
    }

    fn numerator(&self, coefficients: &[BigInt]) -> BigInt {
        let terms = coefficients
            .iter()
            .zip(&self.columns)
            .filter(|(factor, column)| !factor.is_zero() && !column.value.is_zero());
        terms.map(|(coefficient, column)| coefficient * &column.value).sum()
    }

    /// The way that the basic variable must go to get into its interval, and the end that it would meet.
    fn violation(&self, row: &Row) -> Option<(Direction, &BigInt)> {
        let Interval { least, most } = &self.intervals[row.basic.0];
        let numerator = self.numerator(&row.coefficients);
        if numerator < least * &self.denominator {
            return Some((Direction::Up, least));
        }
        most.as_ref().filter(|&most| numerator > most * &self.denominator).map(|most| (Direction::Down, most))
    }

    /// The column of the first variable that can move the sum in `direction`, and the way that it must go itself.
    fn entering(&self, coefficients: &[BigInt], direction: Direction) -> Option<(usize, Direction)> {
        let ways = coefficients.iter().enumerate().filter_map(|(at, factor)| Some((at, direction.times(factor)?)));
        let can_go = |column: &Column, way| self.intervals[column.variable.0].end(way) != Some(&column.value);
        ways.filter(|&(at, way)| can_go(&self.columns[at], way)).min_by_key(|&(at, _)| self.columns[at].variable)
    }

    /// Moves a column until some variable meets an end of its interval, and tells whether any does.
    fn advance(&mut self, column: usize, way: Direction) -> bool {
        let Column { variable, value } = &self.columns[column];
        let own_end = self.intervals[variable.0].end(way);
        let own_stop = own_end.map(|end| (BigRational::from((end - value).abs()), *variable, None, end));
        let row_stops = self.rows.iter().enumerate().filter_map(|(index, row)| {
            let rate = &row.coefficients[column];
            let end = self.intervals[row.basic.0].end(way.times(rate)?)?;
            let gap = end * &self.denominator - self.numerator(&row.coefficients);
            Some((BigRational::new_raw(gap.abs(), rate.abs()), row.basic, Some(index), end))
        });
        let Some((_, _, row, end)) = row_stops.chain(own_stop).min() else { return false };
        match row {
            Some(row) => self.pivot(row, column, end.clone()),
            None => self.columns[column].value = end.clone(),
        }
        true
    }

    /// Exchanges the variables of a row and a column. The one that leaves the basis takes `value`.
    fn pivot(&mut self, row: usize, column: usize, value: BigInt) {
        let mut solved = std::mem::take(&mut self.rows[row].coefficients);
        let mut pivot = std::mem::replace(&mut solved[column], -&self.denominator);
        if pivot.is_positive() {
            solved.iter_mut().for_each(|coefficient| *coefficient = -std::mem::take(coefficient));
        } else {
            pivot = -pivot;
        }
        let keeps_scale = pivot == self.denominator;
        for other in self.rows.iter_mut().filter(|other| !other.coefficients.is_empty()) {
            let factor = std::mem::take(&mut other.coefficients[column]);
            for (coefficient, substitute) in other.coefficients.iter_mut().zip(&solved) {
                let gains = !factor.is_zero() && !substitute.is_zero();
                if gains || !(keeps_scale || coefficient.is_zero()) {
                    *coefficient = combine([coefficient, &pivot, &factor, substitute, &self.denominator]);
                }
            }
        }
        let leaving = Column { variable: self.rows[row].basic, value };
        let basic = std::mem::replace(&mut self.columns[column], leaving).variable;
        self.rows[row] = Row { basic, coefficients: solved };
        self.denominator = pivot;
    }

    /// Reads the certificate off a row whose basic variable must go in `direction` and cannot.
    fn weights(&self, row: &Row, direction: Direction) -> Vec<BigInt> {
        let sign = if direction == Direction::Up { 1 } else { -1 };
        let mut weights = vec![BigInt::ZERO; self.intervals.len()];
        weights[row.basic.0] = &self.denominator * sign;
        for (column, coefficient) in self.columns.iter().zip(&row.coefficients) {
            weights[column.variable.0] = coefficient * -sign;
        }
        weights
    }
}

/// `(a·b + c·d) / e`. The numbers nearly always fit a machine word.
fn combine([a, b, c, d, e]: [&BigInt; 5]) -> BigInt {
    let small = |number: &BigInt| number.to_i32().filter(|&it| it > i32::MIN).map(i64::from);
    match (small(a), small(b), small(c), small(d), small(e)) {
        (Some(a), Some(b), Some(c), Some(d), Some(1)) => (a * b + c * d).into(),
        (Some(a), Some(b), Some(c), Some(d), Some(e)) => ((a * b + c * d) / e).into(),
        _ => (a * b + c * d) / e,
    }
}
