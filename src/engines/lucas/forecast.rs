//! What a usual node costs, guessed from its size before its ranks and orders are known. It only sizes units and tables.
//!
//! The figures are fitted like those of [`super::cost`].

use super::case::Case;
use super::cost::{EXPANSION_SHARE, Prices, Scan};
use crate::engines::cutting::{log2, prime_density};

/// The table of children serves each root that has at most this many times the usual number of cofactors.
const TABLE_MARGIN: f64 = 4.0;

/// Without a base, the primes of most ranks below this are listed.
const LISTED_RANK: f64 = 150.0;

/// What the primes of a search are usually like.
struct Habits {
    /// The share that can be roots.
    roots: f64,
    /// The share whose demand agrees with that of a node.
    children: f64,
    /// By how much splitting by rank shortens the scan of a node that is no root. A root's own rank is as large as N.
    split_gain: f64,
}

pub struct NodeForecast {
    prices: Prices,
    habits: Habits,
    has_base: bool,
    bound: f64,
}

impl NodeForecast {
    pub fn new(case: &Case, prices: Prices) -> Self {
        let habits = match case.base {
            Some(_) => Habits { roots: 0.5, children: 0.25, split_gain: 300.0 },
            None => Habits { roots: 1.0, children: 0.6, split_gain: 20.0 },
        };
        Self { prices, habits, has_base: case.base.is_some(), bound: case.bound as f64 }
    }

    /// The cofactors that are left of so many once a prime has joined the node.
    fn usual_terms(&self, terms: f64, p: f64) -> f64 {
        let modulus = if self.has_base { p * p / 24.0 } else { p / 4.0 };
        terms / p / modulus.max(1.0)
    }

    /// The least root that is seldom worth expanding.
    pub fn usual_expansion_end(&self) -> u64 {
        let is_expanded = |q: f64| {
            let terms = TABLE_MARGIN * self.usual_terms(self.bound, q);
            self.prices.children_seconds(q) < self.prices.scan_seconds(Scan::Cofactors, terms)
        };
        let mut roots = std::iter::successors(Some(16), |q| Some(q + q / 8));
        roots.find(|&q| !is_expanded(q as f64)).expect("a large root has no cofactors")
    }

    fn usual_last_prime_seconds(&self, m: f64, terms: f64, is_root: bool) -> f64 {
        let unlisted = if self.has_base { 1.0 } else { (m / LISTED_RANK).min(1.0).powi(3) };
        let (gain, gcd_rank) = if is_root { (1.0, m) } else { (self.habits.split_gain, m / 10.0) };
        self.prices
            .scan_seconds(Scan::LastPrimes, terms * unlisted / gain)
            .min(self.prices.gcd_seconds(gcd_rank, m))
    }

    pub fn usual_root_seconds(&self, q: f64) -> f64 {
        let terms = self.usual_terms(self.bound, q);
        self.habits.roots * terms.min(1.0) * self.usual_seconds(q, terms, q)
    }

    /// The usual seconds for a node with this product, this many cofactors and this last prime.
    pub fn usual_seconds(&self, m: f64, terms: f64, least: f64) -> f64 {
        let scan = self.prices.scan_seconds(Scan::Cofactors, terms);
        let own = self.usual_last_prime_seconds(m, terms, m == least) + self.prices.children_seconds(least);
        if own > EXPANSION_SHARE * scan {
            return scan;
        }
        // One child stands for all between two powers of 2.
        let between_powers = |exponent: u32| {
            let width = (1u64 << exponent) as f64;
            let p = std::f64::consts::SQRT_2 * width;
            width * prime_density(p) * self.usual_child_seconds(m, terms, p)
        };
        own + (2..=log2(least) as u32).map(between_powers).sum::<f64>()
    }

    /// The usual seconds for the child p of such a node, without solving for it.
    pub fn usual_child_seconds(&self, m: f64, terms: f64, p: f64) -> f64 {
        let terms = self.usual_terms(terms, p);
        // Its own children take about as long again.
        let expanded =
            2.0 * (self.usual_last_prime_seconds(m * p, terms, false) + self.prices.children_seconds(p));
        self.habits.children * terms.min(1.0) * self.prices.scan_seconds(Scan::Cofactors, terms).min(expanded)
    }
}
