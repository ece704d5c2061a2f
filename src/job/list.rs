//! Runs a job in memory, and gives the root its sorted rows.

use std::io::Cursor;

use super::Job;
use super::options::Part;
use super::pool::{Claim, Pool};
use super::progress::Progress;
use super::world::World;
use crate::error::Result;
use crate::search::{Coverage, Path, Row};
use crate::store::{self, Rows};

/// Rows are sorted and packed in blocks of this many, which takes a tenth of the memory.
const BLOCK: usize = 1 << 16;

/// The rows whose keys are not in `skipped`. Ranks other than the root get none.
pub fn list(job: &Job, skipped: &Coverage, world: &World) -> Result<Rows> {
    let (mut rows, mut blocks) = (Vec::<Row>::new(), Vec::new());
    let mut pack = |rows: &mut Vec<Row>| {
        let mut block = Vec::new();
        rows.sort_unstable();
        rows.drain(..).for_each(|row| store::pack(&row, &mut block));
        blocks.push(block);
    };
    find(job, skipped, world, |found| {
        rows.extend(found);
        if rows.len() >= BLOCK {
            pack(&mut rows);
        }
    })?;
    pack(&mut rows);
    store::merge_sorted(
        world.gather(blocks).into_iter().map(|block| store::unpack(Cursor::new(block))).collect(),
    )
}

/// The number of rows, of which it keeps none.
pub fn count(job: &Job, world: &World) -> Result<u64> {
    let mut count = 0;
    find(job, &Coverage::default(), world, |rows| count += rows.len() as u64)?;
    Ok(world.exchange(count).into_iter().sum())
}

/// Passes on the rows of each of this rank's units.
fn find(job: &Job, skipped: &Coverage, world: &World, mut take: impl FnMut(Vec<Row>)) -> Result<()> {
    let (threads, search) = (world.threads(job.threads), job.search());
    let claim = Claim::new(&*search, Part::WHOLE, skipped, world);
    let mut progress = Progress::start(&claim, world, threads);
    let mut pool = world.or_abort(Pool::start(&search, claim.units, Path::Fast, threads))?;
    while !pool.is_done() {
        if let Some(finished) = world.or_abort(pool.poll())? {
            progress.advance(finished.unit.cost);
            take(finished.sink.rows);
        }
    }
    Ok(())
}
