//! A limit on work that may not end in any useful time.

use rug::Integer;

use crate::interrupt;

/// The work that is still allowed, in steps of rho on a number of up to four words.
pub struct Effort(pub u64);

impl Effort {
    pub const UNLIMITED: Self = Self(u64::MAX);
    /// Rough seconds for a step.
    pub const STEP_SECONDS: f64 = 1e-7;

    pub fn of_seconds(seconds: f64) -> Self {
        Self((seconds / Self::STEP_SECONDS) as u64)
    }

    /// Pays for `steps` multiplications modulo n, if it can. An interrupt uses up any effort that has a limit.
    pub fn spend(&mut self, steps: u64, n: &Integer) -> bool {
        let words = u64::from(n.significant_bits().div_ceil(256));
        self.0 = self.0.saturating_sub(steps.saturating_mul(words * words));
        if self.0 < Self::UNLIMITED.0 / 2 && interrupt::is_requested() {
            self.0 = 0;
        }
        self.0 > 0
    }
}
