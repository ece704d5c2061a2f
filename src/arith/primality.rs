//! Proven primality of one word.

use super::Montgomery;

pub(super) const SMALL_PRIMES: [u64; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];

/// No composite below 4759123141 is a strong pseudoprime to 2, 7 and 61 (Jaeschke, 1993), and none
/// below 2^64 is to the first twelve primes (Sorenson and Webster, 2017).
pub fn is_prime(n: u64) -> bool {
    if let Some(&p) = SMALL_PRIMES.iter().find(|&&p| n.is_multiple_of(p)) {
        return n == p;
    }
    if n < 43 * 43 {
        return n > 1;
    }
    let modulus = Montgomery::new(n);
    // Nearly every composite fails the first base. The others are tested side by side.
    modulus.passes_strong_test(2)
        && if n < 4_759_123_141 {
            modulus.passes_strong_tests([7, 61])
        } else {
            modulus.passes_strong_tests([3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])
        }
}

/// Whether one of the primes up to 13 shows at once that n is composite.
#[inline(always)]
pub fn has_tiny_divisor(n: u128) -> bool {
    u64::try_from(n).is_ok_and(|n| n > 13 && [2, 3, 5, 7, 11, 13].into_iter().any(|p| n.is_multiple_of(p)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_size, reference, rng};
    use rug::{Integer, integer::IsPrime};

    #[test]
    fn agrees_with_gmp() {
        let mut rng = rng();
        for n in (0..5000).chain((0..20_000).map(|_| any_size(&mut rng, u64::MAX))) {
            assert_eq!(is_prime(n), Integer::from(n).is_probably_prime(30) != IsPrime::No, "{n}");
        }
    }

    #[test]
    fn too_few_bases_would_pass_these_composites() {
        let mistakes = reference("known_mistakes.tsv").into_iter().filter(|row| row[2] == "composite");
        let composites: Vec<u64> =
            mistakes.map(|row| row[1].parse().unwrap()).chain([4_759_123_141]).collect();
        assert_eq!(composites.len(), 3);
        assert!(!composites.into_iter().any(is_prime));
    }
}
