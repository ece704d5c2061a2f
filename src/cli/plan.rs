//! `korselt plan`.

use std::time::Duration;

use indicatif::DecimalBytes;
use serde::Serialize;

use super::output::{Fields, Style};
use crate::error::Result;
use crate::job::{self, Job, JobOptions, Plan, RunOptions, human_time, parse_count, parse_duration};
use crate::notation::counted;

/// The suggested time limit is this much above the estimate, in minutes within these limits.
const TIME_MARGIN: f64 = 1.5;
const MINUTES: (f64, f64) = (15.0, 24.0 * 60.0);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobOptions,
    /// Simulate the split over this many ranks of one core
    #[arg(long, value_name = "N", default_value = "1", help_heading = "Plan", value_parser = |text: &str| parse_count(text, "10^7"))]
    ranks: u64,
    /// Sample for this long
    #[arg(long, value_name = "T", default_value = "15s", help_heading = "Plan", value_parser = parse_duration)]
    sample_time: Duration,
    #[command(flatten)]
    style: Style,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    plan: Plan,
    submit: String,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let resolve = |options: JobOptions| Job::new(&job::with_config(options, RunOptions::default())?.0);
        let (config, job) = (self.job.config.clone(), resolve(self.job)?);
        // The scripts take a config alone, so it is named only if no flag has changed its job.
        let alone = resolve(JobOptions { config: config.clone(), ..JobOptions::default() });
        let config = config.filter(|_| alone.is_ok_and(|alone| alone.identity == job.identity));
        let config = config.map(|path| shell_word(&path.to_string_lossy()));
        let threads = job.threads.unwrap_or_else(job::cores);
        let plan = job::plan(&job, self.ranks, self.sample_time, threads)?;

        // A longer job saves its work at the limit and requeues itself.
        let minutes = (60.0 * TIME_MARGIN * plan.wall_hours).ceil().clamp(MINUTES.0, MINUTES.1) as u64;
        let submit = format!(
            "sbatch --ntasks={} --mem-per-cpu={}M --time={:02}:{:02}:00 slurm/mpi.sbatch {} results/{}",
            plan.ranks,
            (2 * plan.memory_bytes).div_ceil(100_000_000) * 100,
            minutes / 60,
            minutes % 60,
            config.as_deref().unwrap_or("JOB.toml"),
            job.name()
        );
        let report = Report { plan, submit };
        self.style.report(&report, || text(&report))
    }
}

/// Text as one word of a shell command.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn text(Report { plan, submit }: &Report) -> String {
    let error = plan
        .standard_error
        .map_or("a rough guess".into(), |error| format!("standard error {:.0}%", 100.0 * error));
    let mut fields = Fields::default();
    fields.add("units", format!("{}, with a sample of {}", plan.units, plan.sampled_units));
    fields.add(
        "core-hours",
        format!("{:.3} ({} on one core; {error})", plan.core_hours, human_time(3600.0 * plan.core_hours)),
    );
    fields.add(
        "numbers",
        match plan.rows {
            0.0 => "none in the sample".into(),
            ..1e4 => format!("roughly {}", plan.rows),
            _ => format!("roughly {:.1e}", plan.rows),
        },
    );
    fields.add("memory", format!("{} a rank", DecimalBytes(plan.memory_bytes)));
    fields.add("disk", format!("{} at the peak", DecimalBytes(plan.disk_bytes)));
    fields.add(
        "efficiency",
        format!("{:.1}% on {}, in a simulation", 100.0 * plan.efficiency, counted(plan.ranks, "rank")),
    );
    fields.add("wall time", human_time(3600.0 * plan.wall_hours)).add("submit", submit).under(&plan.job)
}
