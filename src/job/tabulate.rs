//! Runs a job into a folder of shards, resuming what is there, and merges it.
//!
//! The root owns the folder: it holds the lock, reads what is done and tells the others. Each rank
//! then writes its own shards, and needs no message until all have finished.

use std::path::Path;
use std::time::Duration;

use super::control::Control;
use super::options::RunOptions;
use super::rank::{Rank, worker};
use super::reduce;
use super::resolve::Job;
use super::summary::Summary;
use super::values::Part;
use super::world::World;
use crate::error::{Cause, Error, Result};
use crate::parallel::on_threads;
use crate::store::{Access, Check, Folder, Identity, TABLE_FILE};
use crate::words::counted;

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);

/// The merge may find a shard damaged that was written in this run. Its work is then redone.
const ATTEMPTS: u32 = 3;

/// The root's summary, if the run includes the merge.
pub fn tabulate(
    mut job: Job,
    options: &RunOptions,
    control: &Control,
    world: &World,
) -> Result<Option<Summary>> {
    let path = options.out.clone().unwrap_or_else(|| Path::new("results").join(job.name()));
    let part = options.part.unwrap_or(Part::WHOLE);
    let mut folder = None;
    job.identity = world.on_root(|| Ok(folder.insert(open(&path, &job, part)?).job.clone()))?;
    let beacon = folder.as_ref().and_then(|folder| folder.beacon.as_ref());
    let folder = || folder.as_ref().expect("the root has opened the folder");

    let threads = world.threads(job.threads);
    let worker = worker(&job, part, world, threads);
    if world.is_root() {
        log::info!("{} into {}", job.identity, path.display());
        log::info!(
            "running on {} with {} each, using {}",
            counted(world.size, "rank"),
            counted(threads, "thread"),
            worker.simd
        );
    }
    let interval = options.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
    let rank =
        Rank { job: &job, shards: Folder::shards_in(&path), part, worker, interval, control, world, beacon };

    let (merges, mut summary) = (!options.no_merge && part == Part::WHOLE, None);
    if world.on_root(|| on_threads(threads, || is_finished(folder(), merges.then_some(&mut summary))))? {
        return Ok(summary);
    }
    let mut attempt = 1;
    loop {
        let done = world.on_root(|| on_threads(threads, || Ok(reduce::coverage(&folder().survey()?.0))))?;
        let had_work = !done.is_complete();
        let stopped = had_work && world.or_abort(rank.work(done))?;
        if world.exchange(stopped.into()).contains(&1) {
            return Err(Error::stop());
        }
        if !merges {
            if world.is_root() {
                log::info!("the shards are written; `korselt merge {}` makes the table", path.display());
            }
            return Ok(None);
        }
        // A run that only merges ignores the time limit, or a short one would never let it finish.
        let must_stop = || control.is_signalled() || had_work && control.is_out_of_time();
        let merged = world.on_root(|| {
            let table = path.join(TABLE_FILE);
            on_threads(threads, || reduce::reduce(std::slice::from_ref(folder()), &table, &must_stop))
                .map(|made| summary = Some(made))
        });
        match merged {
            Err(error) if error.cause == Cause::Damage && attempt < ATTEMPTS => attempt += 1,
            merged => return merged.map(|()| summary),
        }
    }
}

fn open(path: &Path, job: &Job, part: Part) -> Result<Folder> {
    let access = if part == Part::WHOLE { Access::Sole } else { Access::Part };
    Folder::create(path, &job.identity, access, |stored| {
        let crossover = if job.auto_crossover { stored.crossover } else { job.identity.crossover };
        let engine = if job.auto_engine { stored.engine } else { job.identity.engine };
        *stored == Identity { crossover, engine, ..job.identity.clone() }
    })
}

/// Whether the folder has its table already, so that no shard is needed. A run that is to give its `summary` checks
/// all of the table. The others leave that to the merge, since there may be a thousand of them.
fn is_finished(folder: &Folder, summary: Option<&mut Option<Summary>>) -> Result<bool> {
    let table = match folder.table(if summary.is_some() { Check::Whole } else { Check::AsRead }) {
        Ok(Some(table)) => table,
        Err(error) if error.cause != Cause::Damage => return Err(error),
        _ => return Ok(false),
    };
    log::info!("the table is finished already");
    if let Some(summary) = summary {
        *summary = Some(Summary::of_table(folder, &table)?);
    }
    Ok(true)
}
