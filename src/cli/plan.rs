//! `korselt plan`.

use std::time::Duration;

use indicatif::DecimalBytes;
use serde::Serialize;

use super::output::{Fields, Style};
use crate::error::Result;
use crate::job::{self, Job, JobOptions, Plan, RunOptions, parse_count, parse_duration};
use crate::words::{counted, human_time};

/// The suggested time limits are this much above the estimates. A merge also waits for the file system.
const SEARCH_MARGIN: f64 = 1.5;
const MERGE_MARGIN: f64 = 3.0;
const LEAST_MINUTES: u64 = 15;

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
    /// What to ask of `sbatch` for the search, and for the merge with the verification.
    search_options: String,
    merge_options: String,
    /// The commands that queue each of those, and one that queues both.
    submit: String,
    submit_merge: String,
    submit_both: String,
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

        // A longer search saves its work at the limit and requeues itself. A merge cannot.
        let (time, memory) =
            (time_limit((SEARCH_MARGIN * plan.wall_hours).min(24.0)), memory(plan.memory_bytes));
        let search_options = format!("--ntasks={} --mem-per-cpu={memory} --time={time}", plan.ranks);
        let merge_options = format!(
            "--cpus-per-task={} --mem={} --time={}",
            plan.finish.threads,
            self::memory(plan.finish.memory_bytes),
            time_limit(MERGE_MARGIN * plan.finish.hours())
        );
        let (config, folder) = (config.as_deref().unwrap_or("JOB.toml"), format!("results/{}", job.name()));
        let report = Report {
            submit: format!("sbatch {search_options} slurm/mpi.sbatch {config} {folder}"),
            submit_merge: format!("sbatch {merge_options} slurm/merge.sbatch {folder}"),
            submit_both: format!("korselt submit --out {folder} {config} {search_options}"),
            search_options,
            merge_options,
            plan,
        };
        self.style.report(&report, || text(&report))
    }
}

fn time_limit(hours: f64) -> String {
    let minutes = ((60.0 * hours).ceil() as u64).max(LEAST_MINUTES);
    format!("{:02}:{:02}:00", minutes / 60, minutes % 60)
}

/// Twice the estimate, in hundreds of megabytes.
fn memory(bytes: u64) -> String {
    format!("{}M", (2 * bytes).div_ceil(100_000_000) * 100)
}

/// Text as one word of a shell command.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn text(Report { plan, submit_both, merge_options, .. }: &Report) -> String {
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
            rows if plan.sampled_units == plan.units => rows.to_string(),
            rows if plan.rows_extrapolated => format!("roughly {rows:.1e}, from the growth of such tables"),
            rows => format!("{rows:.1e} by the sample, which can be far too low"),
        },
    );
    fields.add("memory", format!("{} a rank", DecimalBytes(plan.memory_bytes)));
    fields.add("disk", format!("{} at the peak", DecimalBytes(plan.disk_bytes)));
    fields.add(
        "efficiency",
        format!("{:.1}% on {}, in a simulation", 100.0 * plan.efficiency, counted(plan.ranks, "rank")),
    );
    let (finish, time) = (&plan.finish, |hours: f64| human_time(3600.0 * hours));
    let cores = counted(finish.threads, "core");
    fields.add("wall time", time(plan.wall_hours));
    fields.add(
        "merging",
        format!("{} on {cores}, in {}", time(finish.merge_hours), DecimalBytes(finish.memory_bytes)),
    );
    fields.add("verifying", format!("{} on {cores}, with the audit", time(finish.verify_hours)));
    fields.add("submit", submit_both).add("", format!("which asks for {merge_options} to merge and verify"));
    fields.under(&plan.job)
}
