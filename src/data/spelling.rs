//! From values to literals.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::float::Precision;
use super::number::{Scale, power_of_ten};
use super::time::DateTime;
use super::value::Value;
use crate::logic::vocabulary::{OWL, RDF, XSD};

/// The datatype that stands for all those of which nothing is known.
pub const OTHER: &str = "urn:arbory:other";

pub struct Spelling {
    pub text: String,
    pub datatype: String,
    pub language: Option<String>,
}

/// A literal with this value. An irrational number has none.
pub fn spelling(value: &Value) -> Option<Spelling> {
    let (text, namespace, local) = match value {
        Value::Irrational(_) => return None,
        Value::Number(number) if number.is_integer() => (number.to_string(), XSD, "integer"),
        Value::Number(number) => match decimal(number) {
            Some(text) => (text, XSD, "decimal"),
            None => (number.to_string(), OWL, "rational"),
        },
        Value::Float(float) => {
            let local = if float.precision == Precision::Single { "float" } else { "double" };
            (float.digits().replace("inf", "INF"), XSD, local)
        }
        Value::Boolean(truth) => (truth.to_string(), XSD, "boolean"),
        Value::DateTime(time) => (date_time(time)?, XSD, "dateTime"),
        Value::Text { text, language } if language.is_empty() => (text.to_string(), XSD, "string"),
        Value::Text { text, .. } => (text.to_string(), RDF, "langString"),
        Value::Uri(text) => (text.to_string(), XSD, "anyURI"),
        Value::HexBinary(octets) => (octets.iter().map(|octet| format!("{octet:02X}")).collect(), XSD, "hexBinary"),
        Value::Base64Binary(octets) => (STANDARD.encode(octets), XSD, "base64Binary"),
        Value::Xml(text) => (text.to_string(), RDF, "XMLLiteral"),
        Value::Other(number) => (number.to_string(), OTHER, ""),
    };
    let language = match value {
        Value::Text { language, .. } if !language.is_empty() => Some(language.to_string()),
        _ => None,
    };
    Some(Spelling { text, datatype: [namespace, local].concat(), language })
}

fn decimal(number: &BigRational) -> Option<String> {
    let Scale::Digits(digits) = Scale::of(number) else { return None };
    let (unit, width) = (power_of_ten(digits), digits as usize);
    let (whole, fraction) = (number.abs() * &unit).to_integer().div_rem(&unit);
    let sign = if number.is_negative() { "-" } else { "" };
    Some(if digits == 0 { format!("{sign}{whole}") } else { format!("{sign}{whole}.{fraction:0width$}") })
}

fn date_time(DateTime { seconds, offset }: &DateTime) -> Option<String> {
    let local = seconds + BigInt::from(i32::from(offset.unwrap_or(0)) * 60);
    let (days, clock) = local.floor().to_integer().div_mod_floor(&86_400.into());
    let (cycles, day) = days.div_mod_floor(&146_097.into());
    let (clock, day) = (clock.to_u32()?, day.to_u32()?);
    // The years of a cycle of 400 begin in March.
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let (day, month) = (day - (153 * month + 2) / 5 + 1, (month + 2) % 12 + 1);
    let year: BigInt = cycles * 400 + year + u32::from(month < 3);
    let sign = if year.is_negative() { "-" } else { "" };
    let zone = match *offset {
        None => String::new(),
        Some(0) => "Z".into(),
        Some(offset) => {
            format!("{}{:02}:{:02}", if offset < 0 { '-' } else { '+' }, offset.abs() / 60, offset.abs() % 60)
        }
    };
    let (hours, minutes, seconds) = (clock / 3600, clock / 60 % 60, clock % 60);
    let fraction = decimal(&(&local - local.floor()))?.split_off(1);
    Some(format!("{sign}{:04}-{month:02}-{day:02}T{hours:02}:{minutes:02}:{seconds:02}{fraction}{zone}", year.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::value;
    use crate::logic::Literal;

    #[test]
    fn a_canonical_literal_is_spelt_as_it_was_read() {
        let times = [
            "2000-02-29T23:59:59.25Z",
            "-0044-03-15T12:00:00",
            "1999-12-31T00:00:07-09:30",
            "12345-01-01T01:02:03+14:00",
        ];
        let others = [
            ("-15", "integer"),
            ("-0.05", "decimal"),
            ("-INF", "float"),
            ("0.1", "double"),
            ("true", "boolean"),
            ("a b", "string"),
            ("0AFF", "hexBinary"),
            ("AQI=", "base64Binary"),
        ];
        for (text, local) in times.map(|time| (time, "dateTime")).into_iter().chain(others) {
            let datatype = &[XSD, local].concat();
            let spelt = spelling(&value(Literal { text, datatype, language: None }).unwrap().unwrap()).unwrap();
            assert_eq!((spelt.text.as_str(), &spelt.datatype), (text, datatype));
        }
        let third = spelling(&Value::Number(BigRational::new(1.into(), 3.into()))).unwrap();
        assert_eq!((third.text, third.datatype), ("1/3".into(), [OWL, "rational"].concat()));
    }
}
