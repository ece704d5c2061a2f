//! The numbers on one line, whatever they turn out to mean.

use rug::Integer;

use super::record::Claims;
use crate::error::{Error, Result};
use crate::notation::{MAX_DIGITS, parse_integer};
use crate::words::quote;

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub number: u64,
    /// With each power written out.
    pub numbers: Vec<Integer>,
    /// Whether its signs, or the columns of its file, say that it is a number and its factors.
    pub is_product: bool,
    /// Whether its signs multiply all its numbers.
    pub is_multiplied: bool,
    /// The one number that it is if its commas separate thousands.
    pub in_thousands: Option<Integer>,
    pub has_leading_zero: bool,
    pub is_bracketed: bool,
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
        ',' | ';' | ':' | '=' | '|' | '"' | '\'' | '[' | ']' | '(' | ')' | '{' | '}' | '\u{1a}' => true,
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
    if let Some(n) = written_in_full(field) {
        return Ok(n);
    }
    Err(not_a_number(field))
}

fn not_a_number(field: &str) -> Error {
    let rounded = field.contains(['e', 'E', '.']) && field.parse::<f64>().is_ok();
    let cause = match rounded {
        true => "may have been rounded by a spreadsheet; keep the column as text, with all its digits",
        false => "is not a whole number in plain digits",
    };
    Error::input(format!("{} {cause}", quote(field)))
}

/// A spreadsheet's 561.0 or 5.61E+02, if it shows every digit of a number that a double holds exactly.
fn written_in_full(field: &str) -> Option<Integer> {
    const MOST_DIGITS: usize = 15;
    let mantissa = field.split(['e', 'E']).next().filter(|mantissa| mantissa.contains('.'))?;
    let n = field.parse::<f64>().ok().and(parse_integer(field).ok())?;
    (n.to_string().len() <= mantissa.matches(|c: char| c.is_ascii_digit()).count().min(MOST_DIGITS))
        .then_some(n)
}

/// Whether a field is, or was meant to be, a number or a power. Any other starts a note.
fn is_numeric(field: &str) -> bool {
    let (base, exponent) = field.split_once('^').unwrap_or((field, "1"));
    is_digits(base) && is_digits(exponent)
        || field.contains(|c: char| c.is_ascii_digit()) && field.parse::<f64>().is_ok()
}

impl Line {
    pub fn parse(number: u64, text: &str) -> Result<Self> {
        let spelled_out;
        let text = if text.contains(['^', 'x', 'X']) || text.contains("**") {
            spelled_out =
                text.replace("**", "^").replace(" ^ ", "^").replace(" x ", " * ").replace(" X ", " * ");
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
        line.is_bracketed = flags.contains(['[', '{']);
        let mut numeric = rest;
        for field in fields(rest) {
            if !line.numbers.is_empty() && !is_numeric(field) {
                let note;
                (numeric, note) = rest.split_at(field.as_ptr().addr() - rest.as_ptr().addr());
                line.note = Some(note.trim().into());
                break;
            }
            line.push(field)?;
        }
        let after_first = numeric.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start();
        line.is_multiplied = after_first.starts_with(|c: char| is_times(c) || c == '^');
        line.is_product = !line.is_multiplied
            && (numeric.contains(|c: char| is_times(c) || c == '^') || line.multiplies_out());
        Ok(line)
    }

    fn push(&mut self, field: &str) -> Result<()> {
        let (base, exponent) = field.split_once('^').unwrap_or((field, "1"));
        self.has_leading_zero |= base.len() > 1 && base.starts_with('0');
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
            && product(&self.numbers[1..]).is_some_and(|product| product == self.numbers[0])
    }
}

/// None if it is longer than a number may be.
pub fn product(factors: &[Integer]) -> Option<Integer> {
    factors.iter().try_fold(Integer::from(1), |n, p| {
        Some(n * p).filter(|n| n.significant_bits() <= MAX_DIGITS * 10 / 3)
    })
}

pub fn in_thousands(text: &str) -> Option<Integer> {
    let text = text.trim_end_matches(|c: char| c != ',' && is_separator(c));
    let separator =
        text.chars().find(|c| !c.is_ascii_digit()).filter(|c| ",'\u{a0}\u{2009}\u{202f}".contains(*c))?;
    let mut groups = text.split(separator);
    let fits = groups.next().is_some_and(|first| first.len() <= 3)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    fits.then(|| number(&text.replace(separator, "")).ok())?
}
