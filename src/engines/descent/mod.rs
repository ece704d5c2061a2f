//! The descent that every table shares: build a product M from a large prime downward, in vector lanes.
//!
//! Each prime p of a row n has a *modulus* that divides n − ε, where ε is the table's [sign](crate::arith::Sign).
//! A [`Node`] holds a product M of such primes
//! and the lcm L of their moduli, so its *cofactors* c = n/M lie in one class modulo L. A node is finished
//! in either of two ways, with the same result:
//!
//! - *Scan*: give each cofactor a quick test, and look closely at the few that pass.
//! - *Expand*: find the cofactors that are one prime, and make a child M·p for each prime p up to its limit.
//!
//! What differs between tables is a [`DescentRule`]. `docs/algorithms.md` has the proofs.

mod buckets;
mod children;
mod filter;
mod flow;
mod node;
mod primes;
mod quotients;
mod rule;
mod scan;
mod solve;
mod steps;

pub use flow::Flow;
pub use node::{Node, Nodes};
pub use primes::OfferedPrimes;
pub use rule::DescentRule;
pub use scan::{Cofactors, MAX_COFACTOR, MOST_SCANNED, PoppedCofactors, advance, by_fermat_test};
