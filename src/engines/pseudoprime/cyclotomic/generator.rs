//! The one number whose powers are all the bases.

use crate::arith::{self, Progression, big};
use crate::engines::bases::Bases;
use crate::engines::pseudoprime::characters::Characters;

/// a = `root`^`power`, which generates the same group as the bases modulo any prime. The root is no perfect power.
pub struct Generator {
    pub a: u64,
    pub root: u64,
    pub power: u32,
    /// The characters that the root imposes, if it has the quadratic character of a.
    pub characters: Characters,
}

impl Generator {
    pub fn new(bases: &[u64]) -> Option<Self> {
        let first = u128::from(*bases.first()?);
        let roots = (1..=first.ilog2()).rev().map(|power| (arith::root(first, power), power));
        let root = roots.into_iter().find(|&(root, power)| root.pow(power) == first)?.0 as u64;
        let exponent = |&base: &u64| Some(base.ilog(root)).filter(|&exponent| root.pow(exponent) == base);
        let power = bases.iter().try_fold(0, |g, base| Some(arith::gcd(g, exponent(base)?.into())))? as u32;
        let a = root.pow(power);
        let characters =
            Characters::new(&Bases::for_fermat_test(vec![if power % 2 == 1 { root } else { a }]));
        Some(Self { a, root, power, characters })
    }

    /// The orders ℓ of a whose lcm with 2 is the even number e, ascending.
    pub fn orders(e: u64) -> impl Iterator<Item = u64> + Clone {
        (e % 4 == 2).then_some(e / 2).into_iter().chain([e])
    }

    /// It holds each prime of the even order e that leaves room below the bound for its least cofactor, 1 + e.
    pub fn candidates(&self, e: u64, bound: u128) -> Progression {
        Progression { start: 1, step: self.step(e), last: (bound - 1) / u128::from(1 + e) }
    }

    /// Every prime of the even order e is 1 modulo this. The root's order is ℓ times a divisor of the power, and that
    /// divisor holds the power's whole part in each prime of ℓ.
    pub fn step(&self, e: u64) -> u128 {
        let least_order = if e % 4 == 2 { e / 2 } else { e };
        let shared = |part: u64| {
            arith::gcd(self.power.into(), u128::from(part * (least_order % u64::from(self.power)))) as u64
        };
        // The power is below 64, so each of its primes occurs at most five times.
        u128::from(e * (0..5).fold(1, |part, _| shared(part)))
    }

    /// The order of a modulo an odd prime r, given a multiple of it.
    pub fn order(&self, r: u128, multiple: u64) -> u64 {
        let lower = |order: u64, p: u64| {
            if big::power_is_one(self.a, (order / p).into(), r) { order / p } else { order }
        };
        arith::factor(multiple).into_iter().fold(multiple, lower)
    }

    /// About how many bits Φ_ℓ(a) has.
    pub fn bits(&self, order: u64) -> f64 {
        let primes = arith::distinct(&arith::factor(order));
        primes.into_iter().fold(order, |totient, p| totient / p * (p - 1)) as f64 * libm::log2(self.a as f64)
    }
}
