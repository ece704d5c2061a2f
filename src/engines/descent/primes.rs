//! The list of primes from which a node takes its children. Each kind of table supplies its own.

use std::ops::Range;

use crate::arith::{Sign, count_below};

/// Ascending odd primes below 2^31, with their moduli.
#[derive(Clone, Copy, Default)]
pub struct OfferedPrimes<'a> {
    pub primes: &'a [u32],
    /// One for each prime, a divisor of p − ε. None stands for p − ε itself.
    pub moduli: Option<&'a [u32]>,
}

impl<'a> OfferedPrimes<'a> {
    #[inline(always)]
    pub fn split_at(self, index: usize) -> (Self, Self) {
        let (first, rest) = self.primes.split_at(index);
        let (first_moduli, other_moduli) = self.moduli.map(|moduli| moduli.split_at(index)).unzip();
        (Self { primes: first, moduli: first_moduli }, Self { primes: rest, moduli: other_moduli })
    }

    #[inline(always)]
    pub fn below(self, end: u64) -> Self {
        self.split_at(count_below(self.primes, end)).0
    }

    pub fn within(self, range: Range<u64>) -> Self {
        let below = self.below(range.end);
        below.split_at(count_below(below.primes, range.start)).1
    }

    /// The modulus of p, if it is one of the primes.
    pub fn modulus_of(self, p: u64, sign: Sign) -> Option<u64> {
        let index = self.primes.binary_search(&p.try_into().ok()?).ok()?;
        Some(self.moduli.map_or(p - sign, |moduli| moduli[index].into()))
    }
}
