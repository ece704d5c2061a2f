//! How far a run has come, from its shards. It only reads, so it is safe while the job runs.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::options::Part;
use super::{Job, pool, reduce};
use crate::error::Result;
use crate::store::{Access, Folder, Identity, SectionTotals, TABLE_FILE, Work, Worker};

const GAPS_SHOWN: usize = 5;

#[derive(Serialize)]
pub struct Status {
    pub job: Identity,
    /// Whether the shards cover the whole job, and whether the folder has its table.
    pub complete: bool,
    pub merged: bool,
    /// By the model's cost, from 0 to 1.
    pub share_done: f64,
    pub shards: usize,
    pub rows: u64,
    pub core_seconds: f64,
    /// At the speed so far, and on the cores of the run that wrote last. None until a shard exists.
    pub core_seconds_left: Option<f64>,
    pub seconds_left: Option<f64>,
    pub missing_units: u64,
    pub first_missing: Vec<String>,
    pub damaged: Vec<String>,
    pub loads: Vec<Load>,
}

#[derive(Serialize)]
pub struct Load {
    #[serde(flatten)]
    pub worker: Worker,
    #[serde(flatten)]
    pub totals: SectionTotals,
    /// In RFC 3339 form.
    pub last_saved: String,
}

pub fn status(path: &Path) -> Result<Status> {
    let folder = Folder::open(path, Access::Read)?;
    let (shards, damaged) = folder.survey()?;
    let (mut missing_units, mut first_missing, mut left) = (0, Vec::new(), 0.0);
    let search = Job::stored(&folder.job)?.search();
    let total = pool::remaining(&*search, Part::WHOLE, &reduce::coverage(&shards), |unit| {
        missing_units += 1;
        left += unit.cost;
        if first_missing.len() < GAPS_SHOWN {
            first_missing.push(unit.span.to_string());
        }
    });

    let (mut work, mut by_worker) = (Work::default(), BTreeMap::<&Worker, (Work, u64)>::new());
    for ledger in shards.iter().map(|shard| &shard.ledger) {
        let (load, written) = by_worker.entry(&ledger.worker).or_default();
        load.add(&ledger.work);
        work.add(&ledger.work);
        *written = ledger.written.max(*written);
    }
    let SectionTotals { rows, core_seconds, .. } = work.total();
    let core_seconds_left = if missing_units == 0 {
        Some(0.0)
    } else {
        (left < total).then(|| core_seconds * left / (total - left))
    };
    let latest = by_worker.iter().max_by_key(|(_, (_, written))| *written).map(|(worker, _)| worker);
    let cores = latest.map(|worker| worker.parts as f64 * worker.ranks as f64 * worker.threads as f64);
    let loads = by_worker.iter().map(|(&worker, (load, written))| {
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(*written);
        Load {
            worker: worker.clone(),
            totals: load.total(),
            last_saved: humantime::format_rfc3339(time).to_string(),
        }
    });
    Ok(Status {
        job: folder.job.clone(),
        complete: missing_units == 0,
        merged: path.join(TABLE_FILE).exists(),
        share_done: if missing_units == 0 { 1.0 } else { 1.0 - left / total.max(f64::MIN_POSITIVE) },
        shards: shards.len(),
        rows,
        core_seconds,
        core_seconds_left,
        seconds_left: core_seconds_left.zip(cores).map(|(seconds, cores)| seconds / cores),
        missing_units,
        first_missing,
        damaged: damaged.iter().map(ToString::to_string).collect(),
        loads: loads.collect(),
    })
}
