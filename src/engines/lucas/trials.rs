//! Tests the survivors c of a node M modulo c alone, in lanes where they fit. What passes is a candidate M·c.
//!
//! With a base the test is Fermat's, on the kernels of the other pseudoprimes. Without one it is the Lucas test.

use super::case::Case;
use crate::arith::lucas::{Pair, less};
use crate::arith::{Progression, inverse};
use crate::engines::powers::{ExponentRule, PowerTests};
use crate::simd::{
    EXACT, Exponent, Kernel, Lanes, MAX_LANES, MAX_POWER_MODULUS, Modulus, Power, Register, SameIndex, Simd,
    bit_length, exact_powers, most_lucas_modulus, vectorized,
};

/// Cofactors wait until there are this many.
const QUEUE: usize = 16 * MAX_LANES;

/// A larger |Q| gets no table of its inverses.
const MOST_TABULATED_Q: i128 = 1 << 11;

pub enum CaseTrials {
    Fermat(Box<PowerTests<u128>>),
    Lucas(LucasTrials),
}

impl CaseTrials {
    pub fn new(case: &Case, simd: Simd) -> Self {
        match case.base {
            Some(base) => Self::Fermat(Box::new(PowerTests::new(base, simd))),
            None => Self::Lucas(LucasTrials::new(case, simd)),
        }
    }

    /// A prime r passes if M·r is a row. `index` is M − (D/M).
    pub fn last_primes(&mut self, m: u128, index: u128, terms: Progression, positions: &[u32]) {
        match self {
            Self::Fermat(tests) => tests.extend(terms, positions, ExponentRule::Fixed(m - 1), m),
            Self::Lucas(trials) => trials.last_primes(m, index, terms, positions),
        }
    }

    /// Any c passes if M·c is a row.
    pub fn cofactors(&mut self, m: u128, terms: Progression, positions: &[u32]) {
        match self {
            Self::Fermat(tests) => tests.extend(terms, positions, ExponentRule::ProductLessOne(m), m),
            Self::Lucas(trials) => trials.cofactors(m, terms, positions),
        }
    }

    pub fn finish(self) -> Vec<u128> {
        match self {
            Self::Fermat(mut tests) => {
                tests.flush();
                tests.passed.iter().map(|(c, m)| c * m).collect()
            }
            Self::Lucas(mut trials) => {
                trials.flush();
                trials.passed
            }
        }
    }
}

pub struct LucasTrials {
    simd: Simd,
    pair: Pair,
    epsilon: i8,
    powers: Vec<[f64; 2]>,
    /// By c modulo |Q|, the k for which (P² − 2Q + k·c)/Q is whole. That is the trace of α/β modulo c.
    corrections: Vec<Option<u16>>,
    /// M, c and k·c of the cofactors that wait.
    queue: [Vec<f64>; 3],
    passed: Vec<u128>,
}

fn terms_at(terms: Progression, positions: &[u32]) -> impl Iterator<Item = u128> {
    positions.iter().map(move |&i| terms.start + terms.step * u128::from(i))
}

impl LucasTrials {
    fn new(&Case { pair, epsilon, .. }: &Case, simd: Simd) -> Self {
        let size = if pair.q.abs().max(pair.p.abs()) <= MOST_TABULATED_Q { pair.q.abs() } else { 0 };
        let correction = |c: i128| {
            Some((-pair.p * pair.p * inverse(c as u128, size as u128)? as i128).rem_euclid(size) as u16)
        };
        Self {
            simd,
            pair,
            epsilon,
            powers: exact_powers(pair.p, pair.q),
            corrections: (0..size).map(correction).collect(),
            queue: Default::default(),
            passed: Vec::new(),
        }
    }

    fn last_primes(&mut self, m: u128, index: u128, terms: Progression, positions: &[u32]) {
        if terms.last <= most_lucas_modulus(self.pair.p, self.pair.q) && index >> 64 == 0 {
            let index = SameIndex::new((index / 2) as u64, self.powers.len());
            self.simd.run(LastPrimeKernel { trials: self, m, index, terms, positions });
        } else {
            self.passed.extend(
                terms_at(terms, positions).filter(|&r| self.pair.may_divide(r, index)).map(|r| m * r),
            );
        }
    }

    fn cofactors(&mut self, m: u128, terms: Progression, positions: &[u32]) {
        // Then k·c is exact.
        let most = (MAX_POWER_MODULUS as u128).min(EXACT as u128 / self.pair.q.unsigned_abs());
        if self.corrections.is_empty() || terms.last >= most || m >= EXACT as u128 {
            let passes = |&c: &u128| self.pair.may_divide(c, less(m * c, self.epsilon));
            return self.passed.extend(terms_at(terms, positions).filter(passes).map(|c| m * c));
        }
        let size = self.corrections.len() as u64;
        let [start, step] = [terms.start, terms.step.min(terms.last)].map(|x| x as u64);
        for c in positions.iter().map(|&i| start + step * u64::from(i)) {
            let Some(k) = self.corrections[(c % size) as usize] else { continue };
            let record = [m as i64, c as i64, c as i64 * i64::from(k)];
            self.queue.iter_mut().zip(record).for_each(|(column, x)| column.push(x as f64));
        }
        if self.queue[0].len() >= QUEUE {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.simd.run(CofactorKernel(self));
        self.queue.iter_mut().for_each(Vec::clear);
    }
}

struct LastPrimeKernel<'a> {
    trials: &'a mut LucasTrials,
    m: u128,
    index: SameIndex,
    terms: Progression,
    positions: &'a [u32],
}

impl Kernel for LastPrimeKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { trials, m, index, terms, positions } = self;
        let [p, q] = [trials.pair.p, trials.pair.q].map(|x| x as i64 as f64);
        let [start, step] = [terms.start, terms.step.min(terms.last)].map(|x| x as i64 as f64);
        let [x, y] = trials.powers[index.start()];
        vectorized!(
            R,
            for chunk in positions.chunks(Lanes::<R>::COUNT) {
                let modulus = Modulus::new(Lanes::<R>::load_integers(chunk, chunk[0]).mul_add(step, start));
                let passed = index.test(&modulus, [p.into(), q.into()], [x.into(), y.into()]);
                if passed.any() {
                    let positions: Vec<u32> =
                        passed.lanes().filter_map(|lane| chunk.get(lane).copied()).collect();
                    trials.passed.extend(terms_at(terms, &positions).map(|r| m * r));
                }
            }
        );
    }
}

struct CofactorKernel<'a>(&'a mut LucasTrials);

impl Kernel for CofactorKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let LucasTrials { pair, epsilon, queue, passed, .. } = self.0;
        let length = queue[0].len();
        queue.iter_mut().for_each(|column| column.extend([3.0; MAX_LANES]));
        let [products, cofactors, corrections] = &*queue;
        let [numerator, q] = [pair.p * pair.p - 2 * pair.q, pair.q].map(|x| x as f64);
        vectorized!(
            R,
            for at in (0..length).step_by(Lanes::<R>::COUNT) {
                let (m, c) = (Lanes::<R>::load(&products[at..]), Lanes::load(&cofactors[at..]));
                // The ladder gives the term after an odd exponent, and n − ε − 1 is n or n − 2.
                let n = Exponent::product(m, c);
                let power = Power::new(if *epsilon == 1 { n.less_one().less_one() } else { n }, c);
                let trace = Modulus::new(c).reduce((Lanes::load(&corrections[at..]) + numerator) / q);
                for lane in power.lucas_less_two(trace, bit_length(m * c)).equals(0.0).lanes() {
                    passed.extend(
                        (at + lane < length)
                            .then(|| products[at + lane] as u128 * cofactors[at + lane] as u128),
                    );
                }
            }
        );
    }
}
