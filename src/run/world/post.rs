//! What the protocols between ranks need of the outside: a post for their messages, and a clock.
//!
//! A run has MPI and the system's clock. The tests have both in memory.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::words::human_time;

pub const ROOT: u64 = 0;

/// One rank's end of the post. The messages from one rank to another arrive in the order in which they were sent.
pub trait Post<Message> {
    /// Sends a message. It returns at once, whatever the other rank is doing.
    fn send(&self, rank: u64, message: Message);

    /// A message that has come, with its sender.
    fn receive(&self) -> Result<Option<(u64, Message)>>;
}

/// A rank's place among the others.
#[derive(Clone, Copy)]
pub struct Seat {
    pub rank: u64,
    pub size: u64,
    /// How long the rank waits for a sign of life from another before it ends the job.
    pub patience: Duration,
}

impl Seat {
    pub fn is_root(self) -> bool {
        self.rank == ROOT
    }

    /// How long this rank waits for the root. The first to give up ends the job, so the others wait a little longer and
    /// need not repeat its message.
    pub fn patience_with_root(self) -> Duration {
        self.patience + if self.rank > 1 { Duration::from_secs(2) } else { Duration::ZERO }
    }
}

/// Why a rank cannot go on.
#[derive(Debug)]
pub enum Trouble {
    /// This rank has given no sign of life for too long.
    Silent(u64),
    Failed(Error),
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The host is None if the rank has not yet said where it is.
pub fn silence_error(rank: u64, host: Option<&str>, patience: Duration) -> Error {
    let place = host.map_or(String::new(), |host| format!(" on {host}"));
    Error::failure(format!(
        "rank {rank}{place} has been silent for {}: it is stopped or stuck, or the network to it is cut; \
         run the job again, without that host if this recurs, or set KORSELT_PATIENCE to wait longer",
        human_time(patience.as_secs_f64())
    ))
}

/// The time for which a rank has been awake. All ranks may be suspended together, and none has then been silent.
pub struct Clock {
    read_at: Instant,
    now: Duration,
}

impl Clock {
    /// A longer gap between two readings counts as this long.
    const LONGEST_TICK: Duration = Duration::from_secs(1);

    pub fn start() -> Self {
        Self { read_at: Instant::now(), now: Duration::ZERO }
    }

    pub fn read(&mut self) -> Duration {
        let gap = std::mem::replace(&mut self.read_at, Instant::now()).elapsed();
        self.now += gap.min(Self::LONGEST_TICK);
        self.now
    }
}
