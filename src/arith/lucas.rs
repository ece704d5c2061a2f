//! The Lucas sequences of (P, Q): U_0 = 0, U_1 = 1, V_0 = 2, V_1 = P, and X_(k+1) = P·X_k − Q·X_(k−1).
//!
//! α and β are the roots of x² − Px + Q. Modulo a prime that divides neither Q nor D, U_k ≡ 0 exactly when (α/β)^k ≡ 1.

use rug::ops::RemRounding;
use rug::{Complete, Integer};

use super::big::{self, Effort};
use super::{Montgomery, distinct, factor, inverse, jacobi, mul_mod};

/// P and Q, each at most 2^63 in size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub p: i128,
    pub q: i128,
}

/// The Jacobi symbol (d/n), for an odd n.
pub fn symbol(d: i128, n: u128) -> i8 {
    match u64::try_from(n) {
        Ok(word) => {
            let size = u64::try_from(d.unsigned_abs()).unwrap_or_else(|_| (d.unsigned_abs() % n) as u64);
            if d < 0 && n % 4 == 3 { -jacobi(size, word) } else { jacobi(size, word) }
        }
        Err(_) => Integer::from(d).jacobi(&n.into()) as i8,
    }
}

/// The difference n − ε.
pub fn less(n: u128, epsilon: i8) -> u128 {
    n.checked_add_signed((-epsilon).into()).expect("n is odd, and far below 2^128")
}

/// The order of an element, from a multiple of it and the primes of that, with repeats.
pub fn order(multiple: u64, primes: &[u64], is_one: impl Fn(u64) -> bool) -> u64 {
    let mut order = multiple;
    for copies in primes.chunk_by(u64::eq) {
        for prime in copies {
            if !is_one(order / prime) {
                break;
            }
            order /= prime;
        }
    }
    order
}

impl Pair {
    pub fn discriminant(self) -> i128 {
        self.p * self.p - 4 * self.q
    }

    /// About how many bits each step adds to U_k.
    pub fn growth(self) -> f64 {
        let d = self.discriminant() as f64;
        libm::log2(if d < 0.0 { (self.q as f64).sqrt() } else { ((self.p as f64).abs() + d.sqrt()) / 2.0 })
    }

    /// U_k and V_k, as least residues if there is a modulus.
    pub fn terms(self, k: &Integer, modulus: Option<&Integer>) -> (Integer, Integer) {
        let [p, q] = [self.p, self.q].map(Integer::from);
        let reduced = |x: Integer| if let Some(n) = modulus { x.rem_euc(n) } else { x };
        let v_of = |u: &Integer, next: &Integer| (next << 1u32).complete() - &p * u;
        let mut u = Integer::ZERO;
        let mut next = Integer::from(1);
        for bit in (0..k.significant_bits()).rev() {
            let doubled = v_of(&u, &next) * &u;
            next = reduced(next.square() - u.square() * &q);
            u = reduced(doubled);
            if k.get_bit(bit) {
                let following = reduced((&p * &next).complete() - u * &q);
                u = std::mem::replace(&mut next, following);
            }
        }
        let v = reduced(v_of(&u, &next));
        (u, v)
    }

    /// α/β + β/α = P²/Q − 2 modulo an odd n > 1, if n is prime to Q.
    pub fn trace(self, n: u64) -> Option<u64> {
        let [square, q] = [self.p * self.p - 2 * self.q, self.q].map(|x| x.rem_euclid(n.into()) as u128);
        Some(mul_mod(square, inverse(q, n.into())?, n.into()) as u64)
    }

    /// Whether n may divide U_k. It is true for an odd n > 1 that is prime to Q and divides U_k. If n is squarefree and
    /// prime to QD, it is true only then.
    pub fn may_divide(self, n: u128, k: u128) -> bool {
        match u64::try_from(n) {
            Ok(word) => self.trace(word).is_some_and(|trace| Montgomery::new(word).lucas_is_two(trace, k)),
            Err(_) => self.terms(&k.into(), Some(&n.into())).0 == 0,
        }
    }

    /// The least k > 0 for which an odd prime that does not divide QD divides U_k, given p − (D/p) and its primes.
    pub fn rank(self, p: u64, multiple: u64, primes: &[u64]) -> u64 {
        let trace = self.trace(p).expect("p does not divide Q");
        let modulus = Montgomery::new(p);
        order(multiple, primes, |k| modulus.lucas_is_two(trace, k.into()))
    }

    /// Primes that include all of rank d below 2^128, if some effort factors the part of U_d that is new.
    pub fn primes_of_rank(self, d: u64, mut effort: Effort) -> Option<Vec<u128>> {
        const MOST_BITS: u32 = 160;
        // The new part is seldom less than a sixth of the whole.
        if d as f64 * self.growth() > 6.0 * f64::from(MOST_BITS) {
            return None;
        }
        let u = |k: u64| self.terms(&k.into(), None).0.abs();
        let mut new = u(d);
        for earlier in distinct(&factor(d)).into_iter().map(|prime| u(d / prime)) {
            let mut common = earlier.gcd(&new);
            while common != 1 {
                new /= &common;
                common = common.gcd(&new);
            }
        }
        let factors = (new.significant_bits() <= MOST_BITS).then(|| big::factor(&new, &mut effort))?;
        let is_proven = factors.composites.is_empty() && factors.unproven.is_empty();
        is_proven.then(|| factors.primes.iter().filter_map(Integer::to_u128).collect())
    }

    /// Primes that include all below 2^128 that divide both U_k and base^e − 1. That gcd is small, since the base is
    /// rational and α/β is not (Bugeaud, Corvaja and Zannier, 2003), so it is factored whatever that takes.
    pub fn primes_shared(self, k: u64, base: u64, e: u128) -> Vec<u128> {
        let u = self.terms(&k.into(), None).0;
        // The power is reduced only once it is as long as U_k, which GMP's own would not wait for.
        let power = (0..=e.ilog2()).rev().fold(Integer::from(1), |power, bit| {
            power.square() * if e >> bit & 1 == 1 { base } else { 1 } % &u
        });
        let common = u.gcd(&(power - 1u8));
        let factors = big::factor(&common, &mut { Effort::UNLIMITED });
        assert!(factors.composites.is_empty() && factors.unproven.is_empty(), "{common} was not factored");
        factors.primes.iter().filter_map(Integer::to_u128).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::OddPrimes;

    #[test]
    fn terms_and_ranks_follow_the_recurrence() {
        let rng = &mut crate::testing::rng();
        for _ in 0..40 {
            let pair = Pair { p: rng.i128(7..20), q: rng.i128(-9..0) };
            let mut u = vec![Integer::from(0), 1.into()];
            (0..200).for_each(|k| u.push(u[k + 1].clone() * pair.p - u[k].clone() * pair.q));
            for k in 1..200 {
                assert_eq!(
                    pair.terms(&k.into(), None),
                    (u[k].clone(), &u[k + 1] - u[k - 1].clone() * pair.q)
                );
            }
            for p in OddPrimes::new(0..199).filter(|&p| pair.q * pair.discriminant() % i128::from(p) != 0) {
                let rank = (1..).find(|&k| u[k as usize].is_divisible(&p.into())).unwrap();
                let multiple = less(p.into(), symbol(pair.discriminant(), p.into())) as u64;
                assert_eq!(pair.rank(p, multiple, &factor(multiple)), rank);
                assert!(
                    pair.primes_of_rank(rank, Effort(100)).is_none_or(|primes| primes.contains(&p.into()))
                );
            }
        }
    }
}
