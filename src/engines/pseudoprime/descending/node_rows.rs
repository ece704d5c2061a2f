//! In the descending engine, the rows of an expanded node M are M·r for a last prime r.

use super::last_prime;
use crate::arith::Progression;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::{Node, Nodes};
use crate::engines::pseudoprime::candidates::rule::NodeRows;
use crate::engines::pseudoprime::candidates::trials::{Trials, integer};
use crate::engines::pseudoprime::keys;
use crate::search::Window;
use crate::simd::{Lanes, Mask, Register};

pub struct LastPrime {
    /// No root's prime is below this.
    pub least_q: u64,
}

impl NodeRows for LastPrime {
    const SCANNED_COFACTORS: (f64, f64) = (24.0, 0.01);
    const LAST_PRIMES: u32 = 1;

    fn least_cofactor(&self) -> u64 {
        self.least_q
    }

    #[inline(always)]
    fn of_lanes<R: Register>(
        &self,
        nodes: &Nodes<Lanes<R>>,
        lanes: Mask<R>,
        signature: OrderSignature,
        trials: &mut Trials<'_>,
    ) {
        for Nodes { x, y, lambda, cofactor, .. } in lanes.lanes().map(nodes.by_lane()) {
            let m = integer(x) * integer(y);
            let start = integer(cofactor);
            let step = integer(lambda);
            let cofactors = Progression { start, step, last: (trials.tables.bound - 1) / m };
            last_prime::find(m, cofactors.within(self.least_q.into(), u128::MAX), signature, trials);
        }
    }

    fn of_node(&self, node: &Node, window: Window<'_>, signature: OrderSignature, trials: &mut Trials<'_>) {
        let is_wanted = !node.is_root() || trials.tables.factors.contains(2);
        let Some(shown) = keys::last_primes(window).filter(|_| is_wanted) else { return };
        let candidates = node.cofactors().within(*shown.start(), *shown.end());
        let is_whole = last_prime::find(node.m(), candidates, signature, trials);
        // Splitting by the orders of all bases passes over pairs that fool only the first.
        if let Some(log) = trials.log.filter(|_| node.is_root() && !is_whole) {
            trials.try_primes(node.m(), log.definition.partners(node.q), node.m() - 1, signature);
        }
    }

    fn of_only_cofactor(&self, node: &Node, trials: &mut Trials<'_>) {
        node.cofactors().terms().for_each(|c| trials.try_one(node.m(), c));
    }
}
