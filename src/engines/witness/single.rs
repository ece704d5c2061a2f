//! The search for one base that exposes all of some targets. It tries small bases first, and then ever larger grids.

use super::grid::Grid;
use super::target::Target;
use crate::arith::first_primes;
use crate::search::Path;
use crate::simd::Simd;

/// The bases below this are tried one by one, so a witness among them is the least.
const SMALL_END: u64 = 1 << 10;

/// The first grid has this many primes, and each next one twice as many, up to the second number. From there on the
/// grids move through the primes. A u costs a quarter of a prime, so there are four times as many of them.
const FIRST_PRIMES: usize = 1 << 6;
const MOST_PRIMES: usize = 1 << 16;
const U_PER_PRIME: usize = 4;

/// A search that can be taken a step at a time.
pub struct Witness {
    /// The targets are sorted by descending share, so that a liar is soon found out.
    targets: Vec<Target>,
    simd: Simd,
    path: Path,
    steps: usize,
}

impl Witness {
    pub fn new(mut targets: Vec<Target>, simd: Simd, path: Path) -> Self {
        targets.sort_by(|a, b| b.share.total_cmp(&a.share));
        Self { targets, simd, path, steps: 0 }
    }

    /// Tries more bases than in any step before. It gives the least witness among them, and how many they were.
    pub fn step(&mut self) -> (Option<u64>, f64) {
        self.steps += 1;
        if self.steps == 1 {
            let exposes_all = |&base: &u64| !self.targets.iter().any(|target| target.is_fooled_by(base));
            return ((2..SMALL_END).find(exposes_all), SMALL_END as f64);
        }
        let grid = nth_grid(self.steps - 2);
        let least = match self.path {
            Path::Fast => grid.least_witness(&self.targets, self.simd),
            Path::Plain => grid.least_witness_plainly(&self.targets),
        };
        (least, grid.size())
    }
}

pub(super) fn nth_grid(index: usize) -> Grid {
    let doublings = index.min((MOST_PRIMES / FIRST_PRIMES).ilog2() as usize);
    let count = FIRST_PRIMES << doublings;
    let skipped = (index - doublings) * count;
    let primes = first_primes(skipped + count).split_off(skipped);
    Grid { last_u: (U_PER_PRIME * count) as u32, primes }
}

/// The usual seconds of a search that must try so many bases, fitted to hashed tables on a Zen 3 core.
pub fn usual_seconds(bases: f64) -> f64 {
    let by_edges = 2e-5 * bases.sqrt();
    let by_masks = 3e-10 * bases;
    (2e-6 * bases).min(2e-3 + by_edges + by_masks)
}
