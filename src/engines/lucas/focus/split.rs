//! Writes each number of the enumeration as a pair (a, b). Stored shards have b in their keys, so nothing here may change.
//!
//! For an n that gets past the start of a rule, one of N = ±n is a nonzero square modulo every small odd prime. The
//! possible N are N₀ + W·t for 0 ≤ t < T, and each t is a·m₂ − b·m₁ for exactly one pair with 0 ≤ b < m₂.

use std::ops::Range;

use ethnum::U256;

use crate::arith::{OddPrimes, inverse};
use crate::spec::Parameters;

/// With this many primes, m₁ and m₂ are still below 2^63.
const MOST_PRIMES: usize = 24;

/// A prime is added while each b still meets this many values of a. With fewer, listing costs more than the prime saves.
const LEAST_PARTNERS: u64 = 3000;

/// One of m₁ and m₂.
#[derive(Clone, Default)]
pub struct FocusModulus {
    pub primes: Vec<u64>,
}

impl FocusModulus {
    pub fn value(&self) -> u64 {
        self.primes.iter().product()
    }

    /// The number of its classes that are nonzero squares modulo each prime.
    pub fn square_classes(&self) -> u64 {
        self.primes.iter().map(|p| (p - 1) / 2).product()
    }
}

pub struct Split {
    rule: Parameters,
    /// N₀, W and T.
    pub least: i128,
    pub step: i128,
    pub count: i128,
    pub moduli: [FocusModulus; 2],
    m1: i128,
    m2: i128,
    /// The inverse of m₁ modulo m₂.
    inverse: i128,
}

/// Deals the first odd primes to m₁ and m₂, so that both get about as many classes.
fn deal(count: usize) -> [FocusModulus; 2] {
    let primes: Vec<u64> = OddPrimes::new(0..100).take(count).collect();
    let [mut first, mut second] = [FocusModulus::default(), FocusModulus::default()];
    for &p in primes.iter().rev() {
        let poorer = if first.square_classes() < second.square_classes() { &mut first } else { &mut second };
        poorer.primes.insert(0, p);
    }
    [first, second]
}

impl Split {
    pub fn new(rule: Parameters, bound: u128) -> Self {
        let bound = i128::try_from(bound).expect("the bound is at most 10^27");
        let step = if rule == Parameters::Baillie { 8 } else { 2 };
        let least = if rule == Parameters::Selfridge { 1 } else { 1 - bound / step * step };
        let count = (bound - 1 - least).div_euclid(step) + 1;
        let has_partners = |[first, second]: &[FocusModulus; 2]| {
            let pairs = U256::new(count.unsigned_abs()) * U256::from(first.square_classes());
            pairs >= U256::from(first.value()) * U256::from(second.value()) * U256::from(LEAST_PARTNERS)
        };
        let moduli = (1..=MOST_PRIMES).map(deal).take_while(has_partners).last().unwrap_or_default();
        let [m1, m2] = moduli.each_ref().map(|modulus| u128::from(modulus.value()));
        let inverse = if m2 == 1 { 0 } else { inverse(m1 % m2, m2).expect("the moduli share no prime") };
        let [m1, m2, inverse] = [m1, m2, inverse].map(u128::cast_signed);
        Self { rule, least, step, count, moduli, m1, m2, inverse }
    }

    /// The number of primes in m₁ and m₂ together.
    pub fn prime_count(&self) -> usize {
        self.moduli.iter().map(|modulus| modulus.primes.len()).sum()
    }

    /// What N gains as a grows by 1, and as b does.
    pub fn strides(&self) -> [i128; 2] {
        [self.step * self.m2, -self.step * self.m1]
    }

    /// The N of a pair, if it is within the bound.
    pub fn number(&self, a: u64, b: u64) -> Option<i128> {
        let t = i128::from(a) * self.m2 - i128::from(b) * self.m1;
        (0..self.count).contains(&t).then(|| self.least + self.step * t)
    }

    /// The values of a that give a number with this b.
    pub fn partners(&self, b: u64) -> Range<u64> {
        let first_reaching = |t: i128| (t + i128::from(b) * self.m1 + self.m2 - 1) / self.m2;
        let [start, end] = [0, self.count].map(|t| u64::try_from(first_reaching(t)).expect("a is near m₁"));
        start..end
    }

    /// The N of an n that gets past the start of the rule.
    pub fn signed(&self, n: u128) -> i128 {
        let is_negative = match self.rule {
            Parameters::Baillie => n % 4 == 3,
            Parameters::BaillieOdd => n % 3 == 2,
            _ => false,
        };
        if is_negative { -n.cast_signed() } else { n.cast_signed() }
    }

    /// The b of an N.
    pub fn place(&self, number: i128) -> u64 {
        let t = (number - self.least) / self.step;
        ((-t).rem_euclid(self.m2) * self.inverse % self.m2) as u64
    }
}
