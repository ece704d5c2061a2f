//! Sieves all the primes of a form together, along a stretch of g.

use rug::Integer;

use super::form::NumberForm;
use crate::arith::{OddPrimes, inverse};

/// The t below `length` for which no odd prime below `limit` divides a prime of the form at g = start + step·t.
pub fn survivors(
    form: &NumberForm,
    start: &Integer,
    step: &Integer,
    length: usize,
    limit: u32,
) -> Vec<usize> {
    let mut is_struck = vec![false; length];
    for p in OddPrimes::new(0..limit.into()) {
        let [start, step] = [start, step].map(|x| u64::from(x.mod_u(p as u32)));
        for prime in &form.primes {
            let first = (prime.multiplier % p * start + p).wrapping_add_signed(prime.offset.into()) % p;
            match inverse((prime.multiplier % p * step % p).into(), p.into()) {
                Some(inverse) => {
                    let root = (p - first) * inverse as u64 % p;
                    is_struck
                        .iter_mut()
                        .skip(root as usize)
                        .step_by(p as usize)
                        .for_each(|flag| *flag = true);
                }
                // Then p divides every term, or none.
                None if first == 0 => return Vec::new(),
                None => {}
            }
        }
    }
    (0..length).filter(|&t| !is_struck[t]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::construction::form::LinearPrime;

    #[test]
    fn it_equals_trial_division() {
        let rng = &mut crate::testing::rng();
        for _ in 0..200 {
            let any_prime =
                |_| LinearPrime { multiplier: rng.u64(1..50), offset: if rng.bool() { 1 } else { -1 } };
            let form = NumberForm { primes: (0..3).map(any_prime).collect(), is_singly_even: false };
            let [start, step] = [0; 2].map(|_| Integer::from(rng.u128(1..)));
            let has_no_small_prime = |&t: &usize| {
                let n = form.number(&(step.clone() * t + &start));
                OddPrimes::new(0..30).all(|p| !n.is_divisible_u(p as u32))
            };
            assert_eq!(
                survivors(&form, &start, &step, 300, 30),
                (0..300).filter(has_no_small_prime).collect::<Vec<_>>()
            );
        }
    }
}
