//! Records waiting for a kernel, kept as columns, so that sparse survivors fill whole vectors again.

use super::lanes::REGISTERS;
use super::{Lanes, Mask, Register};

/// A stack of records of `N` doubles. A push needs room for a whole vector.
#[repr(C, align(64))]
pub struct Stack<const N: usize, const CAPACITY: usize> {
    columns: [[f64; CAPACITY]; N],
    len: usize,
}

impl<const N: usize, const CAPACITY: usize> Stack<N, CAPACITY> {
    pub fn new() -> Box<Self> {
        Box::new(Self { columns: [[0.0; CAPACITY]; N], len: 0 })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn push_one(&mut self, record: [f64; N]) {
        let at = self.len;
        for (column, value) in self.columns.iter_mut().zip(record) {
            column[at] = value;
        }
        self.len = at + 1;
    }

    /// Pushes the records of the lanes that are set. Columns that are not given hold nothing of use.
    #[inline(always)]
    pub fn push<R: Register>(&mut self, mask: Mask<R>, records: &[Lanes<R>]) {
        self.push_uniform(mask, records, [false; N]);
    }

    /// Works as [`Self::push`] does, but is quicker where a column has the same value in all lanes.
    #[inline(always)]
    pub fn push_uniform<R: Register>(&mut self, mask: Mask<R>, records: &[Lanes<R>], is_uniform: [bool; N]) {
        let mut at = self.len;
        assert!(at <= CAPACITY - Lanes::<R>::COUNT);
        for i in 0..REGISTERS {
            let bits = R::mask_bits(mask.0[i]) % (1 << R::WIDTH);
            for ((column, values), is_uniform) in self.columns.iter_mut().zip(records).zip(is_uniform) {
                (if is_uniform { values.0[0] } else { values.0[i].compress(bits) }).store(&mut column[at..]);
            }
            at += bits.count_ones() as usize;
        }
        self.len = at;
    }

    /// Pops a vector of records and tells which lanes hold one.
    #[inline(always)]
    pub fn pop<R: Register>(&mut self) -> (Mask<R>, [Lanes<R>; N]) {
        let popped = self.pop_vectors::<R>(1);
        (popped.filled(0), popped.vector(0))
    }

    /// Pops as many records as some vectors hold, or all, and leaves them in place.
    #[inline(always)]
    pub fn pop_vectors<R: Register>(&mut self, vectors: usize) -> Popped<'_, N, CAPACITY> {
        let count = self.len.min(vectors * Lanes::<R>::COUNT);
        if count < vectors * Lanes::<R>::COUNT {
            self.pad(vectors * Lanes::<R>::COUNT);
        }
        self.len -= count;
        Popped { columns: &self.columns, start: self.len, count }
    }

    /// Undoes [`Self::pop_vectors`] of `count` records, but for the lanes that `update` leaves out. It may change the others.
    #[inline(always)]
    pub fn push_back<R: Register, const KEPT: usize>(
        &mut self,
        count: usize,
        mut update: impl FnMut([Lanes<R>; N]) -> (Mask<R>, [Lanes<R>; KEPT]),
    ) {
        let start = self.len;
        for index in 0..count.div_ceil(Lanes::<R>::COUNT) {
            let popped = Popped { columns: &self.columns, start, count };
            let filled = popped.filled(index);
            let (kept, records) = update(popped.vector(index));
            self.push(filled & kept, &records);
        }
    }

    #[cold]
    fn pad(&mut self, end: usize) {
        for column in &mut self.columns {
            let first = column[0];
            column[self.len..end].fill(first);
        }
    }
}

/// Vectors from the top of a stack. Lanes without a record hold copies of one that was pushed
/// earlier, so that a kernel stays within its range on them.
#[derive(Clone, Copy)]
pub struct Popped<'a, const N: usize, const CAPACITY: usize> {
    columns: &'a [[f64; CAPACITY]; N],
    start: usize,
    /// The number of records.
    pub count: usize,
}

impl<'a, const N: usize, const CAPACITY: usize> Popped<'a, N, CAPACITY> {
    #[inline(always)]
    pub fn vector<R: Register>(self, index: usize) -> [Lanes<R>; N] {
        let at = self.start + index * Lanes::<R>::COUNT;
        let mut records = [Lanes::splat(0.0); N];
        for (values, column) in records.iter_mut().zip(self.columns) {
            *values = Lanes::load(&column[at..]);
        }
        records
    }

    /// The lanes of a vector that hold a record.
    #[inline(always)]
    pub fn filled<R: Register>(self, index: usize) -> Mask<R> {
        Mask::first(self.count.saturating_sub(index * Lanes::<R>::COUNT))
    }

    #[inline(always)]
    pub fn columns(self) -> [&'a [f64]; N] {
        self.columns.each_ref().map(|column| &column[self.start..][..self.count])
    }
}
