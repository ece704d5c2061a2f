//! The large case, which both engines search, and the sections of the keys.

use super::kernels::Kernels;
use crate::arith::{self, OddPrimes, PrimeTable};
use crate::search::{FactorCounts, Row, Sink};

/// The first entry of a key. The ascending engine's sections are its numbers of factors, from 3 up.
pub const SMALL: u64 = 0;
pub const DESCENDING: u64 = 1;

/// The large case: n < B with P ≥ X.
pub struct Large {
    pub bound: u128,
    pub crossover: u64,
    pub factors: FactorCounts,
    pub kernels: Kernels,
    /// Holds every prime of every P, since p³ < p·q·r < B.
    pub primes: PrimeTable,
}

impl Large {
    /// Every q is below this: P·q² < B, and q < 2P² (Shallue and Webster, Theorem 4) gives q⁵ < 2B².
    pub fn q_limit(&self) -> u64 {
        let fewest_primes = self.factors.least.saturating_sub(2).max(1) as usize;
        let primorial =
            OddPrimes::new(0..2000).take(fewest_primes).fold(1u128, |n, p| n.saturating_mul(p.into()));
        let by_crossover = (self.bound / primorial.max(self.crossover.into())).isqrt();
        let by_theorem = (rug::Integer::from(self.bound).square() * 2u8).root(5).to_u128_wrapping();
        by_crossover.min(by_theorem) as u64 + 1
    }

    /// A node whose first half is at least this has no grandchildren with few enough factors for the table.
    pub fn last_parent(&self) -> u64 {
        match self.factors.most {
            ..=3 => 1,
            4 => 2,
            _ => u64::MAX,
        }
    }

    /// Records m·r if r is its largest prime and it belongs to the large case, given that it satisfies
    /// Korselt's congruences. `factor` gives the primes of m, and is seldom needed.
    pub fn offer(&self, m: u128, r: u128, factor: impl FnOnce() -> Vec<u128>, sink: &mut Sink) {
        if m.checked_mul(r).is_none_or(|n| n >= self.bound) || !arith::big::is_prime(r) {
            return;
        }
        let row = Row::new(factor().into_iter().chain([r]));
        if row.factors[row.factors.len() - 2] < r
            && row.preproduct() >= u128::from(self.crossover)
            && self.factors.contains(row.factors.len())
        {
            sink.rows.push(row);
        }
    }
}
