//! A row of a table: one number with its prime factors.

use std::fmt;

use ethnum::U256;

use crate::arith::{Sign, big, wide_residue};

/// A number with its prime factors. Rows are ordered by the number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub n: U256,
    /// The prime factors of n, ascending and with repeats.
    pub factors: Vec<u128>,
}

impl Row {
    /// The row of a product of primes, given in any order.
    pub fn new<T: Into<u128>>(primes: impl IntoIterator<Item = T>) -> Self {
        let mut factors: Vec<u128> = primes.into_iter().map(T::into).collect();
        factors.sort_unstable();
        Self { n: Self::product(&factors).expect("a row fits 256 bits"), factors }
    }

    /// The product, if it fits 256 bits.
    pub fn product(factors: &[u128]) -> Option<U256> {
        match factors.iter().try_fold(1u128, |n, &p| n.checked_mul(p)) {
            Some(n) => Some(n.into()),
            None => factors.iter().try_fold(U256::ONE, |n, &p| n.checked_mul(p.into())),
        }
    }

    /// The largest prime factor, or 0 if there is none.
    pub fn largest(&self) -> u128 {
        self.factors.last().copied().unwrap_or(0)
    }

    /// The one before it, which may be the same prime.
    pub fn second_largest(&self) -> u128 {
        self.factors.iter().rev().nth(1).copied().unwrap_or(0)
    }

    /// The prime factors of the preproduct: all but the two largest.
    pub fn preproduct_primes(&self) -> &[u128] {
        &self.factors[..self.factors.len().saturating_sub(2)]
    }

    /// P, for n = P·q·r with q and r the largest primes. It saturates at 2^128 − 1.
    pub fn preproduct(&self) -> u128 {
        self.preproduct_primes().iter().fold(1, |product, &p| product.saturating_mul(p))
    }

    /// Whether the number is a squarefree composite with p − ε dividing n − ε for each of its primes.
    pub fn meets_korselt_criterion(&self, sign: Sign) -> bool {
        let shifted = if sign == Sign::Plus { self.n - 1 } else { self.n + 1 };
        self.factors.len() > 1
            && self.factors.is_sorted_by(|a, b| a < b)
            && self.factors.iter().all(|&p| wide_residue(shifted, p - sign) == 0)
    }

    pub fn big(&self) -> rug::Integer {
        big::from_u256(self.n)
    }

    /// Appends `n p1 p2 ...` and a line feed.
    pub fn write_line(&self, text: &mut Vec<u8>) {
        let mut digits = itoa::Buffer::new();
        match self.n.into_words() {
            (0, n) => text.extend_from_slice(digits.format(n).as_bytes()),
            _ => text.extend_from_slice(self.n.to_string().as_bytes()),
        }
        for &p in &self.factors {
            text.push(b' ');
            match u64::try_from(p) {
                Ok(word) => text.extend_from_slice(digits.format(word).as_bytes()),
                Err(_) => text.extend_from_slice(digits.format(p).as_bytes()),
            }
        }
        text.push(b'\n');
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.n)?;
        self.factors.iter().try_for_each(|p| write!(formatter, " {p}"))
    }
}
