//! Cuts the descent into units. Usual costs serve for most nodes, and a node that may fill a unit is looked at.

use super::case::Case;
use super::cost::Scan;
use super::keys::{BLOCK_BITS, DESCENT, LAST_PRIME};
use super::node::Node;
use crate::engines::cutting::{Cutter, log2, prime_density};
use crate::search::Key;

/// Seconds for each prime, and for each prime and case: with screening, and without.
const SCREENED_SECONDS: [f64; 2] = [500e-9, 3e-9];
const UNSCREENED_SECONDS: [f64; 2] = [200e-9, 700e-9];

/// The usual cost of a root is tabulated at this many points for each doubling.
const STEPS: f64 = 8.0;

pub fn describe(cases: &[Case], roots_end: u64, cutter: &mut Cutter<'_>) {
    let Some(first) = cases.first() else { return cutter.add(&[], DESCENT, 0.0) };
    let [per_prime, per_case] = if first.base.is_some() { SCREENED_SECONDS } else { UNSCREENED_SECONDS };
    let by_case: Vec<Vec<f64>> = (0..=(STEPS * log2(roots_end as f64)) as u32 + 1)
        .map(|step| {
            cases
                .iter()
                .map(|case| per_case + case.usual_root_seconds(libm::exp2(f64::from(step) / STEPS)))
                .collect()
        })
        .collect();
    let totals: Vec<f64> = by_case.iter().map(|seconds| per_prime + seconds.iter().sum::<f64>()).collect();
    let step = |q: f64| (STEPS * log2(q) + 0.5) as usize;
    cutter.add_primes(
        &[DESCENT],
        0..roots_end,
        |q| totals[step(q)],
        |cutter, q| {
            for (case, &usual) in cases.iter().zip(&by_case[step(q as f64)]) {
                if !cutter.is_heavy(4.0 * usual) {
                    cutter.add(&[DESCENT, q], case.label, usual);
                } else if let Some(root) = case.demand_of(q).and_then(|demand| Node::root(demand, case.bound))
                {
                    describe_node(case, &root, &mut vec![DESCENT, q, case.label], cutter);
                }
            }
        },
    );
}

fn describe_node(case: &Case, node: &Node, key: &mut Key, cutter: &mut Cutter<'_>) {
    let [m, terms, least] = [node.product, node.cofactors.len(), node.least.into()].map(|x| x as f64);
    let (&last, parent) = key.split_last().expect("a key has entries");
    let plan = case.expansion(node);
    let usual = match plan {
        Some(_) => case.usual_seconds(m, terms, least),
        None => case.scan_seconds(Scan::Cofactors, terms),
    };
    if !cutter.is_heavy(usual.max(plan.as_ref().map_or(0.0, |plan| plan.seconds))) {
        return cutter.add(parent, last, usual);
    }
    let plan = plan.unwrap_or_else(|| case.last_primes(node.product, node.cofactors));
    let blocks = u64::try_from(node.cofactors.last >> BLOCK_BITS).expect("the bound is in range") + 1;
    let pieces = if plan.gcds.is_empty() { cutter.pieces(plan.seconds).min(blocks) } else { 1 };
    key.push(LAST_PRIME);
    (0..pieces).for_each(|piece| cutter.add(key, blocks / pieces * piece, plan.seconds / pieces as f64));
    key.pop();

    let usual_child =
        |p: f64| case.usual_child_seconds(m, terms, p) + case.children_seconds(p) / p / prime_density(p);
    cutter.add_primes(&key.clone(), 0..node.children_end(), usual_child, |cutter, p| {
        let child = if p == node.least {
            node.repeat(case)
        } else {
            case.demand_of(p).and_then(|demand| node.child(&demand))
        };
        if let Some(child) = child {
            key.push(p);
            describe_node(case, &child, key, cutter);
            key.pop();
        }
    });
}
