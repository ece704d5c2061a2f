//! Jobs: from options to a search, and running it on threads and ranks.

mod audit;
mod claim;
mod config;
mod control;
mod list;
mod options;
mod outlook;
mod plan;
mod pool;
mod progress;
mod psi;
mod reduce;
mod resolve;
mod status;
mod summary;
mod tabulate;
mod world;

pub use audit::Audit;
pub use config::with_config;
pub use control::Control;
pub use list::{count, list};
pub use options::{
    BaseOptions, Bases, JobOptions, RunOptions, SpeedOptions, parse_bases, parse_bound, parse_count,
    parse_divisor, parse_duration, parse_factors, parse_k, parse_threads, parse_x, range_ends,
};
pub use plan::{Plan, plan};
pub use progress::human_time;
pub use psi::psi;
pub use reduce::merge;
pub use resolve::Job;
pub use status::{Status, status};
pub use summary::Summary;
pub use tabulate::tabulate;
pub use world::{World, cores, launcher_rank};
