//! Asks whether a^e ≡ 1 (mod c) for many e and c, and answers in batches.
//!
//! Moduli below 2^48 go to the [lanes](super::lanes), and larger ones to the [kernels for words](super::words) or to GMP.

use super::exponent::ExponentRule;
use super::lanes::{FULL_BATCH, FullBatches, PowerQueue, QUEUE, QueueKernel};
use super::words::{self, BATCH};
use crate::arith::{Progression, big};
use crate::simd::{EXACT, MAX_POWER_MODULUS, SamePower, Simd};

/// Each test carries a label, which comes back with its modulus if it passes.
pub struct PowerTests<T> {
    simd: Simd,
    narrow: Box<PowerQueue>,
    wide: words::Tests,
    /// The labels of the tests in the narrow queue, and in the wide one.
    narrow_labels: Labels<T>,
    wide_labels: Labels<T>,
    pub passed: Vec<(u128, T)>,
    pub count: u64,
}

/// The end of each run of tests in a queue, with the label of that run.
struct Labels<T>(Vec<(usize, T)>);

impl<T: Copy> Labels<T> {
    /// A function that gives the labels of ascending places, and none beyond the end.
    fn reader(&self) -> impl FnMut(usize) -> Option<T> {
        let mut runs = self.0.iter().peekable();
        move |at| {
            while runs.next_if(|&&(end, _)| end <= at).is_some() {}
            runs.peek().map(|&&(_, label)| label)
        }
    }
}

impl<T: Copy> PowerTests<T> {
    pub fn new(base: u64, simd: Simd) -> Self {
        Self {
            simd,
            narrow: PowerQueue::new(base),
            narrow_labels: Labels(Vec::new()),
            wide: words::Tests::new(),
            wide_labels: Labels(Vec::new()),
            passed: Vec::new(),
            count: 0,
        }
    }

    /// Queues the test of an odd c > 1.
    pub fn push(&mut self, c: u128, exponent_rule: ExponentRule, label: T) {
        self.extend(Progression { start: c, step: 0, last: c }, &[0], exponent_rule, label);
    }

    /// Queues the tests of the terms at some positions of a progression. The terms are odd and above 1, and the positions
    /// are below 2^31.
    #[inline(always)]
    pub fn extend(
        &mut self,
        terms: Progression,
        mut positions: &[u32],
        exponent_rule: ExponentRule,
        label: T,
    ) {
        self.count += positions.len() as u64;
        if let ExponentRule::Fixed(exponent) = exponent_rule
            && positions.len() >= FULL_BATCH
            && terms.start > 8
            && let Some(power) = SamePower::new(self.narrow.base, exponent, terms.last)
        {
            let whole;
            (whole, positions) = positions.split_at(positions.len() - positions.len() % FULL_BATCH);
            let pass = &mut |j: u32| self.passed.push((terms.start + terms.step * u128::from(j), label));
            self.simd.run(FullBatches { power, terms, positions: whole, pass });
        }
        let is_exact = !matches!(exponent_rule, ExponentRule::Fixed(x) | ExponentRule::ProductLessOne(x) if x >= EXACT as u128 - 1);
        let is_narrow = terms.last < MAX_POWER_MODULUS as u128 && is_exact;
        if terms.last >> 64 != 0 {
            let moduli = positions.iter().map(|&j| terms.start + terms.step * u128::from(j));
            return moduli.for_each(|c| self.push_large(c, exponent_rule, label));
        }
        while !positions.is_empty() {
            let room = if is_narrow { QUEUE - self.narrow.length } else { BATCH - self.wide.length };
            let taken;
            (taken, positions) = positions.split_at(positions.len().min(room));
            if is_narrow {
                self.narrow.append(terms, taken, exponent_rule);
                self.narrow_labels.0.push((self.narrow.length, label));
            } else {
                self.wide.append(terms, taken, exponent_rule);
                self.wide_labels.0.push((self.wide.length, label));
            }
            match taken.len() == room {
                true if is_narrow => self.test_narrow(),
                true => self.test_wide(),
                false => {}
            }
        }
    }

    /// Answers every test that waits.
    pub fn flush(&mut self) {
        self.test_narrow();
        self.test_wide();
    }

    #[inline(never)]
    fn push_large(&mut self, c: u128, exponent_rule: ExponentRule, label: T) {
        if c >> 64 == 0 {
            self.count -= 1;
            self.push(c, exponent_rule, label);
        } else if big::power_is_one(self.narrow.base, exponent_rule.exponent(c), c) {
            self.passed.push((c, label));
        }
    }

    fn test_narrow(&mut self) {
        let queue = &*self.narrow;
        let mut label = self.narrow_labels.reader();
        // Entries beyond the end are left from earlier.
        let mut pass = move |at: usize| label(at).map(|label| (u128::from(queue.moduli[at] as u64), label));
        self.simd.run(QueueKernel { queue, pass: &mut |at| self.passed.extend(pass(at)) });
        drop(pass);
        self.narrow.length = 0;
        self.narrow_labels.0.clear();
    }

    fn test_wide(&mut self) {
        let mut passed = self.wide.run(self.narrow.base, self.simd);
        let mut label = self.wide_labels.reader();
        while passed != 0 {
            let at = passed.trailing_zeros() as usize;
            self.passed.extend(label(at).map(|label| (self.wide.moduli[at].into(), label)));
            passed &= passed - 1;
        }
        drop(label);
        self.wide.length = 0;
        self.wide_labels.0.clear();
    }
}

#[cfg(test)]
mod tests {
    use rug::Integer;

    use super::*;
    use crate::arith;
    use crate::simd::MAX_WORD_MODULUS;
    use crate::testing::{any_size, rng};

    #[test]
    fn moduli_of_every_width_agree_with_big_integers() {
        let rng = &mut rng();
        let bases = [2, 3, 10, any_size(rng, 1 << 40) + 1, u64::MAX];
        for (simd, base) in Simd::available().flat_map(|simd| bases.map(|base| (simd, base))) {
            let (mut tests, mut expected) = (PowerTests::new(base, simd), Vec::new());
            for label in 0..2400 {
                let edge = [
                    1 << 48,
                    MAX_WORD_MODULUS.into(),
                    1 << 58,
                    1 << 63,
                    1 << 64,
                    rng.u128(..1 << 70) >> rng.u32(..70),
                ][label / 400];
                let c = Integer::from(edge.saturating_sub(rng.u128(..[200, 1 << 20][label / 200 % 2])) + 2)
                    .next_prime();
                let (word, multiple) = (c.to_u128_wrapping(), rng.u128(..1 << 24) >> rng.u32(..25));
                let exponent_rule = match rng.u8(..3) {
                    0 => ExponentRule::Fixed((word - 1) / rng.u128(1..4) / 2 * 2 * multiple),
                    1 => ExponentRule::ProductLessOne(if word >> 47 == 0 { word } else { 2 * multiple + 1 }),
                    _ => ExponentRule::Quotient(arith::gcd(word / 2, 30) as u64),
                };
                tests.push(word, exponent_rule, label);
                if big::pow_mod(&base.into(), &exponent_rule.exponent(word).into(), &c) == 1 {
                    expected.push((word, label));
                }
            }
            tests.flush();
            tests.passed.sort_unstable_by_key(|&(_, label)| label);
            assert_eq!(tests.passed, expected);
        }
    }
}
