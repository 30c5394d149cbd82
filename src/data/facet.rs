//! The values that meet a facet.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::automaton::Automaton;
use super::chart::Chart;
use super::datatype::{Datatype, Syntax, coarser_than};
use super::float::{Float, Precision};
use super::language::MAX_SPELLED;
use super::lexical::{MAX_DIGITS, decimal};
use super::number::{Cut, Line, Scale, power_of_ten};
use super::pattern;
use super::steps::Steps;
use super::time::{DateTime, uncertainty};
use super::value::Value;
use super::words::{Texts, Words};
use crate::logic::Facet;

/// The chart is right on the values of `datatype`, and may hold others.
pub fn chart(datatype: &Datatype, facet: Facet, value: &Value) -> Result<Chart<bool>, String> {
    use Facet::*;
    use Syntax::*;
    let is_bound = matches!(facet, MinInclusive | MinExclusive | MaxInclusive | MaxExclusive);
    let bound = Bound {
        is_lower: matches!(facet, MinInclusive | MinExclusive),
        is_strict: matches!(facet, MinExclusive | MaxExclusive),
    };
    let chart = match (datatype.syntax, facet) {
        (Real | Rational | Decimal | Integer, _) if is_bound => exact(value).map(|number| bound.numbers(number)),
        (Float(precision), _) if is_bound => rounded(precision, value).map(|float| bound.floats(float)),
        (DateTime, _) if is_bound => time(value).map(|time| bound.times(time)),
        (Decimal | Integer, FractionDigits) => {
            count(value, MAX_DIGITS as u64).map(|digits| coarser_than(Some(Scale::Digits(digits as u32 + 1))))
        }
        (Decimal | Integer, TotalDigits) => count(value, MAX_DIGITS as u64).map(|digits| total_digits(digits as u32)),
        (String | Tagged | Uri | Hex | Base64, Length | MinLength | MaxLength) => lengths(facet, value).map(words),
        (String | Tagged | Uri, Pattern) => string(value).and_then(pattern::compile).map(Words::of).map(words),
        (Tagged, LangRange) => string(value)
            .and_then(pattern::language_range)
            .map(|tags| Chart { texts: Texts::product(&tags, &Words::constant(true)), ..Chart::constant(false) }),
        _ => return Err(format!("{} has no facet {}", datatype.name, name(facet))),
    };
    chart.map_err(|fault| format!("in {} of {}, {fault}", name(facet), datatype.name))
}

fn name(facet: Facet) -> &'static str {
    match facet {
        Facet::MinInclusive => "xsd:minInclusive",
        Facet::MinExclusive => "xsd:minExclusive",
        Facet::MaxInclusive => "xsd:maxInclusive",
        Facet::MaxExclusive => "xsd:maxExclusive",
        Facet::Length => "xsd:length",
        Facet::MinLength => "xsd:minLength",
        Facet::MaxLength => "xsd:maxLength",
        Facet::Pattern => "xsd:pattern",
        Facet::LangRange => "rdf:langRange",
        Facet::TotalDigits => "xsd:totalDigits",
        Facet::FractionDigits => "xsd:fractionDigits",
    }
}

/// A floating-point bound on exact numbers is the decimal that it is written as.
fn exact(value: &Value) -> Result<BigRational, String> {
    let number = match value {
        Value::Number(number) => Some(number.clone()),
        Value::Float(float) => decimal(&float.digits()),
        _ => None,
    };
    number.ok_or_else(|| "expected a finite number".to_owned())
}

/// Any number can bound floating-point values. It is rounded as if it had been written in their datatype.
fn rounded(precision: Precision, value: &Value) -> Result<Float, String> {
    let number = match value {
        Value::Float(float) if float.precision == precision => return Ok(*float),
        Value::Float(float) => float.digits().parse().ok(),
        Value::Number(number) => number.to_f64(),
        _ => None,
    };
    number.map(|number| Float::new(precision, number)).ok_or_else(|| "expected a number".to_owned())
}

fn time(value: &Value) -> Result<&DateTime, String> {
    match value {
        Value::DateTime(time) => Ok(time),
        _ => Err("expected an xsd:dateTime".to_owned()),
    }
}

fn string(value: &Value) -> Result<&str, String> {
    match value {
        Value::Text { text, language } if language.is_empty() => Ok(text),
        _ => Err("expected a string with no language".to_owned()),
    }
}

fn count(value: &Value, most: u64) -> Result<u64, String> {
    let count = match value {
        Value::Number(number) if number.is_integer() => number.to_u64(),
        _ => None,
    };
    count.filter(|&count| count <= most).ok_or_else(|| format!("expected an integer from 0 to {most}"))
}

fn lengths(facet: Facet, value: &Value) -> Result<Words<bool>, String> {
    let length = count(value, if facet == Facet::MaxLength { i64::MAX as u64 } else { MAX_SPELLED })?;
    let shortest = if facet == Facet::MaxLength { 0 } else { length };
    Ok(Words::of_lengths(shortest, (facet != Facet::MinLength).then_some(length + 1)))
}

fn words(words: Words<bool>) -> Chart<bool> {
    let texts = Automaton::constant(words.clone());
    Chart { texts, uris: words.clone(), hex: words.clone(), base64: words, ..Chart::constant(false) }
}

/// Each digit after the point leaves one fewer before it.
fn total_digits(digits: u32) -> Chart<bool> {
    let line = |after: u32| match digits.checked_sub(after).map(power_of_ten) {
        Some(limit) => Line::between(Some(Cut::above((-&limit).into())), Some(Cut::below(limit.into()))),
        None => Line::constant(false),
    };
    let numbers = Steps::new(line(0), (1..=digits + 1).map(|after| (Scale::Digits(after), line(after))));
    Chart { numbers, ..Chart::constant(false) }
}

/// One side of a limit.
#[derive(Clone, Copy)]
struct Bound {
    is_lower: bool,
    is_strict: bool,
}

impl Bound {
    fn line(self, at: BigRational) -> Line<bool> {
        Line::new(!self.is_lower, [(Cut { at, is_above: self.is_lower == self.is_strict }, self.is_lower)])
    }

    fn numbers(self, limit: BigRational) -> Chart<bool> {
        Chart { numbers: Steps::constant(self.line(limit)), ..Chart::constant(false) }
    }

    /// NaN meets no bound, and nothing meets a bound of NaN.
    fn floats(self, limit: Float) -> Chart<bool> {
        let mut chart = Chart::constant(false);
        if !limit.is_nan() {
            let (all, level) = (limit.precision.ordered(), limit.level());
            let edge = if self.is_lower == self.is_strict { level.end } else { level.start };
            let ranks = if self.is_lower { edge..all.end } else { all.start..edge };
            chart.floats[limit.precision as usize] = Steps::between(Some(ranks.start), Some(ranks.end));
        }
        chart
    }

    /// A time with an offset is never level with one without.
    fn times(self, limit: &DateTime) -> Chart<bool> {
        let margin = if self.is_lower { uncertainty() } else { -uncertainty() };
        let times = [false, true].map(|has_offset| match has_offset == limit.offset.is_some() {
            true => self.line(limit.seconds.clone()),
            false => Self { is_strict: true, ..self }.line(&limit.seconds + &margin),
        });
        Chart { times, ..Chart::constant(false) }
    }
}
