//! The children of one node, with a prime in each lane. Two runs of Euclid's algorithm set the speed.
//!
//! Exact for primes and moduli below 2^30, which the table ensures, and for a node of any size. Limits are rounded
//! outward, and only choose candidates.

use super::ahead::Ahead;
use super::node::{AscentNode, ChildPlace};
use crate::arith::Sign;
use crate::simd::{Bezouts, Lanes, Limbs, MAX_LANES, Mask, Modulus, Register};

/// A node with fewer cofactors than this is scanned. The time is flat from 16 to 128.
pub const FEW_COFACTORS: f64 = 32.0;

/// The lanes whose primes, from an index of the list on, leave room for all the node's missing primes.
#[inline(always)]
pub fn with_room<R: Register>(node: &AscentNode, ahead: &Ahead<'_>, index: usize) -> Mask<R> {
    let mut product = Lanes::<R>::load_integers(&ahead.primes[index..], 1);
    for offset in 1..node.missing as usize {
        product = product * Lanes::load_integers(&ahead.primes[index + offset..], 1);
    }
    product.at_most(node.top)
}

/// For each lane, the number of the first cofactor that its prime divides, or more than `last` if there is none.
/// It tries each cofactor, so it is for a node with few.
#[inline(always)]
pub fn scan<R: Register>(node: &AscentNode, primes: Lanes<R>, last: u32) -> Lanes<R> {
    let p = Modulus::new(primes);
    let mut residue = p.reduce_wide(&Limbs::new(node.cofactor.into()));
    let mut found = residue.equals(0.0).select(0.0, f64::INFINITY);
    if last > 0 {
        let step = p.reduce_wide(&Limbs::new(node.lambda.into()));
        let start = residue;
        for number in 1..=last {
            residue = p.reduce(step.mul_add(f64::from(number), start));
            found = residue.equals(0.0).select(f64::from(number), found);
        }
    }
    found
}

/// A [`ChildPlace`] in each lane.
pub struct ChildPlaces {
    first_multiples: [f64; MAX_LANES],
    skipped: [f64; MAX_LANES],
    periods: [f64; MAX_LANES],
}

impl ChildPlaces {
    pub fn lane(&self, lane: usize) -> ChildPlace {
        ChildPlace {
            first_multiple: self.first_multiples[lane] as u32,
            skipped: self.skipped[lane] as u32,
            period: self.periods[lane] as u32,
        }
    }
}

/// Does [`AscentNode::step`] for the lanes that are set. It gives the lanes whose children have a cofactor, if there are any.
#[inline(always)]
pub fn steps<R: Register>(
    node: &AscentNode,
    [primes, moduli]: [Lanes<R>; 2],
    lanes: Mask<R>,
    sign: Sign,
    bezouts: &mut Bezouts,
) -> Option<(Mask<R>, ChildPlaces)> {
    let last_number = node.last_number();
    let cofactor = Limbs::new(node.cofactor.into());
    let lambda = Limbs::new(node.lambda.into());

    // The i-th multiple of p after the first gives n = start + i·p·unit, and p ≡ ε.
    let p = Modulus::new(primes);
    let modulus = Modulus::new(moduli);
    let m = modulus.reduce_wide(&Limbs::new(node.product));
    let unit = modulus.mul(m, modulus.reduce_wide(&lambda));
    bezouts.set(0, (primes, p.reduce_wide(&lambda)));
    bezouts.set(1, (moduli, unit * f64::from(sign)));
    bezouts.solve::<R>(2, primes.max(moduli).largest());

    // No prime on the list divides L, since L has only smaller primes.
    let (_, inverse) = bezouts.get::<R>(0);
    let first_multiple = p.least(p.mul(Lanes::splat(0.0) - p.reduce_wide(&cofactor), inverse));
    let lanes = lanes & first_multiple.at_most(last_number);
    if !lanes.any() {
        return None;
    }

    let start = modulus.mul(m, modulus.reduce_wide(&cofactor)) + modulus.mul(unit, first_multiple);
    let wanted = Lanes::splat(sign.into()) - start;
    let (common, inverse) = bezouts.get::<R>(1);
    let period = Modulus::new(moduli / common);
    let quotient = wanted / common;
    let skipped = period.least(period.mul(quotient, inverse));
    let is_solvable = quotient.abs().excess().equals(0.0);
    let lanes = lanes & is_solvable & skipped.mul_add(primes, first_multiple).at_most(last_number);
    let steps = ChildPlaces {
        first_multiples: first_multiple.to_array(),
        skipped: skipped.to_array(),
        periods: period.value.to_array(),
    };
    Some((lanes, steps))
}
