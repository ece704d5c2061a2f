//! Things that meet most of the conditions on a row. A search that finds no rows must still find these.

use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NearMiss {
    /// Which definition it meets.
    pub sort: &'static str,
    pub numbers: [u128; 2],
}

impl fmt::Display for NearMiss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the near miss ({}, {}), {}", self.numbers[0], self.numbers[1], self.sort)
    }
}

/// The near misses that the tuned kernels meet, and the ones that the plain search lists. They should be the same.
#[derive(Default)]
pub struct NearMisses {
    pub fast: BTreeSet<NearMiss>,
    pub plain: BTreeSet<NearMiss>,
}

impl NearMisses {
    pub fn extend(&mut self, other: Self) {
        self.fast.extend(other.fast);
        self.plain.extend(other.plain);
    }
}
