//! `korselt export`.

use std::ops::Range;
use std::path::PathBuf;

use ethnum::U256;

use super::table::{Described, TableArgs};
use crate::analysis::Query;
use crate::error::{Error, Result};
use crate::job::{Bases, parse_bases, parse_factors, parse_range};
use crate::notation::{parse_integer, parse_within, warn_of_commas};
use crate::search::{FactorCounts, Selection};
use crate::store::{self, Check, Format};
use crate::words::counted;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print only the number of rows
    #[arg(long, conflicts_with = "format")]
    count: bool,
    /// Write the rows as an HDF5 table instead; a different file there is never replaced
    #[arg(long, value_name = "FILE.h5", conflicts_with_all = ["format", "count"])]
    out: Option<PathBuf>,
    #[command(flatten)]
    filters: Filters,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
struct Filters {
    /// Only n ≥ N
    #[arg(long, value_name = "N", value_parser = parse_limit)]
    from: Option<U256>,
    /// Only n < N
    #[arg(long, value_name = "N", value_parser = parse_limit)]
    below: Option<U256>,
    /// Only numbers with D prime factors, or from A to B of them
    #[arg(long, value_name = "D|A..B", value_parser = parse_factors)]
    factors: Option<FactorCounts>,
    /// Only multiples of P; may be repeated
    #[arg(long, value_name = "P")]
    divisible_by: Vec<String>,
    /// Only strong pseudoprimes to these bases
    #[arg(long, value_name = "LIST", value_parser = parse_bases)]
    strong_to: Option<Bases>,
    /// Only numbers P·q·r with P < X
    #[arg(long, value_name = "X", value_parser = |text: &str| parse_within(text, 1, "2^128-1"))]
    preproduct_below: Option<u128>,
    /// Only the rows at these positions among those that pass the other filters, counted from 1
    #[arg(long, value_name = "K|A..B", value_parser = parse_positions)]
    nth: Option<Range<u64>>,
}

/// No row reaches the largest value, so that stands for any larger one.
fn parse_limit(text: &str) -> Result<U256> {
    Ok(parse_integer(text)?.to_string().parse().unwrap_or(U256::MAX))
}

/// As positions counted from 0.
fn parse_positions(text: &str) -> Result<Range<u64>> {
    parse_range(text, "10^18", u64::MAX).map(|range| range.start() - 1..*range.end())
}

impl Filters {
    fn query(self) -> Result<Query> {
        let Self { from, below, factors, divisible_by, strong_to, preproduct_below, nth } = self;
        if from.zip(below).is_some_and(|(from, below)| from > below) {
            return Err(Error::input("--from is above --below"));
        }
        let divisor = |text: &String| {
            let divisor = parse_within(text, 1, "2^128-1").map_err(|error| error.at("--divisible-by"))?;
            warn_of_commas(text, divisor, "for several divisors, repeat --divisible-by");
            Ok(divisor)
        };
        let divisible_by = divisible_by.iter().map(divisor).collect::<Result<_>>()?;
        let strong_to = strong_to.map_or(Vec::new(), |bases| bases.0);
        let selection = Selection { from, below, divisible_by, strong_to, preproduct_below };
        Ok(Query { factors: factors.unwrap_or_default(), selection, positions: nth })
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        let query = self.filters.query()?;
        // A table that is made from another must not inherit its damage.
        let check = if query.is_narrow() && self.out.is_none() { Check::AsRead } else { Check::Whole };
        let table = self.table.open(Described::default(), check)?;
        if let Some(path) = &self.out {
            let census = query.write(table, path)?;
            log::info!("{} holds {}", path.display(), counted(census.count, "row"));
            return Ok(());
        } else if self.count {
            return super::output::print(format!("{}\n", query.count(table)?));
        }
        let (first, mut is_empty) = (query.positions.as_ref().map(|positions| positions.start + 1), true);
        let rows = query.rows(table, false).inspect(|_| is_empty = false);
        store::write_rows(rows, self.format, first.unwrap_or(1), std::io::stdout().lock())?;
        if let Some(first) = first.filter(|_| is_empty) {
            log::warn!("there is no row at position {first}; --count says how many there are");
        }
        Ok(())
    }
}
