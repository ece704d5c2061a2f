//! The command `korselt stats`, which counts a table and plots it.

use std::path::{Path, PathBuf};

use super::output::Style;
use super::table::TableArgs;
use crate::analysis::{self, Query, Stats, StatsOptions};
use crate::error::{Error, Result};
use crate::fields::{parse_bases, parse_count};
use crate::notation::parse_within;
use crate::spec::{Crossover, Kind};
use crate::store::{Check, Draft};
use crate::words::{counted, joined};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum StatsFormat {
    /// Aligned tables
    Text,
    /// An object with a list for each table
    Json,
    /// A line for each cell: table, row, column, value
    Csv,
    /// A LaTeX document with a table for each
    Latex,
}

/// A list that is one value of a flag. To `clap`, a plain `Vec` would be a flag that is repeated.
type BaseList = Vec<u64>;

#[derive(clap::Args)]
pub struct Args {
    /// Count the residue classes of these moduli
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = |text: &str| parse_within(text, 2, "10000").map(|modulus| modulus as u32), default_values_t = StatsOptions::default().moduli)]
    moduli: Vec<u32>,
    /// Count the numbers P·q·r on each side of P = X
    #[arg(long, value_name = "X", value_parser = |text: &str| parse_count(text, "2^63"))]
    crossover: Option<u64>,
    /// Add Zhang's tables on Sylow pseudoprimes
    #[arg(long)]
    sylow: bool,
    /// The bases of Zhang's lists and procedures
    #[arg(long, value_name = "LIST", default_value = "2,3,5", requires = "sylow", value_parser = parse_bases)]
    sylow_bases: BaseList,
    /// Also draw the counts and the growth exponent
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// Let the plot replace a different file
    #[arg(long, requires = "plot", help_heading = "Output")]
    force: bool,
    /// How to print the tables
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json", help_heading = "Output")]
    format: StatsFormat,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    table: TableArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let is_other_image = |path: &&PathBuf| {
            let others = ["png", "jpg", "jpeg", "gif", "pdf", "eps", "ps", "tif", "tiff", "webp", "bmp"];
            path.extension()
                .is_some_and(|extension| others.iter().any(|other| extension.eq_ignore_ascii_case(other)))
        };
        if let Some(path) = self.plot.as_ref().filter(is_other_image) {
            let svg = path.with_extension("svg");
            return Err(Error::input(format!(
                "plots are drawn as SVG only; give --plot {}, and convert that",
                svg.display()
            )));
        }
        let mut text = self.table.text.start()?;
        if text.table.kind == Some(Kind::SmallPreproduct) {
            text.table.crossover = self.crossover.map(Crossover::At);
        }
        let table = text.open(&self.table.path, Check::Whole)?;
        let sylow_bases = self.sylow.then_some(self.sylow_bases);
        let options =
            StatsOptions { moduli: self.moduli, crossover: self.crossover.map(u128::from), sylow_bases };
        let stats = analysis::stats(table, &Query::default(), &options)?;
        if let Some(path) = &self.plot {
            match analysis::plot(&stats) {
                Ok(svg) => write_plot(&svg, path, self.force)?,
                Err(cause) => log::warn!("there is no plot, since {cause}"),
            }
        }
        Style { json: self.style.json || self.format == StatsFormat::Json }.report(&stats, || {
            match self.format {
                StatsFormat::Csv => csv(&stats),
                StatsFormat::Latex => analysis::latex(&stats),
                StatsFormat::Text | StatsFormat::Json => format!(
                    "{}: {}\n\n{}\nFor the terms, see `korselt stats --help`.\n",
                    stats.title,
                    counted(stats.count, "number"),
                    joined(&stats.sections, "\n")
                ),
            }
        })
    }
}

fn write_plot(svg: &str, path: &Path, force: bool) -> Result<()> {
    let draft = Draft::with_contents(path, svg)?;
    if force {
        draft.replace()
    } else if draft.create_or_match()? {
        Ok(())
    } else {
        Err(Error::input(format!("{} exists; give --force to replace it", path.display())))
    }
}

/// No cell holds a comma, a quote or a user's text.
fn csv(stats: &Stats) -> String {
    let mut text = format!("table,row,column,value\ntotal,1,count,{}\n", stats.count);
    for section in &stats.sections {
        for (index, row) in (1..).zip(&section.rows) {
            text.extend(
                section
                    .columns
                    .iter()
                    .zip(row)
                    .map(|(column, cell)| format!("{},{index},{column},{cell}\n", section.name)),
            );
        }
    }
    text
}
