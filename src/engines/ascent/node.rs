//! A node of the ascent, and the way from it to a child in integers.
//!
//! Ranges, for B < 2^253. A node's least cofactor is below 2^127, since it is below both L ≤ M + 1 and B/M. L itself
//! can pass 2^128, and then saturates. Such a node has only one cofactor, so the true L is not needed.

use ethnum::U256;

use super::question::Question;
use crate::arith::{self, Progression, Sign};

/// It stands for the rows M·c below B whose *cofactor* c has `missing` primes, all from the node's list.
#[derive(Clone, Copy, Debug)]
pub struct AscentNode {
    /// The product M of the node's primes.
    pub product: U256,
    /// L, which divides n − ε for every such row.
    pub lambda: u128,
    /// The least cofactor, ε/M mod L. The others follow it in steps of L.
    pub cofactor: u128,
    /// An upper bound on B/M.
    pub top: f64,
    pub missing: u32,
}

/// The place of a child's cofactors among the cofactors of its parent, which are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChildPlace {
    /// The first of them that the child's prime p divides. Every p-th one after it is a multiple too.
    pub first_multiple: u32,
    /// How many of those multiples come before the first that fits the modulus of p.
    pub skipped: u32,
    /// The distance from one multiple that fits to the next. L grows by this factor.
    pub period: u32,
}

impl AscentNode {
    /// The node M = 1 of the rows with some number of factors.
    pub fn root(count: u32, question: &Question) -> Self {
        Self { product: U256::ONE, lambda: 1, cofactor: 0, top: question.top, missing: count }
    }

    /// No cofactor's number is above this. It is negative for a node that has no cofactor.
    #[inline(always)]
    pub fn last_number(&self) -> f64 {
        (self.top - to_double(self.cofactor)) / to_double(self.lambda)
    }

    pub fn cofactors(&self) -> Progression {
        let last = if self.top < WORD_END { (self.top as i64 as u64).into() } else { self.top as u128 };
        Progression { start: self.cofactor, step: self.lambda, last }
    }

    /// The step to the child of a prime, if it has a cofactor below the bound. It is the twin of the lanes.
    pub fn step(&self, p: u32, modulus: u32, sign: Sign) -> Option<ChildPlace> {
        let [p, modulus] = [p, modulus].map(u128::from);
        let (first_multiple, _) = arith::solve_congruence(self.lambda, p - self.cofactor % p, p)?;
        // The i-th multiple after that one gives n = start + i·stride.
        let m = u128::from(residue(self.product, modulus as u32));
        let start = m * (self.cofactor % modulus + first_multiple * (self.lambda % modulus));
        let stride = m * p * (self.lambda % modulus);
        let wanted = modulus - start % modulus + sign;
        let (skipped, period) = arith::solve_congruence(stride, wanted, modulus)?;
        let is_in_range = to_double(first_multiple + skipped * p) <= self.last_number();
        let [first_multiple, skipped, period] = [first_multiple, skipped, period].map(|x| x as u32);
        is_in_range.then_some(ChildPlace { first_multiple, skipped, period })
    }

    #[inline(always)]
    pub fn child(&self, p: u32, step: ChildPlace) -> Self {
        let p_wide = u128::from(p);
        let first = u128::from(step.first_multiple);
        // The multiple itself could pass 2^128, so a large L is divided by itself.
        let quotient = match self.lambda >> 64 {
            0 => (self.cofactor + first * self.lambda) / p_wide,
            _ => first * (self.lambda / p_wide) + (self.cofactor + first * (self.lambda % p_wide)) / p_wide,
        };
        Self {
            product: times(self.product, p),
            lambda: self.lambda.saturating_mul(step.period.into()),
            cofactor: quotient + u128::from(step.skipped) * self.lambda,
            top: self.top / f64::from(p),
            missing: self.missing - 1,
        }
    }

    /// Whether a modulus divides n − ε for the node's cofactor with some number.
    #[inline(always)]
    pub fn fits_modulus(&self, number: u32, modulus: u32, sign: Sign) -> bool {
        let cofactor = U256::from(self.cofactor) + times(self.lambda.into(), number);
        let n = u64::from(residue(self.product, modulus)) * u64::from(residue(cofactor, modulus));
        (n + u64::from(modulus) - sign).is_multiple_of(modulus.into())
    }
}

/// Below this a double converts to a word and back in one instruction.
const WORD_END: f64 = (1u64 << 63) as f64;

#[inline(always)]
fn to_double(x: u128) -> f64 {
    match i64::try_from(x) {
        Ok(word) => word as f64,
        Err(_) => wide_to_double(x),
    }
}

/// The compiler would otherwise make this call for every number, and then choose.
#[inline(never)]
fn wide_to_double(x: u128) -> f64 {
    x as f64
}

/// x·p, for a product that fits.
#[inline(always)]
fn times(x: U256, p: u32) -> U256 {
    let (high, low) = x.into_words();
    let p = u128::from(p);
    let lowest = u128::from(low as u64) * p;
    let middle = (low >> 64) * p + (lowest >> 64);
    U256::from_words(high * p + (middle >> 64), middle << 64 | u128::from(lowest as u64))
}

#[inline(always)]
fn residue(x: U256, modulus: u32) -> u32 {
    arith::wide_residue(x, modulus.into()) as u32
}
