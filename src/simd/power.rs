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

/// Loose residues of 2^e, for exponents below 2^`bits` and moduli below [`MAX_POWER_MODULUS`].
///
/// Two vectors go through together because one is too few to hide the latency of a squaring.
#[inline(always)]
pub fn powers_of_two<R: Register>(e: [Exponent<R>; 2], bits: u32, m: &[Modulus<R>; 2]) -> [Lanes<R>; 2] {
    let words = [[e[0].low + BIAS, e[1].low + BIAS], [e[0].high + BIAS, e[1].high + BIAS]];
    let reduced_bits = bits.saturating_sub(FREE_BITS);
    let mut x = [Lanes::splat(1.0); 2];
    for position in (reduced_bits..bits).rev() {
        let word = usize::from(position >= WORD_BITS);
        let bit = position - word as u32 * WORD_BITS;
        x = [double_where(x[0] * x[0], words[word][0], bit), double_where(x[1] * x[1], words[word][1], bit)];
    }
    x = [m[0].reduce(x[0]), m[1].reduce(x[1])];
    for (word, count) in
        [(words[1], reduced_bits.saturating_sub(WORD_BITS)), (words[0], reduced_bits.min(WORD_BITS))]
    {
        for bit in (0..count).rev() {
            x[0] = double_where(m[0].mul(x[0], x[0]), word[0], bit);
            x[1] = double_where(m[1].mul(x[1], x[1]), word[1], bit);
        }
    }
    [m[0].reduce(x[0]), m[1].reduce(x[1])]
}

/// Like [`powers_of_two`], for any base below 2^50.
#[inline(always)]
pub fn powers<R: Register>(base: u64, e: [Exponent<R>; 2], bits: u32, m: &[Modulus<R>; 2]) -> [Lanes<R>; 2] {
    if base == 2 {
        return powers_of_two(e, bits, m);
    }
    let mut x = [Lanes::splat(1.0); 2];
    for position in (0..bits).rev() {
        for half in 0..2 {
            let word = if position < WORD_BITS { e[half].low } else { e[half].high } + BIAS;
            let factor = Mask(each!(i => word.0[i].bit(position % WORD_BITS))).select(base as f64, 1.0);
            x[half] = m[half].mul(m[half].mul(x[half], x[half]), factor);
        }
    }
    x
}

#[inline(always)]
fn double_where<R: Register>(x: Lanes<R>, word: Lanes<R>, bit: u32) -> Lanes<R> {
    x.add_where(Mask(each!(i => word.0[i].bit(bit))), x)
}
