//! What ranks tell each other while they search.

use serde::{Deserialize, Serialize};

use super::board::Standing;
use crate::search::Unit;

/// The most units in a gift, which keeps those on their way within the room that MPI has for them.
pub const MOST_GIFT_UNITS: u64 = 1 << 12;

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// A rank reports to the root. It sends no other report until it is `Heard`, so none pile up.
    Report(Report),
    Heard,
    /// The root orders a rank to send up to so many units to another.
    Give {
        taker: u64,
        units: u64,
    },
    /// The answer to that, even if it is empty.
    Gift(Vec<Unit>),
    /// A rank tells the root that it has been asked to stop.
    Stopping,
    /// The root says that all work is done, or that all ranks are to stop.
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
