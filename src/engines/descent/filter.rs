//! A quick test of whether a child can have a cofactor: M·(c₀ + j·L) ≡ 1 modulo p's modulus, for a small j.
//!
//! Exact for halves of M and L below 2^50, and p below 2^31.

use super::node::{Nodes, ROUND_UP};
use super::quotients::Slot;
use super::rule::DescentRule;
use super::steps::{CHUNK, PrimeSteps};
use crate::simd::{EXACT, Fractions, Lanes, MAX_LANES, Mask, Register, Terms, unswitched};

/// Testing more values of j than this costs more than solving for j.
const MOST_J: u32 = 300;

/// While L·j² is below 2 to this power, under 1% of children pass in error if c₀ and L are not reduced.
const UNREDUCED_BITS: u32 = 39;

pub struct ChildFilter<R: Register> {
    terms: [Terms<R>; CHUNK],
}

impl<R: Register> ChildFilter<R> {
    pub fn new() -> Self {
        Self { terms: [Terms::default(); CHUNK] }
    }

    /// Lists the steps and lanes that are kept, and returns the number of steps. Every child with a cofactor is among them.
    #[inline(always)]
    pub fn apply<'a, T: DescentRule<'a>, const SPREAD: bool>(
        &mut self,
        &Nodes { x, y, lambda, top, .. }: &Nodes<Lanes<R>>,
        steps: PrimeSteps<'_, SPREAD>,
        slots: &[Slot<R>],
        survivors: &mut [(usize, Mask<R>); CHUNK],
    ) -> usize {
        // A loose c₀ can be as low as −7L/8, so the last j of the child p is below most_cofactors/p + 1.
        let most_cofactors = ((top / lambda).largest() * ROUND_UP).min(EXACT) as u64 + 1;
        let last_j = |p: u32| (most_cofactors + u64::from(p - p / 8)) / u64::from(p);
        // The steps in which it may be above j, or above p/4, come first.
        let least_tested = 2.0 * (most_cofactors as f64).sqrt();
        let beyond =
            |j: u32| steps.starting_below::<R>((most_cofactors / u64::from(j)).max(least_tested as u64) + 1);

        let bits = (lambda.largest() as u64).ilog2() + 1;
        let untested = beyond(MOST_J);
        let unreduced_j = (1 << (UNREDUCED_BITS.saturating_sub(bits) / 2)).min(MOST_J);
        let reduced = if bits > Fractions::MAX_BITS { slots.len() } else { beyond(unreduced_j) };
        for (step, survivor) in survivors[..untested].iter_mut().enumerate() {
            *survivor = (step, Mask::first(MAX_LANES));
        }
        let m = x * y;
        let mut count = untested;
        let is_m_exact = m.largest() < EXACT;
        for (range, is_reduced) in [(untested..reduced, true), (reduced..slots.len(), false)] {
            if range.is_empty() {
                continue;
            }
            let bits = if is_reduced { steps.largest::<R>(range.end - 1).ilog2() + 1 } else { bits };
            let fractions = Fractions::new(bits, last_j(steps.least::<R>(range.start)) as u32);
            unswitched!(is_reduced, is_m_exact => for step in range.clone() {
                // A lane whose modulus is 0 gets nonsense.
                let Slot { p, c } = slots[step];
                let terms = &mut self.terms[step];
                let modulus = steps.moduli::<R, T>(step, p);
                let m = if is_m_exact { modulus.reduce(m) } else { modulus.mul(modulus.reduce(x), y) };
                let progression = if is_reduced { [modulus.reduce(c), modulus.reduce(lambda)] } else { [c, lambda] };
                *terms = fractions.terms(m, progression, &modulus);
            });
            // Survivors are only noted here, since a branch on them would be mispredicted.
            for step in range {
                let passed = fractions.may_invert(&self.terms[step], last_j(steps.least::<R>(step)) as u32);
                survivors[count] = (step, passed);
                count += usize::from(passed.any());
            }
        }
        count
    }
}
