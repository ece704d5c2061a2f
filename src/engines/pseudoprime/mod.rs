//! Fermat, Euler and strong pseudoprimes: three engines, a plain search for audits, Zhang's families, and Liu's sieve.
//!
//! Each search narrows the candidates by necessary conditions, and then gives each survivor the
//! full test. `docs/pseudoprimes.md` has the argument that no condition loses a number.

mod ascending;
mod candidates;
mod characters;
mod cyclotomic;
mod descending;
mod even;
mod factoring;
mod keys;
mod near_miss;
mod order_bound;
mod plain;
mod screening;
mod sieve;
mod strengthened;
mod subtree_cost;
mod tables;
#[cfg(test)]
mod tests;
mod zhang;

pub use ascending::ascent;
pub use cyclotomic::Cyclotomic;
pub use descending::Descending;
pub use even::WithEven;
pub use keys::large_roots;
pub use sieve::RangeSieve;
pub use zhang::KStrong;
