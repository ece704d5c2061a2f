//! The rows that only one of two tables has, within what both cover.

use std::cmp::Ordering;

use super::reader::TableReader;
use super::verify::belongs;
use crate::error::Result;
use crate::spec::{Row, Spec};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// Whether a table would have a row of another if both were right. A row that is wrong even in its own table
/// counts wherever its size and its factors fit.
fn covers(spec: &Spec, row: &Row, own: &Spec) -> bool {
    let fits = spec.bound.is_none_or(|bound| row.n < bound);
    fits && spec.conditions.admits(row) && (belongs(row, spec) || !belongs(row, own))
}

/// Streams both tables, passes on each difference, and returns the number of rows that both have.
pub fn compare(tables: [TableReader; 2], mut differs: impl FnMut(Side, &Row) -> Result<()>) -> Result<u64> {
    let specs = tables.each_ref().map(|table| table.spec.clone());
    let mut streams = tables.map(TableReader::rows);
    let mut heads = [streams[0].next().transpose()?, streams[1].next().transpose()?];
    let mut shared = 0;
    loop {
        let side = match &heads {
            [None, None] => return Ok(shared),
            [Some(first), Some(second)] => match first.n.cmp(&second.n) {
                Ordering::Equal if first == second => {
                    (heads, shared) =
                        ([streams[0].next().transpose()?, streams[1].next().transpose()?], shared + 1);
                    continue;
                }
                Ordering::Greater => 1,
                _ => 0,
            },
            [first, _] => usize::from(first.is_none()),
        };
        let row = std::mem::replace(&mut heads[side], streams[side].next().transpose()?)
            .expect("this side has a row");
        let other = &specs[1 - side];
        // A list without a bound covers nothing beyond its last row.
        if heads[1 - side].is_none()
            && other.bound.map_or(other.preproducts_below.is_none(), |bound| row.n >= bound)
        {
            return Ok(shared);
        }
        if covers(other, &row, &specs[side]) {
            differs([Side::First, Side::Second][side], &row)?;
        }
    }
}
