//! Turns the bits that sifting leaves into a list of positions, with few branches that cannot be predicted.

use super::pattern::{BLOCK, BLOCK_TERMS};

/// The blocks whose bits are listed together where they are sparse, and room for those beside a batch.
pub const PAGE: usize = 64 / BLOCK;
pub const CAPACITY: usize = 2 * PAGE * BLOCK_TERMS as usize;

/// Starts with `first` + `step`·i for each bit i that is set.
#[inline(always)]
pub fn terms_of_byte(byte: u8, first: u32, step: u32) -> [u32; 8] {
    static BITS_OF_BYTE: [[u32; 8]; 256] = {
        let (mut table, mut entry) = ([[0; 8]; 256], 0);
        while entry < 256 * 8 {
            let (byte, bit) = (entry / 8, entry as u32 % 8);
            table[byte][(byte & ((1usize << bit) - 1)).count_ones() as usize] = bit;
            entry += 1;
        }
        table
    };
    let mut terms = BITS_OF_BYTE[usize::from(byte)];
    for term in &mut terms {
        *term = first.wrapping_add(step.wrapping_mul(*term));
    }
    terms
}

/// Collects the positions `first` + `turn`·i below `length`, for the bits i that are set in blocks.
pub struct PositionList<'a> {
    positions: &'a mut [u32; CAPACITY],
    count: usize,
    turn: u32,
    length: u32,
}

impl<'a> PositionList<'a> {
    #[inline(always)]
    pub fn new(positions: &'a mut [u32; CAPACITY], turn: u32, length: u32) -> Self {
        Self { positions, count: 0, turn, length }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn take(&mut self) -> &[u32] {
        &self.positions[..std::mem::take(&mut self.count)]
    }

    /// Adds the positions of a block with many bits. It uses a table, and no branch on the bits.
    #[inline(always)]
    pub fn add_dense(&mut self, block: &[u64; BLOCK], first: u32) {
        let bytes = block.map(u64::to_le_bytes);
        let mut start = first;
        let mut count = self.count;
        for &byte in bytes.as_flattened() {
            if start >= self.length {
                break;
            }
            self.positions[count % (CAPACITY / 2)..][..8]
                .copy_from_slice(&terms_of_byte(byte, start, self.turn));
            count = count.wrapping_add(byte.count_ones() as usize);
            start = start.wrapping_add(self.turn.wrapping_mul(8));
        }
        while count > self.count && self.positions[count - 1] >= self.length {
            count -= 1;
        }
        self.count = count;
    }

    /// Several blocks at a time, since the end of the loop over their bits cannot be predicted.
    #[inline(always)]
    pub fn add_sparse(&mut self, blocks: &[[u64; BLOCK]], firsts: &[u32; PAGE]) {
        let words = blocks.as_flattened();
        let mut occupied = 0u64;
        let mut count = self.count;
        for (index, &word) in words.iter().enumerate() {
            occupied |= u64::from(word != 0) << (index % 64);
        }
        while occupied != 0 {
            let index = occupied.trailing_zeros() as usize;
            let mut word = words[index];
            while word != 0 {
                let term = 64 * (index % BLOCK) as u32 + word.trailing_zeros();
                let position = firsts[index / BLOCK % PAGE].wrapping_add(self.turn.wrapping_mul(term));
                self.positions[count % CAPACITY] = position;
                count = count.wrapping_add(usize::from(position < self.length));
                word &= word.wrapping_sub(1);
            }
            occupied &= occupied.wrapping_sub(1);
        }
        self.count = count;
    }
}
