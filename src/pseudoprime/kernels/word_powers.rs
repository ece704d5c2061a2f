//! Asks whether a^e ≡ 1 (mod c) for odd moduli of one word, which are too wide for the lanes of doubles.
//! The two kernels here use Montgomery's (1985) products, and the multiplier sets their speed.

use std::hint::select_unpredictable as select;

use super::raise::Raise;
use crate::arith::{Montgomery, Progression};
use crate::simd::{MAX_WORD_MODULUS, Simd, WORDS};

/// The most tests that are taken at once.
pub const BATCH: usize = WORDS;

/// Chains of whole words that keep the multiplier busy.
const CHAINS: usize = 4;

/// The bits of a limb. Two limbs hold twice a modulus below 2^59, and the product of two limbs fits a word.
const LIMB: u32 = 31;
const LIMB_MODULI: std::ops::Range<u64> = 1 << 32..1 << (2 * LIMB - 3);

/// Moduli and their exponents, which are below 2^126.
pub struct Tests {
    pub length: usize,
    pub moduli: [u64; BATCH],
    /// Their low words, and their high words.
    exponents: [[u64; BATCH]; 2],
}

impl Tests {
    pub fn new() -> Self {
        Self { length: 0, moduli: [0; BATCH], exponents: [[0; BATCH]; 2] }
    }

    /// For terms of one word.
    #[inline(always)]
    pub fn append(&mut self, terms: Progression, positions: &[u32], raise: Raise) {
        let (Self { length, moduli, exponents: [low, high] }, step) = (self, terms.step as u64);
        let entries = moduli[*length..].iter_mut().zip(&mut low[*length..]).zip(&mut high[*length..]);
        for (((c, low), high), &j) in entries.zip(positions) {
            *c = (terms.start as u64).wrapping_add(step.wrapping_mul(j.into()));
            let exponent = raise.exponent((*c).into());
            (*low, *high) = (exponent as u64, (exponent >> 64) as u64);
        }
        *length += positions.len();
    }

    fn exponent(&self, index: usize) -> u128 {
        u128::from(self.exponents[1][index]) << 64 | u128::from(self.exponents[0][index])
    }

    /// A bit for each test that passes.
    pub fn run(&self, base: u64, simd: Simd) -> u64 {
        let (least, most) = simd.enter(
            #[inline(always)]
            || self.moduli.iter().fold((u64::MAX, 0), |(least, most), &c| (least.min(c), most.max(c))),
        );
        if base == 2 && self.length == BATCH && LIMB_MODULI.contains(&least) && LIMB_MODULI.contains(&most) {
            let in_words =
                (most <= MAX_WORD_MODULUS).then(|| simd.powers_of_two_are_one(&self.moduli, &self.exponents));
            return in_words.flatten().unwrap_or_else(|| {
                simd.enter(
                    #[inline(always)]
                    || of_two_in_limbs(self),
                )
            });
        }
        (0..self.length)
            .step_by(CHAINS)
            .map(|at| {
                simd.enter(
                    #[inline(always)]
                    || in_chains(base, self, at),
                ) << at
            })
            .sum()
    }
}

#[inline(always)]
fn bits(passed: impl Iterator<Item = bool>) -> u64 {
    passed.enumerate().map(|(index, passes)| u64::from(passes) << (index % 64)).fold(0, |all, bit| all | bit)
}

#[inline(always)]
fn in_chains(base: u64, tests: &Tests, first: usize) -> u64 {
    let indices: [_; CHAINS] = std::array::from_fn(|i| (first + i).min(tests.length - 1));
    let padded = indices.map(|index| (tests.moduli[index], tests.exponent(index)));
    let moduli = padded.map(|(c, _)| Montgomery::new(c));
    let length = padded.iter().fold(1, |union, (_, exponent)| union | exponent).ilog2() + 1;
    let mut powers = moduli.map(|modulus| modulus.one);
    let bases = moduli.map(|modulus| if base == 2 { 0 } else { modulus.form(base) });
    for (shift, length) in [(64, length.saturating_sub(64)), (0, length.min(64))] {
        let words = padded.map(|(_, exponent)| (exponent >> shift) as u64);
        for bit in (0..length).rev().map(|position| 1 << position) {
            for (i, modulus) in moduli.iter().enumerate() {
                let (square, is_set) = (modulus.mul(powers[i], powers[i]), words[i] & bit != 0);
                powers[i] = match base {
                    2 => modulus.add(square, select(is_set, square, 0)),
                    _ => modulus.mul(square, select(is_set, bases[i], modulus.one)),
                };
            }
        }
    }
    bits((0..CHAINS.min(tests.length - first)).map(|i| powers[i] == moduli[i].one))
}

/// The product of the low halves of two words, which vector units have an instruction for.
#[inline(always)]
fn mul(a: u64, b: u64) -> u64 {
    u64::from(a as u32) * u64::from(b as u32)
}

/// For the base 2 and [`LIMB_MODULI`], in loops that the compiler turns into vector instructions.
///
/// A residue x stands for x/2^62. So 2^s stands for 2^(s − 62) with no division, and each step squares it and
/// may double it. The steps are chosen to reach 2^(−e − 62), whose residue is 1 exactly when 2^e ≡ 1.
#[inline(always)]
fn of_two_in_limbs(tests: &Tests) -> u64 {
    const MASK: u64 = (1 << LIMB) - 1;
    const PLACES: u64 = 2 * LIMB as u64;
    // The words of e + 61, whose complement is −e − 62.
    let (moduli, mut words, mut union) = (&tests.moduli, [[0; BATCH]; 2], [0; 2]);
    let [low, high] = &mut words;
    for (i, (low, high)) in low.iter_mut().zip(high).enumerate() {
        *low = tests.exponents[0][i].wrapping_add(PLACES - 1);
        *high = tests.exponents[1][i].wrapping_add(u64::from(*low < PLACES - 1));
        union = [union[0] | *low, union[1] | *high];
    }
    // The leading five bits cost no step. They leave s from 30 to 61.
    let steps = (u128::from(union[1]) << 64 | u128::from(union[0])).ilog2() - 4;
    let (mut residues, mut inverses, mut is_reduced) = ([0; BATCH], [0; BATCH], true);
    for i in 0..BATCH {
        let leading = match steps {
            ..64 => words[0][i] >> steps | words[1][i] << (64 - steps),
            _ => words[1][i] >> (steps % 64),
        };
        residues[i] = (1u64 << (PLACES - 1)).wrapping_shr(leading as u32);
        is_reduced &= residues[i] < moduli[i];
        // −1/c modulo 2^32. 3c xor 2 is right to five bits, and each Newton step doubles that.
        let newton = |x: u64| mul(x, 2u64.wrapping_sub(mul(moduli[i], x)));
        inverses[i] = newton(newton(newton(mul(moduli[i], 3) ^ 2))).wrapping_neg();
    }
    if !is_reduced {
        residues.iter_mut().zip(moduli).for_each(|(x, c)| *x %= c);
    }
    let (mut middles, mut highs) = ([0; BATCH], [0; BATCH]);
    for step in (0..steps).rev() {
        // Invariant: x < 2c, which keeps the sums under 2^64. Two loops have shorter chains than one.
        let (words, position) = (&words[step as usize / 64], step % 64);
        for i in 0..BATCH {
            let (x0, x1, bit) = (residues[i] & MASK, residues[i] >> LIMB, !words[i] >> position & 1);
            let (low, y0) = (mul(x0, x0 << bit), x0 << bit);
            let m = mul(low, inverses[i]) & MASK;
            let carry = low.wrapping_add(mul(m, moduli[i] & MASK)) >> LIMB;
            middles[i] = carry.wrapping_add(mul(x1, y0) << 1).wrapping_add(mul(m, moduli[i] >> LIMB));
            highs[i] = mul(x1, x1 << bit);
        }
        for i in 0..BATCH {
            let m = mul(middles[i], inverses[i]) & MASK;
            let carry = middles[i].wrapping_add(mul(m, moduli[i] & MASK)) >> LIMB;
            residues[i] = carry.wrapping_add(highs[i]).wrapping_add(mul(m, moduli[i] >> LIMB));
        }
    }
    bits((0..BATCH).map(|i| (residues[i] == 1) | (residues[i] == moduli[i].wrapping_add(1))))
}
