//! The rows of one m in each lane. The divider sets the speed: a division or a square root for each step.
//!
//! With u = mb − p and v = mc − p, one has u·v = p² + am and u < v. A small u is found by trial division, in steps of m.
//! For a larger u it is quicker to walk the sum s = b + c, since m divides ps + a, and so u + v goes in steps of m². The
//! product b·c is then (ps + a)/m, and s² − 4bc must be a square. Together the walks take about 2p/m^1.5 steps.
//!
//! Exact for p < 2^31 and b·c < 2^49, which each vector checks. Floats only choose candidates; integers decide.

use super::family::{FoundRows, MARGIN, TripleFamily};
use crate::arith::Progression;
use crate::simd::{self, EXACT, Lanes, MAX_LANES, Mask, Modulus, Progressions, Register, Stack, vectorized};

/// The walks meet at this many times p/√m, since a square root costs more than a division.
const MEETING: f64 = 1.3;

pub struct ByM {
    /// Records of [p, a, m, the limit on b·c].
    pending: Box<Stack<4, { 2 * MAX_LANES }>>,
    pub count: u64,
}

impl ByM {
    pub fn new() -> Self {
        Self { pending: Stack::new(), count: 0 }
    }

    #[inline(always)]
    pub fn add<R: Register>(&mut self, family: &TripleFamily, ms: Progression, found: &mut FoundRows) {
        let [p, a, mut first, last] =
            [family.p, family.a, ms.start as u64, ms.last as u64].map(|x| x as i64 as f64);
        while first <= last {
            let m = Lanes::<R>::indices().mul_add(a, first);
            let records = [p.into(), a.into(), m, family.most_product().into()];
            self.pending.push_uniform(m.at_most(last), &records, [true, true, false, true]);
            if self.pending.len() >= Lanes::<R>::COUNT {
                vectorized!(R, self.search::<R>(found));
            }
            first += a * Lanes::<R>::COUNT as f64;
        }
    }

    #[inline(always)]
    pub fn finish<R: Register>(&mut self, found: &mut FoundRows) {
        if self.pending.len() > 0 {
            vectorized!(R, self.search::<R>(found));
        }
    }

    #[inline(always)]
    fn search<R: Register>(&mut self, found: &mut FoundRows) {
        let (lanes, [p, a, m, most_product]) = self.pending.pop::<R>();
        self.count += lanes.count();
        let modulus = Modulus::new(m);
        let word = |values: Lanes<R>, lane: usize| values.lane(lane) as u64;

        // Each u is −p modulo m. It has b > a, and p·b²/u < b·c with b > p/m.
        let least_b = p * modulus.reciprocal;
        let by_bound = p * least_b * least_b / (most_product * MARGIN);
        let least_u = by_bound.max(m.mul_add(a + 1.0, Lanes::splat(0.0) - p)).max(1.0);
        let first_u = first_from(&modulus, least_u, Lanes::splat(0.0) - p);
        let meeting_u = first_from(&modulus, (p * MEETING / m.sqrt()).min(p).max(first_u), first_u);

        let product = p.mul_add(p, a * m);
        Progressions { start: first_u, step: m, last: meeting_u - 1.0 }.walk_divisors(
            lanes,
            product,
            |lane, u| {
                let [p, a, m, u] = [word(p, lane), word(a, lane), word(m, lane), u as u64];
                found.offer_quotient(p, a, (u + p) / m, u);
            },
        );

        // The sum falls as u grows, and is least where b = c.
        let by_u = (meeting_u + product / meeting_u + p + p) * modulus.reciprocal * MARGIN;
        let last = by_u.min(most_product * m / p);
        assert!((last * least_b).largest() < EXACT / 2.0);
        let (_, inverse) = simd::bezout(m, modulus.reduce(p));
        let start = first_from(&modulus, least_b * 4.0, modulus.mul(inverse, Lanes::splat(0.0) - a));
        let sums = Progressions { start, step: m, last };
        sums.walk(
            lanes,
            [p, a, modulus.reciprocal],
            #[inline(always)]
            |s, constants| has_whole_roots(s, constants),
            |lane, s| {
                offer_sum([word(p, lane), word(a, lane), word(m, lane), s as u64], found);
            },
        );
    }
}

/// The least number in the class of `residue` that is at least the integer nearest to `least`.
#[inline(always)]
fn first_from<R: Register>(modulus: &Modulus<R>, least: Lanes<R>, residue: Lanes<R>) -> Lanes<R> {
    let least = least.nearest_product(1.0);
    least + modulus.least(modulus.reduce(residue - least))
}

/// A filter that keeps every lane where s² − 4bc is a square. Roundings move its root w by less than s²/(2^50·w).
#[inline(always)]
fn has_whole_roots<R: Register>(s: Lanes<R>, [p, a, reciprocal]: [Lanes<R>; 3]) -> Mask<R> {
    let product = p.mul_add(s, a).nearest_product(reciprocal);
    let square = s * s;
    let root = product.mul_add(-4.0, square).abs().sqrt();
    (root.excess() * root).abs().at_most(square * (1.0 / EXACT))
}

fn offer_sum(numbers: [u64; 4], found: &mut FoundRows) {
    let [p, a, m, s] = numbers.map(u128::from);
    if let Some(square) = (s * s).checked_sub(4 * ((p * s + a) / m)) {
        let b = (s - square.isqrt()) / 2;
        found.offer(p as u64, a as u64, b as u64, s - b);
    }
}
