//! A quick test of whether a child can have a cofactor: M·(c₀ + j·L) ≡ 1 modulo p's modulus, for a small j.
//!
//! Exact for halves of M and L below 2^50, and p below 2^31.

use crate::simd::{EXACT, Fractions, Lanes, Mask, Modulus, Register};

/// Testing more values of j than this costs more than solving for j.
const MOST_J: u32 = 255;

/// While L·j² is below 2 to this power, under 1% of children pass in error if c₀ and L are not reduced.
const UNREDUCED_BITS: u32 = 39;

/// The test for the children of a vector of parents.
pub struct Filter<R> {
    halves: [Lanes<R>; 2],
    /// M, if it is exact in every lane.
    m: Option<Lanes<R>>,
    lambda: Lanes<R>,
    most_cofactors: f64,
    /// For c₀ and L as they are, which serves while j is below `unreduced_end`.
    unreduced: Fractions,
    unreduced_end: u32,
    /// For their residues.
    reduced: Fractions,
}

impl<R: Register> Filter<R> {
    /// No parent may have more cofactors than `most_cofactors`.
    #[inline(always)]
    pub fn new([x, y]: [Lanes<R>; 2], lambda: Lanes<R>, most_cofactors: f64, largest_p: u32) -> Self {
        let (m, bits) = (x * y, (lambda.largest() as u64).ilog2() + 1);
        let unreduced_end =
            if bits > Fractions::MAX_BITS { 0 } else { (1 << ((UNREDUCED_BITS - bits) / 2)).min(MOST_J + 1) };
        Self {
            halves: [x, y],
            m: (m.largest() < EXACT).then_some(m),
            lambda,
            most_cofactors,
            unreduced: Fractions::new(bits.min(Fractions::MAX_BITS), unreduced_end.saturating_sub(1)),
            unreduced_end,
            reduced: Fractions::new(largest_p.ilog2() + 1, MOST_J),
        }
    }

    /// Keeps every child that has a cofactor, given a loose c₀. Unless `SPREAD`, all lanes have the same
    /// modulus. A lane whose modulus is 0 gets nonsense.
    #[inline(always)]
    pub fn test<const SPREAD: bool>(&self, modulus: Lanes<R>, least_p: u32, c: Lanes<R>) -> Mask<R> {
        // A loose c₀ can be as low as −7L/8.
        let last_j = (self.most_cofactors / f64::from(least_p) + 0.875) as u32;
        if last_j > MOST_J.min(least_p / 2 - 1) {
            return modulus.at_least(0.0);
        }
        let modulus = if SPREAD { Modulus::new(modulus) } else { Modulus::splat(modulus.lane(0)) };
        let m = match self.m {
            Some(m) => modulus.reduce(m),
            None => modulus.mul(modulus.reduce(self.halves[0]), self.halves[1]),
        };
        if last_j < self.unreduced_end {
            self.unreduced.may_invert(m, [c, self.lambda], last_j, &modulus)
        } else {
            self.reduced.may_invert(m, [modulus.reduce(c), modulus.reduce(self.lambda)], last_j, &modulus)
        }
    }
}
