//! The cases of a table. In each, n has one pair (P, Q), one symbol ε = (D/n), and the symbol 1 for every earlier D.

use std::sync::OnceLock;

use super::demand::Demand;
use super::keys;
use super::sifter::Sifter;
use super::symbols::Symbols;
use crate::arith::lucas::Pair;
use crate::simd::Simd;
use crate::spec::{Criterion, LucasTest};

/// The primes of each rank below this may be listed by factoring.
const LISTED_RANKS: usize = 1024;

pub struct Case {
    pub label: u64,
    pub pair: Pair,
    /// [`Pair::growth`].
    pub growth: f64,
    pub epsilon: i8,
    /// The first base, of a table that has any. The others are left to the full test.
    pub base: Option<u64>,
    pub bound: u128,
    /// The discriminants that a rule tries first.
    pub earlier: Vec<i128>,
    pub sifter: Sifter,
    /// The share of odd numbers that sifting keeps.
    pub share: f64,
    /// The demands of the small primes, and the primes of each rank. They are found when first needed.
    pub children: OnceLock<Vec<Demand>>,
    pub children_end: OnceLock<u64>,
    pub ranks: Vec<OnceLock<Option<Vec<u128>>>>,
}

/// The numbers that get past all cases of a rule.
pub struct Rest {
    pub earlier: Vec<i128>,
    pub sifter: Sifter,
    pub share: f64,
}

/// The cases that can hold a number, by ascending label, and the rest if there is one.
pub fn cases(criterion: &Criterion, bound: u128, simd: Simd) -> (Vec<Case>, Option<Rest>) {
    let parameters = criterion.parameters;
    let is_inert = parameters.is_rule() || criterion.kind.definition().lucas_test == Some(LucasTest::Inert);
    let mut cases = Vec::new();
    let mut earlier = Vec::new();
    let mut passed = Symbols::new(parameters);
    for pair in parameters.candidates(criterion.max_d) {
        if keys::label(parameters, pair, -1) > keys::reach(criterion, bound) {
            return (
                cases,
                Some(Rest { earlier, sifter: Sifter::new(&passed, simd), share: passed.share() }),
            );
        }
        for epsilon in [1, -1].into_iter().skip(is_inert.into()) {
            let mut symbols = passed.clone();
            symbols.require(pair.discriminant(), epsilon);
            cases.extend(symbols.is_possible().then(|| {
                Case {
                    label: keys::label(parameters, pair, epsilon),
                    pair,
                    growth: pair.growth(),
                    epsilon,
                    base: criterion.bases.first().copied(),
                    bound,
                    earlier: earlier.clone(),
                    sifter: Sifter::new(&symbols, simd),
                    share: symbols.share(),
                    children: OnceLock::new(),
                    children_end: OnceLock::new(),
                    ranks: (0..if criterion.bases.is_empty() { LISTED_RANKS } else { 0 })
                        .map(|_| OnceLock::new())
                        .collect(),
                }
            }));
        }
        passed.require(pair.discriminant(), 1);
        earlier.push(pair.discriminant());
    }
    (cases, None)
}

impl Case {
    /// Whether an odd prime can divide a row: it divides no D that is tried, nor Q, nor the base.
    pub fn admits(&self, p: u64) -> bool {
        let p = i128::from(p);
        let is_multiple = |x: i128| x.abs() >= p && x % p == 0;
        let own = [self.pair.discriminant(), self.pair.q, self.base.unwrap_or(1).into()];
        !own.into_iter().any(is_multiple)
            && !self.earlier.iter().rev().take_while(|d| d.abs() >= p).any(|&d| is_multiple(d))
    }
}
