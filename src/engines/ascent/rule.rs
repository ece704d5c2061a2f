//! What a kind of table must say for the ascent to serve it.

use std::ops::Range;

use ethnum::U256;

use crate::arith::{Progression, Sign};
use crate::engines::bases::OrderSignature;
use crate::spec::Row;

/// A prime that can divide a row.
#[derive(Clone, Copy, Debug)]
pub struct Factor {
    pub prime: u64,
    /// It divides both p − ε and n − ε, for each row n that the prime divides.
    pub modulus: u64,
    /// All primes of a row have the same.
    pub signature: OrderSignature,
}

pub trait AscentRule: Send + Sync {
    /// The ε of the table.
    fn sign(&self) -> Sign;

    /// Visits the primes of a range that can divide a row, ascending. Each comes as often as it can divide one.
    fn for_each_factor(&self, range: Range<u64>, visit: &mut dyn FnMut(Factor));

    /// An upper bound on the second largest prime of every row.
    fn q_end(&self) -> u64 {
        u64::MAX
    }

    /// An upper bound on q in the rows P·q·r with one preproduct P.
    fn q_end_after(&self, _preproduct: u64) -> u64 {
        u64::MAX
    }

    /// Emits every r among some candidates for which M·r is a row, and few others.
    fn last_primes(&self, m: U256, candidates: Progression, emit: &mut dyn FnMut(u128));

    /// Rough seconds for [`Self::last_primes`].
    fn last_prime_seconds(&self, candidates: f64) -> f64;

    /// Whether a product of primes is of the table's kind.
    fn is_row(&self, row: &Row) -> bool;
}
