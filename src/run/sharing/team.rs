//! Runs a rank's [`Member`] of the protocol on real threads, with the real clock and the real post.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::board;
use super::member::Member;
use super::message::Message;
use super::queue::UnitQueue;
use crate::error::Result;
use crate::run::claim::Claim;
use crate::run::control::Watcher;
use crate::run::pool::{Finished, Pool};
use crate::run::progress::Progress;
use crate::run::world::{Clock, Mail, Post, World};
use crate::search::{Path, Searcher};
use crate::store::Beacon;

/// How long the other ranks get to save before a job with a silent rank is ended.
const TIME_TO_SAVE: Duration = Duration::from_secs(5);

/// The shortest pause between two updates of the progress, which go through all ranks.
const PROGRESS_PAUSE: Duration = Duration::from_millis(100);

/// Every rank polls its team until that is over, and then disbands it.
pub struct Team<'a> {
    world: &'a World,
    mail: Mail<'a>,
    member: Member,
    queue: Arc<UnitQueue>,
    pool: Pool,
    clock: Clock,
    /// The display of progress, which only the root has.
    progress: Option<Progress<'a>>,
    next_progress: Duration,
}

impl<'a> Team<'a> {
    pub fn start(
        search: &Arc<dyn Searcher>,
        claim: Claim,
        threads: u64,
        world: &'a World,
        beacon: Option<&'a Beacon>,
        watcher: Option<Watcher<'a>>,
    ) -> Result<Self> {
        let progress = world.is_root().then(|| Progress::start(&claim, beacon, watcher));
        let queue = UnitQueue::new(claim.units);
        let source = Arc::clone(&queue);
        let cutter = Arc::clone(search);
        let pieces = std::iter::from_fn(move || source.take(|unit| cutter.pieces(unit)));
        Ok(Self {
            world,
            mail: world.mail(),
            member: Member::new(world.seat(), Arc::clone(&queue), threads),
            queue,
            pool: Pool::start(search, pieces, Path::Fast, threads)?,
            clock: Clock::start(),
            progress,
            next_progress: Duration::ZERO,
        })
    }

    pub fn is_over(&self) -> bool {
        self.member.is_over()
    }

    /// The next piece that this rank finishes, if one comes soon.
    pub fn poll(&mut self) -> Result<Option<Finished>> {
        let finished = self.pool.poll()?;
        let now = self.clock.read();
        if let Some(finished) = &finished {
            self.member.finish(&finished.unit);
        }
        self.member.poll(now, &self.mail).map_err(|trouble| self.world.error_of(trouble))?;
        if let Some((progress, lead)) = self.progress.as_mut().zip(self.member.lead.as_ref())
            && now >= self.next_progress
        {
            progress.show(&lead.progress(now), self.world);
            self.next_progress = now + PROGRESS_PAUSE.max(board::shortest_pause(self.world.size));
        }
        Ok(finished)
    }

    /// All that this rank has finished is now in shards.
    pub fn note_save(&mut self) {
        self.member.note_save();
    }

    /// Ends the work of all ranks early.
    pub fn stop(&mut self) {
        self.member.stop(&self.mail);
    }

    /// Waits for all ranks, and tells whether any stopped early.
    pub fn disband(self) -> bool {
        self.mail.discard_all();
        self.world.exchange(self.member.is_stopped().into()).contains(&1)
    }

    /// After an error of this rank, lets the others that can still be reached save their work.
    pub fn abandon(mut self) {
        self.stop();
        let deadline = Instant::now() + TIME_TO_SAVE;
        while self.world.size > 1 && Instant::now() < deadline {
            // MPI sends only while it is called.
            let _ = Post::<Message>::receive(&self.mail);
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Team<'_> {
    fn drop(&mut self) {
        self.queue.close();
    }
}
