//! Finds one divisor of a composite.

use rug::{Complete, Integer};

use super::effort::Effort;
use super::powers::{pow_mod, twos, varied_bases};

/// A proper divisor of the odd composite `part` of n.
pub fn proper_divisor(part: &Integer, n: &Integer, effort: &mut Effort) -> Option<Integer> {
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
    let mut c = 1u32;
    let mut y = Integer::from(2);
    let mut x = Integer::from(2);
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
            c += 1;
            product = 1.into();
            batches = 1;
        } else if divisor != 1 {
            return Some(divisor);
        }
        if batches.is_power_of_two() {
            x.clone_from(&y);
        }
    }
    None
}
