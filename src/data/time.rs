//! `xsd:dateTime`, in the proleptic Gregorian calendar with a year 0.

use std::ops::RangeInclusive;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::lexical::{decimal, integer, is_digits};

/// The offsets of time zones, in minutes.
pub const OFFSETS: RangeInclusive<i16> = -840..=840;

/// One instant under two offsets is two values, though neither is before the other.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct DateTime {
    /// Since 1 March of the year 0: in UTC if there is an offset, and in local time if not.
    pub seconds: BigRational,
    pub offset: Option<i16>,
}

/// A time with an offset and one without are ordered only if they are further apart than this many seconds.
pub fn uncertainty() -> BigRational {
    BigRational::from_integer(BigInt::from(*OFFSETS.end()) * 60)
}

impl DateTime {
    pub fn parse(text: &str) -> Option<Self> {
        let (date, time) = text.split_once('T')?;
        let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
        let start = days(date)? * 86_400 - i32::from(offset.unwrap_or(0)) * 60;
        Some(Self { seconds: seconds(clock)? + start, offset })
    }
}

fn two_digits(text: &str, allowed: RangeInclusive<i32>) -> Option<i32> {
    text.parse().ok().filter(|number| text.len() == 2 && is_digits(text) && allowed.contains(number))
}

fn days(date: &str) -> Option<BigInt> {
    let (rest, day) = date.rsplit_once('-')?;
    let (year, month) = rest.rsplit_once('-')?;
    let digits = year.strip_prefix('-').unwrap_or(year);
    if !is_digits(digits) || digits.len() < 4 || (digits.len() > 4 && digits.starts_with('0')) {
        return None;
    }
    let (year, month) = (integer(year)?, two_digits(month, 1..=12)?);
    let is_multiple = |period: u16| (&year % period).is_zero();
    let last_day = match month {
        2 => 28 + i32::from(is_multiple(4) && (!is_multiple(100) || is_multiple(400))),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    // With years that begin in March, the leap day comes last.
    let day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + two_digits(day, 1..=last_day)? - 1;
    let (cycles, year) = (year - u8::from(month < 3)).div_mod_floor(&BigInt::from(400));
    let year = year.to_i32()?;
    Some(cycles * 146_097 + (year * 365 + year / 4 - year / 100 + day_of_year))
}

fn seconds(clock: &str) -> Option<BigRational> {
    let (hours, rest) = clock.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    two_digits(whole, 0..=59).filter(|_| is_digits(fraction))?;
    let minutes = two_digits(hours, 0..=24)? * 60 + two_digits(minutes, 0..=59)?;
    Some(decimal(seconds)? + BigInt::from(minutes * 60)).filter(|total| *total <= BigInt::from(86_400).into())
}

fn offset(zone: &str) -> Option<i16> {
    if zone == "Z" {
        return Some(0);
    }
    let (hours, minutes) = zone.strip_prefix(['+', '-'])?.split_once(':')?;
    let minutes = (two_digits(hours, 0..=14)? * 60 + two_digits(minutes, 0..=59)?) as i16;
    Some(if zone.starts_with('-') { -minutes } else { minutes }).filter(|offset| OFFSETS.contains(offset))
}
