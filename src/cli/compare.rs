//! The command `korselt compare`, which prints the rows that only one of two tables has.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;

use super::output::Style;
use super::table::TextArgs;
use crate::analysis::{Agreement, Side, TableReader, compare};
use crate::error::{Error, Result, output_error};
use crate::spec::{Row, Spec};
use crate::store::Check;
use crate::words::counted;

/// JSON lists no more rows of each table than this.
const ROWS_IN_JSON: usize = 1000;

#[derive(clap::Args)]
pub struct Args {
    /// Two run directories, HDF5 tables or text files; one may be - for standard input
    #[arg(value_name = "TABLE", num_args = 2, required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    text: TextArgs,
    #[command(flatten)]
    style: Style,
}

#[derive(Default, Serialize)]
struct Only {
    count: u64,
    /// The first few, as lines of text.
    rows: Vec<String>,
}

#[derive(Serialize)]
struct CompareReport {
    equal: bool,
    in_both: u64,
    only_in_first: Only,
    only_in_second: Only,
    /// The rows of each table that the other does not claim to hold.
    left_out: [u64; 2],
}

impl Args {
    pub fn run(self) -> Result<()> {
        if self.paths.iter().all(|path| path.as_os_str() == "-") {
            return Err(Error::input("only one of the two tables can be standard input"));
        }
        let text = self.text.start()?;
        let open = |path: &PathBuf| TableReader::open(path, text.lines.reading(), Check::Whole);
        let mut tables = [open(&self.paths[0])?, open(&self.paths[1])?];
        // Unless the flags name a kind, text is taken to be of the other table's.
        let like = match tables.iter().find(|table| !table.is_text() && text.table.kind.is_none()) {
            Some(stored) => {
                let Spec { kind, bases, k, even, parameters, .. } = stored.spec.clone();
                Spec { kind, bases, k, even, parameters, ..Spec::default() }
            }
            None => Spec::default(),
        };
        for table in tables.iter_mut().filter(|table| table.is_text()) {
            table.spec = text.table.build_over(&like)?;
        }
        for table in &tables {
            let end = if table.spec.end().is_none() { ", up to its last row" } else { "" };
            log::info!("{} covers the {}{end}", table.source.name, table.spec);
        }
        let mut out = io::BufWriter::new(io::stdout().lock());
        let mut only = [Only::default(), Only::default()];
        let compared = compare(tables, |side: Side, row: &Row| {
            let only = match side {
                Side::First => &mut only[0],
                Side::Second => &mut only[1],
            };
            only.count += 1;
            if self.style.json {
                if only.rows.len() < ROWS_IN_JSON {
                    only.rows.push(row.to_string());
                }
                return Ok(());
            }
            writeln!(out, "{} {row}", if side == Side::First { '<' } else { '>' }).map_err(output_error)
        });
        let counts = only.each_ref().map(|only| only.count);
        let [only_in_first, only_in_second] = only;
        let has_no_overlap =
            compared.as_ref().is_ok_and(|found| found.in_both == 0 && found.left_out != [0, 0]);
        let printed = compared.and_then(|Agreement { in_both, left_out }| {
            out.flush().map_err(output_error)?;
            log::info!("both have {}", counted(in_both, "row"));
            for (count, name) in left_out.into_iter().zip(["first", "second"]).filter(|&(count, _)| count > 0)
            {
                log::info!(
                    "left out: {} of the {name} table, which the other does not cover",
                    counted(count, "row")
                );
            }
            let equal = counts == [0, 0] && !has_no_overlap;
            self.style.report(
                &CompareReport { equal, in_both, only_in_first, only_in_second, left_out },
                String::new,
            )
        });
        // A closed pipe must not hide a difference.
        match printed {
            Err(error) if error.kind() != crate::error::ErrorKind::ClosedPipe => Err(error),
            _ if counts == [0, 0] && has_no_overlap => {
                Err(Error::failure("nothing was compared: neither table has a row that the other covers"))
            }
            _ if counts == [0, 0] => Ok(()),
            _ => Err(Error::failure(format!(
                "the tables differ: {} only in the first, and {} only in the second",
                counted(counts[0], "row"),
                counts[1]
            ))),
        }
    }
}
