//! A barrier that knows whom it is waiting for.
//!
//! Each rank tells the root that it has arrived, and the root lets all go once it has heard from all. So the root can
//! name a rank that is missing. The root gives signs of life meanwhile, so the others can name the root.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::post::{Post, ROOT, Seat, Trouble};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum MeetingMessage {
    /// A rank tells the root that it has arrived.
    Arrived,
    /// The root says that it is alive, and that the wait goes on.
    Wait,
    /// The root says that all ranks have arrived.
    Go,
}

/// The root gives this many signs of life in the time for which a rank waits.
const SIGNS_PER_PATIENCE: u32 = 5;

pub fn pause_between_signs(seat: Seat) -> Duration {
    seat.patience / SIGNS_PER_PATIENCE
}

/// One rank's part in one meeting. Its times count from its own arrival.
pub struct Meeting {
    seat: Seat,
    /// The ranks that have arrived, which only the root knows.
    arrived: Vec<u64>,
    /// When the root last gave a sign.
    last_sign: Duration,
}

impl Meeting {
    pub fn arrive(seat: Seat, post: &impl Post<MeetingMessage>) -> Self {
        if !seat.is_root() {
            post.send(ROOT, MeetingMessage::Arrived);
        }
        Self { seat, arrived: Vec::new(), last_sign: Duration::ZERO }
    }

    /// Whether the meeting is over for this rank.
    pub fn poll(&mut self, now: Duration, post: &impl Post<MeetingMessage>) -> Result<bool, Trouble> {
        while let Some((sender, call)) = post.receive()? {
            match call {
                MeetingMessage::Arrived => self.arrived.push(sender),
                MeetingMessage::Wait => self.last_sign = now,
                MeetingMessage::Go => return Ok(true),
            }
        }
        if self.seat.is_root() {
            return self.preside(now, post);
        }
        if now - self.last_sign > self.seat.patience_with_root() {
            Err(Trouble::Silent(ROOT))
        } else {
            Ok(false)
        }
    }

    fn preside(&mut self, now: Duration, post: &impl Post<MeetingMessage>) -> Result<bool, Trouble> {
        if self.arrived.len() as u64 + 1 == self.seat.size {
            self.arrived.iter().for_each(|&rank| post.send(rank, MeetingMessage::Go));
            return Ok(true);
        }
        if now > self.seat.patience {
            let missing = (1..self.seat.size).find(|rank| !self.arrived.contains(rank));
            return Err(Trouble::Silent(missing.expect("not all have arrived")));
        }
        if now - self.last_sign >= pause_between_signs(self.seat) {
            self.arrived.iter().for_each(|&rank| post.send(rank, MeetingMessage::Wait));
            self.last_sign = now;
        }
        Ok(false)
    }
}
