//! Asks whether a^e ≡ 1 (mod c) for odd moduli below 2^48, in the lanes of doubles. Multiplications set its speed.

use super::exponent::ExponentRule;
use crate::arith::Progression;
use crate::simd::{self, Exponent, Kernel, Lanes, MAX_LANES, POWERS, Power, Register, SamePower, vectorized};

/// Tests that wait for the lanes: a whole number of batches of powers.
pub const QUEUE: usize = 4 * POWERS * MAX_LANES;

/// Tests with one exponent need no queue if they come in multiples of this.
pub const FULL_BATCH: usize = POWERS * MAX_LANES;

/// Each exponent is x·y − 1.
pub struct PowerQueue {
    pub base: u64,
    pub length: usize,
    pub moduli: [f64; QUEUE],
    x: [f64; QUEUE],
    y: [f64; QUEUE],
}

/// Passes on each position whose term passes, of a multiple of [`FULL_BATCH`] positions.
pub struct FullBatches<'a> {
    pub power: SamePower,
    pub terms: Progression,
    pub positions: &'a [u32],
    pub pass: &'a mut dyn FnMut(u32),
}

impl Kernel for FullBatches<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let [start, step] = [self.terms.start, self.terms.step.min(self.terms.last)].map(|x| x as i64 as f64);
        vectorized!(R, {
            for batch in self.positions.chunks_exact(POWERS * Lanes::<R>::COUNT) {
                let mut moduli = [Lanes::<R>::splat(0.0); POWERS];
                for (m, positions) in moduli.iter_mut().zip(batch.chunks_exact(Lanes::<R>::COUNT)) {
                    *m = Lanes::load_integers(positions, 0).mul_add(step, start);
                }
                for (passed, positions) in
                    self.power.test(moduli).iter().zip(batch.chunks_exact(Lanes::<R>::COUNT))
                {
                    if passed.any() {
                        passed.lanes().for_each(|lane| (self.pass)(positions[lane]));
                    }
                }
            }
        });
    }
}

/// Passes on the place of each test of a queue that passes, and perhaps places beyond its end.
pub struct QueueKernel<'a> {
    pub queue: &'a PowerQueue,
    pub pass: &'a mut dyn FnMut(usize),
}

impl Kernel for QueueKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        for start in (0..self.queue.length).step_by(POWERS * Lanes::<R>::COUNT) {
            vectorized!(R, self.queue.test::<R>(start, self.pass));
        }
    }
}

impl PowerQueue {
    pub fn new(base: u64) -> Box<Self> {
        Box::new(Self { base, length: 0, moduli: [1.0; QUEUE], x: [1.0; QUEUE], y: [1.0; QUEUE] })
    }

    #[inline(always)]
    pub fn append(&mut self, terms: Progression, positions: &[u32], exponent_rule: ExponentRule) {
        let float = |x: u128| x as i64 as f64;
        let start = float(terms.start);
        let step = float(terms.step.min(terms.last));
        let new = self.length..;
        let entries = self.moduli[new.clone()].iter_mut().zip(&mut self.x[new.clone()]).zip(&mut self.y[new]);
        for (((c, x), y), &j) in entries.zip(positions) {
            *c = start + step * f64::from(j as i32);
            (*x, *y) = match exponent_rule {
                ExponentRule::Fixed(exponent) => (float(exponent) + 1.0, 1.0),
                ExponentRule::ProductLessOne(m) => (float(m), *c),
                ExponentRule::Quotient(a) => ((*c - 1.0) / float(a.into()) + 1.0, 1.0),
            };
        }
        self.length += positions.len();
    }

    #[inline(always)]
    fn test<R: Register>(&self, start: usize, pass: &mut dyn FnMut(usize)) {
        let mut powers = [Power::<R>::default(); POWERS];
        let starts = (start..).step_by(Lanes::<R>::COUNT);
        let mut largest = Lanes::splat(1.0);
        for (power, at) in powers.iter_mut().zip(starts.clone()) {
            let (x, y) = (Lanes::load(&self.x[at..]), Lanes::load(&self.y[at..]));
            *power = Power::new(Exponent::product(x, y).less_one(), Lanes::load(&self.moduli[at..]));
            largest = largest.max(x * y);
        }
        let residues = simd::powers(self.base, &powers, simd::bit_length(largest));
        for (residue, at) in residues.iter().zip(starts) {
            residue.equals(1.0).lanes().for_each(|lane| pass(at + lane));
        }
    }
}
