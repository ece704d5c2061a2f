//! `korselt status`.

use std::path::PathBuf;

use super::output::{Fields, Style};
use crate::analysis::{Cell, Section};
use crate::error::Result;
use crate::job::{self, Status, human_time};
use crate::notation::counted;

#[derive(clap::Args)]
pub struct Args {
    /// A run directory
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    style: Style,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let status = job::status(&self.folder)?;
        self.style.report(&status, || text(&status))
    }
}

fn text(status: &Status) -> String {
    let state = match (status.complete, status.merged) {
        (true, true) => "complete and merged",
        (true, false) => "complete; `korselt merge` makes the table",
        (false, true) => "merged, but some shards have since been removed",
        (false, false) => "incomplete; if it is not running, the same `korselt tabulate` resumes it",
    };
    let mut fields = Fields::default();
    // Rounding down keeps 100% for a job that is done.
    fields
        .add("state", state)
        .add("done", format!("{:.1}% by cost", (1000.0 * status.share_done).floor() / 10.0));
    fields.add(
        "saved",
        format!(
            "{} in {}, from {} on one core",
            counted(status.rows, "number"),
            counted(status.shards as u64, "shard"),
            human_time(status.core_seconds)
        ),
    );
    if let (Some(core), Some(wall), false) = (status.core_seconds_left, status.seconds_left, status.complete)
    {
        fields.add(
            "left",
            format!(
                "about {} on one core, or {} on the cores of the last run",
                human_time(core),
                human_time(wall)
            ),
        );
    }
    if !status.complete {
        fields.add("missing", format!("{}, starting with:", counted(status.missing_units, "unit")));
    }
    for (name, lines) in [("", &status.first_missing), ("damaged", &status.damaged)] {
        lines.iter().fold(&mut fields, |fields, line| fields.add(name, line));
    }
    let loads = status.loads.iter().map(|load| {
        let (worker, totals) = (&load.worker, load.totals);
        vec![
            Cell::text(format!("{}/{}", worker.part, worker.parts)),
            Cell::text(format!("{}/{}", worker.rank, worker.ranks)),
            Cell::text(&worker.host),
            worker.threads.into(),
            totals.units.into(),
            totals.rows.into(),
            Cell::text(format!("{:.1}", totals.core_seconds)),
            Cell::text(&load.last_saved),
        ]
    });
    let loads = Section::new(
        "loads",
        "Load per rank",
        "part rank host threads units numbers core-seconds last-saved",
        loads,
    );
    format!("{}\n{loads}", fields.under(&status.job))
}
