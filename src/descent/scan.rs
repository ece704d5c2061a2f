//! Scanning by the test a^(n−1) ≡ 1 (mod c) for n = M·c, whose modulus fits a double when n does not.
//! Multiplications set its speed. Exact for c below 2^48.

use super::node::{COLUMNS, Nodes};
use crate::simd::{self, Exponent, Lanes, MAX_LANES, Mask, POWERS, Power, Register, Stack, vectorized};

pub const MAX_COFACTOR: f64 = simd::MAX_POWER_MODULUS.min(simd::MAX_TRIAL_DIVIDEND) - 1.0;

/// Nodes being scanned.
pub type Cofactors = Stack<COLUMNS, { (POWERS + 2) * MAX_LANES }>;

/// Pushes the nodes in the lanes that are set, without their depth.
#[inline(always)]
pub fn put_back<R: Register>(cofactors: &mut Cofactors, lanes: Mask<R>, nodes: Nodes<Lanes<R>>) {
    cofactors.push(lanes, &nodes.columns()[..COLUMNS - 1]);
}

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
    let mut vectors = [cofactors.pop::<R>(); POWERS];
    for vector in &mut vectors[1..] {
        *vector = cofactors.pop();
    }
    let mut powers = [Power::default(); POWERS];
    for (power, &(_, columns)) in powers.iter_mut().zip(&vectors) {
        let Nodes { x, y, cofactor, .. } = Nodes::from_columns(columns);
        *power = Power::new(Exponent::product(x, y).times(cofactor).less_one(), cofactor);
    }
    // An n that the margin lets past B may lose its leading bit. It does not belong to the table anyway.
    let residues = vectorized!(R, simd::powers(base, &powers, bound.ilog2() + 1));
    let mut tests = 0;
    for (residue, &(filled, columns)) in residues.iter().zip(&vectors) {
        let nodes = Nodes::from_columns(columns);
        let passed = filled
            & (residue.equals(1.0) | nodes.cofactor.equals(1.0))
            & nodes.cofactor.at_least(least_q as f64);
        if passed.any() {
            passed.lanes().map(nodes.by_lane()).for_each(&mut passes);
        }
        let cofactor = nodes.cofactor + nodes.lambda;
        put_back(cofactors, filled & cofactor.at_most(nodes.top), Nodes { cofactor, ..nodes });
        tests += filled.count();
    }
    tests
}
