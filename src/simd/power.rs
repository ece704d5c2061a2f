//! Modular powers in lanes. The multiplier sets the speed: four multiplications for each bit.

use super::lanes::each;
use super::{Lanes, Mask, Modulus, Register};

/// A doubled loose residue is below 7m/4, so its square has a quotient below 2^50 if m is below this.
pub const MAX_POWER_MODULUS: f64 = (1u64 << 48) as f64;

const WORD_BITS: u32 = 45;
const WORD: f64 = (1u64 << WORD_BITS) as f64;

/// Adding 2^52 to an integer puts its bits at the low end of the representation.
const BIAS: f64 = (1u64 << 52) as f64;

/// The leading bits that need no reduction: 2^31 is the largest power that they give.
const FREE_BITS: u32 = 5;

/// An integer below 2^90 in each lane: high·2^45 + low.
#[derive(Clone, Copy)]
pub struct Exponent<R> {
    high: Lanes<R>,
    low: Lanes<R>,
}

impl<R: Register> Exponent<R> {
    /// a·b, for a, b < 2^50 with a product below 2^90.
    #[inline(always)]
    pub fn product(a: Lanes<R>, b: Lanes<R>) -> Self {
        let high = (a * b).nearest_product(1.0 / WORD);
        let low = a.product_difference(b, high, WORD);
        let borrow = low.less(0.0);
        Self { high: high.add_where(borrow, -1.0), low: low.add_where(borrow, WORD) }
    }

    /// self·c, for c < 2^50 and a product below 2^90.
    #[inline(always)]
    pub fn times(self, c: Lanes<R>) -> Self {
        let Self { high: carry, low } = Self::product(self.low, c);
        Self { high: self.high.mul_add(c, carry), low }
    }
}

/// A loose residue of base^e, for a base below 2^50, exponents below 2^`bits` and moduli below [`MAX_POWER_MODULUS`].
#[inline(always)]
pub fn power<R: Register>(base: u64, e: Exponent<R>, bits: u32, m: &Modulus<R>) -> Lanes<R> {
    let (words, mut x) = ([e.low + BIAS, e.high + BIAS], Lanes::splat(1.0));
    let reduced_bits = if base == 2 { bits.saturating_sub(FREE_BITS) } else { bits };
    for position in (reduced_bits..bits).rev() {
        x = x * x;
        x = x.add_where(is_set(&words, position), x);
    }
    x = m.reduce(x);
    for position in (0..reduced_bits).rev() {
        x = m.mul(x, x);
        let bit = is_set(&words, position);
        x = if base == 2 { bit.select(x * 2.0, x) } else { m.mul(x, bit.select(base as f64, 1.0)) };
    }
    m.reduce(x)
}

#[inline(always)]
fn is_set<R: Register>(words: &[Lanes<R>; 2], position: u32) -> Mask<R> {
    let (word, bit) =
        if position < WORD_BITS { (&words[0], position) } else { (&words[1], position - WORD_BITS) };
    Mask(each!(i => word.0[i].bit(bit)))
}
