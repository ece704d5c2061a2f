//! λ(Pq) and the inverse of Pq in lanes, filled from many P. Two runs of Euclid's algorithm set the speed.
//!
//! Exact while P and λ(P)·q are below 2^50. Larger ones are done in integers.

use super::prefix::{Prefix, for_each_preproduct, last_but_one};
use crate::engines::carmichael::completion::{Preproducts, complete_lanes};
use crate::engines::carmichael::large::LargeCase;
use crate::search::{Sink, Window};
use crate::simd::{self, EXACT, Kernel, Lanes, MAX_LANES, Modulus, Register, Stack, vectorized};

pub struct PaperKernel<'a> {
    pub large: &'a LargeCase,
    pub sections: Window<'a>,
    pub sink: &'a mut Sink,
}

/// Records of [P, λ(P), q].
type Pending = Stack<3, { 2 * MAX_LANES }>;

/// Records of [P, q, λ(Pq), inverse, top] that have a candidate r below the bound.
type Promising = Stack<5, { 3 * MAX_LANES }>;

impl Kernel for PaperKernel<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { large, sections, sink } = self;
        let mut pending = Pending::new();
        let mut promising = Promising::new();
        let mut count = 0;
        for_each_preproduct(large, sections, &mut |prefix: &Prefix, range| {
            let exact_below =
                if prefix.product < EXACT as u128 { (EXACT as u128 / prefix.lambda) as u64 } else { 0 };
            let (product, lambda) = (prefix.product as f64, prefix.lambda as f64);
            let (table, beyond) = last_but_one(range, large);
            table.iter().map(|&q| q.into()).chain(beyond).for_each(|q: u64| {
                count += 1;
                if q >= exact_below {
                    return prefix.complete(q, large, sink);
                }
                pending.push_one([product, lambda, q as f64]);
                if pending.len() == Lanes::<R>::COUNT {
                    vectorized!(R, invert::<R>(&mut pending, &mut promising, large, sink));
                }
            });
        });
        if pending.len() > 0 {
            vectorized!(R, invert::<R>(&mut pending, &mut promising, large, sink));
        }
        if promising.len() > 0 {
            vectorized!(R, complete::<R>(&mut promising, large, sink));
        }
        sink.count("preproducts Pq", count);
    }
}

#[inline(always)]
fn invert<R: Register>(pending: &mut Pending, promising: &mut Promising, large: &LargeCase, sink: &mut Sink) {
    let (filled, [preproduct, lambda, q]) = pending.pop::<R>();
    let sign = f64::from(large.sign);
    let g = simd::gcd(lambda.max(q - sign), lambda.min(q - sign));
    let modulus = Modulus::new(lambda / g * (q - sign));
    let (common, inverse) = simd::bezout(modulus.value, modulus.mul(modulus.reduce(preproduct), q));
    let inverse = modulus.least(inverse * sign);
    // The factor makes up for four roundings, so that no r below B/(Pq) is lost.
    let top = Lanes::splat(large.bound as f64 * (1.0 + 8.0 * f64::EPSILON)) / (preproduct * q);
    promising.push(
        filled & common.equals(1.0) & inverse.at_most(top),
        &[preproduct, q, modulus.value, inverse, top],
    );
    if promising.len() >= Lanes::<R>::COUNT {
        vectorized!(R, complete::<R>(promising, large, sink));
    }
}

#[inline(always)]
fn complete<R: Register>(promising: &mut Promising, large: &LargeCase, sink: &mut Sink) {
    let (filled, [preproduct, q, lambda, inverse, top]) = promising.pop::<R>();
    complete_lanes(&Preproducts { halves: [preproduct, q], q, lambda, inverse, top }, filled, large, sink);
}
