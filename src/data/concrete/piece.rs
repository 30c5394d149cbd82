//! Values as coordinates, and a range as a list of boxes of them.
//!
//! A value has a kind, a position by which it is ordered, and a tag that tells level values apart: the offset of a time
//! or the sign of a float.

use std::ops::Range;
use std::sync::LazyLock;

use arbory_automata::Exhausted;
use indexmap::IndexSet;
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use crate::data::chart::Chart;
use crate::data::float::{Float, Precision};
use crate::data::number::{Band, Cut, Scale};
use crate::data::size::Size;
use crate::data::steps::Steps;
use crate::data::surd::Surd;
use crate::data::time::{DateTime, OFFSETS};
use crate::data::{Value, ValueSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Kind {
    Real,
    Float(Precision),
    LocalTime,
    ZonedTime,
    /// Its position is its place in the [`Catalogue`].
    Unordered,
}

pub static UNORDERED: LazyLock<ValueSet> = LazyLock::new(|| {
    let Chart { numbers, times, .. } = Chart::constant(false);
    let floats = Precision::BOTH.map(|precision| Steps::between(Some(precision.ordered().end), None));
    ValueSet::charted(Chart { numbers, times, floats, ..Chart::constant(true) })
});

/// The first values of a set. To need one that is too long to spell out is to run out of memory.
pub fn first_values(set: &ValueSet, limit: usize) -> Result<Vec<Value>, Exhausted> {
    let values = set.values(limit);
    if values.len() == limit || set.size() == Some(values.len() as u64) { Ok(values) } else { Err(Exhausted::Memory) }
}

/// The values with a position in a [`Band`], and with one of some tags.
#[derive(Clone, Debug)]
pub struct Piece {
    pub kind: Kind,
    pub from: Option<Cut>,
    pub to: Option<Cut>,
    pub coarsest: Scale,
    pub too_fine: Option<Scale>,
    pub tags: Range<i16>,
    /// Cuts are rational, so a single irrational is named here.
    pub irrational: Option<Surd>,
}

impl Piece {
    fn new(kind: Kind, band: Band<'_>, tags: Range<i16>) -> Self {
        let Band { from, to, coarsest, too_fine } = band;
        Self { kind, from: from.cloned(), to: to.cloned(), coarsest, too_fine, tags, irrational: None }
    }

    fn point(kind: Kind, position: &BigRational, tags: Range<i16>) -> Self {
        let too_fine = match Scale::of(position) {
            Scale::Digits(digits) => Scale::Digits(digits + 1),
            _ => Scale::Irrational,
        };
        let (from, to) = (Some(Cut::below(position.clone())), Some(Cut::above(position.clone())));
        Self { kind, from, to, coarsest: Scale::Digits(0), too_fine: Some(too_fine), tags, irrational: None }
    }

    fn irrational(number: &Surd) -> Self {
        let (from, to) = (Cut::above(number.floor().into()), Cut::below(number.ceil().into()));
        let band = Band { from: Some(&from), to: Some(&to), coarsest: Scale::Irrational, too_fine: None };
        Self { irrational: Some(number.clone()), ..Self::new(Kind::Real, band, 0..1) }
    }

    pub fn band(&self) -> Band<'_> {
        Band { from: self.from.as_ref(), to: self.to.as_ref(), coarsest: self.coarsest, too_fine: self.too_fine }
    }

    fn is_empty(&self) -> bool {
        let is_crossed = self.from.as_ref().zip(self.to.as_ref()).is_some_and(|(from, to)| from >= to);
        is_crossed || self.tags.is_empty() || self.band().size() == Size::ZERO
    }

    pub fn contains(&self, position: &Surd, tag: i16) -> bool {
        self.tags.contains(&tag) && self.band().contains(position) && self.irrational.iter().all(|it| it == position)
    }

    /// The least piece that holds the coordinates of both. It keeps the kind of the first.
    pub fn hull(self, other: &Self) -> Self {
        Self {
            kind: self.kind,
            from: self.from.min(other.from.clone()),
            to: self.to.zip(other.to.clone()).map(|(mine, theirs)| mine.max(theirs)),
            coarsest: self.coarsest.min(other.coarsest),
            too_fine: self.too_fine.zip(other.too_fine).map(|(mine, theirs)| mine.max(theirs)),
            tags: self.tags.start.min(other.tags.start)..self.tags.end.max(other.tags.end),
            irrational: None,
        }
    }

    /// What is left without some points, given in order.
    fn without(mut self, holes: &[(Kind, Surd, i16)], pieces: &mut Vec<Self>) {
        let holes = holes.iter().filter(|(kind, position, tag)| *kind == self.kind && self.contains(position, *tag));
        for level in holes.collect_vec().chunk_by(|left, right| left.1 == right.1) {
            let position = &level[0].1.rational;
            pieces.push(Self { to: Some(Cut::below(position.clone())), ..self.clone() });
            let mut start = self.tags.start;
            for end in level.iter().map(|hole| hole.2).chain([self.tags.end]) {
                pieces.push(Self::point(self.kind, position, start..end));
                start = end + 1;
            }
            self.from = Some(Cut::above(position.clone()));
        }
        pieces.push(self);
    }
}

/// Numbers the unordered values that a search may use.
#[derive(Default)]
pub struct Catalogue(IndexSet<Value, FxBuildHasher>);

impl Catalogue {
    /// The pieces of a range by kind and position, with just `enough` of its unordered values. They may cover
    /// single irrationals that the range lacks.
    pub fn pieces(&mut self, range: &ValueSet, enough: usize) -> Result<Vec<Piece>, Exhausted> {
        let (holes, added): (Vec<_>, Vec<_>) = range.exceptions.iter().partition(|value| *range.chart.at(value));
        let holes = holes.into_iter().filter_map(coordinates).sorted().collect_vec();
        let mut pieces = Vec::new();
        charted(&range.chart).into_iter().for_each(|piece| piece.without(&holes, &mut pieces));
        pieces.extend(added.into_iter().filter_map(|value| match value {
            Value::Irrational(number) => Some(Piece::irrational(number)),
            _ => coordinates(value).map(|(kind, at, tag)| Piece::point(kind, &at.rational, tag..tag + 1)),
        }));
        for value in first_values(&range.intersection(&UNORDERED), enough)? {
            pieces.push(Piece::point(Kind::Unordered, &BigInt::from(self.0.insert_full(value).0).into(), 0..1));
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces.sort_by(|left, right| (left.kind, &left.from).cmp(&(right.kind, &right.from)));
        Ok(pieces)
    }

    /// The value at coordinates that lie in a piece of this kind.
    pub fn value(&self, kind: Kind, position: Surd, tag: i16) -> Option<Value> {
        Some(match kind {
            Kind::Real if position.is_rational() => Value::Number(position.rational),
            Kind::Real => Value::Irrational(Box::new(position)),
            Kind::Float(precision) => {
                Value::Float(Float { precision, rank: position.rational.to_i64()? - i64::from(tag) })
            }
            Kind::LocalTime => Value::DateTime(DateTime { seconds: position.rational, offset: None }),
            Kind::ZonedTime => Value::DateTime(DateTime { seconds: position.rational, offset: Some(tag) }),
            Kind::Unordered => self.0.get_index(position.rational.to_usize()?)?.clone(),
        })
    }
}

pub fn coordinates(value: &Value) -> Option<(Kind, Surd, i16)> {
    let (kind, position, tag) = match value {
        Value::Number(number) => (Kind::Real, number.clone(), 0),
        Value::Float(float) if !float.is_nan() => {
            let tag = i16::from(float.rank < 0);
            (Kind::Float(float.precision), BigInt::from(float.rank + i64::from(tag)).into(), tag)
        }
        Value::DateTime(DateTime { seconds, offset: None }) => (Kind::LocalTime, seconds.clone(), 0),
        Value::DateTime(DateTime { seconds, offset: Some(offset) }) => (Kind::ZonedTime, seconds.clone(), *offset),
        _ => return None,
    };
    Some((kind, position.into(), tag))
}

pub fn charted(chart: &Chart<bool>) -> Vec<Piece> {
    let [local, zoned] = &chart.times;
    let mut pieces = chart.numbers.bands().map(|band| Piece::new(Kind::Real, band, 0..1)).collect_vec();
    pieces.extend(local.decimals().map(|band| Piece::new(Kind::LocalTime, band, 0..1)));
    pieces.extend(zoned.decimals().map(|band| Piece::new(Kind::ZonedTime, band, *OFFSETS.start()..OFFSETS.end() + 1)));
    for (precision, set) in Precision::BOTH.into_iter().zip(&chart.floats) {
        for Range { start, end } in precision.ranks(set) {
            // Negative ranks move up by one, which puts the two zeros at one position.
            for (tag, start, end) in
                [(0, start.max(0), end.min(precision.ordered().end)), (1, start + 1, end.min(0) + 1)]
            {
                let first = Piece::point(Kind::Float(precision), &BigInt::from(start).into(), tag..tag + 1);
                pieces.push(Piece { to: Some(Cut::above(BigInt::from(end - 1).into())), ..first });
            }
        }
    }
    pieces
}
