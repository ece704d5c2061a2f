//! One small preproduct: the ranges of its D and Δ, and the number that they give.

use ethnum::U256;

use crate::arith::{self, big};
use crate::spec::{FactorCounts, Row};

/// A cyclic P: one that can divide a Carmichael number.
pub struct CyclicPreproduct {
    pub p: u64,
    pub primes: Vec<u64>,
    /// The largest of the primes, plus one: a lower limit on q − 1.
    least_q_minus_one: u64,
    bound: Option<u128>,
}

impl CyclicPreproduct {
    pub fn new(p: u64, bound: Option<u128>, factors: FactorCounts) -> Option<Self> {
        let primes = arith::factor(p);
        let cyclic = primes.is_sorted_by(|a, b| a < b)
            && primes.iter().all(|&prime| arith::gcd(p.into(), (prime - 1).into()) == 1);
        let wanted = cyclic && factors.contains(primes.len() + 2);
        wanted.then(|| Self { p, least_q_minus_one: primes[primes.len() - 1] + 1, primes, bound })
    }

    /// The product Δ·(q − 1) for a D.
    pub fn product(&self, d: u64) -> u64 {
        (self.p - 1) * (self.p + d)
    }

    /// r > Pq/D, so n < B needs (Pq)² < BD. That limits D from below, and q from above.
    pub fn least_d(&self) -> u64 {
        let square = (u128::from(self.p) * u128::from(self.least_q_minus_one)).pow(2);
        self.bound.map_or(0, |bound| square / bound).clamp(2, self.p.into()) as u64
    }

    pub fn most_q(&self, d: u64) -> u64 {
        let limit =
            self.bound.and_then(|bound| bound.checked_mul(d.into())).map(|x| x.isqrt() as u64 / self.p);
        limit.unwrap_or(u64::MAX).max(1)
    }

    /// The least and the largest Δ that can occur for any D from `first` to `last`.
    pub fn deltas(&self, first: u64, last: u64) -> (u64, u64) {
        ((self.product(first) / self.most_q(last)).max(1), self.product(last) / self.least_q_minus_one)
    }

    /// The Carmichael number of D and a divisor Δ of its product, if there is one.
    pub fn complete(&self, d: u64, delta: u64) -> Option<Row> {
        let p = u128::from(self.p);
        let q = u128::from(self.product(d) / delta + 1);
        if q <= u128::from(self.least_q_minus_one) || q % 2 == 0 || !(p * q - 1).is_multiple_of(d.into()) {
            return None;
        }
        let r = (p * q - 1) / u128::from(d) + 1;
        let divides_n_minus_one = |m: u128| arith::mul_mod(p * q, r, m) == 1;
        let is_carmichael = (p * r - 1).is_multiple_of(q - 1)
            && self.primes.iter().all(|&prime| divides_n_minus_one((prime - 1).into()))
            && self.bound.is_none_or(|bound| U256::from(p * q) * r < bound)
            && big::is_prime(q)
            && big::is_prime(r);
        is_carmichael.then(|| Row::new(self.primes.iter().map(|&prime| prime.into()).chain([q, r])))
    }
}
