//! The quick test of a cofactor c of a Lucas–Carmichael number n, for which no Fermat test applies.
//!
//! Take a t for which t² − 4 has the Jacobi symbol −1 modulo c. Then it has that symbol modulo some prime p of c, and
//! since p + 1 divides n + 1, the Lucas sequence of t has V_(n+1) ≡ 2 (mod p). So V_(n+1) − 2 shares a factor with c.
//!
//! Multiplications set its speed: two for each bit of n. Exact for c below 2^48.

use std::sync::LazyLock;

use super::trial;
use crate::arith::{self, Montgomery, jacobi};
use crate::engines::descent::{Cofactors, Nodes, advance};
use crate::simd::{self, Exponent, Lanes, MAX_LANES, Power, Register};

/// Small primes would often pass by chance, so those of this class of trial division are first taken out of c.
const SMALL_CLASS: usize = 7;

/// For each residue of c, one of the t whose symbol depends only on that; or 0, for one odd residue in 64.
static PARAMETERS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let fits = |t: u8, c: u64| c % 2 == 1 && jacobi(u64::from(t * t - 4), c) == -1;
    (0..PERIOD).map(|c| [3, 4, 5, 6, 9, 11].into_iter().find(|&t| fits(t, c)).unwrap_or(0)).collect()
});
const PERIOD: u64 = 8 * 3 * 5 * 7 * 11 * 13;

/// A t for an odd c. Only a square has none.
fn least_parameter(c: u64) -> Option<u64> {
    (c.isqrt().pow(2) != c).then(|| (3..).find(|&t| jacobi(t * t - 4, c) == -1))?
}

/// Whether p + 1 divides n + 1 for every prime p of the odd c. It may fail a c that is not squarefree.
pub fn passes(mut c: u64, n: u128) -> bool {
    while let Some(t) = least_parameter(c) {
        let modulus = Montgomery::new(c);
        let difference = modulus.lucas(t, n + 1).abs_diff(modulus.form(2));
        let shared = arith::gcd(difference.into(), c.into()) as u64;
        if shared == 1 || !all_primes_pass(shared, n) {
            return false;
        }
        c /= shared;
    }
    c == 1
}

fn all_primes_pass(c: u64, n: u128) -> bool {
    arith::factor(c).into_iter().all(|p| (n + 1).is_multiple_of((p + 1).into()))
}

/// The vectors of nodes that one scan takes.
pub const VECTORS: usize = 2;

/// Tests the next cofactor of some nodes whose q is beyond trial division, and calls `settle` with each
/// node whose cofactor passes. Returns the number of tests.
#[inline(always)]
pub fn scan<R: Register>(cofactors: &mut Cofactors, bound: u128, mut settle: impl FnMut(Nodes<f64>)) -> u64 {
    let popped = cofactors.pop_vectors::<R>(VECTORS);
    let [mut all, mut parts] = [[0.0; VECTORS * MAX_LANES]; 2];
    for index in 0..VECTORS {
        Nodes::from_columns(popped.vector::<R>(index)).cofactor.store(&mut all[index * Lanes::<R>::COUNT..]);
    }
    trial::primes(SMALL_CLASS).parts_of::<R>(&all[..VECTORS * Lanes::<R>::COUNT], &mut parts);
    for index in 0..VECTORS {
        let nodes @ Nodes { x, y, cofactor: c, .. } = Nodes::from_columns(popped.vector::<R>(index));
        let rest = c / Lanes::load(&parts[index * Lanes::<R>::COUNT..]);
        let power = Power::new(Exponent::product(x, y).times(c), rest);
        let shared = simd::gcd(rest, power.lucas_less_two(parameters(rest), bound.ilog2() + 1));

        let passed = popped.filled(index) & shared.above(f64::from(trial::CLASS_ENDS[SMALL_CLASS]));
        for lane in passed.lanes() {
            let [x, y, c, rest, shared] = [x, y, c, rest, shared].map(|value| value.lane(lane) as u64);
            let n = u128::from(x) * u128::from(y) * u128::from(c);
            if all_primes_pass(shared, n) && passes(rest / shared, n) {
                settle(nodes.by_lane()(lane));
            }
        }
    }
    let count = popped.count;
    advance::<R>(cofactors, count);
    count as u64
}

/// A t for each odd c, or 0 for a square.
#[inline(always)]
fn parameters<R: Register>(c: Lanes<R>) -> Lanes<R> {
    let mut values = c.to_array();
    let table = &*PARAMETERS;
    for value in &mut values[..Lanes::<R>::COUNT] {
        let c = *value as i64 as u64;
        *value = match table[(c % PERIOD) as usize] {
            0 => least_parameter(c).unwrap_or(0) as f64,
            t => t.into(),
        };
    }
    let t = Lanes::load(&values);
    assert!(t.largest() < f64::from(1 << 20));
    t
}
