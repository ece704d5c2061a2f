//! Looks for an inverse among the terms of a progression, for half an addition and half a comparison a term.
//!
//! The fractions (a·(c + j·d) − 1)/m are tracked modulo 1 in 32-bit words, two lanes to the place of a double. In
//! units of the last place kept, each starts less than 2 from the truth, and each term adds less than 1.

use super::lanes::each;
use super::{Lanes, Mask, Modulus, Register};

/// The fixed point for progressions of some size and length.
#[derive(Clone, Copy)]
pub struct Fractions {
    most_j: u32,
    /// Adding this leaves a double's fraction at the end of its representation.
    fixed_point: f64,
    /// The sum of `fixed_point` and the tolerance.
    origin: f64,
    /// Moves the fraction to the top of a word.
    shift: u32,
    /// A word below 2 to this power is within the tolerance of 0.
    passing_bits: u32,
}

impl Fractions {
    pub const MAX_BITS: u32 = 34;

    /// Prepares the test for |c|, |d| < 2^`bits` and j ≤ `most_j` < 2^12. A term passes in error with a chance of about
    /// `most_j`·2^(`bits` − 48).
    #[inline(always)]
    pub fn new(bits: u32, most_j: u32) -> Self {
        assert!(bits <= Self::MAX_BITS && most_j < 1 << 12);
        // The fractions are below 2^(bits + 1), so the three roundings on the way to one cost 3/8 of a unit.
        let places = (49 - bits).min(32);
        let tolerance_bits = (most_j + 1).ilog2() + 1;
        let fixed_point = (3i64 << (51 - places)) as f64;
        // The last place of the representation is one unit.
        let origin = f64::from_bits(fixed_point.to_bits() + (1 << tolerance_bits));
        Self { most_j, fixed_point, origin, shift: 32 - places, passing_bits: tolerance_bits + 33 - places }
    }

    /// The fractions (a·(c + j·d) − 1)/m, for |a| ≤ m.
    #[inline(always)]
    pub fn terms<R: Register>(&self, a: Lanes<R>, [c, d]: [Lanes<R>; 2], m: &Modulus<R>) -> Terms<R> {
        let ratio = a * m.reciprocal;
        let origin = Lanes::splat(self.origin) - m.reciprocal;
        let (first, step) = (ratio.mul_add(c, origin).0, ratio.mul_add(d, self.fixed_point).0);
        Terms {
            first: each!(i => first[2 * i].low_words(first[2 * i + 1], self.shift); 0 1),
            step: each!(i => step[2 * i].low_words(step[2 * i + 1], self.shift); 0 1),
        }
    }

    /// A filter that keeps every lane where a·(c + j·d) ≡ 1 (mod m) for some 0 ≤ j ≤ `last`.
    #[inline(always)]
    pub fn may_invert<R: Register>(&self, &Terms { first, step }: &Terms<R>, last: u32) -> Mask<R> {
        assert!(last <= self.most_j);
        let (mut words, mut least) = (first, first);
        for _ in 0..last {
            words = each!(i => R::add_words(words[i], step[i]); 0 1);
            least = each!(i => R::min_words(least[i], words[i]); 0 1);
        }
        let below = each!(i => R::words_below(least[i], self.passing_bits); 0 1);
        Mask(each!(i => below[i / 2][i % 2]))
    }
}

/// A progression of fractions in each lane.
#[derive(Clone, Copy)]
pub struct Terms<R: Register> {
    first: [R::Words; 2],
    step: [R::Words; 2],
}

impl<R: Register> Default for Terms<R> {
    fn default() -> Self {
        Self { first: [R::splat_word(0); 2], step: [R::splat_word(0); 2] }
    }
}
