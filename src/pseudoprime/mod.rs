//! Fermat and strong pseudoprimes: the descending engine, its plain twin, Zhang's families, and Liu's sieve.
//!
//! Each search narrows the candidates by necessary conditions, and then gives each survivor the
//! full test. `docs/pseudoprimes.md` has the argument that no condition loses a number.

mod bases;
mod characters;
mod descending;
mod factoring;
mod keys;
mod order_bound;
mod plain;
mod power_tests;
mod sieve;
mod sifter;
#[cfg(test)]
mod tests;
mod wheel;
mod word_powers;
mod zhang;

pub use descending::Descending;
pub use keys::large_roots;
pub use sieve::RangeSieve;
pub use zhang::KStrong;
