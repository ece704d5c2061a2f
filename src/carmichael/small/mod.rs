//! Small preproducts (Shallue and Webster, 2024, section 4): all q and r for a given P.
//!
//! By their Theorem 3 there are 2 ≤ D < P < C with D(r − 1) = Pq − 1 and C(q − 1) = Pr − 1, and then
//! Δ = CD − P² satisfies Δ(q − 1) = (P − 1)(P + D). So for each D the task is to find the divisors Δ
//! of that product with Δ ≡ −P² (mod D). For P ≤ 2^31 the product fits a word, and r fits two.

mod lanes;
mod plain;

use ethnum::U256;

use super::{Kernels, SMALL};
use crate::arith::{self, big};
use crate::search::{Cutter, FactorCounts, Path, Row, Sink, Window};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// For each D, the cheapest loop (section 4.3)
    #[default]
    Hybrid,
    /// A loop on C (section 4.1)
    Cd,
    /// A loop on the divisors Δ (section 4.2)
    DDelta,
}

pub(super) struct Small {
    pub bound: Option<u128>,
    pub crossover: u64,
    pub factors: FactorCounts,
    pub kernels: Kernels,
}

impl Small {
    /// Every P is below this. Under a bound, P·q·r > 25P.
    fn limit(&self) -> u64 {
        self.bound.map_or(u128::MAX, |bound| bound / 25).min(self.crossover.into()) as u64
    }

    pub fn describe(&self, cutter: &mut Cutter<'_>) {
        // Seconds for each D, averaged over all integers P, roughly, near P = 30000.
        let per_d = match self.kernels.method {
            Method::Hybrid => 3e-9,
            Method::Cd | Method::DDelta => 1e-7,
        };
        // Beyond B^(1/3), the bound rules out more and more of the pairs (P, D).
        let cube_root = self.bound.map_or(f64::INFINITY, |bound| arith::root(bound, 3) as f64);
        let density = |p: f64| 3e-7 + per_d * p * (cube_root / p).min(1.0);
        cutter.add_range(&[SMALL], 3..self.limit(), density);
    }

    pub fn run(&self, window: Window<'_>, path: Path, sink: &mut Sink) {
        let range = window.leaves();
        for p in (range.start.max(3) | 1..range.end.min(self.limit())).step_by(2) {
            let Some(preproduct) = Preproduct::new(p, self) else { continue };
            sink.count("small preproducts", 1);
            let emit = &mut |d: u64, delta: u64| sink.rows.extend(preproduct.complete(d, delta));
            match (path, self.kernels.method) {
                (Path::Plain, method) | (_, method @ Method::DDelta) => {
                    plain::search(&preproduct, preproduct.least_d()..p, method, emit);
                }
                (Path::Fast, method) => {
                    self.kernels.simd.run(lanes::Search { preproduct: &preproduct, method, emit })
                }
            }
        }
    }
}

/// A cyclic P: one that can divide a Carmichael number.
struct Preproduct {
    p: u64,
    primes: Vec<u64>,
    /// The largest of the primes, plus one: a lower limit on q − 1.
    least_q_minus_one: u64,
    bound: Option<u128>,
}

impl Preproduct {
    fn new(p: u64, small: &Small) -> Option<Self> {
        let primes = arith::factor(p);
        let cyclic = primes.is_sorted_by(|a, b| a < b)
            && primes.iter().all(|&prime| arith::gcd(p.into(), (prime - 1).into()) == 1);
        let wanted = cyclic && small.factors.contains(primes.len() + 2);
        wanted.then(|| Self {
            p,
            least_q_minus_one: primes[primes.len() - 1] + 1,
            primes,
            bound: small.bound,
        })
    }

    /// Δ(q − 1).
    fn product(&self, d: u64) -> u64 {
        (self.p - 1) * (self.p + d)
    }

    /// r > Pq/D, so n < B needs (Pq)² < BD. That limits D from below, and q from above.
    fn least_d(&self) -> u64 {
        let square = (u128::from(self.p) * u128::from(self.least_q_minus_one)).pow(2);
        self.bound.map_or(0, |bound| square / bound).clamp(2, self.p.into()) as u64
    }

    fn most_q(&self, d: u64) -> u64 {
        let limit =
            self.bound.and_then(|bound| bound.checked_mul(d.into())).map(|x| x.isqrt() as u64 / self.p);
        limit.unwrap_or(u64::MAX).max(1)
    }

    /// The least and the largest Δ that can occur for any D from `first` to `last`.
    fn deltas(&self, first: u64, last: u64) -> (u64, u64) {
        ((self.product(first) / self.most_q(last)).max(1), self.product(last) / self.least_q_minus_one)
    }

    /// The Carmichael number of D and a divisor Δ of its product, if there is one.
    fn complete(&self, d: u64, delta: u64) -> Option<Row> {
        let (p, q) = (u128::from(self.p), u128::from(self.product(d) / delta + 1));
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
