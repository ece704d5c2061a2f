//! How far a run has come, from the ledgers of its shards. It only reads, so it is safe while the job runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde::Serialize;

use super::claim;
use super::health::{self, Host};
use super::summary::Cost;
use crate::error::{ErrorKind, Result};
use crate::job::Job;
use crate::job::Part;
use crate::search::Coverage;
use crate::store::{
    Access, Activity, Check, Folder, Identity, Presence, SectionTotals, Shard, Stage, Work, Worker,
};

const GAPS_SHOWN: usize = 5;

#[derive(Serialize)]
pub struct Status {
    pub job: Identity,
    /// Whether no searching is left, and whether the folder has its table.
    pub complete: bool,
    pub merged: bool,
    /// Whether a run is at work in the folder, and each that is.
    pub running: bool,
    pub runs: Vec<LiveRun>,
    /// The hosts that are searching, and those whose run has fallen silent.
    pub hosts: Vec<Host>,
    /// What is saved, by the model's cost, from 0 to 1.
    pub share_done: f64,
    /// The share that is saved, with what the live ranks have finished but not yet saved.
    pub share_finished: f64,
    /// The rate of the runs that are searching, once they have finished a unit.
    pub share_per_hour: Option<f64>,
    pub shards: usize,
    pub rows: u64,
    pub core_seconds: f64,
    /// The work that is left, at the speed so far. It is None until a shard exists.
    pub core_seconds_left: Option<f64>,
    /// At the rate of the live runs, or else on the cores of the run that wrote last.
    pub seconds_left: Option<f64>,
    #[serde(flatten)]
    pub missing: Missing,
    pub damaged: Vec<String>,
    pub loads: Vec<Load>,
}

#[derive(Serialize)]
pub struct LiveRun {
    pub host: String,
    pub pid: u32,
    pub stage: Stage,
}

#[derive(Default, Serialize)]
pub struct Missing {
    /// The units that are not finished, and those of them that are begun, as after a change in how units are cut.
    pub missing_units: u64,
    pub partly_done_units: u64,
    pub first_missing: Vec<String>,
    #[serde(skip)]
    share: f64,
}

#[derive(Serialize)]
pub struct Load {
    #[serde(flatten)]
    pub worker: Worker,
    #[serde(flatten)]
    pub totals: SectionTotals,
    /// The time of the last shard, in RFC 3339 form.
    pub last_saved: String,
}

/// The status of the sum of some folders of one job.
pub fn status(paths: &[PathBuf]) -> Result<Status> {
    let folders = Folder::open_all(paths, Access::Read)?;
    let folder = &folders[0];
    let mut presence = Presence::default();
    let (mut shards, mut damaged) = (Vec::new(), Vec::new());
    for folder in &folders {
        let (intact, errors) = folder.survey()?;
        shards.extend(intact);
        damaged.extend(errors);
        presence.extend(folder.presence());
    }
    let shards = Shard::without_copies(shards);
    let table = folder.table(Check::AsRead).or_else(|error| {
        let is_damage = error.kind() == ErrorKind::Damage;
        damaged.push(error.clone());
        if is_damage { Ok(None) } else { Err(error) }
    })?;
    let (coverage, cost) = (Shard::coverage(&shards), Cost::of(&shards));
    let SectionTotals { mut rows, mut core_seconds, .. } = cost.work.total();
    let mut missing = Missing::default();
    match &table {
        _ if coverage.is_complete() => {}
        Some(table) => {
            rows = table.count()?;
            core_seconds = Cost::noted(folder, table).unwrap_or(cost).core_seconds;
        }
        None => missing = Missing::new(&Job::stored(&folder.job)?, &coverage),
    }

    let core_seconds_left =
        (missing.share < 1.0).then(|| core_seconds * missing.share / (1.0 - missing.share));
    let activities = || presence.live.iter().map(|process| &process.activity);
    let rate = Some(activities().map(rate_of).sum::<f64>()).filter(|&rate| rate > 0.0);
    let unsaved: f64 = activities().map(|activity| activity.share_unsaved).sum();
    // Parts share no work, so the slowest of them may decide.
    let slowest = activities()
        .filter(|run| rate_of(run) > 0.0)
        .map(|run| run.share_left / rate_of(run))
        .fold(0.0, f64::max);
    let seconds_left = (rate.map(|rate| ((missing.share - unsaved) / rate).max(slowest)))
        .or(core_seconds_left.map(|seconds| seconds / cores_of_last_run(&shards).unwrap_or(1.0)));
    Ok(Status {
        job: folder.job.clone(),
        complete: missing.missing_units == 0,
        merged: table.is_some(),
        running: !presence.live.is_empty(),
        hosts: health::hosts(&presence),
        runs: presence
            .live
            .into_iter()
            .map(|run| LiveRun { host: run.host, pid: run.pid, stage: run.activity.stage })
            .collect(),
        share_done: 1.0 - missing.share,
        share_finished: (1.0 - missing.share + unsaved).min(1.0),
        share_per_hour: rate.map(|rate| 3600.0 * rate),
        shards: shards.len(),
        rows,
        core_seconds,
        core_seconds_left,
        seconds_left,
        missing,
        damaged: damaged.iter().map(ToString::to_string).collect(),
        loads: loads(&shards),
    })
}

/// The share of the job that a run does in a second, without its silent ranks.
fn rate_of(run: &Activity) -> f64 {
    let silent = run.ranks.iter().filter(|rank| health::is_silent(rank));
    run.share_per_second - silent.map(|rank| rank.share_per_second).sum::<f64>()
}

/// Of a job in parts, only those count that have saved something here: the others may never have been started.
fn cores_of_last_run(shards: &[Shard]) -> Option<f64> {
    let ledgers = || shards.iter().map(|shard| &shard.ledger);
    let last = &ledgers().max_by_key(|ledger| ledger.written)?.worker;
    let same_split = ledgers().map(|ledger| &ledger.worker).filter(|worker| worker.parts == last.parts);
    let parts: BTreeSet<u64> = same_split.map(|worker| worker.part).collect();
    Some(parts.len() as f64 * last.ranks as f64 * last.threads as f64)
}

impl Missing {
    pub fn share_done(&self) -> f64 {
        1.0 - self.share
    }

    pub fn new(job: &Job, done: &Coverage) -> Self {
        let mut missing = Self::default();
        let mut total = 0.0;
        let mut left = 0.0;
        claim::remaining(&*job.search(), Part::WHOLE, done, |whole, pieces| {
            total += whole.cost;
            left += pieces.iter().map(|piece| piece.cost).sum::<f64>();
            let Some(first) = pieces.first() else { return };
            missing.missing_units += 1;
            missing.partly_done_units += u64::from(first.span != whole.span);
            if missing.first_missing.len() < GAPS_SHOWN {
                missing.first_missing.push(first.span.to_string());
            }
        });
        Self { share: (left / total).min(1.0), ..missing }
    }
}

fn loads(shards: &[Shard]) -> Vec<Load> {
    let mut by_worker = BTreeMap::<&Worker, (Work, u64)>::new();
    for ledger in shards.iter().map(|shard| &shard.ledger) {
        let (load, written) = by_worker.entry(&ledger.worker).or_default();
        load.add(&ledger.work);
        *written = ledger.written.max(*written);
    }
    let loads = by_worker.into_iter().map(|(worker, (load, written))| {
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(written);
        Load {
            worker: worker.clone(),
            totals: load.total(),
            last_saved: humantime::format_rfc3339(time).to_string(),
        }
    });
    loads.collect()
}
