//! Quadratic residues: the Jacobi symbol, and primes as values of x² + d·y².

use super::Montgomery;

/// The Jacobi symbol (a/n), for odd n.
pub fn jacobi(mut a: u64, mut n: u64) -> i8 {
    let mut negative = false;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        negative ^= (twos % 2 == 1) & matches!(n % 8, 3 | 5);
        negative ^= a & n & 2 != 0;
        (a, n) = (n % a, a);
    }
    if n != 1 { 0 } else { 1 - 2 * i8::from(negative) }
}

/// Positive x and y with x² + d·y² = p, if the prime p < 2^63 has that form (Cornacchia, 1908).
pub fn cornacchia(d: u64, p: u64) -> Option<(u64, u64)> {
    if p <= d || p.is_multiple_of(2) || jacobi(p - d, p) != 1 {
        return None;
    }
    let (mut a, mut x) = (p, square_root(p - d, p));
    while x > p.isqrt() {
        (a, x) = (x, a % x);
    }
    let y = ((p - x * x) / d).isqrt();
    (x * x + d * y * y == p).then_some((x, y))
}

/// A square root of a square a modulo an odd prime, by Tonelli and Shanks.
fn square_root(a: u64, p: u64) -> u64 {
    let modulus = Montgomery::new(p);
    let twos = (p - 1).trailing_zeros();
    let power = |x: u64, exponent: u64| modulus.pow(x, exponent.into());
    let odd = (p - 1) >> twos;
    let non_square = (2..p).find(|&z| jacobi(z, p) == -1).unwrap_or(0);
    // Invariant: root² = a·error, and the orders of error and z are at most 2^level and 2^(level + 1).
    let mut root = power(modulus.form(a), odd.div_ceil(2));
    let mut error = power(modulus.form(a), odd);
    let mut z = power(modulus.form(non_square), odd);
    for level in (1..twos).rev() {
        let square = modulus.mul(z, z);
        if power(error, 1 << (level - 1)) != modulus.one {
            root = modulus.mul(root, z);
            error = modulus.mul(error, square);
        }
        z = square;
    }
    modulus.mul(root, 1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{any_size, rng};

    #[test]
    fn jacobi_agrees_with_gmp() {
        let rng = &mut rng();
        for _ in 0..20_000 {
            let (a, n) = (any_size(rng, u64::MAX) - 1, any_size(rng, u64::MAX) | 1);
            assert_eq!(i32::from(jacobi(a, n)), rug::Integer::from(a).jacobi(&n.into()));
        }
    }

    #[test]
    fn cornacchia_recovers_the_squares_of_a_prime() {
        let rng = &mut rng();
        for _ in 0..20_000 {
            let (x, y) = (any_size(rng, 1 << 30), any_size(rng, 1 << 28));
            let p = x * x + 27 * y * y;
            assert!(!crate::arith::is_prime(p) || cornacchia(27, p) == Some((x, y)));
        }
        assert_eq!(cornacchia(27, 37), None);
    }
}
