//! Divisors in a residue class by Lenstra's algorithm (1984), with the multiplier of Shallue and
//! Webster (2024), section 5.4. The letters are Lenstra's: n = (x·s + r)(y·s + r').

use rug::ops::RemRounding;
use rug::{Complete, Integer};

use super::divisors::DivisorProblem;
use crate::arith;

/// The least m with (m·s)³ > n.
pub fn least_multiplier(reduced: &DivisorProblem) -> u128 {
    arith::root(reduced.of, 3) / reduced.modulus + 1
}

pub fn divisors(problem: &DivisorProblem, emit: &mut dyn FnMut(u128)) {
    let Some((g, reduced)) = problem.reduced() else { return };
    // With m prime to n, a class that is not prime to m holds no divisor.
    let m = (least_multiplier(&reduced)..)
        .find(|&m| arith::gcd(m, reduced.of) == 1)
        .expect("n + 1 is prime to n");
    for residue in (0..m).map(|j| reduced.residue + j * reduced.modulus).filter(|&r| arith::gcd(r, m) == 1) {
        let class = DivisorProblem { residue, modulus: m * reduced.modulus, ..reduced };
        let mut found = large_modulus(&class);
        found.sort_unstable();
        found.dedup();
        found.into_iter().filter(|&t| class.admits(t)).for_each(|t| emit(g * t));
    }
}

/// Divisors of n, with repeats, that include all in the class.
fn large_modulus(class: &DivisorProblem) -> Vec<u128> {
    let [n, r, s] = [class.of, class.residue, class.modulus].map(Integer::from);
    let r_inverse = class.residue_inverse();
    let r_prime = Integer::from(class.cofactor_residue());

    // Each triple (a, b, c) has a·x + b·y ≡ c (mod s), and for one of them the left side is small.
    let mut previous = [s.clone(), 0.into(), 0.into()];
    let a = (r_prime.clone() * r_inverse - 1u8).rem_euc(&s) + 1u8;
    let mut current = [a, 1.into(), ((n.clone() - &r * &r_prime) / &s * r_inverse).rem_euc(&s)];
    let mut found = Vec::new();
    for odd in [false, true].into_iter().cycle() {
        let [a, b, c] = &previous;
        let ab = (a * b).complete();
        let (low, high) =
            if odd { (ab.clone() * 2u8, n.clone() / &s / &s + &ab) } else { (-s.clone(), s.clone()) };
        let mut sum = (c - &low).complete().rem_euc(&s) + low;
        while sum <= high {
            // a·(x·s + r) and b·(y·s + r') have this trace, and the product a·b·n.
            let trace = sum.clone() * &s + a * &r + b * &r_prime;
            let discriminant = trace.clone().square() - ab.clone() * &n * 4u8;
            if discriminant.is_perfect_square() {
                let width = discriminant.sqrt();
                for root in [(trace.clone() + &width) / 2u8, (trace - width) / 2u8] {
                    found.extend(divisor_of(&root, a, class.of));
                    found.extend(divisor_of(&root, b, class.of).map(|cofactor| class.of / cofactor));
                }
            }
            sum += &s;
        }
        if *a == 0 {
            break;
        }
        // Remainders lie in [0, a) at even places and in (0, a] at odd ones, so the chain ends at an even place.
        let quotient =
            if current[0] == 0 { Integer::new() } else { (a - u8::from(odd)).complete() / &current[0] };
        for (older, newer) in previous.iter_mut().zip(&current) {
            *older -= &quotient * newer;
        }
        std::mem::swap(&mut previous, &mut current);
    }
    found
}

/// root/scale, if that is a positive divisor of n.
fn divisor_of(root: &Integer, scale: &Integer, n: u128) -> Option<u128> {
    let quotient = (*scale != 0 && root.is_divisible(scale)).then(|| (root / scale).complete())?;
    quotient.to_u128().filter(|&t| n.is_multiple_of(t))
}
