//! Primes q with the primes of q − 1 and q + 1, from one sieve of their halves.

use std::ops::Range;

use crate::arith::{OddPrimes, factor, for_each_factored};

/// Primes are passed on in batches of this many, which fit the second-level cache.
const BATCH: usize = 2048;

/// Below this many numbers for each prime that a sieve would use, they are factored one by one.
const SIEVE_FROM: u64 = 1000;

#[derive(Clone, Copy)]
pub struct PrimeWithNeighbours<'a> {
    pub q: u64,
    /// The primes of q − 1 and of q + 1: ascending, with repeats.
    pub below: &'a [u64],
    pub above: &'a [u64],
}

/// Visits the odd primes of a range in ascending batches.
pub fn for_each_batch(range: Range<u64>, mut visit: impl FnMut(&[PrimeWithNeighbours<'_>])) {
    let primes: Vec<u64> = OddPrimes::new(range.clone()).collect();
    let mut batch = NeighbourFactors::default();
    let mut add = |half: u64, factors: &[u64]| {
        // Twin primes share a half.
        while batch.next_half(&primes) == Some(half) {
            batch.push(factors);
            if batch.ends.len() == 2 * BATCH || batch.neighbours == 2 * primes.len() {
                visit(&batch.primes(&primes));
                batch.clear();
            }
        }
    };
    let mut halves: Vec<u64> = primes.iter().flat_map(|q| [q / 2, q / 2 + 1]).collect();
    halves.dedup();
    if (halves.len() as u64) < range.end.isqrt() / SIEVE_FROM {
        halves.into_iter().for_each(|half| add(half, &factor(half)));
    } else {
        for_each_factored(halves.into_iter(), range.end / 2 + 2, add);
    }
}

#[derive(Default)]
struct NeighbourFactors {
    factors: Vec<u64>,
    /// The end of each neighbour's factors in that list.
    ends: Vec<usize>,
    /// The number of neighbours so far, in all batches.
    neighbours: usize,
}

impl NeighbourFactors {
    /// Half of the neighbour that comes next. Each prime q has q − 1 first, and then q + 1.
    fn next_half(&self, primes: &[u64]) -> Option<u64> {
        let q = primes.get(self.neighbours / 2)?;
        let is_below = self.neighbours.is_multiple_of(2);
        let neighbour = if is_below { q - 1 } else { q + 1 };
        Some(neighbour / 2)
    }

    fn push(&mut self, factors_of_half: &[u64]) {
        self.factors.push(2);
        self.factors.extend_from_slice(factors_of_half);
        self.ends.push(self.factors.len());
        self.neighbours += 1;
    }

    fn primes(&self, all: &[u64]) -> Vec<PrimeWithNeighbours<'_>> {
        let mut start = 0;
        let prime = |(&q, &[middle, end]): (&u64, &[usize; 2])| {
            let below = &self.factors[start..middle];
            start = end;
            PrimeWithNeighbours { q, below, above: &self.factors[middle..end] }
        };
        all[(self.neighbours - self.ends.len()) / 2..]
            .iter()
            .zip(self.ends.as_chunks().0)
            .map(prime)
            .collect()
    }

    fn clear(&mut self) {
        self.factors.clear();
        self.ends.clear();
    }
}
