//! An upper bound on a prime r, given the order λ_r of the bases modulo r.
//!
//! For m multiplicatively independent bases b_i, the relations among them modulo r form a lattice of
//! index at most λ_r. By Minkowski's theorem two different products of bases, both at most 2^T, are
//! then congruent modulo r, for T^m = 2^m · m! · λ_r · ∏ log₂ b_i / C(2m, m). So r < 2^T.

use rug::ops::Pow;
use rug::{Complete, Integer};

/// Logarithms are rounded up to multiples of one over this.
const SCALE: u32 = 1024;

pub struct Minkowski {
    /// For each T, the largest λ for which some first m of them give r < 2^T.
    orders: Vec<u128>,
}

impl Minkowski {
    /// Makes the bound for some multiplicatively independent bases.
    pub fn new(independent: &[u64]) -> Self {
        let mut orders = vec![0; 100];
        let mut weight = Integer::from(1);
        for (m, &base) in (1u32..).zip(independent) {
            weight *= 2 * m * Integer::from(base).pow(SCALE).significant_bits();
            let binomial = Integer::binomial_u(2 * m, m).complete();
            for (t, order) in (0u32..).zip(&mut orders) {
                let largest = Integer::from(t * SCALE).pow(m) * &binomial / &weight;
                *order = largest.to_u128().unwrap_or(u128::MAX).max(*order);
            }
        }
        Self { orders }
    }

    /// Every prime r with λ_r ≤ `order` is below this.
    pub fn limit(&self, order: u128) -> u128 {
        let t = self.orders.partition_point(|&largest| largest < order);
        if t < self.orders.len() { 1 << t } else { u128::MAX }
    }
}
