//! The command `korselt export`, which prints or saves the rows of a table that pass some filters.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::flags::one_of;
use super::table::TableArgs;
use crate::analysis::{ExtraColumn, Query, TableReader, warn_of_gaps};
use crate::choice::Choice;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::fields::parse_range;
use crate::run::RunFindings;
use crate::spec::Row;
use crate::store::{self, AddedColumn, Check, Draft, Format};
use crate::words::{counted, percent_done};

#[derive(clap::Args)]
pub struct Args {
    /// How to print the rows [default: text, or what the name of --out says]
    #[arg(long, value_parser = one_of::<Format>())]
    format: Option<Format>,
    /// Print only the number of rows
    #[arg(long, conflicts_with = "format")]
    count: bool,
    /// Write to a file: text if it ends in .txt, .csv, .jsonl or .gp, or else an HDF5 table. A different file is never replaced
    #[arg(long, value_name = "FILE", conflicts_with = "count")]
    out: Option<PathBuf>,
    /// Add columns to csv or jsonl
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "count", value_parser = one_of::<ExtraColumn>())]
    columns: Vec<ExtraColumn>,
    /// Only the rows at these positions among those that meet the conditions, counted from 1
    #[arg(long, value_name = "K|A..B", value_parser = parse_positions)]
    nth: Option<Range<u64>>,
    #[command(flatten)]
    table: TableArgs,
}

/// Reads positions that count from 1, and gives them counted from 0.
fn parse_positions(text: &str) -> Result<Range<u64>> {
    let range = parse_range(text, "10^18", u64::MAX.into())?;
    Ok(*range.start() as u64 - 1..*range.end() as u64)
}

impl Args {
    pub fn run(self) -> Result<()> {
        let text = self.table.text.start()?;
        let format = match &self.out {
            Some(path) => format_of_file(path, self.format)?,
            None => Some(self.format.unwrap_or_default()),
        };
        if !self.columns.is_empty() && !matches!(format, Some(Format::Csv | Format::Jsonl)) {
            return Err(Error::input("--columns needs --format csv or --format jsonl"));
        }
        let asked = &text.table.conditions;
        let is_lookup = asked.from.is_some() || asked.below.is_some() || self.nth.is_some();
        // A table that is made from another must not inherit its damage.
        let check = if is_lookup && self.out.is_none() { Check::AsRead } else { Check::Whole };
        let findings = findings_if_unmerged(&self.table.path)?;
        let file = findings.as_ref().map_or(&self.table.path, |findings| &findings.table);
        let (mut table, conditions) = text.open_with_filter(file, check)?;
        if findings.is_some() {
            table.source.name = self.table.path.display().to_string();
        }
        warn_of_gaps(&table.source.name, &table.spec, &conditions);
        let query = Query { conditions, positions: self.nth.clone() };
        let Some(path) = &self.out else {
            if self.count {
                return super::output::print(format!("{}\n", query.count(table)?));
            }
            return self
                .print_rows(&query, table, format.unwrap_or_default(), std::io::stdout().lock())
                .map(drop);
        };
        let count = match format {
            Some(format) => self.write_text(&query, table, format, path)?,
            None => query.write(table, path)?.count,
        };
        log::info!("{} holds {}", path.display(), counted(count, "row"));
        Ok(())
    }

    /// Prints the rows of a query, and returns their number.
    fn print_rows(&self, query: &Query, table: TableReader, format: Format, out: impl Write) -> Result<u64> {
        let first = query.positions.as_ref().map(|positions| positions.start + 1);
        let mut columns: Vec<AddedColumn<'_>> = Vec::new();
        for &column in &self.columns {
            if columns.iter().all(|(name, _)| *name != column.name()) {
                columns
                    .push((column.name(), Box::new(move |row: &Row| Some(column.value(row)?.to_string()))));
            }
        }
        let mut count = 0;
        let rows = query.rows(table, false).inspect(|_| count += 1);
        store::write_rows(rows, format, first.unwrap_or(1), &columns, out)?;
        if let Some(first) = first.filter(|_| count == 0) {
            log::warn!("there is no row at position {first}; --count says how many there are");
        }
        Ok(count)
    }

    fn write_text(&self, query: &Query, table: TableReader, format: Format, path: &Path) -> Result<u64> {
        let draft = Draft::new(path)?;
        let file = File::create(draft.path()).or_cannot(ErrorKind::Failure, "write", path)?;
        let count = self.print_rows(query, table, format, file)?;
        if draft.create_or_match()? {
            Ok(count)
        } else {
            Err(Error::input(format!("{} exists and differs; move it away", path.display())))
        }
    }
}

/// The rows so far of a run directory that has no table.
fn findings_if_unmerged(path: &Path) -> Result<Option<RunFindings>> {
    let findings = if RunFindings::are_unmerged(path) { RunFindings::of(&[path.to_owned()])? } else { None };
    if let Some(findings) = findings.as_ref().filter(|findings| !findings.is_whole) {
        let done = percent_done(findings.record.share_done.min(0.9999));
        log::warn!(
            "{} is not finished, so these are the rows of the {done} of its search that is",
            path.display()
        );
    }
    Ok(findings)
}

/// The format of text that a file is to have, or None if it is to be an HDF5 table.
fn format_of_file(path: &Path, given: Option<Format>) -> Result<Option<Format>> {
    if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(Error::input(format!("{} is a folder; give --out the name of a file", path.display())));
    }
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let named = match ending.as_str() {
        "txt" => Some(Format::Text),
        "csv" => Some(Format::Csv),
        "jsonl" => Some(Format::Jsonl),
        "gp" => Some(Format::Gp),
        "h5" | "hdf5" if given.is_some() => return Err(Error::input("an HDF5 table has no --format")),
        "h5" | "hdf5" => return Ok(None),
        _ => None,
    };
    if given.or(named).is_none() {
        log::warn!("{} will be an HDF5 table; for text, give --format", path.display());
    }
    Ok(given.or(named))
}
