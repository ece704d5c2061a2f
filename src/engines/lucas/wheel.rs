//! Lists the numbers that get past every case of a rule, by sifting each class modulo a small wheel.

use crate::search::Path;
use crate::simd::Simd;
use std::ops::Range;

use super::cost::WHEEL_FROM;
use super::keys::{WHEEL, WHEEL_SECTION};
use super::plain;
use super::symbol_filter::{Goal, SymbolFilter};
use crate::arith::Progression;
use crate::engines::cutting::Cutter;
use crate::engines::sifting::Sifter;

/// The seconds to test a number, to sift one, and to start on a class.
const TEST_SECONDS: f64 = 3e-6;
const SIFT_SECONDS: f64 = 3e-11;
const CLASS_SECONDS: f64 = 50e-9;

/// The odd numbers from 3 up to a bound, in some classes modulo the wheel.
fn classes(range: Range<u64>, bound: u128) -> impl Iterator<Item = Progression> {
    let end = bound.min(range.end.min(WHEEL).into());
    (u128::from(range.start | 1)..end)
        .step_by(2)
        .map(move |start| Progression { start, step: WHEEL.into(), last: bound - 1 }.within(3, bound))
}

pub struct Wheel {
    pub bound: u128,
    pub simd: Simd,
    /// The discriminants of all cases.
    pub earlier: Vec<i128>,
    pub symbols: SymbolFilter,
}

impl Wheel {
    /// Visits at least the numbers of the rest that lie in some classes.
    pub fn for_each(&self, range: Range<u64>, path: Path, mut visit: impl FnMut(u128)) {
        let goal = Goal { multiplier: 1, wants_primes: false, test_seconds: TEST_SECONDS };
        let mut sifter = Sifter::new(self.simd);
        for class in classes(range, self.bound) {
            match path {
                Path::Fast => self.symbols.sift(class, goal, &mut sifter, |terms, positions| {
                    positions.iter().for_each(|&i| visit(terms.start + terms.step * u128::from(i)));
                }),
                Path::Plain => plain::for_each_unrejected(class, &self.earlier, &mut visit),
            }
        }
    }

    fn seconds(&self) -> f64 {
        let odd = self.bound as f64 / 2.0;
        let turns = (odd / WHEEL_FROM).max(1.0);
        let sifted = (0.2 / turns.sqrt().sqrt()).clamp(self.symbols.share(), 1.0);
        odd * (self.symbols.share() * TEST_SECONDS + sifted * SIFT_SECONDS)
            + odd.min(WHEEL as f64) * CLASS_SECONDS
    }

    pub fn describe(&self, cutter: &mut Cutter<'_>) {
        let seconds = self.seconds();
        cutter.add(&[], WHEEL_SECTION, if cutter.is_heavy(seconds) { 0.0 } else { seconds });
        if cutter.is_heavy(seconds) {
            let classes: Vec<u64> =
                (1..WHEEL).step_by(2).filter(|&class| self.symbols.admits_class(class, WHEEL)).collect();
            classes
                .iter()
                .for_each(|&class| cutter.add(&[WHEEL_SECTION], class, seconds / classes.len() as f64));
        }
    }
}
