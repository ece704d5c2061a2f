//! The rows of a batch that the verifier has proven, on their way to an audit.

use ethnum::U256;

use super::packed::pack;
use crate::spec::Row;

#[derive(Default)]
pub struct Proven {
    pub packed: Vec<u8>,
    /// The start of each packed row, and the least of their numbers.
    pub starts: Vec<usize>,
    pub least: Option<U256>,
    /// Numbers whose factors are not known, or too large for a row.
    pub unfactored: Vec<U256>,
}

impl Proven {
    pub fn push(&mut self, row: &Row) {
        if row.factors.is_empty() {
            return self.unfactored.push(row.n);
        }
        self.starts.push(self.packed.len());
        self.least = Some(self.least.map_or(row.n, |least| least.min(row.n)));
        pack(row, &mut self.packed);
    }
}
