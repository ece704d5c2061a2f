//! From lines to records, once it is clear what the numbers on a line are.

use std::collections::VecDeque;
use std::io::Read;

use rug::Integer;

use super::decode::lines;
use super::headings::Headings;
use super::layout::{Layout, Sample};
use super::line::{self, Line};
use super::record::Record;
use crate::error::{Error, Result};
use crate::notation::MAX_DIGITS;
use crate::words::quote;

/// The layout is decided from this many lines, or from fewer that hold this many numbers.
const SAMPLE_LINES: usize = 64;
const SAMPLE_NUMBERS: usize = 1000;

/// How to read text.
#[derive(Clone, Copy)]
pub struct Reading {
    /// None leaves it to the file.
    pub layout: Option<Layout>,
    /// Whether to read all rows first, and give them in order without repeats.
    pub sort: bool,
    /// Whether a line may also be one number in any notation of the command line.
    pub any_notation: bool,
    /// Tells a list of factors from a list of numbers. It need not be a proof.
    pub is_prime: fn(&Integer) -> bool,
}

pub type Records = Box<dyn Iterator<Item = Result<Record>>>;

/// An error names the stream and the line, and ends the records.
pub fn read_records(name: String, stream: Box<dyn Read>, reading: Reading) -> Result<Records> {
    let mut reader = Reader {
        lines: Box::new(lines(name.clone(), stream)?),
        name,
        reading,
        headings: Headings::new(reading.any_notation),
        layout: None,
        ahead: VecDeque::new(),
        ready: Vec::new().into_iter(),
        last_index: None,
        has_rows: false,
        warned: Vec::new(),
    };
    let mut has_ended = false;
    let records = std::iter::from_fn(move || {
        let record = if has_ended { None } else { reader.next().transpose() };
        has_ended = !matches!(record, Some(Ok(_)));
        record
    });
    Ok(if reading.sort {
        Box::new(sorted(records.collect::<Result<_>>()?).into_iter().map(Ok))
    } else {
        Box::new(records)
    })
}

/// A repeat that lists other factors or flags is kept, since one of the two is wrong.
fn sorted(mut records: Vec<Record>) -> Vec<Record> {
    records.iter_mut().for_each(|record| record.row.factors.sort_unstable());
    records.sort_by(|a, b| (a.row.n, &a.wide, &b.row.factors).cmp(&(b.row.n, &b.wide, &a.row.factors)));
    records.dedup_by(|later, kept| {
        let is_repeat = (later.row.n, &later.wide) == (kept.row.n, &kept.wide)
            && (later.row.factors.is_empty() || later.row == kept.row);
        kept.claims.carmichael |= is_repeat && later.claims.carmichael;
        kept.claims.strong |= is_repeat && later.claims.strong;
        is_repeat
    });
    records
}

struct Reader {
    name: String,
    lines: Box<dyn Iterator<Item = Result<(u64, String)>>>,
    reading: Reading,
    headings: Headings,
    /// Set by the first line with several numbers, with whether commas separate thousands.
    layout: Option<(Layout, bool)>,
    /// Lines that were read to decide the layout, and the records of the current line.
    ahead: VecDeque<Result<Line>>,
    ready: std::vec::IntoIter<Record>,
    last_index: Option<Integer>,
    has_rows: bool,
    /// The kinds of warning that have been given.
    warned: Vec<&'static str>,
}

impl Reader {
    fn next(&mut self) -> Result<Option<Record>> {
        loop {
            if let Some(record) = self.ready.next() {
                self.has_rows = true;
                return Ok(Some(record));
            }
            let Some(line) = self.ahead.pop_front().or_else(|| self.read_line()).transpose()? else {
                return self.end().map(|()| None);
            };
            let place = line.number;
            self.ready = self.records(line).map_err(|error| self.at(error, place))?.into_iter();
        }
    }

    fn at(&self, error: Error, line: u64) -> Error {
        error.at(format!("{}, line {line}", self.name))
    }

    fn read_line(&mut self) -> Option<Result<Line>> {
        loop {
            let line = self.lines.next()?.and_then(|(place, text)| {
                self.headings.read(place, &text).map_err(|error| self.at(error, place))
            });
            if let Some(line) = line.transpose() {
                return Some(line);
            }
        }
    }

    fn end(&self) -> Result<()> {
        if self.headings.are_alone() {
            return Err(Error::input(format!("{} holds words but no numbers", self.name)));
        } else if !self.has_rows {
            log::warn!("{} holds no numbers", self.name);
        }
        Ok(())
    }

    fn warn_once(&mut self, kind: &'static str, line: u64, message: impl FnOnce() -> String) {
        if !self.warned.contains(&kind) {
            self.warned.push(kind);
            log::warn!("{}, line {line}: {}", self.name, message());
        }
    }

    fn decide(&mut self, first: &Line) -> Result<(Layout, bool)> {
        let (mut lines, mut numbers) = (vec![first.clone()], first.numbers.len());
        // A product is proof enough, so a table that is typed in is answered line by line.
        while !first.is_product && lines.len() < SAMPLE_LINES && numbers < SAMPLE_NUMBERS {
            let Some(line) = self.read_line() else { break };
            self.ahead.push_back(line.clone());
            let Ok(line) = line else { break };
            numbers += line.numbers.len();
            lines.push(line);
        }
        let sample =
            Sample { lines: &lines, follows_bare_numbers: self.has_rows, is_prime: self.reading.is_prime };
        let layout = self.reading.layout.map_or_else(|| sample.layout(), Ok)?;
        if layout == Layout::Factors && self.reading.layout.is_none() {
            log::info!("{}: reading each line as the factors of one number", self.name);
        }
        Ok((
            layout,
            sample.is_in_thousands()
                && (layout == Layout::Rows || layout == Layout::Numbers && !sample.is_list()),
        ))
    }

    fn records(&mut self, mut line: Line) -> Result<Vec<Record>> {
        if self.layout.is_none() && line.numbers.len() > 1 {
            self.layout = Some(self.decide(&line)?);
        }
        let (layout, has_thousands) =
            self.layout.unwrap_or((self.reading.layout.unwrap_or(Layout::Rows), false));
        if let Some(note) = &line.note {
            // A note must not hide a mistyped number. After a whole product it cannot.
            if note.contains(|c: char| c.is_ascii_digit()) && !line.multiplies_out()
                || !line.multiplies_out() && line.numbers.len() > 1
            {
                line::number(line::fields(note).next().unwrap_or(note))?;
            }
            self.warn_once("note", line.number, || {
                format!("ignoring {}, and any later notes after a row", quote(note))
            });
        }
        if let Some(n) = line.in_thousands.take().filter(|_| has_thousands) {
            line.numbers = vec![n];
        }
        let record = |numbers: Vec<Integer>| Record::new(line.number, numbers, line.claims);
        match (layout, &mut line.numbers[..]) {
            (Layout::Numbers, _)
                if line.is_multiplied || line.is_product && self.reading.layout.is_none() =>
            {
                Err(Error::input("the line is a product, but the file is being read as a list of numbers"))
            }
            (Layout::Numbers, _) => Ok(line.numbers.into_iter().map(|n| record(vec![n])).collect()),
            (Layout::Rows, _) if line.is_multiplied => Err(Error::input(
                "the line is a product without its value; give --layout factors if all lines are",
            )),
            (Layout::Rows, [_, _]) if !line.is_product => Err(Error::input(
                "two numbers on a line are not a number and its factors; give --layout bfile for an index and a number, \
                 or --layout numbers for a list, and write each number without separators",
            )),
            (Layout::Rows, _) => Ok(vec![record(line.numbers)]),
            (Layout::Factors, factors) => {
                let n = line::product(factors)
                    .ok_or_else(|| Error::input(format!("the product has more than {MAX_DIGITS} digits")))?;
                factors.sort_unstable();
                line.numbers.insert(0, n);
                Ok(vec![record(line.numbers)])
            }
            (Layout::Bfile, [index, n]) if *index < *n || self.reading.layout.is_some() => {
                if let Some(last) =
                    self.last_index.replace(index.clone()).filter(|last| Integer::from(last + 1u8) != *index)
                {
                    self.warn_once("index", line.number, || {
                        format!("the index goes from {last} to {index}, so rows may be missing")
                    });
                }
                Ok(vec![record(vec![std::mem::take(n)])])
            }
            (Layout::Bfile, _) => Err(Error::input(
                "the file is being read as a b-file, but this line is not an index and a number",
            )),
        }
    }
}
