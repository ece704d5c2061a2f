//! The verifier's own proofs of primality.

use std::sync::LazyLock;

use rug::integer::IsPrime;
use rug::{Complete, Integer};

use crate::arith::big::{self, Effort};

const SIEVE_LIMIT: usize = 1 << 22;

/// Whether each number below the limit is prime.
static SIEVE: LazyLock<Vec<bool>> = LazyLock::new(|| {
    let mut is_prime = vec![true; SIEVE_LIMIT];
    is_prime[..2].fill(false);
    for p in 2..=SIEVE_LIMIT.isqrt() {
        if is_prime[p] {
            (p * p..SIEVE_LIMIT).step_by(p).for_each(|multiple| is_prime[multiple] = false);
        }
    }
    is_prime
});

const BASES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

/// Pairs of m and ψ_m, below which the first m prime bases expose every composite (Jaeschke, 1993;
/// Jiang and Deng, 2014; Sorenson and Webster, 2017).
const THRESHOLDS: [(usize, u128); 4] = [
    (4, 3_215_031_751),
    (7, 341_550_071_728_321),
    (9, 3_825_123_056_546_413_051),
    (13, 3_317_044_064_679_887_385_961_981),
];

pub fn is_strong_probable_prime(n: &Integer, base: u64) -> bool {
    let minus_one = (n - 1u8).complete();
    let twos = minus_one.find_one(0).unwrap_or(0);
    let Ok(mut x) = Integer::from(base).pow_mod(&(&minus_one >> twos).complete(), n) else { return false };
    x == 1
        || (0..twos).any(|_| {
            let reached = x == minus_one;
            x.square_mut();
            x %= n;
            reached
        })
}

/// Steps of rho for factoring n − 1 in one proof: enough for any n below 10^27, and most with 40 digits.
const PROOF_EFFORT: u64 = 50_000_000;

/// None for a number that passes every test, but whose n − 1 is too hard to factor for a proof.
pub fn is_prime(n: &Integer) -> Option<bool> {
    if let Some(&is_prime) = n.to_usize().and_then(|n| SIEVE.get(n)) {
        return Some(is_prime);
    }
    let enough = THRESHOLDS.iter().find(|&&(_, psi)| *n < psi).map(|&(m, _)| m);
    let passes = n.is_odd()
        && BASES[..enough.unwrap_or(BASES.len())].iter().all(|&base| is_strong_probable_prime(n, base));
    if !passes || enough.is_some() {
        return Some(passes);
    }
    if n.is_probably_prime(25) == IsPrime::No { Some(false) } else { passes_lucas_test(n).then_some(true) }
}

/// Lucas's theorem: n is prime if for each prime p | n − 1 some a has a^(n−1) ≡ 1 and a^((n−1)/p) ≢ 1.
fn passes_lucas_test(n: &Integer) -> bool {
    /// So many bases are tried for each p. If n is prime, each fails with a chance of at most a half.
    const ATTEMPTS: u32 = 10_000;
    let minus_one = (n - 1u8).complete();
    let effort = if n.significant_bits() <= 128 { PROOF_EFFORT } else { PROOF_EFFORT / 50 };
    let hint = big::factor(&minus_one, &mut Effort(effort)).primes;
    let power = |a: u32, exponent: &Integer| Integer::from(a).pow_mod(exponent, n).unwrap_or_default();
    hint.iter().product::<Integer>() == minus_one
        && hint.iter().all(|p| {
            let exponent = (&minus_one / p).complete();
            is_prime(p) == Some(true)
                && (2..ATTEMPTS)
                    .find(|&a| power(a, &exponent) != 1)
                    .is_some_and(|a| power(a, &minus_one) == 1)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_threshold_is_exposed_and_primes_around_it_are_proven() {
        for (_, psi) in THRESHOLDS.into_iter().chain([(0, SIEVE_LIMIT as u128), (0, 200), (0, 1 << 90)]) {
            for n in (psi - 200..psi + 200).map(Integer::from) {
                assert_eq!(is_prime(&n), Some(n.is_probably_prime(40) != IsPrime::No), "{n}");
            }
        }
    }
}
