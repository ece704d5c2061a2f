//! Factoring one word, by trial division and Pollard's rho in Brent's form (1980).

use super::primality::SMALL_PRIMES;
use super::{Montgomery, gcd, is_prime};

/// The prime factors of n ≥ 1, ascending, with repeats.
pub fn factor(mut n: u64) -> Vec<u64> {
    assert!(n != 0);
    let mut primes = Vec::new();
    for p in SMALL_PRIMES {
        while n.is_multiple_of(p) {
            primes.push(p);
            n /= p;
        }
    }
    split_into(n, &mut primes);
    primes.sort_unstable();
    primes
}

fn split_into(n: u64, primes: &mut Vec<u64>) {
    if is_prime(n) {
        primes.push(n);
    } else if n > 1 {
        let divisor = (1..).find_map(|c| rho(n, c)).expect("some polynomial splits an odd composite");
        split_into(divisor, primes);
        split_into(n / divisor, primes);
    }
}

/// A proper divisor of the odd composite n from the map x² − c, unless all its primes cycle at once.
fn rho(n: u64, c: u64) -> Option<u64> {
    const STEPS_PER_GCD: u64 = 64;
    let modulus = Montgomery::new(n);
    let next = |x: u64| modulus.mul(x, x).abs_diff(c);
    let common = |x: u64| Some(gcd(x.into(), n.into()) as u64).filter(|&g| g > 1);
    let mut y = 2;
    let mut length = STEPS_PER_GCD;
    loop {
        let x = y;
        for _ in 0..length / STEPS_PER_GCD {
            let start = y;
            let mut product = 1;
            for _ in 0..STEPS_PER_GCD {
                y = next(y);
                product = modulus.mul(product, x.abs_diff(y));
            }
            match common(product) {
                None => {}
                Some(divisor) if divisor < n => return Some(divisor),
                Some(_) => {
                    let mut steps = std::iter::successors(Some(next(start)), |&y| Some(next(y)));
                    return steps.find_map(|y| common(x.abs_diff(y))).filter(|&divisor| divisor < n);
                }
            }
        }
        length *= 2;
    }
}

/// Groups ascending primes with repeats into pairs of a prime and its exponent.
pub fn prime_powers<T: Clone + PartialEq>(primes: &[T]) -> impl Iterator<Item = (T, u32)> {
    primes.chunk_by(T::eq).map(|run| (run[0].clone(), run.len() as u32))
}

/// Drops the repeats from a list of ascending primes.
pub fn distinct<T: Clone + PartialEq>(primes: &[T]) -> Vec<T> {
    prime_powers(primes).map(|(p, _)| p).collect()
}

/// The primes that divide any of the numbers, ascending, without repeats.
pub fn prime_divisors(numbers: &[u64]) -> Vec<u64> {
    let mut primes: Vec<u64> = numbers.iter().flat_map(|&n| factor(n)).collect();
    primes.sort_unstable();
    primes.dedup();
    primes
}

/// Replaces `list` by the divisors up to `limit` of a product of prime powers, in no order.
pub fn divisors<T>(powers: impl IntoIterator<Item = (T, u32)>, limit: T, list: &mut Vec<T>)
where
    T: Copy + Ord + From<u8> + std::ops::Mul<Output = T>,
{
    list.clear();
    list.extend(Some(T::from(1)).filter(|&one| one <= limit));
    for (p, exponent) in powers {
        let mut start = 0;
        for _ in 0..exponent {
            let end = list.len();
            for index in start..end {
                list.extend(Some(list[index] * p).filter(|&divisor| divisor <= limit));
            }
            start = end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_size, rng};

    #[test]
    fn factors_are_prime_and_multiply_back() {
        let mut rng = rng();
        let powers = [43 * 43, 47u64.pow(11), 4_294_967_291 * 4_294_967_291];
        for n in (1..20_000).chain(powers).chain((0..2000).map(|_| any_size(&mut rng, u64::MAX))) {
            let primes = factor(n);
            assert!(primes.is_sorted() && primes.iter().all(|&p| is_prime(p)));
            assert_eq!(primes.iter().product::<u64>(), n);
        }
    }

    #[test]
    fn a_prime_that_divides_several_numbers_is_given_once() {
        assert_eq!(prime_divisors(&[325, 1, 12, 9375]), [2, 3, 5, 13]);
    }

    #[test]
    fn divisors_agree_with_trial_division() {
        let mut list = Vec::new();
        for n in 1..1000 {
            divisors(prime_powers(&factor(n)), n / 3, &mut list);
            list.sort_unstable();
            assert_eq!(list, (1..=n / 3).filter(|d| n % d == 0).collect::<Vec<_>>());
        }
    }
}
