//! Rows as compact bytes, for memory, messages and temporary files. It is no stored format.
//!
//! A row is its number of factors, then each factor in groups of seven bits, the low ones first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::error::{Error, Result};
use crate::spec::Row;

/// A stream of rows. An error ends it.
pub type Rows = Box<dyn Iterator<Item = Result<Row>> + Send>;

pub fn pack(row: &Row, bytes: &mut Vec<u8>) {
    bytes.push(row.factors.len() as u8);
    for mut rest in row.factors.iter().copied() {
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }
}

/// Takes the first row off some bytes. Reusing `row` saves an allocation.
pub fn unpack_first(bytes: &mut &[u8], row: &mut Row) -> Result<()> {
    let mut read = || {
        row.factors.clear();
        for _ in 0..*bytes.split_off_first()? {
            let groups = bytes.split_off(..bytes.iter().position(|&byte| byte < 0x80)? + 1)?;
            row.factors
                .push(groups.iter().rev().fold(0, |factor, &group| factor << 7 | u128::from(group & 0x7f)));
        }
        Row::product(&row.factors).map(|n| row.n = n)
    };
    read()
        .ok_or_else(|| Error::failure("a temporary file did not give back the rows that were written to it"))
}

fn unpack(bytes: Vec<u8>) -> Rows {
    let mut left = bytes.len();
    Box::new(std::iter::from_fn(move || {
        let mut rest = &bytes[bytes.len() - left..];
        let mut row = Row::default();
        let unpacked = (left > 0).then(|| unpack_first(&mut rest, &mut row));
        left = rest.len();
        unpacked.map(|unpacked| unpacked.map(|()| row))
    }))
}

/// The rows of some sorted blocks, ascending.
pub fn merge_packed(blocks: Vec<Vec<u8>>) -> Result<Rows> {
    let mut streams: Vec<Rows> = blocks.into_iter().map(unpack).collect();
    let mut heads = BinaryHeap::new();
    for (index, stream) in streams.iter_mut().enumerate() {
        heads.extend(stream.next().transpose()?.map(|row| Reverse((row, index))));
    }
    Ok(Box::new(std::iter::from_fn(move || {
        let mut least = heads.peek_mut()?;
        let Reverse((row, index)): &mut Reverse<(Row, usize)> = &mut least;
        Some(match streams[*index].next() {
            Some(next) => next.map(|next| std::mem::replace(row, next)),
            None => Ok(PeekMut::pop(least).0.0),
        })
    })))
}
