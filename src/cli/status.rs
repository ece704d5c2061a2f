//! The command `korselt status`, which shows how far a run has come.

use std::path::{Path, PathBuf};

use super::job::job_words;
use super::output::{ReportLines, Style};
use crate::analysis::{Cell, Section};
use crate::error::Result;
use crate::job::JobOptions;
use crate::run::{self, Host, Status};
use crate::slurm::{self, QueuedJob};
use crate::store::Stage;
use crate::words::{abridged, counted, human_time, percent_done, shell_word};

#[derive(clap::Args)]
pub struct Args {
    /// A run directory, or several of one job to see their sum
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    style: Style,
}

#[derive(serde::Serialize)]
struct StatusReport {
    #[serde(flatten)]
    status: Status,
    /// The jobs of `submit` that SLURM still has, if no run is at work.
    queued: Vec<QueuedJob>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let status = run::status(&self.folders)?;
        let is_waiting = !status.running && !status.merged;
        let queued = if is_waiting { slurm::queued_jobs(&self.folders[0]) } else { Ok(Vec::new()) };
        let queued =
            queued.inspect_err(|fault| log::warn!("SLURM cannot say whether the job is queued: {fault}"));
        let report = StatusReport { status, queued: queued.unwrap_or_default() };
        self.style.report(&report, || text(&report, &self.folders[0]))
    }
}

fn state(StatusReport { status, queued }: &StatusReport) -> String {
    if let Some(QueuedJob { job, state, reason }) = queued.first() {
        let reason = if reason == "None" { String::new() } else { format!(" ({reason})") };
        return format!("queued: SLURM's job {job} is {}{reason}", state.to_lowercase());
    }
    let Some(first) = status.runs.first() else {
        return match (status.complete, status.merged) {
            (_, true) => "complete and merged",
            (true, false) => "complete; `korselt merge` makes the table",
            (false, false) => "incomplete and not running; the same `korselt tabulate` resumes it",
        }
        .into();
    };
    let stage = match first.stage {
        Stage::Starting => "starting",
        Stage::Searching => "searching",
        Stage::Merging => "merging",
    };
    let others = match status.runs.len() as u64 - 1 {
        0 => String::new(),
        count => format!(", beside {}", counted(count, "other part")),
    };
    format!("running: process {} on {} is {stage}{others}", first.pid, first.host)
}

/// The hosts that hold a run up.
fn add_troubles(fields: &mut ReportLines, hosts: &[Host]) {
    let silent = hosts.iter().filter(|host| host.silent).map(|host| match host.silent_seconds {
        Some(seconds) => format!("{} (for {})", host.host, human_time(seconds as f64)),
        None => format!("{} (its run has crashed, is stopped or cannot reach this folder)", host.host),
    });
    let lagging = hosts.iter().filter(|host| host.lags && !host.silent).map(|host| {
        format!(
            "{} (a rank at {:.0}% of the usual speed)",
            host.host,
            100.0 * host.relative_speed.unwrap_or(0.0)
        )
    });
    for (name, hosts) in [("silent", silent.collect::<Vec<_>>()), ("lagging", lagging.collect())] {
        if !hosts.is_empty() {
            fields.add(name, abridged(&hosts));
        }
    }
}

fn text(report: &StatusReport, folder: &Path) -> String {
    let status = &report.status;
    let mut fields = ReportLines::default();
    fields.add("state", state(report));
    let mut done = format!("{} by cost", percent_done(status.share_done));
    if status.share_finished > status.share_done {
        done += &format!(", and {} with what is not yet saved", percent_done(status.share_finished));
    }
    fields.add("done", done);
    fields.add(
        "saved",
        format!(
            "{} in {}, from {} on one core",
            counted(status.rows, "number"),
            counted(status.shards as u64, "shard"),
            human_time(status.core_seconds)
        ),
    );
    match (status.share_per_hour, status.core_seconds_left, status.seconds_left) {
        _ if status.complete => {}
        (Some(rate), _, Some(wall)) => {
            fields.add("rate", format!("1% in {}", human_time(36.0 / rate)));
            fields.add("left", format!("about {} at that rate", human_time(wall)));
        }
        (None, Some(core), Some(wall)) => {
            let (core, wall) = (human_time(core), human_time(wall));
            fields.add("left", format!("about {core} on one core, or {wall} on the cores of the last run"));
        }
        _ => {}
    }
    add_troubles(&mut fields, &status.hosts);
    let missing = &status.missing;
    if !status.complete {
        let begun = match missing.partly_done_units {
            0 => String::new(),
            count => format!(", {count} of them partly done"),
        };
        let share = format!("{:.1}%", (1000.0 * (1.0 - status.share_done)).ceil() / 10.0);
        fields.add(
            "missing",
            format!("{share} of the work, in {}{begun}", counted(missing.missing_units, "unit")),
        );
        if !status.running && report.queued.is_empty() {
            let job = job_words(&JobOptions::resuming(&status.job));
            fields
                .add("to finish", format!("korselt tabulate {job} --out {}", shell_word(folder.as_os_str())));
        }
    }
    fields.add_terms("status");
    for line in &status.damaged {
        fields.add("damaged", line);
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
    fields.under(&status.job) + &if status.loads.is_empty() { String::new() } else { format!("\n{loads}") }
}
