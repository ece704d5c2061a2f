//! The command `korselt merge`, which joins run directories into one table.

use std::path::PathBuf;

use super::output::Style;
use super::summary::report;
use crate::error::Result;
use crate::fields::parse_threads;
use crate::parallel::on_threads;
use crate::run::{self, Control};

#[derive(clap::Args)]
pub struct Args {
    /// Run directories of one job, or run directories and tables of adjacent ranges
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where to write the table [default: table.h5 in the first DIR]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Threads to work on [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<u64>,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let control = Control::by_signals()?;
        let threads = self.threads.unwrap_or_else(run::cores);
        report(&on_threads(threads, || run::merge(&self.folders, self.out.as_deref(), &control))?, self.style)
    }
}
