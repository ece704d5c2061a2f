//! The rows whose largest prime is at most √B, by a descent from that prime. There is no last prime: a node is itself
//! a row if 1 is its cofactor.

use crate::engines::bases::OrderSignature;
use crate::engines::descent::{Flow, Node, Nodes};
use crate::engines::pseudoprime::candidates::rule::{NodeRows, Orders};
use crate::engines::pseudoprime::candidates::trials::{Trials, integer};
use crate::engines::pseudoprime::tables::Tables;
use crate::search::{Sink, Window};
use crate::simd::{Kernel, Lanes, Mask, Register};
use crate::spec::Row;

/// Starting on a root's children costs as much as scanning this many cofactors.
const SCANNED_AT_ROOT: f64 = 60.0;

/// Whether a root's cofactors are all tested. The table of primes may end before its limit.
pub fn is_scanned(tables: &Tables, cofactors: f64, limit: u64) -> bool {
    let most = SCANNED_AT_ROOT + NoLastPrime::SCANNED_COFACTORS.1 * limit as f64 * tables.same_group_chance();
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
        let roots = tables.roots(window.children());
        let rule = Orders {
            trials: Trials::new(tables, is_shown),
            node_rows: NoLastPrime,
            primes_end: roots.end,
            sink,
        };
        let mut flow = Flow::<R, _>::new(rule, tables.bound, 1);
        screen.for_each_prime(roots, None, |r, order| {
            if !tables.allowed.contains(r) {
                return;
            }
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

struct NoLastPrime;

impl NodeRows for NoLastPrime {
    const SCANNED_COFACTORS: (f64, f64) = (4.0, 0.015);
    const LAST_PRIMES: u32 = 0;

    fn least_cofactor(&self) -> u64 {
        1
    }

    #[inline(always)]
    fn of_lanes<R: Register>(
        &self,
        nodes: &Nodes<Lanes<R>>,
        lanes: Mask<R>,
        _: OrderSignature,
        trials: &mut Trials<'_>,
    ) {
        for lane in (lanes & nodes.cofactor.equals(1.0)).lanes() {
            trials.settle(integer(nodes.x.lane(lane)), integer(nodes.y.lane(lane)));
        }
    }

    fn of_node(&self, node: &Node, _window: Window<'_>, _: OrderSignature, trials: &mut Trials<'_>) {
        if node.cofactor == 1 && !node.is_root() {
            trials.settle(node.m(), 1);
        }
    }

    fn of_only_cofactor(&self, node: &Node, trials: &mut Trials<'_>) {
        trials.settle(node.m(), node.cofactor);
    }
}
