//! Running a job on threads and ranks, and what surrounds a run: its plan, its status, its merge and its audit.

mod audit;
mod claim;
mod control;
mod findings;
mod handshake;
mod health;
mod join;
mod least;
mod list;
mod machine;
mod memory;
mod merge;
mod outlook;
mod plan;
mod pool;
mod progress;
mod psi;
mod rank;
mod record;
mod reduce;
mod sharing;
mod status;
mod summary;
mod tabulate;
mod verification;
mod world;

pub use control::Control;
#[cfg(feature = "python")]
pub use control::Notice;
pub use findings::Findings;
pub use handshake::note_exit_code;
pub use health::Host;
pub use least::{Answer, least};
pub use list::{count, list};
pub use machine::cores;
pub use merge::merge;
pub use plan::{Plan, plan};
pub use psi::psi;
pub use record::{OwnCheck, SearchRecord};
pub use status::{Status, status};
pub use summary::{PartSummary, Summary};
pub use tabulate::tabulate;
pub use verification::{AuditReport, Verification, VerifyOptions, verify};
pub use world::{World, launcher_rank, patience};
