//! Asks whether 2^e ≡ 1 (mod c) for odd moduli from 2^32 to 2^58, in loops that the compiler turns into vector
//! instructions. Products of 32-bit words set the speed: eight for each bit of e.
//!
//! A residue x has two limbs of 31 bits, and stands for x/2^62. So 2^s stands for 2^(s − 62) with no division, and
//! each step squares it and may double it. The steps are chosen to reach 2^(−e − 62), whose residue is 1 exactly
//! when 2^e ≡ 1.
//!
//! A step divides by 2^31 twice: by folding the lowest limb in with the factor 2^−31 mod c, and then as Montgomery (1985)
//! does. Each adds less than c. So x < 4c stays true, since 2·(4c)²/2^62 + 2c ≤ 4c, and no sum reaches 2^64.

use std::ops::Range;

use crate::simd::WORDS;

pub const MODULI: Range<u64> = 1 << 32..1 << 58;

const LIMB: u32 = 31;
const MASK: u64 = (1 << LIMB) - 1;
const PLACES: u64 = 2 * LIMB as u64;

/// A value for each test, on whole lines of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct LimbColumn([u64; WORDS]);

const ZEROS: LimbColumn = LimbColumn([0; WORDS]);

/// What a step needs of each modulus c.
struct Moduli {
    limbs: [LimbColumn; 2],
    /// The value of −1/c modulo 2^31.
    inverse: LimbColumn,
    /// The limbs of 2^−31 modulo c.
    fold: [LimbColumn; 2],
}

/// The bits that some exponent has, and those that all have.
struct Spread {
    in_any: u128,
    in_all: u128,
}

impl Spread {
    /// The leading bits take no step, as far as their value is at most 61.
    fn steps(&self) -> u32 {
        let steps = self.in_any.ilog2() - 5;
        steps + u32::from(self.in_any >> steps >= u128::from(PLACES))
    }
}

/// The product of the low halves of two words, which vector units have an instruction for.
#[inline(always)]
fn mul(a: u64, b: u64) -> u64 {
    u64::from(a as u32) * u64::from(b as u32)
}

#[inline(always)]
fn bits(holds: impl Fn(usize) -> bool) -> u64 {
    let mut bits = 0;
    for i in 0..WORDS {
        bits |= u64::from(holds(i)) << i;
    }
    bits
}

/// A bit for each test that passes, and one for each that is not answered since its modulus is out of range.
/// The exponents are given by their low and high words, and are below 2^126.
#[inline(always)]
pub fn of_two_are_one(moduli: &[u64; WORDS], exponents: &[[u64; WORDS]; 2]) -> (u64, u64) {
    let out_of_range = bits(|i| !MODULI.contains(&moduli[i]));
    if out_of_range == u64::MAX {
        return (0, out_of_range);
    }
    let (words, spread) = shifted_exponents(exponents);
    let steps = spread.steps();
    let mut residues = first_residues(moduli, &words, steps);
    let prepared = Moduli::new(moduli);
    let mut sums = [ZEROS; 2];
    for step in (0..steps).rev() {
        // Two loops have shorter chains than one. Most bits are the same in all exponents, which saves shifts.
        let words = &words[step as usize / 64];
        let position = step % 64;
        match (spread.in_any >> step & 1, spread.in_all >> step & 1) {
            (0, _) => prepared.square(&residues, |_| 1, &mut sums),
            (_, 1) => prepared.square(&residues, |_| 0, &mut sums),
            _ => prepared.square(&residues, |i| !words.0[i] >> position & 1, &mut sums),
        }
        prepared.reduce(&sums, &mut residues);
    }
    let is_one = |i: usize| {
        let reduced = |x: u64, multiple: u64| if x >= multiple { x - multiple } else { x };
        reduced(reduced(residues.0[i], moduli[i] << 1), moduli[i]) == 1
    };
    (bits(is_one) & !out_of_range, out_of_range)
}

/// The words of e + 61, whose complement is −e − 62.
#[inline(always)]
fn shifted_exponents([lows, highs]: &[[u64; WORDS]; 2]) -> ([LimbColumn; 2], Spread) {
    let mut words = [ZEROS; 2];
    let (mut in_any, mut in_all) = ([0; 2], [u64::MAX; 2]);
    for i in 0..WORDS {
        let low = lows[i].wrapping_add(PLACES - 1);
        let high = highs[i].wrapping_add((lows[i] & !low) >> 63);
        (words[0].0[i], words[1].0[i]) = (low, high);
        in_any = [in_any[0] | low, in_any[1] | high];
        in_all = [in_all[0] & low, in_all[1] & high];
    }
    let joined = |[low, high]: [u64; 2]| u128::from(high) << 64 | u128::from(low);
    (words, Spread { in_any: joined(in_any), in_all: joined(in_all) })
}

/// 2^s for the s from 0 to 61 that the leading bits give.
#[inline(always)]
fn first_residues(moduli: &[u64; WORDS], [lows, highs]: &[LimbColumn; 2], steps: u32) -> LimbColumn {
    let mut residues = ZEROS;
    for i in 0..WORDS {
        let leading = match steps {
            0 => lows.0[i],
            1..64 => lows.0[i] >> (steps % 64) | highs.0[i].wrapping_shl(64 - steps),
            _ => highs.0[i] >> (steps % 64),
        };
        residues.0[i] = (1u64 << (PLACES - 1)) >> (leading % 64);
    }
    if bits(|i| residues.0[i] >> 2 >= moduli[i]) != 0 {
        residues.0.iter_mut().zip(moduli).for_each(|(x, c)| *x %= c);
    }
    residues
}

impl Moduli {
    #[inline(always)]
    fn new(moduli: &[u64; WORDS]) -> Self {
        // 3c xor 2 is right to five bits, and each Newton step doubles that.
        let mut inverses = [0u32; WORDS];
        for (inverse, &c) in inverses.iter_mut().zip(moduli) {
            let c = c as u32;
            let newton = |x: u32| x.wrapping_mul(2u32.wrapping_sub(c.wrapping_mul(x)));
            *inverse = newton(newton(newton(c.wrapping_mul(3) ^ 2))).wrapping_neg();
        }
        let mut new = Self { limbs: [ZEROS; 2], inverse: ZEROS, fold: [ZEROS; 2] };
        for (i, (&c, &inverse)) in moduli.iter().zip(&inverses).enumerate() {
            let (low, high) = (c & MASK, c >> LIMB);
            let inverse = u64::from(inverse) & MASK;
            let fold = (mul(inverse, low).wrapping_add(1) >> LIMB).wrapping_add(mul(inverse, high));
            (new.limbs[0].0[i], new.limbs[1].0[i]) = (low, high);
            (new.fold[0].0[i], new.fold[1].0[i]) = (fold & MASK, fold >> LIMB);
            new.inverse.0[i] = inverse;
        }
        new
    }

    /// Makes low + high·2^31 congruent to x²/2^31, and doubles it where `doubling` is 1.
    #[inline(always)]
    fn square(
        &self,
        residues: &LimbColumn,
        doubling: impl Fn(usize) -> u64,
        [lows, highs]: &mut [LimbColumn; 2],
    ) {
        for i in 0..WORDS {
            let x0 = residues.0[i] & MASK;
            let x1 = residues.0[i] >> LIMB;
            let (y0, y1) = (x0 << doubling(i), x1 << doubling(i));
            let lowest = mul(x0, y0);
            let cross = (mul(x1, y0) << 1).wrapping_add(lowest >> LIMB);
            lows.0[i] = cross.wrapping_add(mul(lowest & MASK, self.fold[0].0[i]));
            highs.0[i] = mul(x1, y1).wrapping_add(mul(lowest & MASK, self.fold[1].0[i]));
        }
    }

    /// Divides low + high·2^31 by 2^31.
    #[inline(always)]
    fn reduce(&self, [lows, highs]: &[LimbColumn; 2], residues: &mut LimbColumn) {
        for i in 0..WORDS {
            let multiple = mul(lows.0[i], self.inverse.0[i]) & MASK;
            let carry = lows.0[i].wrapping_add(mul(multiple, self.limbs[0].0[i])) >> LIMB;
            residues.0[i] = carry.wrapping_add(highs.0[i]).wrapping_add(mul(multiple, self.limbs[1].0[i]));
        }
    }
}
