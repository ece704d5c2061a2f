//! The numbers that share p and g, and the exact test of each candidate.

use std::ops::Range;

use crate::arith::{self, OddPrimes, Progression, big};
use crate::engines::allowed::AllowedPrimes;
use crate::spec::Row;

/// The rows p·(gb + 1)·(gc + 1) for one p = ga + 1.
pub struct TripleFamily {
    pub p: u64,
    pub g: u64,
    pub a: u64,
    /// The bound leaves no larger b, and b·c is below the square of `most_b` + 1.
    pub most_b: u64,
}

impl TripleFamily {
    /// The m that can occur: since m = p/b + p/c + a/(bc), each has 2p/√(bc) < m < 2p/b.
    pub fn ms(&self) -> Progression {
        let Self { p, g, a, most_b } = *self;
        let least = 2 * p / (most_b + 1) + 1;
        let start = (least + g).next_multiple_of(a) - g;
        Progression { start: start.into(), step: a.into(), last: (2 * p / (a + 1)).into() }
    }

    /// The largest b of any m from `least_m` up.
    pub fn most_b_for(&self, least_m: u64) -> u64 {
        self.most_b.min(2 * self.p / least_m)
    }

    /// An upper bound on b·c.
    pub fn most_product(&self) -> f64 {
        ((self.most_b + 1) as i64 as f64).powi(2) * MARGIN
    }
}

/// Covers the roundings in any one limit.
pub const MARGIN: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;

/// Visits the families of the allowed primes p in a range. Returns the number of those primes.
pub fn for_each_family(
    bound: u128,
    allowed: &AllowedPrimes,
    primes: Range<u64>,
    mut visit: impl FnMut(&TripleFamily),
) -> u64 {
    assert!(primes.end <= 1 << 31);
    let end = primes.end.min(arith::root(bound, 3) as u64 + 1);
    let halves = OddPrimes::new(primes.start..end).filter(|&p| allowed.contains(p)).map(|p| p / 2);
    let mut divisors = Vec::new();
    let mut count = 0;
    arith::for_each_factored(halves, end / 2 + 1, |half, primes_of_half| {
        count += 1;
        let p = 2 * half + 1;
        // g²·b·c < q·r < B/p.
        let root = (bound / u128::from(p)).isqrt() as u64;
        // g is even, and a ≤ 3g says that a² ≤ 3(p − 1).
        arith::divisors(arith::prime_powers(primes_of_half), (3 * (p - 1)).isqrt(), &mut divisors);
        for &a in &divisors {
            let g = (p - 1) / a;
            let most_b = root / g;
            if most_b > a {
                visit(&TripleFamily { p, g, a, most_b });
            }
        }
    });
    count
}

/// The rows that a search has found. It may offer one more than once.
pub struct FoundRows {
    bound: u128,
    rows: Vec<Row>,
}

impl FoundRows {
    pub fn new(bound: u128) -> Self {
        Self { bound, rows: Vec::new() }
    }

    /// Records the number of p, a, b and c, if it is a row.
    pub fn offer(&mut self, p: u64, a: u64, b: u64, c: u128) {
        let g = u128::from((p - 1) / a);
        let [p, q, r] = [p.into(), g * u128::from(b) + 1, g.saturating_mul(c).saturating_add(1)];
        let Some(n) = (p * q).checked_mul(r).filter(|&n| n < self.bound) else { return };
        let fits_criterion = p < q && q < r && [p, q, r].iter().all(|prime| n % (prime - 1) == 1);
        if fits_criterion && big::is_prime(q) && big::is_prime(r) {
            self.rows.push(Row::new([p, q, r]));
        }
    }

    /// Offers the c of b and u = mb − p, if it is whole: u·c = pb + a.
    pub fn offer_quotient(&mut self, p: u64, a: u64, b: u64, u: u64) {
        let product = u128::from(p) * u128::from(b) + u128::from(a);
        if product.is_multiple_of(u.into()) {
            self.offer(p, a, b, product / u128::from(u));
        }
    }

    pub fn into_rows(mut self) -> Vec<Row> {
        self.rows.sort_unstable();
        self.rows.dedup();
        self.rows
    }
}
