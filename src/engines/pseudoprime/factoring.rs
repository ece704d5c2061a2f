//! Factors many small numbers by trial division in vectors of 32-bit words, and larger ones as usual.

use std::sync::LazyLock;

use crate::arith::{self, OddPrimes, big};
use crate::simd::Simd;

/// The primes that are tried between two branches.
const WIDTH: usize = 32;

/// An odd p divides x exactly when x·p⁻¹ modulo 2^32 is at most the largest quotient.
struct DivisorBlock {
    primes: [u32; WIDTH],
    inverses: [u32; WIDTH],
    most_quotients: [u32; WIDTH],
}

/// The primes for trial division, in blocks. They go a little beyond 2^16.
static BLOCKS: LazyLock<Vec<DivisorBlock>> = LazyLock::new(|| {
    let primes: Vec<u32> = OddPrimes::new(0..(1 << 16) + 2000).map(|p| p as u32).collect();
    let inverse = |p: u32| arith::inverse(p.into(), 1 << 32).expect("p is odd") as u32;
    let block = |&primes: &[u32; WIDTH]| DivisorBlock {
        primes,
        inverses: primes.map(inverse),
        most_quotients: primes.map(|p| u32::MAX / p),
    };
    primes.as_chunks().0.iter().map(block).collect()
});

/// The prime factors of n ≥ 1, ascending, with repeats.
pub fn factor(n: u128, simd: Simd) -> Vec<u128> {
    let Ok(odd) = u32::try_from(n >> n.trailing_zeros()) else { return big::factor_fully(n) };
    let mut primes = Vec::with_capacity(16);
    primes.resize(n.trailing_zeros() as usize, 2);
    simd.enter(
        #[inline(always)]
        || divide(odd, &mut primes),
    );
    primes
}

#[inline(always)]
fn divide(mut rest: u32, primes: &mut Vec<u128>) {
    for block in BLOCKS.iter() {
        if u64::from(block.primes[0]).pow(2) > u64::from(rest) {
            break;
        }
        let divides = |x: u32, i: usize| x.wrapping_mul(block.inverses[i]) <= block.most_quotients[i];
        let mut hits = 0u32;
        for i in 0..WIDTH {
            hits |= u32::from(divides(rest, i)) << i;
        }
        while hits != 0 {
            let i = hits.trailing_zeros() as usize;
            while divides(rest, i) {
                primes.push(block.primes[i].into());
                rest = rest.wrapping_mul(block.inverses[i]);
            }
            hits &= hits - 1;
        }
    }
    if rest > 1 {
        primes.push(u128::from(rest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_size, rng};

    #[test]
    fn agrees_with_rho() {
        let rng = &mut rng();
        for n in (1..2000)
            .chain([65_521 * 65_521, 65_521 * 65_537])
            .chain((0..5000).map(|_| any_size(rng, 1 << 32) << 3))
        {
            assert!(
                Simd::available().all(|simd| factor(n.into(), simd) == big::factor_fully(n.into())),
                "{n}"
            );
        }
    }
}
