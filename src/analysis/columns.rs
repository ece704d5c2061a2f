//! Further columns of an export, which are computed from a row's factors.

use rug::Integer;

use crate::arith::{big, prime_powers};
use crate::choice::choices;
use crate::spec::Row;

choices! {
    pub enum ExtraColumn {
        /// Carmichael's function λ(n)
        Lambda = "lambda",
        /// (n − 1)/λ(n), where that is a whole number
        Index = "index",
    }
}

impl ExtraColumn {
    pub fn value(self, row: &Row) -> Option<Integer> {
        let powers: Vec<(Integer, u32)> =
            prime_powers(&row.factors).map(|(p, exponent)| (p.into(), exponent)).collect();
        let lambda = big::lambda(&powers);
        match self {
            Self::Lambda => Some(lambda),
            Self::Index => index(&row.big(), &lambda),
        }
    }
}

/// (n − 1)/λ(n), which is whole only for primes and Carmichael numbers.
pub fn index(n: &Integer, lambda: &Integer) -> Option<Integer> {
    let (quotient, remainder) = Integer::from(n - 1u8).div_rem(lambda.clone());
    (remainder == 0).then_some(quotient)
}
