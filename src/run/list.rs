//! Runs a job in memory, and gives the root its sorted rows.

use std::collections::BTreeMap;

use indicatif::DecimalBytes;

use super::claim::Claim;
use super::control::Control;
use super::progress::announce;
use super::sharing::Team;
use super::world::World;
use super::{machine, memory, outlook};
use crate::error::{Error, ErrorKind, Result};
use crate::job::Job;
use crate::job::Part;
use crate::search::{Coverage, Engine, Span};
use crate::spec::Row;
use crate::spelling::field;
use crate::store::{self, Rows};

/// Rows are sorted and packed in blocks of this many, which takes a tenth of the memory.
const BLOCK: usize = 1 << 16;

/// Up to this bound a table takes at most about 100 MB.
const ALWAYS_FITS: u128 = 10u128.pow(16);

/// The rows whose keys are not in `skipped`. Ranks other than the root get none.
pub fn list(job: &Job, skipped: &Coverage, control: &Control<'_>, world: &World) -> Result<Rows> {
    world.on_root_at_length(|| check_fits(job))?;
    let mut rows = Vec::<Row>::new();
    let mut blocks = Vec::new();
    let mut pack = |rows: &mut Vec<Row>| {
        let mut block = Vec::new();
        rows.sort_unstable();
        rows.drain(..).for_each(|row| store::pack(&row, &mut block));
        block.shrink_to_fit();
        blocks.push(block);
    };
    find(job, skipped, control, world, |found| {
        rows.extend(found);
        if rows.len() >= BLOCK {
            pack(&mut rows);
        }
    })?;
    pack(&mut rows);
    store::merge_packed(world.gather(blocks))
}

/// All the rows, found by this process alone.
pub fn list_alone(job: &Job, control: &Control<'_>) -> Result<Rows> {
    list(job, &Coverage::default(), control, &World::alone())
}

fn check_fits(job: &Job) -> Result<()> {
    let spec = &job.identity.spec;
    let may_be_long = spec.bound > Some(ALWAYS_FITS.into()) && job.identity.engine != Engine::Window;
    let rows = if may_be_long { outlook::extrapolated_rows(spec) } else { None };
    let Some((rows, memory)) = rows.zip(machine::usable_memory()) else { return Ok(()) };
    let bytes = (rows * outlook::row_bytes(spec)) as u64 + job.search().table_bytes();
    if bytes <= memory {
        return Ok(());
    }
    Err(Error::input(format!(
        "this table has roughly {rows:.0e} numbers, which need {} of memory where there is {}; \
         `korselt tabulate` writes it to disk, and `korselt list {}` only counts it",
        DecimalBytes(bytes),
        DecimalBytes(memory),
        field("count")
    )))
}

/// The number of rows, of which it keeps none.
pub fn count(job: &Job, world: &World) -> Result<u64> {
    let mut count = 0;
    find(job, &Coverage::default(), &Control::none(), world, |rows| count += rows.len() as u64)?;
    Ok(world.exchange(count).into_iter().sum())
}

/// Passes on the rows of each of this rank's units.
fn find(
    job: &Job,
    skipped: &Coverage,
    control: &Control<'_>,
    world: &World,
    mut take: impl FnMut(Vec<Row>),
) -> Result<()> {
    let threads = world.threads(job.threads);
    let stopped = || Error::new(ErrorKind::Stop, "the search was stopped");
    let (search, claim) =
        Claim::of_job(job, Part::WHOLE, skipped.clone(), control, world)?.ok_or_else(stopped)?;
    memory::check_tables_fit(search.table_bytes(), world)?;
    if world.is_root() {
        announce(job, &claim, world.size * threads, control.watcher);
    }
    let mut team = world.or_abort(Team::start(&search, claim, threads, world, None, control.watcher))?;
    let mut counters = BTreeMap::<&str, u64>::new();
    while !team.is_over() {
        if control.is_asked_to_stop() {
            return Err(stopped());
        }
        if let Some(finished) = world.or_abort(team.poll())? {
            take(finished.sink.rows);
            for (counter, count) in finished.sink.counters {
                *counters.entry(counter).or_default() += count;
            }
        }
    }
    team.disband();
    let is_whole = skipped.gaps(&Span::everything()).next() == Some(Span::everything());
    if let Some(known) = search.known_count().filter(|_| is_whole) {
        let own = counters.get(known.counter).copied().unwrap_or(0);
        known.check(world.exchange(own).into_iter().sum(), false)?;
    }
    Ok(())
}
