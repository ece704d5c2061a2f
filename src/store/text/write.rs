//! The formats of `export`.

use std::io::{self, Write};

use crate::error::{Result, output_error};
use crate::search::Row;
use crate::words::joined;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// n p1 p2 ...
    #[default]
    Text,
    /// n alone
    Numbers,
    /// The columns n and factors, with a header
    Csv,
    /// A JSON object a line, with integers as strings
    Jsonl,
    /// An index from 1 and n, as in an OEIS b-file
    Bfile,
    /// [n, [p1, p2, ...]] on each line, for readvec in PARI/GP
    Gp,
}

/// A b-file counts from `first_index`.
pub fn write_rows(
    rows: impl Iterator<Item = Result<Row>>,
    format: Format,
    first_index: u64,
    out: impl Write,
) -> Result<()> {
    let (mut out, mut line) = (io::BufWriter::with_capacity(1 << 16, out), Vec::new());
    if format == Format::Csv {
        writeln!(out, "n,factors").map_err(output_error)?;
    }
    for (index, row) in (first_index..).zip(rows) {
        let row = row?;
        let factors = |separator: &str| joined(&row.factors, separator);
        match format {
            Format::Text => {
                line.clear();
                row.write_line(&mut line);
                out.write_all(&line)
            }
            Format::Numbers => writeln!(out, "{}", row.n),
            Format::Csv => writeln!(out, "{},{}", row.n, factors(" ")),
            Format::Jsonl => writeln!(out, r#"{{"n":"{}","factors":["{}"]}}"#, row.n, factors(r#"",""#)),
            Format::Gp => writeln!(out, "[{}, [{}]]", row.n, factors(", ")),
            Format::Bfile => writeln!(out, "{index} {}", row.n),
        }
        .map_err(output_error)?;
    }
    out.flush().map_err(output_error)
}
