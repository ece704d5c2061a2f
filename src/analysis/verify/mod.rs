//! Proves every row of a table, and compares it with what is published.
//!
//! The proofs use GMP and this folder's own code. Where they borrow the searches' factoring, for a
//! bare number or a primality proof, its answer is only a hint that is then proved.

mod checksums;
mod counts;
mod definitions;
mod lucas;
mod primes;
mod rows;
mod table;
mod verdict;

pub use counts::nearest_count;
pub use definitions::passes_euler_test;
pub use rows::{Proof, belongs, is_of_kind, prove};
pub use table::{evidence, verify};
pub use verdict::Verdict;
