//! The pairs p < q that leave no room for a fourth prime: over half of all pairs. Few need to be tried.
//!
//! If p·q·r is a row, write (p − ε, q − ε, r − ε) = g·(a, b, c) with g the gcd. Then abc divides
//! g(ab + bc + ca) + ε(a + b + c), which with a < b < c gives a ≤ 3g. So p − ε = g·a for a large divisor g of q − ε.

use std::ops::Range;

use crate::arith;
use crate::engines::carmichael::large::LargeCase;
use crate::engines::descent::Node;

/// Below this limit, trying every p costs less than factoring q − ε.
const LEAST_LIMIT: u64 = 30_000;

/// Every child of a node with p above this stands only for numbers p·q·r.
pub fn limit_of_others(node: &Node, large: &LargeCase) -> u64 {
    if !node.is_root() || node.limit < LEAST_LIMIT {
        return node.limit;
    }
    // A further prime of n cannot divide q − ε.
    let q = node.q;
    let least =
        (3..).step_by(2).find(|&s| !(q - large.sign).is_multiple_of(s)).expect("q − ε has few divisors");
    let room = if large.factors.most > 3 { node.top / u128::from(q * least) } else { 0 };
    room.min(node.limit.into()) as u64
}

/// The primes p of a range for which there can be a row p·q·r, ascending.
pub fn candidates(q: u64, range: Range<u64>, large: &LargeCase) -> Vec<u32> {
    let sign = large.sign;
    let mut halves = Vec::new();
    let mut primes = Vec::new();
    if !range.is_empty() {
        arith::divisors(arith::prime_powers(&arith::factor((q - sign) / 2)), range.end / 2, &mut halves);
    }
    for g in halves.into_iter().map(|half| 2 * half) {
        let first = (range.start.max(3) - sign).next_multiple_of(g) + sign;
        let last = (range.end - 1).min(3 * g * g + sign);
        primes.extend(
            (first..last + 1).step_by(g as usize).filter(|&p| large.primes.contains(p)).map(|p| p as u32),
        );
    }
    if !large.allowed.are_all() {
        primes.retain(|&p| large.allowed.contains(p.into()));
    }
    primes.sort_unstable();
    primes.dedup();
    primes
}
