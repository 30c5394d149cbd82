//! Integers, Booleans and strings, with the data ranges and comparisons over them.

use std::iter::repeat_n;

use itertools::{Itertools, iproduct};

use super::mentions::Mentions;
use super::{shown, uninterpreted};
use crate::data::Value;
use crate::logic::vocabulary::XSD;
use crate::logic::{
    Comparator, Comparison, DataRange, DataRangeNode, Facet, KnowledgeBase, Literal, Name, Operand, Term,
};

/// How many values of each cell, beside those of the literals, a finite model may use.
const SPARE: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Datum {
    Integer(i64),
    Boolean(bool),
    Text(String),
    /// One of the infinitely many values of other datatypes. Two elements that bear it are different values.
    Other,
}

impl Datum {
    /// The value of a literal.
    pub fn of(kb: &KnowledgeBase, literal: Name) -> Result<Self, String> {
        let datum = match kb.names.term(literal) {
            Term::Literal(Literal { text, datatype, .. }) => match (datatype.strip_prefix(XSD), text) {
                // The margin leaves room for the integers around it.
                (Some("integer"), _) => {
                    text.parse().ok().filter(|n: &i64| n.unsigned_abs() < 1 << 62).map(Self::Integer)
                }
                (Some("boolean"), "true" | "1") => Some(Self::Boolean(true)),
                (Some("boolean"), "false" | "0") => Some(Self::Boolean(false)),
                (Some("string"), _) => Some(Self::Text(text.into())),
                _ => None,
            },
            _ => None,
        };
        datum.ok_or_else(|| format!("{} is not interpreted", shown(kb, literal)))
    }

    /// `Other` for whatever is not interpreted.
    pub fn from_value(value: &Value) -> Self {
        match value {
            Value::Number(it) if it.is_integer() => i64::try_from(it.to_integer()).map_or(Self::Other, Self::Integer),
            &Value::Boolean(truth) => Self::Boolean(truth),
            Value::Text { text, language } if language.is_empty() => Self::Text(text.to_string()),
            _ => Self::Other,
        }
    }

    /// Values of other datatypes are told apart by a number.
    pub fn to_value(&self, number: usize) -> Value {
        match self {
            &Self::Integer(n) => Value::Number(num_bigint::BigInt::from(n).into()),
            &Self::Boolean(truth) => Value::Boolean(truth),
            Self::Text(text) => Value::Text { text: text[..].into(), language: "".into() },
            Self::Other => Value::Other(number as u64),
        }
    }

    pub fn is_in(&self, kb: &KnowledgeBase, range: DataRange) -> Result<bool, String> {
        let each = |parts: &[DataRange]| parts.iter().map(|&part| self.is_in(kb, part)).collect::<Result<Vec<_>, _>>();
        let node = &kb.expressions[range];
        let local = |datatype| match kb.names.term(datatype) {
            Term::Iri(iri) => iri.strip_prefix(XSD),
            _ => None,
        };
        Ok(match node {
            DataRangeNode::Any => true,
            &DataRangeNode::Datatype(datatype) => match local(datatype) {
                Some("integer") => matches!(self, Self::Integer(_)),
                Some("boolean") => matches!(self, Self::Boolean(_)),
                Some("string") => matches!(self, Self::Text(_)),
                _ => return Err(uninterpreted(node)),
            },
            DataRangeNode::Restriction(datatype, facets) if local(*datatype) == Some("integer") => {
                let bounds = facets.iter().map(|&(facet, bound)| match (facet, Self::of(kb, bound)?) {
                    (Facet::MinInclusive, Self::Integer(bound)) => Ok(bound..=i64::MAX),
                    (Facet::MinExclusive, Self::Integer(bound)) => Ok(bound + 1..=i64::MAX),
                    (Facet::MaxInclusive, Self::Integer(bound)) => Ok(i64::MIN..=bound),
                    (Facet::MaxExclusive, Self::Integer(bound)) => Ok(i64::MIN..=bound - 1),
                    _ => Err(uninterpreted(node)),
                });
                let bounds: Vec<_> = bounds.try_collect()?;
                self.integer().is_some_and(|n| bounds.iter().all(|bound| bound.contains(&n)))
            }
            DataRangeNode::Restriction(..) => return Err(uninterpreted(node)),
            DataRangeNode::OneOf(literals) => {
                literals.iter().map(|&literal| Self::of(kb, literal)).collect::<Result<Vec<_>, _>>()?.contains(self)
            }
            &DataRangeNode::Not(inner) => !self.is_in(kb, inner)?,
            DataRangeNode::And(parts) => !each(parts)?.contains(&false),
            DataRangeNode::Or(parts) => each(parts)?.contains(&true),
        })
    }

    fn integer(&self) -> Option<i64> {
        if let &Self::Integer(n) = self { Some(n) } else { None }
    }
}

/// Whether `comparison` is true when its operands, from left to right, are these elements with these values.
/// Any two values are equal or different, but only integers are added and ordered.
pub fn compares(comparison: &Comparison, operands: &[(usize, &Datum)]) -> bool {
    let Comparison { left, comparator, right } = comparison;
    let is_negated = |&(Operand::Path { negated, .. } | Operand::Constant { negated, .. }): &Operand| negated;
    let sum = |side: &[Operand], values: &[(usize, &Datum)]| {
        let signs = side.iter().map(|operand| if is_negated(operand) { -1 } else { 1 });
        signs.zip(values).map(|(sign, (_, datum))| Some(sign * i128::from(datum.integer()?))).sum::<Option<i128>>()
    };
    let (Some(one), Some(other)) = (sum(left, operands), sum(right, &operands[left.len()..])) else {
        let is_plain = matches!((&left[..], &right[..]), ([one], [other]) if !is_negated(one) && !is_negated(other));
        return is_plain
            && *comparator == if operands[0] == operands[1] { Comparator::Equal } else { Comparator::Different };
    };
    match comparator {
        Comparator::Less => one < other,
        Comparator::AtMost => one <= other,
        Comparator::Equal => one == other,
        Comparator::Different => one != other,
        Comparator::AtLeast => one >= other,
        Comparator::Greater => one > other,
    }
}

/// The values that lie in the same ranges, told by which those are.
pub type Cell = Vec<bool>;

/// The partition of all values by the ranges that are mentioned.
pub struct Cells<'a> {
    kb: &'a KnowledgeBase,
    pub mentions: Mentions,
    literals: Vec<Datum>,
}

impl<'a> Cells<'a> {
    pub fn new(kb: &'a KnowledgeBase, mentions: Mentions) -> Self {
        let literals = kb.names.iter().filter_map(|name| Datum::of(kb, name).ok()).unique().collect();
        Self { kb, mentions, literals }
    }

    pub fn of(&self, datum: &Datum) -> Result<Cell, String> {
        self.mentions.ranges.iter().map(|&range| datum.is_in(self.kb, range)).collect()
    }

    /// The values for a finite model: the literals, a few more of each cell, and for comparisons all nearby integers.
    pub fn palette(&self) -> Result<Vec<Datum>, String> {
        let marks = self.integers();
        let near = |reach| iproduct!(0..=reach, [1, -1], &marks).map(|(far, way, n)| Datum::Integer(n + way * far));
        let compared = near(2).filter(|_| self.mentions.has_comparison);
        let mut values = self.literals.iter().cloned().chain(compared).unique().collect_vec();
        let spare = [false, true].map(Datum::Boolean).into_iter().chain(near(SPARE as i64)).unique();
        let spare = spare.chain(self.new_texts().take(SPARE)).filter(|datum| !values.contains(datum)).collect_vec();
        let mut taken = Vec::new();
        for datum in spare.into_iter().chain(repeat_n(Datum::Other, SPARE)) {
            let cell = self.of(&datum)?;
            if taken.iter().filter(|&other| *other == cell).count() < SPARE {
                taken.push(cell);
                values.push(datum);
            }
        }
        Ok(values)
    }

    /// Zero and the integer literals, in order.
    fn integers(&self) -> Vec<i64> {
        self.literals.iter().filter_map(Datum::integer).chain([0]).sorted().dedup().collect()
    }

    fn new_texts(&self) -> impl Iterator<Item = Datum> {
        (0..).map(|n| Datum::Text(format!("text {n}"))).filter(|text| !self.literals.contains(text))
    }
}
