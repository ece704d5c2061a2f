//! Scanning in lanes: a test for each cofactor c = S·r of n = M·c. Exact for c below 2^48.
//!
//! Where the limit is small, trial division gives S, and r − 1 must divide M·S − 1. Elsewhere the test
//! is 2^n ≡ 2 (mod c), whose modulus fits a double when n does not. Multiplications set the speed of both.

use std::sync::LazyLock;

use crate::arith::OddPrimes;
use crate::carmichael::Large;
use crate::carmichael::completion::factor_halves;
use crate::search::Sink;
use crate::simd::{
    self, Exponent, Lanes, MAX_LANES, Mask, POWERS, Power, Register, Stack, TrialPrime, vectorized,
};

/// Nodes are scanned with others of their class. Class i has limits below 2^(i + 3), but the last has any.
pub const CLASSES: usize = 8;
pub const FERMAT_CLASS: usize = CLASSES - 1;

const MAX_COFACTOR: f64 = simd::MAX_POWER_MODULUS.min(simd::MAX_TRIAL_DIVIDEND) - 1.0;

/// The most cofactors that are cheaper to scan than to expand: for each class of trial division, and
/// for Fermat tests as a constant and a share of the limit. They minimise the time of sampled units at
/// 10^21, and halving or doubling any one changes that by under 5%.
const TRIAL_COFACTORS: [f64; FERMAT_CLASS] = [120.0, 120.0, 100.0, 40.0, 25.0, 18.0, 15.0];
const FERMAT_COFACTORS: (f64, f64) = (8.0, 0.01);

static TRIAL_PRIMES: LazyLock<[Vec<TrialPrime>; FERMAT_CLASS]> = LazyLock::new(|| {
    std::array::from_fn(|class| {
        OddPrimes::new(0..class_end(class).into()).map(|p| TrialPrime::new(p as u32)).collect()
    })
});

/// Nodes being scanned, each with its next cofactor in the place of R.
pub type Cofactors = Stack<6, { (POWERS + 2) * MAX_LANES }>;

#[inline(always)]
pub fn class(limit: u32) -> usize {
    (((limit | 4).ilog2() - 2) as usize).min(FERMAT_CLASS)
}

/// The vectors of nodes that one scan of a class takes.
#[inline(always)]
pub fn vectors(class: usize) -> usize {
    if class == FERMAT_CLASS { POWERS } else { 1 }
}

fn class_end(class: usize) -> u32 {
    8 << class
}

/// Nodes of a class are scanned if their top is at most this, and expanded otherwise.
#[inline(always)]
pub fn most_top<R: Register>(class: usize, lambda: Lanes<R>, limit: Lanes<R>) -> Lanes<R> {
    let cofactors = match TRIAL_COFACTORS.get(class) {
        Some(&cofactors) => Lanes::splat(cofactors),
        None => limit.mul_add(FERMAT_COFACTORS.1, FERMAT_COFACTORS.0),
    };
    (lambda * cofactors).min(MAX_COFACTOR)
}

/// Tests the cofactors of a vector of nodes until half have no more, and returns the number of tests.
#[inline(always)]
pub fn by_trial<R: Register>(
    class: usize,
    cofactors: &mut Cofactors,
    least_q: u64,
    large: &Large,
    sink: &mut Sink,
) -> u64 {
    let (filled, [x, y, lambda, mut c, top, limit]) = cofactors.pop::<R>();
    let (primes, m, top) = (&TRIAL_PRIMES[class][..], x * y, filled.select(top, 0.0));
    assert!(top.largest() <= MAX_COFACTOR);
    let (mut active, mut tests, half) = (filled, 0, filled.count() / 2);
    loop {
        tests += active.count();
        // This asks whether (c − S)/S divides M·S − 1. A small r may be among the primes, so c = S passes.
        let s = simd::smooth_part(c, primes);
        let passed = active & simd::may_divide((c - s).max(1.0 / simd::EXACT), m.mul_add(s, -1.0) * s);
        if passed.any() {
            let may_exceed_q =
                (s * if least_q < u64::from(class_end(class)) { 0.0 } else { least_q as f64 }).less(c);
            settle_lanes(passed & may_exceed_q, [x, y, c, limit], least_q, large, sink);
        }
        c = c + lambda;
        active = c.at_most(top);
        if active.count() <= half {
            cofactors.push(active, [x, y, lambda, c, top, limit]);
            return tests;
        }
    }
}

/// Tests the next cofactor of [`POWERS`] vectors of nodes, and returns the number of tests.
#[inline(always)]
pub fn by_fermat_test<R: Register>(
    cofactors: &mut Cofactors,
    least_q: u64,
    large: &Large,
    sink: &mut Sink,
) -> u64 {
    let mut nodes = [cofactors.pop::<R>(); POWERS];
    for vector in &mut nodes[1..] {
        *vector = cofactors.pop();
    }
    let mut powers = [Power::default(); POWERS];
    for (power, &(_, [x, y, _, c, _, _])) in powers.iter_mut().zip(&nodes) {
        *power = Power::new(Exponent::product(x, y).times(c), c);
    }
    // An n that the margin lets past B may lose its leading bit. It does not belong to the table anyway.
    let residues = vectorized!(R, simd::powers(2, &powers, large.bound.ilog2() + 1));
    let mut tests = 0;
    for (residue, &(filled, [x, y, lambda, c, top, limit])) in residues.iter().zip(&nodes) {
        let passed = filled & residue.equals(2.0);
        if passed.any() {
            settle_lanes(passed, [x, y, c, limit], least_q, large, sink);
        }
        let next = c + lambda;
        cofactors.push(filled & next.at_most(top), [x, y, lambda, next, top, limit]);
        tests += filled.count();
    }
    tests
}

#[inline(always)]
fn settle_lanes<R: Register>(
    passed: Mask<R>,
    [x, y, c, limit]: [Lanes<R>; 4],
    least_q: u64,
    large: &Large,
    sink: &mut Sink,
) {
    for lane in passed.lanes() {
        let halves = [x.lane(lane) as u64, y.lane(lane) as u64];
        settle::<R>(halves, c.lane(lane) as u64, limit.lane(lane) as u64, least_q, large, sink);
    }
}

/// Records M·c if c is S·r with no prime of S above the limit, and Korselt's criterion holds for c's primes.
#[inline(never)]
fn settle<R: Register>(halves: [u64; 2], c: u64, limit: u64, least_q: u64, large: &Large, sink: &mut Sink) {
    let m = u128::from(halves[0]) * u128::from(halves[1]);
    let minus_one = m * u128::from(c) - 1;
    let (mut r, mut untried) = (c, large.primes.within(0..limit + 1));
    let mut small = Vec::new();
    while let Some(index) = vectorized!(R, simd::first_divisor::<R>(r, untried, (r / least_q).min(r.isqrt())))
    {
        let p = u64::from(untried[index]);
        if !minus_one.is_multiple_of((p - 1).into()) {
            return;
        }
        small.push(u128::from(p));
        (r, untried) = (r / p, &untried[index + 1..]);
    }
    if r > least_q && minus_one.is_multiple_of((r - 1).into()) {
        large.offer(
            m * u128::from(c / r),
            r.into(),
            || [factor_halves::<R>(halves, large), small].concat(),
            sink,
        );
    }
}
