//! One case of a table. In it n has one pair (P, Q), one symbol ε = (D/n), and the symbol 1 for every earlier D.

use rug::Integer;

use super::symbol_filter::SymbolFilter;
use crate::arith::big;
use crate::arith::lucas::{Pair, less, symbol};

pub struct Case {
    /// The entry of the case in a key.
    pub label: u64,
    pub pair: Pair,
    pub epsilon: i8,
    /// The first base, of a table that has any. The others are left to the full test.
    pub base: Option<u64>,
    pub bound: u128,
    /// The discriminants that a rule tries first.
    pub earlier: Vec<i128>,
    /// What all those symbols ask of n modulo small primes.
    pub symbols: SymbolFilter,
}

impl Case {
    /// Whether an odd prime can divide a row: it divides no D that is tried, nor Q, nor the base.
    pub fn admits(&self, p: u64) -> bool {
        let p = i128::from(p);
        let is_multiple = |x: i128| x.abs() >= p && x % p == 0;
        let own = [self.pair.discriminant(), self.pair.q, self.base.unwrap_or(1).into()];
        let mut large_earlier = self.earlier.iter().rev().copied().take_while(|d| d.abs() >= p);
        !own.into_iter().any(is_multiple) && !large_earlier.any(is_multiple)
    }

    /// Whether a row can have a power of a prime that it admits: that power must divide U_(p − (D/p)) and a^(p−1) − 1.
    pub fn admits_power(&self, p: u64, power: u128) -> bool {
        let index = Integer::from(less(p.into(), symbol(self.pair.discriminant(), p.into())));
        self.base.is_none_or(|base| big::power_is_one(base, (p - 1).into(), power))
            && self.pair.terms(&index, Some(&power.into())).0 == 0
    }
}
