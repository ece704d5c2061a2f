//! The ascent's rule for pseudoprimes: the modulus of a prime is the order of the bases, and a few primes may repeat.
//! The primes of a strong pseudoprime have one signature.

use std::ops::Range;

use ethnum::U256;

use super::strengthened::strengthened;
use crate::arith::{self, Progression, Sign, big};
use crate::engines::ascent::{Ascent, AscentRule, Factor};
use crate::engines::bases::Bases;
use crate::simd::Simd;
use crate::spec::{Row, Spec};

/// Rough seconds for a preproduct, and for each of its candidates.
const PREPRODUCT: f64 = 40e-9;
const CANDIDATE: f64 = 60e-9;

pub fn ascent(spec: &Spec, simd: Simd) -> Ascent {
    Ascent::new(spec, OrderModuli { bases: Bases::new(&strengthened(spec)), has_even_rows: spec.even }, simd)
}

struct OrderModuli {
    bases: Bases,
    has_even_rows: bool,
}

impl AscentRule for OrderModuli {
    fn sign(&self) -> Sign {
        Sign::Plus
    }

    fn for_each_factor(&self, range: Range<u64>, visit: &mut dyn FnMut(Factor)) {
        if self.has_even_rows && range.contains(&2) {
            let two = Factor { prime: 2, modulus: 1, signature: Default::default() };
            (0..self.bases.most_twos()).for_each(|_| visit(two));
        }
        self.bases.for_each_prime(range, |prime, even_order| {
            // n − 1 is even in an odd row. In an even row it is odd, so 2 strikes each prime whose order is even.
            let odd_order = if self.has_even_rows { self.bases.odd_order(prime, even_order) } else { None };
            let modulus = odd_order.unwrap_or(even_order);
            let factor = Factor { prime, modulus, signature: self.bases.signature(prime) };
            (0..self.bases.most_copies(prime)).for_each(|_| visit(factor));
        });
    }

    /// The order of each base modulo r divides M − 1, and r − 1 too.
    fn last_primes(&self, m: U256, candidates: Progression, emit: &mut dyn FnMut(u128)) {
        let has_order = |r: u128| big::power_is_one(self.bases.list[0], arith::wide_residue(m - 1, r - 1), r);
        candidates.terms().filter(|&r| !arith::has_tiny_divisor(r) && has_order(r)).for_each(emit);
    }

    fn last_prime_seconds(&self, candidates: f64) -> f64 {
        PREPRODUCT + CANDIDATE * candidates
    }

    fn is_row(&self, row: &Row) -> bool {
        self.bases.are_fooled_by_integer(&row.big())
    }
}
