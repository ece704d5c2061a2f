//! What one rank does in a run: it works through its units, and saves them in shards.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use super::claim::Claim;
use super::control::{Control, UnsavedWork};
use super::progress::announce;
use super::sharing::Team;
use super::world::World;
use super::{machine, memory};
use crate::error::Result;
use crate::job::Job;
use crate::job::Part;
use crate::search::{Coverage, Searcher, Span};
use crate::spec::Row;
use crate::store::{self, Beacon, Ledger, Shard, Work, Worker};
use crate::version::{COMMIT, VERSION};

/// A shard is written once a rank holds this many rows: about 25 MB.
const MOST_ROWS: usize = 100_000;

pub fn worker(job: &Job, part: Part, world: &World, threads: u64) -> Worker {
    Worker {
        part: part.index,
        parts: part.count,
        rank: world.rank,
        ranks: world.size,
        threads,
        host: store::host(),
        processor: machine::processor(),
        simd: job.kernels.simd.level().to_string(),
        version: VERSION.to_owned(),
        commit: COMMIT.to_owned(),
    }
}

pub struct Rank<'a> {
    pub job: &'a Job,
    pub shards: PathBuf,
    pub part: Part,
    pub worker: Worker,
    pub interval: Duration,
    pub control: &'a Control<'a>,
    pub world: &'a World,
    pub beacon: Option<&'a Beacon>,
}

/// Finished work that is not yet in a shard.
#[derive(Default)]
struct Unsaved {
    rows: Vec<Row>,
    spans: Vec<Span>,
    work: Work,
}

impl Rank<'_> {
    /// Runs this rank's share of what is not done, and tells whether any rank stopped early.
    pub fn work(&self, done: Coverage) -> Result<bool> {
        let Some((search, claim)) = Claim::of_job(self.job, self.part, done, self.control, self.world)?
        else {
            return Ok(true);
        };
        memory::check_tables_fit(search.table_bytes(), self.world)?;
        let _unsaved_work = UnsavedWork::begin();
        if self.world.is_root() {
            announce(self.job, &claim, self.world.size * self.worker.threads, self.control.watcher);
        }
        let team =
            Team::start(&search, claim, self.worker.threads, self.world, self.beacon, self.control.watcher);
        let mut team = self.world.or_abort(team)?;
        let mut unsaved = Unsaved::default();
        let worked = self.collect(&*search, &mut team, &mut unsaved);
        match worked.and(self.save(unsaved)) {
            Ok(()) => Ok(team.disband()),
            Err(error) => {
                team.abandon();
                self.world.or_abort(Err(error))
            }
        }
    }

    /// Takes what the threads finish, and saves it now and then.
    fn collect(&self, search: &dyn Searcher, team: &mut Team<'_>, unsaved: &mut Unsaved) -> Result<()> {
        let mut saved_at = Instant::now();
        let mut has_finished_any = false;
        while !team.is_over() {
            if let Some(finished) = team.poll()? {
                unsaved.work.add(&finished.work(search));
                unsaved.spans.push(finished.unit.span);
                unsaved.rows.extend(finished.sink.rows);
                has_finished_any = true;
            }
            // Even the shortest limit lets a run get further, or a loop that starts it again would never end.
            let is_out_of_time = has_finished_any && self.control.is_out_of_time();
            if is_out_of_time
                || self.control.is_asked_to_stop()
                || self.beacon.is_some_and(Beacon::is_replaced)
            {
                team.stop();
            }
            if unsaved.rows.len() >= MOST_ROWS || saved_at.elapsed() >= self.interval {
                self.save(std::mem::take(unsaved))?;
                team.note_save();
                saved_at = Instant::now();
            }
        }
        Ok(())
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
