//! Tells source code from a plain list, and finds whether a line holds several rows.

use super::{Evidence, SAMPLE_LINES, mostly};
use crate::store::text::line::Line;
use crate::store::text::syntax::{Syntax, Text, declared_value, groups, name_at_start, opens_list};

/// Finds the syntax in the first lines that are no comments.
pub fn syntax(lines: &[Text], evidence: &Evidence) -> Syntax {
    let mut before_rows =
        lines.iter().take_while(|line| !line.content.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    let code_from = before_rows.find(|line| starts_code(&line.content)).map(|line| line.place);
    let has_groups = lines.iter().any(|line| holds_several_rows(&line.content, evidence));
    Syntax { code_from, has_groups }
}

/// Whether a line declares a list, or passes one to a function as `array([561, 1105])` does.
fn starts_code(line: &str) -> bool {
    if declared_value(line).is_some_and(opens_list) {
        return true;
    }
    // The type of a list in Go starts with brackets.
    let line = line.trim().trim_start_matches("[]");
    let name = name_at_start(line);
    let Some(arguments) = line[name.len()..].strip_prefix(['(', '[', '{']).filter(|_| !name.is_empty())
    else {
        return false;
    };
    // A label such as `a(12) =` and a title such as `psp(2)` have one number in their brackets, and no comma after them.
    match arguments.split_once([')', ']', '}']) {
        Some((inside, after)) => {
            let is_label = after.contains(['=', ':']);
            let has_list_inside = inside.contains(',') && !is_label;
            has_list_inside || after.starts_with(',')
        }
        None => true,
    }
}

/// Whether a line has several groups in brackets, and each is a number with its factors or the primes of a row.
fn holds_several_rows(line: &str, evidence: &Evidence) -> bool {
    let parse = |group: &str| Line::parse(0, group.trim_start_matches(|c: char| !c.is_ascii_digit())).ok();
    let rows: Vec<Line> = groups(line).take(SAMPLE_LINES).filter_map(parse).collect();
    let is_row = |row: &Line| {
        let has_only_primes =
            row.numbers.len() > 1 && row.numbers.iter().take(SAMPLE_LINES).all(evidence.is_prime);
        row.multiplies_out() || has_only_primes
    };
    rows.len() > 1 && mostly(rows.iter().map(is_row))
}
