//! What a prime p asks of its cofactor c = n/p: c ≡ ε·(D/p) modulo its rank, and c ≡ 1 modulo the order of the base.

use std::ops::Range;

use rug::Integer;

use super::case::Case;
use super::neighbours::{self, Prime};
use crate::arith::lucas::{less, order, symbol};
use crate::arith::{Montgomery, Progression, big, factor, gcd};

/// c ≡ `residue` modulo an even number that divides p² − 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Demand {
    pub p: u64,
    pub residue: u128,
    pub modulus: u128,
}

/// That of the base modulo a prime, or 1 where there is no base or the prime divides it.
pub fn base_order(base: Option<u64>, prime: Prime<'_>) -> u64 {
    let Some(base) = base.filter(|base| base % prime.q != 0) else { return 1 };
    let modulus = Montgomery::new(prime.q);
    let base = modulus.form(base);
    order(prime.q - 1, prime.below, |k| modulus.pow(base, k.into()) == modulus.one)
}

impl Case {
    /// None if the prime cannot divide a row.
    pub fn demand(&self, prime: Prime<'_>, base_order: u64) -> Option<Demand> {
        let p = Some(prime.q).filter(|&p| self.admits(p))?;
        let symbol = symbol(self.pair.discriminant(), p.into());
        let rank = self.pair.rank(
            p,
            less(p.into(), symbol) as u64,
            if symbol == 1 { prime.below } else { prime.above },
        );
        let [rank, order] = [rank, base_order].map(|x| u128::from(x << (x % 2)));
        let modulus = rank / gcd(rank, order) * order;
        let residue = match self.epsilon * symbol {
            1 => 1,
            _ if order == 2 => modulus - 1,
            _ => Progression { start: 1, step: order, last: modulus }.in_class(rank - 1, rank)?.start,
        };
        Some(Demand { p, residue, modulus })
    }

    /// For one prime by itself.
    pub fn demand_of(&self, q: u64) -> Option<Demand> {
        let prime = Prime { q, below: &factor(q - 1), above: &factor(q + 1) };
        self.demand(prime, base_order(self.base, prime))
    }

    pub fn demands(&self, range: Range<u64>) -> Vec<Demand> {
        let mut demands = Vec::new();
        neighbours::for_each_batch(range, |primes| {
            demands
                .extend(primes.iter().filter_map(|&prime| self.demand(prime, base_order(self.base, prime))));
        });
        demands.shrink_to_fit();
        demands
    }

    pub fn child_table_end(&self) -> u64 {
        *self.children_end.get_or_init(|| self.usual_expansion_end())
    }

    /// The demands of the primes below that end.
    pub fn child_table(&self) -> &[Demand] {
        self.children.get_or_init(|| self.demands(0..self.child_table_end()))
    }

    /// Whether a row can have a power of a prime that it admits: that power must divide U_(p − (D/p)) and a^(p−1) − 1.
    pub fn admits_power(&self, p: u64, power: u128) -> bool {
        let index = Integer::from(less(p.into(), symbol(self.pair.discriminant(), p.into())));
        self.base.is_none_or(|base| big::power_is_one(base, (p - 1).into(), power))
            && self.pair.terms(&index, Some(&power.into())).0 == 0
    }
}
