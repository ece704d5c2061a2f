//! Modular powers in lanes: four multiplications for each bit, in a chain that leaves the multiplier
//! idle unless many run side by side.

use super::lanes::{BIAS, each};
use super::{EXACT, Lanes, Mask, Modulus, Register};

/// Below this, a product of two loose residues can still be doubled.
pub const MAX_POWER_MODULUS: f64 = (1u64 << 48) as f64;

/// The vectors that [`powers`] takes at once. On a Zen 3 core a step then takes 1.2 times as long as its multiplications.
pub const POWERS: usize = 6;

/// The vectors of a batch, as a slice whose length the compiler does not know. It would unroll a loop over an array,
/// and then move its vectors between registers and the stack.
#[inline(always)]
pub(super) fn rolled<T>(vectors: &mut [T; POWERS]) -> &mut [T] {
    &mut vectors[..std::hint::black_box(POWERS)]
}

const WORD_BITS: u32 = 48;
const WORD: f64 = (1u64 << WORD_BITS) as f64;

/// An integer below 2^96 in each lane: high·2^48 + low, where low may be negative.
#[derive(Clone, Copy)]
pub struct Exponent<R> {
    high: Lanes<R>,
    low: Lanes<R>,
}

impl<R: Register> Exponent<R> {
    /// Takes an exponent below 2^48 for each lane.
    #[inline(always)]
    pub fn small(e: Lanes<R>) -> Self {
        Self { high: Lanes::splat(0.0), low: e }
    }

    /// A positive exponent less one.
    #[inline(always)]
    pub fn less_one(self) -> Self {
        Self { low: self.low - 1.0, ..self }
    }

    /// a·b, for a, b < 2^50 with a product below 2^96. [`Power::new`] checks the product.
    #[inline(always)]
    pub fn product(a: Lanes<R>, b: Lanes<R>) -> Self {
        let high = (a * b).nearest_product(1.0 / WORD);
        Self { high, low: a.product_difference(b, high, WORD) }
    }

    /// self·c, for c < 2^50 and a product below 2^96.
    #[inline(always)]
    pub fn times(self, c: Lanes<R>) -> Self {
        let Self { high: carry, low } = Self::product(self.low, c);
        Self { high: self.high.mul_add(c, carry), low }
    }
}

/// An upper bound on the length of each integer that the lanes hold, perhaps rounded. One of them must be positive.
#[inline(always)]
pub fn bit_length<R: Register>(x: Lanes<R>) -> u32 {
    // Rounding never lowers a length, and the leading bits of a double are its logarithm.
    (x.largest().to_bits() >> 52) as u32 - 1022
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
        assert!(!exponent.high.above(WORD).any());
        let borrow = exponent.low.less(0.0);
        let words = [
            exponent.low + borrow.select(BIAS + WORD, BIAS),
            exponent.high + borrow.select(BIAS - 1.0, BIAS),
        ];
        Self { words, modulus: Modulus::new(modulus) }
    }

    #[inline(always)]
    pub fn modulus(&self) -> Lanes<R> {
        self.modulus.value
    }

    #[inline(always)]
    pub(super) fn has_bit(&self, position: u32) -> Mask<R> {
        let (word, bit) = self.locate(position);
        Mask(each!(i => word.0[i].bit(bit)))
    }

    #[inline(always)]
    fn locate(&self, position: u32) -> (&Lanes<R>, u32) {
        let high = position >= WORD_BITS;
        (&self.words[usize::from(high)], position - if high { WORD_BITS } else { 0 })
    }
}

impl<R: Register> Power<R> {
    /// A loose residue of V_(e+1) − 2 for an odd e below 2^`bits`, where V is the Lucas sequence with V_0 = 2 and
    /// V_1 = t, a loose residue or a number below 2^20. The ladder holds V_k and V_(k+1), of which `even` is the one that was last squared.
    #[inline(always)]
    pub fn lucas_less_two(&self, t: Lanes<R>, bits: u32) -> Lanes<R> {
        let mut even = Lanes::splat(2.0);
        let mut odd = t;
        let mut last_bit = Mask::first(0);
        for position in (0..bits).rev() {
            let bit = self.has_bit(position);
            let squared = (bit ^ last_bit).select(odd, even);
            (even, odd, last_bit) =
                (self.modulus.mul(squared, squared) - 2.0, self.modulus.mul(even, odd) - t, bit);
        }
        self.modulus.reduce(even - 2.0)
    }
}

/// The least residues of base^e, for exponents below 2^`bits`.
#[inline(always)]
pub fn powers<R: Register>(base: u64, powers: &[Power<R>; POWERS], bits: u32) -> [Lanes<R>; POWERS] {
    let mut largest = Lanes::splat(0.0);
    for power in powers {
        largest = largest.max(power.modulus.value);
    }
    let mut residues = match base as f64 {
        2.0 => of_two(powers, bits, bit_length(largest)),
        small if small * small * largest.largest() <= EXACT => of_small_base(small, powers, bits),
        _ => of_any_base(base, powers, bits),
    };
    for (x, Power { modulus, .. }) in residues.iter_mut().zip(powers) {
        *x = modulus.least(modulus.reduce(*x));
    }
    residues
}

/// The powers of 2, for moduli of up to `modulus_bits`. A window of the exponent with the value k takes one squaring for each bit, the
/// last of them x·(2^k·x), whose quotient is below 2^k·m. So windows are as wide as the moduli allow.
#[inline(always)]
fn of_two<R: Register>(powers: &[Power<R>; POWERS], bits: u32, modulus_bits: u32) -> [Lanes<R>; POWERS] {
    let powers = std::hint::black_box(&powers[..]);
    // Each width divides the length of a word. The leading five bits give a power that needs no squaring.
    let width = (51 - modulus_bits).ilog2().min(4);
    let rest =
        bits.saturating_sub(5).max(if bits > WORD_BITS { WORD_BITS } else { 0 }).next_multiple_of(width);
    let mut residues = [Lanes::splat(1.0); POWERS];
    for (x, power) in residues.iter_mut().zip(powers) {
        let (&word, position) = power.locate(rest);
        *x = power.modulus.reduce(x.times_power_of_two(word, position, bits.saturating_sub(rest)));
    }
    let chains = rolled(&mut residues);
    for (word, bits) in [(1, rest.saturating_sub(WORD_BITS)), (0, rest.min(WORD_BITS))] {
        for window in (0..bits / width).rev() {
            for _ in 1..width {
                for (x, power) in chains.iter_mut().zip(powers) {
                    *x = power.modulus.mul(*x, *x);
                }
            }
            let position = window.wrapping_mul(width);
            for (x, power) in chains.iter_mut().zip(powers) {
                *x = power.modulus.mul(*x, x.times_power_of_two(power.words[word], position, width));
            }
        }
    }
    residues
}

/// For base²·m ≤ 2^50, where a loose residue times the base can be squared without reducing it first.
#[inline(always)]
fn of_small_base<R: Register>(base: f64, powers: &[Power<R>; POWERS], bits: u32) -> [Lanes<R>; POWERS] {
    // The leading bits give a power below 2^50, which needs no reduction.
    let free_bits = (50 / ((base as u64 - 1).ilog2() + 1) + 1).ilog2();
    let mut residues = [Lanes::splat(1.0); POWERS];
    let reduced_bits = bits.saturating_sub(free_bits);
    for (x, power) in residues.iter_mut().zip(powers) {
        for position in (reduced_bits..bits).rev() {
            *x = *x * *x;
            *x = power.has_bit(position).select(*x * base, *x);
        }
        *x = power.modulus.reduce(*x);
    }
    for position in (0..reduced_bits).rev() {
        for (x, power) in residues.iter_mut().zip(powers) {
            let square = power.modulus.mul(*x, *x);
            *x = power.has_bit(position).select(square * base, square);
        }
    }
    residues
}

#[inline(always)]
fn of_any_base<R: Register>(base: u64, powers: &[Power<R>; POWERS], bits: u32) -> [Lanes<R>; POWERS] {
    let (mut residues, mut bases) = ([Lanes::splat(1.0); POWERS], [Lanes::splat(0.0); POWERS]);
    let [high, low, shift] = [base >> 32, base % (1 << 32), 1 << 32].map(|part| part as f64);
    for (a, Power { modulus, .. }) in bases.iter_mut().zip(powers) {
        *a = modulus.reduce(modulus.mul(modulus.reduce(high.into()), shift.into()) + low);
    }
    for position in (0..bits).rev() {
        for ((x, power), &a) in residues.iter_mut().zip(powers).zip(&bases) {
            *x = power.modulus.mul(power.modulus.mul(*x, *x), power.has_bit(position).select(a, 1.0));
        }
    }
    residues
}
