//! Runs a job into a folder of shards, resuming what is there, and merges it.
//!
//! The root owns the folder: it holds the lock, reads what is done and tells the others. Each rank
//! then writes its own shards, and needs no message until all have finished.

use std::path::{Path as FilePath, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::claim::Claim;
use super::options::{Part, RunOptions};
use super::pool::Pool;
use super::progress::{Progress, warn_if_long};
use super::reduce;
use super::summary::Summary;
use super::world::{self, World};
use super::{Control, Job};
use crate::error::{Cause, Error, Result};
use crate::notation::counted;
use crate::parallel::on_threads;
use crate::search::{Coverage, Path, Row, Span, name_of};
use crate::store::{self, Access, Beacon, Check, Folder, Identity, Ledger, Shard, TABLE_FILE, Work, Worker};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);

/// A shard is written once a rank holds this many rows: about 25 MB.
const MOST_ROWS: usize = 100_000;

/// The merge may find a shard damaged that was written in this run. Its work is then redone.
const ATTEMPTS: u32 = 3;

/// The root's summary, if the run includes the merge.
pub fn tabulate(
    mut job: Job,
    options: &RunOptions,
    control: &Control,
    world: &World,
) -> Result<Option<Summary>> {
    let path = options.out.clone().unwrap_or_else(|| FilePath::new("results").join(job.name()));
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

fn open(path: &FilePath, job: &Job, part: Part) -> Result<Folder> {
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

fn worker(job: &Job, part: Part, world: &World, threads: u64) -> Worker {
    Worker {
        part: part.index,
        parts: part.count,
        rank: world.rank,
        ranks: world.size,
        threads,
        host: store::host(),
        processor: world::processor(),
        simd: name_of(&job.kernels.simd.level()),
        version: env!("CARGO_PKG_VERSION").to_owned(),
    }
}

struct Rank<'a> {
    job: &'a Job,
    shards: PathBuf,
    part: Part,
    worker: Worker,
    interval: Duration,
    control: &'a Control,
    world: &'a World,
    beacon: Option<&'a Beacon>,
}

/// Finished work that is not yet in a shard.
#[derive(Default)]
struct Unsaved {
    rows: Vec<Row>,
    spans: Vec<Span>,
    work: Work,
}

impl Rank<'_> {
    /// Runs this rank's share of what is not done, and tells whether it stopped early.
    fn work(&self, done: Coverage) -> Result<bool> {
        let search = self.job.search();
        let claim = Claim::new(&*search, self.part, &done, self.world);
        drop(done);
        if self.world.is_root() {
            warn_if_long(self.job, &claim, self.part, self.world.size * self.worker.threads);
        }
        let mut progress = Progress::start(&claim, self.part, self.world, self.beacon);
        let cutter = Arc::clone(&search);
        let pieces = claim.units().flat_map(move |unit| cutter.pieces(unit));
        let mut pool = Pool::start(&search, pieces, Path::Fast, self.worker.threads)?;
        let (mut unsaved, mut saved_at) = (Unsaved::default(), Instant::now());
        while !pool.is_done() && !self.control.is_signalled() {
            if let Some(finished) = pool.poll()? {
                progress.advance(finished.unit.cost);
                unsaved.work.add(&finished.work(&*search));
                unsaved.spans.push(finished.unit.span);
                unsaved.rows.extend(finished.sink.rows);
                // The limit is tested only here, so that even the shortest one lets a run get further.
                if self.control.is_out_of_time() {
                    break;
                }
            }
            if unsaved.rows.len() >= MOST_ROWS || saved_at.elapsed() >= self.interval {
                self.save(std::mem::take(&mut unsaved))?;
                progress.save();
                saved_at = Instant::now();
            }
        }
        self.save(unsaved)?;
        Ok(!pool.is_done())
    }

    fn save(&self, Unsaved { mut rows, mut spans, work }: Unsaved) -> Result<()> {
        if spans.is_empty() {
            return Ok(());
        }
        rows.sort_unstable();
        spans.sort_unstable();
        spans.dedup_by(|next, span| {
            let follows = span.end == next.start;
            if follows {
                span.end = std::mem::take(&mut next.end);
            }
            follows
        });
        let spans = spans.iter().collect();
        let written = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs());
        Shard::write(
            &self.shards,
            &self.job.identity,
            &Ledger { worker: self.worker.clone(), written, work, spans },
            &rows,
        )
    }
}
