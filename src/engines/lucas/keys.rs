//! The keys of rows. Stored shards depend on all that is defined here, so none of it may change.

use crate::arith::lucas::Pair;
use crate::engines::cutting::OWN_ENTRY;
use crate::search::Key;
use crate::spec::{Criterion, Parameters, Row};

/// The sections: the cases of the descent, and the numbers whose rule goes on beyond those.
pub const DESCENT: u64 = 0;
pub const REST: u64 = 1;

/// The entry after a node's primes, for the rows in which only the largest prime r is left. Then comes r's block.
pub const LAST_PRIME: u64 = OWN_ENTRY;
pub const BLOCK_BITS: u32 = 28;

/// The rest is keyed by n modulo this.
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
    if criterion.max_d.is_some() { MOST_REACH } else { short_reach(bound) }
}

/// It leaves about √B numbers to the rest.
pub fn short_reach(bound: u128) -> u64 {
    u64::from(2 * bound.ilog2()).saturating_sub(12).max(1)
}

pub fn owner(criterion: &Criterion, reach: u64, row: &Row) -> Key {
    let chosen = criterion.parameters.choose(&row.big(), None);
    let label = chosen.map_or(u64::MAX, |(pair, epsilon)| label(criterion.parameters, pair, epsilon));
    if label > reach {
        return vec![REST, (row.n % u128::from(WHEEL)).as_u64()];
    }
    let mut key = vec![DESCENT, row.second_largest() as u64, label];
    key.extend(row.preproduct_primes().iter().rev().map(|&p| p as u64));
    key.extend([LAST_PRIME, (row.largest() >> BLOCK_BITS) as u64]);
    key
}
