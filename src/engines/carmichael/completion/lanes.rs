//! The last prime of a vector of preproducts, by the two progressions of section 5.3. The divider
//! sets the speed: one division for each candidate.
//!
//! With D = (M − 1)/(r − ε), n − ε = (r − ε)(M + εD). So D ≡ −εM modulo λ/gcd(λ, r − ε), and the second
//! progression needs no inversion.
//!
//! Exact for M below 2^90, given as two halves that like λ are below 2^50. Floats only choose candidates, with a margin on
//! every limit; integers decide.

use super::preproduct::Preproduct;
use crate::engines::carmichael::kernels::Completion;
use crate::engines::carmichael::large::LargeCase;
use crate::search::Sink;
use crate::simd::{self, EXACT, Lanes, Mask, Modulus, Progressions, Register, vectorized};

/// Lanes with more candidates than this go one by one to the kernel that is cheapest for them.
const MOST_STEPS: f64 = 1000.0;

/// Up to this many candidates r, trying them all costs less than the gcd.
const FEW_STEPS: f64 = 12.0;

/// Covers the roundings in any one limit.
const MARGIN: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;

/// A [`Preproduct`] in each lane.
#[derive(Clone, Copy)]
pub struct Preproducts<R> {
    /// Two numbers whose product is M.
    pub halves: [Lanes<R>; 2],
    pub q: Lanes<R>,
    pub lambda: Lanes<R>,
    pub inverse: Lanes<R>,
    /// An upper bound on B/M.
    pub top: Lanes<R>,
}

impl<R: Register> Preproducts<R> {
    #[inline(always)]
    fn halves(&self, lane: usize) -> [u64; 2] {
        [self.halves[0].lane(lane) as u64, self.halves[1].lane(lane) as u64]
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Preproduct {
        Preproduct {
            m: self.halves(lane).map(u128::from).iter().product(),
            q: self.q.lane(lane) as u64,
            lambda: self.lambda.lane(lane) as u128,
            inverse: self.inverse.lane(lane) as u128,
        }
    }

    /// Calls `hit` with the lane, the divisor and its cofactor, for each divisor of M − 1 among start,
    /// start + step, ... up to `last`.
    #[inline(always)]
    fn divide(
        &self,
        lanes: Mask<R>,
        [start, step, last]: [Lanes<R>; 3],
        mut hit: impl FnMut(usize, u128, u128),
    ) {
        let minus_one = self.halves[0].mul_add(self.halves[1], -1.0);
        Progressions { start, step, last }.walk_divisors(lanes, minus_one, |lane, t| {
            let minus_one = self.lane(lane).m - 1;
            let t = u128::from(t as u64);
            if minus_one.is_multiple_of(t) {
                hit(lane, t, minus_one / t);
            }
        });
    }
}

/// Records every number M·r of the large case, for the lanes that are set.
#[inline(always)]
pub fn complete_lanes<R: Register>(all: &Preproducts<R>, lanes: Mask<R>, large: &LargeCase, sink: &mut Sink) {
    let Preproducts { halves: [x, y], q, lambda, inverse, top } = *all;
    assert!(x.max(y).max(lambda).largest() < EXACT);
    if large.kernels.completion != Completion::Auto {
        for lane in lanes.lanes() {
            all.lane(lane).complete(large, sink);
        }
        return;
    }
    // r ≤ M and r < B/M, so it is below 2^45.
    let m = x * y;
    let sign = f64::from(large.sign);
    let last = (top - sign).min(m);
    let first = (inverse - sign).add_where(inverse.at_most(q), lambda);
    let mut hits = Vec::new();
    if !(lanes & last.above(lambda * FEW_STEPS)).any() {
        all.divide(lanes, [first, lambda, last], |lane, t, _| hits.push((lane, t)));
    } else {
        let g = simd::gcd(lambda, inverse - sign);
        let split = (g * m).sqrt().min(last);
        let steps = split / lambda;
        for lane in (lanes & steps.above(MOST_STEPS)).lanes() {
            all.lane(lane).complete(large, sink);
        }
        let lanes = lanes & steps.at_most(MOST_STEPS);
        all.divide(lanes, [first, lambda, split], |lane, t, _| hits.push((lane, t)));

        let step = Modulus::new(lambda / g);
        let first = step.value - step.least(step.mul(step.reduce(x * sign), y));
        all.divide(lanes & split.less(last), [first, step.value, m / split * MARGIN], |lane, _, t| {
            hits.push((lane, t))
        });
        // The margin lets the progressions meet, so a divisor can come from both.
        hits.sort_unstable();
        hits.dedup();
    }
    for (lane, t) in hits {
        let (Preproduct { m, q, lambda, inverse }, halves) = (all.lane(lane), all.halves(lane));
        let r = t + large.sign;
        if r > u128::from(q) && r % lambda == inverse {
            large.offer(m, r, || factor_halves::<R>(halves, large), sink);
        }
    }
}

/// The primes of M/m, which is squarefree, prime to m, and has at most one prime beyond the table.
pub fn factor_halves<R: Register>(halves: [u64; 2], large: &LargeCase) -> Vec<u128> {
    let mut primes = Vec::with_capacity(16);
    for half in halves {
        let mut rest = large
            .primes_of_m()
            .iter()
            .map(|&p| p as u64)
            .filter(|&p| half.is_multiple_of(p))
            .fold(half, |x, p| x / p);
        let mut untried = large.primes.within(0..rest.isqrt() + 1);
        while let Some(index) = vectorized!(R, simd::first_divisor::<R>(rest, untried, rest.isqrt())) {
            primes.push(untried[index].into());
            rest /= u64::from(untried[index]);
            untried = &untried[index + 1..];
        }
        if rest > 1 {
            primes.push(u128::from(rest));
        }
    }
    primes
}
