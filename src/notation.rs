//! Integers as people write them, read exactly: `1e23`, `2.5e10`, `7*10^7`, `2^64-1`, `1_000`, `1,000`, `0x231`,
//! and digits in groups as papers print them.

use rug::Integer;
use rug::ops::Pow;

use crate::error::{Error, Result};
use crate::words::quote;

/// No number, nor any step on the way to it, may have more digits.
pub const MAX_DIGITS: u32 = 2000;
const MAX_BITS: u32 = MAX_DIGITS * 3322 / 1000;

type Parsed = std::result::Result<Integer, &'static str>;

const MALFORMED: &str = "is not a whole number such as 1000000, 1e18, 7*10^7 or 2^64-1";
const TOO_LONG: &str = "has more than 2000 digits";

/// Reads a non-negative integer of up to 2000 digits in any notation that the command line accepts.
///
/// ```
/// assert_eq!(korselt::parse_integer("2.5e22")?, korselt::parse_integer("25*10^21")?);
/// assert!(korselt::parse_integer("1.5").is_err());
/// # Ok::<(), korselt::Error>(())
/// ```
pub fn parse_integer(text: &str) -> Result<Integer> {
    let value = if text.len() > 2 * MAX_DIGITS as usize { Err(TOO_LONG) } else { sum(text.trim()) };
    value.map_err(|fault| Error::input(format!("{} {fault}", quote(text))))
}

/// Reads an integer that must lie in a range, whose upper end is written as the user should see it.
pub fn parse_within(text: &str, least: u128, most: &str) -> Result<u128> {
    let (value, limit) = (parse_integer(text)?, parse_integer(most)?);
    match value.to_u128() {
        Some(word) if word < least => Err(Error::input(format!("{} is below {least}", quote(text)))),
        Some(word) if value <= limit => Ok(word),
        _ => Err(Error::input(format!("{} is above the limit of {most}", quote(text)))),
    }
}

/// Where a list could have been meant, says that commas were read as separating thousands.
pub fn warn_of_commas(text: &str, value: impl std::fmt::Display, advice: &str) {
    if text.contains(',') {
        log::warn!("{} is read as the one number {value}; {advice}", quote(text));
    }
}

fn sum(text: &str) -> Parsed {
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        let is_plain = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        return limited(Integer::from_str_radix(digits, 16).ok().filter(|_| is_plain).ok_or(MALFORMED)?);
    }
    let text = text.replace("**", "^").replace(['e', 'E'], "e").replace("e+", "e").replace("e-", "e~");
    let text = text.replace('-', "+-");
    let mut total = Integer::new();
    for term in text.strip_prefix('+').unwrap_or(&text).split('+') {
        total += match term.strip_prefix('-') {
            Some(term) => -product(term)?,
            None => product(term)?,
        };
    }
    if total < 0 { Err("is negative") } else { limited(total) }
}

fn product(text: &str) -> Parsed {
    text.split(['*', '·', '×']).try_fold(Integer::from(1), |product, factor| {
        let factor = match factor.split_once('^') {
            Some((base, exponent)) => power(scientific(base)?, digits(exponent)?)?,
            None => scientific(factor)?,
        };
        limited(product * factor)
    })
}

fn power(base: Integer, exponent: Integer) -> Parsed {
    let least_bits = exponent.clone() * base.significant_bits().saturating_sub(1);
    limited(base.pow(exponent.to_u32().filter(|_| least_bits <= MAX_BITS).ok_or(TOO_LONG)?))
}

/// A mantissa and a power of ten. A `~` stands for the exponent's minus sign.
fn scientific(text: &str) -> Parsed {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.trim().split_once('.').unwrap_or((mantissa, ""));
    let places = fraction.len() as u32;
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(MALFORMED);
    }
    // 1.000 is one to some and a thousand to others.
    if places == 3 && !text.contains('e') {
        return Err("is ambiguous: write it without the point");
    }
    let mantissa = digits(whole)? * Integer::from(10).pow(places) + digits(&format!("0{fraction}"))?;
    let shift =
        exponent.strip_prefix('~').map_or_else(|| digits(exponent), |size| Ok(-digits(size)?))? - places;
    let scale = power(10.into(), shift.clone().abs())?;
    match shift >= 0 {
        true => limited(mantissa * scale),
        false if mantissa.is_divisible(&scale) => Ok(mantissa / scale),
        false => Err("is not a whole number"),
    }
}

/// Digits, which commas may split into threes, and underscores or spaces into any groups.
fn digits(text: &str) -> Parsed {
    let groups: Vec<&str> = text.trim().split(|c: char| c == ',' || c == '_' || c.is_whitespace()).collect();
    let plain =
        groups.iter().all(|group| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit()));
    let in_threes = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    if !plain || text.contains(',') && !in_threes {
        return Err(MALFORMED);
    }
    limited(groups.concat().parse().map_err(|_| MALFORMED)?)
}

fn limited(value: Integer) -> Parsed {
    if value.significant_bits() > MAX_BITS { Err(TOO_LONG) } else { Ok(value) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_never_passes_through_a_float() {
        let cases = [
            ("1e23", 10u128.pow(23)),
            ("1E+24", 10u128.pow(24)),
            ("2.5e10", 25_000_000_000),
            ("7 * 10^7", 70_000_000),
            ("10**22", 10u128.pow(22)),
            ("2^64-1", u64::MAX.into()),
            ("1e18+1", 10u128.pow(18) + 1),
            ("1_000_000", 1_000_000),
            ("1,000,000", 1_000_000),
            ("3825 12305 65464 13051", 3_825_123_056_546_413_051),
            ("5610e-1", 561),
            ("561.0", 561),
            ("0x231", 561),
        ];
        for (text, value) in cases {
            assert_eq!(parse_integer(text).unwrap(), value, "{text}");
        }
    }

    #[test]
    fn errors_name_their_cause() {
        let cases = [
            ("1.5", "not a whole"),
            ("1e-3", "not a whole"),
            ("-5", "negative"),
            ("1,00", "such as"),
            ("", "such as"),
            ("1e", "such as"),
            ("2^2^2", "such as"),
            ("1.000", "ambiguous"),
            ("9^999999999", "2000 digits"),
            ("1e99999999999999", "2000 digits"),
        ];
        for (text, cause) in cases {
            assert!(parse_integer(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn any_text_gives_a_natural_number_or_an_error() {
        let (rng, alphabet) =
            (&mut crate::testing::rng(), "0011299eE+-~*^.,_ é·".chars().collect::<Vec<_>>());
        for _ in 0..100_000 {
            let text: String = (0..rng.usize(..9)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
            assert!(parse_integer(&text).is_ok_and(|n| n >= 0) || text.parse::<u64>().is_err(), "{text}");
        }
    }
}
