//! The keys of the descending engine and of its plain twin.
//!
//! The key of n = M·r, with r its largest prime, is the primes of M from the largest down, then 0, then the
//! high bits of r.

use std::ops::RangeInclusive;

use crate::arith;
use crate::engines::cutting::OWN_ENTRY;
use crate::search::{Key, Span, Window};
use crate::spec::Row;

pub const SECTION: u64 = 0;

/// What follows the primes of M, and the low bits of r that are left out.
pub const LAST_PRIME: u64 = OWN_ENTRY;
pub const LOW_BITS: u32 = 24;

pub fn of(row: &Row) -> Key {
    let (r, rest) = row.factors.split_last().unwrap_or((&0, &[]));
    let block = u64::try_from(r >> LOW_BITS).unwrap_or(u64::MAX);
    let primes = rest.iter().rev().map(|&p| p as u64);
    [SECTION].into_iter().chain(primes).chain([LAST_PRIME, block]).collect()
}

/// The last primes r that the window of a node shows.
pub fn last_primes(window: Window<'_>) -> Option<RangeInclusive<u128>> {
    let blocks = window.child(LAST_PRIME)?.leaves();
    // A key has no room for larger r, so the last block holds them all.
    let end = if blocks.end == u64::MAX { u128::MAX } else { u128::from(blocks.end) << LOW_BITS };
    Some(u128::from(blocks.start) << LOW_BITS..=end.checked_sub(1)?)
}

/// The keys whose second largest prime is above the cube root of the bound.
pub fn large_roots(bound: u128) -> Span {
    Span { start: vec![SECTION, arith::root(bound, 3) as u64 + 1], end: Span::everything().end }
}
