//! Fermat and strong pseudoprimes: the general search, Zhang's families, and Liu's sieve.
//!
//! Each search narrows the candidates by necessary conditions, and then gives each survivor the
//! full test. `docs/pseudoprimes.md` has the argument that no condition loses a number.

mod bases;
mod minkowski;
mod sieve;
#[cfg(test)]
mod tests;
mod tree;
mod wheel;
mod zhang;

pub use sieve::RangeSieve;
pub use tree::Tree;
pub use zhang::KStrong;

/// The largest bound of the general search.
pub const MAX_BOUND: u128 = 10u128.pow(25);
