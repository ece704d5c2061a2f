//! Which numbers a table holds: their kind, the test that they pass, and the conditions that narrow them.
//!
//! Nothing here says how the numbers are found.

mod builder;
mod classes;
mod conditions;
mod criterion;
mod factor_counts;
mod kind;
mod named_test;
mod names;
mod parameters;
mod prime_set;
mod row;
mod table;

pub use builder::{Crossover, MAX_BOUND, SpecBuilder};
pub use conditions::Conditions;
pub use criterion::Criterion;
pub use factor_counts::FactorCounts;
pub use kind::{Congruence, Family, Kind, LucasTest};
pub use named_test::{BaseOptions, TestOptions};
pub use parameters::Parameters;
pub use row::Row;
pub use table::{MAX_CROSSOVER, Spec};
