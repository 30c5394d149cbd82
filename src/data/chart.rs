//! A finite description of a function on all values.

use std::iter::once_with;

use itertools::chain;

use super::automaton::Automaton;
use super::float::{Float, Precision};
use super::number::{Band, Line, Numbers, Scale};
use super::size::Size;
use super::steps::{Label, Steps};
use super::time::{DateTime, OFFSETS};
use super::value::Value;
use super::words::{CHARACTERS, OCTETS, Texts, Words, letters, spell};

/// Gives every value a label, with a field for each of the disjoint value spaces. It may also label places where no
/// value lies, such as between two integers.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Chart<L> {
    pub numbers: Numbers<L>,
    /// By [`Precision`], then by rank.
    pub floats: [Steps<i64, L>; 2],
    pub booleans: L,
    /// Without an offset, then with one.
    pub times: [Line<L>; 2],
    pub texts: Texts<L>,
    pub uris: Words<L>,
    pub hex: Words<L>,
    pub base64: Words<L>,
    pub xml: L,
    pub others: L,
}

impl<L: Label> Chart<L> {
    pub fn constant(label: L) -> Self {
        let (line, words) = (Line::constant(label.clone()), Words::constant(label.clone()));
        Self {
            numbers: Steps::constant(line.clone()),
            floats: Precision::BOTH.map(|_| Steps::constant(label.clone())),
            booleans: label.clone(),
            times: [line.clone(), line],
            texts: Automaton::constant(words.clone()),
            uris: words.clone(),
            hex: words.clone(),
            base64: words,
            xml: label.clone(),
            others: label,
        }
    }

    pub fn at(&self, value: &Value) -> &L {
        match value {
            Value::Number(number) => self.numbers.at(&Scale::of(number)).after(|cut| cut.is_below(number)),
            Value::Irrational(surd) => self.numbers.at(&Scale::Irrational).after(|cut| surd.compare(&cut.at).is_gt()),
            Value::Float(float) => self.floats[float.precision as usize].at(&float.rank),
            Value::Boolean(_) => &self.booleans,
            Value::DateTime(time) => {
                self.times[usize::from(time.offset.is_some())].after(|cut| cut.is_below(&time.seconds))
            }
            Value::Text { text, language } => self.texts.run(letters(language)).at(letters(text)),
            Value::Uri(uri) => self.uris.at(letters(uri)),
            Value::HexBinary(octets) => self.hex.at(octets.iter().map(|&octet| octet.into())),
            Value::Base64Binary(octets) => self.base64.at(octets.iter().map(|&octet| octet.into())),
            Value::Xml(_) => &self.xml,
            Value::Other(_) => &self.others,
        }
    }

    pub fn map<M: Label>(&self, mut f: impl FnMut(&L) -> M) -> Chart<M> {
        Chart {
            numbers: self.numbers.map(|line| line.map(&mut f)),
            floats: self.floats.each_ref().map(|ranks| ranks.map(&mut f)),
            booleans: f(&self.booleans),
            times: self.times.each_ref().map(|line| line.map(&mut f)),
            texts: self.texts.map(|words| words.map(&mut f)),
            uris: self.uris.map(&mut f),
            hex: self.hex.map(&mut f),
            base64: self.base64.map(&mut f),
            xml: f(&self.xml),
            others: f(&self.others),
        }
    }

    pub fn zip<M: Label>(&self, other: &Self, mut f: impl FnMut(&L, &L) -> M) -> Chart<M> {
        Chart {
            numbers: self.numbers.zip(&other.numbers, |left, right| left.zip(right, &mut f)),
            floats: [0, 1].map(|index| self.floats[index].zip(&other.floats[index], &mut f)),
            booleans: f(&self.booleans, &other.booleans),
            times: [0, 1].map(|index| self.times[index].zip(&other.times[index], &mut f)),
            texts: self.texts.zip(&other.texts, |left, right| left.zip(right, &mut f)),
            uris: self.uris.zip(&other.uris, &mut f),
            hex: self.hex.zip(&other.hex, &mut f),
            base64: self.base64.zip(&other.base64, &mut f),
            xml: f(&self.xml, &other.xml),
            others: f(&self.others, &other.others),
        }
    }
}

impl Chart<bool> {
    pub fn size(&self) -> Size {
        let [local, zoned] = &self.times;
        let floats = Precision::BOTH.into_iter().zip(&self.floats).flat_map(|(precision, set)| precision.ranks(set));
        chain!(
            [Size::infinite_if(self.others || self.xml), Size::Finite(if self.booleans { 2 } else { 0 })],
            self.numbers.bands().map(Band::size),
            floats.map(|ranks| Size::Finite(ranks.end.abs_diff(ranks.start).into())),
            local.decimals().map(Band::size),
            zoned.decimals().map(|band| band.size() * Size::Finite(OFFSETS.len() as u128)),
            once_with(|| self.texts.size()),
            once_with(|| self.uris.size(CHARACTERS)),
            [&self.hex, &self.base64].into_iter().map(|words| words.size(OCTETS)),
        )
        .sum()
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        let [local, zoned] = self.times.each_ref().map(|line| line.decimals().flat_map(Band::rationals));
        let floats = Precision::BOTH.into_iter().zip(&self.floats).flat_map(|(precision, set)| {
            precision.ranks(set).flatten().map(move |rank| Value::Float(Float { precision, rank }))
        });
        let in_every_zone = |seconds: num_rational::BigRational| {
            OFFSETS.map(move |offset| Value::DateTime(DateTime { seconds: seconds.clone(), offset: Some(offset) }))
        };
        let octets = |word: Vec<u32>| word.into_iter().map(|letter| letter as u8).collect();
        chain!(
            self.numbers.bands().flat_map(Band::values),
            floats,
            [false, true].into_iter().filter(|_| self.booleans).map(Value::Boolean),
            local.map(|seconds| Value::DateTime(DateTime { seconds, offset: None })),
            zoned.flat_map(in_every_zone),
            self.texts.texts().map(|(text, language)| Value::Text { text, language }),
            self.uris.words(CHARACTERS).map(|word| Value::Uri(spell(&word))),
            self.hex.words(OCTETS).map(octets).map(Value::HexBinary),
            self.base64.words(OCTETS).map(octets).map(Value::Base64Binary),
            (0u64..).take_while(|_| self.xml).map(|number| Value::Xml(number.to_string().into())),
            (0..).take_while(|_| self.others).map(Value::Other),
        )
    }
}
