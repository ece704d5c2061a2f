//! c₀ = R·p⁻¹ mod L for a chunk of primes, by one inversion and three multiplications each (Montgomery, 1987).
//!
//! Exact for L below 2^48 and p below 2^31.

use super::steps::{PrimeSteps, chunk_steps, of_parents};
use crate::simd::{self, Lanes, Modulus, Register, SHORT, TrialPrime, unswitched, vectorized};

/// A chunk of primes above this seldom holds a divisor of L.
const LARGE_PRIME: u32 = 1000;

/// The children of a step.
#[derive(Clone, Copy)]
pub struct Slot<R> {
    /// 1 in place of a prime that divides L, and in lanes beyond the last prime.
    pub p: Lanes<R>,
    /// A loose c₀. Until that is known, the product of the earlier p modulo L.
    pub c: Lanes<R>,
}

/// Fills one slot for each step.
#[inline(always)]
pub fn fill<R: Register, const SPREAD: bool>(
    slots: &mut [Slot<R>],
    steps: PrimeSteps<'_, SPREAD>,
    cofactor: Lanes<R>,
    lambda: Lanes<R>,
) {
    let primes = steps.chunk.primes;
    let largest = lambda.largest();
    assert!(largest < simd::MAX_TRIAL_DIVIDEND);
    let short_by_p = largest * f64::from(primes[primes.len() - 1]) < SHORT;
    let short_by_lambda = largest * largest < SHORT;

    // Large divisors of L are looked for only once the inversion has failed.
    let mut is_careful = !SPREAD || primes[0] < LARGE_PRIME;
    let inverse = loop {
        let product = vectorized!(R, multiply::<R, SPREAD>(slots, primes, lambda, short_by_p, is_careful));
        let (g, inverse) = vectorized!(R, simd::bezout(lambda, product));
        if is_careful || g.largest() == 1.0 {
            break inverse;
        }
        is_careful = true;
    };
    vectorized!(R, {
        let lambda = Modulus::new(of_parents::<R, SPREAD>(lambda));
        let mut quotient = lambda.mul(inverse, cofactor);
        unswitched!(short_by_p, short_by_lambda => for Slot { p, c } in slots.iter_mut().rev() {
            *c = lambda.mul_as(short_by_lambda, quotient, *c);
            quotient = lambda.mul_as(short_by_p, quotient, *p);
        })
    })
}

/// Puts the primes and their running product in the slots, and returns the whole product.
#[inline(always)]
fn multiply<R: Register, const SPREAD: bool>(
    slots: &mut [Slot<R>],
    primes: &[u32],
    lambda: Lanes<R>,
    is_short: bool,
    is_careful: bool,
) -> Lanes<R> {
    let lambda = Modulus::new(of_parents::<R, SPREAD>(lambda));
    let mut product = Lanes::splat(1.0);
    let steps = primes.chunks(PrimeSteps::<SPREAD>::width::<R>()).zip(slots);
    unswitched!(is_short, is_careful => for (step, slot) in steps {
        if SPREAD {
            Lanes::<R>::prefetch_integers(step.as_ptr().wrapping_add(chunk_steps::<R>() * Lanes::<R>::COUNT));
        }
        let mut p = if SPREAD { Lanes::load_integers(step, 1) } else { Lanes::splat(step[0].into()) };
        if is_careful {
            let divides = if SPREAD { Modulus::new(p).divides(lambda.value) } else { TrialPrime::new(step[0]).divides(lambda.value) };
            p = divides.select(1.0, p);
        }
        *slot = Slot { p, c: product };
        product = lambda.mul_as(is_short, product, p);
    });
    product
}
