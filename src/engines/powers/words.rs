//! Asks whether a^e ≡ 1 (mod c) for odd moduli of one word, which are too wide for the lanes of doubles.
//! The base 2 has vector kernels. The rest goes through chains of Montgomery's (1985) products, and the multiplier sets their speed.

use std::hint::select_unpredictable as select;

use super::exponent::ExponentRule;
use super::limbs;
use crate::arith::{Montgomery, Progression};
use crate::simd::{Simd, WORDS};

/// The most tests that are taken at once.
pub const BATCH: usize = WORDS;

/// Chains of whole words that keep the multiplier busy.
const CHAINS: usize = 4;

/// Moduli and their exponents, which are below 2^126.
pub struct Tests {
    pub length: usize,
    pub moduli: [u64; BATCH],
    /// The low words of the exponents, and their high words.
    exponents: [[u64; BATCH]; 2],
}

impl Tests {
    pub fn new() -> Self {
        Self { length: 0, moduli: [0; BATCH], exponents: [[0; BATCH]; 2] }
    }

    /// Adds the tests of some terms, each of which fits one word.
    #[inline(always)]
    pub fn append(&mut self, terms: Progression, positions: &[u32], exponent_rule: ExponentRule) {
        let Self { length, moduli, exponents: [low, high] } = self;
        let step = terms.step as u64;
        let entries = moduli[*length..].iter_mut().zip(&mut low[*length..]).zip(&mut high[*length..]);
        for (((c, low), high), &j) in entries.zip(positions) {
            *c = (terms.start as u64).wrapping_add(step.wrapping_mul(j.into()));
            let exponent = exponent_rule.exponent((*c).into());
            (*low, *high) = (exponent as u64, (exponent >> 64) as u64);
        }
        *length += positions.len();
    }

    fn exponent(&self, index: usize) -> u128 {
        u128::from(self.exponents[1][index]) << 64 | u128::from(self.exponents[0][index])
    }

    /// A bit for each test that passes.
    pub fn run(&self, base: u64, simd: Simd) -> u64 {
        if base != 2 || self.length < BATCH {
            return self.in_chains(base, u64::MAX.unbounded_shr((BATCH - self.length) as u32), simd);
        }
        if let Some(passed) = simd.powers_of_two_are_one(&self.moduli, &self.exponents) {
            return passed;
        }
        let (passed, out_of_range) = simd.enter(
            #[inline(always)]
            || limbs::of_two_are_one(&self.moduli, &self.exponents),
        );
        passed | self.in_chains(base, out_of_range, simd)
    }

    /// Runs the tests whose bits are set in `chosen`, in integers, and gives a bit for each that passes.
    fn in_chains(&self, base: u64, mut chosen: u64, simd: Simd) -> u64 {
        let mut passed = 0;
        while chosen != 0 {
            // The last test is repeated to fill the chains.
            let mut indices = [chosen.ilog2() as usize; CHAINS];
            for index in indices.iter_mut().take(chosen.count_ones() as usize) {
                *index = chosen.trailing_zeros() as usize;
                chosen &= chosen - 1;
            }
            let tests = indices.map(|index| (self.moduli[index], self.exponent(index)));
            let verdicts = simd.enter(
                #[inline(always)]
                || are_one(base, tests),
            );
            for (index, passes) in indices.into_iter().zip(verdicts) {
                passed |= u64::from(passes) << index;
            }
        }
        passed
    }
}

/// Whether the power of the base is 1, for each pair of a modulus and an exponent.
#[inline(always)]
fn are_one(base: u64, tests: [(u64, u128); CHAINS]) -> [bool; CHAINS] {
    let moduli = tests.map(|(c, _)| Montgomery::new(c));
    let length = tests.iter().fold(1, |union, (_, exponent)| union | exponent).ilog2() + 1;
    let mut powers = moduli.map(|modulus| modulus.one);
    let bases = moduli.map(|modulus| if base == 2 { 0 } else { modulus.form(base) });
    for (shift, length) in [(64, length.saturating_sub(64)), (0, length.min(64))] {
        let words = tests.map(|(_, exponent)| (exponent >> shift) as u64);
        for bit in (0..length).rev().map(|position| 1 << position) {
            for (i, modulus) in moduli.iter().enumerate() {
                let square = modulus.mul(powers[i], powers[i]);
                let is_set = words[i] & bit != 0;
                powers[i] = match base {
                    2 => modulus.add(square, select(is_set, square, 0)),
                    _ => modulus.mul(square, select(is_set, bases[i], modulus.one)),
                };
            }
        }
    }
    std::array::from_fn(|i| powers[i] == moduli[i].one)
}
