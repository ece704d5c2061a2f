//! A job: a table with the engine and the tuning that search for it, as options or a config give them.

mod config;
mod engines;
mod options;
mod resolve;

pub use config::Config;
pub use options::{JobOptions, Part, RunOptions, RunTimes, SpeedOptions};
pub use resolve::Job;
