//! Primality and factoring beyond one word, within a stated effort.

use rug::ops::Pow;
use rug::{Complete, Integer};

use super::primality::SMALL_PRIMES;
use super::{Montgomery, OddPrimes, factor as factor_word, is_prime as is_prime_word};

/// ψ_13: below it the first thirteen prime bases prove primality (Sorenson and Webster, 2017).
const PSI_13: u128 = 3_317_044_064_679_887_385_961_981;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primality {
    Composite,
    /// Passes the Baillie–PSW test, but too little of n − 1 was factored for a proof.
    Probable,
    Proven,
}

/// The work that is still allowed, in steps of rho on a number of up to four words.
pub struct Effort(pub u64);

impl Effort {
    pub const UNLIMITED: Self = Self(u64::MAX);

    /// Pays for `steps` multiplications modulo n, if it can.
    pub fn spend(&mut self, steps: u64, n: &Integer) -> bool {
        let words = u64::from(n.significant_bits().div_ceil(256));
        self.0 = self.0.saturating_sub(steps.saturating_mul(words * words));
        self.0 > 0
    }
}

/// What is known of a number's factors.
#[derive(Clone, Debug, Default)]
pub struct Factors {
    /// Ascending, with repeats.
    pub primes: Vec<Integer>,
    /// Those of `primes` that are only probably prime.
    pub unproven: Vec<Integer>,
    /// Composite factors that the effort did not split.
    pub composites: Vec<Integer>,
}

pub fn pow_mod(base: &Integer, exponent: &Integer, n: &Integer) -> Integer {
    base.pow_mod_ref(exponent, n).expect("a negative exponent has a base with an inverse").complete()
}

/// Carmichael's function of a product of prime powers.
pub fn lambda(powers: &[(Integer, u32)]) -> Integer {
    powers.iter().fold(1.into(), |lambda: Integer, (p, exponent)| {
        let halved = u32::from(*p == 2 && *exponent > 2);
        lambda.lcm(&(p.clone().pow(exponent - 1 - halved) * (p - 1u8).complete()))
    })
}

/// Φ_d(a), the cyclotomic value that every prime divides modulo which a has the order d.
pub fn cyclotomic(d: u32, a: u64) -> Integer {
    // The squarefree divisors of d, by the parity of their number of primes.
    let (mut even, mut odd) = (vec![1], Vec::new());
    for p in super::distinct(&factor_word(d.into())) {
        let times_p = |divisors: &[u32]| divisors.iter().map(|e| e * p as u32).collect::<Vec<_>>();
        let (more_even, more_odd) = (times_p(&odd), times_p(&even));
        even.extend(more_even);
        odd.extend(more_odd);
    }
    let product =
        |divisors: Vec<u32>| divisors.into_iter().map(|e| Integer::from(a).pow(d / e) - 1u8).product();
    Integer::div_exact(product(even), &product(odd))
}

/// The exponent of 2 in a positive n.
pub fn twos(n: &Integer) -> u32 {
    n.find_one(0).unwrap_or(0)
}

/// Whether n > 1 is odd and a strong probable prime to the base.
pub fn passes_strong_test(n: &Integer, base: u64) -> bool {
    if n.is_even() {
        return false;
    }
    let minus_one = (n - 1u8).complete();
    let twos = twos(&minus_one);
    let x = pow_mod(&base.into(), &(&minus_one >> twos).complete(), n);
    x == 1
        || std::iter::successors(Some(x), |x| Some(x.square_ref().complete() % n))
            .take(twos as usize)
            .any(|x| x == minus_one)
}

/// The strong test for any odd n > 1, in one word where it fits.
pub fn passes_strong_test_wide(n: u128, base: u64) -> bool {
    u64::try_from(n)
        .map_or_else(|_| passes_strong_test(&n.into(), base), |n| Montgomery::new(n).passes_strong_test(base))
}

/// Whether base^exponent ≡ 1 modulo n > 1.
pub fn power_is_one(base: u64, exponent: u128, n: u128) -> bool {
    match u64::try_from(n).ok().filter(|n| n % 2 == 1).map(Montgomery::new) {
        Some(modulus) => modulus.pow(modulus.form(base), exponent) == modulus.one,
        None => pow_mod(&base.into(), &exponent.into(), &n.into()) == 1,
    }
}

/// The Baillie–PSW test, which no composite is known to pass.
pub fn is_probably_prime(n: &Integer) -> bool {
    n.is_probably_prime(25) != rug::integer::IsPrime::No
}

/// Bases for a number that may have been built to pass all the small ones (Arnault, 1995). They are always the same.
pub fn varied_bases() -> impl Iterator<Item = u64> {
    let mut rng = fastrand::Rng::with_seed(1995);
    (2..20).chain(std::iter::repeat_with(move || rng.u64(20..)).take(80))
}

/// Proven primality, however long it takes.
pub fn is_prime(n: u128) -> bool {
    match u64::try_from(n) {
        Ok(word) => is_prime_word(word),
        Err(_) => primality(&n.into(), &mut { Effort::UNLIMITED }) == Primality::Proven,
    }
}

/// The prime factors of n ≥ 1, ascending, with repeats, however long it takes.
pub fn factor_fully(n: u128) -> Vec<u128> {
    match u64::try_from(n) {
        Ok(word) => factor_word(word).into_iter().map(u128::from).collect(),
        Err(_) => factor(&n.into(), &mut { Effort::UNLIMITED })
            .primes
            .iter()
            .map(Integer::to_u128_wrapping)
            .collect(),
    }
}

pub fn primality(n: &Integer, effort: &mut Effort) -> Primality {
    let verdict = |prime: bool| if prime { Primality::Proven } else { Primality::Composite };
    if let Some(word) = n.to_u64() {
        verdict(is_prime_word(word))
    } else if *n < PSI_13 {
        verdict(SMALL_PRIMES.iter().all(|&base| passes_strong_test(n, base)))
    } else if !is_probably_prime(n) {
        Primality::Composite
    } else {
        pocklington(n, effort)
    }
}

/// Pocklington's theorem: n is prime if F | n − 1, F² > n, and each prime p | F has a base a with
/// a^(n−1) ≡ 1 and a^((n−1)/p) − 1 prime to n.
fn pocklington(n: &Integer, effort: &mut Effort) -> Primality {
    let minus_one = (n - 1u8).complete();
    let Factors { mut primes, unproven, .. } = factor(&minus_one, effort);
    primes.retain(|p| !unproven.contains(p));
    if primes.iter().product::<Integer>().square() <= *n {
        return Primality::Probable;
    }
    primes.dedup();
    for p in primes {
        let exponent = (&minus_one / &p).complete();
        let power = (2u64..)
            .map(|a| pow_mod(&a.into(), &exponent, n))
            .find(|x| *x != 1)
            .expect("n itself is such a base");
        if pow_mod(&power, &p, n) != 1 || (power - 1u8).gcd(n) != 1 {
            return Primality::Composite;
        }
    }
    Primality::Proven
}

/// Factors n ≥ 1 as far as the effort allows. Factors below 2^64 always split completely.
pub fn factor(n: &Integer, effort: &mut Effort) -> Factors {
    let mut factors = Factors::default();
    let mut rest = n.clone();
    if n.significant_bits() > 64 {
        for p in OddPrimes::with_two() {
            let exponent = rest.remove_factor_mut(&p.into());
            factors.primes.extend((0..exponent).map(|_| Integer::from(p)));
        }
    }
    // Proofs come last, so that a hard one does not use up the effort that splitting needs.
    let (mut parts, mut large_primes) = (vec![rest], Vec::new());
    while let Some(part) = parts.pop() {
        if let Some(word) = part.to_u64() {
            factors.primes.extend(factor_word(word).into_iter().map(Integer::from));
        } else if is_probably_prime(&part) {
            large_primes.push(part);
        } else if let Some(divisor) = proper_divisor(&part, n, effort) {
            parts.push(part / &divisor);
            parts.push(divisor);
        } else {
            factors.composites.push(part);
        }
    }
    for p in large_primes {
        match primality(&p, effort) {
            Primality::Composite => factors.composites.push(p),
            Primality::Proven => factors.primes.push(p),
            Primality::Probable => {
                factors.unproven.push(p.clone());
                factors.primes.push(p);
            }
        }
    }
    factors.primes.sort();
    factors
}

/// A proper divisor of the odd composite `part` of n.
fn proper_divisor(part: &Integer, n: &Integer, effort: &mut Effort) -> Option<Integer> {
    if part.is_perfect_power() {
        return (2..)
            .map(|k| part.root_rem_ref(k).complete())
            .find(|(_, rest)| *rest == 0)
            .map(|(root, _)| root);
    }
    split_by_fermat_congruence(part, n).or_else(|| rho(part, effort))
}

/// If a^(n−1) ≡ 1 modulo a part of n, its primes rarely reach 1 at the same squaring on the way there.
/// For a Carmichael number each base splits the part with probability at least a half.
fn split_by_fermat_congruence(part: &Integer, n: &Integer) -> Option<Integer> {
    let minus_one = (n - 1u8).complete();
    let twos = twos(&minus_one);
    let odd = minus_one >> twos;
    let mut witnesses = 0;
    for base in varied_bases() {
        let mut x = pow_mod(&base.into(), &odd, part);
        for _ in 0..=twos {
            let divisor = (&x - 1u8).complete().gcd(part);
            if divisor != 1 && divisor != *part {
                return Some(divisor);
            }
            x = x.square() % part;
        }
        witnesses += u32::from(x != 1);
        if witnesses > 2 {
            break;
        }
    }
    None
}

/// Pollard's rho with Brent's cycle finding. A batch in which all primes cycle at once starts a new polynomial.
fn rho(n: &Integer, effort: &mut Effort) -> Option<Integer> {
    const STEPS_PER_GCD: u64 = 64;
    let (mut c, mut y, mut x) = (1u32, Integer::from(2), Integer::from(2));
    let mut product = Integer::from(1);
    let mut batches = 0u64;
    while effort.spend(STEPS_PER_GCD, n) {
        for _ in 0..STEPS_PER_GCD {
            y = (y.square() + c) % n;
            product = product * (&x - &y).complete() % n;
        }
        batches += 1;
        let divisor = product.gcd_ref(n).complete();
        if divisor == *n {
            (c, product, batches) = (c + 1, 1.into(), 1);
        } else if divisor != 1 {
            return Some(divisor);
        }
        if batches.is_power_of_two() {
            x.clone_from(&y);
        }
    }
    None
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
    fn a_hard_number_is_left_composite_when_the_effort_ends() {
        let n = (Integer::from(1) << 100u32).next_prime() * (Integer::from(1) << 120u32).next_prime();
        let factors = factor(&(n.clone() * 6u8), &mut Effort(10_000));
        assert_eq!((factors.primes, factors.composites), (vec![2.into(), 3.into()], vec![n]));
    }
}
