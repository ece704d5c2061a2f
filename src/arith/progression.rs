//! Arithmetic progressions, which hold the candidates of nearly every search.

use super::{gcd, inverse, mul_mod};

/// start, start + step, ... up to and including `last`. It may be empty. A start or a step beyond that may saturate.
#[derive(Clone, Copy, Debug)]
pub struct Progression {
    pub start: u128,
    pub step: u128,
    pub last: u128,
}

impl Progression {
    pub fn len(&self) -> u128 {
        self.last.checked_sub(self.start).map_or(0, |width| width / self.step + 1)
    }

    pub fn terms(self) -> impl Iterator<Item = u128> {
        std::iter::successors(Some(self.start), move |x| x.checked_add(self.step))
            .take_while(move |&x| x <= self.last)
    }

    pub fn contains(&self, x: u128) -> bool {
        (self.start..=self.last).contains(&x) && (x - self.start).is_multiple_of(self.step)
    }

    /// The terms in a residue class, unless the step rules that class out.
    pub fn in_class(self, residue: u128, modulus: u128) -> Option<Self> {
        let g = gcd(self.step, modulus);
        let gap = (residue + modulus - self.start % modulus) % modulus;
        let period = gap.is_multiple_of(g).then_some(modulus / g)?;
        let skipped = mul_mod(gap / g, inverse(self.step / g, period)?, period);
        let start = self.start.saturating_add(skipped.saturating_mul(self.step));
        Some(Self { start, step: self.step.saturating_mul(period), last: self.last })
    }

    /// The terms up to a limit, and those above it.
    pub fn split_after(self, limit: u128) -> (Self, Self) {
        (Self { last: self.last.min(limit), ..self }, self.within(limit + 1, self.last))
    }

    /// The terms from `least` to `most`.
    pub fn within(self, least: u128, most: u128) -> Self {
        let skipped = if least > self.start { (least - self.start).div_ceil(self.step) } else { 0 };
        let start = self.start.saturating_add(skipped.saturating_mul(self.step));
        Self { start, step: self.step, last: self.last.min(most) }
    }
}
