//! The numbers on one line, whatever they turn out to mean.

use rug::Integer;

use super::record::Claims;
use crate::error::{Error, Result};
use crate::notation::{MAX_DIGITS, parse_integer};
use crate::words::quote;

/// A line with more fields than this is no single row. It is read in pieces, so that it costs little memory.
pub const MOST_FIELDS: usize = 4 * MAX_DIGITS as usize;

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub number: u64,
    /// The numbers of the line, with each power written out.
    pub numbers: Vec<Integer>,
    /// Whether its signs, or the columns of its file, say that it is a number and its factors.
    pub is_product: bool,
    /// Whether its signs multiply all its numbers.
    pub is_multiplied: bool,
    /// The one number that it is if its commas separate thousands.
    pub in_thousands: Option<Integer>,
    pub has_leading_zero: bool,
    /// Whether it stands in brackets or between two commas, as a list does.
    pub is_enclosed: bool,
    /// Whether it is a piece of a line that is too long for one row.
    pub is_cut: bool,
    pub claims: Claims,
    /// The text from its first field that is no number.
    pub note: Option<String>,
}

/// A legacy code page turns a sign of multiplication into the replacement character.
fn is_times(c: char) -> bool {
    "*·×⋅∙•\u{fffd}".contains(c)
}

pub fn is_separator(c: char) -> bool {
    match c {
        '0'..='9' => false,
        ',' | ';' | ':' | '=' | '|' | '&' | '$' | '"' | '\'' | '[' | ']' | '(' | ')' | '{' | '}'
        | '\u{1a}' => true,
        _ => c.is_whitespace() || is_times(c),
    }
}

pub fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).filter(|field| !field.is_empty())
}

pub fn is_digits(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn number(field: &str) -> Result<Integer> {
    if is_digits(field) {
        if field.len() > MAX_DIGITS as usize {
            return Err(Error::input(format!(
                "{} has more than {MAX_DIGITS} digits, which is the limit",
                quote(field)
            )));
        }
        return field.parse::<u64>().map(Integer::from).or_else(|_| field.parse()).map_err(Error::input);
    }
    parse_integer(field).ok().filter(|n| shows_every_digit(field, n)).ok_or_else(|| not_a_number(field))
}

fn not_a_number(field: &str) -> Error {
    let rounded = field.contains(['e', 'E', '.']) && field.parse::<f64>().is_ok();
    let cause = if rounded {
        "may have been rounded by a spreadsheet; keep the column as text, with all its digits"
    } else {
        "is not a whole number in plain digits"
    };
    Error::input(format!("{} {cause}", quote(field)))
}

/// A file may have passed through doubles. So 561.0 and 5.61E+02 must show every digit of a number that a double
/// holds exactly. Nor is 3-4 a difference there, as 2^5-1 is.
fn shows_every_digit(field: &str, n: &Integer) -> bool {
    const MOST_DIGITS: usize = 15;
    if field.parse::<f64>().is_err() {
        return field.contains('^') || !field.contains(['+', '-', '/', '.']);
    }
    let mantissa = field.split(['e', 'E']).next().unwrap_or_default();
    let shown = mantissa.matches(|c: char| c.is_ascii_digit()).count();
    mantissa.contains('.') && n.to_string().len() <= shown.min(MOST_DIGITS)
}

/// The base and the exponent of a power of a prime in a product.
fn as_power(field: &str) -> Option<(&str, &str)> {
    field.split_once('^').filter(|(base, exponent)| is_digits(base) && is_digits(exponent))
}

/// Whether a field is, or was meant to be, a number or a power. Any other starts a note.
fn is_numeric(field: &str) -> bool {
    let is_float = field.contains(|c: char| c.is_ascii_digit()) && field.parse::<f64>().is_ok();
    is_float || as_power(field).is_some() || number(field).is_ok()
}

/// Whether a product is followed by = and one number.
fn ends_with_value(text: &str) -> bool {
    text.rsplit_once('=').is_some_and(|(_, value)| fields(value).count() == 1 && !value.contains('^'))
}

/// Replaces the other ways of writing products and powers by * and ^.
fn with_plain_signs(text: &str) -> String {
    let signs = [
        ("**", "^"),
        (" ^ ", "^"),
        (" x ", " * "),
        (" X ", " * "),
        ("\\cdot", "*"),
        ("\\times", "*"),
        ("\\\\", " "),
    ];
    let text = signs.into_iter().fold(text.to_owned(), |text, (sign, plain)| text.replace(sign, plain));
    // Without an equation, 1x7 may be a mistyped 117.
    if text.contains('=') && !text.contains("0x") { times_between_digits(&text) } else { text }
}

fn times_between_digits(text: &str) -> String {
    let is_digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let is_times = |at: usize, c: char| c == 'x' && is_digit_at(at.wrapping_sub(1)) && is_digit_at(at + 1);
    text.char_indices().map(|(at, c)| if is_times(at, c) { '*' } else { c }).collect()
}

impl Line {
    pub fn parse(number: u64, text: &str) -> Result<Self> {
        let spelled_out;
        let text = if text.contains(['^', 'x', 'X', '\\']) || text.contains("**") {
            spelled_out = with_plain_signs(text);
            &spelled_out
        } else {
            text
        };
        // Feitsma's list flags Carmichael numbers and strong pseudoprimes before n.
        let rest = text.trim_start_matches(|c: char| c == 'C' || c == 'S' || is_separator(c));
        let flags = &text[..text.len() - rest.len()];
        let claims = Claims { carmichael: flags.contains('C'), strong: flags.contains('S') };
        if !rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(not_a_number(fields(text).next().unwrap_or(text)));
        }
        let mut line = Self { number, claims, in_thousands: in_thousands(rest), ..Self::default() };
        let is_between_commas = flags.contains(',') && rest.trim_end().ends_with(',');
        line.is_enclosed = flags.contains(['[', '{', '(']) || is_between_commas;
        let mut numeric = rest;
        for field in fields(rest) {
            if !line.numbers.is_empty() && !is_digits(field) && (!is_numeric(field) || line.multiplies_out())
            {
                let note;
                (numeric, note) = rest.split_at(field.as_ptr().addr() - rest.as_ptr().addr());
                line.note = Some(note.trim().into());
                break;
            }
            line.push(field)?;
            if line.numbers.len() > 2 * MOST_FIELDS {
                return Err(Error::input("the line has too many numbers for one row"));
            }
        }
        let first = fields(numeric).next().unwrap_or_default();
        let after_first =
            numeric[as_power(first).map_or(first, |(base, _)| base).len()..].trim_start_matches([' ', ')']);
        line.is_multiplied = after_first.starts_with(|c: char| is_times(c) || c == '^');
        if line.is_multiplied && ends_with_value(numeric) {
            line.numbers.rotate_right(1);
            line.is_multiplied = false;
        }
        let has_power = numeric.contains('^') && fields(numeric).any(|field| as_power(field).is_some());
        let has_signs = numeric.contains(is_times) || has_power;
        line.is_product = !line.is_multiplied && (has_signs || line.multiplies_out());
        Ok(line)
    }

    fn push(&mut self, field: &str) -> Result<()> {
        let (base, exponent) = as_power(field).unwrap_or((field, "1"));
        self.has_leading_zero |= base.len() > 1 && base.starts_with('0') && is_digits(base);
        let (base, copies) = (number(base)?, number(exponent)?);
        // Written out, the powers of a line are no longer than the longest number.
        let fits = |&copies: &usize| {
            copies == 1
                || (1..=4 * MAX_DIGITS as usize).contains(&(self.numbers.len() + copies * field.len() / 4))
        };
        let copies = copies.to_u16().map(usize::from).filter(|&copies| copies > 0).filter(fits);
        let copies = copies
            .ok_or_else(|| Error::input(format!("the exponent of {} is out of range", quote(field))))?;
        self.numbers.extend(std::iter::repeat_n(base, copies));
        Ok(())
    }

    /// Whether its first number is the product of two or more others.
    pub fn multiplies_out(&self) -> bool {
        self.numbers.len() > 2
            && self.numbers[0] > 1
            && product(&self.numbers[1..]).is_some_and(|product| product == self.numbers[0])
    }
}

/// The product of some factors, unless it is longer than a number may be.
pub fn product(factors: &[Integer]) -> Option<Integer> {
    factors.iter().try_fold(Integer::from(1), |n, p| {
        Some(n * p).filter(|n| n.significant_bits() <= MAX_DIGITS * 10 / 3)
    })
}

pub fn in_thousands(text: &str) -> Option<Integer> {
    let text = text.trim_end_matches(|c: char| c != ',' && is_separator(c));
    let separator =
        text.chars().find(|c| !c.is_ascii_digit()).filter(|c| ",\u{a0}\u{2009}\u{202f}".contains(*c))?;
    let mut groups = text.split(separator);
    let fits = groups.next().is_some_and(|first| first.len() <= 3)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    fits.then(|| number(&text.replace(separator, "")).ok())?
}
