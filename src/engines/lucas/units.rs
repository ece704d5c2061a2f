//! Cuts the descent into units. Usual costs serve for most nodes, and a node that may fill a unit is looked at.

use std::ops::Range;

use super::cost::Scan;
use super::demand::Demand;
use super::keys::{BLOCK_BITS, DESCENT};
use super::node::Node;
use super::tree::Tree;
use crate::engines::cutting::{CostTree, Cutter, OwnWork, Weight, log2, prime_density};
use crate::search::Window;

/// Seconds for each prime, and for each prime and case: with screening, and without.
const SCREENED_SECONDS: [f64; 2] = [500e-9, 3e-9];
const UNSCREENED_SECONDS: [f64; 2] = [200e-9, 700e-9];

/// The usual cost of a root is tabulated at this many points for each doubling.
const STEPS: f64 = 8.0;

pub fn describe(trees: &[Tree], roots_end: u64, cutter: &mut Cutter<'_>) {
    let Some(first) = trees.first() else { return cutter.add(&[], DESCENT, 0.0) };
    let [per_prime, per_case] = if first.case.base.is_some() { SCREENED_SECONDS } else { UNSCREENED_SECONDS };
    let by_case: Vec<Vec<f64>> = (0..=(STEPS * log2(roots_end as f64)) as u32 + 1)
        .map(|step| {
            trees
                .iter()
                .map(|tree| {
                    per_case + tree.forecast().usual_root_seconds(libm::exp2(f64::from(step) / STEPS))
                })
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
            for (tree, &usual) in trees.iter().zip(&by_case[step(q as f64)]) {
                let case = &tree.case;
                if !cutter.is_heavy(4.0 * usual) {
                    cutter.add(&[DESCENT, q], case.label, usual);
                } else if let Some(root) =
                    Demand::of_prime(case, q).and_then(|demand| Node::root(demand, case.bound))
                {
                    cutter.add_node(tree, &mut vec![DESCENT, q, case.label], &root, Window::WHOLE);
                }
            }
        },
    );
}

/// A node's product, its number of cofactors and its last prime.
fn sizes(node: &Node) -> [f64; 3] {
    [node.product, node.cofactors.len(), node.least.into()].map(|x| x as f64)
}

impl CostTree for Tree {
    type Node = Node;

    fn weight(&self, node: &Node) -> Weight {
        let [m, terms, least] = sizes(node);
        let Some(plan) = self.expansion(node) else {
            let seconds = self.prices.scan_seconds(Scan::Cofactors, terms);
            return Weight { seconds, feared_seconds: seconds };
        };
        let seconds = self.forecast().usual_seconds(m, terms, least);
        Weight { seconds, feared_seconds: seconds.max(plan.seconds) }
    }

    fn own_work(&self, node: &Node) -> OwnWork {
        let plan = self.last_primes(node, node.cofactors);
        let last_block = u64::try_from(node.cofactors.last >> BLOCK_BITS).expect("the bound is in range");
        // Each piece would repeat a gcd.
        OwnWork { seconds: plan.seconds, blocks: if plan.gcds.is_empty() { last_block + 1 } else { 1 } }
    }

    fn children(&self, node: &Node) -> (Range<u64>, impl Fn(f64) -> f64) {
        let [m, terms, _] = sizes(node);
        let forecast = self.forecast();
        let solving = |p: f64| self.prices.children_seconds(p) / p / prime_density(p);
        (0..node.children_end(), move |p| forecast.usual_child_seconds(m, terms, p) + solving(p))
    }

    fn child(&self, node: &Node, p: u64) -> Option<Node> {
        if p == node.least { node.repeat(&self.case) } else { node.child(&Demand::of_prime(&self.case, p)?) }
    }
}
