//! Packed rows in memory, which can be sorted without an allocation for each.

use std::ops::Range;

use ethnum::U256;

use super::packed::{pack, unpack_first};
use crate::error::Result;
use crate::spec::Row;

#[derive(Default)]
pub struct Pile {
    bytes: Vec<u8>,
    /// Each row's number, and where its bytes lie.
    rows: Vec<(U256, Range<usize>)>,
}

impl Pile {
    /// The packed rows whose numbers lie in a range.
    pub fn within(bytes: Vec<u8>, numbers: &Range<U256>) -> Result<Self> {
        let mut rest = &bytes[..];
        let mut row = Row::default();
        let mut rows = Vec::new();
        while !rest.is_empty() {
            let start = bytes.len() - rest.len();
            unpack_first(&mut rest, &mut row)?;
            if numbers.contains(&row.n) {
                rows.push((row.n, start..bytes.len() - rest.len()));
            }
        }
        Ok(Self { bytes, rows })
    }

    pub fn push(&mut self, row: &Row) {
        let start = self.bytes.len();
        pack(row, &mut self.bytes);
        self.rows.push((row.n, start..self.bytes.len()));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.rows.clear();
    }

    /// The stable sort makes use of stretches that are in order already.
    pub fn sort(&mut self) {
        self.rows.sort_by_key(|row| row.0);
    }

    /// The bytes of each row.
    pub fn packed(&self) -> impl Iterator<Item = &[u8]> {
        self.rows.iter().map(|(_, place)| &self.bytes[place.clone()])
    }

    /// Passes on each different row of a sorted pile, with the number of its copies.
    pub fn for_each_distinct(&self, mut take: impl FnMut(&Row, usize) -> Result<()>) -> Result<()> {
        let bytes = |place: &Range<usize>| &self.bytes[place.clone()];
        let mut row = Row::default();
        self.rows.chunk_by(|a, b| a.0 == b.0 && bytes(&a.1) == bytes(&b.1)).try_for_each(|copies| {
            unpack_first(&mut bytes(&copies[0].1), &mut row)?;
            take(&row, copies.len())
        })
    }
}
