//! `korselt liars`.

use std::io::{self, Write};

use rug::Integer;

use crate::analysis::{LiarTest, Liars};
use crate::error::{Result, output_error};
use crate::notation::parse_integer;

#[derive(clap::Args)]
pub struct Args {
    /// An odd number
    #[arg(value_name = "N", allow_negative_numbers = true, value_parser = parse_integer)]
    n: Integer,
    /// The test
    #[arg(long, value_enum, default_value_t)]
    kind: LiarTest,
    /// Print only how many there are
    #[arg(long)]
    count: bool,
    /// Stream them in no order, for a list too large to sort in memory
    #[arg(long, conflicts_with = "count")]
    unsorted: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let liars = Liars::new(&self.n, self.kind)?;
        match (self.count, self.unsorted) {
            (true, _) => print_lines([liars.count()]),
            (_, true) => print_lines(liars.unsorted()?),
            _ => print_lines(liars.sorted()?),
        }
    }
}

fn print_lines(numbers: impl IntoIterator<Item = Integer>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    numbers
        .into_iter()
        .try_for_each(|n| writeln!(out, "{n}"))
        .and_then(|()| out.flush())
        .map_err(output_error)
}
