//! A model of the descending engine's time, for cutting it into units.
//!
//! A node's cost depends on its number of cofactors K, its limit, and how *rich* L is: how large a
//! factor it tends to share with p − 1. A child has K·g/p² cofactors, for g = gcd(L, p − 1).

use std::ops::Range;

use super::{plain, three_factors};
use crate::arith;
use crate::engines::allowed::PrimeShares;
use crate::engines::carmichael::large::{DESCENDING, LargeCase};
use crate::engines::cutting::{CostGrid, CostTree, Cutter, OwnWork, Weight, log2};
use crate::engines::descent::Node;
use crate::search::{Unit, Window};

/// Rough seconds for each step on a Zen 5 core with AVX-512, from a profile at 10^21. `plan` measures its own scale.
const CHILD: f64 = 1.5e-9;
const SOLVING: f64 = 5e-9;
const FERMAT_TEST: f64 = 12e-9;
const TRIAL: f64 = 1.2e-9;
const TRIAL_PER_LIMIT: f64 = 0.025e-9;
const EXPANSION: f64 = 30e-9;
const ROOT: f64 = 100e-9;
const DIVISOR_ROOT: f64 = 50e-9;

/// Asking for more factors than a third of the digits of B leaves about this share of the work, for each one more.
const SHARE_PER_FACTOR: f64 = 0.45;

/// Level i stands for a typical g of 2^(1 + i/2). A child is [`ENRICHMENT`] levels above its parent.
const LEVELS: usize = 14;
const ENRICHMENT: usize = 2;

/// The seconds above which a unit may be run in pieces.
const LONG_UNIT: f64 = 0.5;

/// The typical level of a root.
const ROOT_LEVEL: usize = 2;

/// The typical least prime that can divide n beside a given q.
const FOURTH_PRIME: f64 = 4.0;

pub struct DescentCosts {
    /// For each level, the cost of all children of a node.
    children: Vec<CostGrid>,
    /// The eighth root of B.
    deep_q: f64,
    /// The share of the work that is left after pruning by the number of factors.
    share: f64,
    /// The shares of the primes that the conditions allow.
    prime_shares: PrimeShares,
}

impl DescentCosts {
    pub fn new(large: &LargeCase) -> Self {
        let further_factors = large.factors.least.saturating_sub((large.bound.ilog10() / 3).max(3));
        let share = libm::pow(SHARE_PER_FACTOR, further_factors.into());
        // Built from the top level down, so that each can use the levels above it.
        let deep_q = arith::root(large.bound / large.m(), 8) as f64;
        let prime_shares = large.allowed.shares();
        let mut model = Self { children: Vec::new(), deep_q, share, prime_shares };
        for level in (0..LEVELS + ENRICHMENT).rev() {
            let surface = CostGrid::new(large.bound as f64, |cofactors| {
                let mut sum = 0.0;
                let costs = CostGrid::grid(large.primes.limit() as f64).map(|(p, count)| {
                    let richer = model.children.get(ENRICHMENT - 1);
                    sum += count
                        * prime_shares.beside_another(p)
                        * Self::child(richer, level, cofactors, [p; 2]);
                    sum
                });
                costs.collect()
            });
            model.children.insert(0, surface);
        }
        model
    }

    /// Passes the work of the roots in a window to the cutter.
    pub fn describe(&self, cutter: &mut Cutter<'_>, window: Window<'_>, large: &LargeCase) {
        let bound = (large.bound / large.m()) as f64;
        let divisor = large.divisor.as_ref().map(|m| (level(&m.node), cofactors(&m.node)));
        let limit = |q: f64| q.min(bound / q / q / FOURTH_PRIME);
        let subtree = |q: f64| match divisor {
            None => self.children[ROOT_LEVEL].at(bound / q / q, limit(q)),
            Some((level, cofactors)) => {
                DIVISOR_ROOT
                    + Self::child(self.children.get(level + ENRICHMENT), level, cofactors, [q, limit(q)])
            }
        };
        let cost = |q: f64| ROOT + self.prime_shares.alone(q) * self.weight(q) * subtree(q);
        cutter.add_primes(&[DESCENDING], window.children_below(large.q_limit()), cost, |cutter, q| {
            let root = plain::root(q, large).filter(|_| large.allowed.contains(q));
            if let Some((root, window)) = root.zip(window.child(q)) {
                cutter.add_node(&CostedNodes { model: self, large }, &mut vec![DESCENDING, q], &root, window);
            }
        });
    }

    /// Cuts a long unit with a small q again. At 10^27 one of them can take a hundred times its modelled cost.
    pub fn pieces(&self, unit: Unit, large: &LargeCase) -> Vec<Unit> {
        let window = unit.span.window().child(DESCENDING).filter(|_| unit.span.section() == DESCENDING);
        match window
            .filter(|window| unit.cost > LONG_UNIT && window.children().start < 16 * self.deep_q as u64)
        {
            Some(window) => Cutter::cut_finely(&unit, |cutter| self.describe(cutter, window, large)),
            None => vec![unit],
        }
    }

    /// Below a small q the tree is deep, and at 10^24 a few very rich nodes take 30 times their modelled
    /// cost. Weighting those q cuts their units smaller, so that none holds up a rank.
    fn weight(&self, q: f64) -> f64 {
        self.share * (1.0 + self.deep_q * self.deep_q / (q * q)).min(8.0)
    }

    /// The cost of the child p of a node, with all below it, where its primes have a limit.
    fn child(richer: Option<&CostGrid>, level: usize, cofactors: f64, [p, limit]: [f64; 2]) -> f64 {
        let g = (f64::from(2 << (level / 2)) * [1.0, std::f64::consts::SQRT_2][level % 2]).min(p / 2.0);
        let left = cofactors * g / (p * p);
        let expanded = EXPANSION + richer.map_or(0.0, |children| children.at(left, limit * 0.9));
        let test = FERMAT_TEST.min(TRIAL + TRIAL_PER_LIMIT * p);
        CHILD + SOLVING * left.min(1.0) + expanded.min(test * left)
    }
}

/// The model, for the nodes of one search.
struct CostedNodes<'a> {
    model: &'a DescentCosts,
    large: &'a LargeCase,
}

impl CostTree for CostedNodes<'_> {
    type Node = Node;

    fn weight(&self, node: &Node) -> Weight {
        let limit = three_factors::limit_of_others(node, self.large);
        let below = self.model.children[level(node)].at(cofactors(node), limit as f64);
        let seconds = self.model.weight(node.q as f64) * below;
        Weight { seconds: ROOT + seconds, feared_seconds: seconds / 1.5 }
    }

    fn own_work(&self, _: &Node) -> OwnWork {
        OwnWork { seconds: ROOT, blocks: 1 }
    }

    fn children(&self, node: &Node) -> (Range<u64>, impl Fn(f64) -> f64) {
        let level = level(node);
        let cofactors = cofactors(node);
        let weight = self.model.weight(node.q as f64);
        let richer = self.model.children.get(level + ENRICHMENT);
        let shares = self.model.prime_shares;
        let usual = move |p: f64| {
            shares.beside_another(p) * weight * DescentCosts::child(richer, level, cofactors, [p; 2])
        };
        (0..three_factors::limit_of_others(node, self.large) + 1, usual)
    }

    fn child(&self, node: &Node, p: u64) -> Option<Node> {
        plain::child(node, p, self.large).filter(|_| self.large.allowed.contains(p))
    }
}

fn cofactors(node: &Node) -> f64 {
    node.top as f64 / node.lambda as f64
}

/// The level of E[√g]², since a subtree's cost grows like the square root of its cofactors.
fn level(node: &Node) -> usize {
    let mut root_of_g = 1.0;
    for prime in [2u64, 3, 5, 7, 11, 13, 17, 19, 23] {
        let powers = std::iter::successors(Some(prime), |power| Some(power * prime));
        let shared =
            powers.take_while(|&power| power < node.limit && node.lambda.is_multiple_of(power.into()));
        // One prime in φ(power) is 1 modulo the power.
        let gain = |power: f64, below: f64| (power.sqrt() - below.sqrt()) / (power - below);
        root_of_g *= 1.0 + shared.map(|power| gain(power as f64, (power / prime) as f64)).sum::<f64>();
    }
    ((4.0 * log2(root_of_g) - 1.5) as usize).min(LEVELS - 1)
}
