//! Which rows an ascent is to find, and the exact test that each of them ends with.

use std::ops::{Range, RangeInclusive};

use ethnum::U256;

use super::rule::{AscentRule, Factor};
use crate::arith::{Progression, Sign, big};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::OrderSignature;
use crate::search::Sink;
use crate::spec::{FactorCounts, Row, Spec};

/// Makes up for all the roundings on the way to any limit: there are fewer than 2^10.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;

/// The signatures of a prime for the table's own bases, and for those of its conditions.
pub type Signatures = [OrderSignature; 2];

pub struct Question {
    pub rule: Box<dyn AscentRule>,
    pub sign: Sign,
    pub bound: U256,
    /// The bound as a double, rounded up so far that no quotient or product made from it can lose a row.
    pub top: f64,
    /// The numbers of factors that a row may have. They start at 2 or more.
    pub counts: FactorCounts,
    pub allowed: AllowedPrimes,
    /// No prime of a row is above this.
    most_prime: u128,
}

impl Question {
    pub fn new(spec: &Spec, rule: Box<dyn AscentRule>) -> Self {
        let bound = spec.bound.expect("an ascent has a bound");
        let fewest = spec.kind.family().fewest_factors() as u32;
        let allowed = AllowedPrimes::new(spec);
        Self {
            sign: rule.sign(),
            rule,
            bound,
            top: bound.as_f64() * ROUND_UP,
            counts: spec.factors().and(FactorCounts { least: fewest, ..FactorCounts::ANY }),
            most_prime: *allowed.range().end(),
            allowed,
        }
    }

    /// The numbers of factors that are wanted, as far as a number below the bound can have them.
    pub fn factor_counts(&self) -> RangeInclusive<u32> {
        self.counts.least..=self.counts.most.min(256 - self.bound.leading_zeros())
    }

    /// The second largest prime of every row is below this, whatever the bound.
    pub fn q_end(&self) -> u64 {
        self.allowed.within(0..self.rule.q_end()).end
    }

    /// Visits the allowed factors of a range.
    pub fn for_each_factor(&self, range: Range<u64>, visit: &mut dyn FnMut(Factor, Signatures)) {
        let range = self.allowed.within(range.start..range.end.min(self.rule.q_end()));
        self.rule.for_each_factor(range, &mut |factor| {
            if let Some(signature) = self.allowed.signature(factor.prime) {
                visit(factor, [factor.signature, signature]);
            }
        });
    }

    /// Records the rows M·r, for the `primes` of M and an r among some candidates.
    pub fn complete(&self, primes: &[u64], m: U256, candidates: Progression, sink: &mut Sink) {
        let q = u128::from(primes[primes.len() - 1]);
        // The rule decides whether the last prime may equal the one before it. It is never smaller.
        let candidates = candidates.within(q, self.most_prime);
        self.rule.last_primes(m, candidates, &mut |r| {
            if m.checked_mul(r.into()).is_some_and(|n| n < self.bound) && big::is_prime(r) {
                let row = Row::new(primes.iter().map(|&p| u128::from(p)).chain([r]));
                if self.rule.is_row(&row) {
                    sink.rows.push(row);
                }
            }
        });
    }
}
