//! A rank's part in the protocol that shares work: it reports, and gives and takes units as the root says.
//!
//! It has no threads, no clock and no network of its own, so the tests run thousands of them in memory.

use std::sync::Arc;
use std::time::Duration;

use super::board;
use super::lead::Lead;
use super::message::{Gifts, Message, Report};
use super::queue::UnitQueue;
use crate::run::world::{Post, ROOT, Seat, Trouble};
use crate::search::Unit;

/// A rank reports at least this often, and more often as its end nears.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Working,
    /// The root has ended the run, because all is done or because some rank has stopped.
    Ended,
    /// This rank has ended the run early, or has passed on another's wish to.
    Stopped,
}

pub struct Member {
    seat: Seat,
    queue: Arc<UnitQueue>,
    threads: u64,
    /// The leading of the other ranks, which only the root does.
    pub lead: Option<Lead>,
    phase: Phase,
    done: f64,
    saved: f64,
    speed: Speed,
    gifts: Gifts,
    /// The time of the last poll.
    now: Duration,
    /// The last report, when it was sent, and whether the root has answered it.
    reported: Report,
    reported_at: Duration,
    is_heard: bool,
}

impl Member {
    pub fn new(seat: Seat, queue: Arc<UnitQueue>, threads: u64) -> Self {
        Self {
            seat,
            queue,
            threads,
            lead: seat.is_root().then(|| Lead::new(seat)),
            phase: Phase::Working,
            done: 0.0,
            saved: 0.0,
            speed: Speed::default(),
            gifts: Gifts::default(),
            now: Duration::ZERO,
            reported: Report::default(),
            reported_at: Duration::ZERO,
            is_heard: true,
        }
    }

    pub fn is_over(&self) -> bool {
        self.phase != Phase::Working
    }

    /// If this is false on all ranks when they are over, every unit is finished.
    pub fn is_stopped(&self) -> bool {
        self.phase == Phase::Stopped
    }

    /// Notes that a piece from the queue is finished.
    pub fn finish(&mut self, piece: &Unit) {
        self.queue.finish(piece);
        self.speed.add(piece.cost);
        self.done += piece.cost;
    }

    /// All that this rank has finished is now in shards.
    pub fn note_save(&mut self) {
        self.saved = self.done;
    }

    /// Answers the messages that have come, and sends those that are due.
    pub fn poll(&mut self, now: Duration, post: &impl Post<Message>) -> Result<(), Trouble> {
        if !self.queue.is_idle() {
            self.speed.seconds += (now - self.now).as_secs_f64();
        }
        self.now = now;
        while let Some((sender, message)) = post.receive()? {
            self.handle(sender, message, post);
        }
        match self.phase {
            Phase::Working if self.seat.is_root() => self.direct(post),
            Phase::Working => self.keep_in_touch(post),
            Phase::Ended | Phase::Stopped => Ok(()),
        }
    }

    /// Ends the work of all ranks early.
    pub fn stop(&mut self, post: &impl Post<Message>) {
        self.end(Phase::Stopped, post);
    }

    fn end(&mut self, phase: Phase, post: &impl Post<Message>) {
        if self.is_over() {
            return;
        }
        self.phase = phase;
        if self.seat.is_root() {
            (1..self.seat.size).for_each(|rank| post.send(rank, Message::End));
        } else {
            post.send(ROOT, Message::Stopping);
        }
    }

    fn handle(&mut self, sender: u64, message: Message, post: &impl Post<Message>) {
        match message {
            Message::Report(report) => {
                self.lead.iter_mut().for_each(|lead| lead.hear(sender, report, self.now));
                post.send(sender, Message::Heard);
            }
            Message::Heard => self.is_heard = true,
            Message::Give { taker, units } => {
                self.gifts.sent += 1;
                post.send(taker, Message::Gift(self.queue.give(units)));
            }
            Message::Gift(units) => {
                self.gifts.received += 1;
                self.queue.receive(&units);
            }
            Message::Stopping => self.stop(post),
            Message::End if self.is_over() => {}
            Message::End => self.phase = Phase::Ended,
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

    fn direct(&mut self, post: &impl Post<Message>) -> Result<(), Trouble> {
        let report = self.report();
        let lead = self.lead.as_mut().expect("the root leads");
        lead.hear(ROOT, report, self.now);
        if lead.is_all_done() {
            self.end(Phase::Ended, post);
            return Ok(());
        }
        for (rank, order) in lead.orders(self.now)? {
            if rank == ROOT { self.handle(ROOT, order, post) } else { post.send(rank, order) }
        }
        Ok(())
    }

    fn keep_in_touch(&mut self, post: &impl Post<Message>) -> Result<(), Trouble> {
        let waited = self.now - self.reported_at;
        if !self.is_heard {
            return if waited > self.seat.patience_with_root() { Err(Trouble::Silent(ROOT)) } else { Ok(()) };
        }
        let report = self.report();
        let has_news = report.is_idle != self.reported.is_idle || report.gifts != self.reported.gifts;
        if has_news || waited >= self.pause(&report) {
            post.send(ROOT, Message::Report(report));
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
        Duration::from_secs_f64(seconds).min(LONGEST_PAUSE).max(board::shortest_pause(self.seat.size))
    }
}
