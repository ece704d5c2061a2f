//! Small preproducts with a D in each lane. The divider sets the speed: one reciprocal for each candidate.
//!
//! The loop on C walks Δ ≡ −P² (mod D). The hybrid has a third loop besides the paper's two: since
//! q ≡ P⁻¹ (mod D), it can find the large Δ by walking their cofactors q − 1 instead.
//!
//! Exact for P ≤ 2^31 and candidates below 2^50, which each block checks.

use super::plain;
use super::preproduct::CyclicPreproduct;
use crate::engines::carmichael::kernels::Method;
use crate::simd::{self, EXACT, Kernel, Lanes, Mask, Modulus, Register, vectorized};

/// The costs of an inversion and of the divisors of a lane's product, in steps of a vector. They were measured near P =
/// 30000.
const INVERSION_STEPS: u64 = 6;
const DIVISOR_STEPS_PER_LANE: u64 = 20;

pub struct PreproductKernel<'a> {
    pub preproduct: &'a CyclicPreproduct,
    pub method: Method,
    pub emit: &'a mut dyn FnMut(u64, u64),
}

/// How to search a block of D: Δ from `least` to `split` directly, and larger ones by q − 1 ≤ `most_cofactor`.
struct BlockPlan {
    least: u64,
    split: u64,
    most_cofactor: u64,
    steps: u64,
}

impl Kernel for PreproductKernel<'_> {
    type Output = ();

    fn run<R: Register>(mut self) {
        let least_d = self.preproduct.least_d();
        let width = Lanes::<R>::COUNT as u64;
        // The progressions grow as D falls, so the blocks go downward until divisors are cheaper.
        let mut end = self.preproduct.p;
        while end > least_d {
            let first = end.saturating_sub(width).max(least_d);
            let plan = self.plan(first, end - 1);
            let too_long = self.method == Method::Hybrid && plan.steps > DIVISOR_STEPS_PER_LANE * width;
            if too_long || plan.split.max(plan.most_cofactor) >= EXACT as u64 / 2 {
                return plain::search(self.preproduct, least_d..end, self.method, self.emit);
            }
            vectorized!(R, self.block::<R>(first, end - first, &plan));
            end = first;
        }
    }
}

impl PreproductKernel<'_> {
    fn plan(&self, first: u64, last: u64) -> BlockPlan {
        let (least, most) = self.preproduct.deltas(first, last);
        let direct =
            BlockPlan { least, split: most, most_cofactor: 0, steps: most.saturating_sub(least) / first };
        if self.method == Method::Cd || direct.steps <= INVERSION_STEPS {
            return direct;
        }
        // The product is near P², so P splits it evenly enough.
        let split = self.preproduct.p.clamp(least - 1, most);
        let most_cofactor = self.preproduct.product(last) / (split + 1);
        let steps = (split + 1 - least + most_cofactor) / first + INVERSION_STEPS;
        if steps < direct.steps { BlockPlan { least, split, most_cofactor, steps } } else { direct }
    }

    #[inline(always)]
    fn block<R: Register>(&mut self, first: u64, count: u64, plan: &BlockPlan) {
        let preproduct = self.preproduct;
        let p = Lanes::<R>::splat(self.preproduct.p as f64);
        let d = Modulus::new(Lanes::indices() + first as f64);
        let lanes = Mask::first(count as usize);
        let p_mod_d = d.reduce(p);

        let least = Lanes::splat(plan.least as f64);
        let first_delta = least + d.least(d.reduce(Lanes::splat(0.0) - d.mul(p_mod_d, p) - least));
        divisors(p, d.value, lanes, first_delta, plan.split, self.emit);
        if plan.most_cofactor > 0 {
            let (g, q) = simd::bezout(d.value, p_mod_d);
            let first_cofactor = d.least(d.reduce(q - 2.0)) + 1.0;
            divisors(
                p,
                d.value,
                lanes & g.equals(1.0),
                first_cofactor,
                plan.most_cofactor,
                &mut |d, cofactor| {
                    let delta = preproduct.product(d) / cofactor;
                    if delta > plan.split {
                        (self.emit)(d, delta);
                    }
                },
            );
        }
    }
}

/// Emits (D, t) for each divisor t of (P − 1)(P + D) among t, t + D, ... up to `last`.
#[inline(always)]
fn divisors<R: Register>(
    p: Lanes<R>,
    d: Lanes<R>,
    lanes: Mask<R>,
    mut t: Lanes<R>,
    last: u64,
    emit: &mut dyn FnMut(u64, u64),
) {
    loop {
        let active = lanes & t.at_most(last as f64);
        if !active.any() {
            return;
        }
        let modulus = Modulus::new(t);
        let hits = active & modulus.mul(modulus.reduce(p - 1.0), p + d).equals(0.0);
        if hits.any() {
            for lane in hits.lanes() {
                emit(d.lane(lane) as u64, t.lane(lane) as u64);
            }
        }
        t = t + d;
    }
}
