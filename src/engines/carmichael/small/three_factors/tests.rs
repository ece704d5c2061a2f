//! The lanes against their plain twin, and both against the paper's loops on D.

use std::ops::Range;

use super::*;
use crate::arith::{self, OddPrimes};
use crate::engines::carmichael::kernels::Method;
use crate::engines::carmichael::small::{plain as paper, preproduct::CyclicPreproduct};
use crate::spec::{FactorCounts, Row, Spec};
use crate::testing::{any_size, cases, rng};

fn rows(bound: u128, primes: Range<u64>, path: Path, simd: Simd) -> Vec<Row> {
    let mut sink = Sink::default();
    ThreeFactors { bound, allowed: &AllowedPrimes::new(&Spec::default()), simd }.run(primes, path, &mut sink);
    sink.rows
}

fn on_every_level(bound: u128, primes: Range<u64>) -> Vec<Row> {
    let expected = rows(bound, primes.clone(), Path::Plain, Simd::best());
    for simd in Simd::available() {
        assert_eq!(rows(bound, primes.clone(), Path::Fast, simd), expected, "{bound} {primes:?} {simd:?}");
    }
    expected
}

#[test]
fn small_primes_have_the_rows_of_the_loops_on_d_below_any_bound() {
    let mut all = Vec::new();
    for p in OddPrimes::new(0..1500) {
        let preproduct = CyclicPreproduct::new(p, None, FactorCounts::ANY).unwrap();
        paper::search(&preproduct, 2..p, Method::Hybrid, &mut |d, delta| {
            all.extend(preproduct.complete(d, delta))
        });
    }
    all.sort();
    assert!(all.len() > 1000);
    let rng = &mut rng();
    let edges = (0..cases(12)).map(|_| all[rng.usize(..all.len())].n.as_u128()).flat_map(|n| [n, n + 1]);
    for bound in edges.chain([1, 561, 562, 10u128.pow(27)]) {
        let expected: Vec<Row> = all.iter().filter(|row| row.n < bound).cloned().collect();
        assert_eq!(on_every_level(bound, 0..1500), expected, "{bound}");
    }
}

#[test]
fn planted_numbers_of_many_shapes_are_found_up_to_the_largest_bound() {
    let rng = &mut rng();
    let mut found = 0;
    while found < cases(40) {
        // Three pairwise coprime numbers have one class of g, modulo their product, that meets the criterion.
        let a = any_size(rng, 1000);
        let b = a + any_size(rng, 3000);
        let c = b + any_size(rng, 1 << 16);
        let [a, b, c] = [a, b, c].map(u128::from);
        let modulus = a * b * c;
        let Some(inverse) = arith::inverse(a * b + b * c + c * a, modulus) else { continue };
        let g = (modulus - (a + b + c) % modulus) * inverse % modulus
            + modulus * u128::from(any_size(rng, 1 << 24) - 1);
        let primes = [a, b, c].map(|x| g * x + 1);
        let is_in_range = Row::product(&primes)
            .is_some_and(|n| (10u128.pow(17)..10u128.pow(27)).contains(&n.as_u128()) && n.high() == &0);
        if g % 2 == 0 && is_in_range && primes.iter().all(|&p| arith::big::is_prime(p)) {
            let (row, p) = (Row::new(primes), primes[0] as u64);
            let bound =
                if rng.bool() { row.n.as_u128() + 1 } else { (row.n.as_u128() * 50).min(10u128.pow(27)) };
            assert!(on_every_level(bound, p..p + 60).contains(&row), "{row} {bound}");
            found += 1;
        }
    }
}
