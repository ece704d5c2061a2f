//! Writes rows as text, in each format of `export`.

use std::fmt::Display;
use std::io::{self, Write};

use crate::choice::choices;
use crate::error::{Result, output_error};
use crate::json::to_json;
use crate::spec::Row;
use crate::words::joined;

choices! {
    #[derive(Default)]
    pub enum Format {
        /// n p1 p2 ...
        #[default]
        Text = "text",
        /// n alone
        Numbers = "numbers",
        /// The columns n and factors, with a header
        Csv = "csv",
        /// A JSON object a line, with integers as strings
        Jsonl = "jsonl",
        /// An index from 1 and n, as in an OEIS b-file
        Bfile = "bfile",
        /// [n, [p1, p2, ...]] on each line, for readvec in PARI/GP
        Gp = "gp",
    }
}

/// A column after the factors: its name, and its digits for a row unless it has no value there.
pub type AddedColumn<'a> = (&'a str, Box<dyn Fn(&Row) -> Option<String> + 'a>);

/// A b-file counts from `first_index`. Only CSV and JSON have room for `columns`.
pub fn write_rows(
    rows: impl Iterator<Item = Result<Row>>,
    format: Format,
    first_index: u64,
    columns: &[AddedColumn<'_>],
    out: impl Write,
) -> Result<()> {
    let mut writer = RowWriter::new(format, columns, out);
    for (index, row) in (first_index..).zip(rows) {
        writer.write(index, &row?)?;
    }
    writer.flush()
}

pub struct RowWriter<'a, W: Write> {
    format: Format,
    columns: &'a [AddedColumn<'a>],
    out: io::BufWriter<W>,
    /// Whether the header of a CSV is still to come.
    lacks_header: bool,
    line: Vec<u8>,
}

impl<'a, W: Write> RowWriter<'a, W> {
    pub fn new(format: Format, columns: &'a [AddedColumn<'a>], out: W) -> Self {
        let out = io::BufWriter::with_capacity(1 << 16, out);
        Self { format, columns, out, lacks_header: format == Format::Csv, line: Vec::new() }
    }

    fn start(&mut self) -> Result<()> {
        if std::mem::take(&mut self.lacks_header) {
            let names: String = self.columns.iter().map(|(name, _)| format!(",{name}")).collect();
            writeln!(self.out, "n,factors{names}").map_err(output_error)?;
        }
        Ok(())
    }

    /// Writes a row. Only a b-file shows the index.
    pub fn write(&mut self, index: u64, row: &Row) -> Result<()> {
        if self.format == Format::Text {
            self.line.clear();
            row.write_line(&mut self.line);
            return self.out.write_all(&self.line).map_err(output_error);
        }
        let cell = |(name, value): &AddedColumn<'_>| match self.format {
            Format::Jsonl => format!(r#","{name}":{}"#, to_json(&value(row))),
            _ => format!(",{}", value(row).unwrap_or_default()),
        };
        let added: String = self.columns.iter().map(cell).collect();
        self.write_numbers(index, &row.n, &row.factors, &added)
    }

    /// Writes numbers of any size. `added` follows the factors in CSV and in JSON.
    pub fn write_numbers(
        &mut self,
        index: u64,
        n: &impl Display,
        factors: &[impl Display],
        added: &str,
    ) -> Result<()> {
        self.start()?;
        let out = &mut self.out;
        let factors = |separator: &str| joined(factors, separator);
        let written = match self.format {
            Format::Text => writeln!(out, "{n} {}", factors(" ")),
            Format::Numbers => writeln!(out, "{n}"),
            Format::Csv => writeln!(out, "{n},{}{added}", factors(" ")),
            Format::Jsonl => writeln!(out, r#"{{"n":"{n}","factors":["{}"]{added}}}"#, factors(r#"",""#)),
            Format::Gp => writeln!(out, "[{n}, [{}]]", factors(", ")),
            Format::Bfile => writeln!(out, "{index} {n}"),
        };
        written.map_err(output_error)
    }

    pub fn flush(&mut self) -> Result<()> {
        self.start()?;
        self.out.flush().map_err(output_error)
    }
}
