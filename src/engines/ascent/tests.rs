//! The parts of the ascent against their twins. Whole searches are compared with other engines in `job/tests.rs`.

use ethnum::U256;
use rug::Integer;

use super::ahead::PrimeList;
use super::lanes;
use super::node::AscentNode;
use crate::arith::{self, OddPrimes, Sign, big};
use crate::simd::{Bezouts, Lanes, Mask, Register};
use crate::testing::{any_size, property, rng};

fn random_bits(rng: &mut fastrand::Rng, bits: u32) -> U256 {
    U256::from_words(rng.u128(..), rng.u128(..)) >> (256 - bits) | 1
}

/// A prime that does not divide L, and a divisor of p − ε.
fn prime_and_modulus(rng: &mut fastrand::Rng, end: u64, lambda: u128, sign: Sign) -> (u32, u32) {
    loop {
        let p = any_size(rng, end) | 1;
        if arith::is_prime(p) && !lambda.is_multiple_of(p.into()) {
            let primes = arith::factor(p - sign).into_iter().filter(|_| rng.u8(..4) > 0);
            return (p as u32, primes.product::<u64>() as u32);
        }
    }
}

/// A node of any size, with some number of cofactors.
fn random_node(rng: &mut fastrand::Rng, cofactors: f64) -> AscentNode {
    let bits = [rng.u32(1..=220), rng.u32(1..=95)];
    let lambda = 2 * random_bits(rng, bits[1]).as_u128();
    let cofactor = rng.u128(..lambda);
    let top = cofactor as f64 + cofactors * lambda as f64;
    AscentNode { product: random_bits(rng, bits[0]), lambda, cofactor, top, missing: 3 }
}

fn load<R: Register>(pairs: &[(u32, u32)]) -> [Lanes<R>; 2] {
    let (primes, moduli): (Vec<u32>, Vec<u32>) = pairs.iter().copied().unzip();
    [Lanes::load_integers(&primes, 1), Lanes::load_integers(&moduli, 1)]
}

property! {
    fn the_lanes_take_the_same_steps_as_the_integers<R>(rng) {
        let sign = if rng.bool() { Sign::Plus } else { Sign::Minus };
        let cofactors = any_size(rng, 1 << 62) as f64;
        let node = random_node(rng, cofactors);
        let end = [250, 1 << 21, 1 << 30][rng.usize(..3)];
        let pairs: Vec<_> = (0..Lanes::<R>::COUNT).map(|_| prime_and_modulus(rng, end, node.lambda, sign)).collect();
        let all = Mask::first(pairs.len());
        let steps = lanes::steps::<R>(&node, load(&pairs), all, sign, &mut Bezouts::new());
        for (lane, &(p, modulus)) in pairs.iter().enumerate() {
            let found = steps.as_ref().filter(|(alive, _)| alive.bits() >> lane & 1 == 1);
            assert_eq!(found.map(|(_, steps)| steps.lane(lane)), node.step(p, modulus, sign), "{node:?} {p} {modulus}");
        }
    }
}

property! {
    fn a_scan_finds_the_multiple_of_each_prime<R>(rng) {
        let node = random_node(rng, 30.0);
        let primes = OddPrimes::new(rng.u64(32..300)..1000).filter(|&p| !node.lambda.is_multiple_of(p.into()));
        let pairs: Vec<_> = primes.map(|p| (p as u32, 1)).take(Lanes::<R>::COUNT).collect();
        let numbers = lanes::scan::<R>(&node, load(&pairs)[0], 30);
        for (lane, &(p, _)) in pairs.iter().enumerate() {
            let expected = (0..=30).find(|j| (node.cofactor + j * node.lambda).is_multiple_of(p.into()));
            assert_eq!(numbers.lane(lane), expected.map_or(f64::INFINITY, |j| j as f64));
        }
    }
}

#[test]
fn a_child_keeps_a_planted_cofactor_when_lambda_passes_2_to_the_128() {
    let rng = &mut rng();
    let mut saturated = 0;
    for _ in 0..5000 {
        let bits = rng.u32(90..=125);
        let lambda = 2 * random_bits(rng, bits).as_u128();
        let product = random_bits(rng, 126);
        let (p, modulus) = prime_and_modulus(rng, 1 << 30, lambda, Sign::Plus);
        let Some(class) = arith::inverse(product.as_u128(), modulus.into()) else { continue };
        let planted = (rng.u128(..) >> 2).next_multiple_of(modulus.into()) + class;
        let multiple = Integer::from(planted) * p;
        assert!((big::from_u256(product) * &multiple - 1u8).is_divisible_u(modulus));

        let cofactor = Integer::from(&multiple % lambda).to_u128_wrapping();
        let node = AscentNode { product, lambda, cofactor, top: multiple.to_f64() * 1.000_001, missing: 2 };
        let child = node.child(p, node.step(p, modulus, Sign::Plus).unwrap());
        assert_eq!(child.product, product * u128::from(p));
        assert!(child.cofactors().contains(planted), "{node:?} {p} {modulus}");
        saturated += u32::from(child.lambda == u128::MAX);
    }
    assert!(saturated > 50, "{saturated}");
}

fn carmichael_list(end: u64) -> PrimeList {
    let primes: Vec<u32> = OddPrimes::new(0..end).map(|p| p as u32).collect();
    PrimeList { moduli: primes.iter().map(|p| p - 1).collect(), primes }
}

#[test]
fn striking_takes_out_only_the_conflicts_and_is_undone() {
    let rng = &mut rng();
    let list = carmichael_list(3000);
    let mut padded = list.padded(3000);
    for _ in 0..500 {
        let (p, width) = (list.primes[rng.usize(..20)], rng.usize(..500));
        let stays = |&(place, &q): &(usize, &u32)| place >= width || (q - 1) % p != 0;
        let expected: Vec<u32> = list.primes.iter().enumerate().filter(stays).map(|(_, &q)| q).collect();
        padded.ahead().without_multiples(p, width, |rest| {
            assert_eq!(rest.primes[..rest.len()], expected);
            assert!((0..rest.len()).all(|place| rest.moduli[place] == rest.primes[place] - 1));
        });
        assert_eq!(padded.ahead().primes[..list.primes.len()], list.primes);
    }
}

#[test]
fn a_list_that_is_cut_short_leaves_room_for_a_last_prime_beyond_it() {
    // The list ends at 13, and 11·13·17 is the first product that needs more.
    let mut list = carmichael_list(14).padded(14);
    assert_eq!(list.ahead().starts_with_room(3, f64::from(11 * 13 * 17)), 4);
    assert_eq!(list.ahead().starts_with_room(3, f64::from(7 * 11 * 13)), 3);
}
