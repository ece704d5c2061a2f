//! Small preproducts (Shallue and Webster, 2024, section 4): all q and r for a given P.
//!
//! By their Theorem 3 there are 2 ≤ D < P < C with D(r − 1) = Pq − 1 and C(q − 1) = Pr − 1, and then
//! Δ = CD − P² satisfies Δ(q − 1) = (P − 1)(P + D). So for each D the task is to find the divisors Δ
//! of that product with Δ ≡ −P² (mod D). For P ≤ 2^31 the product fits a word, and r fits two.

mod lanes;
mod plain;
mod preproduct;
mod three_factors;

use std::ops::Range;

use super::kernels::{Kernels, Method};
use super::large::SMALL;
use crate::arith;
use crate::engines::allowed::AllowedPrimes;
use crate::engines::cutting::Cutter;
use crate::search::{Path, Sink, Window};
use crate::spec::{FactorCounts, Spec};
use preproduct::CyclicPreproduct;
use three_factors::ThreeFactors;

pub(super) struct Small {
    bound: Option<u128>,
    pub crossover: u64,
    factors: FactorCounts,
    allowed: AllowedPrimes,
    kernels: Kernels,
}

impl Small {
    /// A bound beyond 2^128 needs a crossover of at most 3, which leaves no preproduct.
    pub fn new(spec: &Spec, crossover: u64, kernels: Kernels) -> Self {
        let bound = if crossover > 3 { spec.narrow_bound() } else { None };
        Self { bound, crossover, factors: spec.factors(), allowed: AllowedPrimes::new(spec), kernels }
    }

    /// Every P is below this. Under a bound, P·q·r > 25P.
    fn limit(&self) -> u64 {
        self.bound.map_or(u128::MAX, |bound| bound / 25).min(self.crossover.into()) as u64
    }

    /// Under a bound, the hybrid method has a kernel of its own for the primes P.
    fn three_factors(&self) -> Option<ThreeFactors<'_>> {
        let bound =
            self.bound.filter(|_| self.kernels.method == Method::Hybrid && self.factors.contains(3))?;
        Some(ThreeFactors { bound, allowed: &self.allowed, simd: self.kernels.simd })
    }

    /// The numbers of factors that are left to the loops on D, if any are.
    fn factors_by_d(&self) -> Option<FactorCounts> {
        let least = if self.three_factors().is_some() { 4 } else { 3 };
        Some(self.factors.and(FactorCounts { least, ..FactorCounts::ANY }))
            .filter(|counts| counts.least <= counts.most)
    }

    pub fn describe(&self, cutter: &mut Cutter<'_>) {
        // Seconds for each D, averaged over all integers P, roughly, near P = 30000.
        let per_d = match self.kernels.method {
            Method::Hybrid => 3e-9,
            Method::Cd | Method::DDelta => 1e-7,
        };
        // Beyond B^(1/3), the bound rules out more and more of the pairs (P, D).
        let cube_root = self.bound.map_or(f64::INFINITY, |bound| arith::root(bound, 3) as f64);
        let has_loops_on_d = self.factors_by_d().is_some();
        let three_factors = self.three_factors();
        let shares = self.allowed.shares();
        let density = |p: f64| {
            let by_d = if has_loops_on_d { 3e-7 + per_d * p * (cube_root / p).min(1.0) } else { 0.0 };
            let of_primes =
                three_factors.as_ref().filter(|_| p <= cube_root).map_or(0.0, |kernel| kernel.seconds(p));
            1e-9 + by_d + shares.alone(p) * of_primes
        };
        cutter.add_range(&[SMALL], 3..self.limit(), density);
    }

    pub fn run(&self, window: Window<'_>, path: Path, sink: &mut Sink) {
        let shown = window.leaves();
        let range = shown.start.max(3)..shown.end.min(self.limit());
        if let Some(kernel) = self.three_factors().filter(|_| !range.is_empty()) {
            kernel.run(range.clone(), path, sink);
        }
        if let Some(factors) = self.factors_by_d() {
            self.run_loops_on_d(range, factors, path, sink);
        }
    }

    fn run_loops_on_d(&self, range: Range<u64>, factors: FactorCounts, path: Path, sink: &mut Sink) {
        let is_allowed =
            |preproduct: &CyclicPreproduct| preproduct.primes.iter().all(|&p| self.allowed.contains(p));
        for p in (range.start | 1..range.end).step_by(2) {
            let Some(preproduct) = CyclicPreproduct::new(p, self.bound, factors).filter(is_allowed) else {
                continue;
            };
            sink.count("small preproducts", 1);
            let emit = &mut |d: u64, delta: u64| sink.rows.extend(preproduct.complete(d, delta));
            match (path, self.kernels.method) {
                (Path::Plain, method) | (_, method @ Method::DDelta) => {
                    plain::search(&preproduct, preproduct.least_d()..p, method, emit);
                }
                (Path::Fast, method) => {
                    self.kernels.simd.run(lanes::PreproductKernel { preproduct: &preproduct, method, emit })
                }
            }
        }
    }
}
