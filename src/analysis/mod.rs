//! Answers questions about single numbers and about whole tables. Nothing here searches for rows.

mod columns;
mod compare;
mod effort;
mod extent;
mod inspect;
mod latex;
mod liars;
mod lucas_tests;
mod plot;
mod query;
mod reader;
mod report;
mod stats;
mod sylow;
#[cfg(test)]
mod tests;
pub mod verify;

pub use columns::ExtraColumn;
pub use compare::{Agreement, Side, compare};
pub use effort::DEFAULT_EFFORT;
pub use extent::warn_of_gaps;
pub use inspect::{BaseTest, LiarCounts, PrimitiveRoots, Signature};
pub use inspect::{Factorization, Inspection, Primality, inspect, inspect_with};
pub use latex::latex;
pub use liars::{LiarTest, Liars};
pub use lucas_tests::{LucasParameters, LucasTerms, LucasVerdict};
pub use plot::plot;
pub use query::Query;
pub use reader::{Entry, TableReader};
pub use report::{Cell, Section};
pub use stats::{Stats, StatsOptions, stats};
pub use sylow::{Procedures, SylowTest};
