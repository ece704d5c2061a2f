//! Parsers of the values that several fields share: counts, ranges, lists of bases and times.

use std::ops::RangeInclusive;
use std::time::Duration;

use ethnum::U256;

use crate::arith::big;
use crate::error::{Error, Result};
use crate::notation::{parse_integer, parse_within, without_brackets};
use crate::words::quote;

/// A signature keeps one bit for each base.
pub const MAX_BASES: usize = 64;

/// A number from 1 to `most`.
pub fn parse_count(text: &str, most: &str) -> Result<u64> {
    Ok(parse_within(text, 1, most)? as u64)
}

/// A limit on n. No row reaches the largest value, so that stands for any larger one.
pub fn parse_limit(text: &str) -> Result<U256> {
    Ok(big::to_u256(&parse_integer(text)?).unwrap_or(U256::MAX))
}

pub fn parse_threads(text: &str) -> Result<u64> {
    parse_count(text, "4096")
}

/// The ends of A..B, or one number twice.
fn range_ends(text: &str) -> Result<(&str, &str)> {
    let has_whole_ends = |(a, b): &(&str, &str)| a.parse::<u64>().is_ok() && b.parse::<u64>().is_ok();
    if let Some((a, b)) = text.split_once(['-', ':', ',', '–']).filter(has_whole_ends) {
        let separates_thousands = text.contains(',') && b.len() == 3;
        if !separates_thousands {
            return Err(Error::input(format!("write a range with two dots, as {a}..{b}")));
        }
    }
    Ok(text.split_once("..").unwrap_or((text, text)))
}

/// A range of numbers from 1 to `most` that is not empty. An end that is left open is 1 or `open_end`.
pub fn parse_range(text: &str, most: &str, open_end: u128) -> Result<RangeInclusive<u128>> {
    let (first, last) = range_ends(text)?;
    let parse_end = |end: &str, open: u128| match end.trim_start_matches('=') {
        "" if !text.is_empty() => Ok(open),
        end => parse_within(end, 1, most),
    };
    let range = parse_end(first, 1)?..=parse_end(last, open_end)?;
    if range.is_empty() { Err(Error::input("the range is empty")) } else { Ok(range) }
}

/// Bases and ranges of bases, as in `2,3,10..13`. They come out ascending and distinct.
pub fn parse_bases(text: &str) -> Result<Vec<u64>> {
    let parse_base = |text: &str| parse_within(text, 2, "2^64-1").map(|base| base as u64);
    let mut bases = Vec::new();
    for item in without_brackets(text).split([',', ';', ' ']).filter(|item| !item.is_empty()) {
        let (first, last) = item.split_once("..").unwrap_or((item, item));
        let range = parse_base(first)?..=parse_base(last.trim_start_matches('='))?;
        if range.is_empty() {
            return Err(Error::input(format!("the range {} is empty", quote(item))));
        }
        bases.extend(range.take(MAX_BASES + 1));
    }
    bases.sort_unstable();
    bases.dedup();
    if !(1..=MAX_BASES).contains(&bases.len()) {
        return Err(Error::input(format!("give from 1 to {MAX_BASES} bases")));
    }
    Ok(bases)
}

/// Seconds, a time with units, or hours:minutes:seconds.
pub fn parse_duration(text: &str) -> Result<Duration> {
    let malformed =
        || Error::input(format!("{} is not a time such as 90s, 45m, 2h, 1d or 23:30:00", quote(text)));
    let with_units = match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => format!("{}h {minutes}m {seconds}s", hours.replace('-', "d ")),
        _ if text.ends_with(|c: char| c.is_ascii_digit()) => {
            format!("{text}{}", implied_unit(text).ok_or_else(malformed)?)
        }
        _ => text.to_owned(),
    };
    humantime::parse_duration(&with_units).map_err(|_| malformed())
}

/// The unit of a last number that has none. It is the next smaller one, so that `1h30` is 90 minutes.
fn implied_unit(text: &str) -> Option<&'static str> {
    let mut units = text.split(|c: char| !c.is_alphabetic()).filter(|unit| !unit.is_empty());
    let Some(last_unit) = units.next_back() else {
        return (!text.trim().contains(' ')).then_some("s");
    };
    match humantime::parse_duration(&format!("1{last_unit}")).ok()?.as_secs() {
        86_400 => Some("h"),
        3600 => Some("m"),
        60 => Some("s"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_notation() {
        for text in ["5400", "90m", "1h 30m", "1.5h", "01:30:00", "0-01:30:00", "1h30", "1 hour 30", "89m60"]
        {
            assert_eq!(parse_duration(text).unwrap(), Duration::from_secs(5400), "{text}");
        }
        assert_eq!(parse_duration("1d12").unwrap(), Duration::from_secs(36 * 3600));
        for text in ["", "-1", "10:00", "soon", "1s30", "1w2", "1 30"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn bases_may_be_ranges() {
        assert_eq!(parse_bases("2..10").unwrap(), Vec::from_iter(2..=10));
        assert_eq!(parse_bases("[7, 2..3, 3]").unwrap(), [2, 3, 7]);
        for text in ["2..", "..5", "1..3", "5..3", "2..66", "2..2^64-1"] {
            assert!(parse_bases(text).is_err(), "{text}");
        }
    }
}
