//! The Carmichael numbers p·q·r below a bound, for a prime preproduct p. `docs/narrow.md` has the proof.
//!
//! Write (p − 1, q − 1, r − 1) = g·(a, b, c) with g the gcd, so that a < b < c. Korselt's criterion then says that
//! m·b·c = p(b + c) + a for some m ≡ −g (mod a), and it needs a ≤ 3g. So for each such g the task is to find the b
//! of a *family*. A small m is searched [by m](by_m). A large m needs a small b, so those are searched [by b](by_b).

mod by_b;
mod by_m;
mod family;
mod plain;
mod sieve;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::engines::allowed::AllowedPrimes;
use crate::engines::cutting::prime_density;
use crate::search::{Path, Sink};
use crate::simd::{Kernel, Register, Simd, vectorized};
use by_b::ByB;
use by_m::ByM;
use family::{FoundRows, TripleFamily, for_each_family};

pub struct ThreeFactors<'a> {
    pub bound: u128,
    pub allowed: &'a AllowedPrimes,
    pub simd: Simd,
}

impl ThreeFactors<'_> {
    /// Records the rows whose least prime lies in a range below 2^31.
    pub fn run(&self, primes: Range<u64>, path: Path, sink: &mut Sink) {
        let mut found = FoundRows::new(self.bound);
        let count = match path {
            Path::Fast => self.simd.run(Families { search: self, primes, found: &mut found, sink }),
            Path::Plain => {
                for_each_family(self.bound, self.allowed, primes, |family| plain::search(family, &mut found))
            }
        };
        sink.count("small preproducts", count);
        sink.rows.extend(found.into_rows());
    }

    /// Rough seconds for each integer near p, fitted to runs at 10^24 and 10^27 on a Zen 3 core.
    pub fn seconds(&self, p: f64) -> f64 {
        let bound = self.bound as f64;
        let under_bound = 1.5e-7 * libm::pow(bound, 1.0 / 15.0) * libm::pow(libm::cbrt(bound) / p, 0.7);
        let per_prime = 1e-6 + under_bound.min(3e-9 * p);
        per_prime * prime_density(p)
    }
}

struct Families<'a> {
    search: &'a ThreeFactors<'a>,
    primes: Range<u64>,
    found: &'a mut FoundRows,
    sink: &'a mut Sink,
}

impl Kernel for Families<'_> {
    /// The number of primes p.
    type Output = u64;

    fn run<R: Register>(self) -> u64 {
        let Self { search, primes, found, sink } = self;
        let mut by_m = ByM::new();
        let mut by_b = ByB::new();
        let count = for_each_family(search.bound, search.allowed, primes, |family| {
            let ms = family.ms();
            let (small, large) = ms.split_after(dividing_m(family));
            if small.len() > 0 {
                vectorized!(R, by_m.add::<R>(family, small, found));
            }
            if large.len() > 0 {
                vectorized!(R, by_b.add::<R>(family, family.most_b_for(large.start as u64), found));
            }
        });
        vectorized!(R, by_m.finish::<R>(found));
        vectorized!(R, by_b.finish::<R>(found));
        sink.count("values of m", by_m.count);
        sink.count("values of b", by_b.count);
        count
    }
}

/// The costs of starting one m and of each of its steps, over the cost of one b. At 2·10^20 the time is flat
/// within a factor of two of each.
const START_OF_M: f64 = 6.0;
const STEP_OF_M: f64 = 0.2;

/// The largest m that is cheaper to search by itself.
///
/// An m takes about 2p/m^1.5 steps. It spares the other way the b from 2p/(m + a) to 2p/m, about 2pa/m² of them.
fn dividing_m(family: &TripleFamily) -> u128 {
    let [p, a] = [family.p, family.a].map(|x| x as i64 as f64);
    let by_start = (2.0 * p * a / START_OF_M).sqrt();
    let by_steps = (a / STEP_OF_M).powi(2);
    (by_start.min(by_steps) as i64 as u64).into()
}
