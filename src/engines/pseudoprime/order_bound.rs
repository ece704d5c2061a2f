//! How small the order of the bases can be modulo a prime r of a given size.
//!
//! Take the fractions ±u/v in which u and v are products of disjoint sets of multiplicatively independent bases,
//! and u² + v² ≤ S. Two that are congruent modulo r make r divide a number u·v′ ± u′·v from 1 to S. So if r > S they
//! are distinct in the group that −1 and the bases generate, whose order is lcm(2, λ_r).

use rug::Integer;
use rug::ops::Pow;

/// The binary logarithms of the bases are rounded up to multiples of one over this, which only loses fractions.
const SCALE: u32 = 64;

/// S is tabulated at this many points in each doubling.
const STEPS: u32 = 8;

/// The quarter circle u² + v² ≤ S holds a staircase with these corners, as the logarithms of √S/u and √S/v.
const CORNERS: [(usize, usize); 7] = [(197, 1), (102, 6), (58, 16), (32, 32), (16, 58), (6, 102), (1, 197)];

/// Every prime above `size` has an even order of at least `fractions`.
struct Threshold {
    size: u128,
    fractions: u128,
}

/// An *even order* is lcm(2, λ_r).
pub struct OrderBound(Vec<Threshold>);

impl OrderBound {
    /// Makes the bound for the primes below `end`.
    pub fn new(independent: &[u64], end: u128) -> Self {
        let levels = STEPS * (end.ilog2() + 1);
        let stride = (SCALE / STEPS / 2) as usize;
        // By their logarithm: all products of bases, and the products without repeats with Möbius's sign.
        let mut products = vec![0i128; levels as usize * stride];
        products[0] = 1;
        let mut signs = products.clone();
        for &base in independent {
            let log = (Integer::from(base).pow(SCALE) - 1u8).significant_bits() as usize;
            (log..products.len()).for_each(|t| products[t] += products[t - log]);
            (log..signs.len()).rev().for_each(|t| signs[t] -= signs[t - log]);
        }
        (1..products.len()).for_each(|t| products[t] += products[t - 1]);
        let level = |level: u32| {
            // Inclusion and exclusion over the bases that u and v share.
            let pairs = |u: usize, v: usize| -> i128 {
                let below =
                    |gap: usize| products[..(level as usize * stride + 1).saturating_sub(gap)].iter().rev();
                signs.iter().zip(below(u).zip(below(v))).map(|(sign, (us, vs))| sign * (us * vs)).sum()
            };
            let overlaps: i128 = CORNERS.windows(2).map(|two| pairs(two[0].0, two[1].1)).sum();
            let pairs = CORNERS.iter().map(|&(u, v)| pairs(u, v)).sum::<i128>() - overlaps;
            let size = (Integer::from(1) << level).root(STEPS).to_u128_wrapping();
            Threshold { size, fractions: 2 * pairs.unsigned_abs().max(1) }
        };
        Self((0..levels).map(level).collect())
    }

    /// No prime whose even order is at most `order` is above this.
    pub fn largest_prime(&self, order: u128) -> u128 {
        self.0
            .get(self.0.partition_point(|level| level.fractions <= order))
            .map_or(u128::MAX, |level| level.size)
    }

    /// No prime from `least` up has an even order below this.
    pub fn least_order(&self, least: u128) -> u128 {
        self.0[..self.0.partition_point(|level| level.size < least)].last().map_or(2, |level| level.fractions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith;

    #[test]
    fn the_corners_lie_in_the_circle() {
        let square = |gap: usize| (-2.0 * gap as f64 / f64::from(SCALE)).exp2();
        assert!(CORNERS.iter().all(|&(u, v)| square(u) + square(v) < 0.9999 || (u, v) == (32, 32)));
    }

    #[test]
    fn the_count_is_at_most_that_of_the_fractions_and_close_to_it() {
        for Threshold { size, fractions } in
            OrderBound::new(&[2, 3, 5, 7], 1 << 20).0.into_iter().skip(STEPS as usize)
        {
            let smooth: Vec<u128> =
                (1..=size.isqrt()).filter(|&u| 210u128.pow(12).is_multiple_of(u)).collect();
            let partners = |&u: &u128| {
                smooth.iter().filter(|&&v| u * u + v * v <= size && arith::gcd(u, v) == 1).count()
            };
            let exact = 2 * smooth.iter().map(partners).sum::<usize>() as u128;
            assert!(fractions <= exact && (size < 1000 || 4 * fractions > 3 * exact), "{size}");
        }
    }
}
