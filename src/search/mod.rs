//! What a search is: it lists its units, and runs a unit into a sink.
//!
//! A search knows nothing of threads, ranks, files or printing. One that implements [`Searcher`]
//! gets them all, with resuming, merging, planning and auditing.

mod coverage;
mod engine;
mod filtered;
mod keys;
mod known_count;
mod near_miss;
mod searcher;
mod span;

pub use coverage::Coverage;
pub use engine::Engine;
pub use filtered::Filtered;
pub use keys::Spans;
pub use known_count::KnownCount;
pub use near_miss::{NearMiss, NearMisses};
pub use searcher::{Path, Searcher, Sink, Unit};
pub use span::{Key, Span, Window};
