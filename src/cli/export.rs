//! `korselt export`.

use rug::Integer;

use super::table::TableArgs;
use crate::analysis::Filter;
use crate::error::{Error, Result};
use crate::job::{Bases, parse_bases, parse_factors};
use crate::notation::{parse_integer, parse_within};
use crate::search::FactorCounts;
use crate::store::{self, Format};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    table: TableArgs,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    filters: Filters,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
struct Filters {
    /// Only n ≥ N
    #[arg(long, value_name = "N", value_parser = parse_integer)]
    from: Option<Integer>,
    /// Only n < N
    #[arg(long, value_name = "N", value_parser = parse_integer)]
    below: Option<Integer>,
    /// Only numbers with D prime factors, or from A to B of them
    #[arg(long, value_name = "D|A..B", value_parser = parse_factors)]
    factors: Option<FactorCounts>,
    /// Only multiples of P; may be repeated
    #[arg(long, value_name = "P", value_parser = |text: &str| parse_within(text, 1, "2^128-1"))]
    divisible_by: Vec<u128>,
    /// Only strong pseudoprimes to these bases
    #[arg(long, value_name = "LIST", value_parser = parse_bases)]
    strong_to: Option<Bases>,
    /// Only numbers P·q·r with P < X
    #[arg(long, value_name = "X", value_parser = |text: &str| parse_within(text, 1, "2^128-1"))]
    preproduct_below: Option<u128>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let Filters { from, below, factors, divisible_by, strong_to, preproduct_below } = self.filters;
        if from.is_some() && below.is_some() && from > below {
            return Err(Error::input("--from is above --below"));
        }
        let (factors, strong_to) =
            (factors.unwrap_or_default(), strong_to.map_or(Vec::new(), |bases| bases.0));
        let filter = Filter { from, below, factors, divisible_by, strong_to, preproduct_below };
        store::write_rows(self.table.open(None)?.rows(filter), self.format, std::io::stdout().lock())
    }
}
