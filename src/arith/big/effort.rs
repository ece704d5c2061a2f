//! A limit on work that may not end in any useful time.

use rug::Integer;

/// The work that is still allowed, in steps of rho on a number of up to four words.
pub struct Effort(pub u64);

impl Effort {
    pub const UNLIMITED: Self = Self(u64::MAX);
    /// Rough seconds for a step.
    pub const STEP_SECONDS: f64 = 1e-7;

    pub fn of_seconds(seconds: f64) -> Self {
        Self((seconds / Self::STEP_SECONDS) as u64)
    }

    /// Pays for `steps` multiplications modulo n, if it can.
    pub fn spend(&mut self, steps: u64, n: &Integer) -> bool {
        let words = u64::from(n.significant_bits().div_ceil(256));
        self.0 = self.0.saturating_sub(steps.saturating_mul(words * words));
        self.0 > 0
    }
}
