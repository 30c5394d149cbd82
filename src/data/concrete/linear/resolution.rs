//! Inequalities over integers and reals, by conflict resolution: Fourier–Motzkin elimination that derives only the
//! inequalities that a partial solution breaks. Between integers it uses the dark shadow and the splinters of Pugh's
//! Omega test. The number of steps does not grow with the width of the ranges.

use std::collections::BTreeMap;

use arbory_automata::{Budget, Exhausted};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::sum::{Group, Inequality, Point, Sum, Unknown};
use super::{System, unit};
use crate::data::surd::Surd;

/// A point at which the inequalities hold, and the integer unknowns are integers.
pub fn solve(inequalities: &[Inequality], budget: &Budget) -> Result<Option<Point>, Exhausted> {
    let mut search = Resolution::default();
    if let Some(point) = search.run(inequalities, budget)? {
        return Ok(Some(point));
    }
    while let Some(Splinters { known, mut sum, mut count }) = search.splinters.pop() {
        while count.is_positive() {
            let inequalities = search.inequalities[..known].to_vec();
            let mut splinter = System { equations: vec![sum.clone()], inequalities, ..System::default() };
            if splinter.eliminate_equations(budget)?
                && let Some(point) = solve(&splinter.inequalities, budget)?
            {
                return Ok(Some(splinter.extend(point)));
            }
            sum = sum - &BigInt::one().into();
            count -= 1;
        }
    }
    Ok(None)
}

/// What a dark shadow left out: under the inequalities `known` before it, `sum` may be any integer from 0 below `count`.
struct Splinters {
    known: usize,
    sum: Sum,
    count: BigInt,
}

#[derive(Default)]
struct Resolution {
    inequalities: Vec<Inequality>,
    /// For each unknown, the inequalities in which it is the last.
    levels: BTreeMap<Unknown, Vec<usize>>,
    splinters: Vec<Splinters>,
}

/// What an inequality says of its last unknown, given the others.
struct Limit {
    value: Surd,
    is_strict: bool,
    inequality: usize,
}

impl Resolution {
    fn run(&mut self, inequalities: &[Inequality], budget: &Budget) -> Result<Option<Point>, Exhausted> {
        let mut point = Point::new();
        for inequality in inequalities {
            self.levels.extend(inequality.sum.terms.keys().map(|&unknown| (unknown, Vec::new())));
        }
        for inequality in inequalities {
            if self.add(inequality).is_none() && !inequality.holds_at(&point) {
                return Ok(None);
            }
        }
        let mut next = self.levels.keys().next().copied();
        while let Some(unknown) = next {
            budget.check()?;
            point.remove(&unknown);
            let (lower, upper) = self.limits(unknown, &point);
            match (choose(unknown.group, lower.as_ref(), upper.as_ref()), lower.zip(upper)) {
                (None, Some((lower, upper))) => {
                    let shadow = self.shadow(unknown, [lower.inequality, upper.inequality], &point);
                    let Some(level) = self.add(&shadow) else { return Ok(None) };
                    next = Some(level);
                }
                (value, _) => {
                    point.insert(unknown, value.unwrap_or_default());
                    next = self.levels.range(unknown..).nth(1).map(|(&unknown, _)| unknown);
                }
            }
        }
        Ok(Some(point))
    }

    /// Files an inequality under its last unknown, if it has one.
    fn add(&mut self, inequality: &Inequality) -> Option<Unknown> {
        let (last, _) = inequality.sum.last()?;
        self.levels.entry(last).or_default().push(self.inequalities.len());
        self.inequalities.push(inequality.tightened());
        Some(last)
    }

    /// The tightest from below and from above, at a point that leaves `unknown` out.
    fn limits(&self, unknown: Unknown, point: &Point) -> (Option<Limit>, Option<Limit>) {
        let (mut lower, mut upper) = (None::<Limit>, None::<Limit>);
        for &inequality in &self.levels[&unknown] {
            let &Inequality { ref sum, is_strict } = &self.inequalities[inequality];
            let factor = &sum.terms[&unknown];
            let value = &sum.at(point) * &-factor.recip();
            let tightest = if factor.is_positive() { &mut lower } else { &mut upper };
            let is_tighter = |old: &Limit| {
                let order = if factor.is_positive() { value.cmp(&old.value) } else { old.value.cmp(&value) };
                order.then(is_strict.cmp(&old.is_strict)).is_gt()
            };
            if tightest.as_ref().is_none_or(is_tighter) {
                *tightest = Some(Limit { value, is_strict, inequality });
            }
        }
        (lower, upper)
    }

    /// For two limits that leave `unknown` no value, an inequality without it that `point` breaks.
    fn shadow(&mut self, unknown: Unknown, limits: [usize; 2], point: &Point) -> Inequality {
        let [mut light, mut heavy] =
            limits.map(|index| &self.inequalities[index]).map(|it| (it, it.sum.terms[&unknown].abs()));
        if light.1 > heavy.1 {
            std::mem::swap(&mut light, &mut heavy);
        }
        let ((light, less), (heavy, more)) = (light, heavy);
        let sum = light.sum.times(&more).plus(&heavy.sum, &less);
        let real = Inequality { sum, is_strict: light.is_strict || heavy.is_strict };
        if !real.holds_at(point) {
            return real;
        }
        let gap = (less - BigRational::one()) * (&more - BigRational::one());
        let count = (&gap / more).ceil().to_integer();
        self.splinters.push(Splinters { known: self.inequalities.len(), sum: light.sum.clone(), count });
        Inequality { sum: real.sum - &Surd::from(gap).into(), is_strict: false }
    }
}

/// A simple value within the limits. A dense unknown touches them only if it must.
fn choose(group: Group, lower: Option<&Limit>, upper: Option<&Limit>) -> Option<Surd> {
    let nearest_to_zero = |least: Option<BigInt>, most: Option<BigInt>| {
        let nearest =
            most.into_iter().fold(least.iter().fold(BigInt::ZERO, |it, least| it.max(least.clone())), Ord::min);
        least.is_none_or(|least| least <= nearest).then_some(nearest)
    };
    if group == Group::Integers {
        return nearest_to_zero(lower.map(|it| it.value.ceil()), upper.map(|it| it.value.floor())).map(Surd::from);
    }
    if let Some((lower, upper)) = lower.zip(upper).filter(|(lower, upper)| lower.value >= upper.value) {
        return (lower.value == upper.value && !lower.is_strict && !upper.is_strict).then(|| lower.value.clone());
    }
    (0..u32::MAX).map(unit).find_map(|unit| {
        let units = |limit: &Limit| &limit.value * &unit.recip();
        let nearest = nearest_to_zero(lower.map(|it| units(it).floor() + 1), upper.map(|it| units(it).ceil() - 1))?;
        Some((unit * nearest).into())
    })
}
