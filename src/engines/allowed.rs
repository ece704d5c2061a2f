//! What a table's conditions say about single primes. Both trees use it to leave out the primes that no row can have.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::bases::{Bases, OrderSignature};
use crate::arith::OddPrimes;
use crate::spec::{Conditions, Spec};

/// The shares of allowed primes are measured on a range of this width.
const SAMPLED_WIDTH: u64 = 1 << 13;

pub struct AllowedPrimes {
    conditions: Conditions,
    /// The bases to which every row must be a strong pseudoprime, if the conditions name any.
    strong_to: Option<Bases>,
}

impl AllowedPrimes {
    pub fn new(spec: &Spec) -> Self {
        let bases = &spec.conditions.strong_to;
        let strong_to = (!bases.is_empty()).then(|| Bases::for_strong_test(bases.clone()));
        Self { conditions: spec.conditions.clone(), strong_to }
    }

    /// Whether any primes may stand together in a row.
    pub fn are_all(&self) -> bool {
        self.strong_to.is_none() && !self.conditions.limit_primes()
    }

    /// A range that holds every allowed prime.
    pub fn range(&self) -> RangeInclusive<u128> {
        self.conditions.prime_range()
    }

    /// No allowed prime is below this.
    pub fn least(&self) -> u64 {
        u64::try_from(*self.range().start()).unwrap_or(u64::MAX)
    }

    /// The part of a range in which the allowed primes lie.
    pub fn within(&self, range: Range<u64>) -> Range<u64> {
        let end = self.range().end().saturating_add(1).min(range.end.into()) as u64;
        range.start.max(self.least()).min(end)..end
    }

    pub fn contains(&self, p: u64) -> bool {
        let fits_bases = self.strong_to.as_ref().is_none_or(|bases| p > 2 && bases.admit(p));
        fits_bases && self.conditions.admits_prime(p.into())
    }

    /// All primes of a row have the same signature. It is None for a prime that is not allowed.
    pub fn signature(&self, p: u64) -> Option<OrderSignature> {
        let of_bases = |bases: &Bases| bases.signature(p);
        self.contains(p).then(|| self.strong_to.as_ref().map(of_bases).unwrap_or_default())
    }

    /// How many of the primes are allowed, for a model of time.
    pub fn shares(&self) -> PrimeShares {
        let [least, most] = [*self.range().start(), *self.range().end()];
        let start = least.min(1 << 40) as u64;
        let primes: Vec<u64> =
            OddPrimes::new(start..most.min((start + SAMPLED_WIDTH).into()) as u64 + 1).collect();
        let mut counts = BTreeMap::<_, f64>::new();
        for signature in primes.iter().filter_map(|&p| self.signature(p)) {
            *counts.entry(signature).or_default() += 1.0;
        }
        let all = primes.len().max(1) as f64;
        let allowed: f64 = counts.values().sum();
        let pairs: f64 = counts.values().map(|count| count * count).sum();
        let range = [least as f64, most as f64];
        PrimeShares { alone: allowed / all, beside_another: pairs / allowed.max(1.0) / all, range }
    }
}

#[derive(Clone, Copy)]
pub struct PrimeShares {
    alone: f64,
    beside_another: f64,
    range: [f64; 2],
}

impl PrimeShares {
    /// The share of the primes near p that are allowed.
    pub fn alone(&self, p: f64) -> f64 {
        if (self.range[0]..=self.range[1]).contains(&p) { self.alone } else { 0.0 }
    }

    /// The share that also have the signature of a given allowed prime.
    pub fn beside_another(&self, p: f64) -> f64 {
        if (self.range[0]..=self.range[1]).contains(&p) { self.beside_another } else { 0.0 }
    }
}
