//! From literals to values.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use super::datatype::{Datatype, Syntax};
use super::float::{Float, Precision};
use super::number::power_of_ten;
use super::time::DateTime;
use super::value::Value;
use super::words::{is_language_tag, is_xml_text};
use super::xml;
use crate::logic::Literal;

/// Exact arithmetic takes time quadratic in the digits.
pub const MAX_DIGITS: usize = 4096;

const WHITE_SPACE: [char; 4] = [' ', '\t', '\n', '\r'];

/// The value of a literal: `None` if its datatype is outside the map, and what was expected if it is ill-formed.
pub fn value(literal: Literal<'_>) -> Result<Option<Value>, String> {
    if let Some(language) = literal.language {
        let expected = "expected a language tag such as `en-GB`, on a text of XML characters";
        return text(literal.text, language).map(Some).ok_or_else(|| expected.to_owned());
    }
    let Some(datatype) = Datatype::named(literal.datatype).filter(|datatype| datatype.syntax != Syntax::Opaque) else {
        return Ok(None);
    };
    match parse(datatype.syntax, literal.text) {
        Some(value) if datatype.values.contains(&value) => Ok(Some(value)),
        Some(_) => Err(format!("expected a value that lies in {}", datatype.name)),
        None => Err(format!("expected {} for {}", expectation(datatype.syntax, literal.text), datatype.name)),
    }
}

fn parse(syntax: Syntax, form: &str) -> Option<Value> {
    let trimmed = form.trim_matches(WHITE_SPACE);
    match syntax {
        Syntax::Opaque | Syntax::Real => None,
        Syntax::Rational => rational(trimmed).map(Value::Number),
        Syntax::Decimal => decimal(trimmed).map(Value::Number),
        Syntax::Integer => integer(trimmed).map(|integer| Value::Number(integer.into())),
        Syntax::Float(precision) => float(precision, trimmed).map(Value::Float),
        Syntax::Boolean => match trimmed {
            "true" | "1" => Some(Value::Boolean(true)),
            "false" | "0" => Some(Value::Boolean(false)),
            _ => None,
        },
        Syntax::DateTime => DateTime::parse(trimmed).map(Value::DateTime),
        Syntax::String => text(form, ""),
        Syntax::Tagged => form.rsplit_once('@').and_then(|(form, language)| text(form, language)),
        Syntax::Uri => is_xml_text(trimmed).then(|| Value::Uri(trimmed.into())),
        Syntax::Hex => hex(trimmed).map(Value::HexBinary),
        Syntax::Base64 => {
            STANDARD.decode(form.replace(WHITE_SPACE, "")).ok().map(|octets| Value::Base64Binary(octets.into()))
        }
        Syntax::Xml => xml::canonical(form).map(|form| Value::Xml(form.into())),
    }
}

fn expectation(syntax: Syntax, form: &str) -> String {
    let expected = match syntax {
        Syntax::Rational | Syntax::Decimal | Syntax::Integer | Syntax::DateTime if form.len() > MAX_DIGITS => {
            return format!("a number of at most {MAX_DIGITS} digits");
        }
        Syntax::Opaque | Syntax::Real => "a literal of a narrower datatype, as there are none",
        Syntax::Rational => "a fraction such as `-1/3`",
        Syntax::Decimal => "a number such as `-1.5`",
        Syntax::Integer => "a whole number such as `-15`",
        Syntax::Float(_) => "a number such as `-1.5E3`, `INF` or `NaN`",
        Syntax::Boolean => "`true`, `false`, `1` or `0`",
        Syntax::DateTime => "a time such as `2001-12-31T23:59:00Z`",
        Syntax::String | Syntax::Uri => "characters that XML allows",
        Syntax::Tagged => "a text, `@` and any language tag",
        Syntax::Hex => "pairs of hexadecimal digits",
        Syntax::Base64 => "padded Base64",
        Syntax::Xml => "well-formed XML content",
    };
    expected.to_owned()
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

pub fn integer(text: &str) -> Option<BigInt> {
    let digits = unsigned(text);
    if !is_digits(digits) || digits.len() > MAX_DIGITS {
        return None;
    }
    text.parse::<i64>().map(BigInt::from).or_else(|_| text.parse()).ok()
}

fn is_decimal(text: &str) -> bool {
    match unsigned(text).split_once('.') {
        Some(("", digits) | (digits, "")) => is_digits(digits),
        Some((whole, fraction)) => is_digits(whole) && is_digits(fraction),
        None => is_digits(unsigned(text)),
    }
}

pub fn decimal(text: &str) -> Option<BigRational> {
    match text.split_once('.') {
        None => integer(text).map(BigRational::from),
        Some(_) if !is_decimal(text) => None,
        Some((whole, fraction)) => {
            Some(BigRational::new(integer(&[whole, fraction].concat())?, power_of_ten(fraction.len() as u32)))
        }
    }
}

fn rational(text: &str) -> Option<BigRational> {
    let (numerator, denominator) = text.split_once('/').filter(|(_, denominator)| is_digits(denominator))?;
    Some(BigRational::new(integer(numerator)?, integer(denominator).filter(BigInt::is_positive)?))
}

fn float(precision: Precision, text: &str) -> Option<Float> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    if !(text == "NaN" || unsigned(text) == "INF" || (is_decimal(mantissa) && is_digits(unsigned(exponent)))) {
        return None;
    }
    let number = match precision {
        Precision::Single => text.parse::<f32>().ok()?.into(),
        Precision::Double => text.parse().ok()?,
    };
    Some(Float::new(precision, number))
}

fn text(text: &str, language: &str) -> Option<Value> {
    let language = language.to_ascii_lowercase();
    (is_xml_text(text) && is_language_tag(&language))
        .then(|| Value::Text { text: text.into(), language: language.into() })
}

fn hex(text: &str) -> Option<Box<[u8]>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    text.as_bytes().chunks(2).map(|pair| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) as u8)).collect()
}
