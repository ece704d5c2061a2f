//! Walks the tree of one case. A node either has all its cofactors tested, or is expanded into its last primes and its
//! children, whichever the model finds cheaper.

use super::cost::Scan;
use super::demand::Demand;
use super::keys::{BLOCK_BITS, LAST_PRIME};
use super::last_prime::{LastPrimes, PlanPurpose};
use super::node::LucasNode;
use super::symbol_filter::Goal;
use super::tree::CaseTree;
use super::trials::CaseTrials;
use crate::arith::Progression;
use crate::engines::allowed::AllowedPrimes;
use crate::engines::sifting::Sifter;
use crate::search::{Sink, Window};
use crate::simd::Simd;

pub struct LucasDescent<'a> {
    tree: &'a CaseTree,
    allowed: &'a AllowedPrimes,
    trials: CaseTrials,
    sifter: &'a mut Sifter,
    /// Candidates that need no trial.
    listed: Vec<u128>,
    counts: LucasCounters,
}

#[derive(Default)]
struct LucasCounters {
    nodes: u64,
    children: u64,
    cofactors: u64,
    last_primes: u64,
    gcds: u64,
}

impl<'a> LucasDescent<'a> {
    pub fn new(tree: &'a CaseTree, allowed: &'a AllowedPrimes, sifter: &'a mut Sifter, simd: Simd) -> Self {
        Self {
            tree,
            allowed,
            trials: CaseTrials::new(&tree.case, simd),
            sifter,
            listed: Vec::new(),
            counts: LucasCounters::default(),
        }
    }

    /// The candidates, which include every row in the windows that were visited.
    pub fn finish(mut self, sink: &mut Sink) -> Vec<u128> {
        let LucasCounters { nodes, children, cofactors, last_primes, gcds } = self.counts;
        sink.count("nodes", nodes);
        sink.count("children tried", children);
        sink.count("cofactors tested", cofactors);
        sink.count("last primes tested", last_primes);
        sink.count("gcds", gcds);
        self.listed.extend(self.trials.finish());
        self.listed
    }

    pub fn visit(&mut self, node: &LucasNode, window: Window<'_>) {
        self.counts.nodes += 1;
        if !window.is_whole() {
            if let Some(blocks) = window.child(LAST_PRIME).map(Window::children) {
                let [first, end] = [blocks.start, blocks.end].map(|block| u128::from(block) << BLOCK_BITS);
                let candidates = node.cofactors.within(first, end);
                self.find_last_primes(node, &self.tree.last_primes(node, candidates, PlanPurpose::Search));
            }
        } else if let Some(last_primes) = self.tree.expansion(node, PlanPurpose::Search) {
            self.find_last_primes(node, &last_primes);
        } else {
            return self.scan_cofactors(node);
        }
        self.visit_children(node, window);
    }

    fn visit_children(&mut self, node: &LucasNode, window: Window<'_>) {
        let tree = self.tree;
        let case = &tree.case;
        let primes = window.children_below(node.children_end());
        let smaller_end = primes.end.min(node.least);
        // A part of a node may have no use for the table.
        let table = if primes.start + 1 < smaller_end { tree.child_table() } else { &[] };
        let place = |p: u64| table.partition_point(|demand| demand.p < p);
        let tabulated = &table[place(primes.start.min(smaller_end))..place(smaller_end)];
        let beyond = primes.start.max(if table.is_empty() { 0 } else { tree.child_table_end() })..smaller_end;
        let others =
            if beyond.is_empty() || smaller_end <= 3 { Vec::new() } else { Demand::of_range(case, beyond) };
        self.counts.children += (tabulated.len() + others.len()) as u64;
        let repeat = if primes.contains(&node.least) { node.repeat(case) } else { None };
        for child in tabulated.iter().chain(&others).filter_map(|demand| node.child(demand)).chain(repeat) {
            if self.allowed.contains(child.least) {
                self.visit(&child, window.child(child.least).expect("the window has this child"));
            }
        }
    }

    fn scan_cofactors(&mut self, &LucasNode { product, cofactors, .. }: &LucasNode) {
        let goal = Goal {
            multiplier: product,
            wants_primes: false,
            test_seconds: self.tree.prices.test_seconds(Scan::Cofactors),
        };
        self.tree.case.symbols.sift(cofactors, goal, self.sifter, |terms, positions| {
            self.counts.cofactors += positions.len() as u64;
            self.trials.cofactors(product, terms, positions);
        });
    }

    fn find_last_primes(&mut self, &LucasNode { product, cofactors, .. }: &LucasNode, plan: &LastPrimes) {
        self.listed.extend(plan.listed.iter().map(|r| product * r));
        for &d in &plan.gcds {
            self.counts.gcds += 1;
            let base = self.tree.case.base.expect("only a case with a base plans gcds");
            let primes = self.tree.case.pair.primes_shared(d, base, product - 1);
            self.listed.extend(primes.into_iter().filter(|&r| cofactors.contains(r)).map(|r| product * r));
        }
        let goal = Goal {
            multiplier: product,
            wants_primes: true,
            test_seconds: self.tree.prices.test_seconds(Scan::LastPrimes),
        };
        for &candidates in &plan.scanned {
            self.tree.case.symbols.sift(candidates, goal, self.sifter, |terms: Progression, positions| {
                self.counts.last_primes += positions.len() as u64;
                self.trials.last_primes(product, plan.index, terms, positions);
            });
        }
    }
}
