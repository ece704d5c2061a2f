//! The keys of the cyclotomic engine, for a row whose largest prime is r.

use crate::arith::made_even;
use std::ops::RangeInclusive;

use super::generator::Generator;
use crate::engines::pseudoprime::tables::Tables;
use crate::search::{Key, Window};
use crate::spec::Row;

/// The section of the rows with r² < B. The key goes on with the row's primes from r downward.
pub const SMALL: u64 = 0;

/// The section of the other rows. The key goes on with the even order of r, its order, and its high bits.
pub const LARGE: u64 = 1;
pub const LOW_BITS: u32 = 32;

pub fn of(row: &Row, tables: &Tables, generator: &Generator) -> Key {
    let r = row.largest();
    if r < u128::from(tables.q_end()) {
        return [SMALL].into_iter().chain(row.factors.iter().rev().map(|&p| p as u64)).collect();
    }
    let order = generator.order(r, (row.n / r).as_u64() - 1);
    vec![LARGE, made_even(order), order, (r >> LOW_BITS) as u64]
}

/// The primes that the window of an order shows, of those that are large.
pub fn primes(window: Window<'_>, tables: &Tables) -> RangeInclusive<u128> {
    let blocks = window.leaves();
    (u128::from(blocks.start) << LOW_BITS).max(tables.q_end().into())
        ..=(u128::from(blocks.end) << LOW_BITS).saturating_sub(1)
}
