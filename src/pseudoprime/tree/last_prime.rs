//! The last prime r of n = M·r. It lies in the node's progression, and λ_r divides M − 1.
//!
//! The whole progression can be stepped through, up to Minkowski's bound. Or each divisor ℓ of M − 1
//! can be taken by itself as λ_r: then r ≡ 1 (mod ℓ) too, which lengthens the step, and for a small ℓ
//! the primes come from factoring a gcd (Jiang and Deng, 2014, section 4.1). The cheapest way is taken.

use super::trials::{Cofactors, Trials};
use super::{Node, Tree};
use crate::arith::big::{self, Effort};
use crate::arith::{self, Progression, mul_mod};
use crate::pseudoprime::bases::Signature;

/// Rough seconds for a candidate that the wheel leaves, planning by divisors, and a step of rho.
const TEST: f64 = 4e-9;
const PLANNING: f64 = 2e-5;
const RHO_STEP: f64 = 1e-7;

/// No power with more bits than this is formed.
const MOST_BITS: f64 = (1u64 << 30) as f64;

/// The primes of a progression whose λ_r divides `order`. Those with a smaller one may be left out
/// if `by_gcd`, since other tasks have them.
struct Task {
    order: u128,
    candidates: Progression,
    by_gcd: bool,
    cost: f64,
}

pub fn find(
    tree: &Tree,
    node: &Node,
    signature: Signature,
    candidates: Progression,
    trials: &mut Trials<'_>,
) {
    for task in plan(tree, node.m, signature, candidates) {
        if let Some(primes) = task.by_gcd.then(|| by_gcd(tree, &task)).flatten() {
            primes.into_iter().for_each(|r| trials.settle(node, r, Cofactors::Prime { order: task.order }));
            continue;
        }
        // A test in lanes costs less than a turn of the wheel, and one in integers more.
        let shortest = if trials.in_lanes(task.candidates.last) { 2 } else { 0 };
        tree.characters.spin(task.candidates, signature, shortest, &mut |part| {
            trials.push(node, part, Cofactors::Prime { order: task.order });
        });
    }
}

/// The model's seconds for a node's last prime.
pub fn cost(tree: &Tree, node: &Node, signature: Signature) -> f64 {
    plan(tree, node.m, signature, node.cofactors).iter().map(|task| task.cost).sum()
}

pub fn stepping_cost(tree: &Tree, length: f64) -> f64 {
    TEST * length * tree.characters.share_left(length)
}

/// Two bases cost a gcd, about 0.06 s at a million bits. One base costs rho on a cyclotomic value.
pub fn gcd_cost(tree: &Tree, order: f64) -> f64 {
    let first = first_bases(tree);
    let bits = order * libm::log2(first[0] as f64);
    match first {
        _ if order * libm::log2(first[first.len() - 1] as f64) > MOST_BITS => f64::INFINITY,
        [_] => PLANNING + RHO_STEP * libm::exp2(bits / 4.0),
        _ => PLANNING + 2.5e-10 * libm::pow(bits, 1.4),
    }
}

fn first_bases(tree: &Tree) -> &[u64] {
    &tree.minkowski.independent[..tree.minkowski.independent.len().min(2)]
}

fn plan(tree: &Tree, m: u128, signature: Signature, all: Progression) -> Vec<Task> {
    let stepping = |order: u128, candidates: Progression| {
        let candidates = candidates.within(0, tree.minkowski.limit(order));
        Task { order, candidates, by_gcd: false, cost: stepping_cost(tree, candidates.len() as f64) }
    };
    let whole = stepping(m - 1, all);
    if whole.cost < PLANNING {
        return vec![whole];
    }
    let mut orders = Vec::new();
    arith::divisors(arith::prime_powers(&big::factor_fully(m - 1)), all.last, &mut orders);
    orders.retain(|order| !tree.bases.strong || order.trailing_zeros() == signature.top);
    let by_order = orders.into_iter().map(|order| {
        let (task, cost) = (stepping(order, with_order(all, order)), gcd_cost(tree, order as f64));
        if cost < task.cost { Task { by_gcd: true, cost, ..task } } else { task }
    });
    let tasks: Vec<Task> = by_order.collect();
    if tasks.iter().map(|task| task.cost).sum::<f64>() < whole.cost { tasks } else { vec![whole] }
}

/// The terms that are 1 modulo a divisor of M − 1. Every term is 1 modulo its gcd with the step.
fn with_order(all: Progression, order: u128) -> Progression {
    let g = arith::gcd(all.step, order);
    let inverse = arith::inverse(order / g, all.step / g).expect("the quotients are coprime");
    let start = 1 + order * mul_mod((all.start - 1) / g, inverse, all.step / g);
    Progression { start, step: all.step / g * order, last: all.last }.within(all.start, u128::MAX)
}

/// The task's primes, unless factoring proves harder than stepping.
fn by_gcd(tree: &Tree, task: &Task) -> Option<Vec<u128>> {
    let part = tree.bases.primitive_part(task.order as u32, first_bases(tree));
    let steps = stepping_cost(tree, task.candidates.len() as f64) / RHO_STEP;
    let factors = big::factor(&part, &mut Effort(steps as u64));
    // A prime too large to be a candidate must still be proven, or it might hide one.
    (factors.composites.is_empty() && factors.unproven.is_empty()).then(|| {
        let primes = factors.primes.iter().filter_map(rug::Integer::to_u128);
        primes.filter(|&r| task.candidates.within(r, r).len() == 1).collect()
    })
}
