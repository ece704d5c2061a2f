//! The descending engine: the [descent](crate::engines::descent) from q, the second largest prime.
//!
//! A row's key is its primes from q downward. `docs/algorithms.md` has the proofs.

mod cost;
mod factor_counts;
mod list;
mod lucas;
mod plain;
mod rule;
mod three_factors;
mod trial;

pub(super) use cost::Model;

use super::large::{DESCENDING, LargeCase};
use crate::arith::OddPrimes;
use crate::engines::descent::{Flow, Node};
use crate::search::{Path, Sink, Window};
use crate::simd::{Kernel, Register};
use rule::Korselt;

pub(super) fn run(large: &LargeCase, sections: Window<'_>, path: Path, sink: &mut Sink) {
    let Some(window) = sections.child(DESCENDING) else { return };
    plain::above_roots(window, large, sink);
    match path {
        Path::Fast => large.kernels.simd.run(Descent { large, window, sink }),
        Path::Plain => {
            roots(window, large).for_each(|(root, window)| plain::visit(&root, window, large, sink))
        }
    }
}

/// The roots that a window touches, each with what it shows of them.
fn roots<'a>(window: Window<'a>, large: &LargeCase) -> impl Iterator<Item = (Node, Window<'a>)> {
    let primes = OddPrimes::new(window.children_below(large.q_limit()));
    primes.filter_map(move |q| plain::root(q, large).zip(window.child(q)))
}

struct Descent<'a> {
    large: &'a LargeCase,
    window: Window<'a>,
    sink: &'a mut Sink,
}

impl Kernel for Descent<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        let Self { large, window, sink } = self;
        let least_q = window.children().start.max(3);
        let mut flow = Flow::<R, _>::new(Korselt::new(large, least_q, sink), large.bound, least_q);
        for (root, window) in roots(window, large) {
            // Only with a divisor in it can a root have few cofactors.
            if large.divisor.is_some() && window.is_whole() && root.fits_lanes() {
                flow.scan_or_descend(&root, ());
            } else {
                flow.descend(&root, (), window);
            }
        }
        flow.finish();
    }
}
