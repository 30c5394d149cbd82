//! Data values, each in one form only.

use num_rational::BigRational;

use super::float::Float;
use super::surd::Surd;
use super::time::DateTime;

/// Two values are equal just if OWL 2 takes them to be identical. Their order serves for sorting and means nothing.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A rational, and so any integer or decimal.
    Number(BigRational),
    /// A member of `owl:real` that has no literal.
    Irrational(Box<Surd>),
    Float(Float),
    Boolean(bool),
    DateTime(DateTime),
    /// The language is in lower case, and empty for an `xsd:string`.
    Text {
        text: Box<str>,
        language: Box<str>,
    },
    Uri(Box<str>),
    HexBinary(Box<[u8]>),
    Base64Binary(Box<[u8]>),
    /// In canonical form.
    Xml(Box<str>),
    /// One of the endlessly many values of no known datatype.
    Other(u64),
}
