//! A composite that a base must expose.

use super::powers::Powers;
use crate::arith::{distinct, gcd};

#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub n: u64,
    /// The share of the bases that are its strong liars.
    pub share: f32,
}

impl Target {
    /// Makes the target of an odd composite and its primes. The share is by the formula of Monier (1980).
    pub fn new(n: u64, primes: &[u64]) -> Self {
        let primes = distinct(primes);
        let odd_part = u128::from((n - 1) >> (n - 1).trailing_zeros());
        let twos = primes.iter().map(|p| (p - 1).trailing_zeros()).min().expect("a composite has primes");
        let odd_roots: f64 = primes.iter().map(|&p| gcd(odd_part, (p - 1).into()) as f64).product();
        let signs: f64 = (0..twos).map(|level| libm::exp2(f64::from(level) * primes.len() as f64)).sum();
        Self { n, share: ((1.0 + signs) * odd_roots / n as f64) as f32 }
    }

    /// Programs skip a base that n divides. So a base with all the primes of n counts as a liar.
    pub fn is_fooled_by(self, base: u64) -> bool {
        let powers = Powers::new(self.n);
        let [power] = powers.of([base]);
        powers.is_of_liar(power)
    }

    /// −log of the chance that so many random bases expose it.
    pub fn weight(self, bases: usize) -> f64 {
        -libm::log1p(-f64::from(self.share).powi(bases as i32))
    }
}

/// One random base in e^weight exposes all the targets.
pub fn weight(targets: &[Target]) -> f64 {
    targets.iter().map(|target| target.weight(1)).sum()
}
