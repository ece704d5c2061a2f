//! The large case, which both engines search, and the sections of the keys.

use super::divisor::Divisor;
use super::kernels::Kernels;
use crate::arith::{self, OddPrimes, PrimeTable, Sign, big};
use crate::search::Sink;
use crate::spec::{FactorCounts, Row};

/// The first entry of a key. The ascending engine's sections are its numbers of factors, from 3 up.
pub const SMALL: u64 = 0;
pub const DESCENDING: u64 = 1;

/// The large case: n < B with P ≥ X. Without a crossover, that is the whole table.
pub struct LargeCase {
    pub sign: Sign,
    pub bound: u128,
    pub crossover: u64,
    pub factors: FactorCounts,
    /// With a divisor m, the letters p, q and r name primes of n/m.
    pub divisor: Option<Divisor>,
    pub kernels: Kernels,
    /// Holds every prime p below q, since m·p³ < m·p·q·r < B.
    pub primes: PrimeTable,
}

impl LargeCase {
    /// The divisor m, or 1.
    pub fn m(&self) -> u128 {
        self.divisor.as_ref().map_or(1, |divisor| divisor.value)
    }

    pub fn primes_of_m(&self) -> &[u128] {
        self.divisor.as_ref().map_or(&[], |divisor| &divisor.primes)
    }

    /// The primes that the descent offers to a node.
    pub fn offered(&self) -> &[u32] {
        self.divisor
            .as_ref()
            .map_or(self.primes.within(0..u64::MAX), |m| m.companions(&self.primes, self.sign))
    }

    /// q is less than this times P². For ε = 1 that is Theorem 4 of Shallue and Webster; otherwise q < 2P(P + 1).
    pub fn q_over_p_squared(&self) -> u128 {
        if self.sign == Sign::Plus { 2 } else { 3 }
    }

    /// Every q is below this: P·q² < B, and q < k·P² gives q⁵ < k·B².
    pub fn q_limit(&self) -> u64 {
        let fewest_primes = (self.factors.least.max(3) as usize - 2).saturating_sub(self.primes_of_m().len());
        let least_p =
            OddPrimes::new(0..2000).take(fewest_primes).fold(self.m(), |n, p| n.saturating_mul(p.into()));
        let by_crossover = (self.bound / least_p.max(self.crossover.into())).isqrt();
        let by_theorem = (rug::Integer::from(self.bound).square() * self.q_over_p_squared()).root(5);
        by_crossover.min(by_theorem.to_u128_wrapping()) as u64 + 1
    }

    /// Records `product`·r if r is the last prime and the number belongs to the large case, given that it satisfies
    /// Korselt's congruences. `factor` gives the primes of `product`/m, and is seldom needed.
    pub fn offer(&self, product: u128, r: u128, factor: impl FnOnce() -> Vec<u128>, sink: &mut Sink) {
        let Some(n) = product.checked_mul(r).filter(|&n| n < self.bound && big::is_prime(r)) else { return };
        if self.divisor.is_some() && arith::gcd(n / self.m(), self.m()) > 1 {
            return;
        }
        let primes = factor();
        if primes.iter().all(|&p| p < r) {
            self.record(
                Row::new(primes.into_iter().chain([r]).chain(self.primes_of_m().iter().copied())),
                sink,
            );
        }
    }

    /// Like [`Self::offer`], for a caller that knows no prime of the product.
    pub fn offer_unfactored(&self, product: u128, r: u128, sink: &mut Sink) {
        self.offer(product, r, || big::factor_fully(product / self.m()), sink);
    }

    /// Records a number of the table's kind, if it belongs to the large case.
    pub fn record(&self, row: Row, sink: &mut Sink) {
        if row.preproduct() >= u128::from(self.crossover) && self.factors.contains(row.factors.len()) {
            sink.rows.push(row);
        }
    }
}
