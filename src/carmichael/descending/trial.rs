//! Scanning by trial division, for nodes with small limits. It gives the S of a cofactor c = S·r, and r − 1
//! must divide M·S − 1. Multiplications set its speed. Exact for c below 2^48.

use std::sync::LazyLock;

use crate::arith::OddPrimes;
use crate::carmichael::completion::factor_halves;
use crate::carmichael::large::Large;
use crate::descent::{Cofactors, MAX_COFACTOR, Nodes};
use crate::search::Sink;
use crate::simd::{self, Register, TrialPrime, vectorized};

/// The classes of nodes that are scanned in this way.
pub const CLASSES: usize = 7;

static TRIAL_PRIMES: LazyLock<[Vec<TrialPrime>; CLASSES]> = LazyLock::new(|| {
    std::array::from_fn(|class| {
        OddPrimes::new(0..class_end(class).into()).map(|p| TrialPrime::new(p as u32)).collect()
    })
});

fn class_end(class: usize) -> u32 {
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
    let Nodes { x, y, lambda, cofactor: mut c, top, limit } = nodes;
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
            for lane in (passed & may_exceed_q).lanes() {
                let halves = [x.lane(lane) as u64, y.lane(lane) as u64];
                settle::<R>(halves, c.lane(lane) as u64, limit.lane(lane) as u64, least_q, large, sink);
            }
        }
        c = c + lambda;
        active = c.at_most(top);
        if active.count() <= half {
            cofactors.push(active, &Nodes { cofactor: c, top, ..nodes }.columns());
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
