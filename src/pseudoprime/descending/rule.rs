//! The descent's rule for Fermat and strong pseudoprimes: the modulus of a prime p is its even order, and a
//! few primes may repeat. The primes of a strong pseudoprime have one signature; for the Fermat test all do.

use super::last_prime;
use crate::arith::Progression;
use crate::descent::{Cofactors, Node, Nodes, Primes, Rule};
use crate::pseudoprime::bases::Signature;
use crate::pseudoprime::kernels::trials::{Trials, integer};
use crate::pseudoprime::keys;
use crate::search::{Sink, Window};
use crate::simd::{Lanes, Mask, POWERS, Register};

/// The most cofactors that are cheaper to scan than to expand, as a constant and a share of the limit.
const SCANNED_COFACTORS: (f64, f64) = (24.0, 0.01);

pub struct Orders<'a> {
    pub trials: Trials<'a>,
    /// No root's prime is below this.
    pub least_q: u64,
    pub sink: &'a mut Sink,
}

impl<'a> Rule<'a> for Orders<'a> {
    type Group = Signature;
    const HAS_MODULI: bool = true;

    fn primes(&self, signature: Signature) -> [Primes<'a>; 2] {
        self.trials.tables.groups().primes(signature)
    }

    #[inline(always)]
    fn limit_after<R: Register>(&self, p: Lanes<R>) -> Lanes<R> {
        if self.trials.tables.factors.most > 3 {
            self.trials.tables.limits_below(p)
        } else {
            Lanes::splat(0.0)
        }
    }

    #[inline(always)]
    fn most_cofactors<R: Register>(&self, _class: usize, limit: Lanes<R>) -> Lanes<R> {
        limit.mul_add(SCANNED_COFACTORS.1, SCANNED_COFACTORS.0)
    }

    fn scanned_vectors(&self, _class: usize) -> usize {
        POWERS
    }

    fn scan<R: Register>(&mut self, _class: usize, nodes: &mut Cofactors) {
        self.trials.scan::<R>(nodes, self.least_q);
    }

    #[inline(always)]
    fn last_primes<R: Register>(&mut self, nodes: &Nodes<Lanes<R>>, lanes: Mask<R>, signature: Signature) {
        for Nodes { x, y, lambda, cofactor, .. } in lanes.lanes().map(nodes.by_lane()) {
            let (m, start, step) = (integer(x) * integer(y), integer(cofactor), integer(lambda));
            let cofactors = Progression { start, step, last: (self.trials.tables.bound - 1) / m };
            last_prime::find(
                m,
                cofactors.within(self.least_q.into(), u128::MAX),
                signature,
                &mut self.trials,
            );
        }
    }

    fn last_prime(&mut self, node: &Node, window: Window<'_>, signature: Signature) {
        let is_wanted = !node.is_root() || self.trials.tables.factors.contains(2);
        if let Some(shown) = keys::last_primes(window).filter(|_| is_wanted) {
            let candidates = node.cofactors().within(*shown.start(), *shown.end());
            last_prime::find(node.m(), candidates, signature, &mut self.trials);
        }
    }

    fn only_cofactor(&mut self, node: &Node, _window: Window<'_>) {
        node.cofactors().terms().for_each(|c| self.trials.try_one(node.m(), c));
    }

    fn finish(self, counters: &[(&'static str, u64)]) {
        self.trials.finish(counters, self.sink);
    }
}
