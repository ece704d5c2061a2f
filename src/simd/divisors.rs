//! Trial division by many primes at once, in vector lanes.

use super::lanes::each;
use super::{EXACT, Lanes, Mask, Modulus, Register};

/// A filter that keeps every lane where t divides x, and others with a chance of about x/t/2^48.
/// It takes positive numbers of any size, and x may be off by four roundings. It also keeps t = 0.
#[inline(always)]
pub fn may_divide<R: Register>(t: Lanes<R>, x: Lanes<R>) -> Mask<R> {
    let quotient = x / t;
    !quotient.excess().abs().above(quotient * (2.0 / EXACT))
}

/// [`TrialPrime`] is exact below this.
pub const MAX_TRIAL_DIVIDEND: f64 = (1u64 << 48) as f64;

/// A prime, ready for trial division.
#[derive(Clone, Copy)]
pub struct TrialPrime {
    reciprocal: f64,
    /// Adding this leaves as many binary places as p has bits, in these bits of the sum.
    fixed_point: f64,
    places: u64,
}

impl TrialPrime {
    #[inline(always)]
    pub fn new(p: u32) -> Self {
        let bits = p.ilog2() + 1;
        Self {
            reciprocal: 1.0 / f64::from(p),
            places: (1 << bits) - 1,
            fixed_point: (3i64 << (51 - bits)) as f64,
        }
    }

    /// Whether p divides x < [`MAX_TRIAL_DIVIDEND`].
    ///
    /// x/p is rounded to as many binary places as p has bits. Its error before that is below a quarter
    /// of the last place, so the places are all zero exactly when p divides x.
    #[inline(always)]
    pub fn divides<R: Register>(&self, x: Lanes<R>) -> Mask<R> {
        let quotient = x.mul_add(self.reciprocal, self.fixed_point);
        Mask(each!(i => quotient.0[i].lacks_bits(self.places)))
    }
}

/// The index of the first of the ascending `divisors` (below 2^31) that divides n < 2^50 and is at most `limit`.
#[inline(always)]
pub fn first_divisor<R: Register>(n: u64, divisors: &[u32], limit: u64) -> Option<usize> {
    assert!(n < EXACT as u64);
    for (block, chunk) in divisors.chunks(Lanes::<R>::COUNT).enumerate() {
        if u64::from(chunk[0]) > limit {
            break;
        }
        let modulus = Modulus::<R>::new(Lanes::load_integers(chunk, chunk[0]));
        let hits = modulus.divides(Lanes::splat(n as f64)) & modulus.value.at_most(limit as f64);
        if let Some(lane) = hits.lanes().next() {
            return Some(block * Lanes::<R>::COUNT + lane);
        }
    }
    None
}
