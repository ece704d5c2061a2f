//! A rank's part in sharing: it runs its units, reports, and gives and takes as the root says.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::board;
use super::lead::{Lead, silence_error};
use super::message::{Gifts, Message, Report};
use super::queue::Queue;
use crate::error::Result;
use crate::run::claim::Claim;
use crate::run::control::Watcher;
use crate::run::pool::{Finished, Pool};
use crate::run::progress::Progress;
use crate::run::world::{ROOT, World};
use crate::search::{Path, Searcher};
use crate::store::Beacon;

/// A rank reports at least this often, and more often as its end nears.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A longer gap between two polls counts as this long when silence is measured, since all ranks may have been
/// suspended together.
const LONGEST_TICK: Duration = Duration::from_secs(1);

/// How long the other ranks get to save before a job with a silent rank is ended.
const TIME_TO_SAVE: Duration = Duration::from_secs(5);

/// The work and the busy time of the recent past.
#[derive(Default)]
struct Speed {
    cost: f64,
    seconds: f64,
    pieces: u32,
}

impl Speed {
    /// Once it rests on this much, the older half is forgotten.
    const ENOUGH_PIECES: u32 = 64;
    const ENOUGH_SECONDS: f64 = 30.0;

    fn add(&mut self, cost: f64) {
        if self.pieces >= Self::ENOUGH_PIECES && self.seconds >= Self::ENOUGH_SECONDS {
            *self = Self { cost: self.cost / 2.0, seconds: self.seconds / 2.0, pieces: self.pieces / 2 };
        }
        self.cost += cost;
        self.pieces += 1;
    }

    fn value(&self) -> f64 {
        self.cost / self.seconds.max(1e-3)
    }
}

/// Every rank polls its team until that is over, and then disbands it.
pub struct Team<'a> {
    world: &'a World,
    queue: Arc<Queue>,
    pool: Pool,
    threads: u64,
    /// On the root alone.
    lead: Option<Lead<'a>>,
    done: f64,
    saved: f64,
    speed: Speed,
    gifts: Gifts,
    polled_at: Instant,
    /// The time for which this rank has been polling.
    now: Duration,
    /// The last report, when it was sent, and whether the root has answered it.
    reported: Report,
    reported_at: Duration,
    is_heard: bool,
    is_over: bool,
    is_stopped: bool,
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
        let lead = world.is_root().then(|| Lead::new(world, Progress::start(&claim, beacon, watcher)));
        let queue = Queue::new(claim.units);
        let source = Arc::clone(&queue);
        let cutter = Arc::clone(search);
        let pieces = std::iter::from_fn(move || source.take(&*cutter));
        Ok(Self {
            world,
            queue,
            pool: Pool::start(search, pieces, Path::Fast, threads)?,
            threads,
            lead,
            done: 0.0,
            saved: 0.0,
            speed: Speed::default(),
            gifts: Gifts::default(),
            polled_at: Instant::now(),
            now: Duration::ZERO,
            reported: Report::default(),
            reported_at: Duration::ZERO,
            is_heard: true,
            is_over: false,
            is_stopped: false,
        })
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The next piece that this rank finishes, if one comes soon.
    pub fn poll(&mut self) -> Result<Option<Finished>> {
        let finished = self.pool.poll()?;
        self.tick();
        if let Some(Finished { unit, .. }) = &finished {
            self.queue.finish(unit);
            self.speed.add(unit.cost);
            self.done += unit.cost;
        }
        while let Some((sender, message)) = self.world.receive()? {
            self.handle(sender, message);
        }
        if !self.is_over {
            if self.world.is_root() { self.direct()? } else { self.keep_in_touch()? }
        }
        Ok(finished)
    }

    /// All that this rank has finished is now in shards.
    pub fn note_save(&mut self) {
        self.saved = self.done;
    }

    /// Ends the work of all ranks early.
    pub fn stop(&mut self) {
        self.is_stopped |= !self.is_over;
        self.end();
    }

    /// Waits for all ranks, and tells whether any stopped early.
    pub fn disband(self) -> bool {
        self.world.discard_messages();
        self.world.exchange(self.is_stopped.into()).contains(&1)
    }

    /// After an error of this rank, lets the others that can still be reached save their work.
    pub fn abandon(mut self) {
        self.end();
        let deadline = Instant::now() + TIME_TO_SAVE;
        while self.world.size > 1 && Instant::now() < deadline {
            // MPI sends only while it is called.
            let _ = self.world.receive::<Message>();
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn end(&mut self) {
        if std::mem::replace(&mut self.is_over, true) {
            return;
        }
        if self.world.is_root() {
            (1..self.world.size).for_each(|rank| self.world.send(rank, &Message::End));
        } else {
            self.world.send(ROOT, &Message::Stopping);
        }
    }

    fn tick(&mut self) {
        let gap = std::mem::replace(&mut self.polled_at, Instant::now()).elapsed();
        self.now += gap.min(LONGEST_TICK);
        if !self.queue.is_idle() {
            self.speed.seconds += gap.as_secs_f64();
        }
    }

    fn handle(&mut self, sender: u64, message: Message) {
        match message {
            Message::Report(report) => {
                self.lead.iter_mut().for_each(|lead| lead.hear(sender, report, self.now));
                self.world.send(sender, &Message::Heard);
            }
            Message::Heard => self.is_heard = true,
            Message::Give { taker, units } => {
                self.gifts.sent += 1;
                self.world.send(taker, &Message::Gift(self.queue.give(units)));
            }
            Message::Gift(units) => {
                self.gifts.received += 1;
                self.queue.receive(&units);
            }
            Message::Stopping => self.stop(),
            Message::End => self.is_over = true,
        }
    }

    fn report(&self) -> Report {
        Report {
            standing: self.queue.standing(self.done, self.speed.value()),
            unsaved: self.done - self.saved,
            is_idle: self.queue.is_idle(),
            gifts: self.gifts,
            threads: self.threads,
        }
    }

    fn direct(&mut self) -> Result<()> {
        let report = self.report();
        let lead = self.lead.as_mut().expect("the root leads");
        lead.hear(ROOT, report, self.now);
        lead.review(self.now)?;
        if lead.is_all_done() {
            self.end();
            return Ok(());
        }
        for (rank, order) in lead.orders(self.now) {
            if rank == ROOT { self.handle(ROOT, order) } else { self.world.send(rank, &order) }
        }
        Ok(())
    }

    fn keep_in_touch(&mut self) -> Result<()> {
        let waited = self.now - self.reported_at;
        if !self.is_heard {
            return if waited > self.world.patience { Err(silence_error(self.world, ROOT)) } else { Ok(()) };
        }
        let report = self.report();
        let has_news = report.is_idle != self.reported.is_idle || report.gifts != self.reported.gifts;
        if has_news || waited >= self.pause(&report) {
            self.world.send(ROOT, &Message::Report(report));
            self.reported = report;
            self.reported_at = self.now;
            self.is_heard = false;
        }
        Ok(())
    }

    /// A small part of the time so far and of the time left, so that the root's picture is never far off.
    fn pause(&self, report: &Report) -> Duration {
        let seconds_left = if report.is_idle { f64::INFINITY } else { report.standing.seconds_left() };
        let seconds = seconds_left.min(self.now.as_secs_f64()) / 16.0;
        Duration::from_secs_f64(seconds).min(LONGEST_PAUSE).max(board::shortest_pause(self.world.size))
    }
}

impl Drop for Team<'_> {
    fn drop(&mut self) {
        self.queue.close();
    }
}
