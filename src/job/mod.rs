//! A job: a table with the engine and the tuning that search for it, as options or a config give them.

mod choice;
mod config;
mod engines;
mod many_factors;
mod options;
mod resolve;
#[cfg(test)]
mod tests;

pub use config::Config;
pub use engines::engine_limits;
pub use options::{JobOptions, Part, RunOptions, RunTimes, SpeedOptions};
pub use resolve::Job;
