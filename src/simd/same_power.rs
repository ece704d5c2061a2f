//! The test a^e ≡ 1 for one even exponent and many moduli. Sharing the exponent leaves six operations for each of
//! its bits, where [`super::powers`] has eight and more to set up. Exact for moduli from 9 and bases below 2^50.

use super::lanes::{Lanes, Mask};
use super::modular::{EXACT, Modulus};
use super::power::POWERS;
use super::register::Register;

#[derive(Clone, Copy)]
pub struct SamePower {
    base: f64,
    /// Half the exponent, since the power to that is ±1 modulo a prime.
    half: u64,
    /// The bits of that which take a step, and the power for those above them.
    steps: u32,
    start: f64,
    /// Whether a loose residue times the base can be squared without reducing it first.
    is_light: bool,
}

impl SamePower {
    /// Prepares the test for moduli up to `most`, if that and the base are in range.
    pub fn new(base: u64, exponent: u128, most: u128) -> Option<Self> {
        let half = u64::try_from(exponent / 2).ok().filter(|_| most.max(base.into()) < EXACT as u128)?;
        let most_free = u64::from(50 / (base.ilog2() + u32::from(!base.is_power_of_two())));
        let steps = (0..=64).find(|&steps| half.unbounded_shr(steps) <= most_free)?;
        let is_light = (base as f64).powi(2) * most as f64 <= EXACT;
        Some(Self {
            base: base as f64,
            half,
            steps,
            start: base.pow(half.unbounded_shr(steps) as u32) as f64,
            is_light,
        })
    }

    /// The lanes in which the power to half the exponent is ±1. Those include each prime that passes.
    #[inline(always)]
    pub fn test<R: Register>(&self, moduli: [Lanes<R>; POWERS]) -> [Mask<R>; POWERS] {
        let mut lanes = [(Modulus::splat(1.0), Lanes::splat(0.0)); POWERS];
        for ((modulus, x), m) in lanes.iter_mut().zip(moduli) {
            *modulus = Modulus::new(m);
            *x = modulus.reduce(self.start.into());
        }
        for step in (0..self.steps).rev() {
            for (modulus, x) in &mut lanes {
                *x = modulus.mul(*x, *x);
            }
            if self.half >> step & 1 == 1 {
                for (modulus, x) in &mut lanes {
                    *x = if self.is_light { *x * self.base } else { modulus.mul(*x, self.base.into()) };
                }
            }
        }
        let mut passed = [Mask::first(0); POWERS];
        for (passed, (modulus, x)) in passed.iter_mut().zip(&lanes) {
            *passed = modulus.reduce(*x).abs().equals(1.0);
        }
        passed
    }
}
