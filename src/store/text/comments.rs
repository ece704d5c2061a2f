//! Takes the comments out of lines, with whatever else can never be part of a row.

use std::borrow::Cow;

use super::line::{fields, is_digits};
use crate::error::{Error, Result};

/// What a spreadsheet writes for a value that it has lost. It must not pass for a comment.
const LOST_VALUES: [&str; 7] = ["#N/A", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#DIV/0!", "#NULL!"];

/// A line that starts with one of these is a comment. The last is how pandas ends a column.
const LINE_MARKS: [&str; 4] = ["%", "```", "\\\\", "dtype:"];

#[derive(Default)]
pub struct Comments {
    /// Whether an earlier line has opened a comment with `/*`.
    pub is_open: bool,
}

impl Comments {
    /// The part of a line that is no comment, unless that is blank.
    pub fn content<'a>(&mut self, line: &'a str) -> Result<Option<Cow<'a, str>>> {
        // Files that were joined have byte-order marks in the middle.
        let line = line.trim_start_matches(['\u{feff}', ' ']);
        let line = oeis_terms(line).unwrap_or(line);
        if !self.is_open
            && (LINE_MARKS.iter().any(|mark| line.trim_start().starts_with(mark)) || is_ruler(line))
        {
            return Ok(None);
        }
        let content = if self.is_open || line.contains(['#', '/']) {
            Cow::Owned(self.without_comments(line)?)
        } else {
            Cow::Borrowed(line)
        };
        let has_fields = fields(&content).next().is_some();
        Ok(has_fields.then_some(content))
    }

    fn without_comments(&mut self, mut rest: &str) -> Result<String> {
        let mut content = String::new();
        loop {
            if self.is_open {
                let Some((_, after)) = rest.split_once("*/") else { return Ok(content) };
                self.is_open = false;
                rest = after;
                content.push(' ');
            }
            let (before, comment) = rest.split_at(start_of_comment(rest));
            content += before;
            if let Some(lost) = LOST_VALUES.iter().find(|lost| comment.starts_with(**lost)) {
                return Err(Error::input(format!("a spreadsheet has put {lost} in the place of a number")));
            }
            let Some(inside) = comment.strip_prefix("/*") else { return Ok(content) };
            self.is_open = true;
            rest = inside;
        }
    }
}

/// The place of the first mark of a comment, or else the length of the text.
fn start_of_comment(text: &str) -> usize {
    // The slashes of a path or of a link follow a colon, a dot or a letter. A letter may also end a literal.
    let is_in_path = |at: usize| match text[..at].chars().next_back() {
        Some(':' | '/' | '.') => true,
        Some('u' | 'U' | 'L' | 'n') | None => false,
        Some(before) => before.is_alphabetic(),
    };
    let is_mark = |&at: &usize| match &text.as_bytes()[at..] {
        [b'/', b'/' | b'*', ..] => !is_in_path(at),
        rest => rest.starts_with(b"#"),
    };
    text.match_indices(['#', '/']).map(|(at, _)| at).find(is_mark).unwrap_or(text.len())
}

/// Whether a line is the ruler under the header of a Markdown table.
fn is_ruler(line: &str) -> bool {
    line.starts_with(['-', '|', '+']) && line.contains("---") && line.chars().all(|c| "-|+: ".contains(c))
}

/// In an entry of the OEIS, the terms follow %S, %T or %U, and perhaps the number of the sequence. In its file of all
/// sequences, they follow that number and a comma.
fn oeis_terms(line: &str) -> Option<&str> {
    fn after_sequence(text: &str) -> Option<&str> {
        let (sequence, terms) = text.strip_prefix('A')?.split_once(' ')?;
        is_digits(sequence).then_some(terms)
    }
    let Some(marked) = ["%S ", "%T ", "%U "].iter().find_map(|mark| line.strip_prefix(mark)) else {
        return after_sequence(line).filter(|terms| terms.starts_with(','));
    };
    after_sequence(marked).or(marked.starts_with(|c: char| c.is_ascii_digit()).then_some(marked))
}
