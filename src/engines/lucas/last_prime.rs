//! The rows n = M·r of a node. The prime r lies among its cofactors, and divides U_N for N = M − (D/M).
//!
//! So the rank d of r divides N, and r is ε·(D/M) modulo d. For a large d that leaves few cofactors to scan. For a
//! small d, r is among the factors of U_d, or with a base a, among those of gcd(U_d, a^(M−1) − 1).

use std::cmp::Reverse;
use std::sync::OnceLock;

use super::case::Case;
use super::cost::{Prices, Scan};
use crate::arith::big::Effort;
use crate::arith::lucas::{Pair, less, symbol};
use crate::arith::{Progression, divisors, factor, prime_powers};

/// The primes of each rank below this may be listed by factoring.
const LISTED_RANKS: usize = 1024;

/// Factoring N and sorting its divisors takes about this many seconds.
const SPLIT_SECONDS: f64 = 4e-6;

/// Listing the primes of a rank gets this share of the time that it would save, up to some seconds.
const LISTING_SHARE: f64 = 0.05;
const MOST_LISTING_SECONDS: f64 = 0.02;

/// A forecast spends this share of that time, since every rank makes it before it starts. What it lists, a search lists too.
const FORECAST_SHARE: f64 = 0.04;

/// What a plan is for.
#[derive(Clone, Copy)]
pub enum PlanPurpose {
    Search,
    Forecast,
}

/// The ways in which the last primes of a node are to be found.
#[derive(Default)]
pub struct LastPrimes {
    /// The index N = M − (D/M).
    pub index: u128,
    pub listed: Vec<u128>,
    /// The d for which a gcd is taken.
    pub gcds: Vec<u64>,
    pub scanned: Vec<Progression>,
    pub seconds: f64,
}

/// Chooses those ways for the nodes of one case.
pub struct LastPrimePlanner {
    pair: Pair,
    epsilon: i8,
    bound: u128,
    prices: Prices,
    /// By rank and purpose, its primes, once they have been asked for and if they could be listed.
    ranks: Vec<[OnceLock<Option<Vec<u128>>>; 2]>,
}

impl LastPrimePlanner {
    pub fn new(case: &Case, prices: Prices) -> Self {
        let listed_ranks = if case.base.is_none() { LISTED_RANKS } else { 0 };
        let ranks = (0..listed_ranks).map(|_| Default::default()).collect();
        Self { pair: case.pair, epsilon: case.epsilon, bound: case.bound, prices, ranks }
    }

    /// A cheap way for the candidates r of some M.
    pub fn plan(&self, m: u128, candidates: Progression, purpose: PlanPurpose) -> LastPrimes {
        let symbol = symbol(self.pair.discriminant(), m);
        let index = less(m, symbol);
        let seconds = self.prices.scan_seconds(Scan::LastPrimes, candidates.len() as f64);
        match u64::try_from(index) {
            Ok(word) if seconds > SPLIT_SECONDS => {
                self.split_by_rank(m, word, self.epsilon * symbol, candidates, purpose)
            }
            _ => LastPrimes { index, scanned: vec![candidates], seconds, ..LastPrimes::default() },
        }
    }

    fn split_by_rank(
        &self,
        m: u128,
        index: u64,
        sign: i8,
        candidates: Progression,
        purpose: PlanPurpose,
    ) -> LastPrimes {
        let mut ranks = Vec::new();
        divisors(prime_powers(&factor(index)), index, &mut ranks);
        let of_rank =
            |d: u64| Some((d, candidates.in_class(less(d.into(), -sign) % u128::from(d), d.into())?));
        let mut parts: Vec<_> =
            ranks.into_iter().filter_map(of_rank).filter(|(_, part)| part.start <= part.last).collect();
        parts.sort_unstable_by_key(|&(d, part)| (part.step, Reverse(d)));
        let mut plan = LastPrimes { index: index.into(), ..LastPrimes::default() };
        let scan_seconds = |part: &Progression| self.prices.scan_seconds(Scan::LastPrimes, part.len() as f64);
        let gcd_seconds = |d: u64| self.prices.gcd_seconds(d as f64, m as f64);
        for (d, part) in parts {
            // A scan finds the primes of every rank that lie in it, and a gcd those of every rank that divides its own.
            let is_scanned =
                |wider: &Progression| part.step.is_multiple_of(wider.step) && wider.contains(part.start);
            if plan.scanned.iter().any(is_scanned) || plan.gcds.iter().any(|multiple| multiple % d == 0) {
                continue;
            }
            if let Some(primes) = self.primes_of_rank(d, purpose) {
                plan.listed.extend(primes.iter().filter(|&&r| part.contains(r)));
            } else if gcd_seconds(d) < scan_seconds(&part) {
                plan.gcds.retain(|divisor| d % divisor != 0);
                plan.gcds.push(d);
            } else {
                plan.scanned.push(part);
            }
        }
        let scans: f64 = plan.scanned.iter().map(scan_seconds).sum();
        LastPrimes {
            seconds: SPLIT_SECONDS + scans + plan.gcds.iter().map(|&d| gcd_seconds(d)).sum::<f64>(),
            ..plan
        }
    }

    fn primes_of_rank(&self, d: u64, purpose: PlanPurpose) -> Option<&[u128]> {
        let list = || {
            let saved = self.prices.scan_seconds(Scan::LastPrimes, self.bound as f64 / (d * d) as f64);
            let share = match purpose {
                PlanPurpose::Search => 1.0,
                PlanPurpose::Forecast => FORECAST_SHARE,
            };
            let seconds = (LISTING_SHARE * saved).min(share * MOST_LISTING_SECONDS);
            self.pair.primes_of_rank(d, Effort::of_seconds(seconds))
        };
        self.ranks.get(d as usize)?[purpose as usize].get_or_init(list).as_deref()
    }
}
