//! The rows whose largest prime is at most √B, by the descent's rule for them: the modulus of a prime is its even
//! order, a few primes may repeat, and there is no last prime. A node is itself a row if 1 is its cofactor.

use crate::descent::{Cofactors, Flow, Node, Nodes, Primes, Rule};
use crate::pseudoprime::bases::Signature;
use crate::pseudoprime::kernels::tables::Tables;
use crate::pseudoprime::kernels::trials::{Trials, integer};
use crate::search::{Row, Sink, Window};
use crate::simd::{Kernel, Lanes, Mask, POWERS, Register};

/// The most cofactors that are cheaper to scan than to expand, as a constant and a share of the limit.
const SCANNED_COFACTORS: (f64, f64) = (4.0, 0.015);

/// Starting on a root's children costs as much as scanning this many cofactors.
const SCANNED_AT_ROOT: f64 = 60.0;

/// Whether a root's cofactors are all tested. The table of primes may end before its limit.
pub fn is_scanned(tables: &Tables, cofactors: f64, limit: u64) -> bool {
    let most = SCANNED_AT_ROOT + SCANNED_COFACTORS.1 * limit as f64 * tables.alike();
    limit >= tables.p_end || cofactors * tables.cofactor_share <= most
}

pub struct Roots<'a> {
    pub tables: &'a Tables,
    pub window: Window<'a>,
    pub is_shown: &'a dyn Fn(&Row) -> bool,
    pub sink: &'a mut Sink,
}

impl Kernel for Roots<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { tables, window, is_shown, sink } = self;
        let screen = &tables.screen;
        let mut flow =
            Flow::<R, _>::new(NoLastPrime { trials: Trials::new(tables, is_shown), sink }, tables.bound, 1);
        screen.for_each_prime(window.children_below(tables.q_end()), |r, order| {
            let root = Node::largest_prime(r, order, tables.limit_below(r), tables.bound);
            let signature = screen.characters.signature(r, &screen.bases);
            if is_scanned(tables, root.top as f64 / order as f64, r.min(root.top.try_into().unwrap_or(r))) {
                flow.rule.trials.try_all(
                    r.into(),
                    root.cofactors(),
                    screen.bases.strong.then_some(signature),
                );
            } else {
                flow.descend(&root, signature, window.child(r).expect("r is a child"));
            }
        });
        flow.finish();
    }
}

struct NoLastPrime<'a> {
    trials: Trials<'a>,
    sink: &'a mut Sink,
}

impl<'a> Rule<'a> for NoLastPrime<'a> {
    type Group = Signature;
    const HAS_MODULI: bool = true;

    fn primes(&self, signature: Signature) -> [Primes<'a>; 2] {
        self.trials.tables.groups().primes(signature)
    }

    #[inline(always)]
    fn limit_after<R: Register>(&self, p: Lanes<R>) -> Lanes<R> {
        if self.trials.tables.factors.most > 2 {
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
        self.trials.scan::<R>(nodes, 1);
    }

    #[inline(always)]
    fn last_primes<R: Register>(&mut self, nodes: &Nodes<Lanes<R>>, lanes: Mask<R>, _: Signature) {
        for lane in (lanes & nodes.cofactor.equals(1.0)).lanes() {
            self.trials.settle(integer(nodes.x.lane(lane)), integer(nodes.y.lane(lane)));
        }
    }

    fn last_prime(&mut self, node: &Node, _window: Window<'_>, _: Signature) {
        if node.cofactor == 1 && !node.is_root() {
            self.trials.settle(node.m(), 1);
        }
    }

    fn only_cofactor(&mut self, node: &Node, _window: Window<'_>) {
        self.trials.settle(node.m(), node.cofactor);
    }

    fn finish(self, counters: &[(&'static str, u64)]) {
        self.trials.finish(counters, self.sink);
    }
}
