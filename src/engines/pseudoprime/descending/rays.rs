//! The pseudoprimes of a range of large roots, all at once. Each root has few cofactors, so the sifting runs
//! along the roots, for one *ray*, or ratio of cofactor to root, at a time. No root need be known to be prime.
//!
//! If the index of q is h, then q = 1 + h·g and its cofactors are c = 1 + k·g, with g even. Dividing out a common
//! factor leaves h and k coprime, and the order of each base modulo q divides g. For an odd h, Euler's criterion for a strong
//! pseudoprime n = q·c says that each base has the Jacobi symbol 1 over n if k is odd, and over c if k is even.
//! That number is then 1 modulo 4, so for a prime base it says that the number is a square modulo the base.

use std::ops::Range;

use crate::arith::{self, Progression};
use crate::engines::powers::ExponentRule;
use crate::engines::powers::PowerTests;
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::characters::SmallPrime;
use crate::engines::pseudoprime::tables::Tables;
use crate::engines::sifting::{self, residue};
use crate::engines::sifting::{SPOKE_LIMIT, Spoke};

/// Rough seconds for starting a ray, and for the tests of a term that sifting leaves.
const START: f64 = 3e-6;
const TEST: f64 = 20e-9;

/// Finds the pseudoprimes, other than squares, whose second largest prime lies in a range above
/// [`SPOKE_LIMIT`] and has an index that divides `indices`, a divisor of 315.
pub fn find(roots: &Range<u64>, indices: u64, trials: &mut Trials<'_>) {
    assert!(roots.start > SPOKE_LIMIT);
    for h in divisors(indices) {
        find_for_index(roots, h, trials);
    }
}

/// The divisors of a number that itself divides 315.
fn divisors(indices: u64) -> impl Iterator<Item = u64> {
    assert!(315u64.is_multiple_of(indices));
    [1, 3, 5, 7, 9, 15, 21, 35, 45, 63, 105, 315].into_iter().filter(move |&h| indices.is_multiple_of(h))
}

fn find_for_index(roots: &Range<u64>, h: u64, trials: &mut Trials<'_>) {
    let Tables { bound, screen, .. } = trials.tables;
    let characters = &screen.characters;
    let mut tests = PowerTests::new(screen.bases.list[0], screen.simd);
    let least = (roots.start - 1).div_ceil(h).into();
    let most = u128::from((roots.end - 2) / h);
    // The conditions on g, for each small prime and each k modulo twice that prime.
    let mut spokes = vec![[None; 2 * SPOKE_LIMIT as usize]; characters.primes.len()];
    for k in (h + 1..).filter(|&k| arith::gcd(h.into(), k.into()) == 1) {
        let last = (bound / (u128::from(h) * u128::from(k))).isqrt();
        if last < least {
            break;
        }
        // For the base 2 the number must be 1 modulo 8.
        let needs_four = characters.strong
            && characters.two.is_some()
            && if k % 2 == 1 { (h + k).is_multiple_of(4) } else { k % 4 == 2 };
        let terms = Progression { start: 0, step: if needs_four { 4 } else { 2 }, last }.within(least, most);
        let ray: Vec<Spoke> = (characters.primes.iter().zip(&mut spokes))
            .map(|(small, known)| {
                let slot = 2 * residue(k.into(), small.prime) + k % 2;
                *known[slot as usize].get_or_insert_with(|| spoke(small, characters.strong, h, k))
            })
            .collect();
        trials.sifter.sift(
            terms,
            ray.iter().copied(),
            #[inline(always)]
            |g, positions| {
                let [start, step, last] = [g.start, g.step, g.last].map(|g| u128::from(h) * g);
                tests.extend(
                    Progression { start: start + 1, step, last: last + 1 },
                    positions,
                    ExponentRule::Quotient(h),
                    k,
                );
            },
        );
        try_passed(&mut tests, h, trials);
    }
    tests.flush();
    try_passed(&mut tests, h, trials);
}

fn try_passed(tests: &mut PowerTests<u64>, h: u64, trials: &mut Trials<'_>) {
    for (q, k) in tests.passed.drain(..) {
        trials.try_one(q, 1 + u128::from(k) * u128::from((q as u64 - 1) / h));
    }
}

/// The residues of g for which a small prime does not divide q, and allows c.
fn spoke(small: &SmallPrime, strong: bool, h: u64, k: u64) -> Spoke {
    let p = small.prime;
    Spoke::new(p, |g| {
        let [q, c] = [h, k].map(|factor| residue((1 + factor * g).into(), p));
        let number = if k % 2 == 1 { residue((q * c).into(), p) } else { c };
        let allowed = if strong && small.position.is_some() { small.squares } else { small.units() };
        q != 0 && (!small.divides_a_base || allowed >> number & 1 == 1)
    })
}

/// Rough seconds for [`find`], for each integer of a range of the given width whose roots have `room` = B/q².
pub fn cost(tables: &Tables, indices: u64, room: f64, width: f64) -> f64 {
    // About 0.3 of the integers are even, and leave q without a small prime.
    let tests = 0.3 * tables.cofactor_share * TEST;
    let for_index = |h: u64| {
        let coprime: f64 =
            [3, 5, 7].iter().filter(|&&p| h.is_multiple_of(p)).map(|&p| 1.0 - 1.0 / p as f64).product();
        coprime
            * (room - 1.0).max(0.0)
            * (tests + h as f64 * (START + sifting::cost(width / h as f64 / 2.0)) / width)
    };
    divisors(indices).map(for_index).sum()
}
