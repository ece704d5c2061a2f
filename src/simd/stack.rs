//! Records waiting for a kernel, kept as columns, so that sparse survivors fill whole vectors again.

use super::lanes::REGISTERS;
use super::{Lanes, MAX_LANES, Mask, Register};

/// A stack of up to `CAPACITY` − [`MAX_LANES`] records of `N` doubles.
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
        let mut at = self.len;
        for i in 0..REGISTERS {
            let bits = R::mask_bits(mask.0[i]);
            assert!(at <= CAPACITY - R::WIDTH);
            for (column, values) in self.columns.iter_mut().zip(records) {
                values.0[i].compress(bits).store(&mut column[at..]);
            }
            at += bits.count_ones() as usize;
        }
        self.len = at;
    }

    /// Pops a vector of records and tells which lanes hold one. The other lanes hold copies of a
    /// record pushed earlier, so that a kernel stays within its range on them.
    #[inline(always)]
    pub fn pop<R: Register>(&mut self) -> (Mask<R>, [Lanes<R>; N]) {
        const { assert!(CAPACITY >= MAX_LANES) };
        let count = self.len.min(Lanes::<R>::COUNT);
        if count < Lanes::<R>::COUNT {
            self.pad();
        }
        self.len -= count;
        let mut records = [Lanes::splat(0.0); N];
        for (values, column) in records.iter_mut().zip(&self.columns) {
            *values = Lanes::load(&column[self.len..]);
        }
        (Mask::first(count), records)
    }

    #[cold]
    fn pad(&mut self) {
        for column in &mut self.columns {
            let first = column[0];
            column[self.len..MAX_LANES].fill(first);
        }
    }
}
