//! What ranks tell each other while they search.

use serde::{Deserialize, Serialize};

use super::board::Standing;
use crate::search::Unit;

/// The most units in a gift, which keeps those on their way within the room that MPI has for them.
pub const MOST_GIFT_UNITS: u64 = 1 << 12;

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// To the root. A rank sends no other until it is `Heard`, so none pile up.
    Report(Report),
    Heard,
    /// From the root: send up to so many units to a rank.
    Give {
        taker: u64,
        units: u64,
    },
    /// The answer to that, even if it is empty.
    Gift(Vec<Unit>),
    /// To the root: this rank has been told to stop.
    Stopping,
    /// From the root: all is done, or all are to stop.
    End,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Report {
    pub standing: Standing,
    /// The cost of what is done but not yet in a shard.
    pub unsaved: f64,
    /// Whether it has finished every unit that it was given.
    pub is_idle: bool,
    pub gifts: Gifts,
    pub threads: u64,
}

/// Counts that tell the root whether a report knows of all the transfers that it has ordered.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gifts {
    pub sent: u64,
    pub received: u64,
}
