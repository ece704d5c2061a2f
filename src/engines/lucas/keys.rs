//! The keys of rows. Stored shards depend on all that is defined here, so none of it may change.

use crate::arith::lucas::Pair;
use crate::engines::cutting::OWN_ENTRY;
use crate::search::Key;
use crate::spec::{Criterion, Parameters, Row};

/// The sections: the cases of the descent, and the numbers whose rule goes on beyond those, by the wheel or by focusing.
pub const DESCENT: u64 = 0;
pub const WHEEL_SECTION: u64 = 1;
pub const FOCUS: u64 = 2;

/// The entry after a node's primes, for the rows in which only the largest prime r is left. Then comes r's block.
pub const LAST_PRIME: u64 = OWN_ENTRY;
pub const BLOCK_BITS: u32 = 28;

/// The wheel keys the rest by n modulo this.
pub const WHEEL: u64 = 2 * 3 * 5 * 7 * 11 * 13 * 17;

/// The entry of a case.
pub fn label(parameters: Parameters, pair: Pair, epsilon: i8) -> u64 {
    match parameters {
        Parameters::Selfridge => pair.discriminant().unsigned_abs() as u64,
        Parameters::Baillie | Parameters::BaillieOdd => pair.p as u64,
        Parameters::Fixed(_) => u64::from(epsilon == -1),
    }
}

/// The largest label that a descent can take.
pub const MOST_REACH: u64 = 4096;

/// The largest label that the descent takes, in a run that has no crossover. A run's crossover takes its place.
pub fn default_reach(criterion: &Criterion, bound: u128) -> u64 {
    match criterion.max_d {
        Some(_) => MOST_REACH,
        // This leaves about √B numbers to the rest.
        None => u64::from(2 * bound.ilog2()).saturating_sub(12).max(1),
    }
}

pub fn in_wheel(n: u128) -> Key {
    vec![WHEEL_SECTION, (n % u128::from(WHEEL)) as u64]
}

/// The key of a row in the descent, or None for a row of the rest.
pub fn in_descent(criterion: &Criterion, reach: u64, row: &Row) -> Option<Key> {
    let (pair, epsilon) = criterion.parameters.choose(&row.big(), None)?;
    let label = Some(label(criterion.parameters, pair, epsilon)).filter(|&label| label <= reach)?;
    let mut key = vec![DESCENT, row.second_largest() as u64, label];
    key.extend(row.preproduct_primes().iter().rev().map(|&p| p as u64));
    key.extend([LAST_PRIME, (row.largest() >> BLOCK_BITS) as u64]);
    Some(key)
}
