//! Sifts a block of 512 values of b against each a. Nearly all the time of an enumeration is spent here.
//!
//! For each sieve prime and each residue of a, a *mask* has a bit for each b of the block. The bit is set if the N of the
//! pair is a nonzero square modulo that prime. So one AND tests 512 pairs. The speed is limited by the loads of
//! the masks, which lie in the first two levels of the cache.

use crate::arith::set_bits;
use std::ops::Range;

use super::residues::{Residues, SIEVE_PRIMES, SievePrimes, square_flags};

const LANES: usize = 8;
pub const BLOCK: usize = 64 * LANES;

/// Every a meets this many primes, which leave a fifth of the masks not empty. With 12 or 13 it was no faster.
const FIRST_PRIMES: usize = 11;

/// The masks of one prime start this many after those of the last. That spreads them over the sets of the cache.
const STRIDE: usize = 200;

type PairMask = [u64; LANES];

#[inline(always)]
fn is_empty(mask: PairMask) -> bool {
    mask.iter().fold(0, |union, word| union | word) == 0
}

/// The *pattern* of a residue of b has a bit for each residue of a with which N is a nonzero square.
pub struct SquarePatterns {
    /// They are listed by sieve prime, by word of the pattern, and by residue of b.
    words: [Vec<[u64; 256]>; SIEVE_PRIMES],
}

impl SquarePatterns {
    pub fn new(least: i128, sieve: SievePrimes) -> Self {
        let of_prime = |p: u8| {
            let is_square = square_flags(p.into());
            let least = least.rem_euclid(p.into()) as usize;
            let p = usize::from(p);
            let mut words = vec![[0; 256]; p.div_ceil(64)];
            for of_a in 0..p {
                for of_b in 0..p {
                    words[of_a / 64][of_b] |= u64::from(is_square[(least + of_a + of_b) % p]) << (of_a % 64);
                }
            }
            words
        };
        Self { words: sieve.0.map(of_prime) }
    }
}

/// The masks by sieve prime and by residue of a. The room at the end lets any byte index them without a check.
#[repr(align(64))]
pub struct MaskBlock([PairMask; SIEVE_PRIMES * STRIDE + 256]);

impl MaskBlock {
    pub fn new() -> Box<Self> {
        Box::new(Self([[0; LANES]; _]))
    }

    /// Makes the masks of up to [`BLOCK`] values of b, by transposing their patterns.
    #[inline(always)]
    pub fn load(&mut self, patterns: &SquarePatterns, of_b: &[Residues]) {
        for (prime, (masks, patterns)) in self.0.chunks_mut(STRIDE).zip(&patterns.words).enumerate() {
            for (square, words) in masks.as_chunks_mut::<64>().0.iter_mut().zip(patterns) {
                let square = square.as_flattened_mut();
                for (bit, residues) in square.iter_mut().zip(of_b) {
                    *bit = words[usize::from(residues[prime])];
                }
                square[of_b.len()..].fill(0);
                transpose(square);
            }
        }
    }

    /// Appends the places of a and b of each pair whose N is a nonzero square modulo every sieve prime.
    ///
    /// The values of a go through two stages, 64 at a time, and a word has a bit for each whose mask is not yet empty.
    /// So no branch and no address of a store depends on a mask.
    #[inline(always)]
    pub fn sift(&self, of_a: &[Residues], pairs: &mut Vec<[usize; 2]>) {
        let mut masks = [[0; LANES]; 64];
        for (number, group) in of_a.chunks(64).enumerate() {
            let mut alive = 0;
            for (mask, residues) in masks.iter_mut().zip(group).rev() {
                *mask = self.narrow([u64::MAX; LANES], residues, 0..FIRST_PRIMES);
                alive = alive << 1 | u64::from(!is_empty(*mask));
            }
            let mut survivors = 0;
            for a in set_bits(alive) {
                let mask = self.narrow(masks[a], &group[a], FIRST_PRIMES..SIEVE_PRIMES);
                survivors |= u64::from(!is_empty(mask)) << a;
            }
            for a in set_bits(survivors) {
                let mask = self.narrow(masks[a], &group[a], FIRST_PRIMES..SIEVE_PRIMES);
                for (lane, word) in mask.into_iter().enumerate() {
                    pairs.extend(set_bits(word).map(|bit| [64 * number + a, LANES * bit + lane]));
                }
            }
        }
    }

    #[inline(always)]
    fn narrow(&self, mut mask: PairMask, of_a: &Residues, primes: Range<usize>) -> PairMask {
        for prime in primes {
            let allowed = &self.0[STRIDE * prime + usize::from(of_a[prime])];
            mask = std::array::from_fn(|lane| mask[lane] & allowed[lane]);
        }
        mask
    }
}

/// Transposes the 64 × 64 bits of each lane, by swapping the off-diagonal quarters of ever smaller squares.
#[inline(always)]
fn transpose(square: &mut [u64]) {
    swap_quarters::<32>(square);
    swap_quarters::<16>(square);
    swap_quarters::<8>(square);
    swap_quarters::<4>(square);
    swap_quarters::<2>(square);
    swap_quarters::<1>(square);
}

#[inline(always)]
fn swap_quarters<const HALF: usize>(square: &mut [u64]) {
    // This has the low half of each group of 2·HALF bits.
    let low_halves = u64::MAX / ((1 << HALF) + 1);
    for words in square.chunks_exact_mut(2 * HALF * LANES) {
        let (upper, lower) = words.split_at_mut(HALF * LANES);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let differences = (*upper >> HALF ^ *lower) & low_halves;
            *upper ^= differences << HALF;
            *lower ^= differences;
        }
    }
}
