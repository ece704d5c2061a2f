//! The shape of a number: its primes are k·g + e, for one even g and each pair (k, e).
//!
//! With three pairwise coprime k and one sign e, Korselt's criterion or its Lucas form asks only that g lie in one class
//! modulo their product. With two primes, g divides n − 1 or n + 1 by itself, and each base passes with a chance of 1/(k₁k₂).

use std::ops::Range;

use rug::{Complete, Integer};

use crate::arith::{Progression, inverse};

#[derive(Clone, Copy, Debug)]
pub struct LinearPrime {
    pub multiplier: u64,
    pub offset: i8,
}

impl LinearPrime {
    pub fn at(self, g: &Integer) -> Integer {
        (g * self.multiplier).complete() + self.offset
    }
}

/// The numbers `residue` + `modulus`·t.
#[derive(Clone)]
pub struct ResidueClass {
    pub residue: Integer,
    pub modulus: Integer,
}

pub struct NumberForm {
    pub primes: Vec<LinearPrime>,
    /// Whether g is twice an odd number. With odd k, each prime less its offset then has just one factor 2.
    pub is_singly_even: bool,
}

impl NumberForm {
    pub fn number(&self, g: &Integer) -> Integer {
        self.primes.iter().map(|prime| prime.at(g)).product()
    }

    /// The g from 2 up whose numbers lie in a range.
    pub fn range(&self, numbers: &Range<Integer>) -> Range<Integer> {
        let product: Integer = self.primes.iter().map(|prime| Integer::from(prime.multiplier)).product();
        let first_reaching = |n: &Integer| {
            // Each prime is below k·(g + 2), so no smaller g reaches n.
            let mut g = ((n / &product).complete().root(self.primes.len() as u32) - 2u8).max(2.into());
            while self.number(&g) < *n {
                g += 1;
            }
            g
        };
        first_reaching(&numbers.start)..first_reaching(&numbers.end)
    }

    /// The class that the form itself asks of g. None if there is none, as when two multipliers share a prime.
    pub fn class(&self) -> Option<ResidueClass> {
        let (start, step) = if self.is_singly_even { (2, 4) } else { (0, 2) };
        let mut class = Progression { start, step, last: u128::MAX };
        if let [first, second, third] = self.primes[..] {
            for primes in [[first, second, third], [second, third, first], [third, first, second]] {
                // Modulo k, the criterion is g·a·b ≡ −e·(a + b), where a and b are the other multipliers.
                let [k, a, b] = primes.map(|prime| u128::from(prime.multiplier));
                let quotient = (a + b) * inverse(a * b % k, k)? % k;
                class = class.in_class(if first.offset == 1 { (k - quotient) % k } else { quotient }, k)?;
            }
        }
        Some(ResidueClass { residue: class.start.into(), modulus: class.step.into() })
    }
}
