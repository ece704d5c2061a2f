//! Roots, gcds and inverses. Each takes `u128`, and works in one word when the operands allow.

use ethnum::U256;

/// The largest x with x^k ≤ n, for k ≥ 1.
pub fn root(n: u128, k: u32) -> u128 {
    let fits = |x: u128| x.checked_pow(k).is_some_and(|power| power <= n);
    match k {
        1 => n,
        2 => n.isqrt(),
        _ => {
            // The float is only a guess.
            let mut x = (n as f64).powf(1.0 / f64::from(k)) as u128;
            while !fits(x) {
                x -= 1;
            }
            while fits(x + 1) {
                x += 1;
            }
            x
        }
    }
}

pub fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 && (a | b) >> 64 != 0 {
        (a, b) = (b, a % b);
    }
    if a == 0 || b == 0 {
        return a | b;
    }
    // One division evens out the sizes; the binary algorithm does the rest.
    let (small, large) = (a.min(b) as u64, a.max(b) as u64);
    let (mut a, mut b) = (small, large % small);
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    u128::from(a << twos)
}

pub fn lcm(a: u128, b: u128) -> u128 {
    a * (b / gcd(a, b))
}

/// The product a·b modulo m.
pub fn mul_mod(a: u128, b: u128, m: u128) -> u128 {
    match a.checked_mul(b) {
        Some(product) => product % m,
        None => (U256::from(a) * b % m).as_u128(),
    }
}

/// x mod m, with one division for each word of x if m fits a word.
#[inline(always)]
pub fn wide_residue(x: U256, m: u128) -> u128 {
    let (high, low) = x.into_words();
    match (u64::try_from(low), u64::try_from(m)) {
        (Ok(word), Ok(m)) if high == 0 => (word % m).into(),
        _ if high == 0 => low % m,
        (_, Ok(_)) => {
            let upper = ((high % m) << 64 | low >> 64) % m;
            (upper << 64 | u128::from(low as u64)) % m
        }
        _ => (x % m).as_u128(),
    }
}

/// The inverse of a in [0, m), if there is one, for 1 ≤ m < 2^127.
pub fn inverse(a: u128, m: u128) -> Option<u128> {
    macro_rules! euclid {
        ($word:ty) => {{
            let (mut u, mut x, mut v, mut y): ($word, $word, $word, $word) =
                (m as $word, 0, (a % m) as $word, 1);
            while v != 0 {
                let quotient = u / v;
                (u, x, v, y) = (v, y, u - quotient * v, x - quotient * y);
            }
            (u == 1).then(|| if x < 0 { m - x.unsigned_abs() as u128 } else { x as u128 })
        }};
    }
    assert!(m >> 127 == 0);
    if m >> 63 == 0 { euclid!(i64) } else { euclid!(i128) }
}

/// The least x ≥ 0 with a·x ≡ b (mod m) if there is one, and the step from each solution to the next, for 1 ≤ m < 2^127.
#[inline]
pub fn solve_congruence(a: u128, b: u128, m: u128) -> Option<(u128, u128)> {
    let Some(word) = u64::try_from(m).ok().filter(|word| word >> 63 == 0) else {
        let g = gcd(a, m);
        let period = b.is_multiple_of(g).then_some(m / g)?;
        return Some((mul_mod(b / g, inverse(a / g, period)?, period), period));
    };
    // Invariant: u ≡ ∓a·x and v ≡ ±a·y, with the upper signs after an even number of steps.
    let (mut u, mut x, mut v, mut y) = (word, 0u64, (a % m) as u64, 1u64);
    let mut is_negative = true;
    while v != 0 {
        (u, x, v, y) = (v, y, u % v, x.wrapping_add((u / v).wrapping_mul(y)));
        is_negative = !is_negative;
    }
    let b = (b % m) as u64;
    let solution = b.is_multiple_of(u).then(|| mul_mod((b / u).into(), x.into(), y.into()))?;
    Some((if is_negative && solution > 0 { u128::from(y) - solution } else { solution }, y.into()))
}

/// The least even multiple of x, which is lcm(2, x).
#[inline(always)]
pub fn made_even(x: u64) -> u64 {
    if x % 2 == 1 { 2 * x } else { x }
}

/// The places of the bits that are set, from the lowest up.
#[inline(always)]
pub fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(lowest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rug::Integer;

    #[test]
    fn roots_are_exact_around_every_power() {
        let mut rng = crate::testing::rng();
        for k in 2..20 {
            for _ in 0..200 {
                let x = rng.u128(2..=root(u128::MAX, k));
                assert_eq!((root(x.pow(k) - 1, k), root(x.pow(k), k)), (x - 1, x));
            }
            assert_eq!((root(0, k), root(1, k)), (0, 1));
        }
    }

    #[test]
    fn gcd_inverse_and_product_agree_with_big_integers() {
        let mut rng = crate::testing::rng();
        for _ in 0..20_000 {
            let [a, b, m] = [(); 3].map(|()| rng.u128(..) >> rng.u32(2..128));
            let m = m + 2;
            assert_eq!(gcd(a, b), Integer::from(a).gcd(&b.into()));
            let solution = solve_congruence(a, b, m);
            assert_eq!(solution.is_some(), b % gcd(a, m) == 0);
            assert!(
                solution
                    .is_none_or(|(x, step)| step == m / gcd(a, m) && x < step && mul_mod(a, x, m) == b % m)
            );
            assert_eq!(mul_mod(a, b, m), Integer::from(a) * b % m);
            assert_eq!(wide_residue(U256::from(a) * b, m), Integer::from(a) * b % m);
            assert_eq!(inverse(a, m).map(Integer::from), Integer::from(a).invert(&m.into()).ok());
        }
    }
}
