//! The descent's rule for Carmichael and Lucas–Carmichael numbers: the modulus of each prime p is p − ε, and none repeats.

use std::ops::Range;

use super::list::CofactorList;
use super::{factor_counts, lucas, plain, three_factors, trial};
use crate::arith::Sign;
use crate::engines::bases::OrderSignature;
use crate::engines::carmichael::completion::{Preproducts, complete_lanes};
use crate::engines::carmichael::large::LargeCase;
use crate::engines::descent::{self, Cofactors, DescentRule, MOST_SCANNED, Node, Nodes, OfferedPrimes};
use crate::search::{Sink, Window};
use crate::simd::{Lanes, Mask, POWERS, Register, vectorized};
use crate::spec::FactorCounts;

/// The most cofactors that are cheaper to scan than to expand: for each class of trial division, and
/// for Fermat and Lucas tests as a constant and a share of the limit. They minimise the time of sampled units at
/// 10^22, and for Lucas tests at 10^16. Changes of 40% move that little more than its noise, which is 3%.
const TRIAL_COFACTORS: [f64; trial::CLASSES] =
    [64.0, 88.0, 104.0, 100.0, 80.0, 40.0, 32.0, 26.0, 20.0, 18.0, 16.0];
const FERMAT_COFACTORS: (f64, f64) = (8.0, 0.012);
const LUCAS_COFACTORS: (f64, f64) = (4.0, 0.005);

pub struct Korselt<'a> {
    large: &'a LargeCase,
    least_q: u64,
    sink: &'a mut Sink,
    list: CofactorList,
    trials: u64,
    tests: u64,
}

impl<'a> Korselt<'a> {
    pub fn new(large: &'a LargeCase, least_q: u64, sink: &'a mut Sink) -> Self {
        Self { large, least_q, sink, list: CofactorList::new(), trials: 0, tests: 0 }
    }
}

impl<'a> DescentRule<'a> for Korselt<'a> {
    type Group = OrderSignature;
    const HAS_MODULI: bool = false;
    const CLASS_ENDS: &'static [u32] = &trial::CLASS_ENDS;

    #[inline(always)]
    fn sign(&self) -> Sign {
        self.large.sign
    }

    fn primes(&self, signature: OrderSignature) -> [OfferedPrimes<'a>; 2] {
        [OfferedPrimes { primes: self.large.offered(signature), moduli: None }, OfferedPrimes::default()]
    }

    #[inline(always)]
    fn limit_after<R: Register>(&self, p: Lanes<R>) -> Lanes<R> {
        p - 2.0
    }

    #[inline(always)]
    fn prune<R: Register>(&self, nodes: &mut Nodes<Lanes<R>>) {
        if self.large.factors != FactorCounts::ANY {
            factor_counts::prune_lanes(nodes, self.large.factors, self.least_q as f64);
        }
    }

    fn sparse_children(&self, node: &Node, within: Range<u64>) -> (u64, Vec<u32>) {
        let dense = three_factors::limit_of_others(node, self.large);
        let range = within.start.max(dense + 1)..within.end.min(node.limit + 1);
        (dense, three_factors::candidates(node.q, range, self.large))
    }

    #[inline(always)]
    fn most_cofactors<R: Register>(&self, class: usize, limit: Lanes<R>) -> Lanes<R> {
        let (constant, share) = if self.sign() == Sign::Plus { FERMAT_COFACTORS } else { LUCAS_COFACTORS };
        match TRIAL_COFACTORS.get(class) {
            Some(&cofactors) => Lanes::splat(cofactors),
            None => limit.mul_add(share, constant),
        }
    }

    #[inline(always)]
    fn scanned_vectors(&self, class: usize) -> usize {
        match self.sign() {
            _ if class < trial::CLASSES => MOST_SCANNED,
            Sign::Plus => POWERS,
            Sign::Minus => lucas::VECTORS,
        }
    }

    #[inline(always)]
    fn scan<R: Register>(&mut self, class: usize, nodes: &mut Cofactors) {
        let Self { large, least_q, .. } = *self;
        if class < trial::CLASSES {
            self.trials +=
                vectorized!(R, trial::scan::<R>(class, nodes, &mut self.list, least_q, large, self.sink));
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
            self.tests += match large.sign {
                Sign::Plus => {
                    vectorized!(R, descent::by_fermat_test::<R>(nodes, 2, large.bound, least_q, settle))
                }
                Sign::Minus => vectorized!(R, lucas::scan::<R>(nodes, large.bound, settle)),
            };
        }
    }

    #[inline(always)]
    fn last_primes<R: Register>(&mut self, nodes: &Nodes<Lanes<R>>, lanes: Mask<R>, _: OrderSignature) {
        let Nodes { x, y, lambda, cofactor, top, .. } = *nodes;
        let q = Lanes::splat(self.least_q as f64);
        let products = Preproducts { halves: [x, y], q, lambda, inverse: cofactor, top };
        vectorized!(R, complete_lanes(&products, lanes, self.large, self.sink));
    }

    fn last_prime(&mut self, node: &Node, window: Window<'_>, _: OrderSignature) {
        plain::last_prime(node, window, self.large, self.sink);
    }

    fn only_cofactor(&mut self, node: &Node, window: Window<'_>) {
        plain::visit(node, window, self.large, self.sink);
    }

    fn finish(self, counters: &[(&'static str, u64)]) {
        let tests = if self.sign() == Sign::Plus { "Fermat tests" } else { "Lucas tests" };
        let own = [("trial divisions", self.trials), (tests, self.tests)];
        counters.iter().chain(&own).for_each(|&(name, count)| self.sink.count(name, count));
    }
}
