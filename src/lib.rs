//! Answers questions about Carmichael numbers and pseudoprimes, and about tables of them.
//!
//! - A [`Spec`] defines a table: a [`Kind`], a bound, the settings of its test, and any [`Conditions`].
//! - A [`Search`] computes it, in memory or into a folder from which it resumes.
//! - A [`Table`] reads one from HDF5 or text, and queries, verifies and counts it. [`plot`] draws the counts.
//! - A [`BaseSearch`] chooses the bases of a primality test, and a [`Construction`] builds numbers that fool one.
//! - [`inspect`] says everything about one number, and [`Liars`] lists the bases that it fools.
//!
//! ```
//! let n = korselt::parse_integer("3825 12305 65464 13051")?;
//! let found = korselt::inspect(&n, &[2, 3, 5], korselt::DEFAULT_EFFORT)?;
//! assert_eq!(found.factors.primes, [149_491, 747_451, 34_233_211]);
//! assert_eq!(found.procedures.map(|procedures| procedures.first_witness), Some(37));
//! # Ok::<(), korselt::Error>(())
//! ```

mod analysis;
mod api;
mod arith;
mod choice;
mod cli;
mod engines;
mod error;
mod fields;
mod interrupt;
mod job;
mod json;
mod notation;
mod parallel;
#[cfg(feature = "python")]
mod python;
mod run;
mod search;
mod shared_table;
mod simd;
mod slurm;
mod spec;
mod spelling;
mod store;
#[cfg(test)]
mod testing;
mod version;
mod words;

pub use analysis::{
    BaseTest, Cell, DEFAULT_EFFORT, Entry, Factorization, Inspection, LiarCounts, LiarTest, Liars,
    LucasParameters, LucasTerms, LucasVerdict, Primality, PrimitiveRoots, Procedures, Section, Signature,
    Stats, StatsOptions, SylowTest, inspect, plot,
};
pub use api::{BaseSearch, Construction, Search, Table, TableFile, stats};
#[doc(hidden)]
pub use cli::main;
pub use error::{Error, ErrorKind};
pub use notation::parse_integer;
/// The big integer of this interface, from the `rug` crate.
#[doc(no_inline)]
pub use rug::Integer;
pub use run::{Constructed, HashedBases, Language, Verification, VerifyOptions};
pub use search::Engine;
pub use spec::{Conditions, Kind, Parameters, Spec, SpecBuilder};
