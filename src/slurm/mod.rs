//! Queues jobs on SLURM: what to ask for, what the cluster can give, and the calls of `sbatch`.

mod cluster;
mod logs;
mod merge;
mod options;
mod programs;
mod queue;
mod resources;
mod scripts;
mod submission;

pub use options::Options;
pub use queue::{QueuedJob, queued_jobs};
pub use resources::{Resources, search_options};
pub use scripts::write_scripts;
pub use submission::{MISTYPED, Order, Submission};
