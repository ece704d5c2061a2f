//! Small preproducts (Shallue and Webster, 2024, section 4): all q and r for a given P.
//!
//! By their Theorem 3 there are 2 ≤ D < P < C with D(r − 1) = Pq − 1 and C(q − 1) = Pr − 1, and then
//! Δ = CD − P² satisfies Δ(q − 1) = (P − 1)(P + D). So for each D the task is to find the divisors Δ
//! of that product with Δ ≡ −P² (mod D). For P ≤ 2^31 the product fits a word, and r fits two.

mod lanes;
mod plain;
mod preproduct;

use super::kernels::{Kernels, Method};
use super::large::SMALL;
use crate::arith;
use crate::engines::cutting::Cutter;
use crate::search::{Path, Sink, Window};
use crate::spec::FactorCounts;
use preproduct::Preproduct;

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
            let Some(preproduct) = Preproduct::new(p, self.bound, self.factors) else { continue };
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
