//! The descent for even Fermat pseudoprimes. Each root holds a power of 2 beside its prime, and its cofactors are odd.

use std::ops::Range;

use super::node_rows::LastPrime;
use super::{cost, last_prime};
use crate::arith::Progression;
use crate::engines::bases::OrderSignature;
use crate::engines::descent::{Flow, Node};
use crate::engines::pseudoprime::candidates::rule::Orders;
use crate::engines::pseudoprime::candidates::trials::Trials;
use crate::engines::pseudoprime::tables::Tables;
use crate::search::{Sink, Window};
use crate::simd::{Kernel, Register};
use crate::spec::Row;

/// A larger power of 2 does not fit the lanes beside a prime.
const MOST_TWOS_IN_LANES: u32 = 46;

/// Finds the even rows whose second largest prime lies in a range.
pub fn even_rows(tables: &Tables, roots: Range<u64>, sink: &mut Sink) {
    tables.screen.simd.run(EvenRows { tables, roots, sink });
}

struct EvenRows<'a> {
    tables: &'a Tables,
    roots: Range<u64>,
    sink: &'a mut Sink,
}

impl Kernel for EvenRows<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { tables, roots, sink } = self;
        let bases = &tables.screen.bases;
        let least_q = roots.start.max(3);
        let is_shown = |row: &Row| roots.contains(&(row.second_largest() as u64));
        let mut flow = Flow::<R, _>::new(
            Orders {
                trials: Trials::new(tables, &is_shown),
                node_rows: LastPrime { least_q },
                primes_end: roots.end,
                sink,
            },
            tables.bound,
            least_q,
        );
        for m in (1..=bases.most_twos()).map(|twos| 1 << twos).filter(|_| roots.contains(&2)) {
            let odd = Progression { start: 3, step: 2, last: (tables.bound - 1) / m };
            last_prime::find(m, odd, OrderSignature::default(), &mut flow.rule.trials);
            if m > 2 {
                flow.rule.trials.settle(m / 2, 2);
            }
        }
        tables.screen.for_each_prime(roots.clone(), None, |q, even_order| {
            let Some(order) = bases.odd_order(q, even_order) else { return };
            for twos in 1..=bases.most_twos() {
                let Some(root) = Node::even_root(twos, q, order, tables.limit_below(q), tables.bound) else {
                    continue;
                };
                if twos > MOST_TWOS_IN_LANES || cost::is_scanned(tables, (root.top / root.lambda) as f64) {
                    flow.rule.trials.try_all(root.m(), root.cofactors(), None);
                } else {
                    flow.descend(&root, OrderSignature::default(), Window::WHOLE);
                }
            }
        });
        flow.finish();
    }
}
