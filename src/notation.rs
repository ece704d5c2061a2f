//! Integers as people write them, read exactly: `1e23`, `2.5e10`, `7*10^7`, `2^64-1`, `1_000`, `1,000`, `0x231`,
//! `(2^61-1)*3`, `561UL`, and digits in groups as papers print them. Arguments, configs and files all go through this.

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
    let value = if text.len() > 2 * MAX_DIGITS as usize { Err(TOO_LONG) } else { whole(text.trim()) };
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

/// A list without the brackets around it.
pub fn without_brackets(text: &str) -> &str {
    let text = text.trim().trim_start_matches(['[', '{']).trim_end_matches([']', '}', ',', ';']);
    let tuple = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    tuple.filter(|inside| !inside.contains(['(', ')'])).unwrap_or(text)
}

/// One argument that is a number, a list of numbers, or a piece of a list that the shell has split.
pub fn parse_list(text: &str) -> Result<Vec<Integer>> {
    let inside = without_brackets(text);
    match parse_integer(inside) {
        Ok(n) if inside.len() == text.len() || !inside.contains(',') => {
            warn_of_commas(inside, &n, "for several numbers, put spaces between them");
            Ok(vec![n])
        }
        Err(error) if !inside.contains([',', ';']) && (text.is_empty() || !inside.is_empty()) => Err(error),
        _ => inside.split([',', ';']).filter(|item| !item.is_empty()).map(parse_integer).collect(),
    }
}

/// What programming languages put after a literal. A small l alone could be a mistyped 1.
const SUFFIXES: [&str; 20] = [
    "u128", "i128", "u64", "i64", "u32", "i32", "ULL", "ull", "LLU", "llu", "usize", "ll", "LU", "UL", "ul",
    "LL", "L", "U", "u", "n",
];

/// Parentheses may nest this deep.
const MAX_DEPTH: usize = 20;

fn whole(text: &str) -> Parsed {
    let literal = SUFFIXES.iter().find_map(|suffix| text.strip_suffix(suffix));
    let text = literal.map_or(text, |literal| literal.trim_end_matches('_'));
    let text = text.replace("**", "^").replace(['·', '×', '⋅'], "*").replace('−', "-");
    let mut expression = Expression { rest: &text, depth: 0 };
    let value = expression.sum()?;
    match value {
        _ if !expression.rest.trim().is_empty() => Err(MALFORMED),
        value if value < 0 => Err("is negative"),
        value => Ok(value),
    }
}

/// What is left to read of an expression.
struct Expression<'a> {
    rest: &'a str,
    depth: usize,
}

impl Expression<'_> {
    /// Takes the next character if it is one of some signs.
    fn take(&mut self, signs: &[char]) -> Option<char> {
        let rest = self.rest.trim_start();
        self.rest = rest.strip_prefix(signs)?;
        rest.chars().next()
    }

    fn sum(&mut self) -> Parsed {
        let mut total = Integer::new();
        let mut sign = self.take(&['+', '-']).or(Some('+'));
        while let Some(this) = sign {
            let term = self.product()?;
            total = limited(if this == '+' { total + term } else { total - term })?;
            sign = self.take(&['+', '-']);
        }
        Ok(total)
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.power()?;
        while let Some(sign) = self.take(&['*', '/']) {
            let factor = self.power()?;
            product = match sign {
                '*' => limited(product * factor)?,
                _ if factor != 0 && product.is_divisible(&factor) => product / factor,
                _ => return Err("is not a whole number"),
            };
        }
        Ok(product)
    }

    fn power(&mut self) -> Parsed {
        let base = self.operand()?;
        if self.take(&['^']).is_some() { power(base, self.operand()?) } else { Ok(base) }
    }

    fn operand(&mut self) -> Parsed {
        if self.take(&['(']).is_none() {
            return self.literal();
        }
        self.depth += 1;
        let value = if self.depth > MAX_DEPTH { Err("has too many parentheses") } else { self.sum() }?;
        self.depth -= 1;
        self.take(&[')']).map(|_| value).ok_or(MALFORMED)
    }

    fn literal(&mut self) -> Parsed {
        let rest = self.rest.trim_start();
        let radix = match rest.get(..2) {
            Some("0x" | "0X") => 16,
            Some("0o") => 8,
            Some("0b") => 2,
            _ => 10,
        };
        let is_of_exponent =
            |at: usize, sign: &str| radix == 10 && "+-".contains(sign) && rest[..at].ends_with(['e', 'E']);
        let mut signs = rest.match_indices(['+', '-', '*', '/', '^', '(', ')']);
        let end = signs.find(|&(at, sign)| !is_of_exponent(at, sign)).map_or(rest.len(), |(at, _)| at);
        let literal = rest[..end].trim_end();
        self.rest = &rest[end..];
        if radix == 10 {
            return scientific(&literal.replace('E', "e").replace("e+", "e"));
        }
        let digits = literal[2..].replace('_', "");
        let is_plain = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        limited(Integer::from_str_radix(&digits, radix).ok().filter(|_| is_plain).ok_or(MALFORMED)?)
    }
}

fn power(base: Integer, exponent: Integer) -> Parsed {
    if exponent < 0 {
        return Err("is not a whole number");
    }
    let least_bits = exponent.clone() * base.significant_bits().saturating_sub(1);
    limited(base.pow(exponent.to_u32().filter(|_| least_bits <= MAX_BITS).ok_or(TOO_LONG)?))
}

/// A mantissa and a power of ten.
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
        exponent.strip_prefix('-').map_or_else(|| digits(exponent), |size| Ok(-digits(size)?))? - places;
    let scale = power(10.into(), shift.clone().abs())?;
    if shift >= 0 {
        limited(mantissa * scale)
    } else if mantissa.is_divisible(&scale) {
        Ok(mantissa / scale)
    } else {
        Err("is not a whole number")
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
            ("0x6C1UL", 1729),
            ("10_585L", 10_585),
            ("561_u64", 561),
            ("(2^11-1)/23*(2+1)", 267),
            ("2^(3+1)", 16),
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
            ("(5", "such as"),
            ("56l", "such as"),
            ("7/2", "not a whole"),
            ("7/0", "not a whole"),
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
            (&mut crate::testing::rng(), "0011299eExL+-*/^().,_ é·".chars().collect::<Vec<_>>());
        for _ in 0..100_000 {
            let text: String = (0..rng.usize(..9)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
            assert!(parse_integer(&text).is_ok_and(|n| n >= 0) || text.parse::<u64>().is_err(), "{text}");
        }
    }
}
