//! One family in integers, by whichever of two simple loops is shorter. It is the twin of the lanes.

use super::family::{FoundRows, TripleFamily};
use crate::arith;
use crate::engines::carmichael::completion::DivisorProblem;

/// One b costs about as much as this many divisions.
const DIVISIONS_PER_B: u64 = 10;

pub fn search(family: &TripleFamily, found: &mut FoundRows) {
    let TripleFamily { p, g, a, most_b } = *family;
    if g < DIVISIONS_PER_B * most_b {
        // Each m has p/m < b < 2p/m.
        for m in (a - g % a..=2 * p / a).step_by(a as usize) {
            for b in p / m + 1..=most_b.min(2 * p / m) {
                found.offer_quotient(p, a, b, m * b - p);
            }
        }
        return;
    }
    for b in a + 1..=most_b {
        // This is the last prime of p·q: r − 1 divides pq − 1, and r ≡ 1/(pq) modulo gab.
        let [product, modulus] = [u128::from(p) * u128::from(g * b + 1), u128::from(g * b) * u128::from(a)];
        let Some(inverse) = arith::inverse(product, modulus) else { continue };
        let most = u128::from(g) * u128::from(most_b + 1).pow(2) / u128::from(b);
        let problem =
            DivisorProblem { of: product - 1, residue: inverse - 1, modulus, least: (g * b).into(), most };
        problem.by_residue_classes(&mut |t| found.offer(p, a, b, t / u128::from(g)));
    }
}
