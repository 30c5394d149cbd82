//! The values that options take.

use std::net::IpAddr;
use std::num::NonZeroUsize;
use std::time::Duration;

use arbory::{Shortcut, View};
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// The shortcut of a name, or all of them.
pub fn shortcuts() -> impl TypedValueParser<Value = &'static [Shortcut]> {
    let names = Shortcut::ALL.iter().map(|shortcut| shortcut.name()).chain(["all"]);
    let named = |name: String| Shortcut::ALL.iter().find(|shortcut| shortcut.name() == name);
    PossibleValuesParser::new(names).map(move |name| named(name).map_or(Shortcut::ALL, std::slice::from_ref))
}

pub fn views() -> impl TypedValueParser<Value = View> {
    let named = |name: String| View::ALL.iter().copied().find(|view| view.name() == name).ok_or("no such stage");
    PossibleValuesParser::new(View::ALL.iter().map(|view| view.name())).try_map(named)
}

pub fn address(text: &str) -> Result<IpAddr, &'static str> {
    let text = if text == "localhost" { "127.0.0.1" } else { text };
    text.parse().map_err(|_| "expected an address such as 127.0.0.1 or ::1")
}

pub fn positive_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.trim().parse().map_err(|_| "expected a whole number above 0")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = positive(text).ok_or("expected a number of seconds above 0, such as 30 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0, such as 500M or 2G";
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        "T" | "TB" | "TIB" => 4,
        _ => return Err(EXPECTED),
    };
    Ok((positive(number).ok_or(EXPECTED)? * 1024_f64.powi(power)) as u64)
}

fn positive(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|&number| number > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_in_powers_of_1024() {
        for (text, size) in [("4096", 4096), ("2k", 2048), ("300 MB", 300 << 20), ("1.5GiB", 3 << 29), ("1T", 1 << 40)]
        {
            assert_eq!(bytes(text), Ok(size));
        }
        for text in ["", "G", "0", "-1M", "5X", "5é", "NaN", "1,5G"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_timeout_is_a_positive_number() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("1e300"), Ok(Duration::MAX));
        for text in ["", "0", "-1", "NaN", "soon"] {
            assert!(seconds(text).is_err(), "{text}");
        }
    }
}
