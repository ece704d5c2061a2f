//! Scanning by the test a^(n−1) ≡ 1 (mod c) for n = M·c, whose modulus fits a double when n does not.
//! Multiplications set its speed. Exact for c below 2^48.

use super::node::{COLUMNS, Nodes, SOLVED};
use crate::simd::{self, Exponent, Lanes, MAX_LANES, POWERS, Popped, Power, Register, Stack, vectorized};

pub const MAX_COFACTOR: f64 = simd::MAX_POWER_MODULUS.min(simd::MAX_TRIAL_DIVIDEND) - 1.0;

/// Nodes being scanned, without their depth.
pub type Cofactors = Stack<COLUMNS, CAPACITY>;
pub type PoppedCofactors<'a> = Popped<'a, COLUMNS, CAPACITY>;

/// The vectors that a rule scans at once by other tests than Fermat's. No scan takes more than [`POWERS`].
pub const MOST_SCANNED: usize = 4;
const CAPACITY: usize = (POWERS + SOLVED + 1) * MAX_LANES + 8;

/// Tests the next cofactor of [`POWERS`] vectors of nodes, and calls `passes` with each node whose cofactor
/// passes and can hold a prime from `least_q` up. Returns the number of tests.
#[inline(always)]
pub fn by_fermat_test<R: Register>(
    cofactors: &mut Cofactors,
    base: u64,
    bound: u128,
    least_q: u64,
    mut passes: impl FnMut(Nodes<f64>),
) -> u64 {
    let popped = cofactors.pop_vectors::<R>(POWERS);
    let mut powers = [Power::default(); POWERS];
    for (index, power) in powers.iter_mut().enumerate() {
        let Nodes { x, y, cofactor, .. } = Nodes::from_columns(popped.vector::<R>(index));
        *power = Power::new(Exponent::product(x, y).times(cofactor).less_one(), cofactor);
    }
    // An n that the margin lets past B may lose its leading bit. It does not belong to the table anyway.
    let residues = vectorized!(R, simd::powers(base, &powers, bound.ilog2() + 1));
    for (index, (residue, power)) in residues.iter().zip(&powers).enumerate() {
        let passed = residue.equals(1.0) | power.modulus().equals(1.0);
        if passed.any() {
            for lane in (passed & popped.filled(index) & power.modulus().at_least(least_q as f64)).lanes() {
                passes(Nodes::from_columns(
                    popped.columns().map(|column| column[index * Lanes::<R>::COUNT + lane]),
                ));
            }
        }
    }
    let count = popped.count;
    advance::<R>(cofactors, count);
    count as u64
}

/// Puts back those of the nodes just popped that have another cofactor.
#[inline(always)]
pub fn advance<R: Register>(cofactors: &mut Cofactors, count: usize) {
    cofactors.push_back::<R, { COLUMNS - 1 }>(
        count,
        #[inline(always)]
        |[x, y, lambda, cofactor, top, limit, _]| {
            let next = cofactor + lambda;
            (next.at_most(top), [x, y, lambda, next, top, limit])
        },
    );
}
