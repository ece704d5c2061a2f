//! The children of nodes, in lanes. The pairs p < q are the children of the roots.
//!
//! A child's cofactors are c₀ + j·L with c₀ = R·p⁻¹ mod L, for those j with e + j·d ≡ 0 (mod p − 1),
//! where e = M·c₀ − 1 and d = M·L. Most children have none below the bound. [`sift`] discards nearly all of
//! those for five multiplications each, and [`solve`] spends Euclid's algorithm on the rest.
//!
//! Exact for halves of M below 2^50, L below 2^48 and p below 2^31.

use super::lanes::Record;
use super::scan;
use crate::simd::{self, EXACT, Lanes, MAX_LANES, Modulus, Register, SHORT, Stack, TrialPrime};

/// The vectors of children that share one inversion. Their scratch space fits the first-level cache.
pub const CHUNK: usize = 64;

/// Testing more values of j than this costs more than solving for j.
const MOST_FILTERED: f64 = 256.0;

/// A chunk of primes above this seldom holds a divisor of L.
const LARGE_PRIME: u32 = 1000;

/// Makes up for the three roundings of a division by reciprocal.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 50) as f64;

/// Children that may have a cofactor, as [x, y, L, c₀, top, p] with the parent's halves, L and top.
pub type Births = Stack<6, { (CHUNK + 2) * MAX_LANES + 8 }>;

/// For each step, its p where that does not divide L and 1 elsewhere, and the product of the earlier ones modulo L.
pub struct Scratch<R>(Box<[[Lanes<R>; 2]; CHUNK]>);

impl<R: Register> Scratch<R> {
    pub fn new() -> Self {
        Self(Box::new([[Lanes::splat(1.0); 2]; CHUNK]))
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
            for (step, slot) in steps::<R, SPREAD>(primes).zip(self.0.iter_mut()) {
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
    let (modulo_lambda, m) = (Modulus::new(lambda), x * y);
    assert!(lambda.largest() < simd::MAX_TRIAL_DIVIDEND);
    // L < M, so the second also makes every product of two residues modulo L short.
    let short_by_p = lambda.largest() * f64::from(largest_p) < SHORT;
    let short_by_m = (lambda * m).largest() < 2.0 * EXACT;
    let (m_is_exact, most_cofactors) = (m.largest() < EXACT, (top / lambda).largest() * ROUND_UP);

    let mut quotient =
        modulo_lambda.mul(scratch.invert::<SPREAD>(primes, &modulo_lambda, short_by_p), inverse);
    for (step, &[p, earlier]) in steps::<R, SPREAD>(primes).zip(scratch.0.iter()).rev() {
        let c = modulo_lambda.mul_as(short_by_m, quotient, earlier);
        quotient = modulo_lambda.mul_as(short_by_p, quotient, p);
        // A loose c₀ can be as low as −7L/8.
        let least_p = f64::from(step[0]);
        let last_j = most_cofactors / least_p + 0.875;
        let candidates = if last_j < MOST_FILTERED.min(least_p / 2.0) {
            // A lane whose p is 1 gets nonsense here, and is dropped below.
            let modulus = if SPREAD { Modulus::new(p - 1.0) } else { Modulus::splat(least_p - 1.0) };
            let m = match (short_by_m, m_is_exact) {
                (true, _) => m,
                (_, true) => modulus.reduce(m),
                _ => modulus.mul(modulus.reduce(x), y),
            };
            let is_short = short_by_p || short_by_m;
            let (e, d) = (modulus.mul_as(is_short, m, c) - 1.0, modulus.mul_as(is_short, m, lambda));
            let passed = modulus.may_divide_progression(e, d, last_j as u32);
            if !passed.any() {
                continue;
            }
            passed & p.above(1.0)
        } else {
            p.above(1.0)
        };
        let c = modulo_lambda.least(c);
        let alive = candidates & p.at_most(limit) & (c * p).at_most(top);
        births[scan::class(step[step.len() - 1] - 2)].push(alive, [x, y, lambda, c, top, p]);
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
