//! What a prime p asks of its cofactor c = n/p: c ≡ ε·(D/p) modulo its rank, and c ≡ 1 modulo the order of the base.

use std::ops::Range;

use super::case::Case;
use super::neighbours::{self, PrimeWithNeighbours};
use crate::arith::lucas::{less, order, symbol};
use crate::arith::{Montgomery, Progression, factor, gcd, made_even};

/// c ≡ `residue` modulo an even number that divides p² − 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Demand {
    pub p: u64,
    pub residue: u128,
    pub modulus: u128,
}

/// The order of the base modulo a prime, or 1 where there is no base or the prime divides it.
pub fn base_order(base: Option<u64>, prime: PrimeWithNeighbours<'_>) -> u64 {
    let Some(base) = base.filter(|base| base % prime.q != 0) else { return 1 };
    let modulus = Montgomery::new(prime.q);
    let base = modulus.form(base);
    order(prime.q - 1, prime.below, |k| modulus.pow(base, k.into()) == modulus.one)
}

impl Demand {
    /// The demand of a prime in a case, unless the prime cannot divide a row.
    pub fn new(case: &Case, prime: PrimeWithNeighbours<'_>, base_order: u64) -> Option<Self> {
        let p = Some(prime.q).filter(|&p| case.admits(p))?;
        let symbol = symbol(case.pair.discriminant(), p.into());
        let rank = case.pair.rank(
            p,
            less(p.into(), symbol) as u64,
            if symbol == 1 { prime.below } else { prime.above },
        );
        let [rank, order] = [rank, base_order].map(|x| u128::from(made_even(x)));
        let modulus = rank / gcd(rank, order) * order;
        let residue = match case.epsilon * symbol {
            1 => 1,
            _ if order == 2 => modulus - 1,
            _ => Progression { start: 1, step: order, last: modulus }.in_class(rank - 1, rank)?.start,
        };
        Some(Self { p, residue, modulus })
    }

    /// The demand of a single prime, whose neighbours are factored for it alone.
    pub fn of_prime(case: &Case, q: u64) -> Option<Self> {
        let prime = PrimeWithNeighbours { q, below: &factor(q - 1), above: &factor(q + 1) };
        Self::new(case, prime, base_order(case.base, prime))
    }

    pub fn of_range(case: &Case, range: Range<u64>) -> Vec<Self> {
        let mut demands = Vec::new();
        neighbours::for_each_batch(range, |primes| {
            demands.extend(
                primes.iter().filter_map(|&prime| Self::new(case, prime, base_order(case.base, prime))),
            );
        });
        demands.shrink_to_fit();
        demands
    }
}
