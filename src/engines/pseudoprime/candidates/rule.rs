//! The descent's rule for Fermat and strong pseudoprimes: the modulus of a prime p is its even order, and a
//! few primes may repeat. The primes of a strong pseudoprime have one signature; for the Fermat test all do.

use super::trials::Trials;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::{Cofactors, DescentRule, Node, Nodes, OfferedPrimes};
use crate::search::{Sink, Window};
use crate::simd::{Lanes, Mask, POWERS, Register};

/// The rows that an expanded node has itself, which is all in which the engines' descents differ.
pub trait NodeRows {
    /// The most cofactors that are cheaper to scan than to expand, as a constant and a share of the limit.
    const SCANNED_COFACTORS: (f64, f64);
    /// The primes of a row that the descent does not choose.
    const LAST_PRIMES: u32;

    /// No smaller cofactor can hold a row.
    fn least_cofactor(&self) -> u64;

    /// Finds the last primes of the nodes in some lanes, for [`DescentRule::last_primes`].
    fn of_lanes<R: Register>(
        &self,
        nodes: &Nodes<Lanes<R>>,
        lanes: Mask<R>,
        signature: OrderSignature,
        trials: &mut Trials<'_>,
    );

    /// Finds the last primes of one node, for [`DescentRule::last_prime`].
    fn of_node(&self, node: &Node, window: Window<'_>, signature: OrderSignature, trials: &mut Trials<'_>);

    /// Tests the one cofactor of a node, for [`DescentRule::only_cofactor`].
    fn of_only_cofactor(&self, node: &Node, trials: &mut Trials<'_>);
}

pub struct Orders<'a, E> {
    pub trials: Trials<'a>,
    pub node_rows: E,
    /// Every prime that a node may take is below this.
    pub primes_end: u64,
    pub sink: &'a mut Sink,
}

impl<'a, E: NodeRows> DescentRule<'a> for Orders<'a, E> {
    type Group = OrderSignature;
    const HAS_MODULI: bool = true;

    fn primes(&self, signature: OrderSignature) -> [OfferedPrimes<'a>; 2] {
        self.trials.tables.groups(self.primes_end).primes(signature)
    }

    #[inline(always)]
    fn limit_after<R: Register>(&self, p: Lanes<R>) -> Lanes<R> {
        // A child has two primes already.
        if self.trials.tables.factors.most > 2 + E::LAST_PRIMES {
            self.trials.tables.limits_below(p, self.primes_end)
        } else {
            Lanes::splat(0.0)
        }
    }

    #[inline(always)]
    fn most_cofactors<R: Register>(&self, _class: usize, limit: Lanes<R>) -> Lanes<R> {
        limit.mul_add(E::SCANNED_COFACTORS.1, E::SCANNED_COFACTORS.0)
    }

    fn scanned_vectors(&self, _class: usize) -> usize {
        POWERS
    }

    fn scan<R: Register>(&mut self, _class: usize, nodes: &mut Cofactors) {
        self.trials.scan::<R>(nodes, self.node_rows.least_cofactor());
    }

    #[inline(always)]
    fn last_primes<R: Register>(
        &mut self,
        nodes: &Nodes<Lanes<R>>,
        lanes: Mask<R>,
        signature: OrderSignature,
    ) {
        self.node_rows.of_lanes(nodes, lanes, signature, &mut self.trials);
    }

    fn last_prime(&mut self, node: &Node, window: Window<'_>, signature: OrderSignature) {
        self.node_rows.of_node(node, window, signature, &mut self.trials);
    }

    fn only_cofactor(&mut self, node: &Node, _window: Window<'_>) {
        self.node_rows.of_only_cofactor(node, &mut self.trials);
    }

    fn finish(self, counters: &[(&'static str, u64)]) {
        self.trials.finish(counters, self.sink);
    }
}
