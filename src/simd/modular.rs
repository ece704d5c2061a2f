//! Modular arithmetic with a different modulus in each lane, exact for integers below [`EXACT`].
//!
//! A quotient is estimated with a reciprocal. Below 2^50 its three roundings move it by less than
//! 3/8, so the nearest integer leaves a *loose* residue: one in (−7m/8, 7m/8).
//!
//! These are single steps, and check nothing. Each kernel checks the sizes of what it passes to them.

use ethnum::U256;

use super::{Lanes, Mask, Register};

/// Moduli, operands and quotients must stay below this.
pub const EXACT: f64 = (1u64 << 50) as f64;

/// A product below this is exact in one double, and so is the nearest multiple of the modulus.
pub const SHORT: f64 = (1u64 << 52) as f64;

const LIMB_BITS: u32 = 48;

/// A number of any size, in pieces that doubles hold.
pub struct Limbs {
    /// The lowest comes first.
    limbs: [f64; 6],
    highest: usize,
}

impl Limbs {
    #[inline(always)]
    pub fn new(mut x: U256) -> Self {
        let mut limbs = [0.0; 6];
        let mut highest = 0;
        loop {
            limbs[highest] = (x.as_u64() % (1 << LIMB_BITS)) as i64 as f64;
            let (high, low) = x.into_words();
            x = U256::from_words(high >> LIMB_BITS, low >> LIMB_BITS | high << (128 - LIMB_BITS));
            if x == 0 {
                return Self { limbs, highest };
            }
            highest += 1;
        }
    }
}

#[derive(Clone, Copy)]
pub struct Modulus<R> {
    pub value: Lanes<R>,
    pub reciprocal: Lanes<R>,
}

impl<R: Register> Modulus<R> {
    /// Takes a modulus with 1 ≤ m < 2^50 for each lane.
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

    /// A loose residue of one number of any size, for every lane's modulus.
    #[inline(always)]
    pub fn reduce_wide(&self, x: &Limbs) -> Lanes<R> {
        let mut residue = self.reduce(Lanes::splat(x.limbs[x.highest]));
        for &limb in x.limbs[..x.highest].iter().rev() {
            let radix = (1u64 << LIMB_BITS) as f64;
            let quotient = residue.mul_add(radix, limb).nearest_product(self.reciprocal);
            residue = residue.product_difference(radix, quotient, self.value) + limb;
        }
        residue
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
}
