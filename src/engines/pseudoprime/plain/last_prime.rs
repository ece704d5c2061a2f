//! The last prime r of n = M·r. It lies in the node's progression, and λ_r divides M − 1.
//!
//! The whole progression can be stepped through, up to Minkowski's bound. Or each divisor ℓ of M − 1
//! can be taken by itself as λ_r: then r ≡ 1 (mod ℓ) too, which lengthens the step, and for a small ℓ
//! the primes come from factoring a gcd (Jiang and Deng, 2014, section 4.1). The cheapest way is taken.

use rug::Integer;
use rug::ops::Pow;

use super::tree::{CofactorSort, PlainNode, PlainTree};
use crate::arith::big::{self, Effort};
use crate::arith::{self, Progression};
use crate::engines::bases::OrderSignature;
use crate::spec::Row;

/// Rough seconds for a candidate that the wheel leaves, and for planning by divisors.
const TEST: f64 = 1e-7;
const PLANNING: f64 = 2e-5;

/// No power with more bits than this is formed.
const MOST_BITS: f64 = (1u64 << 30) as f64;

/// The primes of a progression whose λ_r divides `order`. Those with a smaller one may be left out
/// if `by_gcd`, since other tasks have them.
struct OrderClass {
    order: u128,
    candidates: Progression,
    by_gcd: bool,
    cost: f64,
}

pub fn find(
    tree: &PlainTree,
    node: &PlainNode,
    signature: OrderSignature,
    candidates: Progression,
    rows: &mut Vec<Row>,
) {
    for task in plan(tree, node.m, signature, candidates) {
        let wanted = CofactorSort::Prime { order: task.order };
        if task.by_gcd
            && let Some(primes) = by_gcd(tree, &task)
        {
            rows.extend(primes.into_iter().filter_map(|r| tree.row(node, r, wanted)));
            continue;
        }
        tree.characters
            .spin(task.candidates, signature, &mut |part| tree.try_cofactors(node, part, wanted, rows));
    }
}

fn stepping_cost(tree: &PlainTree, length: f64) -> f64 {
    TEST * length * tree.characters.share_left(length)
}

/// Two bases cost a gcd, about 0.06 s at a million bits. One base costs rho on a cyclotomic value.
fn gcd_cost(tree: &PlainTree, order: f64) -> f64 {
    let first = first_bases(tree);
    let bits = order * libm::log2(first[0] as f64);
    match first {
        _ if order * libm::log2(first[first.len() - 1] as f64) > MOST_BITS => f64::INFINITY,
        [_] => PLANNING + Effort::STEP_SECONDS * libm::exp2(bits / 4.0),
        _ => PLANNING + 2.5e-10 * libm::pow(bits, 1.4),
    }
}

fn first_bases(tree: &PlainTree) -> &[u64] {
    &tree.bases.independent[..tree.bases.independent.len().min(2)]
}

fn plan(tree: &PlainTree, m: u128, signature: OrderSignature, all: Progression) -> Vec<OrderClass> {
    let stepping = |order: u128, candidates: Progression| {
        let candidates = candidates.within(0, tree.minkowski.limit(order));
        OrderClass { order, candidates, by_gcd: false, cost: stepping_cost(tree, candidates.len() as f64) }
    };
    let whole = stepping(m - 1, all);
    if whole.cost < PLANNING {
        return vec![whole];
    }
    let mut orders = Vec::new();
    arith::divisors(arith::prime_powers(&big::factor_fully(m - 1)), all.last, &mut orders);
    orders.retain(|order| !tree.bases.strong || order.trailing_zeros() == signature.largest);
    let by_order = orders.into_iter().filter_map(|order| {
        let task = stepping(order, all.in_class(1, order)?);
        let cost = gcd_cost(tree, order as f64);
        Some(if cost < task.cost { OrderClass { by_gcd: true, cost, ..task } } else { task })
    });
    let tasks: Vec<OrderClass> = by_order.collect();
    if tasks.iter().map(|task| task.cost).sum::<f64>() < whole.cost { tasks } else { vec![whole] }
}

/// The task's primes, unless factoring proves harder than stepping.
fn by_gcd(tree: &PlainTree, task: &OrderClass) -> Option<Vec<u128>> {
    let part = primitive_part(tree, task.order as u32);
    let seconds = stepping_cost(tree, task.candidates.len() as f64);
    let factors = big::factor(&part, &mut Effort::of_seconds(seconds));
    // A prime too large to be a candidate must still be proven, or it might hide one.
    (factors.composites.is_empty() && factors.unproven.is_empty()).then(|| {
        let primes = factors.primes.iter().filter_map(Integer::to_u128);
        primes.filter(|&r| task.candidates.contains(r)).collect()
    })
}

/// The part of gcd(a^ℓ − 1, b^ℓ − 1, ...) whose primes r have λ_r = ℓ. The gcd of the first bases
/// costs nearly all the time.
fn primitive_part(tree: &PlainTree, order: u32) -> Integer {
    let first = first_bases(tree);
    let common = |start: Integer, exponent: u32| {
        let reduce = |part: Integer, &base: &u64| {
            (big::pow_mod(&base.into(), &exponent.into(), &part) - 1u8).gcd(&part)
        };
        tree.bases.list.iter().filter(|base| exponent < order || !first.contains(base)).fold(start, reduce)
    };
    let start =
        first.iter().fold(Integer::new(), |part, &base| part.gcd(&(Integer::from(base).pow(order) - 1u8)));
    let mut part = common(start, order);
    for (prime, _) in arith::prime_powers(&arith::factor(order.into())) {
        let mut lower = common(part.clone(), order / prime as u32);
        while lower != 1 {
            part /= &lower;
            lower.gcd_mut(&part);
        }
    }
    part
}
