//! The grids against their plain twin, and the targets against counts of liars.

use super::grid::Grid;
use super::powers::{Powers, Products};
use super::single::nth_grid;
use super::*;
use crate::arith::{OddPrimes, big, factor, is_prime};
use crate::simd::Simd;
use crate::testing::{any_size, rng};

/// A product p·(k(p − 1) + 1), which has many liars, or now and then any odd composite.
fn any_target(rng: &mut fastrand::Rng) -> Target {
    loop {
        let p = any_size(rng, 1 << 30) | 1;
        let q = if rng.u8(..20) == 0 { any_size(rng, 1 << 10) | 1 } else { rng.u64(2..8) * (p - 1) + 1 };
        if is_prime(p) && is_prime(q) {
            return Target::new(p * q, &factor(p * q));
        }
    }
}

#[test]
fn the_share_and_the_test_agree_with_a_count_of_liars() {
    for n in (9..700).step_by(2).filter(|&n| !is_prime(n)) {
        let target = Target::new(n, &factor(n));
        let passes = |base: u64| big::passes_strong_test(&n.into(), base);
        let liars = (1..n).filter(|&base| passes(base)).count();
        assert_eq!((f64::from(target.share) * n as f64).round() as usize, liars, "{n}");
        assert!(
            (1..2 * n).all(|base| !passes(base) || target.is_fooled_by(base)) && target.is_fooled_by(3 * n)
        );
    }
}

#[test]
fn a_grid_gives_the_least_witness_of_its_plain_twin() {
    let rng = &mut rng();
    let mut with_witness = 0;
    for _ in 0..40 {
        let mut targets: Vec<Target> = (0..rng.usize(..200)).map(|_| any_target(rng)).collect();
        targets.sort_by(|a, b| b.share.total_cmp(&a.share));
        let primes = OddPrimes::with_two(6000).skip(rng.usize(..3)).take(rng.usize(1..700)).collect();
        let grid = Grid { last_u: rng.u32(1..100), primes };
        let expected = grid.least_witness_plainly(&targets);
        Simd::available().for_each(|simd| assert_eq!(grid.least_witness(&targets, simd), expected));
        with_witness += usize::from(expected.is_some());
    }
    assert!((5..40).contains(&with_witness), "{with_witness}");
}

#[test]
fn a_set_has_as_many_different_bases_as_asked_and_exposes_every_target() {
    let rng = &mut rng();
    for (count, size) in [(1, 100), (2, 800), (3, 3000), (5, 10), (2, 0)] {
        let targets: Vec<Target> =
            (0..size).map(|_| any_target(rng)).filter(|target| target.n > 1 << 20).collect();
        let bases = find_set(&targets, count, &[], Simd::best(), &mut |_| Ok(())).unwrap();
        assert_eq!(bases.iter().collect::<std::collections::BTreeSet<_>>().len(), count);
        let is_exposed =
            |n: u64| bases.iter().any(|&base| base % n != 0 && !big::passes_strong_test(&n.into(), base));
        assert!(targets.iter().all(|target| is_exposed(target.n)));
    }
}

#[test]
fn each_grid_has_new_bases() {
    let largest = |index: usize| *nth_grid(index).primes.last().expect("a grid has primes");
    assert!((0..14).map(largest).is_sorted_by(|a, b| a < b));
}

#[test]
fn the_powers_of_all_bases_are_those_of_each_base() {
    let powers = Powers::new(3_215_031_751);
    let bases: Vec<u64> = (0..=20_000).collect();
    assert!(powers.of_all(&Products::up_to(20_000)) == powers.of_each(&bases));
}
