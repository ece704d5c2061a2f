//! The last prime of a vector of preproducts, by the two progressions of section 5.3. The divider
//! sets the speed: one division for each candidate.
//!
//! With D = (M − 1)/(r − 1), n − 1 = (r − 1)(M + D). So D ≡ −M modulo λ/gcd(λ, r − 1), and the second
//! progression needs no inversion.
//!
//! Exact for P, q and λ below 2^50 and M below 2^90. Floats only choose candidates, with a margin on
//! every limit; integers decide.

use super::{Completion, Preproduct};
use crate::carmichael::Large;
use crate::search::Sink;
use crate::simd::{self, EXACT, Lanes, Mask, Modulus, Register, vectorized};

/// Lanes with more candidates than this go one by one to the kernel that is cheapest for them.
const MOST_STEPS: f64 = 1000.0;

/// Up to this many candidates r, trying them all costs less than the gcd.
const FEW_STEPS: f64 = 12.0;

/// Covers the roundings in any one limit.
const MARGIN: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;

/// A [`Preproduct`] in each lane.
#[derive(Clone, Copy)]
pub struct Preproducts<R> {
    pub preproduct: Lanes<R>,
    pub q: Lanes<R>,
    pub lambda: Lanes<R>,
    pub inverse: Lanes<R>,
    /// At least B/M.
    pub top: Lanes<R>,
}

impl<R: Register> Preproducts<R> {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Preproduct {
        Preproduct {
            preproduct: self.preproduct.lane(lane) as u128,
            q: self.q.lane(lane) as u64,
            lambda: self.lambda.lane(lane) as u128,
            inverse: self.inverse.lane(lane) as u128,
        }
    }

    /// Calls `hit` for each divisor of M − 1 among start, start + step, ... up to `last`, in the given lanes.
    #[inline(always)]
    fn divide(
        &self,
        lanes: Mask<R>,
        [start, step, last]: [Lanes<R>; 3],
        mut hit: impl FnMut(Preproduct, u128),
    ) {
        let (mut t, minus_one) = (start, self.preproduct.mul_add(self.q, -1.0));
        loop {
            let active = lanes & t.at_most(last);
            if !active.any() {
                return;
            }
            let hits = simd::may_divide(t, minus_one) & active;
            if hits.any() {
                for lane in hits.lanes() {
                    let (node, t) = (self.lane(lane), t.lane(lane) as u128);
                    if (node.m() - 1).is_multiple_of(t) {
                        hit(node, t);
                    }
                }
            }
            t = t + step;
        }
    }
}

/// Records every Carmichael number M·r of the large case, for the lanes that are set.
#[inline(always)]
pub fn complete_lanes<R: Register>(all: &Preproducts<R>, lanes: Mask<R>, large: &Large, sink: &mut Sink) {
    let Preproducts { preproduct, q, lambda, inverse, top } = *all;
    assert!(preproduct.max(lambda).largest() < EXACT);
    let lanes = lanes & preproduct.at_least(large.crossover as f64);
    if large.kernels.completion != Completion::Auto {
        for lane in lanes.lanes() {
            all.lane(lane).complete(large, sink);
        }
        return;
    }
    // r − 1 = M − 1 would make n a multiple of M², so r − 1 ≤ M/2; and with r < B/M it is below 2^45.
    let m = preproduct * q;
    let last = top.min(m * 0.5);
    let first = (inverse - 1.0).add_where(inverse.at_most(q), lambda);
    let mut hits = Vec::new();
    if !(lanes & last.above(lambda * FEW_STEPS)).any() {
        all.divide(lanes, [first, lambda, last], |node, t| hits.push((node, t)));
    } else {
        let g = simd::gcd(lambda, inverse - 1.0);
        let split = (g * m).sqrt().min(last);
        let steps = split / lambda;
        for lane in (lanes & steps.above(MOST_STEPS)).lanes() {
            all.lane(lane).complete(large, sink);
        }
        let lanes = lanes & steps.at_most(MOST_STEPS);
        all.divide(lanes, [first, lambda, split], |node, t| hits.push((node, t)));

        let step = Modulus::new(lambda / g);
        let first = step.value - step.least(step.mul(step.reduce(preproduct), q));
        let mut large_hits = Vec::new();
        all.divide(lanes & split.less(last), [first, step.value, m / split * MARGIN], |node, d| {
            large_hits.push((node, (node.m() - 1) / d));
        });
        // The margin lets the progressions meet, so a divisor can come from both.
        large_hits.retain(|(node, t)| {
            t % node.lambda + 1 == node.inverse && !hits.iter().any(|(a, b)| (a.m(), b) == (node.m(), t))
        });
        hits.append(&mut large_hits);
    }
    for (node, t) in hits {
        if large.admits(node.preproduct, node.q, t + 1) {
            record_lane::<R>(large, node.preproduct as u64, [node.q, (t + 1) as u64], sink);
        }
    }
}

/// Records the Carmichael number that is a product of known primes and a part of P between 1 and 2^50.
pub fn record_lane<R: Register>(
    large: &Large,
    part: u64,
    known: impl IntoIterator<Item = u64>,
    sink: &mut Sink,
) {
    let mut primes: Vec<u64> = known.into_iter().collect();
    let (mut rest, mut untried) = (part, large.primes.within(0..part.isqrt() + 1));
    while let Some(index) = vectorized!(R, simd::first_divisor::<R>(rest, untried, rest.isqrt())) {
        primes.push(untried[index].into());
        (rest, untried) = (rest / u64::from(untried[index]), &untried[index + 1..]);
    }
    large.record(primes.into_iter().chain([rest]).map(u128::from), sink);
}
