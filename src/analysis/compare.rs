//! The rows that only one of two tables has, within what both cover.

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

/// The rows that a comparison has found no fault with.
#[derive(Default)]
pub struct Agreement {
    pub in_both: u64,
    /// For each table, its rows within the other's bound that the other does not claim to hold.
    pub left_out: [u64; 2],
}

/// Streams both tables as far as both reach, and passes on each difference.
pub fn compare(
    tables: [TableReader; 2],
    mut differs: impl FnMut(Side, &Row) -> Result<()>,
) -> Result<Agreement> {
    let specs = tables.each_ref().map(|table| table.spec.clone());
    let mut streams = tables.map(TableReader::rows);
    let mut heads = [streams[0].next().transpose()?, streams[1].next().transpose()?];
    let mut agreement = Agreement::default();
    loop {
        let side = match &heads {
            [None, None] => return Ok(agreement),
            [Some(first), Some(second)] if first == second => {
                agreement.in_both += 1;
                heads = [streams[0].next().transpose()?, streams[1].next().transpose()?];
                continue;
            }
            [Some(first), Some(second)] => usize::from(first.n > second.n),
            [Some(_), None] => 0,
            [None, Some(_)] => 1,
        };
        let next = streams[side].next().transpose()?;
        let row = std::mem::replace(&mut heads[side], next).expect("this side has a row");
        let other = &specs[1 - side];
        // A list without a bound covers nothing beyond its last row.
        let is_beyond_other = other.bound.map_or(other.preproducts_below.is_none(), |bound| row.n >= bound);
        if heads[1 - side].is_none() && is_beyond_other {
            return Ok(agreement);
        }
        if covers(other, &row, &specs[side]) {
            differs([Side::First, Side::Second][side], &row)?;
        } else {
            agreement.left_out[side] += 1;
        }
    }
}
