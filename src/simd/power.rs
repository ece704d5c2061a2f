//! Modular powers in lanes: four multiplications for each bit, in a chain that leaves the multiplier
//! idle unless many run side by side.

use super::lanes::each;
use super::{Lanes, Mask, Modulus, Register};

/// A doubled loose residue is below 7m/4, so its square has a quotient below 2^50 if m is below this.
pub const MAX_POWER_MODULUS: f64 = (1u64 << 48) as f64;

/// The vectors that [`powers`] takes at once. On an idle Zen 5 core that halves the time for each.
pub const POWERS: usize = 3;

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

/// An exponent, and a modulus below [`MAX_POWER_MODULUS`].
#[derive(Clone, Copy)]
pub struct Power<R> {
    words: [Lanes<R>; 2],
    modulus: Modulus<R>,
}

impl<R: Register> Default for Power<R> {
    #[inline(always)]
    fn default() -> Self {
        Self { words: [Lanes::splat(BIAS); 2], modulus: Modulus::splat(1.0) }
    }
}

impl<R: Register> Power<R> {
    #[inline(always)]
    pub fn new(exponent: Exponent<R>, modulus: Lanes<R>) -> Self {
        assert!(modulus.at_most(MAX_POWER_MODULUS - 1.0).count() == Lanes::<R>::COUNT as u64);
        Self { words: [exponent.low + BIAS, exponent.high + BIAS], modulus: Modulus::new(modulus) }
    }

    #[inline(always)]
    fn has_bit(&self, position: u32) -> Mask<R> {
        let high = position >= WORD_BITS;
        let (word, bit) = (&self.words[usize::from(high)], position - if high { WORD_BITS } else { 0 });
        Mask(each!(i => word.0[i].bit(bit)))
    }
}

/// The least residues of base^e, for a base below 2^50 and exponents below 2^`bits`.
#[inline(always)]
pub fn powers<R: Register>(base: u64, powers: &[Power<R>; POWERS], bits: u32) -> [Lanes<R>; POWERS] {
    let mut residues = [Lanes::splat(1.0); POWERS];
    let reduced_bits = if base == 2 { bits.saturating_sub(FREE_BITS) } else { bits };
    for (x, power) in residues.iter_mut().zip(powers) {
        for position in (reduced_bits..bits).rev() {
            *x = *x * *x;
            *x = x.add_where(power.has_bit(position), *x);
        }
        *x = power.modulus.reduce(*x);
    }
    for position in (0..reduced_bits).rev() {
        for (x, power) in residues.iter_mut().zip(powers) {
            let (square, bit) = (power.modulus.mul(*x, *x), power.has_bit(position));
            *x = match base {
                2 => bit.select(square * 2.0, square),
                _ => power.modulus.mul(square, bit.select(base as f64, 1.0)),
            };
        }
    }
    for (x, Power { modulus, .. }) in residues.iter_mut().zip(powers) {
        *x = modulus.least(modulus.reduce(*x));
    }
    residues
}
