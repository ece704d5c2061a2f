//! How a text writes its rows, and the strict reading of a line by that. Nothing here guesses.

use rug::Integer;

use super::line::{self, Line, fields, in_thousands, is_separator, number};
use crate::choice::choices;
use crate::error::{Error, Result};
use crate::notation::{MAX_DIGITS, parse_integer};

const MOST_JSON_BYTES: usize = 1 << 20;

choices! {
    /// What the numbers on a line are.
    pub enum Layout {
        /// One number on each line, alone or with its factors
        Rows = "rows",
        /// Any count of numbers on a line, each a row
        Numbers = "numbers",
        /// The prime factors of one number on each line, without the number
        Factors = "factors",
        /// The same, after their count
        Counted = "counted",
        /// An index and a number on each line, as in an OEIS b-file
        Bfile = "bfile",
    }
}

/// The part of a line in which its numbers stand.
#[derive(Clone, Debug, Default)]
pub enum Frame {
    #[default]
    Bare,
    /// The numbers follow a label with these letters, such as `n =` or `a(12):`.
    Labelled(String),
    /// In the cells of CSV: the delimiter, and the places of `n` and of any `factors`.
    Columns(char, usize, Option<usize>),
}

/// A number on each line that is no part of its row, such as an index or a count of factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    First,
    Second,
    Last,
}

/// What several numbers on a line mean.
#[derive(Clone, Copy, Debug)]
pub struct Arrangement {
    pub layout: Layout,
    /// Whether commas separate thousands.
    pub has_thousands: bool,
    pub extra: Option<Extra>,
    /// Whether a number comes after its factors.
    pub has_value_last: bool,
}

impl Arrangement {
    pub fn plain(layout: Layout) -> Self {
        Self { layout, has_thousands: false, extra: None, has_value_last: false }
    }

    /// Takes the extra number from a line, and puts a number before its factors.
    pub fn order(self, line: &mut Line) {
        if let Some(n) = line.in_thousands.take().filter(|_| self.has_thousands) {
            line.numbers = vec![n];
        }
        if line.numbers.len() < 2 {
            return;
        }
        if let Some(extra) = self.extra {
            let place = match extra {
                Extra::First => 0,
                Extra::Second => 1,
                Extra::Last => line.numbers.len() - 1,
            };
            line.numbers.remove(place);
        }
        if self.has_value_last {
            line.numbers.rotate_right(1);
        }
        let had_extra_in_row = self.extra.is_some() && self.layout == Layout::Rows;
        if self.has_value_last || had_extra_in_row {
            line.is_product = true;
            line.is_multiplied = false;
        }
    }
}

/// The row of some factors: their product, and then they in order.
pub fn row_of_factors(factors: &[Integer]) -> Result<Vec<Integer>> {
    let n = line::product(factors)
        .ok_or_else(|| Error::input(format!("the product has more than {MAX_DIGITS} digits")))?;
    let mut row = [&[n], factors].concat();
    row[1..].sort_unstable();
    Ok(row)
}

impl Frame {
    /// The numbers of a line that is no comment. With `any_notation`, a line without spaces may be one expression.
    pub fn read(&self, place: u64, text: &str, any_notation: bool) -> Result<Line> {
        let named =
            |numbers: Vec<Integer>| Line { number: place, numbers, is_product: true, ..Line::default() };
        if is_json_object(text) {
            return json_numbers(text).map(named);
        } else if is_json_member(text) {
            return Err(Error::input(
                "JSON must have one whole object on each line; `jq -c '.[]'` makes that from an array",
            ));
        }
        let text = match self {
            &Self::Columns(delimiter, n, factors) => {
                let cell = |place: usize| cells(text, delimiter).nth(place).unwrap_or_default();
                return numbers_in_cells(cell(n), factors.map_or("", cell)).map(named);
            }
            Self::Labelled(letters) => {
                split_label(text).filter(|(found, _)| found == letters).map_or(text, |(_, rest)| rest)
            }
            Self::Bare => text,
        };
        if any_notation && let Some(n) = expression(text) {
            return Ok(Line { number: place, numbers: vec![n], ..Line::default() });
        }
        Line::parse(place, text)
    }
}

fn expression(text: &str) -> Option<Integer> {
    (!text.trim().contains(char::is_whitespace)).then(|| parse_integer(text).ok())?
}

/// The letters of a line's label, and what follows the label.
pub fn split_label(text: &str) -> Option<(String, &str)> {
    let (label, rest) = text.split_once(['=', ':'])?;
    let is_label = label.trim_start().starts_with(char::is_alphabetic) && !rest.trim().is_empty();
    is_label.then(|| (label.matches(char::is_alphabetic).collect(), rest))
}

pub fn is_json_object(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub fn is_json_member(text: &str) -> bool {
    let start = text.trim_start_matches(|c: char| c != '"' && is_separator(c));
    start.starts_with('"') && start.contains("\":")
}

pub fn numbers_in_cells(n: &str, factors: &str) -> Result<Vec<Integer>> {
    let n = n.trim_matches(is_separator);
    let n = in_thousands(n).map_or_else(|| number(n), Ok)?;
    Ok([vec![n], factors_in_cell(factors)?].concat())
}

fn factors_in_cell(cell: &str) -> Result<Vec<Integer>> {
    if fields(cell).next().is_none() {
        return Ok(Vec::new());
    }
    let factors = Line::parse(0, cell)?;
    // A note here is a mistyped factor, and so an error.
    factors.note.as_deref().map(number).transpose()?;
    Ok(factors.numbers)
}

/// The cells of a line of CSV. A delimiter between quotes belongs to its cell.
pub fn cells(text: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let cells = text.split(move |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    });
    // Spaces pad columns, and leave no cell empty.
    cells.filter(move |cell| delimiter != ' ' || !cell.is_empty())
}

fn json_numbers(text: &str) -> Result<Vec<Integer>> {
    use serde_json::Value;
    if text.len() > MOST_JSON_BYTES {
        return Err(Error::input(format!(
            "a line of JSON holds one row, in at most {MOST_JSON_BYTES} bytes"
        )));
    }
    let object: Value = serde_json::from_str(text.trim_end().trim_end_matches(','))
        .map_err(|error| Error::input(format!("the line is not one JSON object: {error}")))?;
    let n = object.get("n").ok_or_else(|| Error::input("the object has no \"n\""))?;
    let exact = |value: &Value| value.as_str().map_or_else(|| number(&value.to_string()), number);
    let factors = match &object["factors"] {
        Value::Null => Vec::new(),
        Value::Array(factors) => factors.iter().map(exact).collect::<Result<_>>()?,
        Value::String(factors) => factors_in_cell(factors)?,
        _ => return Err(Error::input("the \"factors\" of the object are not a list")),
    };
    Ok([vec![exact(n)?], factors].concat())
}
