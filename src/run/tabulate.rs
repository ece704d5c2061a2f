//! Runs a job into a folder of shards, resuming what is there, and merges it.
//!
//! The root owns the folder: it holds the lock, reads what is done and tells the others. Each rank
//! then writes its own shards.

use std::path::Path;
use std::time::{Duration, Instant};

use super::control::Control;
use super::rank::{Rank, worker};
use super::reduce;
use super::status::Missing;
use super::summary::Summary;
use super::world::{ROOT, World};
use crate::error::{Error, ErrorKind, Result};
use crate::job::Job;
use crate::job::Part;
use crate::job::RunOptions;
use crate::parallel::on_threads;
use crate::spelling::field;
use crate::store::{Access, Check, Draft, Folder, Shard, TABLE_FILE};
use crate::words::{counted, percent_done};

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(300);

/// How long a new file may take to show on another node.
const TIME_TO_APPEAR: Duration = Duration::from_secs(10);

/// The merge may find a shard damaged that was written in this run. Its work is then redone.
const ATTEMPTS: u32 = 3;

/// The root's summary, if the run includes the merge.
pub fn tabulate(
    mut job: Job,
    options: &RunOptions,
    control: &Control<'_>,
    world: &World,
) -> Result<Option<Summary>> {
    let path = job.folder(options);
    let control = &Control { max_time: options.times.max_time, ..*control };
    let part = options.part.unwrap_or(Part::WHOLE);
    let mut folder = None;
    job.identity = world.on_root_at_length(|| Ok(folder.insert(open(&path, &job, part)?).job.clone()))?;
    // The engine and the crossover may now be those of a stored run.
    Job::stored(&job.identity)?;
    let beacon = folder.as_ref().and_then(|folder| folder.beacon.as_ref());
    let folder = || folder.as_ref().expect("the root has opened the folder");

    check_shared(&path, world)?;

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
    let interval = options.times.checkpoint_interval.unwrap_or(CHECKPOINT_INTERVAL);
    let rank =
        Rank { job: &job, shards: Folder::shards_in(&path), part, worker, interval, control, world, beacon };

    let merges = !options.no_merge && part == Part::WHOLE;
    let mut summary = None;
    if world
        .on_root_at_length(|| on_threads(threads, || is_finished(folder(), merges.then_some(&mut summary))))?
    {
        return Ok(summary);
    }
    let mut attempt = 1;
    loop {
        let done =
            world.on_root_at_length(|| on_threads(threads, || Ok(Shard::coverage(&folder().survey()?.0))))?;
        let had_work = !done.is_complete();
        if had_work && rank.work(done)? {
            return Err(Error::stop());
        }
        if !merges {
            world.on_root_at_length(|| on_threads(threads, || say_what_is_left(&job, folder())))?;
            return Ok(None);
        }
        // A run that only merges ignores the time limit, or a short one would never let it finish.
        let is_out_of_time = || had_work && control.is_out_of_time();
        let must_stop = || control.is_asked_to_stop() || is_out_of_time();
        let merged = world.on_root_at_length(|| {
            let table = path.join(TABLE_FILE);
            on_threads(threads, || reduce::reduce(std::slice::from_ref(folder()), &table, &must_stop))
                .map(|made| summary = Some(made))
        });
        match merged {
            Err(error) if error.kind() == ErrorKind::Damage && attempt < ATTEMPTS => attempt += 1,
            merged => return merged.map(|()| summary),
        }
    }
}

/// Ends a run that does not merge.
fn say_what_is_left(job: &Job, folder: &Folder) -> Result<()> {
    if !log::log_enabled!(log::Level::Info) {
        return Ok(());
    }
    let path = folder.path.display();
    let coverage = Shard::coverage(&folder.survey()?.0);
    if coverage.is_complete() {
        log::info!("the shards are written; `korselt merge {path}` makes the table");
    } else {
        let missing = Missing::new(job, &coverage);
        log::info!(
            "this part is finished; {path} has {} of the job, and {} left to the other parts",
            percent_done(missing.share_done()),
            if missing.missing_units == 1 {
                "1 unit is".into()
            } else {
                format!("{} units are", missing.missing_units)
            }
        );
    }
    Ok(())
}

fn open(path: &Path, job: &Job, part: Part) -> Result<Folder> {
    let access = if part == Part::WHOLE { Access::Sole } else { Access::Part(part.count) };
    Folder::create(path, &job.identity, access, |stored| job.resumes(stored))
}

/// Every rank must see a file that the root has just made, and be able to write beside it. Otherwise its work would
/// be lost, or lie in a folder of the same name on its own disk.
fn check_shared(path: &Path, world: &World) -> Result<()> {
    if world.size == 1 {
        return Ok(());
    }
    let shards = Folder::shards_in(path);
    let mut token = None;
    let name = world.on_root(|| {
        let draft = token.insert(Draft::new(&shards.join("token"))?);
        Ok(draft.path().file_name().unwrap_or_default().to_owned())
    })?;
    world.on_each(|| {
        let deadline = Instant::now() + TIME_TO_APPEAR;
        while !shards.join(&name).exists() {
            if Instant::now() > deadline {
                return Err(Error::input(format!(
                    "cannot see the run directory {} that rank 0 has made on {}; \
                     choose an {} on a file system that all nodes share",
                    path.display(),
                    world.host_of(ROOT),
                    field("out")
                )));
            }
            std::thread::sleep(Duration::from_millis(200));
            // Listing a folder makes NFS forget which of its files were missing.
            let _ = std::fs::read_dir(&shards);
        }
        Draft::new(&shards.join("shard")).map(drop)
    })
}

/// Whether the folder has its table already, so that no shard is needed. A run that is to give its `summary` checks
/// all of the table. The others leave that to the merge, since there may be a thousand of them.
fn is_finished(folder: &Folder, summary: Option<&mut Option<Summary>>) -> Result<bool> {
    let table = match folder.table(if summary.is_some() { Check::Whole } else { Check::AsRead }) {
        Ok(Some(table)) => table,
        Err(error) if error.kind() != ErrorKind::Damage => return Err(error),
        _ => return Ok(false),
    };
    log::info!("the table is finished already");
    if let Some(summary) = summary {
        *summary = Some(Summary::of_table(folder, &table)?);
    }
    Ok(true)
}
