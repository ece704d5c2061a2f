//! The cores, memory and time that a plan asks of SLURM.

use crate::run::Plan;

/// The suggested time limits are this much above the estimates. A merge also waits for the file system.
const SEARCH_MARGIN: f64 = 1.5;
const MERGE_MARGIN: f64 = 3.0;
const LEAST_MINUTES: u64 = 15;

/// A longer search saves its work at the limit and requeues itself. A merge cannot.
const MOST_SEARCH_HOURS: f64 = 24.0;

pub fn search_options(plan: &Plan) -> String {
    let time =
        time_limit(minutes((SEARCH_MARGIN * plan.wall_hours).min(MOST_SEARCH_HOURS)).max(LEAST_MINUTES));
    format!("--ntasks={} --mem-per-cpu={}M --time={time}", plan.ranks, megabytes(plan.memory_bytes))
}

/// The resources of the job that merges and verifies.
#[derive(Clone, Copy)]
pub struct Resources {
    pub cores: u64,
    /// The memory. None leaves it to the site.
    pub megabytes: Option<u64>,
    /// The time limit, and the estimate without its margin.
    pub minutes: u64,
    pub needed_minutes: u64,
}

impl Resources {
    pub fn of_merge(plan: &Plan) -> Self {
        Self {
            cores: plan.finish.threads,
            megabytes: Some(megabytes(plan.finish.memory_bytes)),
            minutes: minutes(MERGE_MARGIN * plan.finish.hours()).max(LEAST_MINUTES),
            needed_minutes: minutes(plan.finish.hours()),
        }
    }

    /// Gives these resources, and then ever more modest ones: without the memory, and with half of the cores for twice the time.
    pub fn and_fallbacks(self) -> impl Iterator<Item = Self> {
        let halved = |wider: &Self| {
            (wider.cores > 1).then(|| Self {
                cores: wider.cores / 2,
                minutes: wider.minutes.saturating_mul(2),
                needed_minutes: wider.needed_minutes.saturating_mul(2),
                ..*wider
            })
        };
        std::iter::successors(Some(self), halved).flat_map(|each| [each, Self { megabytes: None, ..each }])
    }

    pub fn options(self) -> String {
        let memory = self.megabytes.map_or(String::new(), |megabytes| format!(" --mem={megabytes}M"));
        format!("--cpus-per-task={}{memory} --time={}", self.cores, time_limit(self.minutes))
    }
}

fn minutes(hours: f64) -> u64 {
    (60.0 * hours).ceil() as u64
}

fn time_limit(minutes: u64) -> String {
    format!("{:02}:{:02}:00", minutes / 60, minutes % 60)
}

/// Twice the estimate, rounded up to hundreds.
fn megabytes(bytes: u64) -> u64 {
    (2 * bytes).div_ceil(100_000_000) * 100
}
