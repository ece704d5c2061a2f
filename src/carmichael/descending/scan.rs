//! Scanning in lanes: the test 2^n ≡ 2 (mod c) for each cofactor c of n = M·c.
//!
//! The modulus is c, not n, so it fits a double when n does not. Exact for c below 2^48.

use super::lanes::Record;
use crate::carmichael::Large;
use crate::carmichael::completion::record_lane;
use crate::search::Sink;
use crate::simd::{
    self, Exponent, Lanes, MAX_LANES, MAX_POWER_MODULUS, Mask, Modulus, Register, Stack, vectorized,
};

/// Nodes being scanned, each with its next cofactor in the place of R.
pub type Cofactors = Stack<6, { 4 * MAX_LANES }>;

/// Tests the next cofactor of two vectors of nodes, and returns the number of tests.
#[inline(always)]
pub fn test<R: Register>(cofactors: &mut Cofactors, large: &Large, sink: &mut Sink) -> u64 {
    let (first, second) = (cofactors.pop::<R>(), cofactors.pop::<R>());
    let [(n0, c0), (n1, c1)] = [operands(&first.1), operands(&second.1)];
    assert!(c0.value.max(c1.value).largest() < MAX_POWER_MODULUS);
    // An n that the margin lets past B may lose its leading bit. It does not belong to the table anyway.
    let [power0, power1] = simd::powers_of_two([n0, n1], large.bound.ilog2() + 1, &[c0, c1]);
    advance(&first, c0.least(power0), cofactors, large, sink);
    advance(&second, c1.least(power1), cofactors, large, sink);
    first.0.count() + second.0.count()
}

#[inline(always)]
fn operands<R: Register>(&[preproduct, q, _, c, _, _]: &Record<Lanes<R>>) -> (Exponent<R>, Modulus<R>) {
    (Exponent::product(preproduct, q).times(c), Modulus::new(c))
}

/// Settles the cofactors that passed, and puts back the nodes that have more.
#[inline(always)]
fn advance<R: Register>(
    &(filled, [preproduct, q, lambda, c, top, limit]): &(Mask<R>, Record<Lanes<R>>),
    power: Lanes<R>,
    cofactors: &mut Cofactors,
    large: &Large,
    sink: &mut Sink,
) {
    for lane in (filled & power.equals(2.0)).lanes() {
        let [preproduct, q, c, limit] = [preproduct.lane(lane), q.lane(lane), c.lane(lane), limit.lane(lane)];
        settle::<R>(preproduct as u64, q as u64, c as u64, limit as u64, large, sink);
    }
    let next = c + lambda;
    cofactors.push(filled & next.at_most(top), [preproduct, q, lambda, next, top, limit]);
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
