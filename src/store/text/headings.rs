//! Tells the lines that hold rows from titles, headers and comments, and reads those whose form names their parts.

use rug::Integer;

use super::line::{Line, fields, in_thousands, is_digits, is_separator, number};
use crate::error::{Error, Result};
use crate::notation::parse_integer;
use crate::words::quote;

/// Lines of words, such as a title and a header, that may come before the first row.
const MAX_HEADINGS: u32 = 3;

/// What a spreadsheet writes for a value that it has lost. It must not pass for a comment.
const LOST_VALUES: [&str; 7] = ["#N/A", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#DIV/0!", "#NULL!"];

#[derive(Default)]
pub struct Headings {
    /// Whether a line may also be one number in any notation of the command line.
    pub any_notation: bool,
    count: u32,
    has_rows: bool,
    /// Whether a heading has named the column `n`. Only rows can follow it.
    has_header: bool,
    /// The delimiter and the places of `n` and `factors`, if the header names both.
    columns: Option<(char, [usize; 2])>,
}

impl Headings {
    pub fn new(any_notation: bool) -> Self {
        Self { any_notation, ..Self::default() }
    }

    /// Whether there were words, and nothing that promised a table.
    pub fn are_alone(&self) -> bool {
        !self.has_rows && self.count > 0 && !self.has_header
    }

    /// The numbers of a line, unless it is blank, a comment or a heading.
    pub fn read(&mut self, place: u64, text: &str) -> Result<Option<Line>> {
        // Files that were joined have byte-order marks in the middle.
        let text = text.trim_start_matches(['\u{feff}', ' ']);
        let (text, comment) = text.split_at(text.find('#').unwrap_or(text.len()));
        if let Some(lost) = LOST_VALUES.iter().find(|lost| comment.starts_with(**lost)) {
            return Err(Error::input(format!("a spreadsheet has put {lost} in the place of a number")));
        }
        if ["%", "//", "```", "\\\\"].iter().any(|mark| text.starts_with(mark))
            || fields(text).next().is_none()
        {
            return Ok(None);
        }
        let named =
            |numbers: Vec<Integer>| Line { number: place, numbers, is_product: true, ..Line::default() };
        let line =
            if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
                named(json_numbers(text)?)
            } else if text
                .trim_start_matches(|c: char| c != '"' && is_separator(c))
                .split_once("\":")
                .is_some_and(|(key, _)| key.starts_with('"'))
            {
                return Err(Error::input(
                    "JSON must have one whole object on each line; `jq -c '.[]'` makes that from an array",
                ));
            } else if let Some((delimiter, places)) = self.columns {
                let [n, factors] = places.map(|place| cells(text, delimiter).nth(place).unwrap_or_default());
                let n = n.trim_matches(is_separator);
                let mut numbers = vec![in_thousands(n).map_or_else(|| number(n), Ok)?];
                if fields(factors).next().is_some() {
                    let factors = Line::parse(place, factors)?;
                    factors.note.as_deref().map(number).transpose()?;
                    numbers.extend(factors.numbers);
                }
                named(numbers)
            } else if let Some(n) = self.in_notation(text) {
                Line { number: place, numbers: vec![n], ..Line::default() }
            } else if self.take_heading(text)? {
                return Ok(None);
            } else {
                Line::parse(place, text)?
            };
        self.has_rows = true;
        Ok(Some(line))
    }

    fn in_notation(&self, text: &str) -> Option<Integer> {
        (self.any_notation && !text.trim().contains(char::is_whitespace)).then(|| parse_integer(text).ok())?
    }

    /// Whether a line is a title or a header. One that may be a mistyped or labelled row is not.
    fn take_heading(&mut self, text: &str) -> Result<bool> {
        let is_word = |field: &str| {
            field.contains(|c: char| c.is_alphabetic() && c != 'C' && c != 'S')
                && field.matches(char::is_numeric).count() < 2
        };
        let numbers = || fields(text).filter(|field| field.starts_with(char::is_numeric)).count();
        let is_expected = !self.has_rows && !self.has_header && self.count < MAX_HEADINGS;
        if !is_expected || !fields(text).next().is_some_and(is_word) || numbers() > 1 {
            return Ok(false);
        }
        // Titles hold small numbers and round ones, such as a base or a bound.
        let may_be_row =
            |field: &&str| is_digits(field) && field.len() > 1 && !field.ends_with("00") && *field != "10";
        if let Some(field) = fields(text).map(|field| field.trim_end_matches('.')).find(may_be_row) {
            let is_labelled = text
                .trim_end()
                .strip_suffix(field)
                .is_some_and(|label| label.trim_end().ends_with([':', '=']));
            if is_labelled || field.ends_with(['1', '3', '5', '7', '9']) {
                return Err(Error::input(format!(
                    "{} may be a title or the row {field}; put # before it if it is a title, or else remove the words",
                    quote(text)
                )));
            }
        }
        self.count += 1;
        self.columns = [',', ';', '\t'].into_iter().find_map(|delimiter| {
            let place = |name: &str| {
                cells(text, delimiter)
                    .position(|cell| cell.trim_matches(is_separator).eq_ignore_ascii_case(name))
            };
            Some((delimiter, [place("n")?, place("factors")?]))
        });
        self.has_header = self.columns.is_some() || fields(text).next() == Some("n");
        if !self.has_header {
            let level = if numbers() > 0 { log::Level::Warn } else { log::Level::Info };
            log::log!(level, "skipping the heading {}", quote(text));
        }
        Ok(true)
    }
}

/// The cells of a line of CSV. A delimiter between quotes belongs to its cell.
fn cells(text: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    })
}

fn json_numbers(text: &str) -> Result<Vec<Integer>> {
    use serde_json::Value;
    let object: Value = serde_json::from_str(text.trim_end().trim_end_matches(','))
        .map_err(|error| Error::input(format!("the line is not one JSON object: {error}")))?;
    let n = object.get("n").ok_or_else(|| Error::input("the object has no \"n\""))?;
    let factors = object.get("factors").and_then(Value::as_array).into_iter().flatten();
    let exact = |value: &Value| value.as_str().map_or_else(|| number(&value.to_string()), number);
    std::iter::once(n).chain(factors).map(exact).collect()
}
