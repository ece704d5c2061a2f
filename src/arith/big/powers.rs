//! Modular powers, and the tests of primality that they give.

use rug::{Complete, Integer};

use crate::arith::Montgomery;

pub fn pow_mod(base: &Integer, exponent: &Integer, n: &Integer) -> Integer {
    base.pow_mod_ref(exponent, n).expect("a negative exponent has a base with an inverse").complete()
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
