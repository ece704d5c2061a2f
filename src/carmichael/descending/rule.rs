//! The descent's rule for Carmichael numbers: the modulus of each prime p is p − 1, and none repeats.

use std::ops::Range;

use super::{plain, three_factors, trial};
use crate::carmichael::completion::{Preproducts, complete_lanes};
use crate::carmichael::large::Large;
use crate::descent::{self, Cofactors, Node, Nodes, Primes, Rule};
use crate::search::{Sink, Window};
use crate::simd::{Lanes, Mask, POWERS, Register, vectorized};

/// The most cofactors that are cheaper to scan than to expand: for each class of trial division, and
/// for Fermat tests as a constant and a share of the limit. They minimise the time of sampled units at
/// 10^21, and halving or doubling any one changes that by under 5%.
const TRIAL_COFACTORS: [f64; trial::CLASSES] = [120.0, 120.0, 100.0, 40.0, 25.0, 18.0, 15.0];
const FERMAT_COFACTORS: (f64, f64) = (8.0, 0.01);

pub struct Korselt<'a> {
    large: &'a Large,
    least_q: u64,
    last_parent: f64,
    sink: &'a mut Sink,
    trials: u64,
    tests: u64,
}

impl<'a> Korselt<'a> {
    pub fn new(large: &'a Large, least_q: u64, sink: &'a mut Sink) -> Self {
        Self { large, least_q, last_parent: large.last_parent() as f64, sink, trials: 0, tests: 0 }
    }
}

impl<'a> Rule<'a> for Korselt<'a> {
    type Group = ();
    const HAS_MODULI: bool = false;
    const CLASSES: usize = trial::CLASSES + 1;

    fn primes(&self, (): ()) -> [Primes<'a>; 2] {
        [Primes { primes: self.large.primes.within(0..u64::MAX), moduli: None }, Primes::default()]
    }

    #[inline(always)]
    fn limit_after<R: Register>(&self, x: Lanes<R>, p: Lanes<R>) -> Lanes<R> {
        x.less(self.last_parent).select(p - 2.0, 0.0)
    }

    fn sparse_children(&self, node: &Node, within: Range<u64>) -> (u64, Vec<u32>) {
        let dense = three_factors::limit_of_others(node, self.large);
        let range = within.start.max(dense + 1)..within.end.min(node.limit + 1);
        (dense, three_factors::candidates(node.q, range, self.large))
    }

    #[inline(always)]
    fn most_cofactors<R: Register>(class: usize, limit: Lanes<R>) -> Lanes<R> {
        match TRIAL_COFACTORS.get(class) {
            Some(&cofactors) => Lanes::splat(cofactors),
            None => limit.mul_add(FERMAT_COFACTORS.1, FERMAT_COFACTORS.0),
        }
    }

    #[inline(always)]
    fn scanned_vectors(class: usize) -> usize {
        if class < trial::CLASSES { 1 } else { POWERS }
    }

    #[inline(always)]
    fn scan<R: Register>(&mut self, class: usize, nodes: &mut Cofactors) {
        let Self { large, least_q, .. } = *self;
        if class < trial::CLASSES {
            self.trials += vectorized!(R, trial::scan::<R>(class, nodes, least_q, large, self.sink));
        } else {
            let settle = |Nodes { x, y, cofactor, limit, .. }| {
                trial::settle::<R>(
                    [x as u64, y as u64],
                    cofactor as u64,
                    limit as u64,
                    least_q,
                    large,
                    self.sink,
                );
            };
            self.tests +=
                vectorized!(R, descent::by_fermat_test::<R>(nodes, 2, large.bound, least_q, settle));
        }
    }

    #[inline(always)]
    fn last_primes<R: Register>(&mut self, nodes: &Nodes<Lanes<R>>, lanes: Mask<R>, (): ()) {
        let (Nodes { x, y, lambda, cofactor, top, .. }, q) = (*nodes, Lanes::splat(self.least_q as f64));
        let products = Preproducts { halves: [x, y], q, lambda, inverse: cofactor, top };
        vectorized!(R, complete_lanes(&products, lanes, self.large, self.sink));
    }

    fn last_prime(&mut self, node: &Node, window: Window<'_>, (): ()) {
        plain::last_prime(node, window, self.large, self.sink);
    }

    fn only_cofactor(&mut self, node: &Node, window: Window<'_>) {
        plain::visit(node, window, self.large, self.sink);
    }

    fn finish(self, counters: &[(&'static str, u64)]) {
        let own = [("trial divisions", self.trials), ("Fermat tests", self.tests)];
        counters.iter().chain(&own).for_each(|&(name, count)| self.sink.count(name, count));
    }
}
