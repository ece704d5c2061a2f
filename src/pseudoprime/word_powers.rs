//! Asks whether a^e ≡ 1 (mod c) for odd moduli of one word, which are too wide for the lanes of doubles.
//! Both kernels use Montgomery's (1985) products, and the multiplier sets their speed.

use std::hint::select_unpredictable as select;

use crate::arith::Montgomery;
use crate::simd::Simd;

/// The most tests that are taken at once.
pub const BATCH: usize = 64;

/// Chains of whole words that keep the multiplier busy.
const CHAINS: usize = 4;

/// The bits of a limb. Two limbs hold twice a modulus below 2^59, and the product of two limbs fits a word.
const LIMB: u32 = 31;
const LIMB_MODULI: std::ops::Range<u64> = 1 << 32..1 << (2 * LIMB - 3);

/// A bit for each modulus and exponent that passes. Exponents are below 2^127.
pub fn are_one(base: u64, tests: &[(u64, u128)], simd: Simd) -> u64 {
    assert!(tests.len() <= BATCH);
    if base == 2 && tests.len() > CHAINS && tests.iter().all(|(c, _)| LIMB_MODULI.contains(c)) {
        return simd.enter(
            #[inline(always)]
            || of_two_in_limbs(tests),
        );
    }
    let chunks = (0..).step_by(CHAINS).zip(tests.chunks(CHAINS));
    chunks
        .map(|(at, tests)| {
            simd.enter(
                #[inline(always)]
                || in_chains(base, tests),
            ) << at
        })
        .sum()
}

fn bits(passed: impl Iterator<Item = bool>) -> u64 {
    passed.enumerate().map(|(index, passes)| u64::from(passes) << index).sum()
}

#[inline(always)]
fn in_chains(base: u64, tests: &[(u64, u128)]) -> u64 {
    let padded: [_; CHAINS] = std::array::from_fn(|i| tests[i.min(tests.len() - 1)]);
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
    bits((0..tests.len()).map(|i| powers[i] == moduli[i].one))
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
fn of_two_in_limbs(tests: &[(u64, u128)]) -> u64 {
    const MASK: u64 = (1 << LIMB) - 1;
    let shifted = |exponent: u128| exponent + u128::from(2 * LIMB);
    // The leading five bits cost no step. They leave s from 30 to 61, and 2^s must be reduced.
    let steps = tests.iter().fold(0, |union, &(_, exponent)| union | shifted(exponent)).ilog2() - 4;
    let (mut moduli, mut residues, mut words) = ([1u64; BATCH], [0; BATCH], [[0; BATCH]; 2]);
    for (i, &(c, exponent)) in tests.iter().enumerate() {
        let target = (u128::from(2 * LIMB) << steps) - shifted(exponent);
        (moduli[i], residues[i]) = (c, 1 << (target >> steps));
        if residues[i] >= 2 * c {
            residues[i] %= c;
        }
        (words[0][i], words[1][i]) = (target as u64, (target >> 64) as u64);
    }
    // −1/c modulo 2^32. 3c xor 2 is right to five bits, and each Newton step doubles that.
    let mut inverses = [0; BATCH];
    for (inverse, &c) in inverses.iter_mut().zip(&moduli) {
        let newton = |x: u64| mul(x, 2u64.wrapping_sub(mul(c, x)));
        *inverse = newton(newton(newton(mul(c, 3) ^ 2))).wrapping_neg();
    }
    for step in (0..steps).rev() {
        let (words, position) = (&words[step as usize / 64], step % 64);
        for i in 0..BATCH {
            // Invariant: x < 2c. The sums below stay under 2^64.
            let (x, c, bit) = (residues[i], moduli[i], words[i] >> position & 1);
            let ([x0, x1], [c0, c1]) = ([x & MASK, x >> LIMB], [c & MASK, c >> LIMB]);
            let (y0, y1) = (x0 << bit, x1 << bit);
            let low = mul(x0, y0);
            let m = mul(low, inverses[i]) & MASK;
            let middle = (low.wrapping_add(mul(m, c0)) >> LIMB)
                .wrapping_add(mul(x1, y0) << 1)
                .wrapping_add(mul(m, c1));
            let m = mul(middle, inverses[i]) & MASK;
            residues[i] =
                (middle.wrapping_add(mul(m, c0)) >> LIMB).wrapping_add(mul(x1, y1)).wrapping_add(mul(m, c1));
        }
    }
    bits((0..tests.len()).map(|i| residues[i] == 1 || residues[i] == moduli[i] + 1))
}
