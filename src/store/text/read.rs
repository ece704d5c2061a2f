//! From lines to rows. A line is a number, an index and a number, or a number and its factors.

use std::io::Read;

use ethnum::U256;

use super::lines;
use crate::error::{Error, Result};
use crate::notation::quote;
use crate::search::Row;

/// Lines of words, such as a title and a header, that may come before the first row.
const MAX_HEADINGS: u32 = 3;

/// What a spreadsheet writes for a value that it has lost. It must not pass for a comment.
const LOST_VALUES: [&str; 7] = ["#N/A", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#DIV/0!", "#NULL!"];

pub fn read_rows(name: String, stream: Box<dyn Read>) -> Result<impl Iterator<Item = Result<(u64, Row)>>> {
    let mut parser = Parser::default();
    let lines = lines(name.clone(), stream)?.map(Some).chain([None]);
    Ok(lines.filter_map(move |line| match line {
        Some(Err(error)) => Some(Err(error)),
        Some(Ok((number, line))) => {
            let row = parser.parse(&line).map_err(|error| error.at(format!("{name}, line {number}")));
            row.transpose().map(|row| Ok((number, row?)))
        }
        None if parser.last_index.is_some() => None,
        None if parser.headings > 0 && !parser.has_header => {
            Some(Err(Error::input(format!("{name} holds words but no numbers"))))
        }
        None => {
            log::warn!("{name} holds no numbers");
            None
        }
    }))
}

#[derive(Default)]
struct Parser {
    headings: u32,
    /// Whether a heading has named the column `n`. Only rows can follow it.
    has_header: bool,
    /// The delimiter and the places of `n` and `factors`, if the header names both.
    columns: Option<(char, [usize; 2])>,
    /// Nothing before the first row; after it, the index of the last row if this is a b-file.
    last_index: Option<Option<U256>>,
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;:=*|\"'\u{1a}".contains(c)
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).filter(|field| !field.is_empty())
}

impl Parser {
    fn parse(&mut self, line: &str) -> Result<Option<Row>> {
        // Files that were joined have byte-order marks in the middle.
        let line = line.trim_start_matches(['\u{feff}', ' ']);
        let (line, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        if let Some(lost) = LOST_VALUES.iter().find(|lost| comment.starts_with(**lost)) {
            return Err(Error::input(format!("a spreadsheet has put {lost} in the place of a number")));
        }
        if line.starts_with('%') || line.starts_with("//") || fields(line).next().is_none() {
            return Ok(None);
        }
        let numbers = if line.trim_start().starts_with('{') {
            json_numbers(line)?
        } else if let Some((delimiter, places)) = self.columns {
            let [n, factors] = places.map(|place| line.split(delimiter).nth(place).unwrap_or_default());
            std::iter::once(n.trim_matches(is_separator))
                .chain(fields(factors))
                .map(number)
                .collect::<Result<_>>()?
        } else if self.take_heading(line) {
            return Ok(None);
        } else {
            // Feitsma's list flags Carmichael numbers and strong pseudoprimes before n.
            let unflagged = line.trim_start_matches(|c: char| c == 'C' || c == 'S' || is_separator(c));
            fields(unflagged).map(number).collect::<Result<_>>()?
        };
        self.row(&numbers).map(Some)
    }

    /// Whether a line is a title or a header. One that may be a mistyped row is not.
    fn take_heading(&mut self, line: &str) -> bool {
        let is_word = |field: &str| {
            field.contains(|c: char| c.is_alphabetic() && c != 'C' && c != 'S')
                && field.matches(char::is_numeric).count() < 2
        };
        let numbers = || fields(line).filter(|field| field.starts_with(char::is_numeric)).count();
        let is_expected = self.last_index.is_none() && !self.has_header && self.headings < MAX_HEADINGS;
        if !is_expected || !fields(line).next().is_some_and(is_word) || numbers() > 1 {
            return false;
        }
        self.headings += 1;
        self.columns = [',', ';', '\t'].into_iter().find_map(|delimiter| {
            let place = |name: &str| {
                line.split(delimiter)
                    .position(|cell| cell.trim_matches(is_separator).eq_ignore_ascii_case(name))
            };
            Some((delimiter, [place("n")?, place("factors")?]))
        });
        self.has_header = self.columns.is_some() || fields(line).next() == Some("n");
        if !self.has_header {
            log::info!("skipping the heading {}", quote(line));
        }
        true
    }

    fn row(&mut self, numbers: &[U256]) -> Result<Row> {
        let (index, n, factors) = match *numbers {
            [index, n] => (Some(index), n, &[][..]),
            [n, ref factors @ ..] => (None, n, factors),
            [] => return Err(Error::input("the line has no number")),
        };
        let follows = |last: Option<U256>| last.map(|last| last.saturating_add(U256::ONE)) == index;
        if !self.last_index.replace(index).is_none_or(follows) || index >= Some(n) {
            return Err(Error::input(
                "two numbers on a line must be the next index of a b-file and n, on every line; \
                 write n without separators between its digits",
            ));
        }
        let narrow =
            |&p: &U256| u128::try_from(p).map_err(|_| Error::input(format!("the factor {p} is above 2^128")));
        Ok(Row { n, factors: factors.iter().map(narrow).collect::<Result<_>>()? })
    }
}

fn number(field: &str) -> Result<U256> {
    if !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit()) {
        let value = field.parse::<u64>().map(U256::from).or_else(|_| field.parse());
        return value.map_err(|_| Error::input(format!("{} is not a number below 2^256", quote(field))));
    }
    let rounded = field.contains(['e', 'E', '.']) && field.parse::<f64>().is_ok();
    let cause = match rounded {
        true => "may have been rounded by a spreadsheet; keep the column as text, with all its digits",
        false => "is not a whole number in plain digits",
    };
    Err(Error::input(format!("{} {cause}", quote(field))))
}

fn json_numbers(line: &str) -> Result<Vec<U256>> {
    use serde_json::Value;
    let object: Value =
        serde_json::from_str(line).map_err(|error| Error::input(format!("bad JSON: {error}")))?;
    let n = object.get("n").ok_or_else(|| Error::input("the object has no \"n\""))?;
    let factors = object.get("factors").and_then(Value::as_array).into_iter().flatten();
    let exact = |value: &Value| value.as_str().map_or_else(|| number(&value.to_string()), number);
    std::iter::once(n).chain(factors).map(exact).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<String>> {
        let rows = read_rows("t".into(), Box::new(std::io::Cursor::new(bytes.into())))?;
        rows.map(|row| Ok(row?.1.to_string())).collect()
    }

    #[test]
    fn every_form_of_a_table_reads_alike() {
        let factored = [
            "561 3 11 17\n1105 5 13 17",
            "\u{feff}# note\r\n\r\n561\t3\t11\t17\r\n1105\t5\t13\t17 # more\r\n",
            "sep=;\rCarmichael numbers\rn;p1;p2;p3;p4\r561;3;11;17;\r1105;5;13;17;\r;;;;\r",
            ",Factors,N,note\n0,3 11 17,561,least\n1,5 13 17,1105,\n",
            "n,factors\n\"561\",\"3 11 17\"\n1105,5*13*17\n",
            "{\"n\":\"561\",\"factors\":[\"3\",\"11\",\"17\"]}\n{\"n\":1105,\"factors\":[5,13,17]}\n",
        ];
        for text in factored {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            let mut zipped = Vec::new();
            flate2::read::GzEncoder::new(&little[..], Default::default()).read_to_end(&mut zipped).unwrap();
            for bytes in [text.into(), little, big, zipped] {
                assert_eq!(read(bytes).unwrap(), ["561 3 11 17", "1105 5 13 17"], "{text}");
            }
        }
        for bare in ["561\n1105\n", "1 561\n2 1105\n", "C  561\nCS1105\n"] {
            assert_eq!(read(bare).unwrap(), ["561", "1105"]);
        }
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let cases = [
            ("561\n1.23457E+17\n", "line 2: '1.23457E+17' may have been rounded"),
            ("561\n1,105\n", "line 2: two numbers"),
            ("1 561\n3 1729\n", "line 2: two numbers"),
            ("561\nabc\n", "line 2: 'abc' is not"),
            ("x561\n1105\n", "line 1: 'x561' is not"),
            ("n\nNaN\n1105\n", "line 2: 'NaN' is not"),
            ("NaN 3 11 17\n", "line 1: 'NaN' is not"),
            ("561\n#N/A\n", "line 2: a spreadsheet has put #N/A"),
            ("hello\n", "no numbers"),
            ("ab\0\n", "binary"),
        ];
        for (text, cause) in cases {
            assert!(read(text).unwrap_err().to_string().contains(cause), "{text}");
        }
        assert!(read("1".repeat(70_000)).unwrap_err().to_string().contains("longer than"));
    }

    #[test]
    fn any_bytes_give_rows_or_an_error_that_names_the_file() {
        let (rng, alphabet) =
            (&mut crate::testing::rng(), b"0159 ,;\r\n\n{}\"n:[]CS#e.\0\x1f\x8b\xff\xfe\xef\xbb\xbf");
        for _ in 0..20_000 {
            let bytes: Vec<u8> =
                (0..rng.usize(..24)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
            assert!(read(bytes).err().is_none_or(|error| error.to_string().starts_with('t')));
        }
    }
}
