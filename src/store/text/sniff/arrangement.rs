//! Decides what several numbers on a line are, from the first lines that have several.

use rug::Integer;

use super::{Evidence, SAMPLE_NUMBERS, mostly};
use crate::error::{Error, Result};
use crate::spelling::{field, setting};
use crate::store::text::dialect::{Arrangement, Extra, Layout};
use crate::store::text::line::{Line, product};
use crate::words::joined;

/// `lines` starts with the first that has several numbers. The user may have `chosen` a layout.
pub fn arrangement(
    lines: &[Line],
    follows_bare_numbers: bool,
    chosen: Option<Layout>,
    evidence: &Evidence,
) -> Result<Arrangement> {
    let sample = FirstLines { lines, follows_bare_numbers, evidence };
    if chosen.is_none_or(|layout| layout == Layout::Rows)
        && let Some(rows) = sample.rows_that_multiply_out()
    {
        return Ok(rows);
    }
    let layout = chosen.map_or_else(|| sample.layout(), Ok)?;
    if layout == Layout::Factors && chosen.is_none() {
        return sample.factors();
    }
    if layout == Layout::Bfile && chosen.is_none() && sample.has_spaces_in_numbers() {
        return Err(Error::input(format!(
            "the lines seem to be numbers with a space after their thousands; remove it, or give {}",
            setting("layout", Layout::Bfile)
        ))
        .in_field("layout"));
    }
    let may_have_thousands = match layout {
        Layout::Rows => true,
        Layout::Numbers => !sample.is_list(),
        _ => false,
    };
    Ok(Arrangement {
        has_thousands: may_have_thousands && sample.is_in_thousands(),
        ..Arrangement::plain(layout)
    })
}

struct FirstLines<'a> {
    lines: &'a [Line],
    follows_bare_numbers: bool,
    evidence: &'a Evidence,
}

impl FirstLines<'_> {
    /// Whether each line is a number with its thousands separated, or too small for that.
    fn is_in_thousands(&self) -> bool {
        self.lines
            .iter()
            .all(|line| line.in_thousands.is_some() || matches!(&line.numbers[..], [n] if *n < 1000))
    }

    fn numbers(&self) -> impl Iterator<Item = &Integer> {
        // Zeros only pad a list.
        self.lines.iter().flat_map(|line| &line.numbers).filter(|n| **n != 0).take(SAMPLE_NUMBERS)
    }

    fn is_list(&self) -> bool {
        let is_plain = |line: &Line| !line.has_leading_zero && !line.is_multiplied && !line.is_product;
        self.lines.iter().all(is_plain)
            && mostly(self.numbers().map(|n| self.evidence.is_composite(n)))
            && !self.has_indices()
    }

    /// Whether the lines are pairs whose first numbers mostly count up by one.
    fn has_indices(&self) -> bool {
        let follows = |two: &[Line]| Integer::from(&two[0].numbers[0] + 1u8) == two[1].numbers[0];
        let counts_up = self.lines.windows(2).filter(|two| follows(two)).count();
        self.lines.iter().all(|line| line.numbers.len() == 2)
            && counts_up > 0
            && 2 * counts_up + 1 >= self.lines.len()
    }

    fn is_bfile(&self) -> bool {
        let is_entry = |line: &Line| {
            matches!(&line.numbers[..], [index, n] if index < n)
                && !line.has_leading_zero
                && !line.is_multiplied
        };
        let first = &self.lines[0];
        let is_alone = self.lines.len() == 1 && !first.is_enclosed;
        let is_lone_entry = is_alone && self.evidence.is_composite(&first.numbers[1]);
        let starts_one = first.numbers[0] <= 1 || is_lone_entry;
        let counts_from_start =
            self.lines.len() > 1 && self.lines[0].numbers[0] <= 1 && self.lines[1].numbers[0] <= 2;
        let has_pairs = mostly(self.lines.iter().map(|line| line.numbers.len() <= 2));
        let has_entries = self.lines.iter().all(is_entry) && (self.has_indices() || starts_one);
        !self.follows_bare_numbers && has_pairs && (counts_from_start || has_entries)
    }

    /// Whether pairs such as 1 105 pass the table's test only when they are joined.
    fn has_spaces_in_numbers(&self) -> bool {
        let resembles = &self.evidence.resembles_row;
        mostly(self.lines.iter().map(|line| match &line.numbers[..] {
            [thousands, rest] => *rest < 1000 && resembles(&(thousands.clone() * 1000u32 + rest)),
            _ => false,
        })) && !self.lines.iter().all(|line| line.numbers.last().is_some_and(resembles))
    }

    fn is_factors(&self) -> bool {
        let are_primes = mostly(self.numbers().map(self.evidence.is_prime));
        !self.follows_bare_numbers && self.lines.iter().all(|line| line.numbers.len() > 1) && are_primes
    }

    /// Whether most lines have a property once they are put in order.
    fn mostly_hold(&self, arrangement: Arrangement, holds: impl Fn(&Line) -> bool) -> bool {
        mostly(self.lines.iter().cloned().map(|mut line| {
            arrangement.order(&mut line);
            holds(&line)
        }))
    }

    /// The first way in which the lines are numbers with their factors.
    fn rows_that_multiply_out(&self) -> Option<Arrangement> {
        let extras = [None, Some(Extra::First), Some(Extra::Second), Some(Extra::Last)];
        let mut arrangements = extras.into_iter().flat_map(|extra| {
            [false, true].map(|has_value_last| Arrangement {
                extra,
                has_value_last,
                ..Arrangement::plain(Layout::Rows)
            })
        });
        arrangements.find(|&rows| self.mostly_hold(rows, Line::multiplies_out))
    }

    /// The arrangement of lines of primes. One number of each may be a count or an index, and the products tell.
    fn factors(&self) -> Result<Arrangement> {
        let resembles =
            |line: &Line| product(&line.numbers).is_some_and(|n| (self.evidence.resembles_row)(&n));
        let without = |extra: Option<Extra>| Arrangement { extra, ..Arrangement::plain(Layout::Factors) };
        let has_counts = mostly(self.lines.iter().map(|line| line.numbers[0] == line.numbers.len() - 1));
        let mut arrangements = [None, Some(Extra::First), Some(Extra::Last)].into_iter().map(without);
        match arrangements.find(|&factors| self.mostly_hold(factors, resembles)) {
            Some(Arrangement { extra: Some(Extra::First), .. }) if has_counts => {
                Ok(Arrangement::plain(Layout::Counted))
            }
            Some(factors) if factors.extra.is_none() || self.lines.len() > 2 => Ok(factors),
            _ if has_counts && !self.lines[0].is_multiplied => {
                Err(ambiguity(&[Layout::Factors, Layout::Counted]))
            }
            _ => {
                log::warn!(
                    "reading each line as the factors of one number, although the products are not of the table's kind; {} chooses",
                    field("layout")
                );
                Ok(without(None))
            }
        }
    }

    /// The one layout that fits. If none does, the lines are taken as rows, so that their faults are named.
    fn layout(&self) -> Result<Layout> {
        if self.lines.iter().any(|line| line.is_product) {
            return Ok(Layout::Rows);
        } else if self.lines[0].is_multiplied {
            return Ok(Layout::Factors);
        }
        let candidates = [
            (Layout::Rows, self.is_in_thousands()),
            (Layout::Bfile, self.is_bfile()),
            (Layout::Numbers, self.is_list()),
            (Layout::Factors, self.is_factors() && !self.looks_like_rows()),
        ];
        let fitting: Vec<Layout> =
            candidates.into_iter().filter(|&(_, fits)| fits).map(|(layout, _)| layout).collect();
        match fitting[..] {
            [] => Ok(Layout::Rows),
            [layout] => Ok(layout),
            _ => Err(ambiguity(&fitting)),
        }
    }

    /// Whether the lines start with a composite above their other numbers, as rows with a wrong factor do.
    fn looks_like_rows(&self) -> bool {
        self.lines
            .iter()
            .all(|line| line.numbers.len() > 2 && line.numbers[1..].iter().all(|p| *p < line.numbers[0]))
            && self.lines.iter().any(|line| line.numbers[0] > line.numbers[1].clone().square())
    }
}

fn ambiguity(layouts: &[Layout]) -> Error {
    let meaning = |layout: &Layout| match layout {
        Layout::Rows => "one number with its thousands separated",
        Layout::Numbers => "a list of numbers",
        Layout::Factors => "the factors of one number",
        Layout::Counted => "a count and so many factors",
        Layout::Bfile => "an index and a number",
    };
    let reading = |layout: &Layout| format!("{} ({})", meaning(layout), setting("layout", layout));
    Error::input(format!(
        "the line is ambiguous, since it can be read as {}; give the one that is meant",
        joined(layouts.iter().map(reading), " or as ")
    ))
    .in_field("layout")
}
