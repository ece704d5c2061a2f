//! Pruning by the number of prime factors.
//!
//! A node whose rows need d more primes below its limit can use none that divides L. So its limit must reach the
//! d-th prime that does not, and its child p must leave room for the d − 1 before that one, and for r.

use std::sync::LazyLock;

use crate::arith::OddPrimes;
use crate::engines::descent::{Node, Nodes};
use crate::simd::{Lanes, MAX_TRIAL_DIVIDEND, Register, TrialPrime};
use crate::spec::FactorCounts;

/// A node that needs more primes than these is pruned as if it did not.
const PRIMES_END: u64 = 128;

static PRIMES: LazyLock<Vec<(u64, TrialPrime)>> =
    LazyLock::new(|| OddPrimes::new(0..PRIMES_END).map(|p| (p, TrialPrime::new(p as u32))).collect());

/// Makes up for the roundings of a product of those primes, and of a quotient by it.
const ROUND_UP: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;

/// The node with a lower limit, if it can hold a row.
pub fn prune(node: Node, factors: FactorCounts) -> Option<Node> {
    let allowed = factors.most.checked_sub(node.depth + 1)?;
    let needed = factors.least.saturating_sub(node.depth + 1) as usize;
    let usable = PRIMES.iter().map(|prime| prime.0).filter(|&p| !node.lambda.is_multiple_of(p.into()));
    let mut limit = if allowed == 0 { 0 } else { node.limit };
    let mut last = 0;
    let mut room = if needed > 1 { node.top / u128::from(node.q) } else { limit.into() };
    for p in usable.take(needed) {
        room /= u128::from(last).max(1);
        last = p;
        limit = room.min(limit.into()) as u64;
    }
    (limit >= last).then_some(Node { limit, ..node })
}

/// Prunes nodes in lanes by their number of factors. A node that holds no row gets the top 0.
#[inline(always)]
pub fn prune_lanes<R: Register>(nodes: &mut Nodes<Lanes<R>>, factors: FactorCounts, least_q: f64) {
    nodes.limit = nodes.depth.less(f64::from(factors.most - 1)).select(nodes.limit, 0.0);
    let mut needed = Lanes::splat(f64::from(factors.least - 1)) - nodes.depth;
    if !needed.above(0.0).any() {
        return;
    }
    // A larger L may be rounded.
    let lambda = nodes.lambda.less(MAX_TRIAL_DIVIDEND).select(nodes.lambda, 1.0);
    let wants_primes = needed.above(0.0);
    let mut product = Lanes::splat(least_q);
    let mut last = Lanes::splat(1.0);
    for (p, prime) in PRIMES.iter() {
        let wanting = needed.above(0.0);
        if !wanting.any() {
            break;
        }
        let takes = wanting & !prime.divides(lambda);
        product = takes.select(product * last, product);
        last = takes.select(*p as f64, last);
        needed = needed.add_where(takes, -1.0);
    }
    nodes.limit = nodes.limit.min(nodes.top / product * ROUND_UP);
    nodes.top = (wants_primes & nodes.limit.less(last)).select(0.0, nodes.top);
}
