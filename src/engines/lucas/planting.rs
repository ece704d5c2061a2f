//! Plants rows for an audit of a table that has none. Each Lucas pseudoprime n is a Baillie–PSW pseudoprime to a base
//! that is ±1 modulo each of its primes, so a search with that base must find it.
//!
//! The plants come from the definition alone, and from no search.

use std::ops::Range;

use crate::arith::lucas::less;
use crate::arith::{OddPrimes, factor, is_prime};
use crate::spec::{Criterion, Row};

/// The plants of each sort for one unit.
const TWINS: usize = 4;
const SMALL_PLANTS: usize = 8;

/// Twin primes are looked for among this many numbers. Small plants are looked for among as many, below the second limit.
const SEARCHED: u64 = 1 << 18;
const SMALL_END: u64 = 1 << 22;

pub struct Plant {
    pub row: Row,
    pub base: u64,
    /// The size of its D.
    pub d: u64,
}

/// None unless a composite passes the Lucas test of the table, with the symbol −1.
fn plant(criterion: &Criterion, n: u128, base: u64, primes: impl FnOnce() -> Vec<u64>) -> Option<Plant> {
    let (pair, epsilon) = criterion.parameters.choose(&n.into(), criterion.max_d)?;
    let row = (epsilon == -1 && pair.may_divide(n, less(n, epsilon))).then(|| Row::new(primes()))?;
    let d = u64::try_from(pair.discriminant().unsigned_abs()).unwrap_or(u64::MAX);
    let is_row = Criterion { bases: vec![base], ..criterion.clone() }.admits(&row.big());
    is_row.then_some(Plant { row, base, d })
}

/// Products q·(q + 2) of twin primes, for the first q of a range. The base q + 1 is 1 modulo one, and −1 modulo the other.
pub fn at_roots(criterion: &Criterion, roots: Range<u64>) -> Vec<Plant> {
    let roots = OddPrimes::new(roots.start..roots.end.min(roots.start.saturating_add(SEARCHED)));
    let of_twins = |q: u64| plant(criterion, u128::from(q) * u128::from(q + 2), q + 1, || vec![q, q + 2]);
    roots.filter(|q| is_prime(q + 2)).filter_map(of_twins).take(TWINS).collect()
}

/// Small Lucas pseudoprimes n with the base n − 1, from a place that a seed chooses. Those with the most primes are taken.
pub fn small(criterion: &Criterion, seed: u64) -> Vec<Plant> {
    let start = fastrand::Rng::with_seed(seed).u64(9..SMALL_END) | 1;
    let composites = (start..start + SEARCHED).step_by(2).filter(|&n| !is_prime(n));
    let mut plants: Vec<Plant> =
        composites.filter_map(|n| plant(criterion, n.into(), n - 1, || factor(n))).collect();
    plants.sort_by_key(|plant| std::cmp::Reverse(plant.row.factors.len()));
    plants.truncate(SMALL_PLANTS);
    plants
}
