//! Chooses bases for a primality test that is right below a bound: one set, or a hashed table.
//!
//! The test is taken to skip a base that n divides, as it must if primes are to pass. Then it is wrong exactly on the odd
//! composites that pass or skip each base. Those that get past the fixed bases are the *targets* of the others.

mod choose;
mod code;
mod hashed;
mod options;
mod set;
mod targets;

pub use choose::{ChosenBases, choose_bases};
pub use code::Language;
pub use hashed::{HashedBases, hashed_bases};
pub use options::BasesOptions;
pub use set::base_set;
