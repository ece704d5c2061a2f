//! The children of nodes, in lanes. The pairs p < q are the children of the roots.
//!
//! A child's cofactors are c₀ + j·L with c₀ = R·p⁻¹ mod L, for those j with e + j·d ≡ 0 (mod p − 1),
//! where e = M·c₀ − 1 and d = M·L. Most children have none below the bound. [`sift`] discards nearly all of
//! those for a few multiplications each, and [`solve`] spends Euclid's algorithm on the rest.
//!
//! Exact for halves of M below 2^50, L below 2^48 and p below 2^31.

use super::filter::Filter;
use super::lanes::Record;
use super::scan;
use crate::simd::{self, Lanes, MAX_LANES, Mask, Modulus, Register, SHORT, Stack, TrialPrime};

/// The vectors of children that share one inversion. Their scratch space fits the first-level cache.
pub const CHUNK: usize = 64;

/// A chunk of primes above this seldom holds a divisor of L.
const LARGE_PRIME: u32 = 1000;

/// Makes up for the three roundings of a division by reciprocal.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 50) as f64;

/// Children that may have a cofactor, as [x, y, L, c₀, top, p] with the parent's halves, L and top.
pub type Births = Stack<6, { (CHUNK + 2) * MAX_LANES + 8 }>;

pub struct Scratch<R: Register> {
    /// For each step, its p where that does not divide L and 1 elsewhere, and the product of the earlier
    /// ones modulo L, which c₀ then replaces.
    slots: Box<[[Lanes<R>; 2]; CHUNK]>,
    /// The steps with children that passed the filter: their index, largest p, and lanes.
    fertile: Box<[(usize, u32, Mask<R>); CHUNK]>,
}

impl<R: Register> Scratch<R> {
    pub fn new() -> Self {
        Self {
            slots: Box::new([[Lanes::splat(1.0); 2]; CHUNK]),
            fertile: Box::new([(0, 0, Mask::first(0)); CHUNK]),
        }
    }

    /// Fills a slot for each step and returns the inverse of the whole product, from which the inverse
    /// of every p follows (Montgomery, 1987). `is_short` says whether L·p is below [`SHORT`].
    #[inline(always)]
    fn invert<const SPREAD: bool>(
        &mut self,
        primes: &[u32],
        lambda: &Modulus<R>,
        is_short: bool,
    ) -> Lanes<R> {
        // Large divisors of L are looked for only once the inversion has failed.
        let mut is_careful = !SPREAD || primes[0] < LARGE_PRIME;
        loop {
            let mut product = Lanes::splat(1.0);
            for (step, slot) in steps::<R, SPREAD>(primes).zip(self.slots.iter_mut()) {
                let mut p = if SPREAD { Lanes::load_integers(step, 1) } else { Lanes::splat(step[0].into()) };
                if is_careful {
                    let divides = match SPREAD {
                        true => Modulus::new(p).divides(lambda.value),
                        false => TrialPrime::new(step[0]).divides(lambda.value),
                    };
                    p = divides.select(1.0, p);
                }
                *slot = [p, product];
                product = lambda.mul_as(is_short, product, p);
            }
            let (g, inverse) = simd::bezout(lambda.value, product);
            if is_careful || g.largest() == 1.0 {
                return inverse;
            }
            is_careful = true;
        }
    }
}

/// A step takes a vector of primes if `SPREAD`, and otherwise one prime for all lanes.
#[inline(always)]
fn steps<R: Register, const SPREAD: bool>(primes: &[u32]) -> std::slice::Chunks<'_, u32> {
    primes.chunks(if SPREAD { Lanes::<R>::COUNT } else { 1 })
}

/// Pushes the children that may have a cofactor, for at most [`CHUNK`] steps, each to the births of its
/// [`scan::class`]. If `SPREAD`, all lanes hold the same parent.
#[inline(always)]
pub fn sift<R: Register, const SPREAD: bool>(
    parents: &Record<Lanes<R>>,
    primes: &[u32],
    scratch: &mut Scratch<R>,
    births: &mut [Box<Births>],
) {
    let Some(&largest_p) = primes.last() else { return };
    let mut parents = *parents;
    if SPREAD {
        // This tells the compiler that one register holds each column.
        for column in &mut parents {
            *column = Lanes::splat(column.lane(0));
        }
    }
    let [x, y, lambda, inverse, top, limit] = parents;
    let (modulo_lambda, largest_lambda) = (Modulus::new(lambda), lambda.largest());
    assert!(largest_lambda < simd::MAX_TRIAL_DIVIDEND);
    let short_by_p = largest_lambda * f64::from(largest_p) < SHORT;
    let short_by_lambda = largest_lambda * largest_lambda < SHORT;
    let filter = Filter::new([x, y], lambda, (top / lambda).largest() * ROUND_UP, largest_p);

    let mut quotient =
        modulo_lambda.mul(scratch.invert::<SPREAD>(primes, &modulo_lambda, short_by_p), inverse);
    // Steps with survivors are only noted at first, since a branch on that would be mispredicted.
    let (Scratch { slots, fertile }, mut count) = (scratch, 0);
    for (index, (step, [p, c])) in steps::<R, SPREAD>(primes).zip(slots.iter_mut()).enumerate().rev() {
        if SPREAD {
            Lanes::<R>::prefetch_integers(step.as_ptr().wrapping_add(CHUNK * Lanes::<R>::COUNT));
        }
        *c = modulo_lambda.mul_as(short_by_lambda, quotient, *c);
        quotient = modulo_lambda.mul_as(short_by_p, quotient, *p);
        let passed = filter.test::<SPREAD>(*p, step[0], *c);
        fertile[count] = (index, step[step.len() - 1], passed);
        count += usize::from(passed.any());
    }
    for &(index, most_p, passed) in &fertile[..count] {
        let [p, c] = slots[index];
        let c = modulo_lambda.least(c);
        let alive = passed & p.above(1.0) & p.at_most(limit) & (c * p).at_most(top);
        births[scan::class(most_p - 2)].push(alive, [x, y, lambda, c, top, p]);
    }
}

/// The nodes of a vector of births. Those whose parent has x ≥ `last_parent` get no children.
#[inline(always)]
pub fn solve<R: Register>(
    [x, y, lambda, c, top, p]: Record<Lanes<R>>,
    least_q: f64,
    last_parent: f64,
) -> Record<Lanes<R>> {
    let modulus = Modulus::new(p - 1.0);
    let m = modulus.mul(modulus.reduce(x), y);
    let (e, d) = (modulus.mul(m, c) - 1.0, modulus.mul(m, lambda));
    // g = gcd(L, p − 1) divides e, so the least j is (−e·z mod (p − 1))/g.
    let (g, z) = simd::bezout(modulus.value, d);
    let j_times_g = modulus.least(modulus.mul(Lanes::splat(0.0) - e, z));
    let lambda_over_g = lambda / g;

    let top = top / p * ROUND_UP;
    let room = top * (ROUND_UP / least_q);
    let limit = x.less(last_parent).select(room.min(p - 2.0), 0.0);
    [x.min(y) * p, x.max(y), lambda_over_g * modulus.value, j_times_g.mul_add(lambda_over_g, c), top, limit]
}
