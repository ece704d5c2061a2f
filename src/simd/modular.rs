//! Modular arithmetic with a different modulus in each lane, exact for integers below [`EXACT`].
//!
//! A quotient is estimated with a reciprocal. Below 2^50 its three roundings move it by less than
//! 3/8, so the nearest integer leaves a *loose* residue: one in (−7m/8, 7m/8).

use super::lanes::each;
use super::{Lanes, Mask, Register};

/// Moduli, operands and quotients must stay below this.
pub const EXACT: f64 = (1u64 << 50) as f64;

/// A product below this is exact in one double, and so is the nearest multiple of the modulus.
pub const SHORT: f64 = (1u64 << 52) as f64;

#[derive(Clone, Copy)]
pub struct Modulus<R> {
    pub value: Lanes<R>,
    pub reciprocal: Lanes<R>,
}

impl<R: Register> Modulus<R> {
    /// For 1 ≤ m < 2^50.
    #[inline(always)]
    pub fn new(m: Lanes<R>) -> Self {
        Self { value: m, reciprocal: Lanes::splat(1.0) / m }
    }

    #[inline(always)]
    pub fn splat(m: f64) -> Self {
        Self { value: Lanes::splat(m), reciprocal: Lanes::splat(1.0 / m) }
    }

    /// A loose residue of x, for |x| below both 2^50·m and [`SHORT`].
    #[inline(always)]
    pub fn reduce(&self, x: Lanes<R>) -> Lanes<R> {
        x.sub_product(x.nearest_product(self.reciprocal), self.value)
    }

    /// A loose residue of a·b, for |a·b| < 2^50·m.
    #[inline(always)]
    pub fn mul(&self, a: Lanes<R>, b: Lanes<R>) -> Lanes<R> {
        a.product_difference(b, (a * b).nearest_product(self.reciprocal), self.value)
    }

    /// Like [`Self::mul`], but a third quicker where the caller knows that |a·b| is below [`SHORT`].
    #[inline(always)]
    pub fn mul_as(&self, is_short: bool, a: Lanes<R>, b: Lanes<R>) -> Lanes<R> {
        if is_short { self.reduce(a * b) } else { self.mul(a, b) }
    }

    /// The residue in [0, m) of a loose one.
    #[inline(always)]
    pub fn least(&self, loose: Lanes<R>) -> Lanes<R> {
        loose.add_where(loose.less(0.0), self.value)
    }

    /// Whether m divides x, for |x| < 2^50.
    #[inline(always)]
    pub fn divides(&self, x: Lanes<R>) -> Mask<R> {
        self.reduce(x).equals(0.0)
    }

    /// A filter that keeps every lane where m divides e + j·d for some 0 ≤ j ≤ `last` < 2^16, and few others.
    /// It needs |e|, |d| ≤ 2m.
    ///
    /// The fractions (e + j·d)/m are tracked modulo 1 in 32-bit words, two values of j to a lane. Each
    /// word starts less than one unit from the truth, and each round adds less than one unit of error.
    #[inline(always)]
    pub fn may_divide_progression(&self, e: Lanes<R>, d: Lanes<R>, last: u32) -> Mask<R> {
        /// Adding 1.5·2^20 leaves a double's fraction in its low word.
        const FIXED_POINT: f64 = (3 << 19) as f64;
        const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

        let rounds = last / 2;
        let tolerance_bits = (rounds + 1).ilog2() + 1;
        let origin = FIXED_POINT + f64::from(1 << tolerance_bits) * UNIT;
        let (even, odd) = (e.mul_add(self.reciprocal, origin), (e + d).mul_add(self.reciprocal, origin));
        let double = (d + d).mul_add(self.reciprocal, FIXED_POINT);

        let step = each!(i => double.0[i].low_words(double.0[i]));
        let mut words = each!(i => even.0[i].low_words(odd.0[i]));
        let mut least = words;
        for _ in 0..rounds {
            words = each!(i => R::add_words(words[i], step[i]));
            least = each!(i => R::min_words(least[i], words[i]));
        }
        Mask(each!(i => R::any_word_below(least[i], tolerance_bits + 1)))
    }
}
