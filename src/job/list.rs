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
    let threads = world.threads(job.threads);
    let blocks = world.gather(world.or_abort(find(job, skipped, world, threads))?);
    store::merge_sorted(blocks.into_iter().map(|block| store::unpack(Cursor::new(block))).collect())
}

fn find(job: &Job, skipped: &Coverage, world: &World, threads: u64) -> Result<Vec<Vec<u8>>> {
    let search = job.search();
    let claim = Claim::new(&*search, Part::WHOLE, skipped, world);
    let mut progress = Progress::start(&claim, world, threads);
    let mut pool = Pool::start(&search, claim.units, Path::Fast, threads)?;
    let (mut rows, mut blocks) = (Vec::<Row>::new(), Vec::new());
    while !pool.is_done() {
        let Some(finished) = pool.poll()? else { continue };
        progress.advance(finished.unit.cost);
        rows.extend(finished.sink.rows);
        if rows.len() >= BLOCK || pool.is_done() {
            let mut block = Vec::new();
            rows.sort_unstable();
            rows.drain(..).for_each(|row| store::pack(&row, &mut block));
            blocks.push(block);
        }
    }
    Ok(blocks)
}
