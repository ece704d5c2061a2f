//! The command `korselt plan`, which estimates what a job will cost.

use std::time::Duration;

use indicatif::DecimalBytes;
use serde::Serialize;

use super::job::{JobArgs, job_words};
use super::output::{ReportLines, Style};
use crate::error::Result;
use crate::fields::Settings;
use crate::fields::{parse_count, parse_duration};
use crate::job::{Config, Job};
use crate::run::{self, Plan};
use crate::slurm::{self, Resources};
use crate::words::{counted, human_time, shell_word};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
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
struct PlanReport {
    #[serde(flatten)]
    plan: Plan,
    /// What to ask of `sbatch` for the search, and for the merge with the verification.
    search_options: String,
    merge_options: String,
    /// The commands that queue the search and the merge, and one that queues both.
    submit: String,
    submit_merge: String,
    submit_both: String,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let settings = self.job.settings()?;
        let config = Config::new(&settings, &Settings::default())?;
        let job = Job::new(&config.job)?;
        let plan = run::plan(&job, self.ranks, self.sample_time, job.threads.unwrap_or_else(run::cores))?;

        let search_options = slurm::search_options(&plan);
        let merge_options = Resources::of_merge(&plan).options();
        let folder = shell_word(job.folder(&config.run).as_os_str());
        let job = job_words(&settings.parse()?);
        let report = PlanReport {
            submit: format!("sbatch {search_options} slurm/mpi.sbatch {job} {folder}"),
            submit_merge: format!("sbatch {merge_options} slurm/merge.sbatch {folder}"),
            submit_both: format!("korselt submit --out {folder} {job} {search_options}"),
            search_options,
            merge_options,
            plan,
        };
        self.style.report(&report, || text(&report))
    }
}

fn text(PlanReport { plan, submit_both, merge_options, .. }: &PlanReport) -> String {
    let error = plan
        .standard_error
        .map_or("a rough guess".into(), |error| format!("standard error {:.0}%", 100.0 * error));
    let mut fields = ReportLines::default();
    fields.add("units", format!("{}, with a sample of {}", plan.units, plan.sampled_units));
    fields.add(
        "core-hours",
        format!("{:.3} ({} on one core; {error})", plan.core_hours, human_time(3600.0 * plan.core_hours)),
    );
    fields.add(
        "numbers",
        match plan.rows {
            rows if plan.rows_published => format!("{rows}, as published"),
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
    if plan.ranks > 1 {
        fields
            .add("", format!("{:.1}% if half of them are twice as slow", 100.0 * plan.efficiency_half_slow));
    }
    let finish = &plan.finish;
    let time = |hours: f64| human_time(3600.0 * hours);
    let cores = counted(finish.threads, "core");
    fields.add("start", format!("about {} on each rank", human_time(plan.start_seconds)));
    fields.add("wall time", time(plan.wall_hours));
    fields.add(
        "merging",
        format!("{} on {cores}, in {}", time(finish.merge_hours), DecimalBytes(finish.memory_bytes)),
    );
    fields.add("verifying", format!("{} on {cores}, with the audit", time(finish.verify_hours)));
    fields
        .add_terms("plan")
        .add("submit", submit_both)
        .add("", format!("which asks for {merge_options} to merge and verify"));
    fields.under(&plan.job)
}
