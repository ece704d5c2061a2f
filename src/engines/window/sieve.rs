//! Takes out of a range the multiples of each small prime p that cannot be rows.
//!
//! If p has a *modulus* that divides both p − ε and n − ε, then a row n = p·k has k ≡ 1 modulo it. All other multiples
//! are struck. The prime p itself stays, and is dropped later with the other primes.

use std::ops::Range;

use super::definition::DirectTest;
use crate::arith::OddPrimes;

/// The integers in a segment. A byte for each odd one fits the second-level cache.
pub const SEGMENT: usize = 1 << 19;

/// A prime pays for itself up to about the width of the range over this, and up to the width of a segment.
const WIDTH_PER_PRIME: u64 = 16;

struct Siever {
    prime: u32,
    /// The even modulus of the prime, or None if no multiple of the prime is a row.
    modulus: Option<u32>,
}

pub struct WindowSieve {
    sievers: Vec<Siever>,
    /// Whether even numbers can be rows. They are not sieved.
    keeps_even: bool,
}

impl WindowSieve {
    /// About the most memory that a sieve and a segment take.
    pub const MOST_BYTES: u64 = 16 * SEGMENT as u64;

    pub fn new(definition: &DirectTest, width: u64) -> Self {
        let primes = OddPrimes::new(0..(width / WIDTH_PER_PRIME).min(SEGMENT as u64));
        let sievers =
            primes.map(|p| Siever { prime: p as u32, modulus: definition.modulus(p).map(|m| m as u32) });
        // Every odd k is 1 modulo 2.
        let sievers = sievers.filter(|siever| siever.modulus != Some(2)).collect();
        Self { sievers, keeps_even: definition.has_even_rows() }
    }

    /// The numbers that are left of a range no wider than a [`SEGMENT`].
    pub fn survivors(&self, numbers: Range<u128>) -> Vec<u128> {
        let first = numbers.start | 1;
        let mut is_left = vec![true; numbers.end.saturating_sub(first).div_ceil(2) as usize];
        for siever in &self.sievers {
            siever.strike(first, &mut is_left);
        }
        let odd = (first..).step_by(2).zip(is_left).filter(|&(_, is_left)| is_left).map(|(n, _)| n);
        let even = (numbers.start.next_multiple_of(2)..numbers.end).step_by(2);
        if self.keeps_even { odd.chain(even).collect() } else { odd.collect() }
    }
}

impl Siever {
    /// `is_left` stands for the odd numbers from `first` on.
    fn strike(&self, first: u128, is_left: &mut [bool]) {
        let p = u128::from(self.prime);
        let k = first.div_ceil(p) | 1;
        let Some(multiples) = is_left.get_mut(((k * p - first) / 2) as usize..) else { return };
        let multiples = multiples.iter_mut().step_by(self.prime as usize);
        let Some(modulus) = self.modulus else { return multiples.for_each(|is_left| *is_left = false) };
        // k goes up in steps of 2, and this counts the steps since it was last 1 modulo the modulus.
        let mut phase = ((k - 1) % u128::from(modulus)) as u32 / 2;
        for is_left in multiples {
            *is_left &= phase == 0;
            phase = if phase + 1 == modulus / 2 { 0 } else { phase + 1 };
        }
    }
}
