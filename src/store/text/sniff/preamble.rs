//! Tells titles and headers from the first row, and finds where the numbers stand in a line.

use super::{Evidence, mostly};
use crate::error::{Error, Result};
use crate::store::text::dialect::{
    Frame, cells, is_json_member, is_json_object, numbers_in_cells, split_label,
};
use crate::store::text::line::{Line, fields, is_digits, is_separator, number};
use crate::words::quote;

/// Lines of words, such as a title and a header, that may come before the first row.
const MAX_HEADINGS: usize = 3;

#[derive(Default)]
pub struct Preamble {
    /// The lines that come before the first row.
    pub headings: usize,
    /// Whether the last of them names the column `n`, and so promises a table.
    pub has_header: bool,
    pub frame: Frame,
}

/// Finds the preamble in the first lines that are no comments. An error comes with the index of its line.
pub fn preamble(lines: &[&str], evidence: &Evidence) -> std::result::Result<Preamble, (usize, Error)> {
    let mut preamble = Preamble::default();
    for (index, &text) in lines.iter().enumerate() {
        if is_json_object(text) || is_json_member(text) {
            break;
        } else if let Some(letters) = common_label(&lines[index..], evidence) {
            preamble.frame = Frame::Labelled(letters);
            break;
        } else if index == 0 && is_header_of_numbered_columns(text) {
            preamble.headings = 1;
            break;
        } else if index == MAX_HEADINGS || !is_heading(text, evidence).map_err(|error| (index, error))? {
            check_first_row(&lines[index..], evidence).map_err(|error| (index, error))?;
            break;
        }
        preamble.headings += 1;
        let columns = columns(text, &lines[index + 1..], evidence);
        preamble.has_header = columns.is_some() || fields(text).next() == Some("n");
        if preamble.has_header {
            preamble.frame = columns.unwrap_or_default();
            break;
        }
        let level = if text.contains(char::is_numeric) { log::Level::Warn } else { log::Level::Info };
        log::log!(level, "skipping the heading {}", quote(text));
    }
    Ok(preamble)
}

/// The label that each line has before its row, or that the first has before a list in brackets.
fn common_label(lines: &[&str], evidence: &Evidence) -> Option<String> {
    let (letters, rest) = split_label(lines[0]).filter(|_| Line::parse(0, lines[0]).is_err())?;
    let labelled = if rest.trim_start().starts_with(['[', '{']) { &lines[..1] } else { lines };
    let row = |text: &&str| Line::parse(0, split_label(text).filter(|label| label.0 == letters)?.1).ok();
    let rows: Vec<Line> = labelled.iter().map(row).collect::<Option<_>>()?;
    let is_row = |line: &Line| line.multiplies_out() || (evidence.resembles_row)(&line.numbers[0]);
    (letters.eq_ignore_ascii_case("n") || mostly(rows.iter().map(is_row))).then_some(letters)
}

/// Whether a line is a title or a header. One that may be a mistyped or labelled row is an error.
fn is_heading(text: &str, evidence: &Evidence) -> Result<bool> {
    if split_label(text).is_some_and(|(_, rest)| ["[", "{"].contains(&rest.trim())) {
        return Ok(true);
    }
    let is_word = |field: &str| {
        field.contains(|c: char| c.is_alphabetic() && c != 'C' && c != 'S')
            && field.matches(char::is_numeric).count() < 2
            && number(field).is_err()
    };
    let numbers = fields(text).filter(|field| field.starts_with(char::is_numeric)).count();
    if !fields(text).next().is_some_and(is_word) || numbers > 1 {
        return Ok(false);
    }
    // A title holds a base or a bound, which is a digit, a small prime or even.
    let may_be_row = |field: &&str| {
        let Some(n) = number(field).ok().filter(|_| is_digits(field)) else { return false };
        let may_be_odd_base = n <= 9 || (n <= 99 && !evidence.is_composite(&n));
        if n.is_even() { (evidence.resembles_row)(&n) } else { !may_be_odd_base }
    };
    match fields(text).map(|field| field.trim_end_matches('.')).find(may_be_row) {
        Some(field) => Err(title_or_row(text, field)),
        None => Ok(true),
    }
}

/// A title may start with a number too, as in "33 values". It differs from the rows in having words after that.
fn check_first_row(lines: &[&str], evidence: &Evidence) -> Result<()> {
    let annotated = |text: &&str| Line::parse(0, text).ok().filter(|line| line.note.is_some());
    let Some(Line { numbers, .. }) = annotated(&lines[0]) else { return Ok(()) };
    let are_all_annotated =
        lines.len() > 1 && mostly(lines[1..].iter().map(|text| annotated(text).is_some()));
    match &numbers[..] {
        [n] if !are_all_annotated && !(evidence.resembles_row)(n) => Err(title_or_row(lines[0], n)),
        _ => Ok(()),
    }
}

fn title_or_row(text: &str, n: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "{} may be a title or the row {n}; put # before it if it is a title, or else remove the words",
        quote(text)
    ))
}

/// Whether a line is how pandas heads an index and columns without names: `,0` or `,0,1`.
fn is_header_of_numbered_columns(text: &str) -> bool {
    text.strip_prefix(',')
        .is_some_and(|names| (0..).zip(names.split(',')).all(|(index, name)| name == format!("{index}")))
}

/// The columns of a header that names `n` and `factors`, or `n` beside columns that are no part of a row.
fn columns(header: &str, rows: &[&str], evidence: &Evidence) -> Option<Frame> {
    [',', ';', '\t', ' '].into_iter().find_map(|delimiter| {
        let names: Vec<String> =
            cells(header, delimiter).map(|cell| cell.trim_matches(is_separator).to_lowercase()).collect();
        let place = |wanted: &str| names.iter().position(|name| name == wanted);
        let n = place("n").filter(|_| names.len() > 1)?;
        if let Some(factors) = place("factors") {
            // Spaces part the factors too, so they mark no column of them.
            return (delimiter != ' ').then_some(Frame::Columns(delimiter, n, Some(factors)));
        }
        // The column `n` may also be an index, as under the header `n,a(n)`.
        let has_row_as_n = |row: &&str| {
            let numbers = cells(row, delimiter).nth(n).and_then(|cell| numbers_in_cells(cell, "").ok());
            numbers.is_some_and(|numbers| (evidence.resembles_row)(&numbers[0]))
        };
        let is_product = |row: &&str| Line::parse(0, row).is_ok_and(|line| line.multiplies_out());
        let has_factors = names.iter().any(|name| names_a_factor(name)) || rows.iter().any(is_product);
        (!has_factors && mostly(rows.iter().map(has_row_as_n))).then_some(Frame::Columns(delimiter, n, None))
    })
}

fn names_a_factor(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    ["p", "q", "r", "f"].contains(&stem) || stem.contains("factor") || stem.contains("prime")
}
