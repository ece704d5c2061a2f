//! `korselt merge`, and the summary of a finished table.

use std::path::PathBuf;

use super::output::{Fields, Style};
use crate::error::Result;
use crate::job::{self, Control, Summary, parse_threads};
use crate::notation::{counted, joined};
use crate::parallel::on_threads;

#[derive(clap::Args)]
pub struct Args {
    /// Run directories of one job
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
        let (control, threads) = (Control::install(None)?, self.threads.unwrap_or_else(job::cores));
        report(&on_threads(threads, || job::merge(&self.folders, self.out.as_deref(), &control))?, self.style)
    }
}

pub fn report(summary: &Summary, style: Style) -> Result<()> {
    style.report(summary, || {
        let mut fields = Fields::default();
        fields.add("count", summary.census.count);
        for (d, count) in &summary.census.by_factors {
            fields.add(format!("  {d} factors"), count);
        }
        fields.add(
            "core-seconds",
            format!("{:.2} on {}", summary.cost.core_seconds, joined(&summary.cost.hardware, "; ")),
        );
        for (name, section) in &summary.cost.work.sections {
            fields.add(
                format!("  {name}"),
                format!("{:.2}, for {}", section.core_seconds, counted(section.rows, "number")),
            );
        }
        fields.add("sha256", &summary.census.sha256).add("table", &summary.table).under(&summary.job)
    })
}
