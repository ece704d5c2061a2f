//! Rewrites a line of source code as a plain line of numbers, and cuts a line that holds many rows. Nothing here guesses.

use super::line::{MOST_FIELDS, fields, is_separator};

/// The numbers that the name of a type or a macro may hold. Any other may be a mistyped row.
const WIDTHS: [&str; 6] = ["8", "16", "32", "64", "128", "256"];

/// A line, or a piece of one.
pub struct Text {
    /// The number of the line.
    pub place: u64,
    pub content: String,
    /// Whether it is a piece of a line with more than [`MOST_FIELDS`].
    pub is_cut: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Syntax {
    /// The line from which the text is source code, whose names are skipped.
    pub code_from: Option<u64>,
    /// Whether a line may hold several rows, each in brackets.
    pub has_groups: bool,
}

impl Syntax {
    /// The plain lines that a line stands for.
    pub fn pieces(self, Text { place, content, .. }: Text) -> Vec<Text> {
        let has_no_digit = !content.contains(|c: char| c.is_ascii_digit());
        let content = match self.code_from {
            Some(_) if has_no_digit => return Vec::new(),
            Some(first) if place >= first => plain_literals(without_names(&content)),
            _ => plain_literals(content),
        };
        let is_json = content.contains("\":");
        let is_cut = !self.has_groups && !is_json && has_too_many_fields(&content);
        let text = |content: &str| Text { place, content: content.to_owned(), is_cut };
        let pieces = if self.has_groups {
            groups(&content).map(text).collect()
        } else if is_cut {
            cut(&content).into_iter().map(text).collect()
        } else {
            vec![Text { place, content, is_cut }]
        };
        pieces.into_iter().filter(|piece: &Text| fields(&piece.content).next().is_some()).collect()
    }
}

fn has_too_many_fields(text: &str) -> bool {
    text.len() > MOST_FIELDS && fields(text).nth(MOST_FIELDS).is_some()
}

/// Pieces with from half of [`MOST_FIELDS`] to all of that.
fn cut(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while has_too_many_fields(text) {
        let field = fields(text).nth(MOST_FIELDS / 2).expect("it has so many");
        let piece;
        (piece, text) = text.split_at(field.as_ptr().addr() - text.as_ptr().addr());
        pieces.push(piece);
    }
    pieces.push(text);
    pieces
}

/// The parts of a line, where each ends with a closing bracket.
pub fn groups(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive([']', ')', '}']).filter(|group| fields(group).next().is_some())
}

/// Drops the apostrophes between digits, and the dots that end a list.
fn plain_literals(mut text: String) -> String {
    if text.contains('\'') {
        let is_digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_hexdigit);
        let joins_digits =
            |at: usize, c: char| c == '\'' && at > 0 && is_digit_at(at - 1) && is_digit_at(at + 1);
        text = text.char_indices().filter(|&(at, c)| !joins_digits(at, c)).map(|(_, c)| c).collect();
    }
    let end = text.trim_end_matches(is_separator);
    if let Some(before_dots) = end.strip_suffix("...").or(end.strip_suffix('…')) {
        text.truncate(before_dots.len());
    }
    text
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || "_@$".contains(c)
}

/// What follows the `=` of a line that declares something.
pub fn declared_value(line: &str) -> Option<&str> {
    line.split_once('=').filter(|_| line.trim_start().starts_with(starts_name)).map(|(_, value)| value)
}

/// Whether a value opens a list, after any names and types. The list may also start on the next line.
pub fn opens_list(value: &str) -> bool {
    let mut rest = value.trim_start_matches([' ', '\t', '&']);
    if rest.is_empty() {
        return true;
    }
    while rest.starts_with(starts_name) {
        rest = rest[name_at_start(rest).len()..].trim_start();
    }
    rest.starts_with(['[', '{', '('])
}

/// A name may have a path, and a macro's ends with `!`.
pub fn name_at_start(text: &str) -> &str {
    if !text.starts_with(starts_name) {
        return "";
    }
    let is_in_name = |c: char| starts_name(c) || c.is_ascii_digit() || ".:!<>".contains(c);
    &text[..text.find(|c: char| !is_in_name(c)).unwrap_or(text.len())]
}

/// The length of an array's type in brackets at the start of a text, such as `[5]` in Go's `[5]uint64{`.
fn type_at_start(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('[')?;
    let after = inside.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.').strip_prefix(']')?;
    let is_type = after.starts_with(starts_name) || after.trim_start().starts_with('{');
    is_type.then_some(text.len() - after.len())
}

/// Leaves the literals and the signs of a line of code. What it cannot be sure of stays, for the reader to refuse.
fn without_names(line: &str) -> String {
    let mut rest = match declared_value(line) {
        Some(value) if opens_list(value) => value,
        // A statement such as `int count = 5;` holds no row.
        Some(value) if value.starts_with(' ') => return line.to_owned(),
        _ => line,
    };
    let mut plain = String::with_capacity(rest.len());
    while let Some(first) = rest.chars().next() {
        let name = name_at_start(rest);
        let is_in_literal = plain.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        let mut numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
        if let Some(length) = type_at_start(rest) {
            rest = &rest[length..];
        } else if name.is_empty() || is_in_literal || !numbers.all(|digits| WIDTHS.contains(&digits)) {
            let length = name.len().max(first.len_utf8());
            plain += &rest[..length];
            rest = &rest[length..];
        } else if rest[name.len()..].starts_with('=') {
            // Arguments by keyword come last, as in `dtype=uint64`.
            break;
        } else {
            rest = &rest[name.len()..];
        }
    }
    plain
}
