//! Cuts the descent into units. Usual costs serve for most nodes, and a node that may fill a unit is looked at.

use std::ops::Range;

use super::cost::Scan;
use super::demand::Demand;
use super::keys::{BLOCK_BITS, DESCENT};
use super::last_prime::PlanPurpose;
use super::node::LucasNode;
use super::tree::CaseTree;
use crate::engines::cutting::{CostTree, Cutter, OwnWork, Weight, log2, prime_density};
use crate::search::Window;
use crate::spec::Criterion;

/// Seconds for each prime, and for each prime and case: with screening, and without.
const SCREENED_SECONDS: [f64; 2] = [500e-9, 3e-9];
const UNSCREENED_SECONDS: [f64; 2] = [200e-9, 700e-9];

/// Seconds for setting up a case.
const CASE_SECONDS: f64 = 1e-2;

/// The usual cost of a root is tabulated at this many points for each doubling.
const STEPS: f64 = 8.0;

/// The usual seconds of a root, at each step of its size.
pub struct RootCosts {
    by_case: Vec<Vec<f64>>,
    totals: Vec<f64>,
}

impl RootCosts {
    pub fn new(trees: &[CaseTree], roots_end: u64) -> Self {
        let has_base = trees.first().is_some_and(|tree| tree.case.base.is_some());
        let [per_prime, per_case] = if has_base { SCREENED_SECONDS } else { UNSCREENED_SECONDS };
        let at_step = |step: usize| -> Vec<f64> {
            let q = libm::exp2(step as f64 / STEPS);
            trees.iter().map(|tree| per_case + tree.forecast().usual_root_seconds(q)).collect()
        };
        let by_case: Vec<Vec<f64>> = (0..=step(roots_end as f64) + 1).map(at_step).collect();
        let totals = by_case.iter().map(|seconds| per_prime + seconds.iter().sum::<f64>()).collect();
        Self { by_case, totals }
    }

    /// Passes the work of some roots to the cutter, as far as a window shows it.
    pub fn describe(
        &self,
        trees: &[CaseTree],
        roots: Range<u64>,
        window: Window<'_>,
        cutter: &mut Cutter<'_>,
    ) {
        if trees.is_empty() {
            return cutter.add(&[], DESCENT, 0.0);
        }
        let add_root = |cutter: &mut Cutter<'_>, q: u64| {
            for (tree, &usual) in trees.iter().zip(&self.by_case[step(q as f64)]) {
                let case = &tree.case;
                let Some(window) = window.child(q).and_then(|window| window.child(case.label)) else {
                    continue;
                };
                if !cutter.is_heavy(4.0 * usual) {
                    cutter.add(&[DESCENT, q], case.label, usual);
                } else if let Some(root) =
                    Demand::of_prime(case, q).and_then(|demand| LucasNode::root(demand, case.bound))
                {
                    cutter.add_node(tree, &mut vec![DESCENT, q, case.label], &root, window);
                }
            }
        };
        cutter.add_primes(&[DESCENT], roots, |q| self.totals[step(q)], add_root);
    }
}

/// Rough seconds for a pair that a rule seldom chooses: for setting up its case, and for giving it each root.
pub fn seconds_of_late_case(criterion: &Criterion, bound: u128) -> f64 {
    let [_, per_case] = if criterion.bases.is_empty() { UNSCREENED_SECONDS } else { SCREENED_SECONDS };
    let root = (bound as f64).sqrt();
    // About a third of the pairs have a case.
    (CASE_SECONDS + per_case * root * prime_density(root)) / 3.0
}

fn step(q: f64) -> usize {
    (STEPS * log2(q) + 0.5) as usize
}

/// A node's product, its number of cofactors and its last prime.
fn sizes(node: &LucasNode) -> [f64; 3] {
    [node.product, node.cofactors.len(), node.least.into()].map(|x| x as f64)
}

impl CostTree for CaseTree {
    type Node = LucasNode;

    fn weight(&self, node: &LucasNode) -> Weight {
        let [m, terms, least] = sizes(node);
        let Some(plan) = self.expansion(node, PlanPurpose::Forecast) else {
            let seconds = self.prices.scan_seconds(Scan::Cofactors, terms);
            return Weight { seconds, feared_seconds: seconds };
        };
        let seconds = self.forecast().usual_seconds(m, terms, least);
        Weight { seconds, feared_seconds: seconds.max(plan.seconds) }
    }

    fn own_work(&self, node: &LucasNode) -> OwnWork {
        let plan = self.last_primes(node, node.cofactors, PlanPurpose::Forecast);
        let last_block = u64::try_from(node.cofactors.last >> BLOCK_BITS).expect("the bound is in range");
        // Each piece would repeat a gcd.
        OwnWork { seconds: plan.seconds, blocks: if plan.gcds.is_empty() { last_block + 1 } else { 1 } }
    }

    fn children(&self, node: &LucasNode) -> (Range<u64>, impl Fn(f64) -> f64) {
        let [m, terms, _] = sizes(node);
        let forecast = self.forecast();
        let solving = |p: f64| self.prices.children_seconds(p) / p / prime_density(p);
        (0..node.children_end(), move |p| forecast.usual_child_seconds(m, terms, p) + solving(p))
    }

    fn child(&self, node: &LucasNode, p: u64) -> Option<LucasNode> {
        if p == node.least { node.repeat(&self.case) } else { node.child(&Demand::of_prime(&self.case, p)?) }
    }
}
