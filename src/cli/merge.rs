//! `korselt merge`, and the summary of a finished table.

use std::path::PathBuf;

use super::output::{Fields, Style};
use crate::error::Result;
use crate::job::{self, Control, Summary};
use crate::notation::{counted, joined};

#[derive(clap::Args)]
pub struct Args {
    /// Run directories of one job
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where to write the table [default: table.h5 in the first DIR]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Result<()> {
        report(&job::merge(&self.folders, self.out.as_deref(), &Control::install(None)?)?, self.style)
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
            format!("{:.2} on {}", summary.core_seconds, joined(&summary.hardware, "; ")),
        );
        for (name, section) in &summary.work.sections {
            fields.add(
                format!("  {name}"),
                format!("{:.2}, for {}", section.core_seconds, counted(section.rows, "number")),
            );
        }
        fields.add("sha256", &summary.census.sha256).add("table", &summary.table).under(&summary.job)
    })
}
