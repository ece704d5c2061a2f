//! From lines to records: the first lines are sniffed, and then every line is read by the dialect that they show.

use std::collections::VecDeque;
use std::io::Read;

use rug::Integer;

use super::dialect::{Arrangement, Layout, row_of_factors};
use super::line::{self, Line, fields};
use super::record::Record;
use super::sniff::{self, Evidence, SAMPLE_LINES, SAMPLE_NUMBERS};
use super::syntax::Text;
use super::texts::{Texts, at_line};
use crate::error::{Error, Result};
use crate::spelling::setting;
use crate::words::quote;

/// How to read text.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// The layout that the user has chosen. None leaves it to the file.
    pub layout: Option<Layout>,
    /// Whether to read all rows first, and give them in order without repeats.
    pub sort: bool,
    /// Whether a line may also be one expression, such as 3*11*17 or 1e6.
    pub any_notation: bool,
}

pub type Records = Box<dyn Iterator<Item = Result<Record>>>;

/// An error names the stream and the line, and ends the records.
pub fn read_records(name: String, stream: Box<dyn Read>, reading: Reading, evidence: Evidence) -> Records {
    let records = TextReader::new(name, stream, reading, evidence).and_then(|mut reader| {
        let mut has_ended = false;
        let records = std::iter::from_fn(move || {
            let record = if has_ended { None } else { reader.next().transpose() };
            has_ended = !matches!(record, Some(Ok(_)));
            record
        });
        Ok::<Records, _>(if reading.sort {
            Box::new(sorted(records.collect::<Result<_>>()?).into_iter().map(Ok))
        } else {
            Box::new(records)
        })
    });
    records.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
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

struct TextReader {
    name: String,
    texts: Texts,
    reading: Reading,
    evidence: Evidence,
    /// The first line with several numbers sets it.
    arrangement: Option<Arrangement>,
    /// The lines that were read ahead to be sniffed, and the records of the current line.
    lines_ahead: VecDeque<Result<Line>>,
    ready: std::vec::IntoIter<Record>,
    last_index: Option<Integer>,
    /// How many records there have been, and the place and the number of the first.
    count: u64,
    first: Option<(u64, Integer)>,
    /// The kinds of warning that have been given.
    warned: Vec<&'static str>,
}

impl TextReader {
    fn new(name: String, stream: Box<dyn Read>, reading: Reading, evidence: Evidence) -> Result<Self> {
        Ok(Self {
            texts: Texts::open(&name, stream, reading.any_notation, &evidence)?,
            name,
            reading,
            evidence,
            arrangement: None,
            lines_ahead: VecDeque::new(),
            ready: Vec::new().into_iter(),
            last_index: None,
            count: 0,
            first: None,
            warned: Vec::new(),
        })
    }

    fn at(&self, error: Error, line: u64) -> Error {
        at_line(error, &self.name, line)
    }

    fn read_line(&mut self) -> Option<Result<Line>> {
        Some(self.texts.stream.next()?.and_then(|Text { place, content, is_cut }| {
            let line = self.texts.preamble.frame.read(place, &content, self.reading.any_notation);
            line.map(|line| Line { is_cut, ..line }).map_err(|error| self.at(error, place))
        }))
    }

    /// The line of the first comment that holds what looks like a row.
    fn row_in_comment(&self) -> Option<u64> {
        let holds_row = |comment: &str| {
            let numbers =
                comment.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<u64>().ok());
            numbers.take(SAMPLE_LINES).any(|n| n > 100 && (self.evidence.resembles_row)(&n.into()))
        };
        self.texts.comments.borrow().iter().find(|(_, comment)| holds_row(comment)).map(|&(place, _)| place)
    }

    fn sniff_arrangement(&mut self, first: &Line) -> Result<Arrangement> {
        let mut lines = vec![first.clone()];
        let mut numbers = first.numbers.len();
        // A product is proof enough.
        while !first.multiplies_out() && lines.len() < SAMPLE_LINES && numbers < SAMPLE_NUMBERS {
            let Some(line) = self.read_line() else { break };
            self.lines_ahead.push_back(line.clone());
            let Ok(line) = line else { break };
            numbers += line.numbers.len();
            lines.push(line);
        }
        sniff::arrangement(&lines, self.count > 0, self.reading.layout, &self.evidence)
    }

    fn next(&mut self) -> Result<Option<Record>> {
        loop {
            if let Some(record) = self.ready.next() {
                self.count += 1;
                self.first.get_or_insert_with(|| (record.place, record.n()));
                return Ok(Some(record));
            }
            let Some(line) = self.lines_ahead.pop_front().or_else(|| self.read_line()).transpose()? else {
                return self.end().map(|()| None);
            };
            let place = line.number;
            self.ready = self.records(line).map_err(|error| self.at(error, place))?.into_iter();
        }
    }

    fn end(&self) -> Result<()> {
        if let Some((place, n)) = &self.first {
            if *n == self.count - 1 && !(self.evidence.resembles_row)(n) {
                log::warn!(
                    "{}, line {place}: {n} was read as a row, but may be the count of the others; if so, put # before it",
                    self.name
                );
            }
            return Ok(());
        } else if self.texts.preamble.headings > 0 && !self.texts.preamble.has_header {
            return Err(Error::input(format!("{} holds words but no numbers", self.name)));
        } else if let Some(place) = self.row_in_comment() {
            return Err(self.at(
                Error::input("this comment seems to hold rows, and no other line does; remove its mark"),
                place,
            ));
        }
        log::warn!("{} holds no numbers", self.name);
        Ok(())
    }

    fn warn_once(&mut self, kind: &'static str, line: u64, message: impl FnOnce() -> String) {
        if !self.warned.contains(&kind) {
            self.warned.push(kind);
            log::warn!("{}, line {line}: {}", self.name, message());
        }
    }

    /// A note must not hide a mistyped number. After a whole product it cannot.
    fn check_note(&mut self, line: &Line) -> Result<()> {
        let Some(note) = &line.note else { return Ok(()) };
        let may_hide_one = note.contains(|c: char| c.is_ascii_digit()) || line.numbers.len() > 1;
        if may_hide_one && !line.multiplies_out() {
            line::number(fields(note).next().unwrap_or(note))?;
        }
        self.warn_once("note", line.number, || {
            format!("ignoring {}, and any later notes after a row", quote(note))
        });
        Ok(())
    }

    fn check_index(&mut self, index: &Integer, place: u64) {
        if let Some(last) =
            self.last_index.replace(index.clone()).filter(|last| Integer::from(last + 1u8) != *index)
        {
            self.warn_once("index", place, || {
                format!("the index goes from {last} to {index}, so rows may be missing")
            });
        }
    }

    fn records(&mut self, mut line: Line) -> Result<Vec<Record>> {
        if self.arrangement.is_none() && line.numbers.len() > 1 {
            self.arrangement = Some(self.sniff_arrangement(&line)?);
        }
        let is_chosen = self.reading.layout.is_some();
        let arrangement =
            self.arrangement.unwrap_or(Arrangement::plain(self.reading.layout.unwrap_or(Layout::Rows)));
        arrangement.order(&mut line);
        self.check_note(&line)?;
        let is_list = arrangement.layout == Layout::Numbers || line.numbers.len() == 1;
        if is_list && line.numbers.contains(&Integer::ZERO) && !self.reading.any_notation {
            self.warn_once("zero", line.number, || "skipping zeros, such as pad a hashed table".into());
            line.numbers.retain(|n| *n != 0);
            if line.numbers.is_empty() {
                return Ok(Vec::new());
            }
        }
        let record = |numbers: Vec<Integer>| Record::new(line.number, numbers, line.claims);
        let is_no_list = line.is_multiplied || (line.is_product && !is_chosen);
        let fault = match (arrangement.layout, &line.numbers[..]) {
            (Layout::Numbers, _) if is_no_list => {
                "the line is a product, but the file is being read as a list of numbers"
            }
            (Layout::Numbers, _) => return Ok(line.numbers.into_iter().map(|n| record(vec![n])).collect()),
            _ if line.is_cut => &format!(
                "the line has too many numbers for one row; if it is a list, give {}",
                setting("layout", Layout::Numbers)
            ),
            (Layout::Rows, _) if line.is_multiplied => &format!(
                "the line is a product without its value; give {} if all lines are",
                setting("layout", Layout::Factors)
            ),
            (Layout::Rows, [_, _]) if !line.is_product => &format!(
                "two numbers on a line are not a number and its factors; give {} for an index and a number, \
                 or {} for a list, and write each number without separators",
                setting("layout", Layout::Bfile),
                setting("layout", Layout::Numbers)
            ),
            (Layout::Rows, _) => return Ok(vec![record(line.numbers)]),
            (Layout::Factors | Layout::Counted, _) if line.multiplies_out() => {
                "the line holds a number with its factors, but the file is being read as factors alone"
            }
            (Layout::Factors, factors) => return Ok(vec![record(row_of_factors(factors)?)]),
            (Layout::Counted, [count, factors @ ..]) if *count == factors.len() => {
                return Ok(vec![record(row_of_factors(factors)?)]);
            }
            (Layout::Counted, _) => "the first number of the line is not the count of the others",
            (Layout::Bfile, [index, n]) if index < n || is_chosen => {
                self.check_index(index, line.number);
                return Ok(vec![record(vec![n.clone()])]);
            }
            (Layout::Bfile, _) => {
                "the file is being read as a b-file, but this line is not an index and a number"
            }
        };
        Err(Error::input(fault))
    }
}
