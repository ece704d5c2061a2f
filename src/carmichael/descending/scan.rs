//! Scanning in lanes: a test for each cofactor c = S·r of n = M·c. Exact for c below 2^48.
//!
//! Where the limit is small, trial division gives S, and r − 1 must divide M·S − 1. Elsewhere the test
//! is 2^n ≡ 2 (mod c), whose modulus fits a double when n does not. Multiplications set the speed of both.

use std::sync::LazyLock;

use crate::arith::OddPrimes;
use crate::carmichael::Large;
use crate::carmichael::completion::record_lane;
use crate::search::Sink;
use crate::simd::{self, Exponent, Lanes, MAX_LANES, Mask, Modulus, Register, Stack, TrialPrime, vectorized};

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
pub type Cofactors = Stack<6, { 3 * MAX_LANES }>;

#[inline(always)]
pub fn class(limit: u32) -> usize {
    (((limit | 4).ilog2() - 2) as usize).min(FERMAT_CLASS)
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
pub fn by_trial<R: Register>(class: usize, cofactors: &mut Cofactors, large: &Large, sink: &mut Sink) -> u64 {
    let (filled, [preproduct, q, lambda, mut c, top, limit]) = cofactors.pop::<R>();
    let (primes, m, top) = (&TRIAL_PRIMES[class][..], preproduct * q, filled.select(top, 0.0));
    assert!(top.largest() <= MAX_COFACTOR);
    let (mut active, mut tests, half) = (filled, 0, filled.count() / 2);
    loop {
        tests += active.count();
        // This asks whether (c − S)/S divides M·S − 1. A small r may be among the primes, so c = S passes.
        let s = simd::smooth_part(c, primes);
        let passed = active & simd::may_divide((c - s).max(1.0 / simd::EXACT), m.mul_add(s, -1.0) * s);
        if passed.any() {
            let may_exceed_q = (s * q).less(c) | q.less(f64::from(class_end(class)));
            settle_lanes(passed & may_exceed_q, [preproduct, q, c, limit], large, sink);
        }
        c = c + lambda;
        active = c.at_most(top);
        if active.count() <= half {
            cofactors.push(active, [preproduct, q, lambda, c, top, limit]);
            return tests;
        }
    }
}

/// Tests the next cofactor of a vector of nodes, and returns the number of tests.
#[inline(always)]
pub fn by_fermat_test<R: Register>(cofactors: &mut Cofactors, large: &Large, sink: &mut Sink) -> u64 {
    let (filled, [preproduct, q, lambda, c, top, limit]) = cofactors.pop::<R>();
    assert!(c.largest() <= MAX_COFACTOR);
    // An n that the margin lets past B may lose its leading bit. It does not belong to the table anyway.
    let (n, modulus) = (Exponent::product(preproduct, q).times(c), Modulus::new(c));
    let power = vectorized!(R, simd::power(2, n, large.bound.ilog2() + 1, &modulus));
    let passed = filled & modulus.least(power).equals(2.0);
    if passed.any() {
        settle_lanes(passed, [preproduct, q, c, limit], large, sink);
    }
    let next = c + lambda;
    cofactors.push(filled & next.at_most(top), [preproduct, q, lambda, next, top, limit]);
    filled.count()
}

#[inline(always)]
fn settle_lanes<R: Register>(
    passed: Mask<R>,
    [preproduct, q, c, limit]: [Lanes<R>; 4],
    large: &Large,
    sink: &mut Sink,
) {
    for lane in passed.lanes() {
        let [preproduct, q, c, limit] = [preproduct.lane(lane), q.lane(lane), c.lane(lane), limit.lane(lane)];
        settle::<R>(preproduct as u64, q as u64, c as u64, limit as u64, large, sink);
    }
}

/// Records P·q·c if c is S·r with no prime of S above the limit, and Korselt's criterion holds for c's primes.
#[inline(never)]
fn settle<R: Register>(preproduct: u64, q: u64, c: u64, limit: u64, large: &Large, sink: &mut Sink) {
    let minus_one = u128::from(preproduct) * u128::from(q) * u128::from(c) - 1;
    let (mut r, mut untried) = (c, large.primes.within(0..limit + 1));
    let mut small = Vec::new();
    while let Some(index) = vectorized!(R, simd::first_divisor::<R>(r, untried, (r / q).min(r.isqrt()))) {
        let p = u64::from(untried[index]);
        if !minus_one.is_multiple_of((p - 1).into()) {
            return;
        }
        small.push(p);
        (r, untried) = (r / p, &untried[index + 1..]);
    }
    if r > q
        && minus_one.is_multiple_of((r - 1).into())
        && large.admits(u128::from(preproduct) * u128::from(c / r), q, r.into())
    {
        record_lane::<R>(large, preproduct, small.into_iter().chain([q, r]), sink);
    }
}
