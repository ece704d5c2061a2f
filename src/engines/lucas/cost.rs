//! The seconds that the descent's steps take on a Zen 3 core. None of it affects a result.
//!
//! The figures are fitted to the sampled units that `RUST_LOG=debug korselt plan` prints.

use super::case::Case;
use crate::engines::cutting::{log2, prime_density};

/// Solving for one child.
const CHILD_SECONDS: f64 = 130e-9;

/// Starting a scan, and sifting one of its terms.
pub const START_SECONDS: f64 = 150e-9;
const SIFT_SECONDS: f64 = 2e-11;

/// The share of terms without a small prime.
const PRIME_SHARE: f64 = 0.3;

/// A node is expanded if its own steps cost less than this share of a scan. Its children take some of the rest.
pub const EXPANSION_SHARE: f64 = 0.7;

/// No number of a gcd has more bits.
const MOST_GCD_BITS: f64 = 1e9;

/// Above this bound, most moduli of the Fermat tests are too wide for the lanes.
const WIDE_BOUND: u128 = 1 << 67;

#[derive(Clone, Copy)]
pub enum Scan {
    Cofactors,
    LastPrimes,
}

/// A progression longer than this is sifted through a wheel.
pub const WHEEL_FROM: f64 = 65_536.0;

/// What the times of a case depend on.
#[derive(Clone, Copy)]
pub struct Prices {
    base: Option<u64>,
    /// The bits that each step of the index adds to U.
    growth: f64,
    /// The share of odd numbers that sifting keeps.
    share: f64,
    is_wide: bool,
}

impl Prices {
    pub fn new(case: &Case) -> Self {
        Self {
            base: case.base,
            growth: case.pair.growth(),
            share: case.symbols.share(),
            is_wide: case.bound > WIDE_BOUND,
        }
    }

    /// The seconds for gcd(U_d, a^(M−1) − 1), with making both numbers. They are infinite where a gcd cannot be used.
    pub fn gcd_seconds(&self, d: f64, m: f64) -> f64 {
        let bits = self.growth * d;
        let Some(base) = self.base.filter(|_| bits < MOST_GCD_BITS) else { return f64::INFINITY };
        let power_bits = log2(base as f64) * m;
        let shorter = bits.min(power_bits);
        let reductions = log2(power_bits / shorter);
        // GMP's gcd takes about the power 11/8 of the length. A product takes a small share of that.
        let fourth_root = shorter.sqrt().sqrt();
        5e-6 + 6e-10 * fourth_root * fourth_root.sqrt() * (shorter * (1.0 + 0.12 * reductions) + 0.15 * bits)
    }

    pub fn test_seconds(&self, scan: Scan) -> f64 {
        match (self.base, scan) {
            (None, Scan::Cofactors) => 25e-9,
            (None, Scan::LastPrimes) => 6e-9,
            (Some(_), Scan::Cofactors) if self.is_wide => 70e-9,
            (Some(_), Scan::LastPrimes) if self.is_wide => 30e-9,
            (Some(_), Scan::Cofactors) => 25e-9,
            (Some(_), Scan::LastPrimes) => 10e-9,
        }
    }

    pub fn scan_seconds(&self, scan: Scan, terms: f64) -> f64 {
        let share = match scan {
            Scan::Cofactors => self.share,
            Scan::LastPrimes => self.share * PRIME_SHARE,
        };
        // Each prime of a wheel halves the terms, and makes them about ten times as many turns.
        let turns = terms / WHEEL_FROM;
        let sifted = if turns > 5.0 { turns.sqrt().sqrt().recip().max(self.share) } else { 1.0 };
        START_SECONDS + terms * (share * self.test_seconds(scan) + sifted * SIFT_SECONDS)
    }

    /// The seconds for trying each prime below a limit as a child. With a base, only half of the primes can be children.
    pub fn children_seconds(&self, end: f64) -> f64 {
        CHILD_SECONDS * end * prime_density(end) * if self.base.is_some() { 0.5 } else { 1.0 }
    }
}
