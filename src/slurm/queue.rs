//! What has become of the jobs that were queued for a run directory.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::programs;

/// The file with the numbers of the last jobs that were queued, as `squeue` takes them, and perhaps their cluster.
pub fn record_in(folder: &Path) -> PathBuf {
    folder.join("scripts/queued")
}

#[derive(Serialize)]
pub struct QueuedJob {
    pub job: String,
    pub state: String,
    /// The reason why the job waits.
    pub reason: String,
}

/// The jobs of a folder that are in the queue. The error is SLURM's, if it cannot be asked.
pub fn queued_jobs(folder: &Path) -> Result<Vec<QueuedJob>, String> {
    let Ok(record) = fs::read_to_string(record_in(folder)) else { return Ok(Vec::new()) };
    let (numbers, cluster) = record.trim().split_once(';').unwrap_or((record.trim(), ""));
    // Given one number that has left the queue, `squeue` would fail. Given a list, it does not.
    let jobs = format!("--jobs={numbers},{numbers}");
    let mut arguments = ["--all", "--noheader", "--format=%F|%T|%r", &jobs].map(String::from).to_vec();
    if !cluster.is_empty() {
        arguments.push(format!("--clusters={cluster}"));
    }
    let job = |line: &str| {
        let [job, state, reason] = line.split('|').map(String::from).collect::<Vec<_>>().try_into().ok()?;
        Some(QueuedJob { job, state, reason })
    };
    let mut jobs: Vec<QueuedJob> =
        programs::run("squeue", &arguments)?.output.lines().filter_map(job).collect();
    // The search has a smaller number than its merge.
    jobs.sort_by_key(|queued| queued.job.parse::<u64>().ok());
    jobs.dedup_by(|a, b| (&a.job, &a.state) == (&b.job, &b.state));
    Ok(jobs)
}
