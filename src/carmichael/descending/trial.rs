//! Scanning by trial division, for nodes with small limits. It gives the S of a cofactor c = S·r, and r − ε
//! must divide M·S − 1. Multiplications set its speed. Exact for c below 2^48.

use std::sync::LazyLock;

use crate::arith::OddPrimes;
use crate::carmichael::completion::factor_halves;
use crate::carmichael::large::Large;
use crate::descent::{Cofactors, MAX_COFACTOR, Nodes, put_back};
use crate::search::Sink;
use crate::simd::{self, Register, TrialPrime, vectorized};

/// The classes of nodes that are scanned in this way.
pub const CLASSES: usize = 7;

static TRIAL_PRIMES: LazyLock<[Vec<TrialPrime>; CLASSES]> = LazyLock::new(|| {
    std::array::from_fn(|class| {
        OddPrimes::new(0..class_end(class).into()).map(|p| TrialPrime::new(p as u32)).collect()
    })
});

pub fn primes(class: usize) -> &'static [TrialPrime] {
    &TRIAL_PRIMES[class]
}

pub fn class_end(class: usize) -> u32 {
    8 << class
}

/// Tests the cofactors of a vector of nodes until half have no more, and returns the number of tests.
#[inline(always)]
pub fn scan<R: Register>(
    class: usize,
    cofactors: &mut Cofactors,
    least_q: u64,
    large: &Large,
    sink: &mut Sink,
) -> u64 {
    let (filled, columns) = cofactors.pop::<R>();
    let nodes = Nodes::from_columns(columns);
    let Nodes { x, y, lambda, cofactor: mut c, top, limit, .. } = nodes;
    let (primes, m, top) = (primes(class), x * y, filled.select(top, 0.0));
    assert!(top.largest() <= MAX_COFACTOR);
    let (mut active, mut tests, half) = (filled, 0, filled.count() / 2);
    loop {
        tests += active.count();
        // This asks whether (c − εS)/S divides M·S − 1. A small r may be among the primes, so c = S passes.
        let s = simd::smooth_part(c, primes);
        let passed = active
            & (simd::may_divide(c.sub_product(s, f64::from(large.sign)), m.mul_add(s, -1.0) * s)
                | c.equals(s));
        if passed.any() {
            let may_exceed_q =
                (s * if least_q < u64::from(class_end(class)) { 0.0 } else { least_q as f64 }).less(c);
            for lane in (passed & may_exceed_q).lanes() {
                let halves = [x.lane(lane) as u64, y.lane(lane) as u64];
                settle::<R>(halves, c.lane(lane) as u64, limit.lane(lane) as u64, least_q, large, sink);
            }
        }
        c = c + lambda;
        active = c.at_most(top);
        if active.count() <= half {
            put_back(cofactors, active, Nodes { cofactor: c, top, ..nodes });
            return tests;
        }
    }
}

/// Records M·c if c is S·r with no prime of S above the limit, and Korselt's criterion holds for c's primes.
#[inline(never)]
pub fn settle<R: Register>(
    halves: [u64; 2],
    c: u64,
    limit: u64,
    least_q: u64,
    large: &Large,
    sink: &mut Sink,
) {
    let m = u128::from(halves[0]) * u128::from(halves[1]);
    let n = m * u128::from(c);
    let passes = |p: u64| (n - large.sign).is_multiple_of((p - large.sign).into());
    let (mut r, mut untried) = (c, large.primes.within(0..limit + 1));
    let mut small = Vec::new();
    while let Some(index) = vectorized!(R, simd::first_divisor::<R>(r, untried, (r / least_q).min(r.isqrt())))
    {
        let p = u64::from(untried[index]);
        if !passes(p) {
            return;
        }
        small.push(u128::from(p));
        (r, untried) = (r / p, &untried[index + 1..]);
    }
    if r > least_q && passes(r) {
        large.offer(
            m * u128::from(c / r),
            r.into(),
            || [factor_halves::<R>(halves, large), small].concat(),
            sink,
        );
    }
}
