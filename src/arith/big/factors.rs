//! Proofs of primality, and factoring, within a stated effort. Each needs the other.

use rug::{Complete, Integer};

use super::effort::Effort;
use super::powers::{is_probably_prime, passes_strong_test, pow_mod};
use super::split::proper_divisor;
use crate::arith::primality::SMALL_PRIMES;
use crate::arith::{OddPrimes, TRIAL_LIMIT, factor as factor_word, is_prime as is_prime_word};

/// ψ_13: below it the first thirteen prime bases prove primality (Sorenson and Webster, 2017).
pub const PSI_13: u128 = 3_317_044_064_679_887_385_961_981;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PrimalityProof {
    Composite,
    /// Passes the Baillie–PSW test, but too little of n − 1 was factored for a proof.
    Probable,
    Proven,
}

/// What is known of a number's factors.
#[derive(Clone, Debug, Default)]
pub struct Factors {
    /// The prime factors that were found, ascending and with repeats.
    pub primes: Vec<Integer>,
    /// The members of `primes` that are only probable primes.
    pub unproven: Vec<Integer>,
    /// Composite factors that the effort did not split.
    pub composites: Vec<Integer>,
}

/// Proven primality, however long it takes.
pub fn is_prime(n: u128) -> bool {
    match u64::try_from(n) {
        Ok(word) => is_prime_word(word),
        Err(_) => primality(&n.into(), &mut { Effort::UNLIMITED }) == PrimalityProof::Proven,
    }
}

/// The prime factors of n ≥ 1, all proven, ascending, with repeats, however long it takes.
pub fn factor_fully(n: u128) -> Vec<u128> {
    if let Ok(word) = u64::try_from(n) {
        return factor_word(word).into_iter().map(u128::from).collect();
    }
    let Factors { primes, unproven, composites } = factor(&n.into(), &mut { Effort::UNLIMITED });
    assert!(unproven.is_empty() && composites.is_empty(), "{n} was not factored");
    primes.iter().map(Integer::to_u128_wrapping).collect()
}

fn primality(n: &Integer, effort: &mut Effort) -> PrimalityProof {
    let verdict = |prime: bool| if prime { PrimalityProof::Proven } else { PrimalityProof::Composite };
    if let Some(word) = n.to_u64() {
        verdict(is_prime_word(word))
    } else if *n < PSI_13 {
        verdict(SMALL_PRIMES.iter().all(|&base| passes_strong_test(n, base)))
    } else if !is_probably_prime(n) {
        PrimalityProof::Composite
    } else {
        pocklington(n, effort)
    }
}

/// Pocklington's theorem: n is prime if F | n − 1, F² > n, and each prime p | F has a base a with
/// a^(n−1) ≡ 1 and a^((n−1)/p) − 1 prime to n.
fn pocklington(n: &Integer, effort: &mut Effort) -> PrimalityProof {
    let minus_one = (n - 1u8).complete();
    let Factors { mut primes, unproven, .. } = factor(&minus_one, effort);
    primes.retain(|p| !unproven.contains(p));
    if primes.iter().product::<Integer>().square() <= *n {
        return PrimalityProof::Probable;
    }
    primes.dedup();
    for p in primes {
        let exponent = (&minus_one / &p).complete();
        let power = (2u64..)
            .map(|a| pow_mod(&a.into(), &exponent, n))
            .find(|x| *x != 1)
            .expect("n itself is such a base");
        if pow_mod(&power, &p, n) != 1 || (power - 1u8).gcd(n) != 1 {
            return PrimalityProof::Composite;
        }
    }
    PrimalityProof::Proven
}

/// Factors n ≥ 1 as far as the effort allows. Factors below 2^64 always split completely.
pub fn factor(n: &Integer, effort: &mut Effort) -> Factors {
    factor_with(n, effort, is_probably_prime)
}

/// `looks_prime` only chooses which parts to try to prove. One that fools it is split all the same.
fn factor_with(n: &Integer, effort: &mut Effort, looks_prime: fn(&Integer) -> bool) -> Factors {
    let mut factors = Factors::default();
    let mut rest = n.clone();
    if n.significant_bits() > 64 {
        for p in OddPrimes::with_two(TRIAL_LIMIT) {
            let exponent = rest.remove_factor_mut(&p.into());
            factors.primes.extend((0..exponent).map(|_| Integer::from(p)));
        }
    }
    // Proofs come last, so that a hard one does not use up the effort that splitting needs.
    let mut parts = vec![rest];
    let mut large_primes = Vec::new();
    loop {
        let composite = if let Some(part) = parts.pop() {
            if let Some(word) = part.to_u64() {
                factors.primes.extend(factor_word(word).into_iter().map(Integer::from));
                continue;
            } else if looks_prime(&part) {
                large_primes.push(part);
                continue;
            }
            part
        } else if let Some(p) = large_primes.pop() {
            let verdict = primality(&p, effort);
            if verdict != PrimalityProof::Composite {
                if verdict == PrimalityProof::Probable {
                    factors.unproven.push(p.clone());
                }
                factors.primes.push(p);
                continue;
            }
            p
        } else {
            break;
        };
        match proper_divisor(&composite, n, effort) {
            Some(divisor) => parts.extend([composite / &divisor, divisor]),
            None => factors.composites.push(composite),
        }
    }
    factors.primes.sort();
    factors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primes_are_proven_and_pseudoprimes_exposed_on_both_sides_of_psi_13() {
        assert!(!is_prime(PSI_13) && !is_prime(318_665_857_834_031_151_167_461));
        for bits in [70, 81, 85, 93] {
            let p = Integer::from(1u128 << bits).next_prime().to_u128_wrapping();
            assert!(is_prime(p) && !((1 << bits)..p).any(is_prime));
        }
    }

    #[test]
    fn factors_multiply_back() {
        let mut rng = crate::testing::rng();
        for n in (0..40).map(|_| rng.u128(1 << 64..1 << 80)).chain([
            PSI_13,
            4099u128.pow(7),
            4099u128.pow(6) * 4111,
        ]) {
            let primes = factor_fully(n);
            assert!(primes.is_sorted() && primes.iter().all(|&p| is_prime(p)));
            assert_eq!(primes.iter().product::<u128>(), n);
        }
    }

    #[test]
    fn a_composite_that_looks_prime_is_not_dropped() {
        let n = Integer::from(PSI_13);
        let factors = factor_with(&n, &mut { Effort::UNLIMITED }, |part| passes_strong_test(part, 2));
        assert_eq!(factors.primes, [1_287_836_182_261u64, 2_575_672_364_521]);
    }

    #[test]
    fn a_hard_number_is_left_composite_when_the_effort_ends() {
        let n = (Integer::from(1) << 100u32).next_prime() * (Integer::from(1) << 120u32).next_prime();
        let factors = factor(&(n.clone() * 6u8), &mut Effort(10_000));
        assert_eq!((factors.primes, factors.composites), (vec![2.into(), 3.into()], vec![n]));
    }
}
