//! Decides what several numbers on a line are, from the first lines that have several.

use rug::Integer;

use super::line::Line;
use crate::error::{Error, Result};
use crate::words::joined;

/// What the numbers on a line are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Layout {
    /// One number on each line, alone or before its factors
    Rows,
    /// Any count of numbers on a line, each a row
    Numbers,
    /// The prime factors of one number on each line, without the number
    Factors,
    /// An index and a number on each line, as in an OEIS b-file
    Bfile,
}

impl Layout {
    fn reading(self) -> &'static str {
        match self {
            Self::Rows => "one number with its thousands separated (--layout rows)",
            Self::Numbers => "a list of numbers (--layout numbers)",
            Self::Factors => "the factors of one number (--layout factors)",
            Self::Bfile => "an index and a number (--layout bfile)",
        }
    }
}

/// The first line with several numbers, and some that follow it.
pub struct Sample<'a> {
    pub lines: &'a [Line],
    /// Whether lines with one number came before.
    pub follows_bare_numbers: bool,
    pub is_prime: fn(&Integer) -> bool,
}

impl Sample<'_> {
    /// Whether each line is a number with its thousands separated, or too small for that.
    pub fn is_in_thousands(&self) -> bool {
        self.lines
            .iter()
            .all(|line| line.in_thousands.is_some() || matches!(&line.numbers[..], [n] if *n < 1000))
    }

    fn is_composite(&self, n: &Integer) -> bool {
        *n > 3 && !(self.is_prime)(n)
    }

    /// A few wrong entries, which a verifier must see, do not change what a file is.
    fn mostly(votes: impl Iterator<Item = bool>) -> bool {
        let (yes, all) = votes.fold((0, 0), |(yes, all), vote| (yes + usize::from(vote), all + 1));
        3 * yes > 2 * all
    }

    fn numbers(&self) -> impl Iterator<Item = &Integer> {
        self.lines.iter().flat_map(|line| &line.numbers).take(1000)
    }

    pub fn is_list(&self) -> bool {
        let is_plain = |line: &Line| !line.has_leading_zero && !line.is_multiplied && !line.is_product;
        self.lines.iter().all(is_plain)
            && Self::mostly(self.numbers().map(|n| self.is_composite(n)))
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
        let is_alone = self.lines.len() == 1 && !first.is_bracketed;
        let starts_one = first.numbers[0] <= 1 || is_alone && self.is_composite(&first.numbers[1]);
        let counts_from_start =
            self.lines.len() > 1 && self.lines[0].numbers[0] <= 1 && self.lines[1].numbers[0] <= 2;
        !self.follows_bare_numbers
            && (counts_from_start || self.lines.iter().all(is_entry) && (self.has_indices() || starts_one))
    }

    fn is_factors(&self) -> bool {
        let are_primes = Self::mostly(self.numbers().map(self.is_prime));
        !self.follows_bare_numbers && self.lines.iter().all(|line| line.numbers.len() > 1) && are_primes
    }

    /// The one layout that fits. If none does, the lines are taken as rows, so that their faults are named.
    pub fn layout(&self) -> Result<Layout> {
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
            _ => Err(Error::input(format!(
                "the line is ambiguous, since it can be read as {}; give the flag for the one that is meant",
                joined(fitting.into_iter().map(Layout::reading), " or as ")
            ))),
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
