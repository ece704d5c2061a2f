//! The tables of primes and the facts about the bases that all units of a search for pseudoprimes share.

mod groups;

use std::ops::Range;

use crate::arith::{self, PrimeTable};
use crate::engines::allowed::AllowedPrimes;
use crate::engines::bases::Bases;
use crate::engines::pseudoprime::characters::WantedCofactors;
use crate::engines::pseudoprime::screening::screen::OrderScreen;
use crate::simd::{Lanes, Register, Simd};
use crate::spec::{FactorCounts, Spec};
use groups::{Grouping, Groups, LazyGroups};

/// From the largest prime, only roots of tiny order would be offered primes beyond B^(1/3) times this.
const REACH: u128 = 32;

/// The short table of groups has the primes below this.
const SHORT_END: u64 = 1 << 23;

pub struct Tables {
    pub bound: u128,
    pub factors: FactorCounts,
    pub screen: OrderScreen,
    pub allowed: AllowedPrimes,
    /// The shares of a progression that sifting leaves: for primes, and for any cofactor.
    pub prime_share: f64,
    pub cofactor_share: f64,
    /// The descent is offered the primes below this.
    pub p_end: u64,
    /// Whether it is offered only those of odd order, with that order as their modulus.
    odd_orders: bool,
    short_groups: LazyGroups,
    all_groups: LazyGroups,
}

impl Tables {
    /// Makes the tables for a descent from the second largest prime. Any further prime is below B^(1/3).
    pub fn new(spec: &Spec, simd: Simd) -> Self {
        let bound = spec.narrow_bound().expect("a pseudoprime job has a bound");
        let screen = OrderScreen::new(Bases::new(spec), bound, simd);
        let [prime_share, cofactor_share] = [WantedCofactors::Primes { order: 2 }, WantedCofactors::Any]
            .map(|wanted| screen.characters.share_left(wanted));
        let allowed = AllowedPrimes::new(spec);
        let most_p = arith::root(bound, 3).min(*allowed.range().end());
        let p_end = if spec.factors().most > 2 { most_p as u64 + 1 } else { 0 };
        let factors = spec.factors();
        let [short_groups, all_groups] = Default::default();
        Self {
            bound,
            factors,
            screen,
            allowed,
            prime_share,
            cofactor_share,
            p_end,
            odd_orders: false,
            short_groups,
            all_groups,
        }
    }

    pub fn for_even_rows(spec: &Spec, simd: Simd) -> Self {
        Self { odd_orders: true, ..Self::new(spec, simd) }
    }

    pub fn from_the_largest_prime(spec: &Spec, simd: Simd) -> Self {
        let tables = Self::new(spec, simd);
        Self { p_end: tables.q_end().min((REACH * arith::root(tables.bound, 3)) as u64), ..tables }
    }

    /// Every prime whose square is below the bound is below this.
    pub fn q_end(&self) -> u64 {
        (self.bound - 1).isqrt() as u64 + 1
    }

    /// The part of a range of odd roots that the bound and the conditions leave.
    pub fn roots(&self, range: Range<u64>) -> Range<u64> {
        self.allowed.within(range.start.max(3)..range.end.min(self.q_end()))
    }

    /// The groups of at least the primes below `end`. Most units need only a short table, which is soon built.
    #[inline]
    pub fn groups(&self, end: u64) -> &Groups {
        let (end, groups) = match end.min(self.p_end) {
            ..=SHORT_END => (SHORT_END.min(self.p_end), &self.short_groups),
            _ => (self.p_end, &self.all_groups),
        };
        groups.get(&Grouping {
            screen: &self.screen,
            allowed: &self.allowed,
            end,
            odd_orders: self.odd_orders,
        })
    }

    /// The largest prime that the descent may take after a root q.
    pub fn limit_below(&self, q: u64) -> u64 {
        let may_repeat = q < self.p_end && self.groups(q + 1).repeating.contains(&q);
        (q - u64::from(!may_repeat)).min(self.p_end)
    }

    /// The limit of the child p in each lane, for primes of the groups below `end`.
    #[inline(always)]
    pub fn limits_below<R: Register>(&self, p: Lanes<R>, end: u64) -> Lanes<R> {
        let mut limit = p - 2.0;
        for &repeating in &self.groups(end).repeating {
            limit = p.equals(repeating as f64).select(p, limit);
        }
        limit
    }

    /// About the chance that a prime is an exception.
    pub fn exceptional(&self) -> f64 {
        libm::exp2(-(self.screen.bases.independent.len() as f64))
    }

    /// About the chance that two primes share a group.
    pub fn same_group_chance(&self) -> f64 {
        if self.screen.bases.strong { self.exceptional() / 3.0 * (1.0 + self.exceptional()) } else { 1.0 }
    }

    /// About how much memory the groups take. An exception takes twice the room, in a list that grows by doubling.
    pub fn bytes(&self) -> u64 {
        (PrimeTable::primes_bytes(self.p_end) * (1.0 + 4.0 * self.exceptional())) as u64
    }
}
