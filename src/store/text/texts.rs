//! From lines to the texts of rows: comments are dropped, and the first lines show the syntax and the headings.

use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;

use super::comments::Comments;
use super::decode::lines;
use super::line::Line;
use super::sniff::{self, Evidence, Preamble, SAMPLE_LINES, SAMPLE_NUMBERS};
use super::syntax::Text;
use crate::error::{Error, Result};

/// So many comments are kept, each with so many characters.
const KEPT_COMMENTS: usize = 1000;

type Stream = Box<dyn Iterator<Item = Result<Text>>>;

pub struct Texts {
    pub stream: Stream,
    pub preamble: Preamble,
    /// The first comments, after the numbers of their lines. A file without rows may have them there.
    pub comments: Rc<RefCell<Vec<(u64, String)>>>,
}

/// Names the place of an error.
pub fn at_line(error: Error, name: &str, line: u64) -> Error {
    error.at(format!("{name}, line {line}"))
}

impl Texts {
    /// Starts to read a text. With `any_notation`, a line may be one expression.
    pub fn open(name: &str, bytes: Box<dyn Read>, any_notation: bool, evidence: &Evidence) -> Result<Self> {
        let comments = Rc::default();
        let contents = without_comments(name.to_owned(), bytes, Rc::clone(&comments))?;

        let sample = FirstTexts::take(contents, any_notation);
        let syntax = sniff::syntax(&sample.texts, evidence);
        let pieces = sample.into_stream(0).flat_map(move |text| match text {
            Ok(text) => syntax.pieces(text).into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        });

        let sample = FirstTexts::take(Box::new(pieces), any_notation);
        let lines: Vec<&str> = sample.texts.iter().map(|text| text.content.as_str()).collect();
        let preamble =
            if sample.starts_with_row { Ok(Preamble::default()) } else { sniff::preamble(&lines, evidence) };
        let preamble = preamble.map_err(|(index, error)| at_line(error, name, sample.texts[index].place))?;
        Ok(Self { stream: sample.into_stream(preamble.headings), preamble, comments })
    }
}

fn without_comments(
    name: String,
    bytes: Box<dyn Read>,
    kept: Rc<RefCell<Vec<(u64, String)>>>,
) -> Result<Stream> {
    let mut lines = lines(name.clone(), bytes)?;
    let mut comments = Comments::default();
    let mut next = move || {
        while let Some((place, line)) = lines.next().transpose()? {
            if let Some(content) = comments.content(&line).map_err(|error| at_line(error, &name, place))? {
                let content = if content == line { line } else { content.into_owned() };
                return Ok(Some(Text { place, content, is_cut: false }));
            } else if kept.borrow().len() < KEPT_COMMENTS {
                kept.borrow_mut().push((place, line.chars().take(KEPT_COMMENTS).collect()));
            }
        }
        if std::mem::take(&mut comments.is_open) {
            Err(Error::input("a comment that starts with /* never ends").at(&name))
        } else {
            Ok(None)
        }
    };
    Ok(Box::new(std::iter::from_fn(move || next().transpose())))
}

/// The first texts of a stream, and the rest of it.
struct FirstTexts {
    texts: Vec<Text>,
    starts_with_row: bool,
    rest: Stream,
}

impl FirstTexts {
    fn take(mut stream: Stream, any_notation: bool) -> Self {
        let mut texts: Vec<Text> = Vec::new();
        let mut bytes = 0;
        while texts.len() < SAMPLE_LINES && bytes < SAMPLE_NUMBERS * SAMPLE_LINES {
            match stream.next() {
                Some(Ok(text)) => {
                    bytes += text.content.len();
                    texts.push(text);
                }
                // An error waits for its turn, so that the rows before it are read.
                end => return Self { texts, starts_with_row: false, rest: Box::new(end.into_iter()) },
            }
            // A plain row needs no more lines, so a list that is typed in is answered line by line.
            if texts.len() == 1 && is_plain_row(&texts[0].content, any_notation) {
                return Self { texts, starts_with_row: true, rest: stream };
            }
        }
        Self { texts, starts_with_row: false, rest: stream }
    }

    /// The whole stream again, without its first texts.
    fn into_stream(self, skipped: usize) -> Stream {
        Box::new(self.texts.into_iter().skip(skipped).map(Ok).chain(self.rest))
    }
}

fn is_plain_row(text: &str, any_notation: bool) -> bool {
    let is_expression = any_notation && text.starts_with(|c: char| c.is_ascii_digit() || c == '(');
    // A header may start with an empty cell.
    let may_be_header = text.starts_with(',');
    let has_only_numbers = Line::parse(0, text).is_ok_and(|line| line.note.is_none());
    is_expression || (has_only_numbers && !may_be_header)
}
