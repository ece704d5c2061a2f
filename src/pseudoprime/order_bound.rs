//! How small the order of the bases can be modulo a prime r of a given size.
//!
//! Take the fractions ±u/v in which u and v are products, at most H, of disjoint sets of multiplicatively
//! independent bases. Two that are congruent modulo r make r divide a number from 1 to 2H². So if r > 2H² they
//! are distinct in the group that −1 and the bases generate, whose order is lcm(2, λ_r).

use rug::Integer;
use rug::ops::Pow;

/// The binary logarithms of the bases are rounded up to multiples of one over this, which only loses fractions.
const SCALE: u32 = 64;

/// H² is tabulated at this many points in each doubling.
const STEPS: u32 = 8;

/// Every prime above `size` has an even order of at least `fractions`.
struct Level {
    size: u128,
    fractions: u128,
}

/// An *even order* is lcm(2, λ_r).
pub struct OrderBound(Vec<Level>);

impl OrderBound {
    /// For primes below `end`.
    pub fn new(independent: &[u64], end: u128) -> Self {
        let (levels, stride) = (STEPS * (end.ilog2() + 1), (SCALE / STEPS / 2) as usize);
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
            let below = products[..=level as usize * stride].iter().rev();
            let pairs: i128 = signs.iter().zip(below).map(|(sign, count)| sign * count * count).sum();
            let size = (Integer::from(1) << (level + STEPS)).root(STEPS).to_u128_wrapping();
            Level { size, fractions: 2 * pairs.unsigned_abs() }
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
    fn the_count_is_at_most_that_of_the_fractions_and_close_to_it() {
        let OrderBound(levels) = OrderBound::new(&[2, 3, 5, 7], 1 << 22);
        for Level { size, fractions } in levels.into_iter().skip(STEPS as usize) {
            // `size` is 2H² rounded down.
            let smooth = (1..).take_while(|u| 2 * u * u <= size);
            let smooth: Vec<u128> = smooth.filter(|&u| 210u128.pow(12).is_multiple_of(u)).collect();
            let coprime = |&u: &u128| smooth.iter().filter(|&&v| arith::gcd(u, v) == 1).count() as u128;
            let exact = 2 * smooth.iter().map(coprime).sum::<u128>();
            assert!(fractions <= exact && (size < 1000 || 4 * fractions > 3 * exact), "{size}");
        }
    }
}
